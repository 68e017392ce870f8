"""The charges with and without the battery, and whether it pays."""

from collections.abc import Iterator

import pandas as pd

from sizing.language.phrases import percent
from sizing.language.units import Units
from sizing.reporting import drawing as draw
from sizing.reporting import words
from sizing.reporting.content import Block, Chart, Mark, Section, Summary, Table
from sizing.reporting.design.limits import sides
from sizing.reporting.design.months import month_axis, month_places
from sizing.reporting.style import BLUE, ORANGE
from sizing.results import rules


def charges_section(facts: Summary) -> Section:
    if not rules.is_charged(facts):
        return Section("The charges", "", [])
    bands = Table(
        ["Rule", "From", "Price per MWh"],
        list(_bands(facts)),
        "The bands",
        "Each price applies only to the part that lies within its band.",
    )
    blocks: list[Block] = [_months(facts), *_sums(facts), bands]
    intro = "Prices are taken to stay as they are, and every year to be like the record."
    if any(limit["lead_s"] is not None and limit["bands"] for limit in facts["limits"]):
        intro += " With no battery, the schedule is not adjusted in any way to lessen the charges."
    return Section("The charges", intro, blocks)


def _sums(facts: Summary) -> list[Table]:
    if not rules.has_battery(facts):
        return []
    life = facts["lifetime"]
    sums = {
        "Charges in a year": (life["baseline_charges_per_year"], life["charges_per_year"]),
        "Charges over its life": (life["baseline_cost"], life["charges_cost"]),
        "Battery, upkeep and lost energy": (0, life["cost"] - life["charges_cost"]),
        "Lifetime cost": (life["baseline_cost"], life["cost"]),
    }
    if rules.curtailing_pays(facts):
        sums["The same, if the plant alone curtails too"] = life["no_battery_cost"], life["cost"]
    rows = [[name, *map(Units.of(facts).estimate, pair)] for name, pair in sums.items()]
    note = "The last row decides. All but the first are present values, and each is rounded."
    return [Table(["", *sides(facts)], rows, "Does the battery pay?", note)]


def _bands(facts: Summary) -> Iterator[list[str | Mark]]:
    units = Units.of(facts)
    for limit in facts["limits"]:
        for from_kw, price in limit["bands"]:
            start = f"{units.power(from_kw)} ({percent(from_kw / facts['rated_kw'])})"
            yield [words.limit_title(limit["label"]), start, units.money(price)]


def _months(facts: Summary) -> Chart:
    months = facts["another_year"]["months"]
    starts = pd.DatetimeIndex([month["start"] for month in months])
    sums = [[sum(month[key]) for month in months] for key in ("baseline_charges", "charges")]
    unit = draw.Unit.fitting(sums, facts["currency"])
    shown = list(zip(sums, sides(facts), (ORANGE, BLUE), strict=True))
    traces = [
        draw.columns(month_places(starts), unit(values), name, colour)
        | {"hovertext": starts.strftime("%b %Y").to_numpy(), "hoverinfo": "text+y+name"}
        for values, name, colour in shown[: 1 + (sums[0] != sums[1])]
    ]
    drawn = draw.figure(traces, month_axis(starts), unit.axis("Charges", rangemode="tozero"), 300)
    reading = "What each month of the record would have cost. Nothing is charged in its gaps."
    return Chart("charges", "Charges by month", reading, drawn)
