"""What a result holds about another year: the chance, the months and years, and the options."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sim.arrays import Floats
from sim.dispatch.charges import window_charges
from sim.dispatch.judges.base import Limit, Verdict
from sim.dispatch.odds import reaches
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
    if not any(limit.firm for limit in limits):
        return (
            "There is no maximum to fail in another year, but its charges will differ from these."
        )
    note = _chance_sentence(problem, design)
    return f"{note[:-1]}; this leaves the charges out." if problem.charged else note


def _chance_sentence(problem: Problem, design: Evaluation) -> str:
    limits = problem.system.limits
    if design.pass_probability == 1:
        span = ", if the plant stays within the guarantee's span" * problem.plant.strays
        every = "every limit" + " with a maximum" * problem.charged
        return f"Another year passes too{span}: {every} is guaranteed."
    if not problem.covers_a_year:
        months = problem.months_covered
        return (
            "The chance of passing another year cannot be told: the record covers "
            f"{counted(months, 'calendar month') if months else 'less than a calendar month'}, "
            f"and that takes at least {LEAST_MONTHS}."
        )
    if np.isnan(design.pass_probability):
        return f"The chance of passing another year cannot be told: {_by_period_note(problem)}."
    hopeful = rest_on_one_event(problem, design)
    note = f"The chance of passing another year is {_about(design.pass_probability)}"
    note += " at best" * any(hopeful)
    if len(limits) > 1:
        parts = (
            f"{limit.label}: "
            f"{'guaranteed' if chance == 1 else chance_figure(chance)}{' at best' * at_best}"
            for limit, chance, at_best in zip(limits, design.chances, hopeful, strict=True)
            if limit.firm
        )
        return f"{note} for all limits together ({'; '.join(parts)})."
    if not hopeful[0]:
        return f"{note}."
    years = problem.odds.years
    length = "one year" if years == 1 else figure(years, "years", 2)
    return f"{note}: one event can break the limit, and {length} of record can vouch for no more."


def _by_period_note(problem: Problem) -> str:
    """Why there is no estimate, if a limit's periods are the reason."""
    pairs = zip(problem.stated, problem.system.limits, strict=True)
    periods = dict.fromkeys(keys.per or "" for (_, keys), limit in pairs if limit.by_period)
    return (
        f"the estimate does not cover an allowance per {listed(periods, 'or')}" if periods else ""
    )


def chance_warnings(problem: Problem, design: Evaluation) -> Iterator[str]:
    """For a given design, which `search.confidence` does not fail."""
    confidence = problem.config.search.confidence
    if confidence and not reaches(design.pass_probability, confidence):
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
    columns = (_cells(problem, j, values_kw, periods) for j, values_kw in enumerate(changes_kw))
    cells = list(zip(*columns, strict=True))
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
        if problem.charged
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
    firm = (limit for limit in problem.system.limits if limit.firm)
    unproved = dict.fromkeys(limit.kind for limit in firm if not limit.can_be_guaranteed)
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
        if note := _by_period_note(problem):
            return f"{note.capitalize()}."
        return "The record cannot vouch for that, and no guarantee makes up for it."
    if problem.duty.needs_corridors:
        return wording.guarantee_need(problem)
    if not any(limit.can_be_guaranteed for limit in problem.system.limits):
        return f"A {listed(unproved, 'or')} limit has no guarantee."
    return "None is proven for this plant and battery."


def _none_found(problem: Problem, option: Option) -> str:
    note = "The search found none." if option.asked else "A short search found none."
    if option.goal != "guaranteed" or not (bounds := problem.config.battery.given(_BOUNDS)):
        return note
    keys = listed(f"battery.{key}" for key in bounds)
    return f"{note[:-1]} within {keys}. {wording.guarantee_need(problem)}"
