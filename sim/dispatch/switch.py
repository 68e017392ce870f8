"""Call one of several kernels by index from inside a kernel, and compile only those enabled.

numba cannot cache a kernel that takes a function, but it compiles and caches one for each type of
its arguments. So the set of enabled kernels is encoded as a type.
"""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

Kernel = Callable[..., Any]
KernelSet = tuple[bool | None, ...]
"""True at each enabled kernel's index and None elsewhere, so each set has its own numba type."""


def kernel_set(codes: Collection[int]) -> KernelSet:
    """The set that enables the kernels with these indices."""
    return tuple(code in codes or None for code in range(max(codes) + 1))


def switch(kernels: Sequence[Kernel]) -> Kernel:
    """`switch(kernels)(enabled, i, arguments)` is `kernels[i](*arguments)`.

    An index that is not enabled calls the first kernel that is.
    """

    def typed(typing: Any, enabled: Any, code: Any, arguments: Any) -> Any:
        offered = {
            at: types.Dispatcher(kernels[at]) for at, own in enumerate(enabled) if own != types.none
        }
        calls = {
            at: (kernel, typing.resolve_function_type(kernel, tuple(arguments), {}))
            for at, kernel in offered.items()
        }
        answer = calls[min(calls)][1].return_type

        def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
            slot = cgutils.alloca_once(builder, context.get_value_type(answer))
            given, done = cgutils.unpack_tuple(builder, values[2]), builder.append_basic_block()
            blocks = {at: builder.append_basic_block() for at in calls}
            choice = builder.switch(values[1], blocks[min(calls)])
            for at, (kernel, signature) in calls.items():
                choice.add_case(at, blocks[at])
                builder.position_at_end(blocks[at])
                builder.store(context.get_function(kernel, signature)(builder, given), slot)
                builder.branch(done)
            builder.position_at_end(done)
            return builder.load(slot)

        return answer(enabled, types.intp, arguments), lower

    return intrinsic(typed)  # type: ignore[no-any-return]
