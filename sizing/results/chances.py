"""What a result says of another year, in words, for the terminal and the report alike."""

from collections.abc import Iterator

from sizing.language.phrases import chance_figure, counted, percent, share_figure
from sizing.language.times import as_datetime
from sizing.language.units import Units
from sizing.plant.periods import spans_year
from sizing.results.events import are_failures
from sizing.results.migration import states_ceilings
from sizing.results.rules import Row, firm_limits

CEILING = (
    "Where one event can break a limit, this older result gives the most chance that the record's "
    "length supports: a design fitted to the record passes much less often. Run it again."
)


def sought(summary: Row) -> str:
    """As in "a chance of 90 %", if the search had to reach one. A given design need not."""
    confidence = summary["another_year"]["confidence"]
    searched = confidence and summary["command"] == "run"
    return f"a chance of {share_figure(confidence)}" if searched else ""


def lacks_only_chance(summary: Row) -> bool:
    """Whether the closest design keeps every limit on the record, but is not sure enough."""
    if summary["passed"] or not sought(summary):
        return False
    year = summary["another_year"]
    short = year["pass_probability"] is not None and year["pass_probability"] < year["confidence"]
    return short and all(limit["passed"] for limit in summary["limits"])


def outlook(summary: Row) -> str:
    """The sentence that goes with the answer."""
    return f"{summary['another_year']['note']} {_sought_note(summary)}".strip()


def _sought_note(summary: Row) -> str:
    if not (summary["passed"] and sought(summary)):
        return ""
    note = f"The design is sized for {sought(summary)} or more"
    if summary["another_year"]["pass_probability"] == 1 and asked_goal(summary) == "confident":
        return f"{note}, and the best one found has the guarantee."
    return f"{note}."


def caveat(summary: Row) -> str:
    """What the chance cannot know."""
    if summary["another_year"]["pass_probability"] == 1:
        return (
            f"This chance is proved {proviso(summary)}. The proof does not cover a change in the "
            "plant or in the rule."
        )
    note = (
        "The chance is an estimate from this record. It cannot know of a change in the climate, "
        "in the plant or in the rule."
    )
    design = {**summary["another_year"], "guaranteed": summary["guaranteed"]}
    said_above = bool(summary["another_year"]["options"])
    return f"{note} {CEILING}" if is_ceiling(summary, design) and not said_above else note


def judged(limit: Row, period: Row, index: int) -> float | None:
    """What decides a month or a year: the share of windows over the limit, or else its value."""
    value: float | None = period["exceed_share" if limit["allowance"] else "value_kw"][index]
    return value


def judged_text(summary: Row, limit: Row, value: float | None) -> str:
    return percent(value, 4) if limit["allowance"] else Units.of(summary).power(value, 5)


def year_cells(summary: Row, year: Row) -> list[str]:
    """How a year fares against each limit that has a maximum."""
    firm = firm_limits(summary).items()
    return [judged_text(summary, limit, judged(limit, year, j)) for j, limit in firm]


def allowed_cells(summary: Row) -> list[str]:
    firm = firm_limits(summary).values()
    return [judged_text(summary, limit, limit["allowance"] or limit["limit_kw"]) for limit in firm]


def is_whole(year: Row) -> bool:
    """Older results also mark a year of ten months as whole."""
    return bool(year["whole"] and spans_year(as_datetime(year["start"]), as_datetime(year["end"])))


def year_notes(summary: Row) -> Iterator[str]:
    """What a table of the record's years needs beneath it."""
    years = summary["another_year"]["years"]
    held = {
        name: [year["held"] for year in years if is_whole(year) == whole]
        for name, whole in (("whole year", True), ("part year", False))
    }
    counts = (f"{sum(own)} of {counted(len(own), name)}" for name, own in held.items() if own)
    yield f"The design holds in {', and in '.join(counts)}."
    if not all(year["held"] for year in years) and all(lim["passed"] for lim in summary["limits"]):
        yield "The limits are judged over the whole record, so it meets them all the same."
    if summary["command"] == "run":
        yield "It was sized on these years, so a new one may go worse."


def failing_note(summary: Row) -> str:
    """For a table of designs of which one fails."""
    chance = sought(summary)
    return f"A design fails here if it breaks a limit, or lacks {chance}." if chance else ""


def events_note(summary: Row) -> str:
    """Where a chance sets the size, a smaller design may well keep its limits on the record."""
    if not summary["events"] or are_failures(summary) or not sought(summary):
        return ""
    return (
        f"The search was for {sought(summary)}. These are the worst windows of a design a tenth "
        "smaller, which may still pass on this record."
    )


def allowance_scope(summary: Row) -> str:
    """The allowance curve seeks neither a chance nor the guarantee, though the answer may."""
    goal = asked_goal(summary)
    if goal == "cheapest":
        return ""
    aim = "the guarantee" if goal == "guaranteed" else sought(summary)
    return (
        f"Each is the cheapest found on this record: unlike the answer, it is not sized for {aim}."
    )


def sweep_span(summary: Row) -> list[float] | None:
    """The least and most of a sweep's chances, if any is known."""
    ends: list[float] | None = summary["another_year"]["pass_probability"]
    return ends


def sweep_notes(summary: Row) -> Iterator[str]:
    if ends := sweep_span(summary):
        low, high = map(chance_figure, ends)
        span = f"is {low}" if low == high else f"runs from {low} to {high}"
        where = "Where it can be told, the" if summary["another_year"]["unknown_points"] else "The"
        text = f"{where} chance of passing another year {span}."
        if ends[0] < 1:
            text += " Below 100 % it is an estimate." if ends[1] == 1 else " It is an estimate."
        if ends[1] == 1:
            text += f" A chance of {high} is proved within the plant's span."
        yield f"{text} {CEILING}" if ends[0] < 1 and states_ceilings(summary) else text
    if unknown := summary["another_year"]["unknown_points"]:
        reason = (
            "the record covers too few calendar months, or a limit has no maximum or an allowance "
            "per period"
        )
        reason = "the steps are synthetic" if "from_step_s" in summary.get("data", {}) else reason
        at = counted(unknown, "point")
        yield f"At {at}, the chance of passing another year cannot be told: {reason}."


def is_ceiling(summary: Row, design: Row) -> bool:
    """Whether a design's chance is only the most that it could be."""
    unproved = design["pass_probability"] is not None and not design["guaranteed"]
    counted_limits = (limit for limit in summary["limits"] if limit["exceed_share"] is not None)
    one_event = any(not limit["allowance"] for limit in counted_limits)
    return states_ceilings(summary) and unproved and one_event


def asked_goal(summary: Row) -> str:
    options = summary["another_year"]["options"]
    return str(next((row["goal"] for row in options if row["asked"]), "cheapest"))


def proviso(summary: Row) -> str:
    """How far a guarantee goes."""
    proof = summary["guarantee"]
    if proof["any_weather"]:
        return "in any weather"
    return f"for any output from {Units.of(summary).span(proof['low_kw'], proof['high_kw'])}"
