"""A flow model's results, from files of any known format."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path

from sim.site.field import Nodes
from sizing.config.site import Position
from sizing.errors import InputError
from sizing.readers.site.grids import MARKS, read_grid
from sizing.readers.site.netcdf import netcdf_parts
from sizing.readers.site.points import point_parts
from sizing.readers.site.sectors import Part, Sector, directions_deg, labels_in_names
from sizing.readers.site.surfer import is_terrain, wasp_sectors
from sizing.readers.site.variables import Setting, nodes_from
from sizing.readers.sources.netcdf import NETCDF_MARKS
from sizing.readers.sources.source import find_files, if_damaged


@dataclass(frozen=True)
class FlowFiles:
    """The sectors, clockwise from north."""

    sectors: tuple[Sector, ...]
    input_hash: str


def read_flow(patterns: str | Sequence[str], pivot: Position | None = None) -> FlowFiles:
    """Find the sectors in the files. `pivot` places grids whose x runs along the wind."""
    paths = find_files([patterns] if isinstance(patterns, str) else patterns)
    hashes, kinds = hashlib.sha256(), {}
    for path in paths:
        kinds[path], digest = _kind_and_digest(path)
        hashes.update(path.name.encode(errors="replace") + digest)  # a name can give the sector
    # WAsP writes the same elevation once for each height.
    terrain = next((read_grid(path) for path in paths if kinds[path] == "terrain"), None)
    grids = [path for path in paths if kinds[path] == "surfer"]
    if grids and pivot:
        raise InputError("WAsP's grids lie on the map already. Remove site.flow_pivot.")
    if grids:
        sectors = wasp_sectors(grids, terrain)
    else:
        readers = {"netcdf": netcdf_parts, "points": point_parts}
        parts = [part for p in paths if kinds[p] in readers for part in readers[kinds[p]](p)]
        if not parts:
            raise InputError(f"site.flow names only the terrain, {paths[0]}. Add the wind's files.")
        sectors = _sectors(parts, Setting(pivot, terrain))
    sectors.sort(key=lambda sector: sector.direction_deg)
    for one, other in pairwise(sectors):
        if one.direction_deg == other.direction_deg:
            raise InputError(
                f"{one.source} and {other.source} are both for wind from {one.direction_deg:g}°. "
                "Keep one field for each direction in site.flow."
            )
    return FlowFiles(tuple(sectors), hashes.hexdigest())


def _kind_and_digest(path: Path) -> tuple[str, bytes]:
    with if_damaged(f"Cannot read {path}", "Check site.flow."), path.open("rb") as file:
        return _kind(path, file.peek()[:4]), hashlib.file_digest(file, "sha256").digest()


def _kind(path: Path, mark: bytes) -> str:
    if mark in NETCDF_MARKS or path.suffix.lower() == ".nc":
        return "netcdf"
    if mark in MARKS or path.suffix.lower() == ".grd":
        return "terrain" if is_terrain(path) else "surfer"
    return "points"


def _sectors(parts: list[Part], setting: Setting) -> list[Sector]:
    labels = [part.label for part in parts if part.label is not None]
    if not labels:
        labels = labels_in_names([part.path for part in parts])
    elif len(labels) < len(parts):
        bare = next(part.path for part in parts if part.label is None)
        raise InputError(
            f"{bare} does not name its sector, as the other files of site.flow do. Add a "
            'variable "sector" to it, or narrow the glob.'
        )
    centres_deg = directions_deg(labels, f"the sectors of {parts[0].path.name} and the rest")
    return [
        Sector(centre_deg, str(part.path), partial(_nodes, part, centre_deg, setting))
        for part, centre_deg in zip(parts, centres_deg, strict=True)
    ]


def _nodes(part: Part, direction_deg: float, setting: Setting) -> Nodes:
    return nodes_from(part.read(), direction_deg, setting, str(part.path))
