"""The chance of passing another year, and how the record's own months and years went."""

import numpy as np
import pandas as pd

from sizing.kinds.limits import LIMIT_KINDS
from sizing.language.phrases import capital, chance_figure
from sizing.language.times import period
from sizing.reporting import drawing as draw
from sizing.reporting import words
from sizing.reporting.content import Block, Chart, Mark, Section, Summary, Table
from sizing.reporting.design.months import month_axis, month_places
from sizing.reporting.style import BLUE, RED
from sizing.results import chances, rules

_LEAST_MONTHS = 3  # fewer bars show no season
_THIN = 0.5  # of the fullest month's windows


def year_section(facts: Summary) -> Section:
    year = facts["another_year"]
    blocks: list[Block] = [*_chances(facts)]
    firm = rules.firm_limits(facts)
    if year["years"] and firm:
        blocks.append(_years(facts))
    if year["months"] and year["months_covered"] >= _LEAST_MONTHS:
        blocks += [_months(facts, index) for index in firm]
    intro = year["note"] if year["pass_probability"] is None else chances.caveat(facts)
    return Section("Another year", intro, blocks)


def _chances(facts: Summary) -> list[Table]:
    limits, year = list(filter(rules.has_maximum, facts["limits"])), facts["another_year"]
    if all(limit["pass_probability"] is None for limit in limits):
        return []
    rows = [
        [
            words.limit_title(limit["label"]),
            chance_figure(limit["pass_probability"]),
            _basis(limit, "refined" in facts),
        ]
        for limit in limits
    ]
    notes = []
    if len(limits) > 1:
        rows.append(["All together", chance_figure(year["pass_probability"]), ""])
    if year["pass_probability"] not in (None, 1):
        worth = words.number(year["record_years"], "year" + "s" * (year["record_years"] != 1), 2)
        notes.append(f"Allowing for gaps and repeated seasons, the record counts as {worth}.")
        if facts["command"] == "run" and not chances.sought(facts):
            notes.append("Set search.confidence to size for a chance of your choice.")
    return [Table(["Rule", "Chance", "Rests on"], rows, "The chance of passing", " ".join(notes))]


def _basis(limit: Summary, is_synthetic: bool) -> str:
    if limit["pass_probability"] is None:
        periods = f"No estimate for an allowance per {limit['per']}"
        unknown = "Synthetic steps" if is_synthetic else "Too short a record"
        return periods if rules.by_period(limit) else unknown
    if limit["guaranteed"]:
        return "The guarantee"
    if limit["allowance"]:
        return "Its breaches, week by week"
    if _counts_windows(limit):
        return "The record's length, and the design's room to spare"
    return "Its changes, week by week"


def _counts_windows(limit: Summary) -> bool:
    return LIMIT_KINDS[limit["kind"]].rule.counts_windows


def _years(facts: Summary) -> Table:
    rows: list[list[str | Mark]] = [
        [period(year["start"], year["end"]), *chances.year_cells(facts, year), _year_verdict(year)]
        for year in facts["another_year"]["years"]
    ]
    rows.append(["Allowed", *chances.allowed_cells(facts), ""])
    names = (
        words.limit_title(limit["label"]) + ", windows over it" * bool(limit["allowance"])
        for limit in rules.firm_limits(facts).values()
    )
    note = " ".join(chances.year_notes(facts))
    return Table(["Year", *names, "Verdict"], rows, "Year by year", note)


def _year_verdict(year: Summary) -> Mark:
    if not chances.is_whole(year):
        return Mark(f"Part year, {'within' if year['held'] else 'over'}")
    return Mark("Holds", "good") if year["held"] else Mark("Fails", "bad")


def _months(facts: Summary, index: int) -> Chart:
    limit, months = facts["limits"][index], facts["another_year"]["months"]
    starts = pd.DatetimeIndex([month["start"] for month in months])
    places = month_places(starts)
    values = np.array([chances.judged(limit, month, index) for month in months], float)
    held, windows = (np.array([m[key][index] for m in months]) for key in ("limit_held", "windows"))
    if limit["allowance"]:
        heights, level, line = 100 * values, 100 * limit["allowance"], "Allowance"
        y = draw.axis("Windows over the limit (%)")
    else:
        unit = draw.Unit.fitting([*values, limit["limit_kw"], facts["rated_kw"]], "kW")
        heights, level, line = unit(values), float(unit(limit["limit_kw"])), "Limit"
        y = unit.axis(
            f"Largest {rules.value_name(limit)}"
            if _counts_windows(limit)
            else capital(limit["kind"])
        )
    known, thin = np.isfinite(values), windows < _THIN * windows.max()
    texts = np.array(
        [
            f"{start:%b %Y}: {chances.judged_text(facts, limit, value)}"
            + f", {month['breaks'][index]:,} of {count:,}" * bool(limit["allowance"])
            for start, value, count, month in zip(starts, values, windows, months, strict=True)
        ]
    )
    traces = [
        draw.columns(places[own], heights[own], name, colour)
        | {"marker": {"color": colour, "opacity": np.where(thin[own], 0.4, 1).tolist()}}
        | {"width": 0.75, "hovertext": texts[own], "hoverinfo": "text"}
        for name, own, colour in (("Within", known & held, BLUE), ("Over", known & ~held, RED))
        if own.any()
    ]
    y["range"] = [0, 1.12 * heights[known].max(initial=level) or 1]
    x = month_axis(starts)
    drawn = draw.figure(traces, x, y, 300, shapes=[draw.rule(line, y=level)], barmode="overlay")
    reading = _reading(limit)
    if (heights[thin & known] > 0).any():
        reading += " A pale bar is a month of which under half is on record."
    title = f"{words.limit_title(limit['label'])}, by month"
    return Chart(f"months_{index}", title, reading, drawn, half=True)


def _reading(limit: Summary) -> str:
    whole = "The rule is judged over the whole record, so a single month may lie above the line."
    if rules.by_period(limit):
        whole = f"A month is red if a {limit['per']} that ends in it is over the allowance."
        whole = "No bar may cross the line." if limit["per"] == "month" else whole
    if limit["allowance"]:
        if not limit["exceed_share"]:
            return "No window is over the limit in any month, so there are no bars."
        return f"The share of each month's windows that are over the limit. {whole}"
    if _counts_windows(limit):
        value = rules.value_name(limit)
        return f"Each month's largest {value}. A bar may reach the line, but must not cross it."
    return f"Each month's own {limit['kind']}. {whole}"
