"""Print one design."""

from typing import Any

from sizing.cli import another_year
from sizing.cli.terminal import out, print_prose, print_table
from sizing.language.phrases import (
    controller_text,
    coverage_text,
    estimate,
    figure,
    share_figure,
    size_figure,
    spell_duration,
)
from sizing.results import chances, rules, savings, trades

Summary = dict[str, Any]

_SIDES = ("", "baseline_")


def show(summary: Summary) -> None:
    out.print()
    _answer(summary)
    _charges_and_forecast(summary)
    another_year.show_options(summary)
    _limits(summary)
    _trades(summary)
    another_year.show_chances(summary)
    another_year.show_years(summary)
    _rivals(summary)
    _events(summary)
    _allowances(summary)
    _holdout(summary)
    for note in (summary[part]["note"] for part in ("finish", "bound") if part in summary):
        out.print(note)
    out.print(coverage_text(summary["data"]))


def _sizes(row: Summary, currency: str) -> list[str]:
    return [
        size_figure(row["energy_kwh"], "kWh"),
        size_figure(row["power_kw"], "kW"),
        figure(row["cost"], currency),
    ]


def _answer(summary: Summary) -> None:
    passed, currency, life = summary["passed"], summary["currency"], summary["lifetime"]
    if chances.lacks_only_chance(summary):
        verdict = f"No design has {chances.sought(summary)}; this is the closest"
    elif not passed:
        verdict = "No design passes; this is the closest" if "candidates" in summary else "Fails"
    elif rules.only_charges(summary):
        verdict = "Pays" if rules.pays(summary) else "Does not pay"
        verdict = verdict if rules.has_battery(summary) else "No battery"
    else:
        verdict = "Passes" if rules.has_battery(summary) else "Passes with no battery"
    out.print(
        f"{verdict}: {', '.join(_sizes(summary, currency))}",
        style=f"bold {'green' if passed and verdict != 'Does not pay' else 'red'}",
    )
    if outlook := chances.outlook(summary):
        print_prose(outlook)
    out.print(f"Controller: {controller_text(summary['controller'])}")
    out.print(summary["guarantee"]["note"])
    if summary["energy_kwh"] and summary["margin"]:
        out.print(
            f"Install {size_figure(summary['install_kwh'], 'kWh')} "
            f"({figure(summary['install_cost'], currency)}), so that it can fade to that size."
        )
    if summary["energy_kwh"]:
        out.print(
            f"Life: {figure(summary['life_years'], 'years', 2)}. "
            f"Lifetime cost: about {figure(estimate(life['cost']), currency)}, "
            f"or {figure(estimate(life['cost_per_mwh']), currency)} per MWh delivered."
        )
    out.print()


def _money(summary: Summary) -> savings.Money:
    return lambda amount: figure(amount, summary["currency"])


def _charges_and_forecast(summary: Summary) -> None:
    parts = {
        "Does a battery pay?": savings.payback(summary, _money(summary)),
        "The forecast": savings.forecast_notes(summary, _money(summary)),
    }
    for title, notes in parts.items():
        if text := " ".join(notes):
            out.print(title, style="bold")
            print_prose(text, end="\n\n")


def _limits(summary: Summary) -> None:
    rows = []
    for limit in summary["limits"]:
        state = "FAILS" if not limit["passed"] else "binds" if limit["binding"] else "holds"
        state = state if rules.has_maximum(limit) else "charged"
        values = (limit[key] for key in ("limit_kw", "value_kw", "baseline_value_kw"))
        rows.append([limit["label"], *(figure(value, "kW", 5) for value in values), state])
        if limit["allowance"]:
            allowed = f"{limit['allowance']:.3%}" * rules.has_maximum(limit)
            shares = (f"{limit[of + 'exceed_share']:.3%}" for of in _SIDES)
            rows.append(["  windows over it", allowed, *shares, ""])
            if rules.by_period(limit):
                shares = (f"{limit[of + 'worst_period_share']:.3%}" for of in _SIDES)
                rows.append([f"  in the worst {limit['per']}", allowed, *shares, ""])
        if limit.get("bands"):
            sums = (_money(summary)(limit[of + "charges"]) for of in _SIDES)
            rows.append(["  charges on the record", "", *sums, ""])
        if limit["band_kw"]:
            shares = (limit[key] for key in ("within_band_share", "baseline_within_band_share"))
            label = f"  within {figure(limit['band_kw'], 'kW')}"
            rows.append([label, "", *(f"{share:.2%}" for share in shares), ""])
    sides = ("With battery", "Without") if rules.has_battery(summary) else ("Delivered", "Plant")
    print_table("Limits", ["", "Limit", *sides, ""], rows)
    if (sought := chances.sought(summary)) and any(row[-1] == "binds" for row in rows):
        print_prose(
            f"A limit binds if a smaller design would break it, or lack {sought} because of it.",
            end="\n\n",
        )


