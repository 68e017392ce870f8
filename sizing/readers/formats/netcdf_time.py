"""The time axis of a netCDF file, by the CF conventions."""

import re
import warnings
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import xarray as xr
from xarray.coding.times import decode_cf_datetime

from sizing.readers.sources.netcdf import unpacked
from sizing.readers.sources.source import check_rows
from sizing.readers.table.sheet import NoSeriesError
from sizing.readers.time.clock import UTC, Clock, StatedZone, fixed_zone
from sizing.readers.time.dates import DAY_US, SECOND_US
from sizing.readers.time.numeric import NO_TIME, add, day_start

_UNITS = re.compile(
    r"(?P<local>\s*\w+ since [-\d]+?-\d\d?-\d\d?(?:[ T]+\d\d?(?::[\d.]+){0,2})?)\s*"
    r"(?P<utc>Z|UTC|GMT)?\s*(?:(?P<sign>[-+]?)(?P<h>\d\d?):?(?P<m>\d\d)?)?\s*",
    re.I,
)
_REANALYSIS = re.compile(r"MERRA|GMAO|ECMWF|\becmf\b|grib_to_netcdf|NCEP|[Rr]eanalysis")


@dataclass(frozen=True)
class TimeAxis:
    name: str
    dims: tuple[str, ...]
    """Two where forecasts give a start and a lead."""
    cells: pa.Array
    clock: Clock
    warnings: tuple[str, ...] = ()


def find_time(dataset: xr.Dataset, source: str) -> TimeAxis:
    """`dataset` is not decoded, since decoding drops the zone."""
    name = _likeliest_name(dataset, source)
    time = dataset.variables[name]
    dims = tuple(map(str, time.dims))
    check_rows(time.size, source)
    if not _counts_time(time):
        stamps = map(b"".join, time.to_numpy()) if time.ndim == 2 else time.to_numpy()
        texts = [v.decode() if isinstance(v, bytes) else str(v) for v in stamps]
        return TimeAxis(name, dims[:1], pa.array(texts), Clock())
    units, zone = _without_zone(str(time.attrs["units"]))
    if zone is None and _REANALYSIS.search(" ".join(map(str, dataset.attrs.values()))):
        zone = UTC
    elif zone is None and re.search("CF|COARDS", str(dataset.attrs.get("Conventions", ""))):
        zone = StatedZone("UTC", is_certain=False)  # by default, which a writer may not know
    starts = _interval_starts(dataset, time)
    packing = {key: value for key, value in time.attrs.items() if key not in ("units", "bounds")}
    counts = unpacked(xr.Variable(dims, time.values if starts is None else starts, packing)).ravel()
    calendar = str(time.attrs.get("calendar", "standard")).lower()
    time_us, notes = _decoded(counts, units, calendar, source)
    cells = pa.array(time_us, pa.timestamp("us"), mask=time_us == NO_TIME)
    return TimeAxis(name, dims, cells, Clock(zone, None if starts is None else "interval"), notes)


def _likeliest_name(dataset: xr.Dataset, source: str) -> str:
    def rank(name: str) -> tuple[bool, bool, bool, int]:
        own = dataset.variables[name]
        return not _counts_time(own), name != "valid_time", "time" not in name.lower(), -own.size

    names = [
        str(name)
        for name, v in dataset.variables.items()
        if v.size and (v.ndim == 1 or (v.ndim == 2 and (name == "valid_time" or v.dtype == "S1")))
        if _counts_time(v) or v.dtype.kind in "OUS"
    ]
    if not names:
        raise NoSeriesError(
            f'{source} has no time variable with units such as "seconds since 2020-01-01". '
            "Add one, or export the series as CSV."
        )
    return min(names, key=rank)


def _counts_time(variable: xr.Variable) -> bool:
    return variable.dtype.kind in "fiu" and " since " in str(variable.attrs.get("units", ""))


def _without_zone(units: str) -> tuple[str, StatedZone | None]:
    match = _UNITS.fullmatch(units)
    if match is None or not (match["utc"] or match["h"]):
        return units, None
    hours = int(match["h"] or 0) + int(match["m"] or 0) / 60
    return match["local"], fixed_zone(-hours if match["sign"] == "-" else hours) if hours else UTC


def _interval_starts(dataset: xr.Dataset, time: xr.Variable) -> np.ndarray | None:
    """From the time's bounds, unless a variable says that it holds at an instant."""
    bounds = dataset.variables.get(str(time.attrs.get("bounds")))
    methods = " ".join(str(v.attrs.get("cell_methods")) for v in dataset.variables.values())
    if bounds is None or bounds.shape != (*time.shape, 2) or "time: point" in methods:
        return None
    is_alike = bounds.attrs.get("units", time.attrs["units"]) == time.attrs["units"]
    return np.asarray(bounds.to_numpy().min(axis=-1)) if is_alike else None


def _decoded(
    counts: np.ndarray, units: str, calendar: str, source: str
) -> tuple[np.ndarray, tuple[str, ...]]:
    time_us, is_known = np.full(len(counts), NO_TIME), np.abs(counts) < 9e18
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about its own choice of precision or of cftime
        dates = decode_cf_datetime(counts[is_known], units, calendar)
    if dates.dtype.kind == "M":
        time_us[is_known] = dates.astype("M8[us]").view(np.int64)
        return time_us, ()
    fields = [
        (d.year, d.month, d.day, d.hour * 3600 + d.minute * 60 + d.second + d.microsecond / 1e6)
        for d in dates
    ]
    year, month, day, second = np.array(fields, float).reshape(-1, 4).T
    days, notes, ones = day_start(year, month, day), [], np.ones(len(year))
    if calendar == "360_day":
        days = add(day_start(year, ones, ones), (30 * month + day - 31).astype(np.int64) * DAY_US)
        notes.append(
            f"{source} has a calendar of 360 days. They were put on the first 360 days of each "
            "year, so dates move by up to 5 days, and each year ends with a gap."
        )
    time_us[is_known] = add(days, np.round(second * SECOND_US).astype(np.int64))
    return time_us, tuple(notes)
