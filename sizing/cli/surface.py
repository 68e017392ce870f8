"""Print a surface."""

from typing import Any

from sizing.cli.terminal import out, print_table
from sizing.language.phrases import controller_text, coverage_text, figure, size_figure
from sizing.results.trades import setting_trades


def show(summary: dict[str, Any]) -> None:
    out.print(f"\n{summary['passing']:,} of {summary['designs']:,} designs pass", style="bold")
    out.print(f"Controller: {controller_text(summary['controller'])}")
    for note in setting_trades(summary["controller"]):
        out.print(note)
    if best := summary["cheapest"]:
        out.print(
            f"Cheapest of them, with no margin: {size_figure(best['energy_kwh'], 'kWh')}, "
            f"{size_figure(best['power_kw'], 'kW')}, {figure(best['cost'], summary['currency'])}"
        )
    out.print()
    rows = [
        [
            limit["label"],
            *(figure(limit[key], "kW", 5) for key in ("limit_kw", "least_kw", "most_kw")),
        ]
        for limit in summary["limits"]
    ]
    print_table("Limits", ["", "Limit", "Least", "Most"], rows)
    out.print(coverage_text(summary["data"]))
