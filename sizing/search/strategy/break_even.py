"""The design that saves the most for its price, which sets the break-even.

Both functions give nothing where the objective has no break-even.
"""

from collections.abc import Iterable
from dataclasses import replace

from sizing.kinds.controllers.base import ControllerKind
from sizing.search.context import SearchContext
from sizing.search.reporter import Reporter
from sizing.search.settings.evolution import evolve
from sizing.search.settings.space import space_for
from sizing.search.settings.trials import Trial
from sizing.search.strategy.plan import EffortPlan


def break_even_trials(
    search: SearchContext, kind: ControllerKind, reporter: Reporter
) -> list[Trial]:
    """A search for that design. The prices' common level has no effect on it."""
    if not (objective := search.objective.break_even()):
        return []
    search = replace(search, objective=objective)
    effort = EffortPlan.of(search).break_even_effort(kind)
    report = reporter.of_trials("Break-even", verified=False)
    return evolve(search, kind, space_for(search, kind), [], effort, report)


def most_saving(search: SearchContext, trials: Iterable[Trial]) -> list[Trial]:
    """Of these, the one that saves the most for its price and could be an answer; or none."""
    if not (objective := search.objective.break_even()):
        return []
    search = replace(search, objective=objective)
    priced = [
        (search.costs(own.kind, own.settings, own.design), own) for own in trials if own.passed
    ]
    for costs, trial in sorted(priced, key=lambda pair: objective.score(pair[0])[0]):
        grid = search.grid(trial.kind, trial.settings)
        if not costs.penalty[0] and grid.holds(*trial.design[:2]):
            return [trial]
    return []
