"""Share the trials among the kinds of controller, and between a screen and the whole record."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from sizing.kinds.controllers.base import ControllerKind
from sizing.kinds.dimension import Space
from sizing.search.lattice import Lattice
from sizing.search.narrowing import can_narrow
from sizing.search.population import by_population
from sizing.search.problem import Problem
from sizing.search.reporter import Reporter
from sizing.search.samplers import listed_settings, run_trials
from sizing.search.screen import Screen
from sizing.search.short import descent
from sizing.search.space import first_guess, spaces_to_search
from sizing.search.trials import Trial, best_of, try_settings

_LEAST_TRIALS_TO_SCOUT = 30
_SCOUT_STRIDES = (0.25, 0.35)
# A scout this close to the lead earns its kind a search. The patent's grids make Optuna's dear.
_IN_THE_RUNNING = {"optuna": 0.02, "population": 0.05}
_BROOD_STEPS = 1e7  # samples of the whole record, summed over the broods that follow a screen
_LEAST_BROODS, _SUM_BROODS = 4, 50  # fewer gain nothing; a sum always gets these
_VERY_LONG_SAMPLES = 2_500_000
_SAMPLED_SHARE = 0.02  # of the record, in a screen that has to estimate a sum
_ROUNDS = 3
_SCOUTS_AGREE = (0.01, 0.05)  # a proof this close ends the rounds: in the running, and behind


@dataclass(frozen=True, eq=False)
class Search:
    """One kind's trials, all of them on the whole record."""

    space: Space
    trials: list[Trial]
    scouted_only: bool = False

    @property
    def best(self) -> Trial:
        return best_of(self.trials)


class _Plan(NamedTuple):
    """For one kind's full search."""

    rounds: int
    """At most, on the screen."""
    broods: int
    """On the whole record, after those."""


@dataclass(frozen=True)
class _Entry:
    """One kind's search, as far as its scout and the screen have taken it."""

    kind: ControllerKind
    space: Space
    trials: Sequence[Trial]
    scouted: bool
    plan: _Plan | None = None
    path: Sequence[Trial] = ()
    """The last round's own trials, on the screen."""


