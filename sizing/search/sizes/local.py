"""A local search for a cheap size near a guess, where the patent's grid would be slow.

It rules nothing out, so it may miss the cheapest.
"""

import math

import numpy as np

from sim.arrays import Ints
from sim.dispatch.lanes import GROUP
from sizing.search.sizes.grid import TRIAL_MARGIN_SIZES, SizeGrid
from sizing.search.sizes.lattice import Design, Points

_SIDE = 25  # points along each axis of a window
_LEAST_STEPS = 8  # added to a size, so that a window about a small one has some width
_SHRINK = 4
_WIDE, _WIDE_SHRINK = 0.15, 2  # a wide window's few points may lie far along the edge from its best
_WIDEST = 0.8
_MOST_RUNS = 16
_FINEST = 0.004


def size_near(
    grid: SizeGrid, guess: Design, reach: float, under: float = math.inf
) -> Design | None:
    """The cheapest found `under` a price, with its margin checked as for any trial.

    It looks `reach` either side of the guess, as a share of each size, then closes in on the best.
    """
    lattice, best, failed = grid.lattice, None, np.empty((2, 0))
    centre = lattice.indices(*guess[:2])
    top = np.array([lattice.energy.count, lattice.power.count]) - 1
    for _ in range(_MOST_RUNS):
        half = np.ceil(reach * (centre + _LEAST_STEPS + _steps_below_axes(grid))).astype(np.int64)
        window = _window(grid, centre, half)
        # Passing is not monotone in size, but nearly so.
        below_failure = np.any(
            (window.energy_kwh <= failed[0, :, None]) & (window.power_kw <= failed[1, :, None]),
            axis=0,
        )
        left = window.part((window.price < (best.cost if best else under)) & ~below_failure)
        points = left.part(_evenly(len(left.price)))
        passed = grid.passes(points)
        failed = np.hstack([failed, np.array(points[:2])[:, ~passed]])
        moved = np.zeros(2)
        if passed.any():
            best = points.design(int(passed.argmax()))
            at = lattice.indices(*best[:2])
            moved, centre = np.abs(at - centre), at
        if not best and under == math.inf:
            if (centre == top).all():
                return None
            centre, reach = np.minimum(centre + half, top), min(2 * reach, _WIDEST)
        elif (moved >= 0.75 * half).any():
            reach = min(2 * reach, _WIDEST)
        else:
            whole = len(left.price) <= GROUP and half.max() <= _SIDE // 2
            if whole or (reach := reach / (_WIDE_SHRINK if reach > _WIDE else _SHRINK)) < _FINEST:
                break
    return best and first_that_holds(grid, best, TRIAL_MARGIN_SIZES, under)


def _steps_below_axes(grid: SizeGrid) -> list[int]:
    return [grid.lattice.energy.first, grid.lattice.power.first]


def _window(grid: SizeGrid, centre: Ints, half: Ints) -> Points:
    lattice, offsets = grid.lattice, np.linspace(-1, 1, _SIDE)
    rows, columns = (
        np.unique(np.rint(at + width * offsets).astype(np.int64).clip(0, axis.count - 1))
        for at, width, axis in zip(centre, half, (lattice.energy, lattice.power), strict=True)
    )
    points = lattice.points(rows[:, None], columns)
    return points.part(points.power_kw >= grid.problem.system.min_feasible_inverter_kw)


def _evenly(count: int) -> Ints:
    return np.linspace(0, count - 1, min(count, GROUP)).round().astype(np.int64)


def first_that_holds(
    grid: SizeGrid, design: Design, most: int, under: float = math.inf
) -> Design | None:
    """This design, or else the next larger battery whose margin holds."""
    if grid.holds(design.energy_kwh, design.power_kw, most):
        return design
    energy, power = grid.lattice.energy, grid.lattice.power
    rows = energy.first_from(design.energy_kwh * (1 + np.linspace(0, 1, GROUP) ** 3))
    rows = np.minimum(rows + np.arange(1, GROUP + 1), energy.count - 1)
    points = grid.lattice.points(rows, power.first_from(design.power_kw))
    return next(iter(grid.cheapest(points.part(points.price < under), 1, most)), None)
