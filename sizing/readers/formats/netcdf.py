"""netCDF 3 and 4. The columns are the time, then each variable at each height or site."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pyarrow as pa
import xarray as xr

from sizing.config.data import DataConfig
from sizing.errors import InputError
from sizing.readers.formats.netcdf_time import TimeAxis, find_time
from sizing.readers.formats.typed import typed_sheet
from sizing.readers.log import some
from sizing.readers.sources.netcdf import NETCDF_MARKS, netcdf_errors, open_netcdf, unpacked
from sizing.readers.sources.source import Source
from sizing.readers.table.headings import Heading, named
from sizing.readers.table.sheet import NoSeriesError, Sheet

_MAX_SERIES = 200
# ERA5 puts its final and its preliminary months side by side, each blank where the other is not.
_RELEASE = "expver"


def read(source: Source, data: DataConfig) -> Sheet | None:
    if source.raw[:4] not in NETCDF_MARKS:
        return None
    with netcdf_errors(source.name):
        # Indexes are read whole on opening, which must wait until their length is checked.
        dataset = open_netcdf(source.raw, decode_cf=False, create_default_indexes=False)
        time = find_time(dataset, source.name)
        places = {
            k: v for k, v in (data.where or {}).items() if k in {*dataset.dims} - {*time.dims}
        }
        dataset = dataset.isel({k: [_place(dataset, k, v, source.name)] for k, v in places.items()})
        found = [pair for name in _data_names(dataset) for pair in _series(dataset, name, time)]
        location = _location(dataset)
    if not found:
        others = [
            str(dim) for dim, size in dataset.sizes.items() if dim not in time.dims and size > 1
        ]
        raise NoSeriesError(
            f"{source.name} has no variable over time at {_MAX_SERIES} places or fewer. Choose the "
            f"site in data.where{', by ' + ' and '.join(others) if others else ''}."
        )
    headings, columns = zip(*found, strict=True)

    def cells(position: int, rows: int | None) -> pa.Array:
        if not position:
            return time.cells[:rows]
        with netcdf_errors(source.name):
            part = columns[position - 1].isel({time.dims[0]: slice(rows)})
            return pa.array(_values(part, time)[:rows])

    sheet = typed_sheet(source.name, "netCDF", (Heading(time.name), *headings), cells)
    return replace(
        sheet, clock=time.clock, places=frozenset(places), location=location, warnings=time.warnings
    )


def _data_names(dataset: xr.Dataset) -> list[str]:
    attrs = [dataset.attrs, *(variable.attrs for variable in dataset.variables.values())]
    coordinates = " ".join(str(each.get("coordinates", "")) for each in attrs).split()
    return [str(name) for name in dataset.data_vars if name not in coordinates]


def _series(
    dataset: xr.Dataset, name: str, time: TimeAxis
) -> Iterator[tuple[Heading, xr.Variable]]:
    variable = dataset.variables[name]
    attrs, unit = variable.attrs, str(variable.attrs.get("units", ""))
    others = {dim: n for dim, n in variable.sizes.items() if dim not in (*time.dims, _RELEASE)}
    is_series = {*time.dims} <= {*variable.dims} and variable.dtype.kind in "fiu"
    if not is_series or " since " in unit or math.prod(others.values()) > _MAX_SERIES:
        return
    if name == dataset.variables[time.name].attrs.get("bounds"):
        return
    aliases = (name, *(str(attrs[key]) for key in ("long_name", "standard_name") if key in attrs))
    is_ended = attrs.get("GRIB_stepType") in ("accum", "avg")
    along = {dim: _labels(dataset, str(dim)) for dim, size in others.items() if size > 1}
    for indices in itertools.product(*map(range, others.values())):
        place = dict(zip(others, indices, strict=True))
        labels = [f"{dim}={values[place[dim]]}" for dim, values in along.items()]
        heading = named(" ".join([name, *labels]), unit)
        yield Heading(heading.name, heading.unit, aliases, is_ended), variable.isel(place)


def _values(variable: xr.Variable, time: TimeAxis) -> np.ndarray:
    """Unpacked, with NaN for fill values and for those outside the valid range."""
    raw = variable.transpose(*time.dims, ...).load()
    values = unpacked(raw).astype(float)
    low, high = _valid_range(raw)
    values[(values < low) | (values > high)] = np.nan
    if _RELEASE in raw.dims and _RELEASE not in time.dims:
        first = (~np.isnan(values)).argmax(axis=-1)
        values = np.take_along_axis(values, first[..., None], axis=-1)
    return values.ravel()


def _valid_range(raw: xr.Variable) -> tuple[float, float]:
    """CF gives it in packed numbers, but files also give it unpacked, which its type shows."""
    keys = raw.attrs.keys() & {"scale_factor", "add_offset", "_Unsigned"}
    packing = {"_FillValue": None, **{key: raw.attrs[key] for key in keys}}
    stated = raw.attrs.get("valid_range", [raw.attrs.get(k) for k in ("valid_min", "valid_max")])
    ends = [-np.inf, np.inf]
    for at, end in enumerate(map(np.asarray, np.array(stated, object).ravel()[:2])):
        if end.dtype.kind == "f" and raw.dtype.kind != "f":
            ends[at] = float(end)
        elif end.dtype.kind in "fiu":
            is_held = end.astype(raw.dtype) == end or raw.dtype.kind == "f"
            packed = xr.Variable((), end.astype(raw.dtype) if is_held else end, packing)
            ends[at] = float(unpacked(packed))
    return min(ends), max(ends)


def _labels(dataset: xr.Dataset, dim: str) -> np.ndarray:
    variable = dataset.variables.get(dim)
    return np.arange(dataset.sizes[dim]) if variable is None else unpacked(variable)


def _place(dataset: xr.Dataset, dim: str, wanted: object, source: str) -> int:
    """The index of a label, or of the number nearest to one inside a grid of degrees."""
    labels = _labels(dataset, dim)
    texts = [label.decode() if isinstance(label, bytes) else str(label) for label in labels]
    if str(wanted) in texts:
        return texts.index(str(wanted))
    if labels.dtype.kind in "fiu" and isinstance(wanted, int | float):
        apart, is_map = np.abs(labels - wanted), dim.lower().startswith(("lat", "lon"))
        apart = np.abs((apart + 180) % 360 - 180) if is_map else apart
        slack = np.abs(np.diff(labels)).min() / 2 if is_map and len(labels) > 1 else 0
        if apart.min() <= slack + 1e-4:
            return int(apart.argmin())
    listed = some(texts) if len(texts) <= 3 else f"{texts[0]}, {texts[1]} and on to {texts[-1]}"
    raise InputError(f"{source} has no {dim} of {wanted!r}. Set data.where to one of: {listed}.")


def _location(dataset: xr.Dataset) -> tuple[float, float] | None:
    single: Mapping[str, float] = {
        str(name).lower()[:3]: float(unpacked(variable).item())
        for name, variable in dataset.variables.items()
        if str(name).lower() in ("lat", "lon", "latitude", "longitude")
        if variable.size == 1 and variable.dtype.kind in "fiu"
    }
    if len(single) < 2 or not (abs(single["lat"]) <= 90 and abs(single["lon"]) <= 360):
        return None
    return round(single["lat"], 4), round((single["lon"] + 180) % 360 - 180, 4)