class Contest:
    def __init__(
        self, problem: Problem, lattice: Lattice, scale_steps: int, report: Reporter
    ) -> None:
        self._problem, self._lattice, self._report = problem, lattice, report
        self._scale_steps = scale_steps

    def among(self, kinds: Sequence[ControllerKind]) -> list[Search]:
        favourite, *rivals = (
            (kind, space)
            for kind in sorted(kinds, key=lambda kind: not kind.favourite)
            for space in spaces_to_search(self._problem, self._lattice, kind, self._scale_steps)
        )
        first = self._begin(*favourite, [])
        searches, begun = list[Search](), list[_Entry]()
        tasks = [lambda: searches.append(self._end(first, []))]
        # Scouts and screens keep little more than one core busy, so they run beside its trials.
        if _any_passed(first.trials):
            lead = best_of(first.trials)
            tasks.append(lambda: begun.extend(self._begin(*rival, [lead]) for rival in rivals))
        self._problem.each(tasks)
        for at, rival in enumerate(rivals):
            bests = [search.best for search in searches]
            searches.append(self._end(begun[at] if begun else self._begin(*rival, bests), bests))
        return searches

    @cached_property
    def _screen(self) -> Screen | None:
        """What one kind's failures teach it serves the next."""
        share = _SAMPLED_SHARE if self._problem.system.has_cumulative_limit else 0.0
        return Screen.of(self._problem, self._scale_steps, share)

    def _begin(self, kind: ControllerKind, space: Space, bests: Sequence[Trial]) -> _Entry:
        """`bests` are those of the earlier kinds, which may get better yet."""
        options = self._problem.config.search
        thorough = options.method == "grid" or options.trials < _LEAST_TRIALS_TO_SCOUT
        scout = list[Trial]()
        if not thorough and _any_passed(bests) and can_narrow(self._problem, self._lattice):
            scout = self._scout(kind, space, lambda trial: _is_behind(trial, bests))
            if _is_behind(best_of(scout), bests):
                return _Entry(kind, space, scout, scouted=True)
        plan = self._plan(kind, space, bool(scout))
        trials, path = self._screened(kind, space, scout, bests, plan.rounds if plan else 0)
        return _Entry(kind, space, scout + trials, bool(scout), plan, path)

    def _end(self, entry: _Entry, bests: Sequence[Trial]) -> Search:
        problem, lattice, space = self._problem, self._lattice, entry.space
        trials, report = list(entry.trials), self._report.of_trials(entry.kind.label)
        if entry.scouted and _is_behind(best_of(trials), bests):
            return Search(space, trials, scouted_only=True)
        if not entry.plan:
            trials += run_trials(problem, lattice, entry.kind, space, report)
        elif broods := entry.plan.broods:
            start = best_of(trials)
            trials += by_population(problem, lattice, space, start, broods, report, entry.path)
        return Search(space, trials)

    def _scout(
        self, kind: ControllerKind, space: Space, is_behind: Callable[[Trial], bool]
    ) -> list[Trial]:
        options, stage = self._problem.config.search, f"{kind.label}: short search"
        stride, most = np.random.default_rng(options.seed).uniform(*_SCOUT_STRIDES), options.trials
        trials, made = list[Trial](), 0

        def go_on(done: int) -> bool:
            nonlocal made
            made += done < most
            self._report(stage, made, max(most, made + 1))
            return done < most

        def descend(problem: Problem) -> Iterator[Trial]:
            first = try_settings(problem, self._lattice, kind, first_guess(space))
            return descent(problem, self._lattice, space, first, go_on, stride)

        def propose(part: Problem) -> Trial:
            """At last the first guess, since stretches hide a charge that drifts for weeks."""
            return next(descend(part)) if len(trials) == _ROUNDS - 1 else best_of(descend(part))

        self._report(stage, 0, most)
        if self._screen:
            for outcome in islice(self._screen.rounds(self._lattice, propose), _ROUNDS):
                trials.append(outcome.proved)
                if outcome.agrees(_SCOUTS_AGREE[is_behind(outcome.proposed)]):
                    break
        else:
            trials += descend(self._problem)
        self._report.note(best_of(trials))
        self._report(stage, made or 1, made or 1)
        return trials

    def _plan(self, kind: ControllerKind, space: Space, scouted: bool) -> _Plan | None:
        """None leaves it all to the kind's own sampler, on the whole record."""
        problem, bred = self._problem, kind.sampler == "population"
        trials, sums = (
            problem.config.search.trials // (3 if scouted else 1),
            problem.system.has_cumulative_limit,
        )
        # A screen misjudges sums and the patent's grid a little, so they do without if they can.
        wanted = (bred and not sums) or len(problem.plant.power_kw) >= _VERY_LONG_SAMPLES
        if not wanted or listed_settings(problem, space) or not self._screen:
            return _Plan(0, trials) if scouted and bred else None
        most = max(int(_BROOD_STEPS / problem.steps_per_design(kind)), _SUM_BROODS if sums else 0)
        broods = min(trials, most) if bred and most >= _LEAST_BROODS else 0
        return _Plan(1 if scouted and broods else _ROUNDS, broods)

    def _screened(
        self,
        kind: ControllerKind,
        space: Space,
        scout: Sequence[Trial],
        bests: Sequence[Trial],
        most: int,
    ) -> tuple[list[Trial], list[Trial]]:
        """The trials that were proved, and the last round's own."""
        if not (most and (screen := self._screen)):
            return [], []
        rounds = list[list[Trial]]()

        def propose(part: Problem) -> Trial:
            again = f" {len(rounds) + 1}" * bool(rounds)
            report = self._report.of_trials(f"{kind.label}: screen{again}", proved=False)
            rounds.append(run_trials(part, self._lattice, kind, space, report))
            return best_of(rounds[-1])

        known = [*scout, *bests] if scout else []
        trials = [own.proved for own in islice(screen.rounds(self._lattice, propose, known), most)]
        self._report.note(best_of([*scout, *trials]))
        return trials, rounds[-1]


def _any_passed(trials: Sequence[Trial]) -> bool:
    return any(trial.passed for trial in trials)


def _is_behind(trial: Trial, bests: Sequence[Trial]) -> bool:
    return trial.behind(_IN_THE_RUNNING[trial.kind.sampler], best_of(bests))
