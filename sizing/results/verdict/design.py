"""The verdict on one design, from `run` or `simulate`."""

from collections.abc import Iterator

from sizing.language.phrases import capital, counted, listed, percent
from sizing.language.times import limit_name
from sizing.language.units import Units
from sizing.results import chances, events, rules, savings, trades
from sizing.results.choices import cheapest, choices
from sizing.results.rules import Row
from sizing.results.synthetic import judged_on, notice
from sizing.results.verdict import Item, Rank, Tone, Verdict, battery, terms
from sizing.results.verdict.controller import beside_built_in, controller_items

_MOST_FAILURES = 2  # the warnings list them all


def design_verdict(facts: Row, config: Row) -> Verdict:
    items = [Item(label, text, rank) for label, text, rank in _items(facts, config) if text]
    return Verdict(_headline(facts, config), _scope(facts, config), items, *_standing(facts))


def _standing(facts: Row) -> tuple[str, Tone]:
    if chances.lacks_only_chance(facts):
        return "Falls short of the chance", "bad"
    if not facts["passed"]:
        return "Does not pass", "bad"
    if rules.only_charges(facts):
        if not rules.has_battery(facts):
            return "No battery", "plain"
        return (
            (f"Pays {judged_on(facts)}", "good") if rules.pays(facts) else ("Does not pay", "bad")
        )
    if not facts["guaranteed"]:
        return f"Passes {judged_on(facts)}", "good"
    return "Guaranteed" if rules.all_guaranteed(facts) else "Passes, partly guaranteed", "good"


def _headline(facts: Row, config: Row) -> str:
    units, searched = Units.of(facts), facts["command"] == "run"
    bought = units.purchase(facts["purchase"] | facts)
    purchase = f"{bought}, for {units.money(facts['install_cost'])} in all."
    if not rules.has_battery(facts):
        purchase = "no battery."
    if "spare" in facts:
        return f"The offer {'passes' if facts['passed'] else 'falls short'}: {purchase}"
    if chances.lacks_only_chance(facts):
        return f"No design has {chances.sought(facts)}. The closest has {purchase}"
    if searched and _lacks_only_guarantee(facts, config):
        return f"No guaranteed design was found. The closest has {purchase}"
    if not facts["passed"]:
        subject = "No design passes. The closest" if searched else "This design fails. It"
        return f"{subject} has {purchase}"
    if not rules.has_battery(facts):
        if not rules.is_charged(facts):
            return "No battery is needed" + f" {judged_on(facts)}" * (not facts["guaranteed"]) + "."
        return (
            "No battery is the cheapest choice found."
            if searched
            else "This design has no battery."
        )
    if rules.only_charges(facts) and not rules.pays(facts):
        return f"This design does not pay. It has {purchase}"
    if not searched:
        return f"This design is {purchase}"
    if rules.only_charges(facts) or facts["recommended"] == chances.asked_goal(facts):
        return f"Install {purchase}"
    return capital(
        "on synthetic steps, " * ("refined" in facts) + f"the {cheapest(config)} is {purchase}"
    )


def _lacks_only_guarantee(facts: Row, config: Row) -> bool:
    unproved = config["search"]["guarantee"] and not facts["guaranteed"]
    return unproved and all(limit["passed"] for limit in facts["limits"])


def _scope(facts: Row, config: Row) -> str:
    plant = f"this {Units.of(facts).power(facts['rated_kw'], 5)} plant"
    limits = "the limit" if len(rules.firm_limits(facts)) == 1 else "the limits"
    if not facts["passed"]:
        return _failure(facts, config, f"{plant} within {limits}")
    if rules.only_charges(facts):
        yearly = Units.of(facts).estimate(facts["lifetime"]["charges_per_year"])
        how = "With it" if rules.has_battery(facts) else "Without one"
        return f"{how}, {plant} pays about {yearly} a year in charges."
    if "spare" in facts and facts["margin"]:
        return f"From new to worn, it keeps {plant} within {limits} {_weather(facts)}."
    if rules.has_battery(facts):
        return f"It keeps {plant} within {limits} {_weather(facts)}."
    how = "With curtailment alone" if trades.own_curtailed_mwh(facts) else "As it is"
    return f"{how}, {plant} stays within {limits} {_weather(facts)}."


