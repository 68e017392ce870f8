"""What a summary says of schedules, charges and forecasts, for the terminal and the report alike.

Results of the first release hold none of this, and get no words.
"""

from collections.abc import Callable, Iterator
from typing import Any

from sizing.kinds.limits import LIMIT_KINDS
from sizing.language.phrases import counted, estimate, figure, size_figure, spell_duration

Row = dict[str, Any]
Money = Callable[[float | None], str]


def has_maximum(limit: Row) -> bool:
    """Without one, every window may be over: the limit only marks where its charges begin."""
    return bool(limit["allowance"] < 1)


def is_sized(limit: Row) -> bool:
    """Whether a value can be told as a share of it."""
    return bool(limit["limit_kw"]) and has_maximum(limit)


def takes_allowance(limit: Row) -> bool:
    return limit["exceed_share"] is not None and has_maximum(limit)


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


def period_text(limit: Row) -> str:
    failed, own = (round(limit[key]) for key in ("failed_periods", "baseline_failed_periods"))
    return (
        f"The allowance must hold in each {limit['per']}, and fails in {failed or 'none'} of "
        f"{counted(limit['periods'], limit['per'])}; the plant alone fails in {own or 'none'}."
    )


def is_charged(summary: Row) -> bool:
    return "break_even" in summary


def payback(summary: Row, money: Money) -> Iterator[str]:
    """Whether a battery pays, and then at what price it would break even."""
    if not is_charged(summary):
        return
    life = summary["lifetime"]
    own, alone = (money(estimate(life[f"{of}charges_per_year"])) for of in ("", "baseline_"))
    cost, cost_alone = (money(estimate(life[key])) for key in ("cost", "no_battery_cost"))
    if not (summary["energy_kwh"] or summary["power_kw"]):
        chosen = "No battery that was tried pays for itself. " * (summary["command"] == "run")
        curtailing = f", and {own} with curtailment" * (own != alone)
        yield (
            f"{chosen}With no battery the charges are about {alone} a year{curtailing}, and the "
            f"lifetime cost is about {cost}."
        )
    else:
        saved = life["no_battery_cost"] - life["cost"]
        other = "curtailment and no battery" if curtailing_pays(summary) else "no battery"
        yield (
            f"The battery {'pays' if pays(summary) else 'does not pay'} for itself. It takes the "
            f"charges from about {alone} a year to {own}. With them, its lifetime cost is about "
            f"{cost}, against {cost_alone} with {other}: {money(estimate(abs(saved)))} "
            f"{'less' if saved > 0 else 'more'}."
        )
    if not all(limit["baseline_passed"] for limit in summary["limits"]):
        yield "The plant alone also breaks a maximum, which has no price here."
    yield from _break_even(summary, money)


def _break_even(summary: Row, money: Money) -> Iterator[str]:
    even, has_battery = summary["break_even"], summary["energy_kwh"] or summary["power_kw"]
    if even["price_share"] is None:
        if has_battery:
            yield "It would not pay even if it were free."
        elif even["energy_kwh"]:
            yield "None of them would pay even if it were free."
        return
    prices = (
        f"{money(estimate(even['cost_per_kwh']))} per kWh and "
        f"{money(estimate(even['cost_per_kw']))} per kW, which is "
        f"{figure(100 * even['price_share'], '%', 3)} of the prices given"
    )
    if has_battery:
        yield f"It breaks even at {prices}."
    else:
        size = f"{size_figure(even['energy_kwh'], 'kWh')} and {size_figure(even['power_kw'], 'kW')}"
        yield f"The one that came closest, {size}, would break even at {prices}."


def holdout_charges(summary: Row, money: Money) -> str:
    folds = summary["holdout"]["folds"]
    if not is_charged(summary):
        return ""
    own, alone = (sum(fold[key] for fold in folds) for key in ("charges", "baseline_charges"))
    return (
        f"{'A verdict leaves the charges out. ' * (not only_charges(summary))}"
        f"On the hidden periods the charges came to "
        f"{money(estimate(own))}, against {money(estimate(alone))} with no battery."
    )


def forecast_notes(summary: Row, money: Money) -> Iterator[str]:
    """What it is and how far off; then what it saved."""
    forecast = summary.get("forecast")
    if not forecast:
        return
    if forecast["perfect"]:
        yield "The forecast is perfect, so this is a best case: expect less of a real one."
    else:
        error_kw, known = forecast["mean_error_kw"], spell_duration(forecast["known_ahead_s"])
        naive_kw = forecast["persistence_error_kw"]
        naive = f"; the power of {known} before is off by {figure(naive_kw, 'kW', 3)}"
        yield (
            f"The forecast is off by {figure(error_kw, 'kW', 3)} on average, or "
            f"{figure(100 * error_kw / summary['rated_kw'], '%', 2)} of the rating"
            f"{naive * (naive_kw is not None)}."
        )
    if "none_passed" in forecast:
        yield _saving(forecast, money)


def _saving(forecast: Row, money: Money) -> str:
    if not forecast["none_passed"]:
        return "Without the forecast, the same search found no design that passes."
    cost = "lifetime_cost" if forecast["saved_over_life"] else "cost"
    without, saved = forecast[f"none_{cost}"], forecast[f"saved_{cost}"]
    found = "no battery"
    if forecast["none_energy_kwh"] or forecast["none_power_kw"]:
        found = f"{size_figure(forecast['none_energy_kwh'], 'kWh')} and "
        found += size_figure(forecast["none_power_kw"], "kW")
    shown = money(estimate(without) if forecast["saved_over_life"] else without)
    text = f"Without the forecast, the same search found {found}, "
    text += f"at a {cost.replace('_', ' ')} of {shown}"
    if saved <= 0:
        return (
            f"{text}, so the forecast saved nothing{': that design is the cheaper' * (saved < 0)}."
        )
    share = figure(100 * saved / without, "%", 2)
    return f"{text}, so the forecast saved {money(estimate(saved))} ({share})."


def clock_note(summary: Row) -> str:
    """Times are stored in UTC, which would put an event outside its limit's hours."""
    clock = summary.get("clock")
    return f"The limits follow the clock of {clock}, and the times here are UTC." if clock else ""
