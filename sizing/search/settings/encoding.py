"""Sizes and settings as points of a unit cube, and how each such design fares."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sim.arrays import Flags, Floats, Ints, as_floats
from sim.dispatch.engine import Engine
from sim.dispatch.lanes import GROUP
from sizing.kinds.controllers.base import ControllerKind, Settings
from sizing.kinds.dimension import Space
from sizing.search.objectives.base import Objective
from sizing.search.problem.problem import Problem
from sizing.search.settings.space import settings_at
from sizing.search.settings.trials import FAILED, Trial
from sizing.search.sizes.grid import TRIAL_MARGIN_SIZES, SizeGrid
from sizing.search.sizes.lattice import Design, Lattice, Points


@dataclass(frozen=True)
class Box:
    """A design's genes say how far along its range each size and setting lies."""

    problem: Problem
    objective: Objective
    lattice: Lattice
    kind: ControllerKind
    space: Space
    first: Ints
    count: Ints
    """Of the lattice's rows, and of its columns."""

    @classmethod
    def around(
        cls,
        trial: Trial,
        problem: Problem,
        objective: Objective,
        lattice: Lattice,
        kind: ControllerKind,
        space: Space,
    ) -> Self:
        """The sizes that could beat this trial."""
        energy, power = lattice.energy, lattice.power
        last = np.array([energy.count, power.count]) - 1
        if trial.passed:
            cost = trial.cost
            energy = energy.reaching(cost, lattice.per_kwh)
            dearest = (
                energy.affordable(cost, lattice.per_kwh),
                power.affordable(cost, lattice.per_kw),
            )
            last = np.minimum(dearest, [energy.count - 1, power.count - 1])
        first = np.minimum(
            [0, int(power.first_from(problem.system.min_feasible_inverter_kw))], last
        )
        return cls(
            problem,
            objective,
            replace(lattice, energy=energy),
            kind,
            space,
            first,
            last - first + 1,
        )

    def genes_of(self, trial: Trial) -> Floats:
        at = self.lattice.indices(*trial.design[:2])
        settings = (self.space[name].share_of(trial.settings[name]) for name in self.space)
        return as_floats([*(at - self.first + 0.5) / self.count, *settings]).clip(0, 1)

    def points(self, genes: Floats) -> Points:
        steps = np.minimum(genes[:, :2] * self.count, self.count - 1).astype(np.int64)
        return self.lattice.snap_to_c_rate(*(self.first + steps).T)

    def judge(self, genes: Floats, bars: Floats, record: float) -> tuple[Floats, Trial]:
        """Each design's `Trial.score`, and the best design. `record` is the best score so far.

        A design that is sure to score above its bar may get an infinite score.
        """
        points, values = self.points(genes), settings_at(self.space, genes[:, 2:].T)
        scores, floors = self.objective.simulate(self._engine(values), points)
        cost = floors.total
        allowed = self.lattice.allows(*points[:2])
        usage = np.where(allowed, np.maximum(scores.usage.max(axis=0), 1), np.inf)
        passed = allowed & scores.passed.all(axis=0)
        passed[passed] = self._fade_well(points.part(passed), values[:, passed])
        if self.problem.has_charges:  # nearly all pass, and pricing them is most of the work
            futile = passed & (cost > np.maximum(bars, cost[passed].min(initial=np.inf)))
            passed[futile], usage[futile] = False, np.inf
        priced = self.objective.costs(
            self._engine(values[:, passed]), points.part(passed), floors.part(passed)
        )
        cost[passed] = priced.total
        sham = np.flatnonzero(passed)[priced.passed_over]
        passed[sham], usage[sham] = False, np.inf
        # Counts of breaches often tie. Of two that fail alike, the larger is likelier to pass.
        nudge = 1 - 1e-9 * genes[:, :2].sum(axis=1)
        while True:
            score = np.where(passed, cost, FAILED * usage)
            best = int(np.lexsort((cost, score))[0])
            settings = dict(zip(self.space, values[:, best].tolist(), strict=True))
            design = points.design(best)._replace(cost=float(cost[best]))
            # Only a record is worth the whole margin.
            if not passed[best] or score[best] >= record or self._holds(design, settings):
                share = 1.0 if passed[best] else float(usage[best])
                trial = Trial(self.kind, settings, design, bool(passed[best]), share)
                return np.where(passed, score, score * nudge), trial
            passed[best] = False

    def _engine(self, values: Floats) -> Engine:
        return self.problem.engine(self.kind, dict(zip(self.space, values, strict=True)))

    def _fade_well(self, points: Points, values: Floats) -> Flags:
        """Whether each passes at its installed size, and at as many more as fill the lanes."""
        count = len(points.price)
        most = max(GROUP // max(count, 1), 1)
        sizes = [self.lattice.margin.sizes_kwh(size, most) for size in points.energy_kwh.tolist()]
        owner = np.repeat(np.arange(count), [len(own) for own in sizes])
        engine = self._engine(values[:, owner])
        passed = engine.passes(np.concatenate([[], *sizes]), points.power_kw[owner])
        return np.isin(np.arange(count), owner[~passed], invert=True)

    def _holds(self, design: Design, settings: Settings) -> bool:
        grid = SizeGrid(self.problem, self.lattice, self.kind, settings)
        return grid.holds(design.energy_kwh, design.power_kw, TRIAL_MARGIN_SIZES)
