"""The least lifetime cost where limits carry charges, for one set of controller settings.

The answer may then lie anywhere among the sizes that pass, not just along their edge. The kernels
add the charges to each point's floor, so that only a few points need their wear worked out.
"""

import numpy as np

from sim.arrays import Ints
from sizing.search.lattice import Design, Points
from sizing.search.lifetime import scored
from sizing.search.over_life import LifeSearch, within
from sizing.search.sizer import Sizer, widest_gap

_MOST_POINTS = 32  # along each axis
_PRICED_AT_ONCE = 8
_STEPS_PER_SAMPLE = 2  # to run one design with its charges


def life_search(sizer: Sizer, start: Design) -> LifeSearch:
    return (ChargeSearch if sizer.problem.charged else LifeSearch)(sizer, start)


class ChargeSearch(LifeSearch):
    def exhaust(self, failing_below: float, budget_steps: float) -> bool:
        band = self.lattice.between(failing_below, self.best.objective, self._least_kw)
        if band.size * _STEPS_PER_SAMPLE * len(self._problem.system.available_kw) > budget_steps:
            return False
        rivals = self._passing(band.points())
        if len(rivals.cost) * self._steps_to_price > budget_steps:
            return False
        self._price(rivals)
        return True

    def _survey(self, count: int) -> Ints:
        """A grid over all that could win, closer among the small sizes."""
        edge_cells = (
            super()._survey(count) if self._problem.system.has_maximum else np.ones(2, np.int64)
        )
        lattice, cost = self.lattice, self.best.objective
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
        scores, floors = scored(self._problem, self._sizer.engine, points)
        hopeful = scores.passed.all(axis=0) & (floors < self.best.objective)
        return points._replace(cost=floors).part(hopeful)

    def _price(self, points: Points) -> None:
        """From the lowest floor up, until the floors reach the best so far."""
        points = points.part(np.argsort(points.cost, kind="stable"))
        for first in range(0, len(points.cost), _PRICED_AT_ONCE):
            if first and points.cost[first] >= self.best.objective:
                return
            super()._price(points.part(slice(first, first + _PRICED_AT_ONCE)))
