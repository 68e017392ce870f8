"""Size on part of the record, and judge the design on the part that it did not see."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from sim.dispatch.charges import record_charges
from sim.dispatch.confidence import ConfidenceTarget
from sim.dispatch.judges.base import Verdict
from sim.dispatch.signal import Signal, clean_steps
from sim.years import CALENDAR_YEAR_H
from sizing.progress import Progress, silent
from sizing.search.catalogue import choose
from sizing.search.problem.limits import can_judge
from sizing.search.problem.problem import Problem
from sizing.search.settings.trials import Trial

_BLOCKS = 4
_SEVERAL_YEARS = pd.Timedelta(days=1.9 * 365)


@dataclass(frozen=True)
class Fold:
    first: int
    stop: int
    """The samples held out."""
    trial: Trial
    verdicts: list[Verdict]
    breaks: list[int]
    """Windows over each limit; 0 for a statistic, and for one that has no maximum."""
    charges: float
    baseline_charges: float
    """Both over the period itself."""

    @property
    def held(self) -> bool:
        return all(verdict.passed for verdict in self.verdicts)


def holdout(problem: Problem, progress: Progress) -> list[Fold]:
    """One full search per fold. A fold with too little data on either side is left out."""
    edges, folds = fold_edges(problem.plant.time), []
    for done, (first, stop) in enumerate(pairwise(edges)):
        progress("Holdout", done, len(edges) - 1, "")
        if fold := _fold(problem, first, stop):
            folds.append(fold)
    progress("Holdout", len(edges) - 1, len(edges) - 1, "")
    return folds


def fold_edges(time: pd.DatetimeIndex) -> list[int]:
    """Years from the start if there are several; else four blocks of months, or of time."""
    if (length := time[-1] - time[0]) >= _SEVERAL_YEARS:
        years = round(length / pd.Timedelta(hours=CALENDAR_YEAR_H))
        starts = [time[0] + pd.DateOffset(years=year) for year in range(years)]
    else:
        months = pd.period_range(time[0], time[-1], freq="M").start_time
        if len(months) < _BLOCKS:
            return sorted(set(np.linspace(0, len(time), _BLOCKS + 1).astype(int).tolist()))
        starts = [months[len(months) * block // _BLOCKS] for block in range(_BLOCKS)]
    return [*time.searchsorted(starts).tolist(), len(time)]


def _fold(problem: Problem, first: int, stop: int) -> Fold | None:
    plant, system = problem.plant, problem.system
    held = np.zeros(len(plant.power_kw), dtype=bool)
    held[first:stop] = True
    # A window that straddles the fold's start belongs to the fold: sizing never judged it.
    inside = np.where(held, system.signal.clean_steps, -1).astype(np.int32)
    unseen = replace(system.signal, clean_steps=inside)
    rest = replace(system.signal, clean_steps=clean_steps(held | plant.missing, plant.joins))
    if not all(can_judge(limit, part) for limit in system.limits for part in (unseen, rest)):
        return None
    seen = Signal.bridge(np.where(held, np.nan, plant.power_kw), system.signal.step_h, plant.joins)
    seen = replace(system.signal, power_kw=seen.power_kw, clean_steps=seen.clean_steps)
    if seen.forecast_kw is not None:
        seen = replace(seen, forecast_kw=np.where(held, np.nan, seen.forecast_kw))
    part = problem.with_system(replace(system, signal=seen))
    if problem.confidence_target:
        part = replace(
            part,
            confidence_target=ConfidenceTarget.at(
                part.year.pass_model,
                problem.confidence_target.confidence,
                problem.confidence_target.guaranteed,
            ),
        )
    trial = choose(part, silent).outcome.best.trial
    trace = problem.engine(trial.kind, trial.settings).trace(*trial.design[:2])
    verdicts = [limit.judge(trace, unseen) for limit in system.limits]
    breaks = [
        round(verdict.exceed_share * limit.judged(unseen).sum())
        if limit.counts_windows and limit.has_maximum
        else 0
        for limit, verdict in zip(system.limits, verdicts, strict=True)
    ]
    charges = (
        sum(record_charges(limit, own, unseen) for limit in system.limits)
        for own in (trace, system.baseline)
    )
    return Fold(first, stop, trial, verdicts, breaks, *charges)
