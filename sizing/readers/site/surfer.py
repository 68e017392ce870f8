"""The sets of Surfer grids that WAsP writes."""

import re
from collections import defaultdict
from functools import partial
from pathlib import Path

import numpy as np

from sim.site.field import Nodes, Spots
from sizing.errors import InputError
from sizing.readers.site.grids import Grid, read_grid
from sizing.readers.site.sectors import Sector, directions_deg

_NAME = re.compile(r"sector[\s_-]*(\d+)[\s_-]+height[\s_-]*(\d+(?:[.,]\d+)?)\s*m[\s_-]+(.+)$")
_MEAN_SPEED, _SPEED_UP, _TURN = "mean speed", "orographic speed", "orographic turn"
_FACTORS = (_SPEED_UP, "roughness speed", "obstacles speed")

_Files = dict[str, Path]
"""One sector's files at one height, by what they hold."""


def is_terrain(path: Path) -> bool:
    """Whether the grid's name ends by saying that it holds the ground's elevation."""
    return re.search(r"(elevation|terrain)$", path.stem.strip().lower()) is not None


def wasp_sectors(paths: list[Path], terrain: Grid | None) -> list[Sector]:
    """The sectors that the grids' names give. Mean speeds are used if there are any."""
    sectors = _by_sector_and_height(paths)
    levels = [files for heights in sectors.values() for files in heights.values()]
    holds_shear = any(_MEAN_SPEED in files for files in levels)
    speeds = (_MEAN_SPEED,) if holds_shear else _FACTORS
    held = {speeds[0], *(name for files in levels for name in files)}
    used = [name for name in (*speeds, _TURN) if name in held]
    _check_complete(sectors, used)
    centres_deg = directions_deg([float(number) for number in sectors], "the grids' names")
    return [
        Sector(centre_deg, f"sector {number}", partial(_nodes, centre_deg, heights, used, terrain))
        for centre_deg, (number, heights) in zip(centres_deg, sectors.items(), strict=True)
    ]


def _by_sector_and_height(paths: list[Path]) -> dict[int, dict[float, _Files]]:
    sectors: dict[int, dict[float, _Files]] = defaultdict(lambda: defaultdict(dict))
    for path in paths:
        match = _NAME.search(path.stem.lower())
        held = re.sub(r"[\s_-]+", " ", match[3]).strip() if match else ""
        if match and held in (_MEAN_SPEED, _TURN, *_FACTORS):
            files = sectors[int(match[1])][float(match[2].replace(",", "."))]
            if held in files:
                raise InputError(
                    f"{files[held]} and {path} are both for the same sector and height. "
                    "Narrow site.flow to one area's grids."
                )
            files[held] = path
    if not sectors:
        raise InputError(
            f"No grid of site.flow, such as {paths[0]}, holds a sector's wind. Name them as WAsP "
            'does: "Sector 1 Height 30m Mean speed.grd", or "Orographic speed" and '
            '"Orographic turn".'
        )
    return dict(sorted(sectors.items()))


def _check_complete(sectors: dict[int, dict[float, _Files]], used: list[str]) -> None:
    heights_m = sorted({height for heights in sectors.values() for height in heights})
    for sector, heights in sectors.items():
        for height_m in heights_m:
            for name in used:
                if name not in heights.get(height_m, {}):
                    raise InputError(
                        f'site.flow has no grid "Sector {sector} Height {height_m:g}m '
                        f'{name.capitalize()}". Export it, or widen the glob to take it in.'
                    )


def _nodes(
    direction_deg: float, heights: dict[float, _Files], used: list[str], terrain: Grid | None
) -> Nodes:
    grids = {(h, name): read_grid(files[name]) for h, files in heights.items() for name in used}
    first = next(iter(grids.values()))
    for (height_m, name), grid in grids.items():
        if not (np.array_equal(grid.x_m, first.x_m) and np.array_equal(grid.y_m, first.y_m)):
            raise InputError(
                f"{heights[height_m][name]} covers other nodes than the rest of its sector. "
                "Export all the grids for one area and one resolution."
            )
    whole = {name: np.concatenate([grids[h, name].values for h in heights]) for name in used}
    height_m_of = np.repeat(list(heights), len(first.values))
    turning_deg = whole.pop(_TURN, np.zeros(len(height_m_of)))
    return Nodes(
        direction_deg,
        Spots(np.tile(first.x_m, len(heights)), np.tile(first.y_m, len(heights)), height_m_of),
        np.prod(list(whole.values()), axis=0),
        turning_deg,
        np.tile(terrain.at(first.x_m, first.y_m), len(heights)) if terrain else None,
        holds_shear=_MEAN_SPEED in used,
    )
