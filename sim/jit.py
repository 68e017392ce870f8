"""The one place that says how kernels are compiled and cached."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba.core import codegen, event

F = TypeVar("F", bound=Callable[..., Any])

# Under these flags `isnan` is always false, so gaps enter a kernel as a mask.
FASTMATH = {"nnan", "ninf", "nsz", "contract"}
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": FASTMATH}
_LEAN = {**OPTIONS, "_nrt": False}
_WIDE_SUM = """
define <8 x double> @twice(<8 x double> %x) {
  %sum = fadd <8 x double> %x, %x
  ret <8 x double> %sum
}
"""


def kernel(function: F) -> F:
    """Compile and cache a serial loop that releases the GIL. It must never be given NaN."""
    return _cached(function, OPTIONS)


def lean_kernel(function: F) -> F:
    """A `kernel` that allocates nothing, and so need not count references to its arrays."""
    return _cached(function, _LEAN)


def inlined(function: F) -> F:
    """Compile a part of a lean kernel into its callers. Python cannot call it."""
    wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.njit(forceinline=True, **wrappers, **_LEAN)(function))


def in_python(compiled: F) -> F:
    """The function as it was written."""
    return cast(F, compiled.py_func)  # type: ignore[attr-defined]


def is_cached(compiled: Callable[..., Any]) -> bool:
    """Whether any process has compiled a kernel from today's sources, for any types."""
    folder = compiled.stats.cache_path  # type: ignore[attr-defined]
    return bool(folder) and any(Path(folder).glob(f"*{in_python(compiled).__qualname__}*.nbi"))


def has_wide_vectors() -> bool:
    """Whether numba compiles for AVX-512. Its cache is keyed by the same target.

    A processor's name implies features, and one feature implies others, so LLVM is asked.
    """
    triple, name, features = codegen.JITCPUCodegen("probe").magic_tuple()
    machine = binding.Target.from_triple(triple).create_target_machine(name, features)
    return "zmm" in machine.emit_assembly(binding.parse_assembly(_WIDE_SUM))


def _cached(function: F, options: dict[str, Any]) -> F:
    function.__qualname__ += _sources_tag()
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the install nor the home folder is writable
        folder = _private_folder()
        if folder:
            numba.config.CACHE_DIR = str(folder)
        return cast(F, numba.njit(cache=bool(folder), **options)(function))


@cache
def _sources_tag() -> str:
    """numba watches only a kernel's own file, but flags, callees and constants come from others."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.rglob("[!.]*.py")):  # not an editor's lock files
        digest.update(path.read_bytes())
    return f"_{digest.hexdigest()[:8]}"


def _private_folder() -> Path | None:
    """A temporary folder that only this user can write to, since cached code is run."""
    try:
        folder = Path(tempfile.gettempdir()) / f"bess-sizing-numba-{os.getuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except (OSError, AttributeError):
        return None
    return folder if status.st_uid == os.getuid() and not status.st_mode & 0o077 else None


@contextmanager
def told_of_compiling(tell: Callable[[bool], None]) -> Iterator[None]:
    """`tell(True)` as a kernel starts to compile, and `tell(False)` at its end."""
    with event.install_listener("numba:compile", _Listener(tell)):
        yield


class _Listener(event.Listener):  # type: ignore[misc]
    """A kernel's parts compile within it, and numba compiles one kernel at a time."""

    def __init__(self, tell: Callable[[bool], None]) -> None:
        self._tell, self._depth = tell, 0

    def on_start(self, _: object) -> None:
        self._depth += 1
        if self._depth == 1:
            self._tell(True)

    def on_end(self, _: object) -> None:
        if self._depth == 1:
            self._tell(False)
        self._depth = max(self._depth - 1, 0)
