"""The report of a sweep: how the cheapest design follows each swept key."""

from collections import Counter
from dataclasses import replace
from itertools import islice

import numpy as np
import xarray as xr

from sizing.kinds.controllers import kind_named
from sizing.language.phrases import capital, chance_figure, counted, listed
from sizing.language.units import Units
from sizing.reporting.content import Block, Mark, Page, Section, Summary, Table, Tile
from sizing.reporting.sweep import charts
from sizing.reporting.sweep.axes import Swept, in_order, swept_keys
from sizing.results import chances
from sizing.results.plain import config_of
from sizing.results.store import summary
from sizing.results.sweep import extremes, ranked_by, shown_cost, units_of
from sizing.results.trades import is_worse, with_trades
from sizing.results.verdict import Item, Rank
from sizing.results.verdict.sweep import sweep_verdict

_MOST_ROWS = 300
_MOST_REASONS = 4


def describe(result: xr.Dataset) -> Page:
    facts = summary(result)
    verdict, result = sweep_verdict(result, facts, config_of(result)), in_order(result)
    keys = swept_keys(result)
    sections = _charted(result, keys) if facts["passing"] and facts["points"] > 1 else []
    points = _points(result, keys, with_chance=bool(chances.sweep_span(facts)))
    sections.append(Section("Every point", "", [points, *_reasons(result, keys)]))
    varied = listed(
        f"{key.phrase} ({counted(len(key), 'value') if len(key) > 1 else key.value(0)})"
        for key in keys
    )
    text = f"Each point is a full search for the cheapest design, at one setting of {varied}."
    verdict = replace(verdict, items=[Item("Varied", text, Rank.TERMS), *verdict.items])
    return Page.of("Parameter study", verdict, _tiles(result, facts, keys), sections)


def _where(keys: list[Swept], at: tuple[int, ...]) -> str:
    pairs = list(zip(keys, at, strict=True))
    varied = [pair for pair in pairs if len(pair[0]) > 1] or pairs
    return "; ".join(f"{key.title}: {key.value(index)}" for key, index in varied)


def _tiles(result: xr.Dataset, facts: Summary, keys: list[Swept]) -> list[Tile]:
    if not facts["passing"]:
        return []
    name, units = shown_cost(result), units_of(result)
    costs, charged = result[name].to_numpy(), name == "lifetime_cost"
    tiles = []
    comparable = "currency" not in result
    for label, point in [
        *zip(("Cheapest", "Dearest"), extremes(result, name), strict=True)
    ] * comparable:
        at = tuple(map(int, np.unravel_index(point, costs.shape)))
        note = _where(keys, at)
        if chances.sweep_span(facts):
            note += f". Chance of passing another year: {_chance(result, at)}"
        cost = units.estimate(costs[at]) if charged else units.money(costs[at])
        tiles.append(Tile(label + (" over its life" if charged else ", installed"), cost, note))
    for label, sizes, text in (
        ("battery (nameplate)", result["install_kwh"], units.battery),
        ("inverter", result["power_kw"], units.inverter),
    ):
        low, high = (text(float(end)) for end in (sizes.min(), sizes.max()))
        tiles.append(Tile(f"Smallest {label}", low, f"the largest is {high}" * (low != high)))
    return tiles


def _charted(result: xr.Dataset, keys: list[Swept]) -> list[Section]:
    roles, name = charts.Roles.of(keys), ranked_by(result)
    cost = charts.Quantity.of(
        result, name, "Installed price" if name == "cost" else "Lifetime cost"
    )
    costs = [
        charts.curves(
            roles,
            cost,
            "Each point is the cheapest design found for those settings, so lower is better.",
            half=False,
        )
    ]
    if roles.across:
        costs.append(charts.heat_map(roles, roles.across, cost))
    sizes = [
        charts.curves(roles, charts.Quantity.of(result, name, title), reading, half=True)
        for name, title, reading in (
            ("energy_kwh", "Battery", "The nameplate of each design's battery."),
            ("power_kw", "Inverter", "The inverter of each design."),
        )
    ]
    varied = [(position, key) for position, key in enumerate(keys) if len(key) > 1]
    effects = [charts.effect(key, position, cost) for position, key in varied if len(varied) > 2]
    return [
        Section("The cost", roles.caveat, costs),
        Section("The size", "", sizes),
        Section("What matters most", "Each key alone, over all values of the others.", effects),
    ]


