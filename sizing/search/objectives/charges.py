"""The least lifetime cost where limits carry charges, for one set of controller settings.

The answer may then lie anywhere among the sizes that pass, not just along their edge. The kernels
add the charges to each point's floor, so that only a few points need their wear worked out.
"""

import numpy as np

from sim.arrays import Ints
from sim.dispatch.engine import Engine, Scores
from sizing.search.objectives.base import Costs
from sizing.search.objectives.cost_model import Lifetime
from sizing.search.objectives.lifetime import LifetimeCost
from sizing.search.objectives.refinement import SizeRefinement, within
from sizing.search.sizes.grid import widest_gap
from sizing.search.sizes.lattice import Points

_MOST_POINTS = 32  # along each axis
_PRICED_AT_ONCE = 8
_STEPS_PER_SAMPLE = 2  # to run one design with its charges


class _RefinementWithCharges(SizeRefinement):
    def exhaust(self, failing_below: float, budget_steps: float) -> bool:
        band = self.lattice.between(failing_below, self.best.cost, self._least_kw)
        if band.size * _STEPS_PER_SAMPLE * self._problem.samples > budget_steps:
            return False
        rivals = self._passing(band.points())
        if len(rivals.price) * self._steps_to_price > budget_steps:
            return False
        self._price(rivals)
        return True

    def _survey(self, count: int) -> Ints:
        """A grid over all that could win, closer among the small sizes."""
        edge_cells = (
            super()._survey(count) if self._problem.system.has_maximum else np.ones(2, np.int64)
        )
        lattice, cost = self.lattice, self.best.cost
        energy, power = lattice.energy, lattice.power
        tops = energy.affordable(cost, lattice.per_kwh), power.affordable(cost, lattice.per_kw)
        shares = np.linspace(0, 1, min(count, _MOST_POINTS)) ** 2
        rows, columns = (within(shares * top, max(top - 1, 0)) for top in tops)
        self._price(self._passing(lattice.points(rows[:, None], columns)))
        at = lattice.indices(*self.best[:2])
        near = np.minimum(at, [rows[-1], columns[-1]])
        return np.maximum([widest_gap(rows, near[0]), widest_gap(columns, near[1])], edge_cells)

    def _passing(self, points: Points) -> Points:
        points = self._hopeful(points)
        scores, costs = self._objective.simulate(self._grid.engine, points)
        floors = costs.total
        hopeful = scores.passed.all(axis=0) & (floors < self.best.cost)
        return points._replace(price=floors).part(hopeful)

    def _price(self, points: Points) -> None:
        """From the lowest floor up, until the floors reach the best so far."""
        points = points.part(np.argsort(points.price, kind="stable"))
        for first in range(0, len(points.price), _PRICED_AT_ONCE):
            if first and points.price[first] >= self.best.cost:
                return
            super()._price(points.part(slice(first, first + _PRICED_AT_ONCE)))


class LifetimeCostWithCharges(LifetimeCost):
    refinement = _RefinementWithCharges

    def simulate(self, engine: Engine, points: Points) -> tuple[Scores, Costs]:
        scores = engine.scores(*points[:2], self.problem.year.times_a_year)
        charges = self.model.charges.of_sums(scores.charges) * self.model.annuity
        # Just under, as the kernels add the charges up in another order.
        return scores, Costs.of(points.price, charges * (1 - 1e-12))

    def passes_over(self, life: Lifetime) -> bool:
        return self.searches_schedule_correction and life.declaring_share >= 0.5

    @property
    def searches_schedule_correction(self) -> bool:
        problem = self.problem
        keys = (pair for kind in problem.controller_kinds for pair in kind.keys.items())
        free = any(
            key.moves_schedule
            and key.applies(problem.context)
            and problem.config.controller.setting(name) is None
            for name, key in keys
        )
        # Where the plant alone breaks a maximum, the cheapest way to keep it stands.
        return free and problem.most_correction > 0 and problem.system.passes_without_battery
