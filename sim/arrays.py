"""Array types shared by the kernels."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def as_floats(values: object) -> Floats:
    """A contiguous, writable float array: any other layout makes numba compile again."""
    return np.require(values, np.float64, ["C", "W"])
