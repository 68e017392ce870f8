"""Open and unpack a netCDF file, for the readers of series and of flow fields."""

import warnings
from contextlib import AbstractContextManager
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sizing.readers.sources.source import if_damaged

NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_ENGINES = dict(zip(NETCDF_MARKS, ("scipy", "scipy", "netcdf4", "h5netcdf"), strict=True))


def open_netcdf(file: Path | bytes, **options: Any) -> xr.Dataset:
    """From a path or its content, still packed. Values are read on use, so that can fail too."""
    with BytesIO(file) if isinstance(file, bytes) else file.open("rb") as raw:
        engine = _ENGINES.get(raw.read(4), "h5netcdf")
    return xr.open_dataset(file, engine=engine, mask_and_scale=False, decode_times=False, **options)


def unpacked(raw: xr.Variable) -> np.ndarray:
    """The values, scaled, with NaN for the stated fill value or else that of their type."""
    from h5netcdf.legacyapi import default_fillvals

    # Any byte can be data. A fill value that is not in use would only turn integers into floats.
    fill = default_fillvals.get(raw.dtype.str[1:]) if raw.dtype.itemsize > 1 else None
    if fill and not raw.attrs.keys() & {"_FillValue", "_Unsigned"} and (raw.values == fill).any():
        raw = xr.Variable(raw.dims, raw.values, {**raw.attrs, "_FillValue": raw.dtype.type(fill)})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about several fill values, all of which it applies
        decoded = xr.decode_cf(xr.Dataset({"_": raw}), decode_times=False, decode_timedelta=False)
        return decoded["_"].to_numpy()


def netcdf_errors(name: object) -> AbstractContextManager[None]:
    return if_damaged(f"{name} cannot be read as netCDF", "Save it again as netCDF-4, or as CSV.")
