"""Print a surface."""

import xarray as xr

import sizing
from sizing.cli.terminal import out, print_prose, print_table
from sizing.language.phrases import controller_text
from sizing.language.times import limit_name
from sizing.results.surface import units_of
from sizing.results.trades import setting_trades
from sizing.results.verdict.terms import data_text


def show(result: xr.Dataset, _room: int | None) -> None:
    summary, units = sizing.summary(result), units_of(result)
    out.print(f"{summary['passing']:,} of {summary['designs']:,} designs pass", style="bold")
    if best := summary["cheapest"]:
        sizes = units.sizes(best["energy_kwh"], best["power_kw"])
        print_prose(f"Cheapest of them, with no room to fade: {sizes}, {units.money(best['cost'])}")
    print_prose(f"Controller: {controller_text(summary['controller'])}")
    for note in setting_trades(summary["controller"]):
        print_prose(note)
    out.print()
    rows = [
        [
            limit_name(limit["label"]),
            *(units.power(limit[key], 5) for key in ("limit_kw", "least_kw", "most_kw")),
        ]
        for limit in summary["limits"]
    ]
    print_table("Limits", ["", "Limit", "Least", "Most"], rows)
    print_prose(f"Data: {data_text(summary['data'])}.")
