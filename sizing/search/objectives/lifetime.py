"""The cost over the project's life: purchase, replacements, upkeep and lost energy."""

from functools import cached_property
from typing import ClassVar

import numpy as np

from sim.dispatch.engine import Engine
from sizing.search.objectives.base import Costs, Objective
from sizing.search.objectives.cost_model import CostModel, Lifetime
from sizing.search.objectives.refinement import SizeRefinement
from sizing.search.sizes.axis import MOST_AXIS_POINTS
from sizing.search.sizes.finish import Finish
from sizing.search.sizes.grid import SizeGrid
from sizing.search.sizes.lattice import Design, Points


class LifetimeCost(Objective):
    is_price = False
    refinement: ClassVar[type[SizeRefinement]] = SizeRefinement

    @cached_property
    def model(self) -> CostModel:
        return CostModel(self.problem)

    @property
    def prices(self) -> tuple[float, float]:
        return self.model.prices_without_cycling

    def costs(self, engine: Engine, points: Points, floors: Costs) -> Costs:
        lives = self.model.lifetimes(engine, points)
        return Costs.of(np.zeros(len(lives)), np.array([life.cost for life in lives]))._replace(
            passed_over=np.array([self.passes_over(life) for life in lives], dtype=bool)
        )

    def passes_over(self, life: Lifetime) -> bool:
        return False

    def improve(self, grid: SizeGrid, design: Design) -> Design:
        return self.refinement(self, grid, design).rough()

    def refine(
        self, grid: SizeGrid, by_price: Finish, known: Design, budget_steps: float
    ) -> Finish:
        sizes = self.refinement(self, grid, by_price.design)
        sizes.consider(known)
        sizes.close_in()
        failing_below = 0 if by_price.unchecked_below else by_price.design.cost
        exact = sizes.lattice.power.count <= MOST_AXIS_POINTS and sizes.exhaust(
            failing_below * (1 - 1e-9), budget_steps
        )
        return Finish(sizes.best, 0.0 if exact else sizes.best.cost, sizes.lattice)
