"""What a result says of another year, in words, for the terminal and the report alike."""

from collections.abc import Iterator

from sizing.language.phrases import chance_figure, counted, share_figure
from sizing.results.rules import Row, events_are_failures

_DESIGN = ("kind", "energy_kwh", "power_kw")
_ONE_EVENT = (
    "Where one event can break a limit, the chance is the most that the record's length supports: "
    "a design fitted to the record passes much less often."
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
    if summary["guaranteed"] and _asked_goal(summary) == "confident":
        return f"{note}, and the best one found has the guarantee."
    return f"{note}."


def options(summary: Row) -> list[Row]:
    """The three designs. A label claims the guarantee only as far as it goes."""
    return [
        row | {"label": "Partly guaranteed"}
        if row["goal"] == "guaranteed" and row["kind"] and row["pass_probability"] != 1
        else row
        for row in summary["another_year"]["options"]
    ]


def option_notes(summary: Row) -> Iterator[str]:
    """What the three designs need beneath them."""
    found = [row for row in options(summary) if row["kind"]]
    if any(not row["asked"] for row in found):
        yield "A full search may find a cheaper design than a short one."
    sizes = {row["goal"]: [row[key] for key in _DESIGN] for row in found}
    if "confident" in sizes and sizes["confident"] == sizes.get("guaranteed"):
        label = next(row["label"] for row in found if row["goal"] == "confident")
        yield f"The last two are the same size: nothing cheaper was found {label.lower()}."
    if any(_rests_on_one_event(summary, row) for row in found):
        yield _ONE_EVENT
    if any(row["pass_probability"] == 1 for row in found):
        yield f"A chance of {chance_figure(1)} is proved{_proviso(summary)}."


def caveat(summary: Row) -> str:
    """What the chance cannot know."""
    if summary["another_year"]["pass_probability"] == 1:
        return (
            f"This chance is proved{_proviso(summary)}. The proof does not cover a change in the "
            "plant or in the rule."
        )
    note = (
        "The chance is an estimate from this record. It cannot know of a change in the climate, "
        "in the plant or in the rule."
    )
    design = {**summary["another_year"], "guaranteed": summary["guaranteed"]}
    said_above = bool(options(summary))
    return (
        f"{note} {_ONE_EVENT}" if _rests_on_one_event(summary, design) and not said_above else note
    )


def judged(limit: Row, period: Row, index: int) -> float | None:
    """What decides a month or a year: the share of windows over the limit, or else its value."""
    value: float | None = period["exceed_share" if limit["allowance"] else "value_kw"][index]
    return value


def year_notes(summary: Row) -> Iterator[str]:
    """What a table of the record's years needs beneath it."""
    years = summary["another_year"]["years"]
    whole = [year["held"] for year in years if year["whole"]]
    yield f"The design holds in {sum(whole)} of {counted(len(whole), 'whole year')}."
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
    if not summary["events"] or events_are_failures(summary) or not sought(summary):
        return ""
    return (
        f"The search was for {sought(summary)}. These are the worst windows of a design a tenth "
        "smaller, which may still pass on this record."
    )


def allowance_scope(summary: Row) -> str:
    """The allowance curve seeks neither a chance nor the guarantee, though the answer may."""
    goal = _asked_goal(summary)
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
        text = f"The chance of passing another year {span}."
        if ends[0] < 1:
            text += " Below 100 % it is an estimate." if ends[1] == 1 else " It is an estimate."
        if ends[1] == 1:
            text += f" A chance of {high} is proved within the plant's span."
        yield text
    if unknown := summary["another_year"]["unknown_points"]:
        yield (
            f"At {counted(unknown, 'point')}, the chance of passing another year cannot be told: "
            "the record covers too few calendar months, or a limit has no maximum or an allowance "
            "per period."
        )


def _rests_on_one_event(summary: Row, design: Row) -> bool:
    unproved = design["pass_probability"] is not None and not design["guaranteed"]
    counted_limits = (limit for limit in summary["limits"] if limit["exceed_share"] is not None)
    return unproved and any(not limit["allowance"] for limit in counted_limits)


def _asked_goal(summary: Row) -> str:
    return str(next((row["goal"] for row in options(summary) if row["asked"]), "cheapest"))


def _proviso(summary: Row) -> str:
    any_weather = summary["guarantee"]["any_weather"]
    return " for any weather" if any_weather else " while the plant stays in the guarantee's span"
