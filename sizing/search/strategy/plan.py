"""The effort plan: which controllers get how many trials, on what part of the record.

Every threshold on a record's length is here. Work is counted in simulated steps, not in seconds,
so that the answer is the same on any machine.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

from sizing.kinds.controllers.base import ControllerKind
from sizing.search.context import SearchContext
from sizing.search.problem.problem import Problem
from sizing.search.settings.evolution import Effort
from sizing.search.sizes.finish import FinishBudget

# Lengths of record, in samples, from which the search takes short cuts.
_FEWER_POPULATIONS = 5_000
_SIZED_LOCALLY = 10_000
_FEWER_SCALAR_TRIALS = 20_000
_SHORT_SEARCH_NOT_EVOLVED = 50_000
_SCREENED = 100_000
_ALWAYS_SCREENED = 2_500_000

_LEAST_TRIALS_TO_SCOUT = _LEAST_SCALAR_TRIALS = 30
_LEAST_SCREEN_STEPS = 12_000
_LEAST_SCREEN_SHARE = 0.005  # of the record
_SAMPLED_SHARE = 0.02  # the same, for a screen that has to estimate a cumulative limit
SCREEN_ROUNDS = 3
_STEPS_AFTER_SCREEN = 1e7  # the record's length times the trials on it that follow a screen
_LEAST_TRIALS_AFTER_SCREEN = 4  # fewer gain nothing
_CUMULATIVE_TRIALS_AFTER_SCREEN = 50

_SIDE_RUN_STEPS = 1.2e9
_GRID_DESIGNS = 300  # about what the patent's grid costs, in designs run to the end
_FINISH_PASSES = 150_000  # over the record, kept within the two bounds below
_LEAST_FINISH_STEPS, _MOST_FINISH_STEPS = 2e9, 3e10
_FIRST_SHELL_STEPS = 5e9

# At the start of a race.
_FAVOURITE_POPULATIONS, _RIVAL_POPULATIONS, _BREAK_EVEN_POPULATIONS = 8, 2, 4
_MORE_UNDER_A_MAXIMUM = 3  # times as many, since few events then decide, and valleys are narrow


class Stages(NamedTuple):
    """A kind's full search, where it is not simply all its trials on the whole record."""

    screen_rounds: int
    """At most."""
    trials_after: int
    """On the whole record, by differential evolution from the best so far."""


