"""What a battery saves in charges, and a forecast in cost, for the terminal and the report."""

from collections.abc import Callable, Iterator

from sizing.language.phrases import NONE_PAYS, estimate, figure, size_figure, spell_duration
from sizing.results.rules import Row, curtailing_pays, has_battery, is_charged, only_charges, pays

Money = Callable[[float | None], str]


def payback(summary: Row, money: Money) -> Iterator[str]:
    """Whether a battery pays, and then at what price it would break even."""
    if not is_charged(summary):
        return
    life = summary["lifetime"]
    own, alone = (money(estimate(life[f"{of}charges_per_year"])) for of in ("", "baseline_"))
    cost, cost_alone = (money(estimate(life[key])) for key in ("cost", "no_battery_cost"))
    if not has_battery(summary):
        chosen = f"{NONE_PAYS} " * (summary["command"] == "run")
        curtailing = f", and {own} with curtailment" * (own != alone)
        yield (
            f"{chosen}With no battery the charges are about {alone} a year{curtailing}, and the "
            f"lifetime cost is about {cost}."
        )
        if cost != cost_alone and life["cost"] > life["no_battery_cost"]:
            yield f"Curtailing otherwise would cost about {cost_alone}, which a battery must beat."
    else:
        saved = life["no_battery_cost"] - life["cost"]
        other = "curtailment and no battery" if curtailing_pays(summary) else "no battery"
        yield (
            f"The battery {'pays' if pays(summary) else 'does not pay'} for itself. It takes the "
            f"charges from about {alone} a year to {own}. With them, its lifetime cost is about "
            f"{cost}, against {cost_alone} with {other}: {money(estimate(abs(saved)))} "
            f"{'less' if saved > 0 else 'more'}."
        )
        if saved > 0 and (life["declaring_share"] or 0) >= 0.5:
            yield "Most of that saving needs no battery, only the schedule that it declares."
    plant_passes = all(limit["baseline_passed"] for limit in summary["limits"])
    if not plant_passes and summary["passed"] and not has_battery(summary):
        yield "Without curtailment the plant would break a maximum."
    elif not plant_passes:
        yield "The plant alone also breaks a maximum, which has no price here."
    yield from _break_even(summary, money)


def _break_even(summary: Row, money: Money) -> Iterator[str]:
    even = summary["break_even"]
    if even["price_share"] is None:
        if has_battery(summary) and pays(summary):
            yield "It costs nothing to buy, so it has no break-even price."
        elif has_battery(summary):
            yield "It would not pay even if it were free."
        elif even["energy_kwh"]:
            yield "None of them would pay even if it were free."
        return
    prices = (
        f"{money(estimate(even['cost_per_kwh']))} per kWh and "
        f"{money(estimate(even['cost_per_kw']))} per kW, which is "
        f"{figure(100 * even['price_share'], '%', 3)} of the prices given"
    )
    if not has_battery(summary):
        yield f"The one that came closest, {_sizes(even)}, would break even at {prices}."
    elif _sizes(even) == _sizes(summary):
        yield f"It breaks even at {prices}."
    else:
        life = summary["lifetime"]
        running = life["charges_cost"] + life["energy_cost"]
        saved, hardware = life["no_battery_cost"] - running, life["cost"] - running
        if saved > 0 and hardware > 0:
            share = figure(100 * saved / hardware, "%", 3)
            yield f"This design costs as much as no battery at {share} of the prices given."
        yield f"The one that saves the most for its price, {_sizes(even)}, breaks even at {prices}."


def holdout_charges(summary: Row, money: Money) -> str:
    folds = summary["holdout"]["folds"]
    if not is_charged(summary):
        return ""
    own, alone = (sum(fold[key] for fold in folds) for key in ("charges", "baseline_charges"))
    return (
        f"{'A verdict leaves the charges out. ' * (not only_charges(summary))}"
        f"On the hidden periods the charges came to "
        f"{money(estimate(own))}, against {money(estimate(alone))} for the plant alone."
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
    design = {key: forecast[f"none_{key}"] for key in ("energy_kwh", "power_kw")}
    found = _sizes(design) if has_battery(design) else "no battery"
    shown = money(estimate(without) if forecast["saved_over_life"] else without)
    text = f"Without the forecast, the same search found {found}, "
    text += f"at a {cost.replace('_', ' ')} of {shown}"
    if saved <= 0:
        return (
            f"{text}, so the forecast saved nothing{': that design is the cheaper' * (saved < 0)}."
        )
    share = figure(100 * saved / without, "%", 2)
    return f"{text}, so the forecast saved {money(estimate(saved))} ({share})."


def _sizes(design: Row) -> str:
    return f"{size_figure(design['energy_kwh'], 'kWh')} and {size_figure(design['power_kw'], 'kW')}"
