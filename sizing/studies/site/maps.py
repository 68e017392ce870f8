"""Maps of the wind and of one turbine's energy, and the best free positions on them."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from sim.arrays import Flags, Floats
from sim.site.climate import mean_power_kw
from sim.site.compass import angle_deg, arrows
from sim.site.field import Field, Spots
from sim.site.siting import best_free
from sim.years import YIELD_YEAR_H
from sizing.plant.site.farm import Farm
from sizing.plant.site.inputs import Site
from sizing.plant.site.ratios import Ratios
from sizing.plant.turbines import Turbine
from sizing.studies.site.exclusions import Exclusions
from sizing.studies.site.places import place_spots
from sizing.studies.site.variables import share
from sizing.studies.variables import Variables, described


@dataclass(frozen=True)
class MapGrid:
    """Nodes on the map, at some heights above the ground."""

    x_m: Floats
    y_m: Floats
    height_m: Floats

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.height_m), len(self.y_m), len(self.x_m)

    @property
    def spots(self) -> Spots:
        height_m, y_m, x_m = np.meshgrid(self.height_m, self.y_m, self.x_m, indexing="ij")
        return Spots(x_m.ravel(), y_m.ravel(), height_m.ravel())


def map_grid(site: Site) -> MapGrid:
    """Square cells over the field, or around the places. The first hub's height comes first."""
    config, layout, field = site.config, site.layouts[0], site.flow.first
    if field is None:
        covered = place_spots(site)
        margin_m = 2 * config.min_spacing_diameters * layout.diameters_m.max()
    else:
        covered, margin_m = filled_spots(field), 0.0
    spans = [(v.min() - margin_m, v.max() + margin_m) for v in (covered.x_m, covered.y_m)]
    step_m = max(max(high - low for low, high in spans), 1.0) / (config.map_cells - 1)
    x_m, y_m = (low + step_m * np.arange((high - low + 1e-6) // step_m + 1) for low, high in spans)
    heights_m = dict.fromkeys([layout.spots.height_m[0], *config.map_heights_m])
    return MapGrid(x_m, y_m, np.array(list(heights_m)))


def filled_spots(field: Field) -> Spots:
    """The nodes that have wind, or all if none has."""
    filled = field.nodes.spots[~np.isnan(field.nodes.speed)]
    return filled if len(filled) else field.nodes.spots


def around_filled(filled: Flags) -> tuple[slice, slice]:
    """The rows and columns that hold the filled cells, and one more on each side."""
    rows, columns = (slice(max(at.min() - 1, 0), at.max() + 2) for at in np.nonzero(filled))
    return rows, columns


def annual_energy_mwh(site: Site, turbine: Turbine, ratios: Ratios) -> Floats:
    """At each spot, without wakes."""
    # A bin has no history, so a storm's restart speed cannot count.
    curve, mast = replace(turbine, restart_ms=None).power_kw, site.mast
    power_kw = mean_power_kw(
        ratios.speed, ratios.sectors, (mast.speed_ms, mast.direction_deg), curve
    )
    return power_kw * YIELD_YEAR_H / 1000


def map_variables(farm: Farm, grid: MapGrid, ratios: Ratios, exclusions: Exclusions) -> Variables:
    """The maps leave wakes out, and are blank wherever any sector's field is."""
    site, mast, centres_deg = farm.site, farm.site.mast, farm.site.flow.centres_deg
    level = grid.spots[: len(grid.x_m) * len(grid.y_m)]
    weights_ms = farm.sector_weights_ms
    speed_ms = ratios.speed @ weights_ms
    direction_deg = (centres_deg + ratios.turning_deg) % 360
    mean_deg = angle_deg((ratios.speed * arrows(direction_deg)) @ weights_ms) % 360
    energy_mwh = annual_energy_mwh(site, farm.layout.turbines[0].turbine, ratios[: len(level)])
    excluded = exclusions.covers(level.x_m, level.y_m)
    time_share = farm.mixture.totals(mast.known / np.count_nonzero(mast.known))

    def mapped(dims: str, values: Floats, units: str, long_name: str) -> xr.Variable:
        shape = grid.shape if "map_height" in dims else grid.shape[1:]
        return described(
            dims, values.astype(np.float32).reshape(*shape, *values.shape[1:]), units, long_name
        )

    flat, tall = "map_y map_x", "map_height map_y map_x"
    return {
        "map_x": described("map_x", grid.x_m, "m", "East"),
        "map_y": described("map_y", grid.y_m, "m", "North"),
        "map_height": described("map_height", grid.height_m, "m", "Height above the ground"),
        "map_ground_m": mapped(flat, site.flow.ground_m(level.x_m, level.y_m), "m", "Elevation"),
        "map_speed_ms": mapped(tall, speed_ms, "m/s", "Mean wind speed"),
        "map_direction_deg": mapped(tall, mean_deg, "degree", "Direction of the mean wind vector"),
        "map_energy_mwh": mapped(flat, energy_mwh, "MWh", "Annual energy of the first turbine"),
        "map_speed_ratio": mapped(f"{tall} sector", ratios.speed, "1", "Speed over the mast's"),
        "map_sector_direction_deg": mapped(f"{tall} sector", direction_deg, "degree", "Direction"),
        "sector_speed_ms": described(
            "sector", share(weights_ms, time_share), "m/s", "Mean speed at the mast by sector"
        ),
        **_free_positions(farm, level, energy_mwh, speed_ms, excluded),
    }


def _free_positions(
    farm: Farm, level: Spots, energy_mwh: Floats, speed_ms: Floats, excluded: Flags
) -> Variables:
    config, layout = farm.site.config, farm.layout
    gaps_m = config.min_spacing_diameters * np.maximum(layout.diameters_m, layout.diameters_m[0])
    best = best_free(
        np.column_stack([level.x_m, level.y_m]),
        # Rounded, so that noise in the last digits does not rank spots that are equal.
        np.where(excluded, np.nan, energy_mwh.astype(np.float32)),
        np.column_stack([layout.spots.x_m, layout.spots.y_m]),
        gaps_m,
        gaps_m[0],
        config.free_positions,
    )
    return {
        "free": described("free", np.arange(1, len(best) + 1), "1", "Rank of the free position"),
        "free_x_m": described("free", level.x_m[best], "m", "East"),
        "free_y_m": described("free", level.y_m[best], "m", "North"),
        "free_speed_ms": described("free", speed_ms[best], "m/s", "Mean wind speed at the hub"),
        "free_energy_mwh": described(
            "free", energy_mwh[best], "MWh", "Annual energy of the first turbine, without wakes"
        ),
    }
