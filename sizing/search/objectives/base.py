"""What an objective must say: a design's cost, a floor under it, and how to refine the best."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from sim.arrays import Floats
from sim.dispatch.engine import Engine, Scores
from sizing.search.problem.problem import Problem
from sizing.search.sizes.finish import Finish
from sizing.search.sizes.grid import SizeGrid
from sizing.search.sizes.lattice import Design, Points


class Costs(NamedTuple):
    """By design."""

    hardware: Floats
    """What is in proportion to the prices of the battery and the inverter."""
    running: Floats
    """The rest, such as charges and lost energy."""
    penalty: Floats
    """Not money: it keeps a design that may not be the answer behind those that may."""

    @classmethod
    def of(cls, hardware: Floats, running: Floats | float = 0.0) -> "Costs":
        return cls(hardware, running + np.zeros(len(hardware)), np.zeros(len(hardware)))

    @property
    def total(self) -> Floats:
        return self.hardware + self.running + self.penalty


class Objective(ABC):
    """The defaults are for a cost that follows from the two sizes alone.

    A size's *price* is the lattice's: linear in kWh and kW, and known without a simulation. No
    design costs less than its price plus `least_running_cost`.
    """

    is_price: ClassVar[bool] = True
    """Whether a design costs just its price, so that the cheapest size that passes is the best."""
    has_many_valleys: ClassVar[bool] = False
    """Whether unlike settings can each be the best in their neighbourhood, at unlike costs."""
    size_exponent: ClassVar[float] = 1.0
    """Above 1, a search looks more closely at the small sizes."""
    least_running_cost: float = 0.0
    """An objective that counts an income makes this negative."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @property
    @abstractmethod
    def prices(self) -> tuple[float, float]:
        """Per kWh at the end of life, and per kW."""

    def most_price(self, cost: float) -> float:
        """A size with a higher price cannot cost less than this."""
        return cost - self.least_running_cost

    def floors(self, points: Points) -> Costs:
        """Under each design's costs, before any simulation."""
        return Costs.of(points.price, self.least_running_cost)

    def simulate(self, engine: Engine, points: Points) -> tuple[Scores, Costs]:
        """How the designs fare against the limits, and the best floors that the kernel gives."""
        return engine.scores(*points[:2]), self.floors(points)

    def costs(self, engine: Engine, points: Points) -> Costs:
        """In full, which may take far longer than `simulate`."""
        return self.floors(points)

    def score(self, costs: Costs) -> Floats:
        """What ranks designs in an evolution; lower is better. A floor must not score worse."""
        return costs.total

    def improve(self, grid: SizeGrid, design: Design) -> Design:
        """From the lowest-priced size that passes, one good enough to compare these settings by."""
        return design

    def refine(
        self, grid: SizeGrid, by_price: Finish, known: Design, budget_steps: float
    ) -> Finish:
        """From the lowest-priced size that passes, the best. `known` is another that passes."""
        return by_price

    def break_even(self) -> "Objective | None":
        """If a battery is bought for what it saves: the objective that finds its break-even."""
        return None
