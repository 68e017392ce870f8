"""The one place that says how kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# Under these flags `isnan` is always false, so gaps enter a kernel as a mask.
FASTMATH = {"nnan", "ninf", "nsz", "contract"}


def kernel(function: F) -> F:
    """Compile and cache a serial loop that releases the GIL. It must never be given NaN."""
    return cast(
        F, numba.njit(cache=True, nogil=True, error_model="numpy", fastmath=FASTMATH)(function)
    )