def _points(result: xr.Dataset, keys: list[Swept], with_chance: bool) -> Table:
    values = {str(name): variable.to_numpy() for name, variable in result.data_vars.items()}
    allowed, rated_kw = "largest_change_kw" in result, units_of(result).rated_kw
    sums = {"Charges a year": "charges_per_year", "Lifetime cost": "lifetime_cost"}
    charged = sums if "charges_per_year" in result else {}
    rows: list[list[str | Mark]] = []
    for at in islice(np.ndindex(result["cost"].shape), _MOST_ROWS):
        point: Summary = {name: column[at] for name, column in values.items()}
        units = Units(rated_kw, point.get("currency", result.attrs["currency"]))
        passed, standing = point["passed"], "Guaranteed" if point["guaranteed"] else "This record"
        rows.append(
            [
                _where(keys, at) if len(keys) > 2 else ", ".join(map(Swept.value, keys, at)),
                units.battery(point["install_kwh"]),
                units.inverter(point["power_kw"]),
                units.money(point["install_cost"]),
                units.battery(point["energy_kwh"]),
                *(units.estimate(point[name]) for name in charged.values()),
                *([_chance(result, at) if passed else "-"] if with_chance else []),
                *([_largest_change(point, units)] if allowed else []),
                _controller(point) if passed else "-",
                Mark(standing, "good") if passed else Mark(capital(point["status"]), "bad"),
            ]
        )
    first = "Point" if len(keys) > 2 else ", ".join(key.title for key in keys)
    note = f"These are the first {_MOST_ROWS} points; sweep.csv has all."
    purchase = ["Battery (nameplate)", "Inverter", "Installed price", "End of life"]
    extra = ["Passes another year"] * with_chance + ["Largest change"] * allowed
    header = [first, *purchase, *charged, *extra, "Controller", "Verdict"]
    return Table(header, rows, "The designs", note * (result["cost"].size > _MOST_ROWS))


def _chance(result: xr.Dataset, at: tuple[int, ...]) -> str:
    return chance_figure(result["pass_probability"].to_numpy()[at])


def _largest_change(point: Summary, units: Units) -> str | Mark:
    largest_kw, own_kw = (point[f"{part}largest_change_kw"] for part in ("", "baseline_"))
    if is_worse(largest_kw, own_kw):
        return Mark(f"{units.power(largest_kw)}, over the plant's {units.power(own_kw)}", "bad")
    return units.power(largest_kw)


def _controller(point: Summary) -> str:
    """With no battery, a setting that trades something for charge does nothing."""
    kind = kind_named(point["controller_kind"])
    return (
        with_trades(kind.label, point | {"kind": kind.name}) if point["energy_kwh"] else kind.label
    )


def _reasons(result: xr.Dataset, keys: list[Swept]) -> list[Block]:
    reasons = np.where(result["passed"], "", result["reason"].to_numpy())
    counts = Counter(reason for reason in reasons.flat if reason)
    rows = []
    for reason, count in counts.most_common(_MOST_REASONS):
        first = tuple(map(int, np.argwhere(reasons == reason)[0]))
        rows.append([_where(keys, first) + f" (and {count - 1:,} more)" * (count > 1), str(reason)])
    note = "sweep.csv gives the reason for every point." * (len(counts) > _MOST_REASONS)
    return [Table(["Point", "Reason"], rows, "Where there is no design", note)] if rows else []
