"""Cost against allowance: how much of the battery the last few events buy."""

from dataclasses import replace
from functools import partial

from sim.dispatch.judges.base import Limit
from sizing.progress import Progress
from sizing.search.optimise import Outcome
from sizing.search.problem.problem import Problem
from sizing.search.settings.trials import Trial, best_of
from sizing.search.strategy.short import short_search
from sizing.search.workers import Workers


def allowance_curve(problem: Problem, outcome: Outcome, progress: Progress) -> dict[float, Trial]:
    """A short search's design with each allowance on every limit that takes one.

    Each kind that could win tries its winning settings, and its first guess for that share.
    """
    own = {limit.allowance for limit in problem.system.limits if _takes_one(limit)}
    if not own or not problem.config.search.allowances:
        return {}
    # Where all limits share an allowance, the run's own answer is that point of the curve.
    answered = (
        own if len(own) == 1 and not (problem.guarantee or problem.confidence_target) else set()
    )
    shares = sorted({*problem.config.search.allowances, *answered})
    left = [share for share in shares if share not in answered]
    tasks = [partial(_at, problem, outcome, share) for share in left]
    found = Workers.of(problem).each(
        tasks, lambda done: progress("Allowances", done, len(tasks), "")
    )
    own_best = dict(zip(left, found, strict=True)) | dict.fromkeys(answered, outcome.best.trial)
    curve: dict[float, Trial] = {}
    for share in shares:  # what passes with a smaller allowance passes with this one too
        curve[share] = best_of([own_best[share], *curve.values()])
    return curve


def _takes_one(limit: Limit) -> bool:
    return limit.counts_windows and limit.has_maximum


def _at(problem: Problem, outcome: Outcome, share: float) -> Trial:
    limits = [
        replace(limit, allowance=share) if _takes_one(limit) else limit
        for limit in problem.system.limits
    ]
    relaxed = problem.with_system(replace(problem.system, limits=limits), guarantee=False)
    behind = outcome.eliminated_controllers(
        stricter=any(share < lim.allowance for lim in problem.system.limits if _takes_one(lim))
    )
    won = [own.trial for own in outcome.candidates if own.trial.kind not in behind]
    return short_search(relaxed, (trial.kind for trial in won), won, outcome.scale_steps)
