"""Flow fields in netCDF, on any dimensions that the coordinates share with the wind."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from sim.arrays import Floats, as_floats
from sizing.errors import InputError
from sizing.readers.site.names import check_metres
from sizing.readers.site.sectors import MOST_SECTORS, Part, sector_labels
from sizing.readers.site.variables import flow_roles, lacking
from sizing.readers.sources.netcdf import netcdf_errors, open_netcdf, unpacked

# Opening a file takes longer than reading this much of it.
_KEPT_IN_MEMORY_BYTES = 20_000_000


def netcdf_parts(path: Path) -> list[Part]:
    """The file's sectors."""
    with _opened(path) as file:
        found = _roles(file, path)
        labels = _labels(file, found.get("sector"), path)
        dims = file[found.pop("sector")].dims if "sector" in found else ()
        kept = file.load() if len(labels) > 1 and file.nbytes < _KEPT_IN_MEMORY_BYTES else None
    return [
        Part(path, label, partial(_variables, kept, path, found, dict.fromkeys(dims, index)))
        for index, label in enumerate(labels)
        if not (label == 360 and 0 in labels)  # PyWake repeats north to close the circle
    ]


def _roles(file: xr.Dataset, path: Path) -> dict[str, str]:
    # A dimension "ws" lists speed bins; it is not the field.
    names = [*map(str, file.dims), *map(str, file.variables)]
    found = flow_roles(name for name in names if name != "ws" or name not in file.dims)
    if needs := lacking(found):
        raise InputError(
            f"{path} has no variable for {', '.join(needs)}. It has "
            f"{', '.join(map(str, file.variables))}; rename those that are meant."
        )
    for role, name in found.items():
        if role != "sector" and name not in file.variables:
            raise InputError(f"{path}: the dimension {name!r} has no coordinates. Add them.")
    units = (f"{name} ({file[name].attrs.get('units', '')})" for name in found.values())
    check_metres(units, str(path))
    return found


def _labels(file: xr.Dataset, name: str | None, path: Path) -> Sequence[float | None]:
    if name is None:
        stated = flow_roles(file.attrs).get("sector")
        return sector_labels([file.attrs[stated]], str(path)) if stated else [None]
    if file[name].ndim > 1 or file[name].size > MOST_SECTORS + 1:
        raise InputError(
            f"{path}: {name!r} has {file[name].size:,} values, too many for sectors. If it is the "
            'wind at each node, name it "local_direction".'
        )
    return sector_labels(np.atleast_1d(unpacked(file[name].variable)), str(path))


def _variables(
    kept: xr.Dataset | None, path: Path, found: dict[str, str], where: dict[Hashable, int]
) -> dict[str, Floats]:
    with _opened(path) if kept is None else nullcontext(kept) as file:
        sector = file.isel(where)
        packed = {role: sector[name].variable for role, name in found.items()}
        arrays = {role: xr.DataArray(unpacked(raw), dims=raw.dims) for role, raw in packed.items()}
    places = [arrays[role] for role in arrays if role in ("x", "y", "height", "z", "altitude")]
    sizes = {dim: size for array in places for dim, size in array.sizes.items()}
    for role, array in arrays.items():
        extra = [dim for dim in array.dims if dim not in sizes]
        if wide := [dim for dim in extra if array.sizes[dim] > 1]:
            raise InputError(
                f"{path}: {found[role]!r} also varies over {wide[0]!r}. If those are the wind "
                'directions, name the dimension "sector"; otherwise average over it.'
            )
        arrays[role] = array.squeeze(extra, drop=True)
    return {role: _over(array, sizes) for role, array in arrays.items()}


def _over(array: xr.DataArray, sizes: dict[Hashable, int]) -> Floats:
    """The array's value at every node."""
    whole = array.expand_dims({dim: size for dim, size in sizes.items() if dim not in array.dims})
    return as_floats(whole.transpose(*sizes).to_numpy()).ravel()


@contextmanager
def _opened(path: Path) -> Iterator[xr.Dataset]:
    with netcdf_errors(path), open_netcdf(path) as file:
        yield file
