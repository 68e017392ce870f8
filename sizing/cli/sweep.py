"""Print a sweep."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import xarray as xr

import sizing
from sizing.cli.terminal import compact_table, line_count
from sizing.cli.verdict import print_verdict, room_beside
from sizing.language.phrases import chance_figure
from sizing.language.units import Units
from sizing.results import chances
from sizing.results.plain import config_of
from sizing.results.sweep import extremes, row_at, shown_cost, units_of
from sizing.results.trades import with_trades
from sizing.results.verdict import Item, Rank
from sizing.results.verdict.sweep import sweep_verdict

Row = dict[str, Any]

_MOST_REASONS = 3
_ROOM_FOR_KEYS = 32


def show(result: xr.Dataset, room: int | None) -> None:
    """Every point if they fit, and otherwise the cheapest and the dearest."""
    summary = sizing.summary(result)
    verdict = sweep_verdict(result, summary, config_of(result))
    verdict = replace(verdict, items=[*_reasons(summary), *verdict.items])
    points = summary["first_points"]
    table = _table(result, summary, points, full=room is None)
    is_too_long = room is not None and line_count(table) > room_beside(verdict, room)
    if is_too_long or len(points) < summary["points"]:
        ends = extremes(result, shown_cost(result)) if summary["passing"] else (0,)
        points = [row_at(result, point) for point in dict.fromkeys(ends)]
        table = _table(result, summary, points, full=room is None)
        which = "the cheapest and the dearest" if summary["passing"] else "the first"
        table += f"\nThe table has only {which}; sweep.csv has every point."
    if room is not None and line_count(table) > room_beside(verdict, room):
        table = "sweep.csv has every point."
    print_verdict(verdict, room, table)


def _reasons(summary: Row) -> Iterator[Item]:
    without = [point for point in summary["first_points"] if point["status"] == "no design"]
    for point in without[:_MOST_REASONS]:
        where = ", ".join(f"{key} = {_label(value)}" for key, value in point["at"].items())
        yield Item("No design", f"At {where}: {point['reason']}", Rank.TRADE)
    if summary["no_design"] > len(without[:_MOST_REASONS]):
        yield Item("", "sweep.csv gives the reason for each point without a design.", Rank.TRADE)


def _table(result: xr.Dataset, summary: Row, points: list[Row], full: bool) -> str:
    keys = list(summary["axes"])
    if len("".join(keys)) > _ROOM_FOR_KEYS:  # break them at a dot, not in a word
        keys = [".\n".join(key.rsplit(".", 1)) for key in keys]
    columns, rated_kw = _columns(summary, full), units_of(result).rated_kw

    def cells(point: Row) -> list[str]:
        at = list(map(_label, point["at"].values()))
        if not point["controller"]:
            return [*at, point["status"]]
        return [
            *at,
            *(cell(point, Units(rated_kw, point["currency"])) for cell in columns.values()),
        ]

    return compact_table([*keys, *columns], map(cells, points))


def _columns(summary: Row, full: bool) -> dict[str, Callable[[Row, Units], str]]:
    columns: dict[str, Callable[[Row, Units], str]] = {
        "Battery\n(nameplate)": lambda row, units: units.battery(row["purchase"]["energy_kwh"]),
        "Inverter": lambda row, units: units.inverter(row["power_kw"]),
        "Installed\nprice": lambda row, units: units.money(row["purchase"]["cost"]),
        "End of\nlife": lambda row, units: units.battery(row["energy_kwh"]),
    }
    if "lifetime_cost" in summary["first_points"][0]:
        if full:
            columns["Charges\na year"] = lambda row, units: units.estimate(row["charges_per_year"])
        columns["Lifetime\ncost"] = lambda row, units: units.estimate(row["lifetime_cost"])
    if chances.sweep_span(summary):
        columns["Chance"] = lambda row, _: chance_figure(row["pass_probability"])
    if full:
        columns["Controller"] = lambda row, _: _controller(row)
    return columns


def _controller(row: Row) -> str:
    """With no battery, a setting that trades something for charge does nothing."""
    kind: str = row["controller"]["kind"]
    return with_trades(kind, row["controller"]) if row["energy_kwh"] else kind


def _label(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)
