"""What `sizing fit-turbine` prints."""

from typing import Any

from sizing.cli import terminal
from sizing.config.fields import spell_duration

_NAMES = {"maker": "Maker's curve", "static": "Static", "dynamic": "Dynamic"}


def show(summary: dict[str, Any]) -> None:
    terminal.print_table("Fitted turbine", ["", "Value"], _constants(summary))
    errors = summary["errors"]

    def row(label: str, key: str, form: str) -> list[str]:
        return [label, *(_figure(error[key], form) for error in errors.values())]

    terminal.print_table(
        f"Errors on the held-out blocks of {_block(summary['block_s'])}",
        ["", *map(_NAMES.__getitem__, errors)],
        [
            row("Power, RMS (kW)", "rmse_kw", ",.4g"),
            row("  with outages kept", "rmse_all_kw", ",.4g"),
            row("Energy (%)", "energy_error_pct", "+.2f"),
            row("  with outages kept", "energy_error_all_pct", "+.2f"),
        ],
    )
    terminal.print_table(
        "Held-out ramps, 99th percentile (kW)",
        ["Span", "Measured", *map(_NAMES.__getitem__, errors)],
        [
            [span, f"{sizes['p99']:,.4g}"]
            + [f"{error['ramp_kw'][span]['p99']:,.4g}" for error in errors.values()]
            for span, sizes in summary["measured_ramp_kw"].items()
        ],
    )


def _constants(summary: dict[str, Any]) -> list[list[str]]:
    lag = _figure(summary["time_constant_s"], ".1f", "not identifiable")
    if summary["time_constant_error_s"] is not None:
        lag += f" ± {summary['time_constant_error_s']:.1f}"
    tied = " (tied to the fitted curve)" if summary["curve_fitted"] else ""
    return [
        ["Gain K", f"{summary['gain']:.3f}{tied}"],
        ["Time constant T (s)", lag],
        ["Energy gain", f"{summary['energy_gain']:.3f}"],
        ["Rating (kW)", f"{summary['rated_kw']:,.5g}"],
        ["Left out as stops (%)", f"{100 * summary['stopped_share']:.2f}"],
        ["Left out as curtailment (%)", f"{100 * summary['curtailed_share']:.2f}"],
        ["Left out as anemometer faults (%)", f"{100 * summary['wind_fault_share']:.2f}"],
    ]


def _block(block_s: float) -> str:
    days = block_s / 86400
    return f"{days:g} days" if days > 1 and days.is_integer() else spell_duration(round(block_s))


def _figure(value: float | None, form: str, absent: str = "-") -> str:
    return absent if value is None else format(value, form)
