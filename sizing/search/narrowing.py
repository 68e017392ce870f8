"""A cheap size near a guess, in a few runs. It rules nothing out, so it may miss the cheapest."""

import math

import numpy as np

from sim.arrays import Ints
from sim.dispatch.lanes import GROUP
from sizing.search.lattice import Design, Lattice, Points
from sizing.search.problem import Problem
from sizing.search.sizer import TRIAL_FADE_SIZES, Sizer

QUICK_SAMPLES = 10_000
"""On a shorter record a trial takes so little time that nothing is cut short."""
_SIDE = 25  # points along each axis of a window
_LEAST_STEPS = 8  # added to a size, so that a window about a small one has some width
_SHRINK = 4
_WIDE, _WIDE_SHRINK = 0.15, 2  # a wide window's few points may lie far along the edge from its best
_WIDEST = 0.8
_MOST_RUNS = 16
_FINEST = 0.004


def can_narrow(problem: Problem, lattice: Lattice) -> bool:
    """A size that is free may be best anywhere along its axis."""
    long, priced = len(problem.plant.power_kw) >= QUICK_SAMPLES, lattice.per_kwh and lattice.per_kw
    return bool(long and priced and problem.config.search.objective == "capital")


def narrowed(sizer: Sizer, guess: Design, reach: float, under: float = math.inf) -> Design | None:
    """The cheapest found `under` a cost, with its margin checked as for any trial.

    It looks `reach` either side of the guess, as a share of each size, then closes in on the best.
    """
    lattice, best, failed = sizer.lattice, None, np.empty((2, 0))
    centre = lattice.indices(*guess[:2])
    top = np.array([lattice.energy.count, lattice.power.count]) - 1
    for _ in range(_MOST_RUNS):
        half = np.ceil(reach * (centre + _LEAST_STEPS + _firsts(sizer))).astype(np.int64)
        window = _window(sizer, centre, half)
        # Passing is not monotone in size, but nearly so.
        below_failure = np.any(
            (window.energy_kwh <= failed[0, :, None]) & (window.power_kw <= failed[1, :, None]),
            axis=0,
        )
        left = window.part((window.cost < (best.objective if best else under)) & ~below_failure)
        points = left.part(_evenly(len(left.cost)))
        passed = sizer.passes(points)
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
            whole = len(left.cost) <= GROUP and half.max() <= _SIDE // 2
            if whole or (reach := reach / (_WIDE_SHRINK if reach > _WIDE else _SHRINK)) < _FINEST:
                break
    return best and holding(sizer, best, TRIAL_FADE_SIZES, under)


def _firsts(sizer: Sizer) -> list[int]:
    return [sizer.lattice.energy.first, sizer.lattice.power.first]


def _window(sizer: Sizer, centre: Ints, half: Ints) -> Points:
    lattice, offsets = sizer.lattice, np.linspace(-1, 1, _SIDE)
    rows, columns = (
        np.unique(np.rint(at + width * offsets).astype(np.int64).clip(0, axis.count - 1))
        for at, width, axis in zip(centre, half, (lattice.energy, lattice.power), strict=True)
    )
    points = lattice.points(rows[:, None], columns)
    return points.part(points.power_kw >= sizer.problem.system.min_feasible_inverter_kw)


def _evenly(count: int) -> Ints:
    return np.linspace(0, count - 1, min(count, GROUP)).round().astype(np.int64)


def holding(sizer: Sizer, design: Design, most: int, under: float = math.inf) -> Design | None:
    """This design, or else the next larger battery whose margin holds."""
    if sizer.holds(design.energy_kwh, design.power_kw, most):
        return design
    energy, power = sizer.lattice.energy, sizer.lattice.power
    rows = energy.first_from(design.energy_kwh * (1 + np.linspace(0, 1, GROUP) ** 3))
    rows = np.minimum(rows + np.arange(1, GROUP + 1), energy.count - 1)
    points = sizer.lattice.points(rows, power.first_from(design.power_kw))
    return next(iter(sizer.cheapest(points.part(points.cost < under), 1, most)), None)
