"""Print a site's yield."""

from collections.abc import Iterable
from typing import Any

import xarray as xr

import sizing
from sizing.cli.terminal import out, print_table
from sizing.language.phrases import percent

Row = dict[str, Any]

_BEFORE_WAKES = "annual_energy_before_wakes_mwh"
_COLUMNS = {
    "turbines": ("Turbines", "d"),
    "x_m": ("x m", ".0f"),
    "y_m": ("y m", ".0f"),
    "mean_speed_ms": ("Wind m/s", ".2f"),
    "annual_energy_mwh": ("MWh a year", ",.1f"),
    _BEFORE_WAKES: ("MWh before wakes", ",.1f"),
    "capacity_factor": ("Capacity factor", ".1%"),
    "wake_loss": ("Wake loss", ".1%"),
    "spacing_diameters": ("Spacing D", ".1f"),
    "compared_hours": ("Hours", ",.0f"),
    "speed_error": ("Speed error", "+.2%"),
    "predicted_energy_mwh": ("Predicted MWh", ",.1f"),
    "measured_energy_mwh": ("Measured MWh", ",.1f"),
    "energy_error": ("Energy error", "+.2%"),
}
_YIELD = ("annual_energy_mwh", "capacity_factor", "wake_loss", "spacing_diameters")
_FREE = ("x_m", "y_m", "mean_speed_ms", "annual_energy_mwh")
_ERRORS = tuple(_COLUMNS)[tuple(_COLUMNS).index("compared_hours") :]


def show(result: xr.Dataset, _room: int | None) -> None:
    """The farm in a sentence, then its tables."""
    summary = sizing.summary(result)
    count = len(summary["turbines"])
    wakes = f"after {percent(summary['wake_loss'] or 0)} lost to wakes" if summary["wakes"] else ""
    before = f"Before wakes: {_cell(summary[_BEFORE_WAKES], ',.1f')} MWh a year.\n" if wakes else ""
    out.print(
        f"{count} turbine{'s' * (count > 1)}, {summary['rated_kw']:,g} kW: "
        f"{summary['annual_energy_mwh']:,.1f} MWh a year {wakes or 'without wakes'}, a capacity "
        f"factor of {percent(summary['capacity_factor'])}.\n{before}",
        style="bold",
    )
    _table("Turbines", "Name", summary["turbines"], ("mean_speed_ms", *_YIELD))
    if len(summary["layouts"]) > 1:
        keys = ("turbines", *[_BEFORE_WAKES] * bool(wakes), *_YIELD)
        _table("Layouts", "Name", summary["layouts"], keys)
    if summary["free_positions"]:
        _table("Best free positions", "Rank", summary["free_positions"], _FREE)
    for one in summary["measured"]:
        months = [m | {"month": m["month"] + " (learned)" * m["learned"]} for m in one["months"]]
        learned = one["held_out"] and any(month["learned"] for month in months)
        total = one | {"month": "Not learned" if learned else "Total"}
        _table(f"Against {one['turbine']}", "Month", [*months, total], _ERRORS)


def _cell(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form).replace("%", " %")


def _table(title: str, label: str, rows: list[Row], keys: Iterable[str]) -> None:
    """A column with no figures is left out."""
    shown = [key for key in keys if any(row[key] is not None for row in rows)]
    cells = (
        [str(row[label.lower()])] + [_cell(row[key], _COLUMNS[key][1]) for key in shown]
        for row in rows
    )
    print_table(title, [label, *(_COLUMNS[key][0] for key in shown)], cells)
