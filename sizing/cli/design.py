"""Print one design: its verdict, and with --full every table."""

from typing import Any

import xarray as xr

import sizing
from sizing.cli import another_year
from sizing.cli.terminal import print_prose, print_table
from sizing.cli.verdict import print_verdict
from sizing.language.phrases import controller_text, estimate, percent, share_figure
from sizing.language.times import duration, limit_name, period
from sizing.language.units import Units
from sizing.results import chances, events, rules, savings, trades
from sizing.results.choices import compared_products, product_table
from sizing.results.plain import config_of
from sizing.results.synthetic import cautious_controller
from sizing.results.verdict.design import design_verdict

Summary = dict[str, Any]

_SIDES = ("", "baseline_")
_SIZE_HEADER = ("Battery at\nend of life", "Inverter", "Cost at\nthat size")


def show(result: xr.Dataset, room: int | None) -> None:
    summary = sizing.summary(result)
    print_verdict(design_verdict(summary, config_of(result)), room)
    if room is not None:
        return
    another_year.show_choices(summary)
    if compared_products(summary):
        print_table("The best of each choice", *product_table(summary))
    _limits(summary)
    another_year.show_chances(summary)
    another_year.show_years(summary)
    _rivals(summary)
    _events(summary)
    _allowances(summary)
    _holdout(summary)
    print_prose(f"Controller: {controller_text(summary['controller'])}")
    if cautious := cautious_controller(summary):
        print_prose(f"The cautious design's: {controller_text(cautious)}")
    if "own_controller" not in summary:
        print_prose(
            f"Gains are per step of {duration(summary['data']['step_s'])}. `sizing handover "
            "--cycle` converts them to a plant's control cycle."
        )
    for note in (summary[part]["note"] for part in ("finish", "bound") if part in summary):
        print_prose(note)


def _limits(summary: Summary) -> None:
    rows, units = [], Units.of(summary)
    for limit in summary["limits"]:
        state = "FAILS" if not limit["passed"] else "binds" if limit["binding"] else "holds"
        state = state if rules.has_maximum(limit) else "charged"
        values = (limit[key] for key in ("limit_kw", "value_kw", "baseline_value_kw"))
        rows.append([limit_name(limit["label"]), *(units.power(kw, 5) for kw in values), state])
        if limit["allowance"]:
            allowed = percent(limit["allowance"]) * rules.has_maximum(limit)
            shares = (percent(limit[of + "exceed_share"]) for of in _SIDES)
            rows.append(["  windows over it", allowed, *shares, ""])
            if rules.by_period(limit):
                shares = (percent(limit[of + "worst_period_share"]) for of in _SIDES)
                rows.append([f"  in the worst {limit['per']}", allowed, *shares, ""])
        if limit.get("bands"):
            sums = (units.money(limit[of + "charges"]) for of in _SIDES)
            rows.append(["  charges on the record", "", *sums, ""])
        if limit["band_kw"]:
            shares = (percent(limit[of + "within_band_share"], 4) for of in _SIDES)
            rows.append([f"  within {units.power(limit['band_kw'])}", "", *shares, ""])
    sides = ("With battery", "Without") if rules.has_battery(summary) else ("Delivered", "Plant")
    print_table("Limits", ["", "Limit", *sides, ""], rows)
    if (sought := chances.sought(summary)) and any(row[-1] == "binds" for row in rows):
        print_prose(
            f"A limit binds if a smaller design would break it, or lack {sought} because of it.",
            end="\n\n",
        )


def _rivals(summary: Summary) -> None:
    units, charged = Units.of(summary), rules.is_charged(summary)
    rivals = summary.get("candidates", [])
    if charged:  # the lifetime cost ranks them, and the bound is a floor under that too
        rivals = [row | {"cost": estimate(row["lifetime_cost"])} for row in rivals]
    rows = [[row["kind"], *units.cells(row), _standing(summary, row)] for row in rivals]
    finish = summary.get("finish", {})
    if finish.get("grid_cost") is not None and not charged:
        grid = {key.removeprefix("grid_"): value for key, value in finish.items()}
        rows.append(["winner, by grid alone", *units.cells(grid), ""])
    if bound := rules.bound_design(summary):
        rows.append(["with foresight", *units.cells(bound), "bound"])
    if len(rows) > charged:
        cost = "Lifetime cost" if charged else _SIZE_HEADER[-1]
        print_table("Compared", ["", *_SIZE_HEADER[:-1], cost, ""], rows)
    if note := trades.short_search_note(summary):
        print_prose(note, end="\n\n")
    if (note := chances.failing_note(summary)) and any(row[-1] == "fails" for row in rows):
        print_prose(note, end="\n\n")


def _standing(summary: Summary, row: Summary) -> str:
    where = "these steps" if "refined" in summary else "this record"
    return "fails" if not row["passed"] else "guaranteed" if row["guaranteed"] else where


def _events(summary: Summary) -> None:
    rows = [
        [
            events.began(event),
            events.swing(event, Units.of(summary)).replace(" in ", "\nin "),
            events.cause(event, summary),
            event["sets"],
            events.later_time(event),
        ]
        for event in summary["events"]
    ]
    if rows:
        header = ["Change began", "Plant", "Looks like", "Sets", "Window\nended"]
        print_table(events.title(summary), header, rows)
    if note := f"{chances.events_note(summary)} {events.clock_note(summary) * bool(rows)}".strip():
        print_prose(note, end="\n\n")


def _allowances(summary: Summary) -> None:
    passing = [row for row in summary.get("allowances", ()) if row["passed"]]
    if not passing or not summary["energy_kwh"]:
        return
    measured = None not in passing[0]["value_kw"]
    rows = [
        [
            f"{share_figure(row['share'])} of windows",
            *Units.of(summary).cells(row),
            *([trades.largest_changes(summary, row)] if measured else []),
        ]
        for row in passing
    ]
    header = ["Allowance", *_SIZE_HEADER, *[f"Largest\n{trades.largest_what(summary)}"] * measured]
    print_table("If some may exceed", header, rows)
    if measured:
        print_prose(" ".join(trades.allowance_notes(summary, passing)), end="\n\n")


def _holdout(summary: Summary) -> None:
    if "holdout" not in summary:
        return
    money, folds = Units.of(summary).money, summary["holdout"]["folds"]
    if rules.only_charges(summary):
        header = ["Charges", "Plant alone"]
        cells = [[money(fold["charges"]), money(fold["baseline_charges"])] for fold in folds]
    else:
        header = ["Of limit", "Windows over", ""]
        cells = [_fold_verdict(summary, fold) for fold in folds]
    rows = [
        [period(fold["start"], fold["end"]), money(fold["cost"]), *own]
        for fold, own in zip(folds, cells, strict=True)
    ]
    print_table("Held out", ["Period", "Sized without", *header], rows)
    if note := savings.holdout_charges(summary):
        print_prose(note, end="\n\n")


def _fold_verdict(summary: Summary, fold: Summary) -> list[str]:
    of_limit = percent(rules.worst_share(summary["limits"], fold))
    return [of_limit, f"{sum(fold['breaks']):,}", "holds" if fold["held"] else "FAILS"]
