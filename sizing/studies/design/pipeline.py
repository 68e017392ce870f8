"""From a problem to its checked design, for a run and for each point of a sweep.

A sweep's workers import this, so it stays clear of xarray, which loads slowly.
"""

from dataclasses import dataclass
from typing import Any

from sizing.progress import Progress
from sizing.search.evaluation import Evaluation
from sizing.search.holdout import Fold, holdout
from sizing.search.optimise import Outcome, optimise
from sizing.search.problem import Problem
from sizing.studies.design import cautions, wording


@dataclass(frozen=True)
class Found:
    outcome: Outcome
    design: Evaluation
    warnings: list[str]
    """If the design fails, the one warning says why."""


@dataclass(frozen=True)
class Checks:
    """What [search] asks for beyond the answer. Each is empty unless asked for."""

    bound: dict[str, Any]
    folds: list[Fold]
    warnings: list[str]


def find(problem: Problem, progress: Progress) -> Found:
    outcome = optimise(problem, progress)
    design = Evaluation.of(problem, outcome.best.trial)
    if design.passed:
        edges = cautions.edge_warnings(problem, outcome.best)
        return Found(
            outcome, design, [*edges, *cautions.meeting_warnings(problem.config, outcome.best)]
        )
    return Found(outcome, design, [wording.why_none_passes(problem, outcome.best, design)])


def check(problem: Problem, design: Evaluation, progress: Progress) -> Checks:
    bound = {}
    if problem.config.search.bound:
        from sizing.studies.design.bound import bound_facts  # the solver loads slowly too

        progress("Foresight bound", 0, 1, "")
        bound = bound_facts(problem, design, searched=True)
        progress("Foresight bound", 1, 1, "")
    if not problem.config.search.holdout:
        return Checks(bound, [], [])
    folds = holdout(problem, progress)
    return Checks(bound, folds, list(cautions.holdout_warnings(problem, folds)))
