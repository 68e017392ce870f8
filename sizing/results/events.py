"""The events that set a size or break a limit, in words."""

import math

from sizing.language.times import duration, later_moment, moment
from sizing.language.units import Units
from sizing.results.migration import guesses_trips
from sizing.results.rules import Row


def are_failures(summary: Row) -> bool:
    """Otherwise they are what sets the size."""
    return any(event["sets"] == "limit" for event in summary["events"][:1])


def title(summary: Row) -> str:
    return "Where it fails" if are_failures(summary) else "What drives the size"


def began(event: Row) -> str:
    """When the plant's own change began. An old result may not show it."""
    return moment(event["plant_time"] or event["time"])


def swing(event: Row, units: Units) -> str:
    """Both ends to the same decimal place, which gives the larger four figures."""
    ends_kw = event["from_kw"], event["to_kw"]
    decimals = 3 - math.floor(math.log10(max(map(abs, ends_kw)) or 1))
    start, end = (units.power(round(kw, decimals)) for kw in ends_kw)
    if not event["over_s"]:
        return end
    return f"{start.partition(' ')[0]} to {end} in {duration(event['over_s'])}"


def cause(event: Row, summary: Row) -> str:
    if guesses_trips(summary) and event["cause"].startswith("sudden"):
        return "fall in output" if event["to_kw"] < event["from_kw"] else "rise in output"
    return str(event["cause"])


def later_time(event: Row) -> str:
    """The end of the window that is judged."""
    return later_moment(event["time"], event["plant_time"] or event["time"])


def story(event: Row, summary: Row) -> str:
    """What the plant did, and then what came of it."""
    moves = "goes from" if event["over_s"] else "stays at"
    # A statistic is not exceeded at any one time.
    outcome = "the output changes sharply" if event["value_kw"] is None else "the limit is exceeded"
    if event["sets"] != "limit":
        outcome = f"with a tenth less {event['sets']}, {outcome}"
    return (
        f"The plant {moves} {swing(event, Units.of(summary))} ({cause(event, summary)}); "
        f"{outcome} at {later_time(event)}."
    )


def first_event_text(summary: Row) -> str:
    zone = " UTC" * summary["data"]["utc"]
    return " ".join(f"{began(one)}{zone}. {story(one, summary)}" for one in summary["events"][:1])


def clock_note(summary: Row) -> str:
    """Times are stored in UTC, which would put an event outside its limit's hours."""
    clock = summary.get("clock")
    return f"The limits follow the clock of {clock}, and the times here are UTC." if clock else ""
