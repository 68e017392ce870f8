"""The contest among the kinds of controller: each gets the trials that the effort plan allows."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from sizing.kinds.controllers.base import ControllerKind
from sizing.kinds.dimension import Space
from sizing.search.context import SearchContext
from sizing.search.reporter import Reporter
from sizing.search.settings.evolution import Effort, evolve
from sizing.search.settings.samplers import listed_settings, run_trials
from sizing.search.settings.space import first_guess, space_for
from sizing.search.settings.trials import Trial, best_of, try_settings
from sizing.search.strategy.plan import SCREEN_ROUNDS, EffortPlan, Stages
from sizing.search.strategy.screen import Screen
from sizing.search.strategy.short import coordinate_descent
from sizing.search.workers import Workers

_SCOUT_STRIDES = (0.25, 0.35)
# A scout this close to the lead (the best so far) earns its kind a full search. Optuna's kinds must
# come closer, since each of their trials runs a whole grid.
_IN_THE_RUNNING = {"optuna": 0.02, "evolution": 0.05}
# A scout's rounds end once the whole record agrees this well: in the running, and behind.
_SCOUTS_AGREE = (0.01, 0.05)


@dataclass(frozen=True, eq=False)
class KindTrials:
    """One kind's trials, all of them on the whole record."""

    space: Space
    trials: list[Trial]
    scouted_only: bool = False

    @property
    def best(self) -> Trial:
        return best_of(self.trials)


@dataclass(frozen=True)
class _Opening:
    """One kind's search, as far as its scout and the screen have taken it."""

    kind: ControllerKind
    space: Space
    trials: Sequence[Trial]
    scouted: bool
    stages: Stages | None = None
    screen_trials: Sequence[Trial] = ()
    """Those of the last round, which hold only on the screen."""


class Contest:
    def __init__(
        self, search: SearchContext, reporter: Reporter, known: Sequence[Trial] = ()
    ) -> None:
        """`known` are good designs to start from."""
        self._known = known
        self._search, self._plan, self._reporter = search, EffortPlan.of(search), reporter

    def among(self, kinds: Sequence[ControllerKind]) -> list[KindTrials]:
        """Each kind's trials, in the order given. The favourite is searched first."""
        ordered = sorted(kinds, key=lambda kind: not kind.favourite)
        favourite, *rivals = ((kind, space_for(self._search, kind)) for kind in ordered)
        first = self._open(*favourite, [])
        done, opened = list[KindTrials](), list[_Opening]()
        tasks = [lambda: done.append(self._complete(first, []))]
        # Scouts and screens keep little more than one core busy, so they run beside its trials.
        if _any_passed(first.trials):
            lead = best_of(first.trials)
            tasks.append(lambda: opened.extend(self._open(*rival, [lead]) for rival in rivals))
        Workers.of(self._search.problem).each(tasks)
        for at, rival in enumerate(rivals):
            leads = [own.best for own in done]
            done.append(self._complete(opened[at] if opened else self._open(*rival, leads), leads))
        return [done[ordered.index(kind)] for kind in kinds]

    @cached_property
    def _screen(self) -> Screen | None:
        """What one kind's failures teach it serves the next."""
        return Screen.of(self._plan, self._search.scale_steps, estimates_cumulative=True)

    def _open(self, kind: ControllerKind, space: Space, leads: Sequence[Trial]) -> _Opening:
        """`leads` are the best trials of the earlier kinds, which may get better yet."""
        scout = list[Trial]()
        if self._plan.scouts and _any_passed(leads):
            scout = self._scout(kind, space, lambda trial: _is_behind(trial, leads))
            if _is_behind(best_of(scout), leads):
                return _Opening(kind, space, scout, scouted=True)
        wanted = self._plan.wants_screen(kind) and not listed_settings(self._search.problem, space)
        screen = self._screen if wanted else None
        stages = self._plan.stages(kind, scouted=bool(scout), screened=bool(screen))
        if not (screen and stages):
            return _Opening(kind, space, scout, bool(scout), stages)
        rounds = list[list[Trial]]()

        def propose(part: SearchContext) -> Trial:
            again = f" {len(rounds) + 1}" * bool(rounds)
            report = self._reporter.of_trials(f"{kind.label}: screen{again}", verified=False)
            rounds.append(run_trials(part, kind, space, self._plan.effort(kind), report))
            return best_of(rounds[-1])

        outcomes = screen.rounds(self._search, propose, [*scout, *leads] if scout else [])
        trials = scout + [own.verified for own in islice(outcomes, stages.screen_rounds)]
        self._reporter.note(best_of(trials))
        return _Opening(kind, space, trials, bool(scout), stages, rounds[-1])

    def _complete(self, opening: _Opening, leads: Sequence[Trial]) -> KindTrials:
        search, kind, space = self._search, opening.kind, opening.space
        trials, report = list(opening.trials), self._reporter.of_trials(kind.label)
        if opening.scouted and _is_behind(best_of(trials), leads):
            return KindTrials(space, trials, scouted_only=True)
        if not opening.stages:
            known = [trial for trial in self._known if trial.kind is kind]
            trials += run_trials(search, kind, space, self._plan.effort(kind), report, known)
        elif count := opening.stages.trials_after:
            best, path = [best_of(trials)], opening.screen_trials
            trials += evolve(search, kind, space, best, Effort(count), report, path)
        return KindTrials(space, trials)

    def _scout(
        self, kind: ControllerKind, space: Space, is_behind: Callable[[Trial], bool]
    ) -> list[Trial]:
        """A short search, to learn whether a kind is worth a full one."""
        options, stage = self._search.problem.config.search, f"{kind.label}: short search"
        stride, most = np.random.default_rng(options.seed).uniform(*_SCOUT_STRIDES), options.trials
        trials, made = list[Trial](), 0

        def go_on(done: int) -> bool:
            nonlocal made
            made += done < most
            self._reporter(stage, made, max(most, made + 1))
            return done < most

        def descend(search: SearchContext) -> Iterator[Trial]:
            first = try_settings(search, kind, first_guess(space))
            return coordinate_descent(search, space, first, go_on, stride)

        def propose(part: SearchContext) -> Trial:
            """The last round takes the first guess: a screen hides a battery that drifts empty."""
            last = len(trials) == SCREEN_ROUNDS - 1
            return next(descend(part)) if last else best_of(descend(part))

        self._reporter(stage, 0, most)
        if self._screen:
            for outcome in islice(self._screen.rounds(self._search, propose), SCREEN_ROUNDS):
                trials.append(outcome.verified)
                if outcome.agrees(_SCOUTS_AGREE[is_behind(outcome.proposed)]):
                    break
        else:
            trials += descend(self._search)
        self._reporter.note(best_of(trials))
        self._reporter(stage, made or 1, made or 1)
        return trials


def _any_passed(trials: Sequence[Trial]) -> bool:
    return any(trial.passed for trial in trials)


def _is_behind(trial: Trial, leads: Sequence[Trial]) -> bool:
    return trial.behind(_IN_THE_RUNNING[trial.kind.sampler], best_of(leads))
