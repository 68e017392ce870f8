"""The wind at any spot as a ratio of the mast's, sector by sector."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from sim.arrays import Floats
from sim.site import hill
from sim.site.compass import even_sectors_deg, signed_deg
from sim.site.field import Field, Spots, Wind, field_of, nearest
from sim.site.transfer import Sectors
from sizing.config.site import EXAMPLE_FLOW, SiteConfig
from sizing.errors import InputError
from sizing.progress import Progress, silent
from sizing.readers.site.flow import FlowFiles, read_flow
from sizing.readers.site.sectors import Sector

_SECTORS = 16
_PLAIN_EXPONENT = 1 / 7
_FAR_SNAP = 0.1
_WIDE_GAP_DEG = 90


@dataclass(frozen=True)
class Ratios:
    """A row for each spot and a column for each sector; NaN outside the field."""

    speed: Floats
    turning_deg: Floats
    sectors: Sectors

    def __getitem__(self, rows: slice) -> "Ratios":
        return Ratios(self.speed[rows], self.turning_deg[rows], self.sectors)


class Flow:
    """A site's flow field, or flat ground where it has none."""

    def __init__(self, site: SiteConfig, shear_exponent: float | None) -> None:
        self._lookup, self._exponent = site.flow_lookup, shear_exponent
        self._interpolate = site.between_sectors == "interpolate"
        files = _files(site)
        self._sectors, self.input_hash = files.sectors, files.input_hash
        self.centres_deg = (
            np.array([sector.direction_deg for sector in self._sectors])
            if self._sectors
            else even_sectors_deg(site.sectors or _SECTORS)
        )

    @cached_property
    def first(self) -> Field | None:
        """The first sector's field, which also gives the terrain."""
        return field_of(self._sectors[0].read()) if self._sectors else None

    def ground_m(self, x_m: Floats, y_m: Floats) -> Floats:
        """The ground's altitude; NaN where the files do not give it."""
        if self.first is None or self.first.nodes.ground_m is None:
            return np.full(len(x_m), np.nan)
        return self.first.ground_m(x_m, y_m)

    def survey(
        self, spots: Spots, needed: Sequence[str | None], progress: Progress = silent
    ) -> tuple[Ratios, list[str]]:
        """Ratios to the first spot, the mast, and any warnings. One field is in memory at a time.

        `needed` labels the leading spots. One with a label must lie inside every sector's field.
        """
        if self.first is None:
            shape = len(spots), len(self.centres_deg)
            sectors = Sectors(self.centres_deg, self._interpolate)
            return self._with_shear(Ratios(np.ones(shape), np.zeros(shape), sectors), spots, needed)
        winds = []
        for done, sector in enumerate(self._sectors, 1):
            field = self.first if done == 1 else field_of(sector.read())
            wind = nearest(field, spots) if self._lookup == "nearest" else field.interpolate(spots)
            _check_inside(wind, spots, needed, field, sector)
            winds.append(wind)
            progress("Flow fields", done, len(self._sectors), "")
        speed = np.column_stack([wind.speed for wind in winds])
        turning_deg = np.column_stack([wind.turning_deg for wind in winds])
        sectors = Sectors(self.centres_deg, self._interpolate, speed[0])
        ratios = Ratios(speed / speed[0], signed_deg(turning_deg - turning_deg[0]), sectors)
        ratios, warnings = self._with_shear(ratios, spots, needed)
        return ratios, [
            *warnings,
            *_far_snaps(winds, spots, needed),
            *_doubts_about_sectors(self.centres_deg, turning_deg[0]),
        ]

    def _with_shear(
        self, ratios: Ratios, spots: Spots, needed: Sequence[str | None]
    ) -> tuple[Ratios, list[str]]:
        exponent, warning = self._exponent, None
        if self.first is not None and self.first.nodes.holds_shear:
            unused = "plant.shear_exponent is not used: the flow field holds the shear."
            return ratios, [] if exponent is None else [unused]
        if exponent is None and self.first is None:
            exponent = _PLAIN_EXPONENT
            warning = "The wind is raised from the mast with the shear exponent of a plain, 1/7."
        elif exponent is None:
            exponent = 0.0
            warning = (
                "The flow field has speed-ups alone, so the wind does not grow with height. Add "
                "the mean speeds to site.flow, or give a shear law."
            )
        rise = spots.height_m / spots.height_m[0]
        matters = warning and any(label and rise[row] != 1 for row, label in enumerate(needed))
        sheared = replace(ratios, speed=ratios.speed * rise[:, None] ** exponent)
        remedy = 'Set shear_exponent under [plant], with kind = "site".'
        return sheared, [f"{warning} {remedy}"] if matters else []


