"""Three designs side by side, each with its price and its chance of passing another year."""

from sizing.language.phrases import estimate
from sizing.reporting import words
from sizing.reporting.content import Mark, Offer, Offers, Summary
from sizing.results import chances, trades


def offers(facts: Summary) -> Offers | None:
    options = chances.options(facts)
    if not options:
        return None
    return Offers(
        "Three designs to choose from",
        [_offer(row, facts["currency"]) for row in options],
        words.unbroken(" ".join([*chances.option_notes(facts), *trades.option_trades(facts)])),
    )


def _offer(row: Summary, currency: str) -> Offer:
    mark = Mark("Asked for") if row["asked"] else None
    if not row["kind"]:
        return Offer(row["label"], {}, {}, row["note"], mark)
    figures = {
        "Cost": words.money(row["cost"], currency),
        "Passes another year": words.chance(row["pass_probability"]),
    }
    details = {
        "Battery": words.size(row["energy_kwh"], "kWh"),
        "Inverter": words.size(row["power_kw"], "kW"),
        "Controller": trades.with_trades(words.controller_name(row["kind"]), row["controller"]),
        "Cost as installed": words.money(row["install_cost"], currency),
        "Lifetime cost": words.money(estimate(row["lifetime_cost"]), currency),
    }
    return Offer(row["label"], figures, details, row["note"], mark)
