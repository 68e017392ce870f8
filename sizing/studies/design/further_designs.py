"""Three designs to choose from: the cheapest, one for most years, and the guaranteed one."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, Self

from sim.dispatch.pass_probability import reaches
from sizing.config.search import USUAL_CONFIDENCE, ControllerConfig
from sizing.errors import InputError
from sizing.kinds.controllers.base import ControllerKind
from sizing.progress import Progress, silent
from sizing.search.catalogue import choose, is_in_units
from sizing.search.optimise import Outcome
from sizing.search.problem.confidence import record_vouches, with_confidence_target
from sizing.search.problem.problem import Problem
from sizing.search.settings.trials import Trial
from sizing.search.strategy.short import short_search
from sizing.search.workers import Workers
from sizing.studies.design.evaluation import Brief, Evaluation

Goal = Literal["cheapest", "confident", "guaranteed", "cautious"]
GOALS: tuple[Goal, ...] = ("cheapest", "confident", "guaranteed")
_TRIALS_PER_EXTRA = 8  # a short search goes on for one trial per this many of `search.trials`


@dataclass(frozen=True)
class Option:
    goal: Goal
    asked: bool
    design: Brief | None
    """None where no design was found for the goal, or none was looked for."""
    searched: bool
    is_thorough: bool = False
    """Whether that search was a full one, though the goal was not asked for."""


def confidence_shown(problem: Problem) -> float:
    return problem.config.search.confidence or USUAL_CONFIDENCE


@dataclass(frozen=True)
class FurtherDesigns:
    """A side search's design for each goal but the one that was asked for."""

    goals: dict[Goal, bool]
    """Those that were searched for, and whether in full."""
    found: list[tuple[Trial, Brief]]

    @classmethod
    def search(cls, problem: Problem, outcome: Outcome, progress: Progress) -> Self:
        goals = [goal for goal in GOALS if goal != _asked(problem) and problem.system.has_maximum]
        problems = {goal: other for goal in goals if (other := problem_for(problem, goal))}
        # A confidence may come down to the guarantee.
        distinct = {
            (other.guarantee, other.confidence_target and other.confidence_target.confidence): other
            for other in problems.values()
        }
        tasks = [partial(_search, other, outcome) for other in distinct.values()]
        workers = Workers.of(problem)
        found = workers.each(tasks, lambda done: progress("Other designs", done, len(tasks), ""))
        in_full = {goal: gets_full_search(other) for goal, other in problems.items()}
        return cls(in_full, [pair for pair in found if pair])

    @property
    def trials(self) -> list[Trial]:
        return [trial for trial, _ in self.found]

    def options(self, problem: Problem, trial: Trial, answer: Evaluation) -> list[Option]:
        """The answer stands for its own goal. Each other takes the best design that meets it."""
        if not problem.system.has_maximum:
            return []
        pairs, asked = [(trial, answer.brief), *self.found], _asked(problem)
        ranked = [design for _, design in sorted(pairs, key=lambda pair: pair[0].rank)]

        def best_for(goal: Goal) -> Brief | None:
            among = [answer.brief] if goal == asked else ranked
            among = [] if goal == "cheapest" and problem.plant.is_interpolated else among
            return next((d for d in among if _meets(d, goal, confidence_shown(problem))), None)

        return [
            Option(
                g, g == asked, best_for(g), g == asked or g in self.goals, self.goals.get(g, False)
            )
            for g in GOALS
        ]


def _asked(problem: Problem) -> Goal:
    search = problem.config.search
    return "guaranteed" if search.guarantee else "confident" if search.confidence else "cheapest"


def gets_full_search(problem: Problem) -> bool:
    """For a chance, where falling a little short costs a whole unit, or an offer its verdict."""
    is_coarse = is_in_units(problem) or problem.offered_size
    return bool(is_coarse and problem.confidence_target and not problem.guarantee)


def _search(problem: Problem, outcome: Outcome) -> tuple[Trial, Brief] | None:
    if gets_full_search(problem):
        kinds = _kinds_to_try(problem, outcome)
        trial: Trial | None = choose(problem, silent, kinds).outcome.best.trial
    else:
        trial = side_search(problem, outcome)
    return (trial, Evaluation.of(problem, trial).brief) if trial else None


def _kinds_to_try(problem: Problem, outcome: Outcome) -> list[ControllerKind]:
    behind = outcome.eliminated_controllers(stricter=True)
    return [kind for kind in problem.controller_kinds if kind not in behind]


def side_search(problem: Problem, outcome: Outcome) -> Trial | None:
    """A short search under other terms, from the winners under the user's own."""
    kinds = _kinds_to_try(problem, outcome)
    won = [candidate.trial for candidate in outcome.candidates]
    more_trials = problem.config.search.trials // _TRIALS_PER_EXTRA
    try:
        return short_search(problem, kinds, won, outcome.search.scale_steps, more_trials)
    except InputError:  # the user's ranges hold no guaranteed size with their C-rate
        return None


def _meets(design: Brief, goal: Goal, confidence: float) -> bool:
    figures = design.headline
    sure_enough = reaches(figures["pass_probability"], confidence)
    beyond = {"cheapest": True, "confident": sure_enough, "guaranteed": figures["guaranteed"]}
    return bool(figures["passed"] and beyond[goal])


def problem_for(problem: Problem, goal: Goal) -> Problem | None:
    """None where this record or these limits leave nothing to search for."""
    confidence = confidence_shown(problem) if goal == "confident" else None
    guarantee = goal == "guaranteed"
    if problem.plant.is_interpolated:
        return None
    if confidence:
        if not problem.year.speaks_for_another or any(
            lim.by_period for lim in problem.system.limits
        ):
            return None
        guarantee = not record_vouches(problem.year.pass_model, confidence)
    if guarantee and problem.context.guaranteed_size is None:
        return None
    other = problem.with_system(problem.system, guarantee=guarantee, confidence=confidence)
    kind = other.named_kind
    if guarantee and kind and not kind.can_guarantee:
        any_kind = other.config.model_copy(update={"controller": ControllerConfig()})
        other = replace(other, config=any_kind, own=None)
    try:
        return with_confidence_target(other)
    except InputError:  # more than any record can show
        return None