def _files(site: SiteConfig) -> FlowFiles:
    if site.flow is None:
        return FlowFiles((), "flat")
    if site.flow == EXAMPLE_FLOW:
        centres_deg = even_sectors_deg(_SECTORS).tolist()
        sectors = (Sector(deg, EXAMPLE_FLOW, partial(hill.nodes, deg)) for deg in centres_deg)
        return FlowFiles(tuple(sectors), EXAMPLE_FLOW)
    return read_flow(site.flow, site.flow_pivot)


def _check_inside(
    wind: Wind, spots: Spots, needed: Sequence[str | None], field: Field, sector: Sector
) -> None:
    where = f"the flow field for wind from {sector.direction_deg:g}° ({sector.source})"
    outside = [
        f"{label} (x {x_m:.10g}, y {y_m:.10g}, {height_m:g} m high)"
        for label, x_m, y_m, height_m, speed in zip(
            needed, spots.x_m, spots.y_m, spots.height_m, wind.speed, strict=False
        )
        if label and np.isnan(speed)
    ]
    if outside:
        filled = field.nodes.spots[~np.isnan(field.nodes.speed)]
        if not len(filled):
            raise InputError(f"Every node is blank in {where}. Export it again.")
        x, y, h = (
            f"{v.min():.0f} to {v.max():.0f}" for v in (filled.x_m, filled.y_m, filled.height_m)
        )
        more = f" and {len(outside) - 5} more" if len(outside) > 5 else ""
        raise InputError(
            f"Outside {where}, or beside its blank cells: {', '.join(outside[:5])}{more}. The "
            f"field lies within x {x}, y {y} and heights {h} m. Check the position, or widen the "
            "field."
        )
    if not wind.speed[0] > 0:
        raise InputError(
            f"The air is still at {needed[0]} in {where}, so no ratio to it exists. Check its "
            "position and height."
        )


def _far_snaps(winds: list[Wind], spots: Spots, needed: Sequence[str | None]) -> Iterator[str]:
    read_m = np.column_stack([wind.height_m[: len(needed)] for wind in winds])
    off = np.abs(read_m / spots.height_m[: len(needed), None] - 1)
    off[[label is None for label in needed]] = 0
    row, sector = divmod(int(off.argmax()), len(winds))
    if off[row, sector] > _FAR_SNAP:
        yield (
            f"The node nearest to {needed[row]} is {read_m[row, sector]:.0f} m above the ground, "
            f"not {spots.height_m[row]:g} m. On so coarse a grid, set site.flow_lookup = "
            '"interpolate".'
        )


def _doubts_about_sectors(centres_deg: Floats, mast_turning_deg: Floats) -> Iterator[str]:
    gaps_deg = np.diff(centres_deg, append=centres_deg[0] + 360)
    if gaps_deg.max() > min(_WIDE_GAP_DEG, 1.5 * float(np.median(gaps_deg))):
        yield (
            f"The flow field has no sector for the {gaps_deg.max():g}° clockwise of "
            f"{centres_deg[gaps_deg.argmax()]:g}°. Check that site.flow takes in every file."
        )
    if (most_deg := np.abs(mast_turning_deg).max()) > max(gaps_deg.min() / 2, 10):
        yield (
            f"The terrain turns the wind at the mast by up to {most_deg:.0f}°, so its vane may "
            "point to the wrong sector's field. A mast in more open flow is a better reference."
        )
