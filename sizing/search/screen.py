"""Search on stretches of a long record, and prove on the whole of it what they propose."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from sim.arrays import Floats
from sim.dispatch.stretches import Stretches
from sizing.search.lattice import Lattice
from sizing.search.narrowing import can_narrow, narrowed
from sizing.search.problem import Problem
from sizing.search.sizer import Sizer
from sizing.search.trials import Trial, try_settings

LONG_SAMPLES = 100_000
"""A shorter record is searched whole."""
_LEAST_STEPS = 12_000
_LEAST_SHARE = 0.005  # of the record
_REACHES = (0.03, 0.12)  # how far off a proposed size may be: for worst windows, and for sums
_AGREED = 0.003
_MOST_ADDED = 16  # failures that one proof adds to the screen


class Round(NamedTuple):
    proposed: Trial
    proved: Trial
    """The same settings, as the whole record sizes them."""

    def agrees(self, share: float) -> bool:
        return self.proved.within(share, self.proposed) and self.proposed.within(share, self.proved)


class Screen:
    """`problem` is the short record's. It changes as the screen learns, so threads share none."""

    def __init__(self, whole: Problem, stretches: Stretches) -> None:
        self._whole = whole
        self._use(stretches)

    @classmethod
    def of(cls, problem: Problem, scale_steps: int, share: float = 0.0) -> Self | None:
        """None for a short record, and where stretches cannot stand for the whole."""
        system, way = problem.system, problem.context.staircase
        samples = len(system.available_kw)
        if (
            samples < LONG_SAMPLES
            or problem.config.search.objective == "lifetime"
            or system.schedule
            or any(limit.by_period for limit in system.limits)
        ):
            return None
        # An allowance shortens the average that passes, but not the way across the span.
        across_steps = round(way.steps * way.span_kw / min(way.rise_kw, way.fall_kw))
        steps = max(_LEAST_STEPS, round(max(share, _LEAST_SHARE) * samples))
        stretches = Stretches.choose(system, max(scale_steps, across_steps), steps)
        return cls(problem, stretches) if stretches else None

    def rounds(
        self, lattice: Lattice, propose: Callable[[Problem], Trial], known: Sequence[Trial] = ()
    ) -> Iterator[Round]:
        """Propose, prove and learn, while the proposals promise to beat what is known."""
        known = list(known)
        while True:
            proposed = propose(self.problem)
            if any(trial.within(0, proposed) for trial in known):
                return
            trial, breaches = self._prove(lattice, proposed)
            yield (outcome := Round(proposed, trial))
            if outcome.agrees(_AGREED) or not proposed.passed:
                return
            known.append(trial)
            self._learn(proposed, trial, breaches)

    def proved(self, lattice: Lattice, proposed: Trial) -> Trial:
        return self._prove(lattice, proposed)[0]

    def _prove(self, lattice: Lattice, proposed: Trial) -> tuple[Trial, list[Floats]]:
        whole, kind, settings = self._whole, proposed.kind, proposed.settings
        sizer = Sizer(whole, lattice.reaching(2 * proposed.design.objective), kind, settings)
        near = proposed.passed and can_narrow(whole, lattice)
        if near and (
            design := narrowed(sizer, proposed.design, _REACHES[whole.system.has_cumulative_limit])
        ):
            return replace(proposed, design=design), sizer.breaches
        return try_settings(whole, lattice, kind, settings), sizer.breaches

    def _learn(self, proposed: Trial, trial: Trial, breaches: list[Floats]) -> None:
        """Add where the proposal and larger designs broke, and weigh the sums anew."""
        system = self._whole.system
        if breaches and not all(limit.is_cumulative for limit in system.limits):
            *sizes, steps = np.hstack(breaches)
            missed = (proposed.design[:2] <= np.array(sizes).T).all(axis=1)
            latest_first = np.unique(steps[missed].astype(np.int64))[::-1]
            self._use(self._stretches.including(latest_first[:_MOST_ADDED]))
        if system.has_cumulative_limit and trial.passed:
            self._use(replace(self._stretches, budgets=self._budgets(trial)))

    def _budgets(self, trial: Trial) -> tuple[float, ...]:
        """Those under which this design has as much to spare as on the whole record."""
        whole, here = (
            problem.engine(trial.kind, trial.settings).scores(*trial.design[:2])
            for problem in (self._whole, self.problem)
        )
        pairs = zip(whole.budget, whole.score[:, 0], here.score[:, 0], strict=True)
        return tuple(
            budget * own / score if score and own else before
            for (budget, score, own), before in zip(pairs, self._stretches.budgets, strict=True)
        )

    def _use(self, stretches: Stretches) -> None:
        self._stretches = stretches
        self.problem = self._whole.with_system(stretches.system())
