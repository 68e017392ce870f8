"""What a design's result claims, in words."""

import math
from collections.abc import Iterator
from typing import Any

from sizing.config.settings import fixed
from sizing.kinds.controllers import GUARANTOR
from sizing.language.offers import shortage
from sizing.language.phrases import (
    capital,
    chance_figure,
    counted,
    listed,
    percent,
    rounded,
    share_figure,
)
from sizing.language.times import limit_name
from sizing.search.problem.confidence import delay_too_long
from sizing.search.problem.problem import Problem
from sizing.search.sizes.axis import Axis
from sizing.search.sizes.grid import MOST_MARGIN_SIZES
from sizing.search.sizes.ranges import lattice_steps
from sizing.search.strategy.candidates import Candidate
from sizing.studies.design.evaluation import Evaluation


def beyond_others(problem: Problem) -> str:
    """What only a controller that steers can keep here, if anything."""
    kinds = dict.fromkeys(keys.beyond_others for _, keys in problem.stated if keys.beyond_others)
    return " or ".join(kinds)


def guarantee_note(problem: Problem, design: Evaluation) -> str:
    low_kw, high_kw = problem.context.span_kw
    judged = f"judged on {'synthetic steps' if problem.plant.refined else 'this record'} only"
    if design.guaranteed:
        kinds = {
            lim.kind: lim.can_be_guaranteed for lim in problem.system.limits if lim.has_maximum
        }
        held = " and ".join(kind for kind, can in kinds.items() if can)
        others = " or ".join(kind for kind, can in kinds.items() if not can)
        span = problem.units.span(low_kw, high_kw)
        every = f"every {held} limit" + " with a maximum" * problem.has_charges
        note = f"Guaranteed: {every} holds for any plant output from {span}."
        if problem.system.delay_steps:
            note += " The delay is allowed for, with the output on a straight line between samples."
        if problem.plant.strays:
            note += (
                " The measured power goes below zero or above the rating, so that span is the "
                "record's, and other weather may go beyond it."
            )
        return f"{note} A {others} limit is {judged}." if others else note
    return f"Not guaranteed: {judged}. {guarantee_need(problem)}".rstrip()


def guarantee_need(problem: Problem) -> str:
    if beyond := beyond_others(problem):
        return f"No design is guaranteed against {beyond}."
    if not (least := problem.guaranteed_size):
        return f"{capital(cause)}." if (cause := delay_too_long(problem)) else ""
    headroom = problem.context.safe_headroom
    with_headroom = f", and {percent(rounded(headroom, 3, math.ceil))} of headroom for the delay"
    energy_kwh, power_kw = (
        Axis.between(size, size + step, step).at(0).item()
        for size, step in zip(least, lattice_steps(problem), strict=True)
    )
    firm = (limit for limit in problem.system.limits if limit.has_maximum)
    others = " or ".join(dict.fromkeys(lim.kind for lim in firm if not lim.can_be_guaranteed))
    return (
        f"A guarantee needs {GUARANTOR.phrase} with at least "
        f"{problem.units.sizes(energy_kwh, power_kw)} at the end of life"
        f"{with_headroom * bool(headroom)}"
        f"{f', and a {others} limit may need more' * bool(others)}."
    )


def finish_note(problem: Problem, best: Candidate) -> str:
    search, units = problem.config.search, problem.units
    limits = [limit for limit in problem.system.limits if limit.has_maximum]
    scope = "guaranteed lattice point" if problem.guarantee else "lattice point"
    if problem.confidence_target and not all(
        lim.can_be_guaranteed and problem.guarantee for lim in limits
    ):
        scope += f" with a chance of {share_figure(problem.confidence_target.confidence)}"
    remedy = "A larger search.step_kwh and step_kw would make it exact."
    if search.objective == "lifetime" and best.unchecked_below > 0:
        note = (
            "The lattice is too large to work out each point's lifetime cost: for these settings, "
            f"this is the least that nested grids found, and a cheaper {scope} may exist. {remedy}"
        )
    elif best.grid_design is None and best.unchecked_below >= best.trial.cost > 0:
        note = (
            "The record is too long to rule out every cheaper lattice point: only sizes near the "
            "answer were tried on the whole of it."
        )
    elif best.unchecked_below >= best.trial.cost > 0:
        note = (
            f"The lattice is too large to rule out: only the grids tried cheaper points. {remedy}"
        )
    elif best.unchecked_below > 0:
        least = min(rounded(best.unchecked_below, 4, math.ceil), best.trial.cost)
        tried = "only the grids tried cheaper ones" if best.grid_design else "cheaper ones may"
        note = (
            f"The lattice is too large to rule out whole: for these settings, no {scope} from "
            f"{units.money(least)} up to the answer holds, but {tried}. {remedy}"
        )
    elif best.rejected_cheaper:
        note = (
            f"For these settings, every cheaper {scope} fails, or gets half its saving from its "
            "declarations alone and was passed over."
        )
    elif best.unbounded_units:
        note = f"For these settings, no cheaper {scope} holds among the sizes tried."
    else:
        note = f"For these settings, every cheaper {scope} is ruled out."
    for unit in best.unbounded_units:
        key, top = (
            ("energy_kwh", units.battery(best.lattice.energy.top))
            if unit == "kWh"
            else ("power_kw", units.inverter(best.lattice.power.top))
        )
        note += (
            f" Each {unit} is free, and the search stopped at {top}; give "
            f"battery.{key} a range to set the most."
        )
    if (
        search.objective == "capital"
        and best.trial.hardware.is_ranked_as_installed
        and search.margin
    ):
        note += " Designs are ranked by the price of what is installed."
    if best.lattice.margin.count(best.trial.design.energy_kwh) >= MOST_MARGIN_SIZES:
        note += f" The margin was checked at {MOST_MARGIN_SIZES:,} evenly spread sizes."
    return note


