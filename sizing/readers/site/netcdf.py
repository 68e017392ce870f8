"""Flow fields in netCDF, on any dimensions that the coordinates share with the wind."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from sim.arrays import Floats, as_floats
from sizing.errors import InputError
from sizing.readers.site.names import check_metres
from sizing.readers.site.sectors import Part, sector_labels
from sizing.readers.site.variables import flow_roles, lacking


def netcdf_parts(path: Path) -> list[Part]:
    """The file's sectors."""
    with _opened(path) as file:
        found = flow_roles(map(str, [*file.variables, *file.dims]))
        if needs := lacking(found):
            raise InputError(
                f"{path} has no variable for {', '.join(needs)}. It has "
                f"{', '.join(map(str, file.variables))}; rename those that are meant."
            )
        units = (f"{name} ({file[name].attrs.get('units', '')})" for name in found.values())
        check_metres(units, str(path))
        name = found.pop("sector", None)
        if name is None:
            stated = flow_roles(file.attrs).get("sector")
            label = sector_labels([file.attrs[stated]], str(path))[0] if stated else None
            return [Part(path, label, partial(_variables, path, found, {}))]
        sector = file[name]
        if sector.ndim > 1:
            raise InputError(
                f"{path}: {name!r} varies over {', '.join(map(str, sector.dims))}, so it does not "
                'name the sectors. If it is the wind at each node, name it "local_direction".'
            )
        labels = sector_labels(np.atleast_1d(sector.to_numpy()), str(path))
        where = [{str(dim): index for dim in sector.dims} for index in range(len(labels))]
    return [
        Part(path, label, partial(_variables, path, found, chosen))
        for label, chosen in zip(labels, where, strict=True)
    ]


def _variables(path: Path, found: dict[str, str], where: dict[str, int]) -> dict[str, Floats]:
    with _opened(path) as file:
        sector = file.isel(where)
        for name in found.values():
            if name not in file.variables:
                raise InputError(f"{path}: the dimension {name!r} has no coordinates. Add them.")
        arrays = {role: _bare(sector[name]) for role, name in found.items()}
    places = [
        array for role, array in arrays.items() if role in ("x", "y", "height", "z", "altitude")
    ]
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


def _bare(array: xr.DataArray) -> xr.DataArray:
    return xr.DataArray(array.to_numpy(), dims=array.dims)


def _over(array: xr.DataArray, sizes: dict[Hashable, int]) -> Floats:
    """The array's value at every node."""
    whole = array.expand_dims({dim: size for dim, size in sizes.items() if dim not in array.dims})
    return as_floats(whole.transpose(*sizes).to_numpy()).ravel()


@contextmanager
def _opened(path: Path) -> Iterator[xr.Dataset]:
    try:
        with path.open("rb") as raw:
            engine = "scipy" if raw.read(3) == b"CDF" else "h5netcdf"
        with xr.open_dataset(path, engine=engine, decode_times=False) as file:
            yield file
    except InputError:
        raise
    except (OSError, ValueError, TypeError, IndexError) as error:
        raise InputError(f"Cannot read {path} as netCDF ({error}). Export it again.") from None
