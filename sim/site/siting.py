"""Distances between turbines, and the best spots that keep them."""

import numpy as np

from sim.arrays import Floats, Ints


def nearest_diameters(x_m: Floats, y_m: Floats, diameter_m: Floats) -> tuple[Ints, Floats]:
    """Each turbine's nearest, and their distance over the larger rotor; NaN if it stands alone."""
    nearest, least = np.zeros(len(x_m), np.int64), np.full(len(x_m), np.nan)
    for row in range(len(x_m)) if len(x_m) > 1 else ():  # all pairs at once may fill the memory
        spacing = np.hypot(x_m[row] - x_m, y_m[row] - y_m) / np.maximum(diameter_m[row], diameter_m)
        spacing[row] = np.inf
        nearest[row], least[row] = spacing.argmin(), spacing.min()
    return nearest, least


def best_free(
    spots_m: Floats, merit: Floats, standing_m: Floats, keep_m: Floats, gap_m: float, count: int
) -> Ints:
    """Take the best spot, rule out those within `gap_m` of it, and go on, up to `count` times.

    Positions are rows of x and y. A spot is not free if its merit is NaN, or if it is within
    `keep_m` of a standing turbine. Of equal spots, the one nearest to the farm comes first.
    """
    free = ~np.isnan(merit)
    for position_m, distance_m in zip(standing_m, keep_m, strict=True):
        free &= _distance_m(spots_m, position_m) >= distance_m
    ranked = np.lexsort((_distance_m(spots_m, standing_m.mean(axis=0)), -merit))
    ranked, chosen = ranked[free[ranked]], list[int]()
    while len(ranked) and len(chosen) < count:
        chosen.append(ranked[0])
        ranked = ranked[_distance_m(spots_m[ranked], spots_m[ranked[0]]) >= gap_m]
    return np.array(chosen, dtype=np.int64)


def _distance_m(spots_m: Floats, position_m: Floats) -> Floats:
    return np.asarray(np.hypot(*(spots_m - position_m).T))
