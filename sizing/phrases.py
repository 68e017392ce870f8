"""Numbers and settings as a person reads them."""

from typing import Any

from sizing.config.fields import spell_duration


def figure(value: float | None, unit: str = "", digits: int = 4) -> str:
    """At least `digits` significant figures, with thousands marked."""
    if value is None:
        return "-"
    rounded = float(f"{value:.{digits}g}") + 0.0
    text = f"{value:,.0f}" if abs(rounded) >= 10**digits else f"{rounded:,.{digits}g}"
    if "e" in text and abs(rounded) >= 1e-7:
        text = f"{rounded:.{digits + 7}f}".rstrip("0")
    return f"{text} {unit}".rstrip()


def controller_text(controller: dict[str, Any]) -> str:
    settings = ", ".join(f"{key} = {value:g}" for key, value in controller.items() if key != "kind")
    return f"{controller['kind']} ({settings})"


def coverage_text(data: dict[str, Any]) -> str:
    start, end = (data[key].replace("T", " ") for key in ("start", "end"))
    return (
        f"Data: {start} to {end}{' UTC' * data['utc']}, {data['samples']:,} samples of "
        f"{spell_duration(data['step_s'])}, {1 - data['missing'] / data['samples']:.1%} present."
    )