def _weather(facts: Row) -> str:
    if not facts["guaranteed"]:
        other = "the real ones" if "refined" in facts else "other weather"
        return f"{judged_on(facts)}, but {other} may break a limit"
    weather = chances.proviso(facts)
    if rules.all_guaranteed(facts):
        return weather
    kinds = dict.fromkeys(limit["kind"] for limit in facts["limits"] if limit["guaranteed"])
    return f"{judged_on(facts)}, and within every {listed(kinds)} limit {weather}"


def _failure(facts: Row, config: Row, within: str) -> str:
    broken = [_breach(limit, Units.of(facts)) for limit in facts["limits"] if not limit["passed"]]
    if broken:
        more = len(broken) - _MOST_FAILURES
        shown = "; ".join([*broken[:_MOST_FAILURES], *[f"and {more} more"] * (more > 0)])
        return f"It does not keep {within}: {shown}."
    if chances.lacks_only_chance(facts):
        return f"It keeps {within} on this record, but is not sure enough of another year."
    if _lacks_only_guarantee(facts, config):
        return f"It keeps {within} {judged_on(facts)}, but lacks the guarantee that was asked for."
    return f"It keeps {within} at the end of its life, but not at every size on the way there."


def _breach(limit: Row, units: Units) -> str:
    name = limit_name(limit["label"])
    if rules.by_period(limit):
        periods = counted(limit["failed_periods"], limit["per"])
        return f"the {name} is over its allowance in {periods}"
    if limit["allowance"]:
        shares = percent(limit["exceed_share"], 4), percent(limit["allowance"], 4)
        return "the {} is over in {} of the windows, against {}".format(name, *shares)
    value, most = (units.power(limit[key], 5) for key in ("value_kw", "limit_kw"))
    return f"the {name} is {value}, against {most}"


def _items(facts: Row, config: Row) -> Iterator[tuple[str, str, Rank]]:
    """In the order of a memo. One that has nothing to say has no text."""
    units, years = Units.of(facts), config["economics"]["years"]
    yield "Synthetic", notice(facts), Rank.ANSWER
    yield "Steps", facts.get("refined", {}).get("note", ""), Rank.DETAIL
    if "spare" in facts:
        yield *battery.spare(facts, config), Rank.ANSWER
    yield "Built-in", beside_built_in(facts, config), Rank.ANSWER
    yield "End of life", battery.end_of_life(facts, config), Rank.ANSWER
    is_untold = "refined" in facts and facts["another_year"]["pass_probability"] is None
    yield "Chance", chances.outlook(facts), Rank.DETAIL if is_untold else Rank.ANSWER
    if facts["another_year"]["options"] or (
        facts["command"] == "run" and rules.only_charges(facts)
    ):
        yield "Recommended", facts["recommended_why"], Rank.ANSWER
    yield "Other choices", battery.other_choices(facts, config), Rank.TERMS
    yield "Charges", " ".join(savings.payback(facts)), Rank.ANSWER
    yield "Break-even", " ".join(savings.break_even(facts)), Rank.TRADE
    yield "Rule", terms.rule_text(config, units, facts.get("clock")), Rank.TERMS
    yield "Data", f"{terms.data_text(facts['data'], config)}.", Rank.TERMS
    yield "Plant", terms.plant_text(config), Rank.DETAIL
    yield f"Over {counted(years, 'year')}", battery.life(facts, config), Rank.TERMS
    yield "Assumed", battery.assumed(facts, config), Rank.TERMS
    yield "Ageing", battery.ageing(facts, config), Rank.DETAIL
    is_best_case = facts.get("forecast", {}).get("perfect")
    forecast = " ".join(savings.forecast_notes(facts))
    yield "Forecast", forecast, Rank.ANSWER if is_best_case else Rank.TRADE
    traded = Rank.ANSWER if trades.makes_worse(facts) else Rank.TRADE
    yield "Breaches", " ".join(trades.breach_notes(facts)), traded
    yield "Lost energy", " ".join(trades.curtailment_notes(facts)), Rank.TRADE
    if rules.has_battery(facts):
        yield from controller_items(facts, traded)
    yield "Guarantee", _guarantee(facts), Rank.DETAIL
    yield "Check", events.first_event_text(facts), Rank.DETAIL


def _guarantee(facts: Row) -> str:
    """Beside a guaranteed design to choose, the least size for one would only confuse."""
    offered = any(row["guaranteed"] for row in choices(facts))
    if rules.only_charges(facts) or (offered and not facts["guaranteed"]):
        return ""
    return str(facts["guarantee"]["note"])
