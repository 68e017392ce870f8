"""Sizes and settings as points of a unit cube, and how each such design fares."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sim.arrays import Flags, Floats, Ints, as_floats
from sim.dispatch.engine import Engine
from sim.dispatch.lanes import GROUP
from sizing.kinds.controllers.base import ControllerKind, Settings
from sizing.kinds.dimension import Space
from sizing.search.lattice import Design, Lattice, Points
from sizing.search.lifetime import lives, scored
from sizing.search.payback import bends_freely, mostly_declaring
from sizing.search.problem import Problem
from sizing.search.sizer import TRIAL_FADE_SIZES, Sizer
from sizing.search.space import settings_at
from sizing.search.trials import FAILED, Trial


@dataclass(frozen=True)
class Box:
    """A design's genes say how far along its range each size and setting lies."""

    problem: Problem
    lattice: Lattice
    kind: ControllerKind
    space: Space
    first: Ints
    count: Ints
    """Of the lattice's rows, and of its columns."""

    @classmethod
    def around(
        cls, trial: Trial, problem: Problem, lattice: Lattice, kind: ControllerKind, space: Space
    ) -> Self:
        """The sizes that could beat this trial."""
        energy, power = lattice.energy, lattice.power
        last = np.array([energy.count, power.count]) - 1
        if trial.passed:
            cost = trial.design.objective
            energy = energy.reaching(cost, lattice.per_kwh)
            dearest = (
                energy.affordable(cost, lattice.per_kwh),
                power.affordable(cost, lattice.per_kw),
            )
            last = np.minimum(dearest, [energy.count - 1, power.count - 1])
        first = np.minimum(
            [0, int(power.first_from(problem.system.min_feasible_inverter_kw))], last
        )
        return cls(problem, replace(lattice, energy=energy), kind, space, first, last - first + 1)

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
        scores, cost = scored(self.problem, self._engine(values), points)
        allowed = self.lattice.allows(*points[:2])
        usage = np.where(allowed, np.maximum(scores.usage.max(axis=0), 1), np.inf)
        passed = allowed & scores.passed.all(axis=0)
        passed[passed] = self._fade_well(points.part(passed), values[:, passed])
        if self.problem.charged:  # nearly all pass, and pricing them is most of the work
            futile = passed & (cost > np.maximum(bars, cost[passed].min(initial=np.inf)))
            passed[futile], usage[futile] = False, np.inf
        if self.problem.config.search.objective == "lifetime":
            engine = self._engine(values[:, passed])
            priced = lives(self.problem, engine, points.part(passed))
            cost[passed] = [life.cost for life in priced]
            if bends_freely(self.problem, self.kind):
                sham = np.flatnonzero(passed)[np.array([*map(mostly_declaring, priced)], bool)]
                passed[sham], usage[sham] = False, np.inf
        # Counts of breaches often tie. Of two that fail alike, the larger is likelier to pass.
        nudge = 1 - 1e-9 * genes[:, :2].sum(axis=1)
        while True:
            score = np.where(passed, cost, FAILED * usage)
            best = int(np.lexsort((cost, score))[0])
            settings = dict(zip(self.space, values[:, best].tolist(), strict=True))
            design = points.design(best)._replace(objective=float(cost[best]))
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
        count = len(points.cost)
        most = max(GROUP // max(count, 1), 1)
        sizes = [self.lattice.fade.sizes_kwh(size, most) for size in points.energy_kwh.tolist()]
        owner = np.repeat(np.arange(count), [len(own) for own in sizes])
        engine = self._engine(values[:, owner])
        passed = engine.passes(np.concatenate([[], *sizes]), points.power_kw[owner])
        return np.isin(np.arange(count), owner[~passed], invert=True)

    def _holds(self, design: Design, settings: Settings) -> bool:
        sizer = Sizer(self.problem, self.lattice, self.kind, settings)
        return sizer.holds(design.energy_kwh, design.power_kw, TRIAL_FADE_SIZES)
