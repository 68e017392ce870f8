"""What the report's layout editor reads: each type's energy at each hub height, on a fine grid."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sim.arrays import Floats
from sim.site.climate import storm_loss_kw
from sim.site.field import Cloud, Spots
from sim.years import YIELD_YEAR_H
from sizing.plant.site.inputs import Site
from sizing.plant.site.layout import Placed
from sizing.plant.site.ratios import Ratios
from sizing.plant.turbines import Turbine
from sizing.studies.site.exclusions import Exclusions
from sizing.studies.site.maps import MapGrid, annual_energy_mwh, around_filled, filled_spots
from sizing.studies.site.places import place_spots
from sizing.studies.variables import Variables, described

_MOST_VALUES = 450_000  # which the report holds in 1.2 MB
_MOST_LOOK_UPS = 2_400_000  # spots times sectors
_CLOUD_COST = 5  # of a look-up, against one in columns
_MOST_SIDE, _LEAST_SIDE = 250, 96
_MOST_HUBS = 8  # the page interpolates for any others
_FLAT_MARGIN_DIAMETERS = 12
_RIM = 0.04  # of the longer side, shown beyond the field


def plan_grid(site: Site, types: int) -> MapGrid:
    """On the field's own lines where it has any, since the wind bends at those."""
    heights_m, field = _levels_m(site), site.flow.first
    if field is None:
        return MapGrid(*_flat_frame_m(site), heights_m)
    filled = filled_spots(field)
    axes_m = [np.unique(filled.x_m), np.unique(filled.y_m)]
    if len(axes_m[0]) * len(axes_m[1]) > 3 * len(filled):
        step_m = max(map(np.ptp, axes_m)) / (2 * _LEAST_SIDE)
        axes_m = [np.linspace(a[0], a[-1], math.ceil(np.ptp(a) / step_m) + 1) for a in axes_m]
    look_ups = len(site.flow.centres_deg) * (_CLOUD_COST if isinstance(field, Cloud) else 1)
    nodes = min(_MOST_VALUES / types, _MOST_LOOK_UPS / look_ups) / len(heights_m)
    room = math.sqrt(min(nodes, _MOST_SIDE**2) / (len(axes_m[0]) * len(axes_m[1])))
    # Energy is not linear in the wind, so a coarse field's cells are cut up.
    scale = min(room, math.ceil(_LEAST_SIDE / max(map(len, axes_m))))
    x_m, y_m = (_resampled(axis_m, scale) for axis_m in axes_m)
    return MapGrid(x_m, y_m, heights_m)


def _levels_m(site: Site) -> Floats:
    hubs_m = np.unique(np.concatenate([layout.spots.height_m for layout in site.layouts]))
    if len(hubs_m) > _MOST_HUBS and site.config.flow_lookup == "interpolate":
        hubs_m = np.geomspace(hubs_m[0], hubs_m[-1], _MOST_HUBS)
    return np.union1d(hubs_m, site.config.map_heights_m)


def _flat_frame_m(site: Site) -> tuple[Floats, Floats]:
    """The wind is the same all over, so the corners of some room to move in will do."""
    spots = Spots.joined([place_spots(site), *(layout.spots for layout in site.layouts)])
    rotor_m = max(layout.diameters_m.max() for layout in site.layouts)
    margin_m = max(_FLAT_MARGIN_DIAMETERS * rotor_m, np.ptp(spots.x_m) / 4, np.ptp(spots.y_m) / 4)
    x_m, y_m = (np.array([v.min() - margin_m, v.max() + margin_m]) for v in (spots.x_m, spots.y_m))
    return x_m, y_m


def _resampled(axis_m: Floats, scale: float) -> Floats:
    last = len(axis_m) - 1
    if scale >= 1:
        at = np.linspace(0, last, last * int(scale) + 1)
    else:
        at = np.linspace(0, last, max(int(len(axis_m) * scale), 2)).round()
    nodes_m = np.interp(at, np.arange(last + 1), axis_m)
    # A turbine may be set on a node, and its layout file should not show fifteen digits.
    return np.unique(np.append(nodes_m[1:-1].round(2).clip(*axis_m[[0, -1]]), axis_m[[0, -1]]))


def _energy_mwh(site: Site, turbine: Turbine, ratios: Ratios) -> Floats:
    """Less the waits after storms, or any move would seem to gain on the study's own figure."""
    energy_mwh, mast = annual_energy_mwh(site, turbine, ratios), site.mast
    if turbine.restart_ms is None:
        return energy_mwh
    unheld = replace(turbine, restart_ms=None)
    lost_kw = storm_loss_kw(
        ratios.speed,
        ratios.sectors,
        (mast.speed_ms, mast.direction_deg),
        lambda speed_ms: unheld.power_kw(speed_ms) - turbine.power_kw(speed_ms),
    )
    return energy_mwh - lost_kw * YIELD_YEAR_H / 1000


def plan_variables(
    site: Site, grid: MapGrid, ratios: Ratios, types: Sequence[Placed], exclusions: Exclusions
) -> Variables:
    """Without wakes, and blank wherever any sector's field is."""
    energy_mwh = np.array([_energy_mwh(site, one.turbine, ratios) for one in types])
    energy_mwh = energy_mwh.astype(np.float32).reshape(len(types), *grid.shape)
    filled = np.asarray(np.isfinite(energy_mwh).any(axis=(0, 1)))
    if min(grid.shape[1:]) < 2 or not filled.any():
        return {}
    rows, columns = around_filled(filled)
    x_m, y_m = grid.x_m[columns], grid.y_m[rows]
    rim_m = 0 if site.flow.first is None else _RIM * max(np.ptp(x_m), np.ptp(y_m))
    frame_x_m, frame_y_m = (np.array([v[0] - rim_m, v[-1] + rim_m]) for v in (x_m, y_m))
    east_m, north_m = exclusions.fine_borders_m(frame_x_m, frame_y_m)
    return {
        "plan_x": described("plan_x", x_m, "m", "East"),
        "plan_y": described("plan_y", y_m, "m", "North"),
        "plan_height": described("plan_height", grid.height_m, "m", "Hub height"),
        "plan_energy_mwh": described(
            "type plan_height plan_y plan_x",
            energy_mwh[..., rows, columns],
            "MWh",
            "Annual energy of one turbine, without wakes",
        ),
        "plan_frame_x_m": described("plan_edge", frame_x_m, "m", "The editor's extent, east"),
        "plan_frame_y_m": described("plan_edge", frame_y_m, "m", "The editor's extent, north"),
        "plan_exclusion_x_m": described("plan_vertex", east_m, "m", "Exclusions' border, east"),
        "plan_exclusion_y_m": described("plan_vertex", north_m, "m", "Exclusions' border, north"),
    }
