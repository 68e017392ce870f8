"""Choose how a kind's settings are searched: all from a list, or by its own sampler."""

import math
from functools import partial

from sizing.kinds.controllers.base import ControllerKind, Settings
from sizing.kinds.dimension import Space
from sizing.search.context import SearchContext
from sizing.search.problem.problem import Problem
from sizing.search.settings.evolution import from_first_guess
from sizing.search.settings.optuna_search import by_optuna
from sizing.search.settings.space import combinations
from sizing.search.settings.trials import Report, Trial, try_settings
from sizing.search.workers import Workers

_SAMPLERS = {"optuna": by_optuna, "evolution": from_first_guess}


def run_trials(
    search: SearchContext, kind: ControllerKind, space: Space, report: Report
) -> list[Trial]:
    if not (listed := listed_settings(search.problem, space)):
        return _SAMPLERS[kind.sampler](search, kind, space, report)
    trials = list[Trial]()

    def accept(trial: Trial) -> None:
        trials.append(trial)
        report(trial, len(listed))

    size = partial(try_settings, search, kind)
    Workers.of(search.problem).pipeline(iter(listed), size, accept)
    return trials


def listed_settings(problem: Problem, space: Space) -> list[Settings]:
    """Every combination if there are few, a grid if that was asked for, and otherwise none."""
    options = problem.config.search
    few = math.prod(dimension.count for dimension in space.values()) <= options.trials
    return combinations(space, every=few) if few or options.method == "grid" else []
