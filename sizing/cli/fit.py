"""What `sizing fit-turbine` prints."""

from collections.abc import Callable
from typing import Any

import xarray as xr

import sizing
from sizing.cli import terminal
from sizing.language.times import duration

_NAMES = {"maker": "Maker's curve", "static": "Static", "dynamic": "Dynamic"}


def show(result: xr.Dataset, _room: int | None) -> None:
    summary = sizing.summary(result)
    terminal.print_table("Fitted turbine", ["", "Value"], _constants(summary))
    errors = summary["errors"]

    def row(label: str, key: str, spell: Callable[[float], str]) -> list[str]:
        values = (error[key] for error in errors.values())
        return [label, *("-" if value is None else spell(value) for value in values)]

    terminal.print_table(
        "Held-out errors",
        ["", *map(_NAMES.__getitem__, errors)],
        [
            row("Power, RMS (kW)", "rmse_kw", _kw),
            row("  with outages kept", "rmse_all_kw", _kw),
            row("Energy (%)", "energy_error_pct", "{:+.2f}".format),
            row("  with outages kept", "energy_error_all_pct", "{:+.2f}".format),
        ],
    )
    terminal.print_table(
        "Held-out ramps (kW)",
        ["99th percentile", "Measured", *map(_NAMES.__getitem__, errors)],
        [
            [f"in {span}", _kw(sizes["p99"])]
            + [_kw(error["ramp_kw"][span]["p99"]) for error in errors.values()]
            for span, sizes in summary["measured_ramp_kw"].items()
        ],
    )


def _constants(summary: dict[str, Any]) -> list[list[str]]:
    lag_s = summary["time_constant_s"]
    lag = "not identifiable" if lag_s is None else f"{lag_s:.1f}"
    if summary["time_constant_error_s"] is not None:
        lag += f" ± {summary['time_constant_error_s']:.1f}"
    tied = " (tied to the fitted curve)" if summary["curve_fitted"] else ""
    return [
        ["Gain K", f"{summary['gain']:.3f}{tied}"],
        ["Time constant T (s)", lag],
        ["Energy gain", f"{summary['energy_gain']:.3f}"],
        ["Rating (kW)", _kw(summary["rated_kw"])],
        ["Fitted and held out in turns of", duration(summary["block_s"])],
        ["Left out as stops (%)", f"{100 * summary['stopped_share']:.2f}"],
        ["Left out as curtailment (%)", f"{100 * summary['curtailed_share']:.2f}"],
        ["Left out as anemometer faults (%)", f"{100 * summary['wind_fault_share']:.2f}"],
    ]


def _kw(power_kw: float) -> str:
    return f"{power_kw:,.0f}" if power_kw >= 100 else f"{power_kw:.3g}"
