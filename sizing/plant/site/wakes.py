"""Wake losses, from PyWake."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.ndimage import map_coordinates

from sim.arrays import Floats
from sim.site.compass import angle_deg, arrows, even_sectors_deg
from sim.site.rotor import likely_thrust
from sizing.config.site import SiteConfig
from sizing.errors import InputError
from sizing.plant.site.layout import Layout, Placed
from sizing.plant.site.ratios import Ratios

_BEARINGS_DEG = even_sectors_deg(180)
_SPEED_STEP_MS = 0.5
_EXPANSION = {"jensen": 0.075, "gaussian": 0.04}
# PyWake holds arrays of turbines by flow cases; this many cells keep them within about 200 MB.
_CELLS_PER_CALL = 300_000


@dataclass(frozen=True)
class Wakes:
    """Waked over free speed, by turbine, the mast's direction and the mast's speed."""

    factors: Floats

    def factor(self, row: int, speed_ms: Floats, direction_deg: Floats) -> Floats:
        """The factor on one turbine's wind at each of the mast's samples; 1 in a calm."""
        known = ~np.isnan(speed_ms + direction_deg)
        ring = np.vstack([self.factors[row], self.factors[row, :1]])
        at = [direction_deg[known] % 360 / _BEARINGS_DEG[1], speed_ms[known] / _SPEED_STEP_MS - 1]
        factor = np.ones(len(speed_ms))
        factor[known] = map_coordinates(ring, at, order=1, mode="nearest")
        return factor


def solve_wakes(layout: Layout, ratios: Ratios, top_ms: float, site: SiteConfig) -> Wakes:
    """Solve a table of directions and speeds once, so the cost does not grow with the record."""
    _check_apart(layout)
    mix = ratios.sectors.mix(_BEARINGS_DEG)
    ratio = np.array([mix.ratio(row) for row in ratios.speed])
    turning_deg = angle_deg(
        arrows([mix.turning_deg(row) for row in ratios.turning_deg]).sum(axis=0)
    )
    speeds_ms = np.arange(1, min(top_ms, 40) / _SPEED_STEP_MS + 2) * _SPEED_STEP_MS
    free_ms = np.maximum(ratio[..., None] * speeds_ms, 1e-3)
    calls = min(-(-free_ms.size // _CELLS_PER_CALL), len(_BEARINGS_DEG))
    spots, waked_ms = layout.spots, np.empty_like(free_ms)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # PyWake's own notices are nothing that a user can act on
        model = _model(layout, site)
        for part in np.array_split(np.arange(len(_BEARINGS_DEG)), calls):
            waked_ms[:, part] = model(
                spots.x_m - spots.x_m.mean(),
                spots.y_m - spots.y_m.mean(),
                h=spots.height_m,
                type=_kinds(layout)[1],
                wd=(_BEARINGS_DEG + turning_deg)[part] % 360,
                ws=speeds_ms,
                WS=free_ms[:, part],
                return_simulationResult=False,
            )[0]
    return Wakes(np.clip(waked_ms / free_ms, 0, 1))


def _check_apart(layout: Layout) -> None:
    standing: dict[tuple[float, float], str] = {}
    for placed in layout.turbines:
        other = standing.setdefault((placed.row.x_m, placed.row.y_m), placed.name)
        if other != placed.name:
            raise InputError(
                f"In layout {layout.name!r}, {other!r} and {placed.name!r} stand on the same spot, "
                "so their wakes have no meaning. Move or remove one."
            )


def _kinds(layout: Layout) -> tuple[list[Placed], list[int]]:
    """One turbine of each kind, and the kind of each turbine."""
    keys = [(id(placed.turbine), placed.rotor_diameter_m) for placed in layout.turbines]
    kinds = dict(zip(keys, layout.turbines, strict=True))
    return list(kinds.values()), [list(kinds).index(key) for key in keys]


def _model(layout: Layout, site: SiteConfig) -> Any:
    try:
        from py_wake.literature.gaussian_models import Bastankhah_PorteAgel_2014
        from py_wake.literature.noj import Jensen_1983
        from py_wake.site import UniformSite
        from py_wake.wind_turbines import WindTurbine, WindTurbines
        from py_wake.wind_turbines.power_ct_functions import PowerCtTabular
    except ImportError:
        raise InputError(
            'site.wakes needs PyWake. Install it with: pip install "bess-sizing[wakes]". Or set '
            "wakes = false."
        ) from None
    turbines = WindTurbines.from_WindTurbine_lst(
        [
            WindTurbine(
                kind.model,
                kind.rotor_diameter_m,
                kind.row.hub_height_m,
                PowerCtTabular(speed_ms, power_kw, "kW", thrust),
            )
            for kind in _kinds(layout)[0]
            for speed_ms, power_kw, thrust in [_curves(kind)]
        ]
    )
    model = Jensen_1983 if site.wake_model == "jensen" else Bastankhah_PorteAgel_2014
    return model(
        UniformSite(ti=0.1), turbines, k=site.wake_expansion or _EXPANSION[site.wake_model]
    )


def _curves(placed: Placed) -> tuple[Floats, Floats, Floats]:
    """Speed, power and thrust coefficient. A turbine that stands still leaves no wake."""
    speed_ms = np.arange(0, 50, 0.05)
    power_kw = placed.turbine.power_kw(speed_ms)
    if placed.thrust is None:
        return speed_ms, power_kw, likely_thrust(speed_ms, power_kw)
    # Momentum theory, which the wake models rest on, ends at a coefficient of 1.
    thrust = np.clip(np.interp(speed_ms, *placed.thrust), 0, 0.99)
    return speed_ms, power_kw, np.where(power_kw > 0, thrust, 0)
