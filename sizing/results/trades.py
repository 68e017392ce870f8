"""What a design gives up for its price, in words, for the terminal and the report alike."""

from collections.abc import Iterator
from typing import Any

from sizing.kinds.controllers import CONTROLLER_KEYS, kind_named
from sizing.language.phrases import capital, counted, listed, percent, share_figure
from sizing.language.times import limit_name
from sizing.language.units import Units
from sizing.results.chances import allowance_scope
from sizing.results.rules import Row, by_period, has_allowance, takes_allowance, value_name

_WORSE = "the battery makes the worst case worse"


def is_worse(largest_kw: Any, own_kw: Any) -> Any:
    """Whether a change is beyond the plant's own largest, by more than rounding would hide."""
    return largest_kw > 1.001 * own_kw


def makes_worse(summary: Row) -> bool:
    allowed = filter(has_allowance, summary["limits"])
    return any(is_worse(limit["value_kw"], limit["baseline_value_kw"]) for limit in allowed)


def breach_notes(summary: Row) -> Iterator[str]:
    """How often each limit with an allowance is breached, and by how much."""
    for limit in filter(has_allowance, summary["limits"]):
        name = capital(limit_name(limit["label"]))
        if limit["exceed_share"]:
            yield f"{name} is over its limit in {percent(limit['exceed_share'])} of the windows."
        else:
            yield f"{name} is never over its limit."
        yield _breach_sizes(limit, Units.of(summary))
        if limit["exceed_share"] and by_period(limit):
            yield _period_text(limit)


def _breach_sizes(limit: Row, units: Units) -> str:
    largest_kw, own_kw, value = limit["value_kw"], limit["baseline_value_kw"], value_name(limit)
    own = f"The plant's own largest {value} is {units.power(own_kw)}"
    if not limit["exceed_share"]:
        return f"{own}."
    text = f"The largest breach is {'an' if value[0] in 'aeiou' else 'a'} {value} of "
    text += units.power(largest_kw)
    if median_kw := limit["median_breach_kw"]:
        text += f", and the median one of {units.power(median_kw)}"
    return f"{text}. {own}{f', so {_WORSE}' * is_worse(largest_kw, own_kw)}."


def _period_text(limit: Row) -> str:
    failed, own = (round(limit[key]) for key in ("failed_periods", "baseline_failed_periods"))
    return (
        f"The allowance must hold in each {limit['per']}, and fails in {failed or 'none'} of "
        f"{counted(limit['periods'], limit['per'])}; the plant alone fails in {own or 'none'}."
    )


def own_curtailed_mwh(summary: Row) -> float:
    """Beyond what the connection is known to spill."""
    life = summary["lifetime"]
    own_mwh: float = life["curtailed_mwh"] - (life["spilled_mwh"] or 0)
    return own_mwh if own_mwh > 1e-9 * life["curtailed_mwh"] else 0.0


def curtailment_notes(summary: Row) -> Iterator[str]:
    life = summary["lifetime"]
    produced_mwh = life["curtailed_mwh"] + life["lost_mwh"] + max(life["delivered_mwh"], 0)
    if curtailed_mwh := own_curtailed_mwh(summary):
        yield f"It curtails {percent(curtailed_mwh / produced_mwh, 2)} of the plant's energy."
    if spilled_mwh := life["spilled_mwh"]:
        yield (
            f"The export limit spills {percent(spilled_mwh / produced_mwh, 2)} of the plant's "
            "energy with or without a battery, which the costs leave out."
        )


def setting_trades(controller: Row) -> Iterator[str]:
    for name in in_use(controller):
        yield f"{name.capitalize()} is in use: {price_of(name)}"


def option_trades(summary: Row) -> Iterator[str]:
    """What the designs beside the answer give up, where the answer's own notes do not say it."""
    used = [in_use(row["controller"]) for row in summary["another_year"]["options"] if row["kind"]]
    for name, key in CONTROLLER_KEYS.items():
        if any(name in names for names in used) and name not in in_use(summary["controller"]):
            yield f"With {name}, {key.trade}."


def with_trades(label: str, controller: Row) -> str:
    """A controller's name in a table, as in "Tracking with recovery"."""
    return f"{label} with {listed(names)}" if (names := in_use(controller)) else label


def in_use(controller: Row) -> list[str]:
    """The settings that give something up."""
    keys = kind_named(controller["kind"]).keys
    return [name for name, key in keys.items() if key.trade and controller[name]]


def largest_what(summary: Row) -> str:
    relaxed = filter(takes_allowance, summary["limits"])
    return " or ".join(dict.fromkeys(map(value_name, relaxed)))


def largest_changes(summary: Row, row: Row) -> str:
    """One allowance's largest change against each limit that it relaxes."""
    pairs = zip(row["value_kw"], summary["limits"], strict=True)
    return " / ".join(
        Units.of(summary).power(value_kw) + "*" * is_worse(value_kw, limit["baseline_value_kw"])
        for value_kw, limit in pairs
        if takes_allowance(limit)
    )


def allowance_notes(summary: Row, rows: list[Row]) -> Iterator[str]:
    """What a table of `largest_changes` needs beneath it."""
    if scope := allowance_scope(summary):
        yield scope
    relaxed = [limit for limit in summary["limits"] if takes_allowance(limit)]
    own = (
        Units.of(summary).power(limit["baseline_value_kw"])
        + f" ({limit_name(limit['label'])})" * (len(relaxed) > 1)
        for limit in relaxed
    )
    yield f"The plant's own largest {largest_what(summary)} is {' / '.join(own)}."
    if any("*" in largest_changes(summary, row) for row in rows):
        yield f"Where there is a *, {_WORSE}."
    for name in CONTROLLER_KEYS:
        shares = [share_figure(row["share"]) for row in rows if name in in_use(row["controller"])]
        if shares:
            ending = "." if name in in_use(summary["controller"]) else f": {price_of(name)}"
            yield f"{name.capitalize()} is in use at {listed(shares)}{ending}"


def sweep_notes(traded: Row, units: Units) -> Iterator[str]:
    """The same over a sweep's points."""
    if "largest_change_kw" in traded:
        largest, own = (_span(traded[f"{of}largest_change_kw"], units) for of in ("", "baseline_"))
        yield (
            f"Under an allowance, a design's largest change is {largest}, and the plant's own is "
            f"{own}."
        )
    if traded["worse_points"]:
        yield f"At {counted(traded['worse_points'], 'point')}, {_WORSE}."
    for name, points in traded["in_use"].items():
        yield f"{name.capitalize()} is in use at {counted(points, 'point')}: {price_of(name)}"


def price_of(name: str) -> str:
    trade = CONTROLLER_KEYS[name].trade
    return f"{trade}. controller.{name} = 0 chooses this controller without it."


def _span(ends_kw: list[float], units: Units) -> str:
    low, high = map(units.power, ends_kw)
    return high if low == high else f"from {low} to {high}"


def short_search_note(summary: Row) -> str:
    """So that nobody takes a scout's cost for a controller's best."""
    behind = [row["kind"] for row in summary.get("candidates", ()) if row["short_search"]]
    if not behind:
        return ""
    names = listed(kind_named(kind).label.lower() for kind in behind)
    return (
        f"The {names} controller{'s' * (len(behind) > 1)} stayed behind in a short search, "
        "and got no more. Naming one in controller.kind gives it a full search, which may "
        "lower its cost."
    )
