"""Passing clouds, added to mean irradiance.

All is done on the clear-sky index, the light over a clear sky's. Each interval draws its
variability, the RMS change of that index in a minute, and a Markov chain then walks through it.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import RegularGridInterpolator
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from sim.arrays import Floats, as_floats
from sim.gaps import bridged
from sim.jit import kernel
from sim.refine import Refiner, Seed
from sim.refine.means import smooth_curve, with_means

VARIABILITY_AXES = (
    np.array([0, 0.15, 0.3, 0.45, 0.6, 0.72, 0.82, 0.9, 0.95, 1, 1.1]),  # the interval's index
    np.array([0.05, 0.15, 0.25, 0.35, 0.45, 0.55, 0.7]),  # the root of its bends nearby
    np.array([0.2, 0.5, 0.85]),  # its clear sky, as a share of full sun
)
VARIABILITY_SHARES = np.array([0, 0.05, 0.15, 0.3, 0.45, 0.6, 0.72, 0.82, 0.9, 0.96, 0.995])
CHANGE_AXES = (
    np.array([0.015, 0.04, 0.08, 0.14, 0.22, 0.33, 0.5]),  # the interval's variability
    np.array([0.25, 0.5, 0.75, 1.0]),  # its index
    np.arange(1, 14) / 10,  # the last minute's index
    np.array([-1.2, 0, 1.2]),  # the last change, over the variability
)
_LOWER_SHARES = np.array([0.0005, 0.005, 0.015, 0.03, 0.06, 0.1, 0.16, 0.24, 0.35])
CHANGE_SHARES = np.concatenate([_LOWER_SHARES, [0.5], 1 - _LOWER_SHARES[::-1]])

_LIT = 0.06  # of full sun: under a lower one, the index means little
_HIGHEST_MEAN_INDEX, _LOWEST_INDEX, _HIGHEST_INDEX = 1.3, 0.02, 1.6
_CALM, _WILDEST = 0.008, 0.6  # variabilities
_PERSISTENCE = 0.6  # of the draws, from one interval to the next
_ALIKE = 32  # intervals that share the quantiles out
_WALKS = 64
_SETTLING = 0.7  # what a minute leaves of the step into a calm interval


@dataclass(frozen=True)
class CloudTables:
    """Quantiles of real minutes, at each point of the axes above."""

    variability: Mapping[int, Floats]
    """By the minutes in an interval."""
    changes: Floats
    """Of the next minute's change, over the variability."""


def conditions(means: Floats, clear: Floats) -> Floats:
    """Where each interval lies on `VARIABILITY_AXES`, as a row. Its index is NaN if it is dark."""
    height = clear.mean(axis=1)
    index = np.where(height > _LIT, np.minimum(means / height, _HIGHEST_MEAN_INDEX), np.nan)
    changes = np.diff(index, prepend=np.nan, append=np.nan)
    # A steady brightening is no sign of broken cloud, so a change only stands in for a bend.
    bends = np.abs(np.diff(changes))
    bends = np.where(np.isnan(bends), np.fmax(np.abs(changes[1:]), np.abs(changes[:-1])), bends)
    width = 0.8 * np.sqrt(60 / clear.shape[1])
    total = gaussian_filter1d(np.nan_to_num(bends), width)
    weight = gaussian_filter1d(np.isfinite(bends).astype(float), width)
    return np.column_stack([index, np.sqrt(total / np.maximum(weight, 1e-9)), height])


def place_on(axis: Floats, values: Floats) -> Floats:
    """In nodes of the axis, from the first to just short of the last."""
    return np.asarray(np.interp(values, axis, np.arange(len(axis)) * (1 - 1e-9)))


