"""Share the trials among the kinds of controller, and between a screen and the whole record."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sizing.kinds.controllers.base import ControllerKind
from sizing.kinds.dimension import Space
from sizing.search.lattice import Lattice
from sizing.search.population import by_population
from sizing.search.problem import Problem
from sizing.search.reporter import Reporter
from sizing.search.samplers import listed_settings, run_trials
from sizing.search.screen import Screen
from sizing.search.short import can_narrow, descent
from sizing.search.space import first_guess, spaces_to_search
from sizing.search.trials import Trial, best_of, try_settings

_LEAST_TRIALS_TO_SCOUT = 30
_SCOUT_STRIDES = (0.25, 0.35)
# A scout this close to the lead earns its kind a search. The patent's grids make Optuna's dear.
_IN_THE_RUNNING = {"optuna": 0.02, "population": 0.05}
_BROOD_STEPS = 1e7  # samples of the whole record, summed over the broods that follow a screen
_LEAST_BROODS = 4
_SAMPLED_SHARE = 0.02  # of the record, in a screen that has to estimate a sum
_SCOUT_ROUNDS, _ROUNDS = 2, 3


@dataclass(frozen=True)
class Search:
    """One kind's trials, all of them on the whole record."""

    space: Space
    trials: list[Trial]
    scouted_only: bool = False

    @property
    def best(self) -> Trial:
        return best_of(self.trials)


@dataclass(frozen=True)
class Contest:
    problem: Problem
    lattice: Lattice
    scale_steps: int
    report: Reporter

    def among(self, kinds: Sequence[ControllerKind]) -> list[Search]:
        """In the order of `kinds`."""
        problem, options, searches = self.problem, self.problem.config.search, list[Search]()
        scouting = options.method != "grid" and options.trials >= _LEAST_TRIALS_TO_SCOUT
        for kind in sorted(kinds, key=lambda kind: not kind.favourite):
            lead = best_of(search.best for search in searches) if searches else None
            for space in spaces_to_search(problem, self.lattice, kind, self.scale_steps):
                if not (lead and lead.passed and scouting and can_narrow(problem)):
                    searches.append(Search(space, self._search(kind, space)))
                    continue
                scout = self._scout(kind, space)
                best = best_of(scout)
                if best.passed and not best.within(_IN_THE_RUNNING[kind.sampler], lead):
                    searches.append(Search(space, scout, scouted_only=True))
                else:
                    searches.append(Search(space, scout + self._search(kind, space, scout)))
        return sorted(searches, key=lambda search: kinds.index(search.best.kind))

    def _scout(self, kind: ControllerKind, space: Space) -> list[Trial]:
        options, stage = self.problem.config.search, f"{kind.label}: short search"
        stride = np.random.default_rng(options.seed).uniform(*_SCOUT_STRIDES)

        def go_on(done: int, _: Trial) -> bool:
            self.report(stage, done, options.trials)
            return done < options.trials

        def descend(problem: Problem) -> list[Trial]:
            first = try_settings(problem, self.lattice, kind, first_guess(space))
            return list(descent(problem, self.lattice, space, first, go_on, stride))

        self.report(stage, 0, options.trials)
        if screen := Screen.of(self.problem, self.scale_steps):
            trials = screen.rounds(self.lattice, lambda part: descend(part)[-1], _SCOUT_ROUNDS)
        else:
            trials = descend(self.problem)
        self.report.note(best_of(trials))
        self.report(stage, options.trials, options.trials)
        return trials

    def _search(
        self, kind: ControllerKind, space: Space, scout: Sequence[Trial] = ()
    ) -> list[Trial]:
        """A scout leaves a population half the work."""
        problem, lattice, stage = self.problem, self.lattice, kind.label
        count, bred = problem.config.search.trials, kind.sampler == "population"
        count = count // 2 if scout and bred else count
        broods = int(_BROOD_STEPS / problem.steps_per_design(kind))
        screen = self._screen(kind, space, long=broods < _LEAST_BROODS)
        trials, members, report = list[Trial](), list[Trial](), self.report.of_trials(stage)
        if screen:
            count = min(count, broods) if bred and broods >= _LEAST_BROODS else 0
            trials, members = self._screened(screen, kind, space)
            self.report.note(best_of(trials))
        if known := [*scout, *trials] if bred else []:
            self.report(stage, 0, count or 1)
            trials += by_population(problem, lattice, space, best_of(known), count, report, members)
            self.report(stage, count or 1, count or 1)
        elif not screen:
            self.report(stage, 0, count)
            trials = run_trials(problem, lattice, kind, space, report)
        return trials

    def _screen(self, kind: ControllerKind, space: Space, long: bool) -> Screen | None:
        """A screen misjudges sums and the patent's grid a little, so they do without if they can."""
        problem = self.problem
        sums = any(limit.adds_up for limit in problem.system.limits)
        if listed_settings(problem, space) or not (long or (kind.sampler != "optuna" and not sums)):
            return None
        return Screen.of(problem, self.scale_steps, _SAMPLED_SHARE * sums)

    def _screened(
        self, screen: Screen, kind: ControllerKind, space: Space
    ) -> tuple[list[Trial], list[Trial]]:
        """The trials that were proved, and the last round's own."""
        rounds = list[list[Trial]]()

        def propose(part: Problem) -> Trial:
            again = f" {len(rounds) + 1}" * bool(rounds)
            report = self.report.of_trials(f"{kind.label}: screen{again}", proved=False)
            rounds.append(run_trials(part, self.lattice, kind, space, report))
            return best_of(rounds[-1])

        trials = screen.rounds(self.lattice, propose, _ROUNDS)
        return trials, rounds[-1]
