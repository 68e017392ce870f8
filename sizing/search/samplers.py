"""Choose how a kind's settings are searched: all from a list, or by its own sampler."""

import math
from functools import partial

from sizing.kinds.controllers.base import ControllerKind, Settings
from sizing.kinds.dimension import Space
from sizing.search.lattice import Lattice
from sizing.search.population import from_first_guess
from sizing.search.problem import Problem
from sizing.search.space import combinations
from sizing.search.tpe import by_optuna
from sizing.search.trials import Report, Trial, try_settings

_SAMPLERS = {"optuna": by_optuna, "population": from_first_guess}


def run_trials(
    problem: Problem, lattice: Lattice, kind: ControllerKind, space: Space, report: Report
) -> list[Trial]:
    if not (listed := listed_settings(problem, space)):
        return _SAMPLERS[kind.sampler](problem, lattice, kind, space, report)
    trials = list[Trial]()

    def accept(trial: Trial) -> None:
        trials.append(trial)
        report(trial, len(listed))

    size = partial(try_settings, problem, lattice, kind)
    problem.workers.pipeline(iter(listed), size, accept)
    return trials


def listed_settings(problem: Problem, space: Space) -> list[Settings]:
    """Every combination if there are few, a grid if that was asked for, and otherwise none."""
    search = problem.config.search
    few = math.prod(dimension.count for dimension in space.values()) <= search.trials
    return combinations(space, every=few) if few or search.method == "grid" else []
