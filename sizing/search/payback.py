"""Does a battery pay for itself in the charges that it avoids?"""

from typing import NamedTuple

import numpy as np

from sizing.search.evaluation import Evaluation
from sizing.search.lifetime import Lifetime, lifetime
from sizing.search.optimise import kinds_to_try
from sizing.search.problem import Problem
from sizing.search.ranges import shortest_average, size_lattice
from sizing.search.space import first_guess, space_for

_SHARES_OF_RATING = np.array([0.005, 0.02, 0.08, 0.3])
_HOURS = np.array([0.05, 0.12, 0.3, 0.7, 1.5, 4])


class BreakEven(NamedTuple):
    """The prices, both moved by one factor, at which this size costs as much as no battery."""

    energy_kwh: float = np.nan
    power_kw: float = np.nan
    cost_per_kwh: float = np.nan
    cost_per_kw: float = np.nan
    price_share: float = np.nan


def break_even(problem: Problem, design: Evaluation, searched: bool) -> BreakEven:
    """For the design; or, where a search chose no battery, for the best of a few small ones."""
    if design.energy_kwh or design.power_kw:
        tried = [(_share(design.lifetime), design.energy_kwh, design.power_kw)]
    else:
        tried = _small_batteries(problem) if searched else []
    share, energy_kwh, power_kw = max(tried, default=(0.0, 0.0, 0.0))
    if share <= 0:  # it would not pay even if it were free
        return BreakEven()
    battery = problem.config.battery
    prices = share * battery.cost_per_kwh, share * battery.cost_per_kw
    return BreakEven(energy_kwh, power_kw, *prices, share)


def _share(life: Lifetime) -> float:
    """All that the hardware costs over its life is in proportion to its prices."""
    hardware = life.capital_cost + life.replacement_cost + life.upkeep_cost
    saved = life.baseline_cost - life.charges_cost - life.energy_cost
    return saved / hardware if hardware else 0.0


def _small_batteries(problem: Problem) -> list[tuple[float, float, float]]:
    scale_steps = shortest_average(problem)
    lattice = size_lattice(problem, scale_steps)
    powers_kw = problem.plant.rated_kw * _SHARES_OF_RATING[:, None]
    rows = lattice.energy.first_from(powers_kw * _HOURS).clip(0, lattice.energy.count - 1)
    columns = lattice.power.first_from(powers_kw).clip(0, lattice.power.count - 1)
    sizes = [column.tolist() for column in lattice.points(rows, columns)[:2]]
    tried = []
    for kind in kinds_to_try(problem):
        engine = problem.engine(kind, first_guess(space_for(problem, kind, scale_steps)))
        for energy_kwh, power_kw, trace in zip(*sizes, engine.traces(*sizes), strict=True):
            share = _share(lifetime(problem, energy_kwh, power_kw, trace))
            tried.append((share, energy_kwh, power_kw))
    return tried
