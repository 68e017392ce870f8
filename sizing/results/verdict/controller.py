"""What a verdict says of the controller."""

from collections.abc import Iterator

from sizing.kinds.controllers import OWN, kind_named
from sizing.language.phrases import capital, percent, settings_text
from sizing.language.units import Units
from sizing.results import rules, trades
from sizing.results.choices import is_ranked_over_life
from sizing.results.rules import Row
from sizing.results.verdict import Rank


def controller_items(facts: Row, traded: Rank) -> Iterator[tuple[str, str, Rank]]:
    """A setting that trades something is named in one line, and explained where there is room."""
    controller = facts["controller"]
    label, in_use = kind_named(controller["kind"]).label, trades.in_use(controller)
    if "own_controller" in facts:
        yield "Controller", own_text(facts), Rank.ANSWER
    elif not in_use:
        caveat = "With another controller, these figures would differ."
        yield "Controller", f"{label}. {caveat} `sizing handover` writes it out.", Rank.DETAIL
    else:
        named = " ".join(f"{capital(name)} is in use." for name in in_use)
        yield "Controller", f"{label}. {named}", traded
        for name in in_use:
            yield capital(name), capital(trades.price_of(name)), Rank.TRADE


def own_text(facts: Row) -> str:
    given = dict(facts["controller"])
    settings = settings_text(given.pop("settings", {}) | given)
    return f"Your own, {facts['own_controller']['name']}{f', with {settings}' * bool(settings)}."


def beside_built_in(facts: Row, config: Row) -> str:
    """Our best, by the cost that the search ranks."""
    others = [row for row in facts.get("candidates", ()) if row["kind"] != OWN.name]
    if "own_controller" not in facts or not others:
        return ""
    over_life, units = is_ranked_over_life(config), Units.of(facts)
    key = "lifetime_cost" if over_life else "install_cost"
    best = min((row for row in others if row["passed"]), key=lambda row: row[key], default=None)
    if best is None:
        return "No built-in controller was found to pass."
    subject = capital(kind_named(best["kind"]).phrase)
    if not rules.has_battery(best):
        text = f"{subject} needs no battery"
    else:
        bought = f"{units.battery(best['install_kwh'])} and {units.inverter(best['power_kw'])}"
        text = f"{subject} passes with {bought}, for {units.money(best['install_cost'])}"
    if not (facts["passed"] and facts[key]):
        return f"{text}."
    if over_life:
        text += f". Over its life that is {units.estimate(best[key])}"
    share = best[key] / facts[key] - 1
    if abs(share) < 1e-9:
        return f"{text}: the same as with yours."
    return f"{text}: {percent(abs(share), 2)} {'less' if share < 0 else 'more'} than with yours."
