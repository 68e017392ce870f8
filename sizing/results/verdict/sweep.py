"""The verdict on a sweep: what its designs cost to buy, and on what terms."""

import json
from collections.abc import Iterator

import xarray as xr

from sizing.config.overrides import with_overrides
from sizing.kinds.limits import guaranteeable
from sizing.language.phrases import counted, estimate, listed, money
from sizing.language.units import Units
from sizing.results import chances, trades
from sizing.results.rules import Row
from sizing.results.sweep import currency_of, extremes, point_at, shown_cost, units_of
from sizing.results.synthetic import sweep_notice
from sizing.results.verdict import Item, Rank, Verdict, terms

_TERMS = ("limits", "battery", "economics")
_COLUMN = ("data", "data.column")
_PRICES = ("battery.cost_per_kwh", "battery.cost_per_kw", "economics.price_per_mwh")


def sweep_verdict(result: xr.Dataset, facts: Row, config: Row) -> Verdict:
    items = [Item(*item) for item in _items(result, facts, config) if item[1]]
    scope = _scope(result, config) if facts["passing"] else ""
    return Verdict(_headline(result, facts), scope, items)


def _headline(result: xr.Dataset, facts: Row) -> str:
    points, passing = facts["points"], facts["passing"]
    if not passing:
        return f"None of the {points:,} points has a design." if points > 1 else "No design passes."
    name = shown_cost(result)
    charged = name == "lifetime_cost"
    ends = (point_at(result, point) for point in extremes(result, name))
    low, high = (
        money(estimate(end[name].item()) if charged else end[name].item(), currency_of(end))
        for end in ends
    )
    which = (
        f"All {points:,} points"
        if passing == points > 1
        else f"{passing:,} of {counted(points, 'point')}"
    )
    costing = low if low == high else f"from {low} to {high}"
    costing += " over its life, with the charges" if charged else " installed"
    own = " Each is in its own currency, unconverted." * ("currency" in result)
    return f"{which} {'has' if passing == 1 else 'have'} a design, costing {costing}.{own}"


def _scope(result: xr.Dataset, config: Row) -> str:
    designs, safe = (
        int(result[name].where(result["passed"]).sum()) for name in ("passed", "guaranteed")
    )
    if not safe:
        if "search.confidence" in result.dims or config["search"].get("confidence"):
            return "No design is guaranteed: each passes on the record, with the chance asked for."
        steps = "synthetic steps" if "refined_from_step_s" in result else "the record"
        return f"No design is guaranteed: each is judged on {steps} only."
    which = (
        "Every design is"
        if safe == designs
        else f"{safe:,} of the {designs:,} designs {'is' if safe == 1 else 'are'}"
    )
    limit = f"{listed(guaranteeable(), 'or')} limit"
    limit += " with a maximum" * ("charges_per_year" in result)
    return f"{which} guaranteed to hold each {limit} for any output in the plant's span."


def _items(result: xr.Dataset, facts: Row, config: Row) -> Iterator[tuple[str, str, Rank]]:
    ratings_kw = result["rated_kw"].to_series().dropna()
    if ratings_kw.empty:  # no plant could be built
        return
    swept = {key: config["sweep"][key] for key in facts["axes"]}
    # A whole table is set first, so that it does not undo a swept key inside it.
    own = sorted((key for key in swept if key.startswith(_TERMS)), key=lambda key: key.count("."))
    first = with_overrides({t: config[t] for t in _TERMS}, {key: swept[key][0] for key in own})
    varied = [key for key in own if len(swept[key]) > 1]
    units = Units(ratings_kw.iloc[0], currency_of(point_at(result, 0)))

    def at_first(text: str, keys: list[str]) -> str:
        return (
            f"{text} That is at the first point; the sweep varies {listed(keys)}." if keys else text
        )

    yield "Synthetic", sweep_notice(result), Rank.ANSWER
    if "own_controller" in result.attrs:
        name = json.loads(result.attrs["own_controller"])["name"]
        beside = " sweep.csv has the cost with our best beside each point." * (
            "built_in_cost" in result
        )
        yield "Controller", f"Your own, {name}.{beside}", Rank.ANSWER
    yield "Chance", " ".join(chances.sweep_notes(facts)), Rank.TRADE
    in_rule = [key for key in varied if key.startswith("limits")]
    in_rule += ["the rating"] * (ratings_kw.nunique() > 1)
    yield "Rule", at_first(terms.rule_text(first, units), in_rule), Rank.TERMS
    ratings = (units_of(result).power(kw, 5) for kw in sorted({ratings_kw.min(), ratings_kw.max()}))
    yield "Rating", f"{' to '.join(ratings)}.", Rank.TERMS
    yield "Data", _data_text(facts, config, list(swept)), Rank.TERMS
    if not any(key.startswith(("plant", "sources")) or key in _COLUMN for key in swept):
        yield "Plant", terms.plant_text(config), Rank.DETAIL
    prices = {key: swept[key] for key in _PRICES if key in swept}
    others = [key for key in varied if key not in (*in_rule, *prices)]
    yield "Assumed", at_first(terms.assumed_text(first, units, prices), others), Rank.TERMS
    yield "Traded", " ".join(trades.sweep_notes(facts["traded"], units_of(result))), Rank.TRADE


def _data_text(facts: Row, config: Row, swept: list[str]) -> str:
    keys = [key for key in swept if key.startswith(("data", "sources"))]
    is_one_source = all(key.endswith(("start", "end", "column")) for key in keys)
    named = config if is_one_source else {}
    if "data" in facts:
        return f"{terms.data_text(facts['data'], named)}."
    varies = f"The record varies with {listed(keys or swept)}."
    return f"{listed(names)}. {varies}" if (names := terms.file_names(named)) else varies
