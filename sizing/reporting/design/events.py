"""What the battery does: in the worst events, and through the whole record."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, zip_longest

import numpy as np
import xarray as xr

from sizing.kinds.limits import LIMIT_KINDS
from sizing.language.phrases import counted, listed
from sizing.reporting import drawing as draw
from sizing.reporting import words
from sizing.reporting.content import Block, Chart, Section, Summary, Table
from sizing.reporting.series import time_axis, time_line
from sizing.reporting.style import BLUE, FAINT, GREEN, GREY, INK, ORANGE, PURPLE
from sizing.results import chances, rules

_MOST_EVENTS = 4
_LEAST_STEPS = 8
_CHARGE = draw.axis("Charge (%)", range=[-5, 105], tickvals=[0, 50, 100])
_PLANS = {
    "schedule_kw": ("Schedule", INK, "solid", "the dark steps are the schedule"),
    "forecast_kw": ("Forecast", GREY, "dot", "the dotted line is the forecast"),
}
_WHY = {
    "limit": "The limit is broken here",
    "battery": "With a tenth less battery, this is among the worst windows",
    "inverter": "With a tenth less inverter, this is among the worst windows",
}


@dataclass(frozen=True)
class _Event:
    sample: int
    """Where its window ends."""
    steps: int
    """The window's length."""
    reach: int
    """How many samples to show on either side."""
    story: str
    whole_steps: bool
    """Whether the window is its samples' own intervals, and not the time between them."""


def events_section(result: xr.Dataset, facts: Summary) -> Section:
    chosen: list[_Event] = []
    for event in _events(result, facts):
        if all(abs(event.sample - other.sample) > other.reach for other in chosen):
            chosen.append(event)
    blocks: list[Block] = [
        _close_up(result, facts, event, rank) for rank, event in enumerate(chosen[:_MOST_EVENTS])
    ]
    if facts["events"]:
        blocks.append(_table(facts))
    intro = "Orange is what the plant makes and blue is what the grid receives."
    if rules.has_battery(facts):
        intro += " The battery makes up the difference, and green is its charge."
    drawn = [story for name, (*_, story) in _PLANS.items() if name in result]
    intro += f" {words.capital(listed(drawn))}." if drawn else ""
    intro += f" Grey marks the window that is judged. {rules.clock_note(facts)}"
    return Section("The worst events", intro.rstrip(), blocks)


def _events(result: xr.Dataset, facts: Summary) -> Iterator[_Event]:
    """Failures first. Otherwise the plant's largest changes and what sets each size, in turn."""
    time, step_s = result["time"].to_numpy(), facts["data"]["step_s"]

    def event(when: object, limit: Summary, over_s: float, story: str) -> _Event:
        rule = LIMIT_KINDS[limit["kind"]].rule(round(limit["window_s"] / step_s), limit["limit_kw"])
        steps = max(math.ceil(rule.reach / rule.steps), 1) * rule.steps  # whole windows
        # Long enough to see the battery walk the output down from the rating.
        stairs = min(facts["rated_kw"] / limit["limit_kw"], 20) if limit["limit_kw"] else 20
        if limit["lead_s"] is not None:  # or to see the block being declared
            stairs = 2 + 1.5 * limit["lead_s"] / limit["window_s"]
        reach = max(_LEAST_STEPS, 3 * steps, 1.5 * over_s / step_s, 1.2 * stairs * steps)
        reach = reach if rule.counts_windows else min(reach, 12 * steps)
        sample = np.searchsorted(time, np.datetime64(str(when)))
        return _Event(
            min(int(sample), len(time) - 1), steps, round(reach), story, rule.reach < rule.steps
        )

    groups: dict[str, list[_Event]] = {"limit": [], "plant": [], "battery": [], "inverter": []}
    for row in facts["events"]:
        moves = "goes from" if row["over_s"] else "stays at"
        story = f"{_WHY[row['sets']]}: the plant {moves} {_swing(row)} ({row['cause']})."
        limit = facts["limits"][row["limit"]]
        groups[row["sets"]].append(event(row["time"], limit, row["over_s"], story))
    for index in range(result.sizes.get("worst", 0)):
        when, position, value_kw = (
            result[f"worst_{name}"].to_numpy()[index] for name in ("time", "limit", "value_kw")
        )
        limit = facts["limits"][position]
        story = (
            f"{'Among the' if groups['plant'] else 'The'} plant's largest "
            f"{rules.value_name(limit)}{'s' * bool(groups['plant'])}: "
            f"{words.number(value_kw, 'kW')} over {words.duration(limit['window_s'])}."
        )
        groups["plant"].append(event(when, limit, 0, story))
    yield from groups.pop("limit")
    yield from filter(None, chain.from_iterable(zip_longest(*groups.values())))


