"""How far apart a farm's turbines stand, in a few hundred numbers however many they are."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from sim.arrays import Floats

# Bins 2 % wide, each at its own mean distance, move a farm's gain by under 0.01 %.
_BIN_WIDTH = 0.02
_BINS = 1024


@dataclass(frozen=True)
class Pairs:
    """All ordered pairs of turbines, each turbine with itself too, grouped by rising distance."""

    distance_m: Floats
    share: Floats
    """They add up to 1."""


def layout_pairs(x_m: Floats, y_m: Floats, rated_kw: Floats) -> Pairs:
    """For turbines anywhere. A pair counts by the product of its ratings."""

    def groups() -> Iterator[tuple[Floats, Floats]]:
        for row in range(len(x_m)):
            weight = 2.0 * rated_kw[row] * rated_kw[row:]
            weight[0] /= 2
            yield np.sqrt((x_m[row:] - x_m[row]) ** 2 + (y_m[row:] - y_m[row]) ** 2), weight

    return _binned(groups())


def grid_pairs(count: int, spacing_m: float) -> Pairs:
    """For a near-square grid that is filled row by row. Its pairs are counted by their offset."""
    columns = math.isqrt(count - 1) + 1
    rows, rest = divmod(count, columns)
    across = np.arange(1.0 - columns, columns)

    def between(one: int, other: int) -> Floats:
        """The pairs at each offset across, between rows of these lengths."""
        return np.asarray(np.maximum(np.minimum(one, other - across) - np.maximum(-across, 0), 0))

    full, mixed, last = between(columns, columns), between(rest, columns), between(rest, rest)
    return _binned(
        (
            spacing_m * np.hypot(across, down),
            2 * ((rows - down) * full + mixed) if down else rows * full + last,
        )
        for down in range(rows + 1)
    )


def _binned(groups: Iterable[tuple[Floats, Floats]]) -> Pairs:
    weights, moments_m = np.zeros(_BINS), np.zeros(_BINS)
    for distance_m, weight in groups:
        bins = np.minimum(np.ceil(np.log1p(distance_m) / _BIN_WIDTH), _BINS - 1).astype(np.int64)
        weights += np.bincount(bins, weight, _BINS)
        moments_m += np.bincount(bins, weight * distance_m, _BINS)
    used = weights > 0
    return Pairs(moments_m[used] / weights[used], weights[used] / weights.sum())