def _trades(summary: Summary) -> None:
    allowed = filter(rules.has_allowance, summary["limits"])
    notes = [f"{limit['label'].capitalize()}. {trades.breach_text(limit)}" for limit in allowed]
    if summary["energy_kwh"]:
        notes += trades.setting_trades(summary["controller"])
    if notes:
        out.print("What was traded", style="bold")
        out.print("\n".join(notes), end="\n\n")


def _rivals(summary: Summary) -> None:
    currency, charged = summary["currency"], rules.is_charged(summary)
    rivals = summary.get("candidates", [])
    if charged:  # the lifetime cost ranks them, and the bound is a floor under that too
        rivals = [row | {"cost": estimate(row["lifetime_cost"])} for row in rivals]
    rows = [[row["kind"], *_sizes(row, currency), _standing(row)] for row in rivals]
    finish = summary.get("finish", {})
    if finish.get("grid_cost") is not None and not charged:
        grid = {key.removeprefix("grid_"): value for key, value in finish.items()}
        rows.append(["winner, by grid alone", *_sizes(grid, currency), ""])
    if bound := rules.bound_design(summary):
        rows.append(["with foresight", *_sizes(bound, currency), "bound"])
    if len(rows) > charged:
        cost = "Lifetime cost" if charged else "Cost"
        print_table("Compared", ["", "Battery", "Inverter", cost, ""], rows)
    if note := trades.short_search_note(summary):
        print_prose(note, end="\n\n")
    if (note := chances.failing_note(summary)) and any(row[-1] == "fails" for row in rows):
        print_prose(note, end="\n\n")


def _standing(row: Summary) -> str:
    return "fails" if not row["passed"] else "guaranteed" if row["guaranteed"] else "this record"


def _events(summary: Summary) -> None:
    rows = [
        [
            event["time"].replace("T", " ").removesuffix(":00"),
            event["sets"],
            f"{figure(event['from_kw'])} to {figure(event['to_kw'], 'kW')} "
            f"in {spell_duration(event['over_s'])}"
            if event["over_s"]
            else figure(event["to_kw"], "kW"),
            event["cause"],
        ]
        for event in summary["events"]
    ]
    if rows:
        print_table(rules.events_title(summary), ["When", "Sets", "Plant", "Looks like"], rows)
    if note := f"{chances.events_note(summary)} {rules.clock_note(summary) * bool(rows)}".strip():
        print_prose(note, end="\n\n")


def _allowances(summary: Summary) -> None:
    passing = [row for row in summary.get("allowances", ()) if row["passed"]]
    if not passing or not summary["energy_kwh"]:
        return
    measured = None not in passing[0]["value_kw"]
    rows = [
        [
            f"{share_figure(row['share'])} of windows",
            *_sizes(row, summary["currency"]),
            *([trades.largest_changes(summary, row)] if measured else []),
        ]
        for row in passing
    ]
    header = [
        "Allowance",
        "Battery",
        "Inverter",
        "Cost",
        *[f"Largest {trades.largest_what(summary)}"] * measured,
    ]
    print_table("If some may exceed", header, rows)
    if measured:
        print_prose(" ".join(trades.allowance_notes(summary, passing)), end="\n\n")


def _holdout(summary: Summary) -> None:
    if "holdout" not in summary:
        return
    money, folds = _money(summary), summary["holdout"]["folds"]
    if rules.only_charges(summary):
        header = ["Charges", "Plant alone"]
        cells = [[money(fold["charges"]), money(fold["baseline_charges"])] for fold in folds]
    else:
        header = ["Of limit", "Windows over", ""]
        cells = [_fold_verdict(summary, fold) for fold in folds]
    rows = [
        [f"{fold['start'][:10]} to {fold['end'][:10]}", money(fold["cost"]), *own]
        for fold, own in zip(folds, cells, strict=True)
    ]
    print_table("Held out", ["Period", "Sized without", *header], rows)
    if note := savings.holdout_charges(summary, money):
        print_prose(note, end="\n\n")


def _fold_verdict(summary: Summary, fold: Summary) -> list[str]:
    share = rules.worst_share(summary["limits"], fold)
    of_limit = "-" if share is None else f"{share:.1%}"
    return [of_limit, f"{sum(fold['breaks']):,}", "holds" if fold["held"] else "FAILS"]
