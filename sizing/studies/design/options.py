"""What a result holds about its three designs, and why one may be missing."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sizing.language.phrases import listed, share_figure
from sizing.plant.periods import LEAST_MONTHS
from sizing.search.problem.confidence import delay_too_long
from sizing.search.problem.problem import Problem
from sizing.studies.design import wording
from sizing.studies.design.another_year import FROM_SYNTHETIC, by_period_note
from sizing.studies.design.cautious import rests_on_one_event
from sizing.studies.design.further_designs import Option, confidence_shown
from sizing.studies.design.variables import table
from sizing.studies.variables import Variables


def option_variables(problem: Problem, options: list[Option]) -> Variables:
    return table("option", list(_option_rows(problem, options)))


def _option_rows(problem: Problem, options: list[Option]) -> Iterator[dict[str, Any]]:
    labels = {
        "cheapest": f"Cheapest on {'these steps' if problem.plant.refined else 'this record'}",
        "confident": f"For {share_figure(confidence_shown(problem))} of years",
        "guaranteed": "Guaranteed",
        "cautious": "Cautious",
    }
    if problem.offered_size:  # at which all cost the same
        labels["cheapest"] = "As offered"
    for option in options:
        row = {"goal": option.goal, "label": labels[option.goal], "asked": option.asked}
        row |= {"note": _option_note(problem, option)}
        if design := option.design:
            yield {**row, "kind": design.kind.name, **design.headline, **design.settings}
        else:
            unknown = ("energy_kwh", "power_kw", "cost", "pass_probability")
            row |= {"kind": "", "passed": False, "guaranteed": False}
            row |= {"product": ""} if problem.config.battery.products else {}
            yield row | dict.fromkeys(unknown, np.nan)


def _option_note(problem: Problem, option: Option) -> str:
    firm = (limit for limit in problem.system.limits if limit.has_maximum)
    unproved = dict.fromkeys(limit.kind for limit in firm if not limit.can_be_guaranteed)
    if option.goal == "cautious":
        if not option.design:
            within = (
                f" within {listed(keys)}" if (keys := problem.config.battery.size_bounds) else ""
            )
            return f"A short search found no design{within} that passes on rougher steps too."
        if not rests_on_one_event(problem):
            return "It passes on rougher steps too."
        reason = "One window can break the rule, and synthetic steps may lack the worst real one"
        if option.design.headline["guaranteed"]:
            return f"{reason}, so this design is guaranteed."
        return f"It passes on rougher steps too, but is not guaranteed. {reason}."
    if option.design:
        note = (
            "From the full search."
            if option.asked or option.is_thorough
            else "From a short search."
        )
        if problem.named_kind not in (None, option.design.kind):
            note += " The controller that was asked for has no guarantee, so this is another."
        if option.goal == "guaranteed" and unproved:
            return f"{note} The guarantee does not cover a {listed(unproved, 'or')} limit."
        return note
    if option.searched:
        return _none_found(problem, option)
    if option.goal == "cheapest":
        return "The record is too coarse to judge a design that is not guaranteed. Add [refine]."
    if option.goal == "confident":
        if problem.plant.refined:
            return f"No chance can be told {FROM_SYNTHETIC}."
        if not problem.year.is_covered:
            return f"The record covers fewer than {LEAST_MONTHS} calendar months."
        if note := by_period_note(problem):
            return f"{note.capitalize()}."
        return "The record cannot vouch for that, and no guarantee makes up for it."
    if problem.context.needs_corridors or delay_too_long(problem):
        return wording.guarantee_need(problem)
    if not any(limit.can_be_guaranteed for limit in problem.system.limits):
        return f"A {listed(unproved, 'or')} limit has no guarantee."
    return "None is proven for this plant and battery."


def _none_found(problem: Problem, option: Option) -> str:
    note = f"{'The' if option.asked or option.is_thorough else 'A short'} search found none."
    bounds = problem.config.battery.size_bounds
    bounds += ["controller.headroom"] * (problem.guarantee_headroom is None)
    if option.goal != "guaranteed" or not bounds:
        return note
    return f"{note[:-1]} within {listed(bounds)}. {wording.guarantee_need(problem)}"
