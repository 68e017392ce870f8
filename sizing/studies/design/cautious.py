"""How wrong synthetic steps may be: the designs for calmer and for rougher ones."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from sizing.progress import Progress
from sizing.search.context import SearchContext
from sizing.search.optimise import Outcome
from sizing.search.problem.problem import Problem
from sizing.search.settings.trials import Trial
from sizing.search.sizes.grid import TRIAL_MARGIN_SIZES
from sizing.search.strategy.adoption import better_than
from sizing.search.workers import Workers
from sizing.studies.design.evaluation import Brief, Evaluation, is_guaranteed
from sizing.studies.design.further_designs import side_search

_GROWTH = np.array([0, 0.02, 0.05, 0.1, 0.2, 0.4, 0.7, 1])
_WORTH_A_PROOF = 1.1  # a guaranteed design is the cautious one, up to this many times its cost


@dataclass(frozen=True)
class RoughnessRange:
    """A short search at each end of the doubt about the roughness."""

    calmer: Trial | None = None
    rougher: Trial | None = None
    """It passes on the answer's own steps too."""

    @classmethod
    def search(cls, problem: Problem, outcome: Outcome, progress: Progress) -> Self:
        others = other_problems(problem)
        if not others or (problem.guarantee and _is_all_proved(problem)):
            return cls()
        tasks = [partial(side_search, other, outcome) for other in others]
        calmer, rougher = Workers.of(problem).each(
            tasks, lambda done: progress("Other roughness", done, len(tasks), "")
        )
        passing = calmer if calmer and calmer.passed else None
        if not (rougher and rougher.passed):
            return cls(passing)
        searches = outcome.search, SearchContext.of(others[-1], outcome.search.scale_steps)
        return cls(passing, _on_both(rougher, *searches))

    @property
    def trials(self) -> list[Trial]:
        return [self.rougher] if self.rougher else []

    def cautious(self, problem: Problem, outcome: Outcome, further: list[Trial]) -> Brief | None:
        """The cheapest known to pass on the rougher steps too, or a proof for little more."""
        answer = outcome.best.trial
        if not (problem.plant.refined and answer.passed):
            return None
        best = self.rougher
        if problem.plant.is_interpolated or (problem.guarantee and _is_all_proved(problem)):
            best = answer
        elif problem.system.has_maximum:
            search = SearchContext.of(other_problems(problem)[-1], outcome.search.scale_steps)
            if better_than(search, best or replace(answer, passed=False), [answer]):
                best = answer
            proofs = (trial for trial in further if trial.passed and _is_proof(problem, trial))
            for proof in proofs:
                if not best or proof.cost <= _WORTH_A_PROOF * best.cost:
                    best = proof
        return Evaluation.of(problem, best).brief if best else None

    def figures(
        self, problem: Problem, answer: Evaluation, cautious: Brief | None
    ) -> dict[str, Any]:
        """The range of cost, at the end of life and as installed. NaN where an end is unknown."""
        figures: dict[str, Any] = {}
        if not problem.plant.refined:
            return figures
        calmer = Evaluation.of(problem, self.calmer) if self.calmer else answer
        for name in ("cost", "install_cost"):
            costs = [getattr(answer, name), *([cautious.headline[name]] if cautious else [])]
            figures[f"{name}_low"] = min(*costs, getattr(calmer, name)) if answer.passed else np.nan
            figures[f"{name}_high"] = max(costs) if cautious else np.nan
        return figures


def other_problems(problem: Problem) -> list[Problem]:
    """The same terms on the calmer and on the rougher steps, if the record is refined."""
    plain = problem.with_system(problem.system, guarantee=problem.guarantee, confidence=None)
    built = (Problem.build(plain.config, plant) for plant in problem.plant.calmer_and_rougher)
    return [own.with_system(replace(own.system, cores=problem.system.cores)) for own in built]


def _is_all_proved(problem: Problem) -> bool:
    return all(limit.can_be_guaranteed and not limit.charges for limit in problem.system.limits)


def _is_proof(problem: Problem, trial: Trial) -> bool:
    return _is_all_proved(problem) and is_guaranteed(problem, trial)


def _on_both(trial: Trial, own: SearchContext, rougher: SearchContext) -> Trial | None:
    """Enlarged until it holds on both, since the calmer record has worst events of its own."""
    searches = [search.reaching(2 * trial.cost) for search in (own, rougher)]
    grids = [search.grid(trial.kind, trial.settings) for search in searches]
    lattice = searches[1].lattice
    rows, columns = (
        np.unique(np.minimum(axis.first_from(size * (1 + _GROWTH)), axis.count - 1))
        for axis, size in zip((lattice.energy, lattice.power), trial.design, strict=False)
    )
    points = lattice.points(rows[:, None], columns)
    for design in (trial.design, *map(points.design, range(len(points.price)))):
        if all(grid.holds(*design[:2], TRIAL_MARGIN_SIZES) for grid in grids):
            cost = float(own.costs(trial.kind, trial.settings, design).total[0])
            return replace(trial, design=design._replace(cost=cost))
    return None
