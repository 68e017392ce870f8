"""Search one kind's settings: every one from a list, or else by the kind's own sampler."""

import math
from collections.abc import Sequence
from functools import partial

from sizing.kinds.controllers.base import ControllerKind, Settings
from sizing.kinds.dimension import Space
from sizing.search.context import SearchContext
from sizing.search.problem.problem import Problem
from sizing.search.settings.evolution import Effort, evolve
from sizing.search.settings.optuna_search import by_optuna
from sizing.search.settings.space import combinations, first_guesses
from sizing.search.settings.trials import Report, Trial, best_of, try_settings
from sizing.search.workers import Workers


def run_trials(
    search: SearchContext,
    kind: ControllerKind,
    space: Space,
    effort: Effort,
    report: Report,
    known: Sequence[Trial] = (),
) -> list[Trial]:
    """`known` are good designs of this kind to start from."""
    size, trials = partial(try_settings, search, kind), list[Trial]()
    if listed := listed_settings(search.problem, space):

        def accept(trial: Trial) -> None:
            trials.append(trial)
            report(trial, len(listed))

        Workers.of(search.problem).pipeline(iter(listed), size, accept)
        return trials
    if kind.sampler == "optuna":
        return by_optuna(
            search, kind, space, effort.trials, report, [own.settings for own in known]
        )
    first = best_of(map(size, first_guesses(kind, space)))
    report(first, effort.trials)
    rest = effort._replace(trials=effort.trials - 1)
    return [
        first,
        *evolve(
            search,
            kind,
            space,
            [first, *known],
            rest,
            lambda trial, _: report(trial, effort.trials),
        ),
    ]


def listed_settings(problem: Problem, space: Space) -> list[Settings]:
    """Every combination if there are few, a grid if that was asked for, and otherwise none."""
    options = problem.config.search
    few = math.prod(dimension.count for dimension in space.values()) <= options.trials
    return combinations(space, every=few) if few or options.method == "grid" else []
