"""How wrong synthetic steps may be: the designs for calmer and for rougher ones."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from sizing.plant.series import PlantSeries
from sizing.progress import Progress
from sizing.search.context import SearchContext
from sizing.search.optimise import Outcome
from sizing.search.problem.problem import Problem
from sizing.search.problem.rounding import tidy
from sizing.search.settings.trials import Trial
from sizing.search.sizes.grid import TRIAL_MARGIN_SIZES
from sizing.search.strategy.adoption import better_than
from sizing.search.workers import Workers
from sizing.studies.design.evaluation import Brief, Evaluation, is_guaranteed, purchase_figures
from sizing.studies.design.further_designs import FurtherDesigns, problem_for, side_search

_GROWTH = np.array([0, 0.02, 0.05, 0.1, 0.2, 0.4, 0.7, 1])
_WORTH_A_PROOF = 1.1  # a guaranteed design is the cautious one, up to this many times its cost
# Where one event sets the size, a real record has needed this little of the calmer steps' cost.
_LUCKIEST = 0.85


@dataclass(frozen=True)
class RoughnessRange:
    """A short search at each end of the doubt about the roughness."""

    calmer: Trial | None = None
    rougher: Trial | None = None
    """It passes on the answer's own steps too."""
    rougher_search: SearchContext | None = None

    @classmethod
    def search(cls, problem: Problem, outcome: Outcome, progress: Progress) -> Self:
        if _needs_none(problem):
            return cls()
        calmer, rougher = (on_other_steps(problem, own) for own in problem.plant.calmer_and_rougher)
        tasks: list[Callable[[], Any]] = [
            partial(side_search, calmer, outcome),
            partial(_rougher, rougher, outcome),
        ]
        low, (high, search) = Workers.of(problem).each(
            tasks, lambda done: progress("Other roughness", done, len(tasks), "")
        )
        return cls(low if low and low.passed else None, high, search)

    @property
    def trials(self) -> list[Trial]:
        return [self.rougher] if self.rougher else []

    def cautious(
        self, problem: Problem, trial: Trial, answer: Evaluation, further: FurtherDesigns
    ) -> Brief | None:
        """The cheapest known to pass on the rougher steps too, or a proof for little more."""
        if not (problem.plant.calmer_and_rougher and answer.passed):
            return None
        best, design = self.rougher, None
        search, unbeaten = self.rougher_search, best or replace(trial, passed=False)
        if search is None or better_than(search, unbeaten, [trial]):
            best, design = trial, answer.brief
        for other, brief in further.found if _is_all_provable(problem) else ():
            is_near = not best or other.cost <= _WORTH_A_PROOF * best.cost
            if is_near and other.passed and brief.headline["guaranteed"]:
                best, design = other, brief
        if best and not design:
            design = Evaluation.of(problem, best).brief
        return design if design and design.headline["passed"] else None

    def figures(
        self, problem: Problem, answer: Evaluation, cautious: Brief | None
    ) -> dict[str, float]:
        """The range of cost, at the end of life and as installed. NaN where an end is unknown."""
        figures: dict[str, float] = {}
        if not problem.plant.calmer_and_rougher:
            return figures
        calmer = purchase_figures(self.calmer) if self.calmer else answer.headline
        is_free = not (problem.guarantee or problem.offered_size)
        luck = _LUCKIEST if is_free and rests_on_one_event(problem) else 1
        for name in ("cost", "install_cost"):
            costs = [answer.headline[name], *([cautious.headline[name]] if cautious else [])]
            least = tidy(luck * min(*costs, calmer[name]))
            figures[f"{name}_low"] = least if answer.passed else np.nan
            figures[f"{name}_high"] = max(costs) if cautious else np.nan
        return figures


def on_other_steps(problem: Problem, plant: PlantSeries) -> Problem:
    """The same terms, on the same cores, for the plant's calmer or rougher steps."""
    plain = problem.with_system(problem.system, guarantee=problem.guarantee, confidence=None)
    other = Problem.build(plain.config, plant, own=problem.own)
    return other.with_system(replace(other.system, cores=problem.system.cores))


def rests_on_one_event(problem: Problem) -> bool:
    """Whether one window can break a limit. No synthetic record holds the worst real one."""
    firm = (limit for limit in problem.system.limits if limit.has_maximum)
    return any(limit.counts_windows and not limit.allowance for limit in firm)


def _is_all_provable(problem: Problem) -> bool:
    return all(limit.can_be_guaranteed and not limit.charges for limit in problem.system.limits)


def _needs_none(problem: Problem) -> bool:
    is_proved = problem.guarantee and _is_all_provable(problem)
    return is_proved or not problem.plant.calmer_and_rougher


def _rougher(problem: Problem, outcome: Outcome) -> tuple[Trial | None, SearchContext]:
    """Where one event can break a limit, the design is guaranteed if any on offer is."""
    proved = problem_for(problem, "guaranteed") if rests_on_one_event(problem) else None
    trial = side_search(proved, outcome) if proved else None
    if proved and trial and trial.passed and is_guaranteed(proved, trial):
        problem = proved
    else:
        trial = side_search(problem, outcome)
    own = outcome.search.buying(trial.hardware) if trial else outcome.search
    search = SearchContext.of(problem.buying(own.problem.hardware), own.scale_steps)
    return _on_both(trial, own, search) if trial and trial.passed else None, search


def _on_both(trial: Trial, own: SearchContext, rougher: SearchContext) -> Trial | None:
    """Enlarged until it holds on both, since the answer's steps have worst events of their own."""
    searches = [search.reaching(2 * trial.cost) for search in (own, rougher)]
    grids = [search.grid(trial.kind, trial.settings) for search in searches]
    lattice = searches[1].lattice
    rows, columns = (
        np.unique(np.minimum(axis.first_from(size * (1 + _GROWTH)), axis.count - 1))
        for axis, size in zip((lattice.energy, lattice.power), trial.design[:2], strict=True)
    )
    points = lattice.points(rows[:, None], columns)
    for design in (trial.design, *map(points.design, range(len(points.price)))):
        if all(grid.holds(*design[:2], TRIAL_MARGIN_SIZES) for grid in grids):
            cost = float(own.costs(trial.kind, trial.settings, design).total[0])
            return replace(trial, design=design._replace(cost=cost))
    return None
