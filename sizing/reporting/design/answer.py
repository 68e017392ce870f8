"""The top of a design's page: all that a reader who stops there must know."""

from collections.abc import Iterator

from sizing.language.phrases import estimate, listed, settings_text
from sizing.reporting import words
from sizing.reporting.content import Mark, Summary, Tile
from sizing.reporting.design.costs import money_of
from sizing.results import chances, rules, savings, trades


def verdict(facts: Summary) -> Mark:
    if chances.lacks_only_chance(facts):
        return Mark("Falls short of the chance", "bad")
    if not facts["passed"]:
        return Mark("Does not pass", "bad")
    if rules.only_charges(facts):
        if not rules.has_battery(facts):
            return Mark("No battery")
        return (
            Mark("Pays on this record", "good")
            if rules.pays(facts)
            else Mark("Does not pay", "bad")
        )
    if not facts["guaranteed"]:
        return Mark("Passes on this record", "good")
    return Mark("Guaranteed" if _all_guaranteed(facts) else "Passes, partly guaranteed", "good")


def headline(facts: Summary) -> str:
    """Size, cost, and how far the answer can be trusted."""
    limits = "the limit" if len(facts["limits"]) == 1 else "the limits"
    plant = f"this {words.size(facts['rated_kw'], 'kW')} plant"
    design = words.design(facts)
    cost = words.money(facts["cost"], facts["currency"])
    if chances.lacks_only_chance(facts):
        return (
            f"No design has {words.unbroken(chances.sought(facts))} of passing another year. "
            f"The closest has {design}, costing {cost}, and meets {limits} on this record."
        )
    if not facts["passed"]:
        if facts["command"] == "run":
            return f"No design passes. The closest has {design}, costing {cost}."
        if all(limit["passed"] for limit in facts["limits"]):
            return f"{design}, costing {cost}, meet {limits} on this record but give no guarantee."
        return f"{design}, costing {cost}, do not keep {plant} within {limits}."
    if rules.only_charges(facts):
        return _charges_headline(facts, f"{design}, costing {cost},", plant)
    if not rules.has_battery(facts):
        how = "with curtailment alone" if _own_curtailed_mwh(facts) else "as it is"
        return f"No battery is needed: {how}, {plant} stays within {limits} {_scope(facts)}."
    return f"{design}, costing {cost}, keep {plant} within {limits} {_scope(facts)}."


def _charges_headline(facts: Summary, design: str, plant: str) -> str:
    own, alone = (
        words.money(estimate(facts["lifetime"][f"{of}charges_per_year"]), facts["currency"])
        for of in ("", "baseline_")
    )
    if rules.has_battery(facts):
        paying = "and pay" if rules.pays(facts) else "but do not pay"
        return (
            f"{design} take the yearly charges of {plant} from {alone} to {own}, {paying} for "
            "themselves."
        )
    if facts["command"] == "run":
        return (
            f"No battery is the cheapest choice found: {plant} pays about {own} a year in charges."
        )
    return f"With no battery, {plant} pays about {own} a year in charges."


def lead(facts: Summary) -> Iterator[str]:
    currency = facts["currency"]
    if facts["passed"] and facts["energy_kwh"] and facts["margin"]:
        yield (
            f"Install {words.size(facts['install_kwh'], 'kWh')}, for "
            f"{words.money(facts['install_cost'], currency)} with the inverter. Batteries fade, "
            f"and {words.size(facts['energy_kwh'], 'kWh')} is what must be left at the end of life."
        )
    note = facts["guarantee"]["note"]
    if facts["passed"] and not facts["guaranteed"] and not rules.only_charges(facts):
        note = note.replace("record only.", "record only, so other weather may break a limit.")
    for notes in (savings.payback, savings.forecast_notes):
        if text := " ".join(notes(facts, money_of(facts))):
            yield words.unbroken(text)
    yield note
    life = facts["lifetime"]
    produced_mwh = life["curtailed_mwh"] + life["lost_mwh"] + max(life["delivered_mwh"], 0)
    if curtailed_mwh := _own_curtailed_mwh(facts):
        yield f"It curtails {words.percent(curtailed_mwh / produced_mwh, 2)} of the plant's energy."
    if spilled_mwh := life["spilled_mwh"]:
        yield (
            f"The export limit spills {words.percent(spilled_mwh / produced_mwh, 2)} of the "
            "plant's energy with or without a battery, which the costs leave out."
        )
    for limit in facts["limits"]:
        if rules.has_allowance(limit):
            yield (
                f"{words.limit_name(limit['label'])} may exceed its limit in "
                f"{words.percent(limit['allowance'])} of the windows, and does in "
                f"{words.percent(limit['exceed_share'])}. {trades.breach_text(limit)}"
            )
    if rules.has_battery(facts):
        controller = facts["controller"]
        yield (
            f"It runs the {words.controller_name(controller['kind']).lower()} controller, with "
            f"{settings_text(controller)}."
        )
        yield from trades.setting_trades(controller)


def tiles(facts: Summary) -> list[Tile]:
    if not rules.has_battery(facts):
        return []
    currency, life = facts["currency"], facts["lifetime"]
    fades = facts["passed"] and facts["install_kwh"] != facts["energy_kwh"]
    return [
        Tile(
            "Battery",
            words.size(facts["energy_kwh"], "kWh"),
            f"install {words.size(facts['install_kwh'], 'kWh')}"
            if fades
            else "at the end of its life",
        ),
        Tile(
            "Inverter",
            words.size(facts["power_kw"], "kW"),
            f"{words.percent(facts['power_kw'] / facts['rated_kw'])} of the plant's rating",
        ),
        Tile(
            "Cost",
            words.money(facts["cost"], currency),
            f"{words.money(facts['install_cost'], currency)} as installed" if fades else "",
        ),
        Tile(
            "Lifetime cost",
            words.money(estimate(life["cost"]), currency),
            f"each battery lasts {words.number(facts['life_years'], 'years', 2)}",
        ),
    ]


def _own_curtailed_mwh(facts: Summary) -> float:
    """Beyond what the connection is known to spill."""
    life = facts["lifetime"]
    own_mwh: float = life["curtailed_mwh"] - (life["spilled_mwh"] or 0)
    return own_mwh if own_mwh > 1e-9 * life["curtailed_mwh"] else 0.0


def _all_guaranteed(facts: Summary) -> bool:
    return all(limit["guaranteed"] for limit in facts["limits"] if rules.has_maximum(limit))


def _scope(facts: Summary) -> str:
    if not facts["guaranteed"]:
        return "on this record"
    guarantee, weather = facts["guarantee"], "in any weather"
    if not guarantee["any_weather"]:
        low, high = words.number(guarantee["low_kw"]), words.number(guarantee["high_kw"], "kW")
        weather = f"for any output from {low} to {high}"
    if _all_guaranteed(facts):
        return weather
    kinds = dict.fromkeys(limit["kind"] for limit in facts["limits"] if limit["guaranteed"])
    return f"on this record, and within every {listed(kinds)} limit {weather}"
