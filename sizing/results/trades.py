"""What a design gives up for its price, in words, for the terminal and the report alike."""

from collections.abc import Iterator
from typing import Any

from sizing.kinds.controllers import CONTROLLER_KEYS, CONTROLLER_KINDS
from sizing.language.phrases import counted, figure, listed
from sizing.results.chances import allowance_scope, options
from sizing.results.rules import Row, by_period, takes_allowance, value_name

_WORSE = "the battery makes the worst case worse"


def is_worse(largest_kw: Any, own_kw: Any) -> Any:
    """Whether a change is beyond the plant's own largest, by more than rounding would hide."""
    return largest_kw > 1.001 * own_kw


def breach_text(limit: Row) -> str:
    """How large a limit's breaches are, beside the plant's own largest change."""
    largest_kw, own_kw = limit["value_kw"], limit["baseline_value_kw"]
    value = value_name(limit)
    own = f"The plant's own largest {value} is {figure(own_kw, 'kW')}"
    if not limit["exceed_share"]:
        return f"No window breaches it. {own}."
    text = f"Against {figure(limit['limit_kw'], 'kW')}, the largest breach is "
    text += f"{'an' if value[0] in 'aeiou' else 'a'} {value} of "
    text += figure(largest_kw, "kW")
    if median_kw := limit["median_breach_kw"]:
        text += f", and the median one of {figure(median_kw, 'kW')}"
    text += f". {own}{f', so {_WORSE}' * is_worse(largest_kw, own_kw)}."
    return f"{text} {_period_text(limit)}" if by_period(limit) else text


def _period_text(limit: Row) -> str:
    failed, own = (round(limit[key]) for key in ("failed_periods", "baseline_failed_periods"))
    return (
        f"The allowance must hold in each {limit['per']}, and fails in {failed or 'none'} of "
        f"{counted(limit['periods'], limit['per'])}; the plant alone fails in {own or 'none'}."
    )


def setting_trades(controller: Row) -> Iterator[str]:
    for name in in_use(controller):
        yield f"{name.capitalize()} is in use: {_price_of(name)}"


def option_trades(summary: Row) -> Iterator[str]:
    """What the designs beside the answer give up, where the answer's own notes do not say it."""
    used = [in_use(row["controller"]) for row in options(summary) if row["kind"]]
    for name, key in CONTROLLER_KEYS.items():
        if any(name in names for names in used) and name not in in_use(summary["controller"]):
            yield f"With {name}, {key.trade}."


def with_trades(label: str, controller: Row) -> str:
    """A controller's name in a table, as in "Tracking with recovery"."""
    return f"{label} with {listed(names)}" if (names := in_use(controller)) else label


def in_use(controller: Row) -> list[str]:
    """The settings that give something up."""
    keys = CONTROLLER_KINDS[controller["kind"]].keys
    return [name for name, key in keys.items() if key.trade and controller[name]]


def largest_what(summary: Row) -> str:
    relaxed = filter(takes_allowance, summary["limits"])
    return " or ".join(dict.fromkeys(map(value_name, relaxed)))


def largest_changes(summary: Row, row: Row) -> str:
    """One allowance's largest change against each limit that it relaxes."""
    pairs = zip(row["value_kw"], summary["limits"], strict=True)
    return " / ".join(
        figure(value_kw, "kW") + "*" * is_worse(value_kw, limit["baseline_value_kw"])
        for value_kw, limit in pairs
        if takes_allowance(limit)
    )


def allowance_notes(summary: Row, rows: list[Row]) -> Iterator[str]:
    """What a table of `largest_changes` needs beneath it."""
    if scope := allowance_scope(summary):
        yield scope
    relaxed = [limit for limit in summary["limits"] if takes_allowance(limit)]
    own = (
        figure(limit["baseline_value_kw"], "kW") + f" ({limit['label']})" * (len(relaxed) > 1)
        for limit in relaxed
    )
    yield f"The plant's own largest {largest_what(summary)} is {' / '.join(own)}."
    if any("*" in largest_changes(summary, row) for row in rows):
        yield f"Where there is a *, {_WORSE}."
    for name in CONTROLLER_KEYS:
        shares = [f"{100 * row['share']:g}" for row in rows if name in in_use(row["controller"])]
        if shares:
            ending = "." if name in in_use(summary["controller"]) else f": {_price_of(name)}"
            yield f"{name.capitalize()} is in use at {listed(shares)} %{ending}"


def sweep_notes(traded: Row) -> Iterator[str]:
    """The same over a sweep's points."""
    if "largest_change_kw" in traded:
        largest, own = (_span(traded[f"{part}largest_change_kw"]) for part in ("", "baseline_"))
        yield (
            f"Under an allowance, a design's largest change is {largest}, and the plant's own is "
            f"{own}."
        )
    if traded["worse_points"]:
        yield f"At {counted(traded['worse_points'], 'point')}, {_WORSE}."
    for name, points in traded["in_use"].items():
        yield f"{name.capitalize()} is in use at {counted(points, 'point')}: {_price_of(name)}"


def _price_of(name: str) -> str:
    trade = CONTROLLER_KEYS[name].trade
    return f"{trade}. controller.{name} = 0 chooses this controller without it."


def _span(ends_kw: list[float]) -> str:
    low, high = (figure(end_kw) for end_kw in ends_kw)
    return f"{high} kW" if low == high else f"from {low} to {high} kW"


def short_search_note(summary: Row) -> str:
    """So that nobody takes a scout's cost for a controller's best."""
    behind = [row["kind"] for row in summary.get("candidates", ()) if row["short_search"]]
    if not behind:
        return ""
    names = listed(CONTROLLER_KINDS[kind].label.lower() for kind in behind)
    return (
        f"The {names} controller{'s' * (len(behind) > 1)} stayed behind in a short search, "
        "and got no more. Naming one in controller.kind gives it a full search, which may "
        "lower its cost."
    )
