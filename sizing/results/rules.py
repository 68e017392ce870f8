"""What the terminal and the report both ask of a design's summary and of its limits."""

from typing import Any

from sizing.kinds.limits import LIMIT_KINDS
from sizing.language.phrases import floor_figure

Row = dict[str, Any]


def has_battery(design: Row) -> bool:
    return bool(design["energy_kwh"] or design["power_kw"])


def is_same_design(one: Row, other: Row) -> bool:
    return all(one[name] == other[name] for name in ("energy_kwh", "power_kw", "controller"))


def has_maximum(limit: Row) -> bool:
    """Without one, every window may be over: the limit only marks where its charges begin."""
    return bool(limit["allowance"] < 1)


def firm_limits(summary: Row) -> dict[int, Row]:
    """Those that have a maximum, by their position."""
    return {j: limit for j, limit in enumerate(summary["limits"]) if has_maximum(limit)}


def all_guaranteed(summary: Row) -> bool:
    return all(limit["guaranteed"] for limit in firm_limits(summary).values())


def is_sized(limit: Row) -> bool:
    """Whether a value can be told as a share of it."""
    return bool(limit["limit_kw"]) and has_maximum(limit)


def takes_allowance(limit: Row) -> bool:
    return limit["exceed_share"] is not None and has_maximum(limit)


def has_allowance(limit: Row) -> bool:
    return bool(limit["allowance"]) and has_maximum(limit)


def fails_at_once(limit: Row) -> bool:
    """Whether one window can break it."""
    return takes_allowance(limit) and not limit["allowance"]


def is_charged(summary: Row) -> bool:
    return "break_even" in summary


def only_charges(summary: Row) -> bool:
    return not any(map(has_maximum, summary["limits"]))


def pays(summary: Row) -> bool:
    return bool(summary["lifetime"]["cost"] < summary["lifetime"]["no_battery_cost"])


def curtailing_pays(summary: Row) -> bool:
    return bool(summary["lifetime"]["no_battery_cost"] < summary["lifetime"]["baseline_cost"])


def value_name(limit: Row) -> str:
    return LIMIT_KINDS[limit["kind"]].value


def by_period(limit: Row) -> bool:
    return bool(limit.get("periods"))


def worst_share(limits: list[Row], row: Row) -> float | None:
    """The largest of a row's values as a share of its limit."""
    pairs = zip(row["value_kw"], limits, strict=True)
    shares = (kw / lim["limit_kw"] for kw, lim in pairs if kw is not None and is_sized(lim))
    return max(shares, default=None)


def bound_design(summary: Row) -> Row | None:
    """The foresight bound as a row to show, if one was found."""
    bound = summary.get("bound", {})
    return None if bound.get("cost") is None else bound | {"cost": floor_figure(bound["cost"])}
