"""What else was tried: the search, other controllers, looser rules and unseen weather."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from sizing.kinds.limits import guaranteeable
from sizing.language.phrases import counted, listed
from sizing.reporting import drawing as draw
from sizing.reporting import words
from sizing.reporting.content import Block, Chart, Mark, Section, Summary, Table
from sizing.reporting.design.answer import money_of
from sizing.reporting.design.costs import cost_bars
from sizing.reporting.inputs import config_of
from sizing.reporting.style import BLUE, GREY, INK, RED, SERIES, SKY, SYMBOLS
from sizing.results import chances, rules, savings, trades

_SHOWN_ABOVE_BEST = 2.5
_SIZES = ("Battery", "Inverter", "Cost")


def _sizes(row: Summary, currency: str) -> list[str]:
    return [
        words.size(row["energy_kwh"], "kWh"),
        words.size(row["power_kw"], "kW"),
        words.money(row["cost"], currency),
    ]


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
        order, name = np.arange(1, len(own) + 1), words.controller_name(kind)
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


def rivals_section(facts: Summary) -> Section:
    blocks: list[Block] = []
    bound = facts.get("bound", {})
    rivals = list(_rivals(facts))
    if rules.has_battery(facts):
        blocks += _costs(facts, rivals)
        blocks += _allowances(facts)
        if len(rivals) > 1 or bound:
            blocks.append(_rival_table(facts, rivals))
        blocks += _allowance_table(facts)
    intro = (
        "The foresight bound is what an operator who knew the whole record in advance would pay. "
        "No real controller can do that, so it is a floor and not an offer."
    )
    if sought := chances.sought(facts):
        intro += f" It covers this record only, and not {sought} of passing another year."
    return Section("The alternatives", intro if bound.get("cost") is not None else "", blocks)


def _rivals(facts: Summary) -> Iterator[tuple[str, Summary, Mark]]:
    unproven = sorted({limit["kind"] for limit in facts["limits"]} - set(guaranteeable()))
    for row in facts.get("candidates", [facts]):
        standing = "Guaranteed" if row["guaranteed"] else "Holds on this record"
        if row["guaranteed"] and unproven:
            standing = f"Guaranteed, but for {listed(unproven)}"
        mark = Mark(standing, "good") if row["passed"] else Mark("Fails", "bad")
        yield words.controller_name(row["controller"]["kind"]), row, mark
    if bound := rules.bound_design(facts):
        yield "Foresight bound", bound, Mark("A floor")


def _rival_table(facts: Summary, rivals: list[tuple[str, Summary, Mark]]) -> Table:
    told = any(row.get("pass_probability") is not None for _, row, _ in rivals)
    rows: list[list[str | Mark]] = [
        [
            name,
            *_sizes(row, facts["currency"]),
            *[words.chance(row["pass_probability"]) if "pass_probability" in row else "-"] * told,
            mark,
        ]
        for name, row, mark in rivals
    ]
    note = f"{trades.short_search_note(facts)} {facts.get('bound', {}).get('note', '')}".strip()
    if any(mark.tone == "bad" for *_, mark in rivals):
        note = f"{chances.failing_note(facts)} {note}".strip()
    return Table(["Design", *_SIZES, *["Passes another year"] * told, "Verdict"], rows, note=note)


def _costs(facts: Summary, rivals: list[tuple[str, Summary, Mark]]) -> list[Chart]:
    """A design that fails gets no bar, since its low cost would look like a merit."""
    key = "lifetime_cost" if rules.is_charged(facts) else "cost"
    rows = {name: row for name, row, mark in rivals if mark.tone != "bad" and key in row}
    if len(rows) < 2:
        return []
    colours = [
        GREY
        if "controller" not in row
        else BLUE
        if row["controller"] == facts["controller"]
        else SKY
        for row in rows.values()
    ]
    costs = {name.replace(" ", "<br>"): row[key] for name, row in rows.items()}
    reading = "The best design found for each controller, with the chosen one in dark blue."
    drawn = cost_bars(costs, colours, facts["currency"], words.capital(key.replace("_", " ")))
    return [Chart("controllers", "Cost by controller", reading, drawn, half=True)]


def _allowances(facts: Summary) -> list[Chart]:
    rows = [row for row in facts.get("allowances", ()) if row["passed"]]
    if len(rows) < 2:
        return []
    own = {limit["allowance"] for limit in facts["limits"] if rules.takes_allowance(limit)}
    scope = chances.allowance_scope(facts)
    colours = [BLUE if {row["share"]} == own and not scope else SKY for row in rows]
    costs = {words.percent(row["share"], 6): row["cost"] for row in rows}
    drawn = cost_bars(costs, colours, facts["currency"])
    drawn["layout"]["yaxis"]["title"] = {"text": "Windows that may exceed"}
    reading = (
        "The cost if the grid operator let that share of windows exceed the limit. Pale bars come "
        f"from a shorter search, so a full one may find less. {scope}"
    ).rstrip()
    return [Chart("allowances", "If a few windows may exceed", reading, drawn, half=True)]


def _allowance_table(facts: Summary) -> list[Table]:
    # Results of the first release do not hold the changes.
    measured = [row for row in facts.get("allowances", ()) if row["passed"] and "value_kw" in row]
    if len(measured) < 2:
        return []
    rows: list[list[str | Mark]] = [
        [
            words.percent(row["share"], 6),
            *_sizes(row, facts["currency"]),
            trades.largest_changes(facts, row),
            trades.with_trades(words.controller_name(row["kind"]), row["controller"]),
        ]
        for row in measured
    ]
    note = "An allowance limits how often a window is over, and not by how much. "
    note += " ".join(trades.allowance_notes(facts, measured))
    header = ["Allowance", *_SIZES, f"Largest {trades.largest_what(facts)}", "Controller"]
    return [Table(header, rows, "What each allowance trades", note)]


def holdout_section(facts: Summary) -> Section:
    holdout = facts.get("holdout")
    if not holdout:
        return Section("Unseen weather", "", [])
    folds = holdout["folds"]
    periods = [words.period(fold["start"], fold["end"]) for fold in folds]
    if rules.only_charges(facts):
        return _holdout_charges(facts, periods)
    rows: list[list[str | Mark]] = [
        [
            period,
            *_sizes(fold, facts["currency"]),
            f"{sum(fold['breaks']):,}",
            Mark("Holds", "good") if fold["held"] else Mark("Fails", "bad"),
        ]
        for period, fold in zip(periods, folds, strict=True)
    ]
    aim = f" for {sought}" if (sought := chances.sought(facts)) else ""
    intro = (
        f"Each period in turn was hidden, a design was sized on the rest{aim}, and that design was "
        "judged on the hidden period. It held in "
        f"{len(folds) - holdout['failed_periods']} of {len(folds)}. {_holdout_lesson(facts)}"
    )
    intro = f"{intro} {savings.holdout_charges(facts, money_of(facts))}".rstrip()
    table = Table(["Hidden period", *_SIZES, "Windows over", "Verdict"], rows, "Sized without it")
    return Section("Unseen weather", intro, [*_holdout_chart(facts, periods), table])


def _holdout_charges(facts: Summary, periods: list[str]) -> Section:
    money = money_of(facts)
    rows = [
        [
            period,
            *_sizes(fold, facts["currency"]),
            money(fold["baseline_charges"]),
            money(fold["charges"]),
        ]
        for period, fold in zip(periods, facts["holdout"]["folds"], strict=True)
    ]
    intro = (
        "Each period in turn was hidden, and a design was sized on the rest. "
        f"{savings.holdout_charges(facts, money)}"
    )
    header = ["Hidden period", *_SIZES, "Charges without it", "With it"]
    return Section("Unseen weather", intro, [Table(header, rows, "Sized on the other periods")])


def _holdout_chart(facts: Summary, periods: list[str]) -> list[Chart]:
    folds = facts["holdout"]["folds"]
    shares = np.array([rules.worst_share(facts["limits"], fold) for fold in folds], float)
    if np.isnan(shares).any():
        return []
    colours = [BLUE if fold["held"] else RED for fold in folds]
    drawn = draw.bar_figure(
        [draw.bars(100 * shares, "", colours, map(words.percent, shares))],
        draw.axis("Worst limit's value (% of limit)", range=[0, 130 * max(1, *shares)]),
        [period.replace(" to ", " to<br>") for period in periods],
        shapes=[draw.rule("", x=100, colour=INK)],
    )
    reading = "A bar past the dashed line is a period that went over a limit."
    if any(limit["allowance"] for limit in facts["limits"]):
        reading += " It still holds if that stays within the allowance."
    return [Chart("holdout", "On periods that the design did not see", reading, drawn)]


def _holdout_lesson(facts: Summary) -> str:
    if facts.get("another_year", {}).get("pass_probability") is None:
        return "This is the best guide here to how the answer will fare in new weather."
    lesson = "This tests the search, while the chance of passing another year is the answer's own."
    if facts["holdout"]["failed_periods"] and facts["another_year"]["pass_probability"] < 1:
        verb = "raise" if chances.sought(facts) else "set"
        lesson += f" For a design that holds more often, {verb} search.confidence."
    return lesson
