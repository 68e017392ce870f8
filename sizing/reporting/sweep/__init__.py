"""The report of a sweep: how the cheapest design follows each swept key."""

from collections import Counter

import numpy as np
import xarray as xr

from sizing.kinds.controllers import CONTROLLER_KINDS
from sizing.kinds.limits import guaranteeable
from sizing.language.phrases import counted, estimate, listed
from sizing.reporting import words
from sizing.reporting.content import Block, Mark, Page, Section, Summary, Table, Tile
from sizing.reporting.inputs import config_of
from sizing.reporting.sweep import charts
from sizing.reporting.sweep.axes import Swept, in_order, swept_keys
from sizing.results import chances
from sizing.results.store import summary
from sizing.results.sweep import currency_of, ranked_by
from sizing.results.trades import is_worse, sweep_notes, with_trades

_MOST_ROWS = 300
_MOST_REASONS = 4


def describe(result: xr.Dataset) -> Page:
    facts, result = summary(result), in_order(result)
    keys = swept_keys(result)
    sections = _charted(result, keys) if facts["passing"] and facts["points"] > 1 else []
    points = _points(result, keys, with_chance=bool(chances.sweep_span(facts)))
    sections.append(Section("Every point", "", [points, *_reasons(result, keys)]))
    varied = listed(f"{key.phrase} ({counted(len(key), 'value')})" for key in keys)
    lead = [f"Each point is a full search for the cheapest design, at one setting of {varied}."]
    if facts["passing"]:
        lead.append(f"{_scope(result)} Sizes and costs are for the battery at the end of its life.")
    lead += map(words.unbroken, chances.sweep_notes(facts))
    lead += sweep_notes(facts["traded"])
    return Page("Parameter study", _headline(facts), lead, _tiles(result, facts, keys), sections)


def _headline(facts: Summary) -> str:
    points, passing = facts["points"], facts["passing"]
    if not passing:
        return f"None of the {points:,} points has a design." if points > 1 else "No design passes."
    ends = facts["cheapest"], facts["dearest"]
    charged = "lifetime_cost" in ends[0]
    costs = (estimate(end["lifetime_cost"]) if charged else end["cost"] for end in ends)
    low, high = (words.money(cost, end["currency"]) for cost, end in zip(costs, ends, strict=True))
    which = (
        f"All {points:,} points"
        if passing == points > 1
        else f"{passing:,} of {counted(points, 'point')}"
    )
    costing = low if low == high else f"from {low} to {high}"
    costing += " over its life, with the charges" * charged
    own = " Each is in its own currency, unconverted." * (ends[0]["currency"] != facts["currency"])
    return f"{which} {'has' if passing == 1 else 'have'} a design, costing {costing}.{own}"


def _scope(result: xr.Dataset) -> str:
    designs, safe = (
        int(result[name].where(result["passed"]).sum()) for name in ("passed", "guaranteed")
    )
    if not safe:
        if "search.confidence" in result.dims or config_of(result)["search"].get("confidence"):
            return "No design is guaranteed: each passes on the record, with the chance asked for."
        return "No design is guaranteed: each is judged on the record only."
    which = (
        "Every design is"
        if safe == designs
        else f"{safe:,} of the {designs:,} designs {'is' if safe == 1 else 'are'}"
    )
    limits = f"{listed(guaranteeable())} limits" + " with a maximum" * (ranked_by(result) != "cost")
    return f"{which} guaranteed to hold its {limits} for any output in the plant's span."


def _where(keys: list[Swept], at: tuple[int, ...]) -> str:
    pairs = list(zip(keys, at, strict=True))
    varied = [pair for pair in pairs if len(pair[0]) > 1] or pairs
    return "; ".join(f"{key.title}: {key.value(index)}" for key, index in varied)


def _tiles(result: xr.Dataset, facts: Summary, keys: list[Swept]) -> list[Tile]:
    if not facts["passing"]:
        return []
    costs, charged = result[ranked_by(result)].to_numpy(), ranked_by(result) != "cost"
    tiles = []
    comparable = "currency" not in result
    for label, find in (("Cheapest", np.nanargmin), ("Dearest", np.nanargmax)) * comparable:
        at = tuple(map(int, np.unravel_index(find(costs), costs.shape)))
        note = _where(keys, at)
        if chances.sweep_span(facts):
            note += f". Chance of passing another year: {_chance(result, at)}"
        cost = words.money(estimate(costs[at]) if charged else costs[at], facts["currency"])
        tiles.append(Tile(label + " over its life" * charged, cost, note))
    for label, name, unit in (("battery", "energy_kwh", "kWh"), ("inverter", "power_kw", "kW")):
        low, high = (words.size(end, unit) for end in (result[name].min(), result[name].max()))
        tiles.append(Tile(f"Smallest {label}", low, f"the largest is {high}" * (low != high)))
    return tiles


