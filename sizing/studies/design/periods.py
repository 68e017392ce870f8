"""How a design fares in each month, and in each year if there are several."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sim.arrays import Floats
from sim.dispatch.charges import window_charges
from sim.dispatch.judges.base import Limit, Verdict
from sizing.plant.periods import Period, spans_year
from sizing.search.problem.problem import Problem
from sizing.studies.design.evaluation import Evaluation
from sizing.studies.design.variables import named, table
from sizing.studies.variables import Variables


def period_variables(problem: Problem, design: Evaluation) -> Variables:
    changes_kw = [limit.changes_kw(design.trace) for limit in problem.system.limits]
    years = problem.year.periods.years()
    several = sum(year.stands_for_year for year in years) > 1
    return {
        **_by_period(problem, changes_kw, "month", problem.year.periods.months()),
        **_by_period(problem, changes_kw, "year", years if several else []),
    }


def _by_period(
    problem: Problem, changes_kw: list[Floats], dim: str, periods: list[Period]
) -> Variables:
    """Each period that has a window to judge, on its own."""
    system = problem.system
    periods = [period for period in periods if system.judged[:, period.samples].any()]
    if not periods:
        return {}
    columns = (_cells(problem, j, values_kw, periods) for j, values_kw in enumerate(changes_kw))
    cells = list(zip(*columns, strict=True))
    rows = [
        {
            "start": period.start.to_datetime64(),
            "end": period.end.to_datetime64(),
            **({"whole": _is_whole(period)} if dim == "year" else {}),
            "held": all(cell["limit_held"] for cell in own),
        }
        for period, own in zip(periods, cells, strict=True)
    ]
    wide = {f"{dim}_{key}": [[cell[key] for cell in own] for own in cells] for key in cells[0][0]}
    return table(dim, rows) | {name: named(name, f"{dim} limit", v) for name, v in wide.items()}


def _is_whole(year: Period) -> bool:
    return year.stands_for_year and spans_year(year.start, year.end)


def _cells(
    problem: Problem, j: int, changes_kw: Floats, periods: list[Period]
) -> Iterator[dict[str, Any]]:
    system = problem.system
    limit, judged = system.limits[j], system.judged[j]
    failed_at = np.zeros(len(judged), dtype=bool)
    if limit.by_period:
        failed_at[np.array(limit.period_ends)[limit.failed_periods(changes_kw, judged)] - 1] = True
    sides = (
        {"charges": changes_kw, "baseline_charges": limit.changes_kw(system.baseline)}
        if problem.has_charges
        else {}
    )
    for samples in (period.samples for period in periods):
        cell = _cell(limit, changes_kw[samples][judged[samples]])
        if limit.by_period:  # it is judged by its own periods: those that end in this one
            cell["limit_held"] = not failed_at[samples].any()
        for name, values_kw in sides.items():
            own_kw = values_kw[samples][judged[samples]]
            cell[name] = float(window_charges(limit, own_kw, system.signal.step_h).sum())
        yield cell


def _cell(limit: Limit, changes_kw: Floats) -> dict[str, Any]:
    enough = len(changes_kw) >= limit.least_windows
    verdict = limit.verdict(changes_kw) if enough else Verdict(np.nan, np.nan, True)
    return {
        "windows": len(changes_kw),
        "breaks": int(np.count_nonzero(changes_kw > limit.bound_kw)) * limit.counts_windows,
        "value_kw": verdict.value_kw,
        "exceed_share": verdict.exceed_share,
        "limit_held": verdict.passed,
    }
