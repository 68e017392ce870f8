"""What a design's result claims, in words."""

import math
from collections.abc import Iterator

from sizing.config.settings import fixed
from sizing.kinds.controllers import GUARANTOR
from sizing.language.phrases import (
    chance_figure,
    counted,
    figure,
    rounded,
    share_figure,
    size_figure,
)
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
    if design.guaranteed:
        kinds = {
            lim.kind: lim.can_be_guaranteed for lim in problem.system.limits if lim.has_maximum
        }
        held = " and ".join(kind for kind, can in kinds.items() if can)
        others = " or ".join(kind for kind, can in kinds.items() if not can)
        # Rounded inwards, so that the words claim no more than is proved.
        low_kw, high_kw = rounded(low_kw, 5, math.ceil), rounded(high_kw, 5, math.floor)
        span = f"{figure(low_kw, digits=5)} to {figure(high_kw, 'kW', 5)}"
        every = f"every {held} limit" + " with a maximum" * problem.has_charges
        note = f"Guaranteed: {every} holds for any plant output from {span}."
        if problem.plant.strays:
            note += (
                " The measured power leaves zero to the rating, so that span is the record's, "
                "and other weather may go beyond it."
            )
        return f"{note} A {others} limit is judged on this record only." if others else note
    return f"Not guaranteed: judged on this record only. {guarantee_need(problem)}".rstrip()


def guarantee_need(problem: Problem) -> str:
    if beyond := beyond_others(problem):
        return f"No design is guaranteed against {beyond}."
    if not problem.context.guaranteed_size:
        return ""
    energy_kwh, power_kw = (
        Axis.between(size, size + step, step).at(0).item()
        for size, step in zip(problem.context.guaranteed_size, lattice_steps(problem), strict=True)
    )
    return (
        f"A guarantee needs the {GUARANTOR.label.lower()} controller with at least "
        f"{size_figure(energy_kwh, 'kWh')} and {size_figure(power_kw, 'kW')}."
    )


def finish_note(problem: Problem, best: Candidate) -> str:
    search, currency = problem.config.search, problem.config.economics.currency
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
            f"{figure(least, currency)} up to the answer holds, but {tried}. {remedy}"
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
        key, axis = (
            ("energy_kwh", best.lattice.energy)
            if unit == "kWh"
            else ("power_kw", best.lattice.power)
        )
        note += (
            f" Each {unit} is free, and the search stopped at {size_figure(axis.top, unit)}; give "
            f"battery.{key} a range to set the most."
        )
    if search.objective == "capital" and problem.config.battery.container_kwh and search.margin:
        note += " With containers, designs are ranked by the price of what is installed."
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
            over = f"over the allowance of {limit.allowance:.3%} in {periods}"
        elif limit.allowance:
            over = f"{verdict.exceed_share:.3%} of windows exceed it and {limit.allowance:.3%} may"
        elif limit.limit_kw:
            over = f"{verdict.value_kw / limit.limit_kw - 1:.1%} over"
        else:
            over = f"in {verdict.exceed_share:.3%} of windows"
        yield (
            f"limits.{entry} ({limit.label}) is not met: "
            f"{figure(verdict.value_kw, 'kW', 5)} against {figure(limit.limit_kw, 'kW', 5)}, "
            f"{over}."
        )


def why_none_passes(problem: Problem, best: Candidate, design: Evaluation) -> str:
    """What the closest design lacks, and what to widen."""
    config = problem.config
    faults = list(shortfalls(problem, design))
    if problem.guarantee and not design.guaranteed:
        faults.append(guarantee_note(problem, design))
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
        faults.append("It meets the limits, but a larger size within search.margin does not.")
    keys = config.battery.size_bounds
    keys += [f"controller.{key}" for key in config.controller.given(best.trial.settings)]
    remedy = f"Widen or leave out {', '.join(keys)}" if keys else "Raise search.trials"
    if config.controller.kind and not (
        design.kind.can_guarantee or problem.context.needs_corridors
    ):
        remedy += f", try the {GUARANTOR.label.lower()} controller"
    if problem.confidence_target:
        remedy += ", lower search.confidence"
    scope = "" if _all_were_tried(problem, best) else " of those that the search tried"
    return (
        f"No design passes. In the closest{scope}, {' '.join(faults)} {remedy}, or relax the limit."
    )


def _all_were_tried(problem: Problem, best: Candidate) -> bool:
    lattice, controller = best.lattice, problem.config.controller
    one = all(fixed(controller.setting(key)) is not None for key in best.trial.settings)
    bounded = not (lattice.energy.open_ended or lattice.power.open_ended)
    return one and bounded and best.unchecked_below == 0
