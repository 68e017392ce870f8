"""The screen: search on telling stretches of a long record, and verify on the whole of it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from sim.arrays import Floats
from sim.dispatch.stretches import Stretches
from sizing.search.context import SearchContext
from sizing.search.problem.problem import Problem
from sizing.search.settings.trials import Trial, try_settings
from sizing.search.sizes.local import size_near
from sizing.search.strategy.plan import EffortPlan

# How far off a proposed size may be: under limits on the worst window, and under cumulative ones.
_REACHES = (0.03, 0.12)
_AGREED = 0.003
_MOST_ADDED = 16  # failures that one round adds to the screen


class Round(NamedTuple):
    proposed: Trial
    """The best on the screen."""
    verified: Trial
    """The same settings, as the whole record sizes them."""

    def agrees(self, share: float) -> bool:
        proposed, verified = self
        return verified.within(share, proposed) and proposed.within(share, verified)


class Screen:
    """`problem` is the short record's. It changes as the screen learns, so threads share none."""

    def __init__(self, whole: Problem, stretches: Stretches) -> None:
        self._whole = whole
        self._use(stretches)

    @classmethod
    def of(
        cls, plan: EffortPlan, scale_steps: int, estimates_cumulative: bool = False
    ) -> Self | None:
        """None where the plan has no screen, or one would save little."""
        if not plan.screens:
            return None
        problem, stairs = plan.problem, plan.problem.context.staircase
        # An allowance shortens the average that passes, but not the way across the span.
        across_steps = round(stairs.steps * stairs.span_kw / min(stairs.rise_kw, stairs.fall_kw))
        scale_steps, steps = max(scale_steps, across_steps), plan.screen_steps(estimates_cumulative)
        stretches = Stretches.choose(problem.system, scale_steps, steps)
        return cls(problem, stretches) if stretches else None

    def rounds(
        self,
        search: SearchContext,
        propose: Callable[[SearchContext], Trial],
        known: Sequence[Trial] = (),
    ) -> Iterator[Round]:
        """Propose, verify and learn, while the proposals promise to beat what is known."""
        known = list(known)
        while True:
            proposed = propose(search.on(self.problem))
            if any(trial.within(0, proposed) for trial in known):
                return
            trial, breaches = verify(search, proposed)
            yield (outcome := Round(proposed, trial))
            if outcome.agrees(_AGREED) or not proposed.passed:
                return
            known.append(trial)
            self._learn(proposed, trial, breaches)

    def _learn(self, proposed: Trial, trial: Trial, breaches: list[Floats]) -> None:
        """Add the stretches where the proposal or a larger design broke; rescale the budgets."""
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


def verify(search: SearchContext, proposed: Trial) -> tuple[Trial, list[Floats]]:
    """Size a screen's proposal on the whole record. Also gives the `breaches` met on the way."""
    grid = search.reaching(2 * proposed.design.cost).grid(proposed.kind, proposed.settings)
    reach = _REACHES[search.problem.system.has_cumulative_limit]
    locally = proposed.passed and EffortPlan.of(search).sizes_locally
    if locally and (design := size_near(grid, proposed.design, reach)):
        return replace(proposed, design=design), grid.breaches
    return try_settings(search, proposed.kind, proposed.settings), grid.breaches
