"""What a result holds about another year: the chance, the months and years, and the options."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sim.arrays import Floats
from sim.dispatch.judges.base import Limit, Verdict
from sizing.language.phrases import chance_figure, counted, figure, listed, share_figure
from sizing.plant.periods import LEAST_MONTHS, Period
from sizing.search.evaluation import Evaluation
from sizing.search.options import Option, confidence_shown
from sizing.search.problem import Problem
from sizing.studies.design import wording
from sizing.studies.design.cautions import rest_on_one_event
from sizing.studies.design.variables import named, scalars, table
from sizing.studies.variables import Variables

_BOUNDS = ("energy_kwh", "power_kw", "c_rate")


def year_variables(problem: Problem, design: Evaluation) -> Variables:
    facts = {
        "note": chance_note(problem, design),
        "confidence": problem.config.search.confidence or np.nan,
        "months_covered": problem.months_covered,
        "record_years": problem.odds.years if problem.covers_a_year else np.nan,
    }
    changes_kw = [limit.changes_kw(design.trace) for limit in problem.system.limits]
    years = problem.periods.years()
    several = sum(year.whole_year for year in years) > 1
    return {
        **scalars(facts, "another_year_"),
        **_by_period(problem, changes_kw, "month", problem.periods.months()),
        **_by_period(problem, changes_kw, "year", years if several else []),
    }


def option_variables(problem: Problem, options: list[Option]) -> Variables:
    return table("option", list(_option_rows(problem, options)))


def chance_note(problem: Problem, design: Evaluation) -> str:
    """One sentence."""
    limits = problem.system.limits
    if design.pass_probability == 1:
        span = ", if the plant stays within the guarantee's span" * problem.plant.strays
        return f"Another year passes too{span}: every limit is guaranteed."
    if not problem.covers_a_year:
        months = problem.months_covered
        return (
            "The chance of passing another year cannot be told: the record covers "
            f"{counted(months, 'calendar month') if months else 'less than a calendar month'}, "
            f"and that takes at least {LEAST_MONTHS}."
        )
    hopeful = rest_on_one_event(problem, design)
    note = f"The chance of passing another year is {_about(design.pass_probability)}"
    note += " at best" * any(hopeful)
    if len(limits) > 1:
        parts = (
            f"{wording.limit_label(problem, limit)}: "
            f"{'guaranteed' if chance == 1 else chance_figure(chance)}{' at best' * at_best}"
            for limit, chance, at_best in zip(limits, design.chances, hopeful, strict=True)
        )
        return f"{note} for all limits together ({'; '.join(parts)})."
    if not hopeful[0]:
        return f"{note}."
    years = problem.odds.years
    length = "one year" if years == 1 else figure(years, "years", 2)
    return f"{note}: one event can break the limit, and {length} of record can vouch for no more."


def chance_warnings(problem: Problem, design: Evaluation) -> Iterator[str]:
    """For a given design, which `search.confidence` does not fail."""
    confidence = problem.config.search.confidence
    if confidence and not design.pass_probability >= confidence - 1e-9:
        yield (
            f"search.confidence asks for {share_figure(confidence)}, and this design's chance of "
            f"passing another year is {_about(design.pass_probability)}."
        )


def _about(chance: float) -> str:
    text = chance_figure(chance)
    return f"about {text}" if text[0].isdigit() else text


def _by_period(
    problem: Problem, changes_kw: list[Floats], dim: str, periods: list[Period]
) -> Variables:
    """Each period that has a window to judge, on its own."""
    system = problem.system
    periods = [period for period in periods if system.judged[:, period.samples].any()]
    if not periods:
        return {}
    cells = [
        [
            _cell(limit, values_kw[period.samples][judged[period.samples]])
            for limit, values_kw, judged in zip(
                system.limits, changes_kw, system.judged, strict=True
            )
        ]
        for period in periods
    ]
    rows = [
        {
            "start": period.start.to_datetime64(),
            "end": period.end.to_datetime64(),
            **({"whole": period.whole_year} if dim == "year" else {}),
            "held": all(cell["limit_held"] for cell in own),
        }
        for period, own in zip(periods, cells, strict=True)
    ]
    wide = {f"{dim}_{key}": [[cell[key] for cell in own] for own in cells] for key in cells[0][0]}
    return table(dim, rows) | {name: named(name, f"{dim} limit", v) for name, v in wide.items()}


def _cell(limit: Limit, changes_kw: Floats) -> dict[str, Any]:
    enough = len(changes_kw) >= (1 if limit.counts_windows else 2)
    verdict = limit.verdict(changes_kw) if enough else Verdict(np.nan, np.nan, True)
    return {
        "windows": len(changes_kw),
        "breaks": int(np.count_nonzero(changes_kw > limit.bound_kw)) * limit.counts_windows,
        "value_kw": verdict.value_kw,
        "exceed_share": verdict.exceed_share,
        "limit_held": verdict.passed,
    }


def _option_rows(problem: Problem, options: list[Option]) -> Iterator[dict[str, Any]]:
    labels = {
        "cheapest": "Cheapest on this record",
        "confident": f"For {share_figure(confidence_shown(problem))} of years",
        "guaranteed": "Guaranteed",
    }
    for option in options:
        row = {"goal": option.goal, "label": labels[option.goal], "asked": option.asked}
        row |= {"note": _option_note(problem, option)}
        if design := option.design:
            yield {**row, "kind": design.kind.name, **design.headline, **design.settings}
        else:
            unknown = ("energy_kwh", "power_kw", "cost", "pass_probability")
            row |= {"kind": "", "passed": False, "guaranteed": False}
            yield row | dict.fromkeys(unknown, np.nan)


def _option_note(problem: Problem, option: Option) -> str:
    unproved = dict.fromkeys(lim.kind for lim in problem.system.limits if not lim.can_be_guaranteed)
    if option.design:
        note = "The answer that was asked for." if option.asked else "From a short search."
        if problem.config.controller.kind not in (None, option.design.kind.name):
            note += " The controller that was asked for has no guarantee, so this is another."
        if option.goal == "guaranteed" and unproved:
            return f"{note} The guarantee does not cover a {listed(unproved, 'or')} limit."
        return note
    if option.searched:
        return _none_found(problem, option)
    if option.goal == "confident":
        if not problem.covers_a_year:
            return f"The record covers fewer than {LEAST_MONTHS} calendar months."
        return "The record cannot vouch for that, and no guarantee makes up for it."
    if not any(limit.can_be_guaranteed for limit in problem.system.limits):
        return f"A {listed(unproved, 'or')} limit has no guarantee."
    return "None is proven for this plant and battery."


def _none_found(problem: Problem, option: Option) -> str:
    note = "The search found none." if option.asked else "A short search found none."
    if option.goal != "guaranteed" or not (bounds := problem.config.battery.given(_BOUNDS)):
        return note
    keys = listed(f"battery.{key}" for key in bounds)
    return f"{note[:-1]} within {keys}. {wording.guarantee_need(problem)}"