def shortfalls(problem: Problem, design: Evaluation) -> Iterator[str]:
    """Which limits fail, and by how much."""
    limits = zip(problem.stated, problem.system.limits, design.verdicts, strict=True)
    for j, ((entry, keys), limit, verdict) in enumerate(limits):
        if verdict.passed:
            continue
        if limit.by_period:
            failed = limit.failed_periods(limit.changes_kw(design.trace), problem.system.judged[j])
            periods = counted(failed.sum(), keys.per or "")
            over = f"over the allowance of {percent(limit.allowance)} in {periods}"
        elif limit.allowance:
            shares = percent(verdict.exceed_share, 4), percent(limit.allowance, 4)
            over = "{} of windows exceed it and {} may".format(*shares)
        elif limit.limit_kw:
            over = f"{percent(verdict.value_kw / limit.limit_kw - 1)} over"
        else:
            over = f"in {percent(verdict.exceed_share)} of windows"
        value, most = (problem.units.power(kw, 5) for kw in (verdict.value_kw, limit.limit_kw))
        name = limit_name(limit.label)
        yield f"limits.{entry} ({name}) is not met: {value} against {most}, {over}."


def why_none_passes(
    problem: Problem, best: Candidate, design: Evaluation, spare: dict[str, Any]
) -> str:
    """What the closest design lacks, and what to widen."""
    config = problem.config
    faults = list(shortfalls(problem, design))
    if problem.guarantee and not design.guaranteed:
        faults.append(f"the guarantee does not hold. {guarantee_need(problem)}".rstrip())
    if (
        problem.confidence_target
        and not faults
        and design.pass_probability < problem.confidence_target.confidence
    ):
        faults.append(
            f"the chance of passing another year is {chance_figure(design.pass_probability)}, and "
            f"search.confidence asks for {share_figure(problem.confidence_target.confidence)}."
        )
    if not faults:
        faults.append("the limits hold, but at a larger size within search.margin they do not.")
    if short := spare and shortage(spare, problem.units):
        return f"No design passes. At the size given, {' '.join(faults)} {short}"
    keys = config.battery.size_bounds
    keys += [f"controller.{key}" for key in config.controller.given_settings(best.trial.settings)]
    remedy = f"Widen or leave out {', '.join(keys)}" if keys else "Raise search.trials"
    if problem.own and not keys:
        remedy = "Change your controller, or give it ranges to search in controller.settings"
    elif (
        problem.named_kind
        and not problem.own
        and not (design.kind.can_guarantee or problem.context.needs_corridors)
    ):
        remedy += f", try {GUARANTOR.phrase}"
    if problem.confidence_target:
        remedy += ", lower search.confidence"
    if problem.system.delay_steps:
        remedy += ", shorten battery.delay"
    none = "No design passes."
    if best.trial.hardware.product:
        names = listed((f'"{own.name}"' for own in problem.catalogue), "or")
        none = f"No design passes, with any number of units of {names} that was tried."
    scope = "" if _all_were_tried(problem, best) else " of those that the search tried"
    return f"{none} In the closest{scope}, {' '.join(faults)} {remedy}, or relax the limit."


def _all_were_tried(problem: Problem, best: Candidate) -> bool:
    lattice, controller = best.lattice, problem.config.controller
    one = all(fixed(controller.setting(key)) is not None for key in best.trial.settings)
    bounded = not (lattice.energy.open_ended or lattice.power.open_ended)
    return one and bounded and best.unchecked_below == 0
