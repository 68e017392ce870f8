"""Choose among kernels: by number inside a kernel, or before it is compiled."""

from collections.abc import Callable, Sequence
from typing import Any

from numba.extending import overload

from sim.jit import INLINED, inlined

Kernel = Callable[..., Any]


def switch(kernels: Sequence[Kernel]) -> Kernel:
    """`switch(kernels)(i, *arguments)` is `kernels[i](*arguments)`.

    numba cannot cache a kernel that takes a function, so this builds a chain of branches.
    """
    first = kernels[0]
    if len(kernels) == 1:
        return inlined(lambda code, *arguments: first(*arguments))
    others = switch(kernels[1:])

    @inlined
    def branch(code: int, *arguments: Any) -> Any:
        if code == 0:
            return first(*arguments)
        return others(code - 1, *arguments)

    return branch


Choice = tuple[None, ...]


def choice(index: int) -> Choice:
    """A number that numba takes for a type, and so compiles and caches a kernel for."""
    return (None,) * (index + 1)


def compiled_switch(kernels: Sequence[Kernel]) -> Kernel:
    """As `switch`, but it takes a `choice`, and the other kernels are never compiled."""

    def chosen(index: Choice, *arguments: Any) -> Any:
        raise NotImplementedError("only a kernel can call this")

    def implement(index, *arguments):  # type: ignore[no-untyped-def]  # numba compares signatures
        kernel = kernels[len(index) - 1]
        return lambda index, *arguments: kernel(*arguments)

    overload(chosen, jit_options=INLINED)(implement)
    return chosen
