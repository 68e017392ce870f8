"""The search for the design that saves the most for its price, which sets the break-even."""

from dataclasses import replace

from sizing.kinds.controllers.base import ControllerKind
from sizing.search.context import SearchContext
from sizing.search.reporter import Reporter
from sizing.search.settings.evolution import evolve
from sizing.search.settings.space import space_for
from sizing.search.settings.trials import Trial
from sizing.search.strategy.plan import EffortPlan


def best_value(search: SearchContext, kind: ControllerKind, reporter: Reporter) -> Trial | None:
    """None if the objective has no break-even, or no design was found that passes."""
    if not (objective := search.objective.break_even()):
        return None
    search, effort = replace(search, objective=objective), EffortPlan.of(search).break_even_effort
    report = reporter.of_trials("Break-even", verified=False)
    trials = evolve(search, kind, space_for(search, kind), [], effort, report)
    priced = [(search.costs(kind, own.settings, own.design), own) for own in trials if own.passed]
    for costs, trial in sorted(priced, key=lambda pair: objective.score(pair[0])[0]):
        if not costs.penalty[0] and search.grid(kind, trial.settings).holds(*trial.design[:2]):
            return trial
    return None
