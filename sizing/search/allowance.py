"""Cost against allowance: how much of the battery the last few events buy."""

from dataclasses import replace

from sim.dispatch.judges.base import Limit
from sizing.progress import Progress
from sizing.search.optimise import Outcome
from sizing.search.problem import Problem
from sizing.search.short import short_search
from sizing.search.trials import Trial


def allowance_curve(problem: Problem, outcome: Outcome, progress: Progress) -> dict[float, Trial]:
    """The grid's cheapest design with each allowance on every limit that takes one.

    Each kind still in the running tries its winning settings, and the first guess for that allowance.
    """
    own = {limit.allowance for limit in problem.system.limits if _takes_one(limit)}
    if not own or not problem.config.search.allowances:
        return {}
    # Where all limits share an allowance, the run's own answer is that point of the curve.
    answered = own if len(own) == 1 and not (problem.guarantee or problem.aim) else set()
    shares = sorted({*problem.config.search.allowances, *answered})
    curve: dict[float, Trial] = {}

    def cheapest(share: float) -> tuple[float, Trial]:
        return share, outcome.best.trial if share in answered else _at(problem, outcome, share)

    def accept(point: tuple[float, Trial]) -> None:
        share, trial = point
        # What passes with a smaller allowance passes with this one too.
        curve[share] = min([trial, *curve.values()], key=lambda trial: trial.rank)
        progress("Allowances", len(curve), len(shares), "")

    problem.workers.pipeline(iter(shares), cheapest, accept, lag=len(shares))
    return curve


def _takes_one(limit: Limit) -> bool:
    return limit.counts_windows and limit.firm


def _at(problem: Problem, outcome: Outcome, share: float) -> Trial:
    limits = [
        replace(limit, allowance=share) if _takes_one(limit) else limit
        for limit in problem.system.limits
    ]
    relaxed = problem.with_system(replace(problem.system, limits=limits), guarantee=False)
    won = outcome.contenders
    return short_search(relaxed, (trial.kind for trial in won), won, outcome.scale_steps)
