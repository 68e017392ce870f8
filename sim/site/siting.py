"""Distances between turbines, and the best spots that keep them."""

import numpy as np

from sim.arrays import Floats, Ints


def spacing_diameters(x_m: Floats, y_m: Floats, diameter_m: Floats) -> Floats:
    """Each pair's distance over the larger of its rotors; infinite from a turbine to itself."""
    distance_m = np.hypot(x_m[:, None] - x_m, y_m[:, None] - y_m)
    np.fill_diagonal(distance_m, np.inf)
    return np.asarray(distance_m / np.maximum.outer(diameter_m, diameter_m))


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
