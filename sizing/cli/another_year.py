"""Print what one design's result says of another year."""

from collections.abc import Callable
from typing import Any

from sizing.cli.terminal import out, print_prose, print_table
from sizing.language.phrases import chance_figure, estimate, figure, size_figure
from sizing.results import chances, trades
from sizing.results.rules import firm_limits, has_maximum

Summary = dict[str, Any]


def show_options(summary: Summary) -> None:
    options, currency = chances.options(summary), summary["currency"]
    if not options:
        return
    cells: dict[str, Callable[[Summary], str]] = {
        "Controller": _controller,
        "Battery": lambda row: size_figure(row["energy_kwh"], "kWh"),
        "Inverter": lambda row: size_figure(row["power_kw"], "kW"),
        "Cost": lambda row: figure(row["cost"], currency),
        "As installed": lambda row: figure(row["install_cost"], currency),
        "Lifetime cost": lambda row: figure(estimate(row["lifetime_cost"]), currency),
        "Passes another year": lambda row: chance_figure(row["pass_probability"]),
    }
    if not summary["margin"]:
        del cells["As installed"]
    rows = [
        [name, *(cell(row) if row["kind"] else "-" for row in options)]
        for name, cell in cells.items()
        if any(row["kind"] for row in options)
    ]
    header = [row["label"].replace(" on ", " on\n").replace(" of ", " of\n") for row in options]
    print_table("Three designs", ["", *header], [["", *map(_source, options)], *rows])
    for row in options:
        if not row["kind"]:
            print_prose(f"{row['label']}: none. {row['note']}")
        elif row["goal"] == "guaranteed" and row["pass_probability"] != 1:
            print_prose(f"{row['label']}: {row['note']}")
    if notes := [*chances.option_notes(summary), *trades.option_trades(summary)]:
        print_prose(" ".join(notes))
    out.print()


def _controller(option: Summary) -> str:
    return trades.with_trades(option["kind"], option["controller"]).replace(" with ", "\nwith ")


def _source(option: Summary) -> str:
    return "ASKED FOR" if option["asked"] else "short search" if option["kind"] else "none"


def show_chances(summary: Summary) -> None:
    limits = summary["limits"]
    if all(limit["pass_probability"] is None for limit in limits):
        return
    rows = [
        [limit["label"], chance_figure(limit["pass_probability"])]
        for limit in limits
        if has_maximum(limit)
    ]
    if len(rows) > 1:
        rows.append(["all together", chance_figure(summary["another_year"]["pass_probability"])])
    print_table("Another year", ["", "Chance of passing"], rows)
    if summary["another_year"]["pass_probability"] is not None:
        print_prose(chances.caveat(summary), end="\n\n")


def show_years(summary: Summary) -> None:
    years = summary["another_year"]["years"]
    firm = firm_limits(summary)
    limits = firm.values()
    if not (years and firm):
        return
    rows = [
        [
            year["start"][:10] + "\n(part year)" * (not year["whole"]),
            *(_judged(lim, chances.judged(lim, year, j)) for j, lim in firm.items()),
            "holds" if year["held"] else "FAILS" if year["whole"] else "over",
        ]
        for year in years
    ]
    allowed = (_judged(limit, limit["allowance"] or limit["limit_kw"]) for limit in limits)
    names = (
        limit["label"].replace(" over ", "\nover ") + ",\nwindows over" * bool(limit["allowance"])
        for limit in limits
    )
    print_table("Year by year", ["Year from", *names, ""], [*rows, ["Allowed", *allowed, ""]])
    out.print(" ".join(chances.year_notes(summary)), end="\n\n")


def _judged(limit: Summary, value: float | None) -> str:
    return f"{value:.3%}" if limit["allowance"] and value is not None else figure(value, "kW", 5)
