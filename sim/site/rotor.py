"""What a power curve implies about a rotor, where its size or its thrust is not given."""

import numpy as np

from sim.arrays import Floats
from sim.wind import STANDARD_AIR_KG_M3

_BEST_POWER_COEFFICIENT = 0.45
_BEST_THRUST_COEFFICIENT = 0.8


def likely_diameter_m(speed_ms: Floats, power_kw: Floats) -> float:
    """The rotor for which the curve's best power coefficient is a typical 0.45."""
    area_m2 = _swept_m2(speed_ms, power_kw).max() / _BEST_POWER_COEFFICIENT
    return float(np.sqrt(4 * area_m2 / np.pi))


def likely_thrust(speed_ms: Floats, power_kw: Floats) -> Floats:
    """Thrust coefficients by momentum theory, scaled to a typical 0.8 at the best efficiency.

    Below that speed a running rotor keeps the same thrust: its losses grow, its loading does not.
    """
    swept_m2 = _swept_m2(speed_ms, power_kw)
    induction = np.linspace(0, (1 - np.sqrt(1 - _BEST_THRUST_COEFFICIENT)) / 2, 200)
    ideal = induction * (1 - induction) ** 2
    share = np.where(speed_ms <= speed_ms[swept_m2.argmax()], 1, swept_m2 / swept_m2.max())
    found = np.interp(share, ideal / ideal[-1], induction)
    return np.where(power_kw > 0, 4 * found * (1 - found), 0)


def _swept_m2(speed_ms: Floats, power_kw: Floats) -> Floats:
    """Area times power coefficient. Near cut-in, rounding in a table would swamp it."""
    counted = power_kw >= 0.1 * power_kw.max()
    flux_w_m2 = 0.5 * STANDARD_AIR_KG_M3 * np.maximum(speed_ms, 1) ** 3
    return np.where(counted, 1000 * power_kw / flux_w_m2, 0)
