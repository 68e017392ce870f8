"""How the search went, trial by trial."""

import numpy as np
import xarray as xr

from sizing.kinds.controllers import kind_named
from sizing.language.phrases import counted
from sizing.reporting import drawing as draw
from sizing.reporting.content import Chart, Section, Summary
from sizing.reporting.style import SERIES, SYMBOLS
from sizing.results import chances, rules, trades
from sizing.results.plain import config_of

_SHOWN_ABOVE_BEST = 2.5


def search_section(result: xr.Dataset, facts: Summary) -> Section:
    if "trial" not in result.dims or (facts["passed"] and not rules.has_battery(facts)):
        return Section("The search", "", [])
    passed = result["trial_passed"].to_numpy()
    how_many = (
        "Each" if passed.all() else f"{passed.sum():,} of them" if passed.any() else "None of them"
    )
    intro = (
        f"The search made {counted(len(passed), 'trial')}, each ending in one set of controller "
        f"settings and a size. {how_many} gave a design that passes."
    )
    if sought := chances.sought(facts):
        intro += f" To pass, it must meet the limits on this record and have {sought} or more."
    intro = f"{intro} {trades.short_search_note(facts)}".rstrip()
    if facts["passed"] and not passed.any():
        intro += " The answer lies between their grids' points, where the exact finish found it."
    return Section("The search", intro, [_progress(result, facts)])


def _progress(result: xr.Dataset, facts: Summary) -> Chart:
    kinds, passed = result["trial_kind"].to_numpy(), result["trial_passed"].to_numpy()
    reading = "Each dot is one trial, and each line is a controller's best so far. "
    if passed.any():
        costs = np.where(passed, result["trial_objective"], np.nan)
        # A few very dear trials would flatten the rest.
        dearest_best = max(np.nanmin(costs[kinds == kind]) for kind in set(kinds[passed]))
        top = min(np.nanmax(costs), max(_SHOWN_ABOVE_BEST * np.nanmin(costs), 1.3 * dearest_best))
        unit = draw.Unit.fitting(top, facts["currency"])
        pad = 0.08 * (top - np.nanmin(costs)) or 0.1 * top or 1
        ends = [max(np.nanmin(costs) - pad, 0), top + pad]
        y = unit.axis(_objective_name(result), range=unit(ends))
        values = unit(costs)
        reading += "A line that has long been flat suggests that more trials would gain little."
        if above := np.count_nonzero(costs > ends[1]):
            reading += f" Off the top: {counted(int(above), 'dearer trial')}."
    else:
        values = 100 * result["trial_usage"].to_numpy()
        values = np.where(np.isfinite(values), values, np.nan)
        y = draw.axis("Worst limit's value (% of limit)", rangemode="tozero")
        reading += "No trial passes, so this shows how near each came to the dashed line."
        if chances.sought(facts):
            reading += " One that lacks only the chance lies above it by the points that it lacks."
    traces = []
    for index, kind in enumerate(dict.fromkeys(kinds)):
        own, colour = values[kinds == kind], SERIES[index % len(SERIES)]
        order, name = np.arange(1, len(own) + 1), kind_named(kind).label
        best = draw.line(order, np.fmin.accumulate(own), f"{name}, best", colour, shape="hv")
        traces += [
            draw.dots(order, own, name, colour, size=6, opacity=0.55, symbol=SYMBOLS[index]),
            best | {"showlegend": False},
        ]
    x = draw.axis("Trial", **({"dtick": 1} if len(kinds) < 12 else {}))
    lines = [] if passed.any() else [draw.rule("Limit", y=100)]
    return Chart("search", "Progress", reading, draw.figure(traces, x, y, shapes=lines))


def _objective_name(result: xr.Dataset) -> str:
    if config_of(result)["search"]["objective"] == "lifetime":
        return "Lifetime cost"
    return (
        "Cost" if np.allclose(result["trial_objective"], result["trial_cost"]) else "Installed cost"
    )