def cloud_refiner(
    means: Floats, clear: Floats, seed: Seed, tables: CloudTables, most: float
) -> Refiner:
    """Minutes, as shares of full sun up to `most`. `clear` has a row for each mean."""
    means, minutes = np.maximum(means, 0), clear.shape[1]
    facts = conditions(means, clear)
    lit = ~np.isnan(facts[:, 0])
    index = bridged(facts[:, 0]) if lit.any() else np.ones(len(means))
    smooth, weights = smooth_curve(index, minutes), clear / clear.sum(axis=1, keepdims=True)
    nearest = min(tables.variability, key=lambda fitted: abs(np.log(fitted / minutes)))
    usual = np.zeros(len(means))
    usual[lit] = _drawn(tables.variability[nearest], facts[lit], np.random.default_rng(seed))
    quantile_at = place_on(CHANGE_SHARES, (np.arange(4096) + 0.5) / 4096)

    def refined(roughness: float) -> Floats:
        variability = np.minimum(roughness * usual, _WILDEST)
        places = [place_on(CHANGE_AXES[0], variability), place_on(CHANGE_AXES[1], index)]
        targets = as_floats(np.column_stack([variability, index, *places]))
        rng, changes = np.random.default_rng((*seed, 1)), as_floats(tables.changes)
        walked = _walk(targets, smooth, weights, changes, quantile_at, rng)
        return with_means(walked * clear, bridged(means), most)

    return refined


def _drawn(table: Floats, facts: Floats, rng: np.random.Generator) -> Floats:
    """Intervals that matter alike share the quantiles out evenly, so that the seed matters less."""
    quantiles = RegularGridInterpolator((*VARIABILITY_AXES, VARIABILITY_SHARES), table)
    facts = facts.clip(*np.array([(axis[0], axis[-1]) for axis in VARIABILITY_AXES]).T)

    def at(shares: Floats) -> Floats:
        shares = np.minimum(shares, VARIABILITY_SHARES[-1])
        return np.asarray(quantiles(np.column_stack([facts, shares])))

    luck = lfilter([1], [1, -_PERSISTENCE], rng.standard_normal(len(facts)))
    shares = np.zeros(len(facts))
    # By the changes in the light itself that a rough draw would bring.
    by_weight = np.argsort(at(np.full(len(facts), 0.8)) * facts[:, 2], kind="stable")
    for alike in np.array_split(by_weight, len(facts) // _ALIKE + 1):
        ranks = np.arange(len(alike)) + rng.random(len(alike))
        shares[alike[np.argsort(luck[alike])]] = ranks / len(alike)
    return at(shares)


@kernel
def _walk(
    targets: Floats,
    smooth: Floats,
    weights: Floats,
    changes: Floats,
    quantile_at: Floats,
    rng: np.random.Generator,
) -> Floats:
    """Of many walks through each interval, keep the nearest to its mean, its variability, and the
    start of the next."""
    rows, minutes = smooth.shape
    walked, walk = smooth.copy(), np.empty(minutes)
    start, start_change = smooth[0, 0], 0.0
    for row in range(rows):
        variability, mean = targets[row, 0], targets[row, 1]
        after = min(row + 1, rows - 1)
        if variability < _CALM:
            left = start - smooth[row, 0]
            for minute in range(minutes):
                left *= _SETTLING
                walked[row, minute] += left
        least_miss = 1e300
        for _ in range(_WALKS if variability >= _CALM else 0):
            # Between two nodes, each is taken as often as it is near.
            chain = changes[
                int(targets[row, 2] + rng.random()), int(targets[row, 3] + rng.random())
            ]
            index, change, total, squares = start, start_change, 0.0, 1e-12
            for minute in range(minutes):
                # The nearest nodes of the last two of `CHANGE_AXES`.
                level = min(max(int(10 * index - 0.5), 0), chain.shape[0] - 1)
                trend = 1 + (change > 0.6 * variability) - (change < -0.6 * variability)
                at = quantile_at[int(rng.random() * len(quantile_at))]
                node = int(at)
                low, high = chain[level, trend, node], chain[level, trend, node + 1]
                moved = index + variability * (low + (at - node) * (high - low))
                change = min(max(moved, _LOWEST_INDEX), _HIGHEST_INDEX) - index
                index += change
                walk[minute] = index
                total += index * weights[row, minute]
                squares += change * change
            # Each over what may be put up with. A calm interval must be met closely.
            miss = ((total - mean) / (0.02 * (mean + 0.3))) ** 2
            miss += (np.log(np.sqrt(squares / minutes) / variability) / 0.15) ** 2
            miss += ((index - smooth[after, 0]) / (0.02 + 2 * targets[after, 0])) ** 2
            if miss < least_miss:
                least_miss = miss
                for minute in range(minutes):
                    walked[row, minute] = walk[minute]
        start, start_change = walked[row, -1], walked[row, -1] - walked[row, -2]
    return walked
