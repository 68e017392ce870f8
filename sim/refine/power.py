"""Measured power, refined as the weather that such a plant would need to give it."""

import numpy as np

from sim.arrays import Floats
from sim.gaps import bridged
from sim.refine import Refiner, Seed
from sim.refine.means import with_means
from sim.refine.wind import wind_refiner
from sim.years import DAY_S

# A farm's power curve, rounder than a turbine's: speeds in m/s, and shares of the rating.
_SPEEDS_MS = np.array([2.0, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 15])
_SHARES = np.array([0, 0.005, 0.03, 0.08, 0.16, 0.27, 0.41, 0.58, 0.75, 0.88, 0.96, 0.99, 1])
_DARK = 0.01
_LEAST_DARK_H = 4


def is_solar(shares: Floats, interval_s: float) -> bool:
    """Whether some hours of the day are dark on nearly every day, while others are not."""
    hour = (np.arange(len(shares)) * interval_s % DAY_S // 3600).astype(np.int64)
    lit = np.bincount(hour, shares > _DARK, minlength=24)
    return bool(np.count_nonzero(lit < 0.05 * lit.max()) >= _LEAST_DARK_H)


def wind_power_refiner(
    shares: Floats, interval_s: float, parts: int, seed: Seed, level: float
) -> Refiner:
    """Shares of the most that the plant gives, so that a change is small near none and near all."""
    shares = np.clip(shares, 0, 1)
    wind = wind_refiner(np.interp(shares, _SHARES, _SPEEDS_MS), interval_s, parts, seed, level)
    whole = bridged(shares)
    return lambda roughness: with_means(np.interp(wind(roughness), _SPEEDS_MS, _SHARES), whole, 1)
