"""Describe a site result's variables as they are made."""

from collections.abc import Iterable

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from sim.arrays import Floats

HOURS_PER_YEAR = 8760

Variables = dict[str, xr.Variable]


def described(dims: str, values: ArrayLike, units: str, long_name: str) -> xr.Variable:
    """A variable over the dimensions that `dims` lists with spaces between them."""
    return xr.Variable(dims.split(), values, {"units": units, "long_name": long_name})


def labels(dims: str, texts: Iterable[str], long_name: str) -> xr.Variable:
    """A variable of text."""
    return described(dims, np.array(list(texts), dtype=str), "1", long_name)


def share(part: ArrayLike, whole: ArrayLike) -> Floats:
    """The quotient, and NaN where the whole is zero."""
    return np.asarray(np.divide(part, np.where(np.equal(whole, 0), np.nan, whole)))
