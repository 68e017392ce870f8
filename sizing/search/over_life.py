"""The least lifetime cost for one set of controller settings.

The lattice's prices are those of a battery that never cycles, so they are a floor under each
point's lifetime cost. Any point whose floor is under the best so far may win, be it a larger
battery that wears more slowly, with a smaller inverter, or the reverse.
"""

from collections.abc import Iterable

import numpy as np

from sim.arrays import Ints
from sim.dispatch.lanes import GROUP
from sizing.search.lattice import Design, Lattice, Points
from sizing.search.lifetime import priced_for_life
from sizing.search.sizer import KEPT, Sizer, widest_gap

_ROUGH, _FINE = 12, 96  # points along each axis
_LADDER = (0.5, 5)  # times the battery at hand
_PARTS = 4  # that each nested grid cuts a cell into
# What it takes to price one design, in simulated steps: for each sample, and once.
_STEPS_PER_SAMPLE, _STEPS_PER_PRICE = 10, 75_000
_AT_ONCE = 8 * GROUP


class LifeSearch:
    """Starts from a design that holds, and keeps the best that does."""

    def __init__(self, sizer: Sizer, start: Design) -> None:
        self._sizer, self._problem = sizer, sizer.problem
        self._tried = {start[:2]}
        self._priced = priced_for_life(sizer.problem, sizer.engine, Points(*np.array([start]).T))
        self.best = self._priced[0]
        self.lattice: Lattice = sizer.lattice.reaching(self.best.objective)
        self._least_kw = sizer.problem.system.min_feasible_inverter_kw

    def consider(self, design: Design) -> None:
        """One that passes, found by other means."""
        self._price(Points(*np.array([design]).T))

    def rough(self) -> Design:
        """Enough to tell one trial from another."""
        self._survey(_ROUGH)
        return self.best

    def refined(self) -> Design:
        """Then nested grids around the best few, down to the lattice itself."""
        cells = self._survey(_FINE)
        while True:
            before = self.best
            leaders = [self.best, *sorted(self._priced, key=lambda d: d.objective)[:KEPT]]
            cells = -(-cells // _PARTS)
            offsets = [cell * np.arange(-_PARTS, _PARTS + 1) for cell in cells]
            self._price(self._passing(self.lattice.about(leaders, offsets)))
            if cells.max() == 1 and self.best == before:
                return self.best

    def exhaust(self, failing_below: float, budget_steps: float) -> bool:
        """Price every point that could still win, if that fits the budget, and say if it did."""
        band = self.lattice.between(failing_below, self.best.objective, self._least_kw)
        if band.size * self._steps_to_price > budget_steps:
            return False
        points = band.points()
        for first in range(0, len(points.cost), _AT_ONCE):
            self._price(self._passing(points.part(slice(first, first + _AT_ONCE))))
        return True

    @property
    def _steps_to_price(self) -> float:
        return _STEPS_PER_SAMPLE * len(self._problem.system.available_kw) + _STEPS_PER_PRICE

    def _survey(self, count: int) -> Ints:
        """Price each battery with the least inverter that passes. Returns the grid's cell."""
        lattice, best = self.lattice, self.best
        energy, power = lattice.energy, lattice.power
        top_row = max(energy.affordable(best.objective, lattice.per_kwh), 1) - 1
        top_column = max(power.affordable(best.objective, lattice.per_kw), 1) - 1
        # Curtailment can make the best so far dear, and then far larger sizes may pay.
        ladder = energy.first_from(best.energy_kwh * np.geomspace(*_LADDER, count))
        rows = within([*ladder, *np.geomspace(1, top_row + 1, count // 2) - 1], top_row)
        span_kw = self._problem.context.staircase.span_kw
        near = power.first_from(best.power_kw * np.linspace(0.8, 1, count // 2))
        far = power.first_from(np.linspace(self._least_kw, max(span_kw, best.power_kw), count // 2))
        columns = within([*near, *far], top_column)
        points = self._passing(lattice.points(rows[:, None], columns))
        _, least = np.unique(points.energy_kwh, return_index=True)
        if self._problem.system.battery.curtailment:  # which a larger inverter may spare
            least = np.union1d(least, np.linspace(0, len(points.cost) - 1, 2 * len(least)).round())
        self._price(points.part(least.astype(np.int64)))
        at = lattice.indices(*self.best[:2])
        return np.array([widest_gap(rows, at[0]), widest_gap(columns, at[1])]).clip(1)

    def _passing(self, points: Points) -> Points:
        """Of those that could win, each with a floor under its lifetime cost."""
        points = self._hopeful(points)
        return points.part(self._sizer.engine.passes(*points[:2]))

    def _hopeful(self, points: Points) -> Points:
        sizes = zip(points.energy_kwh.tolist(), points.power_kw.tolist(), strict=True)
        new = np.array([size not in self._tried for size in sizes], dtype=bool)
        hopeful = (points.cost < self.best.objective) & (points.power_kw >= self._least_kw)
        return points.part(new & hopeful)

    def _price(self, points: Points) -> None:
        rivals = priced_for_life(self._problem, self._sizer.engine, points)
        self._tried.update(rival[:2] for rival in rivals)
        for rival in sorted(rivals, key=lambda rival: rival.objective):
            if rival.objective < self.best.objective:
                if not self._sizer.holds(rival.energy_kwh, rival.power_kw):
                    continue
                self.best = rival
            self._priced.append(rival)


def within(indices: Iterable[float], top: int) -> Ints:
    return np.unique(np.rint(list(indices)).astype(np.int64).clip(0, top))
