"""The areas where no turbine may stand."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from sim.arrays import Flags, Floats
from sizing.config.site import SiteConfig
from sizing.readers.site.areas import read_areas, site_crs
from sizing.readers.sources.source import find_files, read_source
from sizing.studies.variables import Variables, described

_OUTLINE_STEPS = 1000
_FINE_STEPS, _MOST_POINTS = (20_000, 4000, 1000, 250), 24_000


@dataclass(frozen=True)
class Exclusions:
    """All the shapes as one, in the site's metres."""

    shape: Any
    setback_m: float
    hashes: list[str]

    def covers(self, x_m: Floats, y_m: Floats) -> Flags:
        """Which spots are in an area, or within the setback of any shape."""
        return np.asarray(shapely.dwithin(self.shape, shapely.points(x_m, y_m), self.setback_m))

    def outlines(self, x_m: Floats, y_m: Floats) -> Variables:
        east_m, north_m = self._borders_m(x_m, y_m, _OUTLINE_STEPS)
        return {
            "exclusion_x_m": described("vertex", east_m, "m", "Border of the exclusions, east"),
            "exclusion_y_m": described("vertex", north_m, "m", "Border of the exclusions, north"),
        }

    def fine_borders_m(self, x_m: Floats, y_m: Floats) -> Floats:
        """To judge spots by: as fine as a page has room for, though every shape stays."""
        for steps in _FINE_STEPS:
            if (borders_m := self._borders_m(x_m, y_m, steps)).shape[1] <= _MOST_POINTS:
                break
        return borders_m

    def _borders_m(self, x_m: Floats, y_m: Floats, steps: int) -> Floats:
        """East and north, within a map and setback included, as rings with NaN between them."""
        frame = shapely.box(x_m[0], y_m[0], x_m[-1], y_m[-1])
        fineness_m = max(np.ptp(x_m), np.ptp(y_m)) / steps
        near = self.shape.intersection(frame.buffer(self.setback_m + fineness_m))
        drawn = near.buffer(max(self.setback_m, fineness_m / 100)).intersection(frame)
        rings = shapely.get_rings(shapely.get_parts(drawn.simplify(fineness_m)))
        gap = np.full((1, 2), np.nan)
        lines = [part for ring in rings for part in (shapely.get_coordinates(ring), gap)]
        return np.vstack(lines or [gap]).T

    def doubts(self, x_m: Floats, y_m: Floats) -> list[str]:
        """Exclusions that miss the whole map are most likely in other coordinates."""
        frame = shapely.box(x_m[0], y_m[0], x_m[-1], y_m[-1])
        if not self.hashes or shapely.dwithin(self.shape, frame, self.setback_m):
            return []
        return ["No exclusion area lies on the map. Check site.exclusions and site.crs."]


def load_exclusions(config: SiteConfig) -> Exclusions:
    """Read the GeoJSON files, and check the coordinate system."""
    crs = site_crs(config.crs) if config.crs else None
    named = config.exclusions or ()
    paths = find_files([named] if isinstance(named, str) else named)
    shape = shapely.union_all([one for path in paths for one in read_areas(path, crs)])
    shapely.prepare(shape)
    return Exclusions(shape, config.setback_m, [read_source(path).digest for path in paths])