def _charted(result: xr.Dataset, keys: list[Swept]) -> list[Section]:
    roles, name = charts.Roles.of(keys), ranked_by(result)
    cost = charts.Quantity.of(result, name, words.capital(name.replace("_", " ")))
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
            ("energy_kwh", "Battery", "The battery of each design, at the end of its life."),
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
    names = ("energy_kwh", "power_kw", "cost", "controller_kind", "passed", "guaranteed", "status")
    columns = [result[name].to_numpy() for name in names]
    allowed, dims = "largest_change_kw" in result, result["cost"].dims
    moneys = result[[name for name in ("cost", "currency") if name in result]]
    sums = {"Charges a year": "charges_per_year", "Lifetime cost": "lifetime_cost"}
    charged = {
        k: result[name].to_numpy() for k, name in sums.items() if ranked_by(result) != "cost"
    }
    rows: list[list[str | Mark]] = []
    for point in range(min(result["cost"].size, _MOST_ROWS)):
        at = tuple(map(int, np.unravel_index(point, result["cost"].shape)))
        energy_kwh, power_kw, cost, kind, passed, guaranteed, status = (c[at] for c in columns)
        currency = currency_of(moneys.isel(dict(zip(dims, at, strict=True))))
        standing = "Guaranteed" if guaranteed else "This record"
        rows.append(
            [
                _where(keys, at) if len(keys) > 2 else ", ".join(map(Swept.value, keys, at)),
                words.size(energy_kwh, "kWh"),
                words.size(power_kw, "kW"),
                words.money(cost, currency),
                *(words.money(estimate(own[at]), currency) for own in charged.values()),
                *([_chance(result, at) if passed else "-"] if with_chance else []),
                *([_largest_change(result, at)] if allowed else []),
                _controller(result, kind, at) if passed else "-",
                Mark(standing, "good") if passed else Mark(words.capital(status), "bad"),
            ]
        )
    first = "Point" if len(keys) > 2 else ", ".join(key.title for key in keys)
    note = f"These are the first {_MOST_ROWS} points; sweep.csv has all."
    extra = ["Passes another year"] * with_chance + ["Largest change"] * allowed
    header = [first, "Battery", "Inverter", "Cost", *charged, *extra, "Controller", "Verdict"]
    return Table(header, rows, "The designs", note * (result["cost"].size > _MOST_ROWS))


def _chance(result: xr.Dataset, at: tuple[int, ...]) -> str:
    return words.chance(result["pass_probability"].to_numpy()[at])


def _largest_change(result: xr.Dataset, at: tuple[int, ...]) -> str | Mark:
    largest_kw, own_kw = (
        result[f"{part}largest_change_kw"].to_numpy()[at] for part in ("", "baseline_")
    )
    text = words.number(largest_kw, "kW")
    if is_worse(largest_kw, own_kw):
        return Mark(f"{text}, over the plant's {words.number(own_kw, 'kW')}", "bad")
    return text


def _controller(result: xr.Dataset, kind: str, at: tuple[int, ...]) -> str:
    settings = {name: result[name].to_numpy()[at] for name in CONTROLLER_KINDS[kind].plain_keys}
    return with_trades(words.controller_name(kind), {"kind": kind, **settings})


def _reasons(result: xr.Dataset, keys: list[Swept]) -> list[Block]:
    reasons = np.where(result["passed"], "", result["reason"].to_numpy())
    counts = Counter(reason for reason in reasons.flat if reason)
    rows = []
    for reason, count in counts.most_common(_MOST_REASONS):
        first = tuple(map(int, np.argwhere(reasons == reason)[0]))
        rows.append([_where(keys, first) + f" (and {count - 1:,} more)" * (count > 1), str(reason)])
    note = "sweep.csv gives the reason for every point." * (len(counts) > _MOST_REASONS)
    return [Table(["Point", "Reason"], rows, "Where there is no design", note)] if rows else []
