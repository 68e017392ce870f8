"""What the battery does: in the worst events, and through the whole record."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, zip_longest

import numpy as np
import xarray as xr

from sim.dispatch.judges.base import Limit
from sim.dispatch.trace import Trace
from sizing.kinds.limits import LIMIT_KINDS
from sizing.language.phrases import capital, counted, listed
from sizing.language.times import duration, later_moment, moment
from sizing.language.units import Units
from sizing.reporting import drawing as draw
from sizing.reporting import words
from sizing.reporting.content import Block, Chart, Section, Summary, Table
from sizing.reporting.series import time_axis, time_line
from sizing.reporting.style import BLUE, FAINT, GREEN, GREY, INK, ORANGE, PURPLE
from sizing.results import chances, events, rules

_MOST_EVENTS = 4
_LEAST_STEPS = 8
_CHARGE = draw.axis("Charge (%)", range=[-5, 105], tickvals=[0, 50, 100])
_PLANS = {
    "schedule_kw": ("Schedule", INK, "solid", "the dark steps are the schedule"),
    "forecast_kw": ("Forecast", GREY, "dot", "the dotted line is the forecast"),
}


@dataclass(frozen=True)
class _Event:
    sample: int
    """Where its window ends."""
    steps: int
    """The window's length."""
    reach: int
    """How many samples to show on either side."""
    title: str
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
    intro += f" {capital(listed(drawn))}." if drawn else ""
    intro += f" Grey marks the window that is judged. {events.clock_note(facts)}"
    if "refined" in facts:
        intro = (
            "These steps are synthetic: they show how the design works, and never happened. "
            + intro
        )
        return Section("Worst cases", intro.rstrip(), blocks)
    return Section("The worst events", intro.rstrip(), blocks)


def _events(result: xr.Dataset, facts: Summary) -> Iterator[_Event]:
    """Failures first. Otherwise the plant's largest changes and what sets each size, in turn."""
    time = result["time"].to_numpy()

    def sample_at(when: object) -> int:
        return min(int(np.searchsorted(time, np.datetime64(str(when)))), len(time) - 1)

    def event(sample: int, began: int, limit: Summary, title: str, story: str) -> _Event:
        rule = _rule(facts, limit)
        steps = max(math.ceil(rule.reach / rule.steps), 1) * rule.steps  # whole windows
        # Long enough to see the battery walk the output down from the rating.
        stairs = min(facts["rated_kw"] / limit["limit_kw"], 20) if limit["limit_kw"] else 20
        if limit["lead_s"] is not None:  # or to see the block being declared
            stairs = 2 + 1.5 * limit["lead_s"] / limit["window_s"]
        reach = max(_LEAST_STEPS, 3 * steps, 1.2 * stairs * steps)
        reach = reach if rule.counts_windows else min(reach, 12 * steps)
        reach = round(max(reach, 1.2 * (sample - began)))
        return _Event(sample, steps, reach, title, story, rule.reach < rule.steps)

    groups: dict[str, list[_Event]] = {"limit": [], "plant": [], "battery": [], "inverter": []}
    for row in facts["events"]:
        samples = sample_at(row["time"]), sample_at(row["plant_time"] or row["time"])
        story = events.story(row, facts)
        limit = facts["limits"][row["limit"]]
        groups[row["sets"]].append(event(*samples, limit, events.began(row), story))
    for index in range(result.sizes.get("worst", 0)):
        sample = sample_at(result["worst_time"].to_numpy()[index])
        limit = facts["limits"][int(result["worst_limit"][index])]
        began = sample - _rule(facts, limit).reach
        story = _largest_story(result.isel(time=slice(began, sample + 1)), facts, limit)
        title = moment(time[began])
        title += f" to {later_moment(time[sample], time[began])}" * (began < sample)
        groups["plant"].append(event(sample, began, limit, title, story))
    yield from groups.pop("limit")
    yield from filter(None, chain.from_iterable(zip_longest(*groups.values())))


def _rule(facts: Summary, limit: Summary) -> Limit:
    steps = round(limit["window_s"] / facts["data"]["step_s"])
    return LIMIT_KINDS[limit["kind"]].rule(steps, limit["limit_kw"])


def _largest_story(window: xr.Dataset, facts: Summary, limit: Summary) -> str:
    """Measured on the lines that are drawn: the plant alone would declare another schedule."""
    schedule_kw = window["schedule_kw"].to_numpy() if "schedule_kw" in window else None
    rule = _rule(facts, limit)
    plant, grid = (
        Units.of(facts).power(abs(rule.changes_kw(Trace.idle(own.to_numpy(), schedule_kw))[-1]))
        for own in (window["plant_kw"], window["grid_kw"])
    )
    measure = f"the {rules.value_name(limit)} over {duration(limit['window_s'])}"
    if rule.follows_clock:
        against = "the schedule drawn" if limit["lead_s"] is not None else "the block before"
        measure = f"the {rules.value_name(limit)} of the block's mean from {against}"
    return (
        f"One of the worst windows for the plant alone. Here {measure} is {plant} for the plant, "
        f"and {grid} for the grid."
    )


def _table(facts: Summary) -> Table:
    failing = events.are_failures(facts)
    rows = [
        [
            events.began(row),
            events.swing(row, Units.of(facts)),
            capital(events.cause(row, facts)),
            words.limit_title(facts["limits"][row["limit"]]["label"]),
            *([] if failing else [capital(row["sets"])]),
            events.later_time(row),
        ]
        for row in facts["events"]
    ]
    header = ["Change began", "Plant output", "Looks like", "Limit", *["Sets the"] * (not failing)]
    note = (
        "A battery can hold out for a while, so the window that is over the limit may end long "
        "after the plant's change. Check each change in the data: a logger's fault here changes "
        "the answer."
    )
    note = f"{chances.events_note(facts)} {note}".lstrip()
    return Table([*header, "Window ended"], rows, events.title(facts), note)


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
    title = event.title
    if "refined" in facts:  # no date, since there is nothing to look up
        title = f"Synthetic case {rank + 1}"
        drawn["layout"]["xaxis"] |= {"tickformat": "%H:%M", "hoverformat": "%H:%M"}
    return Chart(f"event_{rank}", title, event.story, drawn, half=True)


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