@dataclass(frozen=True)
class EffortPlan:
    problem: Problem
    sizes_locally: bool
    """Whether a local search near a known size may stand in for the patent's grid."""
    scouts: bool
    """Whether the kinds after the first are scouted, and searched in full only if close."""
    screens: bool
    """Whether settings may be searched on chosen stretches of the record."""
    races: bool
    """Whether the cost has valleys that lie apart, so that one population is not enough."""

    @classmethod
    def of(cls, search: SearchContext) -> Self:
        problem, options = search.problem, search.problem.config.search
        samples = len(problem.plant.power_kw)  # of the whole record, even on a screen
        by_price, system = search.objective.is_price, problem.system
        # A size that is free may be best anywhere along its axis.
        locally = by_price and samples >= _SIZED_LOCALLY and all(search.objective.prices)
        skips_scouts = options.method == "grid" or options.trials < _LEAST_TRIALS_TO_SCOUT
        # With curtailment or a limit of zero, unlike ways to use the battery cost much the same.
        close_rivals = system.battery.curtailment or not all(lim.limit_kw for lim in system.limits)
        return cls(
            problem,
            sizes_locally=locally,
            scouts=locally and not skips_scouts,
            screens=by_price and can_screen(problem),
            races=search.objective.has_many_valleys or close_rivals,
        )

    @property
    def trials(self) -> int:
        return self.problem.config.search.trials

    def effort(self, kind: ControllerKind) -> Effort:
        """For a kind's full search."""
        if not kind.is_vectorised and self.problem.system.has_cumulative_limit:
            # A design then fails late in the record, so each trial costs several times as much.
            is_long = self.problem.samples >= _FEWER_SCALAR_TRIALS
            return Effort(
                min(self.trials, max(self.trials // 3, _LEAST_SCALAR_TRIALS))
                if is_long
                else self.trials
            )
        populations = _FAVOURITE_POPULATIONS if kind.favourite else _RIVAL_POPULATIONS
        if self.problem.system.has_maximum and self.problem.samples < _FEWER_POPULATIONS:
            populations *= _MORE_UNDER_A_MAXIMUM
        return Effort(self.trials, populations if self.races else 1)

    def break_even_effort(self, kind: ControllerKind) -> Effort:
        """Less for one of Optuna's kinds, whose designs cannot share a run of the kernel."""
        if kind.sampler == "optuna":
            return Effort(self.trials // 2)
        return Effort(self.trials, _BREAK_EVEN_POPULATIONS)

    @property
    def short_effort(self) -> Effort:
        """For the evolution that ends a short search."""
        return Effort(self.trials // 2 if self.problem.samples < _SHORT_SEARCH_NOT_EVOLVED else 0)

    def screen_steps(self, estimates_cumulative: bool) -> int:
        """The length of a screen, which is longer if it is to estimate any cumulative limits."""
        sampled = estimates_cumulative and self.problem.system.has_cumulative_limit
        share = _SAMPLED_SHARE if sampled else _LEAST_SCREEN_SHARE
        return max(_LEAST_SCREEN_STEPS, round(share * self.problem.samples))

    def wants_screen(self, kind: ControllerKind) -> bool:
        """For a full search. A screen misjudges cumulative limits and the patent's grid a bit."""
        suits = kind.sampler == "evolution" and not self.problem.system.has_cumulative_limit
        return suits or self.problem.samples >= _ALWAYS_SCREENED

    def stages(self, kind: ControllerKind, scouted: bool, screened: bool) -> Stages | None:
        """None leaves all the trials to the kind's own sampler, on the whole record."""
        evolves = kind.sampler == "evolution"
        trials = self.trials // (3 if scouted else 1)
        if not screened:
            return Stages(0, trials) if scouted and evolves else None
        most = int(_STEPS_AFTER_SCREEN / _steps_per_design(self.problem, kind))
        if self.problem.system.has_cumulative_limit:
            most = max(most, _CUMULATIVE_TRIALS_AFTER_SCREEN)
        after = min(trials, most) if evolves and most >= _LEAST_TRIALS_AFTER_SCREEN else 0
        return Stages(1 if scouted and after else SCREEN_ROUNDS, after)

    def runs_grid(self, kind: ControllerKind) -> bool:
        """Whether the best settings get the patent's grid before the exact finish."""
        return affordable_side_runs(self.problem, kind) >= _GRID_DESIGNS

    @property
    def proof_steps(self) -> float:
        """The most work that one proof of the cheapest size may take."""
        steps = _FINISH_PASSES * self.problem.samples
        return min(max(steps, _LEAST_FINISH_STEPS), _MOST_FINISH_STEPS)

    def finish_budget(self, kind: ControllerKind) -> FinishBudget:
        first_designs = _FIRST_SHELL_STEPS / _steps_per_design(self.problem, kind)
        return FinishBudget(self.proof_steps / kind.step_cost(self.problem.context), first_designs)


def can_screen(problem: Problem) -> bool:
    """Stretches cannot stand for a schedule, or for periods that are each judged on their own."""
    by_period = any(limit.by_period for limit in problem.system.limits)
    return problem.samples >= _SCREENED and not (problem.system.schedule or by_period)


def affordable_side_runs(problem: Problem, kind: ControllerKind) -> int:
    """How many designs may be run for what the answer does not rest on, such as a chart."""
    return int(_SIDE_RUN_STEPS / _steps_per_design(problem, kind))


def _steps_per_design(problem: Problem, kind: ControllerKind) -> float:
    """The work of one design over the whole record, in the simplest controller's steps."""
    return problem.samples * kind.step_cost(problem.context)