def _swing(row: Summary) -> str:
    """Both ends to the same decimal place, which gives the larger four figures."""
    ends_kw = row["from_kw"], row["to_kw"]
    decimals = max(3 - math.floor(math.log10(max(map(abs, ends_kw)) or 1)), 0)
    start, end = (words.number(round(kw, decimals)) for kw in ends_kw)
    if not row["over_s"]:
        return f"{end}\N{NO-BREAK SPACE}kW"
    return f"{start} to {end}\N{NO-BREAK SPACE}kW in {words.duration(row['over_s'])}"


def _table(facts: Summary) -> Table:
    failing = rules.events_are_failures(facts)
    rows = [
        [
            words.moment(row["time"]),
            words.limit_name(facts["limits"][row["limit"]]["label"]),
            *([] if failing else [words.capital(row["sets"])]),
            _swing(row),
            words.capital(row["cause"]),
        ]
        for row in facts["events"]
    ]
    header = ["When", "Limit", *([] if failing else ["Sets the"]), "Plant output", "Looks like"]
    note = "Check these moments in the data: a logger's fault here changes the answer."
    note = f"{chances.events_note(facts)} {note}".lstrip()
    return Table(header, rows, rules.events_title(facts), note)


def _close_up(result: xr.Dataset, facts: Summary, event: _Event, rank: int) -> Chart:
    time = result["time"].to_numpy()
    near = slice(max(event.sample - event.reach, 0), event.sample + event.reach + 1)
    rows = _panels(result.isel(time=near), facts, width=1.8)
    unit = draw.Unit.fitting(facts["rated_kw"], "kW")
    for name, (label, colour, dash, _) in _PLANS.items():
        if name in result:
            plan = time_line(time[near], unit(result[name][near]), label, colour, 1.4)
            plan["line"] |= {"dash": dash, "shape": "hvh"}
            rows[0][2].append(plan)
    drawn = draw.panels([*rows[:1], *rows[2:]], time_axis(result) | {"nticks": 5}, 350)
    ends = time[[max(event.sample - event.steps, 0), event.sample]]
    # A schedule's steps are drawn half way between samples.
    start, end = (str(at)[:23] for at in ends + (time[1] - time[0]) // 2 * event.whole_steps)
    drawn["layout"]["shapes"] = [draw.band("", start, end, FAINT)]
    return Chart(f"event_{rank}", words.moment(time[event.sample]), event.story, drawn, half=True)


def record_section(result: xr.Dataset, facts: Summary) -> Section:
    rows = _panels(result, facts, width=0.8)
    reading = (
        "Each short stretch is drawn by its highest and lowest sample, so every peak is here; "
        "dispatch.csv has all the samples."
    )
    if rules.has_battery(facts):
        reading += " Battery power is positive when it discharges."
    if missing := facts["data"]["missing"]:
        reading += (
            f" {counted(missing, 'sample')} {'is' if missing == 1 else 'are'} missing: "
            "long gaps show as breaks, and no window that holds a gap is judged."
        )
    drawn = draw.panels(rows, time_axis(result), 210 + 100 * len(rows))
    drawn["layout"]["legend"] = {"itemsizing": "constant"}
    return Section("The whole record", "", [Chart("record", "From start to end", reading, drawn)])


def _panels(
    part: xr.Dataset, facts: Summary, width: float
) -> list[tuple[draw.Part, float, list[draw.Part]]]:
    """Plant and grid; then, if there is a battery, its power and its charge."""
    time, unit = part["time"].to_numpy(), draw.Unit.fitting(facts["rated_kw"], "kW")
    # In a gap the battery runs on bridged power, which is no evidence.
    gap = np.where(np.isnan(part["plant_kw"].to_numpy()), np.nan, 0)

    def trace(name: str, label: str, colour: str, scale: float = 1 / unit.size) -> draw.Part:
        return time_line(time, scale * part[name].to_numpy() + gap, label, colour, width)

    power = [trace("plant_kw", "Plant", ORANGE), trace("grid_kw", "Grid", BLUE)]
    power[0]["line"]["width"] = 1.6 * width  # so that it shows where the grid's line covers it
    rows = [(unit.axis("Power", rangemode="tozero"), 2.2, power)]
    if rules.has_battery(facts):
        rows.append((unit.axis("Battery"), 1, [trace("battery_kw", "Battery", PURPLE)]))
        rows.append((_CHARGE, 1, [trace("soc", "Charge", GREEN, 100)]))
    return rows
