"""Statistics of a wind record: its rose, its Weibull fit, and the power it would make elsewhere."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from sim.arrays import Floats, Ints
from sim.site.compass import sector_of
from sim.site.transfer import Sectors

_SHAPES = (0.1, 100.0)
_BEARING_BIN_DEG = 0.75  # divides the borders of 12 and of 16 sectors
_SPEED_BIN_MS = 0.05
_RATIO_STEP = 0.005
_LARGEST_RATIO = 10.0
_STORM_SHARE, _STORM_RATIOS = 0.02, 24


def weibull(speed_ms: Floats) -> tuple[float, float]:
    """The scale A and shape k of greatest likelihood, or NaN. Zeros and gaps are left out."""
    logs = np.log(speed_ms[speed_ms > 0])
    if len(logs) < 2:
        return np.nan, np.nan
    top, mean = logs.max(), logs.mean()

    def slope(shape: float) -> float:
        powers = np.exp(shape * (logs - top))
        return float((powers * logs).sum() / powers.sum() - 1 / shape - mean)

    if slope(_SHAPES[0]) * slope(_SHAPES[1]) > 0:
        return np.nan, np.nan
    shape = brentq(slope, *_SHAPES, xtol=1e-6)
    return float(np.exp(top) * np.exp(shape * (logs - top)).mean() ** (1 / shape)), shape


def rose(speed_ms: Floats, direction_deg: Floats, centres_deg: Floats, bands_ms: Floats) -> Floats:
    """The share of the time in each sector and speed band. What is left to make 1 is calm."""
    known = ~np.isnan(speed_ms + direction_deg)
    band = np.searchsorted(bands_ms, speed_ms[known], side="right") - 1
    cell = sector_of(centres_deg, direction_deg[known]) * len(bands_ms) + band
    counts = np.bincount(cell, minlength=len(centres_deg) * len(bands_ms))
    return counts.reshape(len(centres_deg), -1) / np.count_nonzero(~np.isnan(speed_ms))


def mean_power_kw(
    ratios: Floats,
    sectors: Sectors,
    record: tuple[Floats, Floats],
    curve: Callable[[Floats], Floats],
) -> Floats:
    """The mean power at many spots, from their ratios and the mast's speed and direction.

    The record is counted into bins once, so the cost does not grow with spots times samples.
    Calm samples make no power, and a spot with a NaN ratio gets NaN.
    """
    speed_ms, direction_deg = record
    known = ~np.isnan(speed_ms + direction_deg)
    filled = ~np.isnan(ratios).any(axis=1)
    power_kw = np.where(filled, 0.0, np.nan)
    if not known.any() or not filled.any():
        return power_kw
    bearing, bearings_deg = _bins(direction_deg[known], _BEARING_BIN_DEG)
    speed, speeds_ms = _bins(speed_ms[known], _SPEED_BIN_MS)
    counts = np.bincount(bearing * len(speeds_ms) + speed, None, len(bearings_deg) * len(speeds_ms))
    tried = np.arange(0, min(ratios[filled].max(), _LARGEST_RATIO) + 2 * _RATIO_STEP, _RATIO_STEP)
    by_speed_kw = curve(np.outer(speeds_ms, tried).ravel()).reshape(len(speeds_ms), -1)
    by_bearing_kw = counts.reshape(len(bearings_deg), -1) @ by_speed_kw
    mix, table = sectors.mix(bearings_deg), ratios[filled].T.copy()
    total_kw = np.zeros(table.shape[1])
    for before, after, share, row_kw in zip(
        mix.before, mix.after, mix.share, by_bearing_kw, strict=True
    ):
        total_kw += np.interp(table[before] * (1 - share) + table[after] * share, tried, row_kw)
    power_kw[filled] = total_kw / np.count_nonzero(~np.isnan(speed_ms))
    return power_kw


def storm_loss_kw(
    ratios: Floats,
    sectors: Sectors,
    record: tuple[Floats, Floats],
    lost_kw: Callable[[Floats], Floats],
) -> Floats:
    """The mean of a loss that hangs on the order of the samples, estimated at many spots.

    Each spot is taken to have one ratio in all directions: its mean in the strongest winds.
    """
    speed_ms, direction_deg = record
    weights = sectors.mix(direction_deg).totals(
        (speed_ms >= np.nanquantile(speed_ms, 1 - _STORM_SHARE)).astype(float)
    )
    in_storms: Floats = ratios @ (weights / weights.sum())
    if np.isnan(in_storms).all():
        return in_storms
    tried = np.unique(np.nanquantile(in_storms, np.linspace(0, 1, _STORM_RATIOS)))
    return np.asarray(
        np.interp(in_storms, tried, [np.nanmean(lost_kw(speed_ms * r)) for r in tried])
    )


def _bins(values: Floats, width: float) -> tuple[Ints, Floats]:
    """Which of the occupied bins each value is in, and the mean of each."""
    _, which, counts = np.unique(values // width, return_inverse=True, return_counts=True)
    return which, np.bincount(which, values) / counts
