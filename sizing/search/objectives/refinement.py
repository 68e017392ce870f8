"""The size of least lifetime cost, for one controller with fixed settings.

The lattice's prices are those of a battery that never cycles, so they are a floor under each
point's lifetime cost. Any point whose floor is under the best so far may win, be it a larger
battery that wears more slowly, with a smaller inverter, or the reverse.
"""

from collections.abc import Iterable

import numpy as np

from sim.arrays import Ints
from sim.dispatch.lanes import GROUP
from sizing.search.objectives.base import Objective
from sizing.search.sizes.grid import KEPT, SizeGrid, widest_gap
from sizing.search.sizes.lattice import Design, Lattice, Points

_ROUGH, _FINE = 12, 96  # points along each axis
_LADDER = (0.5, 5)  # times the battery at hand
_PARTS = 4  # that each nested grid cuts a cell into
# What it takes to price one design, in simulated steps: for each sample, and once.
_STEPS_PER_SAMPLE, _STEPS_PER_PRICE = 10, 75_000
_STEPS_WITH_CHARGES = 2  # for each sample, to run one design with its charges
_MOST_POINTS = 32  # along each axis, with charges
_AT_ONCE, _PRICED_AT_ONCE = 8 * GROUP, 16


class SizeRefinement:
    """Starts from a design that holds its margin, and keeps the cheapest that does."""

    def __init__(self, objective: Objective, grid: SizeGrid, start: Design) -> None:
        self._objective, self._grid, self._problem = objective, grid, grid.problem
        self._tried, self._least_rejected = {start[:2]}, np.inf
        self._costed = self._with_costs(Points.of(start, grid.lattice))
        self.best = self._costed[0]
        self.lattice: Lattice = grid.lattice.reaching(self._most_price)
        self._least_kw = grid.problem.system.min_feasible_inverter_kw

    def consider(self, design: Design) -> None:
        """One that passes, found by other means."""
        self._cost_in_full(Points.of(design, self.lattice))

    @property
    def rejected_cheaper(self) -> bool:
        return bool(self._least_rejected < self.best.cost * (1 - 1e-9))

    def rough(self) -> Design:
        """Enough to tell one trial from another."""
        self._survey(_ROUGH)
        return self.best

    def close_in(self) -> None:
        """A survey, then nested grids around the best few, down to the lattice itself."""
        cells = self._survey(_FINE)
        while True:
            before = self.best
            leaders = [self.best, *sorted(self._costed, key=lambda d: d.cost)[:KEPT]]
            cells = -(-cells // _PARTS)
            offsets = [cell * np.arange(-_PARTS, _PARTS + 1) for cell in cells]
            self._cost_in_full(self._passing(self.lattice.about(leaders, offsets)))
            if cells.max() == 1 and self.best == before:
                return

    def exhaust(self, failing_below: float, budget_steps: float) -> bool:
        """Price every point that could still win, if that fits the budget, and say if it did."""
        band = self.lattice.between(failing_below, self._most_price, self._least_kw)
        if band.size * self._steps_to_price > budget_steps:
            return False
        points = band.points()
        for first in range(0, len(points.price), _AT_ONCE):
            self._cost_in_full(self._passing(points.part(slice(first, first + _AT_ONCE))))
        return True

    @property
    def _steps_to_price(self) -> float:
        return _STEPS_PER_SAMPLE * self._problem.samples + _STEPS_PER_PRICE

    def _survey(self, count: int) -> Ints:
        """Price each battery with the least inverter that passes. Returns the grid's cell."""
        lattice, best = self.lattice, self.best
        energy, power = lattice.energy, lattice.power
        top_row = max(energy.affordable(self._most_price, lattice.per_kwh), 1) - 1
        top_column = max(power.affordable(self._most_price, lattice.per_kw), 1) - 1
        # Curtailment can make the best so far dear, and then far larger sizes may pay.
        ladder = energy.first_from(best.energy_kwh * np.geomspace(*_LADDER, count))
        rows = _indices_up_to([*ladder, *np.geomspace(1, top_row + 1, count // 2) - 1], top_row)
        span_kw = self._problem.context.staircase.span_kw
        near = power.first_from(best.power_kw * np.linspace(0.8, 1, count // 2))
        far = power.first_from(np.linspace(self._least_kw, max(span_kw, best.power_kw), count // 2))
        columns = _indices_up_to([*near, *far], top_column)
        points = self._passing(lattice.points(rows[:, None], columns))
        _, least = np.unique(points.energy_kwh, return_index=True)
        if self._problem.system.battery.curtailment:  # which a larger inverter may spare
            least = np.union1d(least, np.linspace(0, len(points.price) - 1, 2 * len(least)).round())
        self._cost_in_full(points.part(least.astype(np.int64)))
        at = lattice.indices(*self.best[:2])
        return np.array([widest_gap(rows, at[0]), widest_gap(columns, at[1])]).clip(1)

    def _passing(self, points: Points) -> Points:
        """Of those that could win."""
        points = self._could_win(points)
        return points.part(self._grid.engine.passes(*points[:2]))

    def _could_win(self, points: Points) -> Points:
        sizes = zip(points.energy_kwh.tolist(), points.power_kw.tolist(), strict=True)
        new = np.array([size not in self._tried for size in sizes], dtype=bool)
        could_win = (points.price < self._most_price) & (points.power_kw >= self._least_kw)
        return points.part(new & could_win)

    def _cost_in_full(self, points: Points) -> None:
        rivals = self._with_costs(points)
        self._tried.update(rival[:2] for rival in rivals)
        for rival in sorted(rivals, key=lambda rival: rival.cost):
            if rival.cost < self.best.cost:
                if not self._grid.holds(rival.energy_kwh, rival.power_kw):
                    continue
                self.best = rival
            self._costed.append(rival)

    @property
    def _most_price(self) -> float:
        return self._objective.most_price(self.best.cost)

    def _with_costs(self, points: Points) -> list[Design]:
        costs = self._objective.costs(self._grid.engine, points)
        rejected = (costs.total - costs.penalty)[costs.penalty > 0]
        self._least_rejected = rejected.min(initial=self._least_rejected)
        totals = enumerate(costs.total.tolist())
        return [points.design(at)._replace(cost=cost) for at, cost in totals]


class SizeRefinementWithCharges(SizeRefinement):
    """With charges the best may lie anywhere among the sizes that pass, not just on their edge.

    The kernel adds the charges to each point's floor, so that few need their wear worked out.
    """

    def exhaust(self, failing_below: float, budget_steps: float) -> bool:
        band = self.lattice.between(failing_below, self._most_price, self._least_kw)
        if band.size * _STEPS_WITH_CHARGES * self._problem.samples > budget_steps:
            return False
        rivals = self._passing(band.points())
        if len(rivals.price) * self._steps_to_price > budget_steps:
            return False
        self._cost_in_full(rivals)
        return True

    def _survey(self, count: int) -> Ints:
        """A grid over all that could win, closer among the small sizes."""
        edge_cells = (
            super()._survey(count) if self._problem.system.has_maximum else np.ones(2, np.int64)
        )
        lattice, most = self.lattice, self._most_price
        energy, power = lattice.energy, lattice.power
        tops = energy.affordable(most, lattice.per_kwh), power.affordable(most, lattice.per_kw)
        shares = np.linspace(0, 1, min(count, _MOST_POINTS)) ** 2
        rows, columns = (_indices_up_to(shares * top, max(top - 1, 0)) for top in tops)
        self._cost_in_full(self._passing(lattice.points(rows[:, None], columns)))
        at = lattice.indices(*self.best[:2])
        near = np.minimum(at, [rows[-1], columns[-1]])
        return np.maximum([widest_gap(rows, near[0]), widest_gap(columns, near[1])], edge_cells)

    def _passing(self, points: Points) -> Points:
        """Each with the floor under its whole cost in the place of its price."""
        points = self._could_win(points)
        scores, costs = self._objective.simulate(self._grid.engine, points)
        floors = costs.total
        could_win = scores.passed.all(axis=0) & (floors < self.best.cost)
        return points._replace(price=floors).part(could_win)

    def _cost_in_full(self, points: Points) -> None:
        """From the lowest floor up, until the floors reach the best so far."""
        points = points.part(np.argsort(points.price, kind="stable"))
        for first in range(0, len(points.price), _PRICED_AT_ONCE):
            if first and points.price[first] >= self.best.cost:
                return
            super()._cost_in_full(points.part(slice(first, first + _PRICED_AT_ONCE)))


def _indices_up_to(indices: Iterable[float], top: int) -> Ints:
    return np.unique(np.rint(list(indices)).astype(np.int64).clip(0, top))
