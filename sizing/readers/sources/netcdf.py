"""Open and unpack a netCDF 3 or 4 file, for the readers of series and of flow fields."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sizing.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


def open_netcdf(file: Path | bytes, **options: Any) -> "xr.Dataset":
    """From a path or its content. Values are read on use, so that can fail too."""
    import xarray as xr

    with BytesIO(file) if isinstance(file, bytes) else file.open("rb") as raw:
        engine = "scipy" if raw.read(3) == b"CDF" else "h5netcdf"
    source = BytesIO(file) if isinstance(file, bytes) else file
    return xr.open_dataset(source, engine=engine, **options)


def unpacked(raw: "xr.Variable") -> np.ndarray:
    """The values of a variable that was opened undecoded, scaled and with NaN for fill values."""
    import xarray as xr

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about several fill values, all of which it applies
        decoded = xr.decode_cf(xr.Dataset({"_": raw}), decode_times=False, decode_timedelta=False)
        return decoded["_"].to_numpy()


@contextmanager
def netcdf_errors(name: object) -> Iterator[None]:
    """A damaged file can fail in many ways, and at any read."""
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, OverflowError, RuntimeError) as error:
        raise InputError(
            f"{name} cannot be read as netCDF: {error}. Save it again as netCDF-4, or as CSV."
        ) from None
