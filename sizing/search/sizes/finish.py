"""The exact finish: rule out every lattice point with a lower price than the grid's answer.

The points are taken in shells, which are narrow bands of price, from the answer's downwards.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sim.arrays import Floats, Ints
from sim.dispatch.lanes import GROUP
from sizing.search.problem.problem import Problem
from sizing.search.sizes.axis import MOST_AXIS_POINTS
from sizing.search.sizes.grid import SizeGrid
from sizing.search.sizes.lattice import Design, Lattice, Points, expand
from sizing.search.workers import Workers

_STEPS_PER_COLUMN = 200  # about what it costs to list one inverter size's part of a shell
_MOST_CELLS = 20_000_000
_SHELL_CELLS = 4096
_LONGEST_RUN = 256  # bounds the points that one shell can list
_LAG = 8


@dataclass(frozen=True)
class Finish:
    design: Design
    unchecked_below: float
    """Points cheaper than this were not tried; zero if none is left."""
    lattice: Lattice
    """As far as it was extended."""
    rejected_cheaper: bool = False
    """Whether the objective did not accept a cheaper point that passes."""


class FinishBudget(NamedTuple):
    """Work is counted in simulated steps, not seconds, so the answer is the same everywhere."""

    steps: float
    first_designs: float
    """A finish whose first shell holds more designs is not begun."""


def exact_finish(
    grid: SizeGrid, design: Design, budget: FinishBudget, report: Callable[[Design, int, int], None]
) -> Finish:
    """Work down from `design`'s price, as rivals most likely lie just below it."""
    problem, lattice = grid.problem, grid.lattice
    cells = _Cells(problem, lattice, design.cost)
    # The first shell holds a run of every column.
    if not cells.enumerable or min(cells.columns, cells.count) > budget.first_designs:
        report(design, 1, 1)
        return Finish(design, design.cost, lattice)
    # Shells that are under way when the budget runs out must not add much to it.
    records = budget.steps / problem.samples
    shell_cells = int(np.clip(records / _LAG, GROUP, _SHELL_CELLS))
    edges = np.linspace(design.cost, 0, cells.count // shell_cells + 2)
    best, work, done = design, 0, 0

    def shells() -> Iterator[tuple[float, float, float]]:
        for index in range(len(edges) - 1):
            if work > budget.steps or index * shell_cells > _MOST_CELLS:
                return
            yield edges[index + 1], edges[index] if index else math.inf, best.cost

    def search(shell: tuple[float, float, float]) -> tuple[list[Design], int]:
        own = SizeGrid(problem, lattice, grid.kind, grid.settings)
        return own.cheapest(cells.survivors(own, *shell)), own.engine.work

    def accept(answer: tuple[list[Design], int]) -> None:
        nonlocal best, work, done
        best = min([best, *answer[0]], key=lambda rival: rival.cost)
        work, done = work + answer[1] + cells.columns * _STEPS_PER_COLUMN, done + 1
        share = max(done / (len(edges) - 1), work / max(budget.steps, 1))
        report(best, min(int(100 * share), 99), 100)

    Workers.of(problem).pipeline(shells(), search, accept, _LAG)
    report(best, 100, 100)
    left = done == 0 or edges[done] > cells.least
    return Finish(best, min(float(edges[done]), best.cost) if left else 0.0, lattice)


class _Cells:
    """The lattice under a price, in runs of battery sizes that one failure rules out together.

    A run's last size lies within the margin of all the others, so if it fails, they all do. A
    run belongs to the shell of that size, so the shells that are done leave nothing above them.
    """

    def __init__(self, problem: Problem, lattice: Lattice, below: float) -> None:
        self._lattice = lattice
        self._rows = lattice.energy.affordable(below, lattice.per_kwh)
        self._first_column = int(lattice.power.first_from(problem.system.min_feasible_inverter_kw))
        self.columns = lattice.power.affordable(below, lattice.per_kw) - self._first_column
        self.enumerable = max(self._rows, self.columns) <= MOST_AXIS_POINTS
        self._below = below

    @cached_property
    def _starts(self) -> Ints:
        """Each run's first row, and then the end of the last."""
        lattice, energy = self._lattice, self._lattice.energy
        on_margin_steps = not energy.listed and energy.step == lattice.margin.step_kwh
        if not lattice.margin.share or not on_margin_steps:
            return np.arange(self._rows + 1)
        starts = [0]
        while starts[-1] < self._rows:
            beyond = energy.first_from(lattice.margin.install_kwh(float(energy.at(starts[-1]))))
            starts.append(
                min(max(int(beyond), starts[-1] + 1), starts[-1] + _LONGEST_RUN, self._rows)
            )
        return np.array(starts)

    @cached_property
    def _first_price(self) -> Floats:
        return self._lattice.per_kwh * self._lattice.energy.at(self._starts[:-1])

    @cached_property
    def _last_price(self) -> Floats:
        return self._lattice.per_kwh * self._lattice.energy.at(self._starts[1:] - 1)

    @cached_property
    def _column_price(self) -> Floats:
        columns = self._first_column + np.arange(self.columns)
        return self._lattice.per_kw * self._lattice.power.at(columns)

    @property
    def least(self) -> float:
        return float(self._last_price.min(initial=np.inf) + self._column_price.min(initial=np.inf))

    @property
    def count(self) -> int:
        return int(self._runs_under(self._first_price, self._below).sum())

    def survivors(self, grid: SizeGrid, low: float, high: float, best: float) -> Points:
        """The points under `best`, of the runs that end in this shell and are not ruled out."""
        lattice = self._lattice
        ends = self._runs_under(self._last_price, high), self._runs_under(self._first_price, best)
        column, run = expand(self._runs_under(self._last_price, low), np.minimum(*ends))
        column += self._first_column
        first, end = self._starts[run], self._starts[run + 1]
        least, beyond = lattice.rows_allowed(lattice.power.at(column))
        first, end = np.maximum(first, least), np.minimum(end, beyond)
        # A run of one size needs no probe: its test comes next anyway.
        alive, long = np.ones(len(run), dtype=bool), end - first > 1
        probes = lattice.energy.at(end[long] - 1), lattice.power.at(column[long])
        alive[long] = grid.engine.passes(*probes)
        cell, row = expand(first[alive], end[alive])
        points = lattice.points(row, column[alive][cell])
        return points.part(points.price < best * (1 - 1e-12))

    def _runs_under(self, run_price: Floats, price: float) -> Ints:
        """For each column, how many runs leave it below this price."""
        return np.searchsorted(run_price, price - self._column_price)
