"""From a problem to its checked design, for a run and for each point of a sweep.

A sweep's workers import this, so it stays clear of xarray, which loads slowly.
"""

from dataclasses import dataclass, replace
from typing import Any

from sizing.progress import Progress
from sizing.search.objectives.charges import LifetimeCostWithCharges
from sizing.search.optimise import Outcome, optimise
from sizing.search.problem.confidence import with_confidence_target
from sizing.search.problem.problem import Problem
from sizing.studies.design import cautions, wording
from sizing.studies.design.evaluation import Evaluation
from sizing.studies.design.holdout import Fold, holdout
from sizing.studies.design.rule_cautions import left_out_warnings

_CORRECTIONS = (0.25, 0.0)
_HELD_BACK = (
    "controller.correction was kept to {:g} at most. With more, most of the saving came from "
    "declaring a less extreme schedule, which needs no battery: try that first."
)
_NO_CURTAILMENT = (
    "With curtailment, the best design found cost more than paying the charges. So this answer is "
    "for battery.curtailment = false."
)


@dataclass(frozen=True)
class Found:
    problem: Problem
    """As it was solved in the end."""
    outcome: Outcome
    design: Evaluation
    warnings: list[str]
    """If the design fails, the first warning says why."""


@dataclass(frozen=True)
class Checks:
    """What [search] asks for beyond the answer. Each is empty unless asked for."""

    bound: dict[str, Any]
    folds: list[Fold]
    warnings: list[str]


def find(problem: Problem, progress: Progress) -> Found:
    outcome = optimise(problem, progress)
    design = Evaluation.of(problem, outcome.best.trial)
    left_out = left_out_warnings(problem)
    if not design.passed:
        why = wording.why_none_passes(problem, outcome.best, design)
        return Found(problem, outcome, design, [why, *left_out])
    if _curtails_at_a_loss(problem, design):
        found = find(_without_curtailment(problem), progress)
        return replace(found, warnings=[_NO_CURTAILMENT, *found.warnings])
    if (most := _less_correction(problem, design)) is not None:
        found = find(replace(problem, most_correction=most), progress)
        held = [_HELD_BACK.format(most)] * (found.problem.most_correction == most)
        return replace(found, warnings=[*found.warnings, *held])
    edges = cautions.edge_warnings(problem, outcome.best)
    meeting = cautions.meeting_warnings(problem.config, outcome.best)
    return Found(problem, outcome, design, [*edges, *meeting, *left_out])


def _less_correction(problem: Problem, design: Evaluation) -> float | None:
    """A narrower range to search, if the battery is bought mostly to bend the schedule."""
    if problem.has_charges and LifetimeCostWithCharges(problem).passes_over(design.lifetime):
        return next(most for most in _CORRECTIONS if most < problem.most_correction)
    return None


def _curtails_at_a_loss(problem: Problem, design: Evaluation) -> bool:
    """A controller curtails to avoid any charge, even one that costs less than the energy."""
    system, life = problem.system, design.lifetime
    dearer = problem.has_charges and life.cost > life.baseline_cost
    return dearer and system.battery.curtailment and system.passes_without_battery


def _without_curtailment(problem: Problem) -> Problem:
    config = problem.config
    battery = config.battery.model_copy(update={"curtailment": False})
    plain = config.model_copy(update={"battery": battery})
    posed = Problem.build(plain, problem.plant, problem.system.cores.count)
    return with_confidence_target(replace(posed, most_correction=problem.most_correction))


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
