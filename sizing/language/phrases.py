"""Numbers and settings as a person reads them."""

import json
import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, SupportsInt

NONE_PAYS = "No battery that was tried pays for itself. That rests on a search, and is not a proof."


def figure(value: float | None, unit: str = "", digits: int = 4) -> str:
    """At least `digits` significant figures, with thousands marked."""
    if value is None:
        return "-"
    near = float(f"{value:.{digits}g}") + 0.0
    text = f"{value:,.0f}" if abs(near) >= 10**digits else f"{near:,.{digits}g}"
    if "e" in text and abs(near) >= 1e-7:
        text = f"{near:.{digits + 7}f}".rstrip("0")
    return f"{text} {unit}".rstrip()


def rounded(value: float, digits: int, way: Callable[[float], int] = round) -> float:
    """To `digits` significant figures: the nearest, or with `math.ceil` or `math.floor`."""
    if not value or not math.isfinite(value):
        return value
    exponent = math.floor(math.log10(abs(value))) - digits + 1
    # The last digits' noise must not push a round figure up to the next.
    return float(f"{way(round(value / 10.0**exponent, 6))}e{exponent}")


def size_figure(size: float | None, unit: str = "") -> str:
    """A size to buy or to keep: four figures or whole units, and never less than it is."""
    if not size or not math.isfinite(size):
        return figure(None if size else size, unit)
    return figure(rounded(size, max(4, len(str(int(size)))), math.ceil), unit)


def estimate(value: float | None) -> float | None:
    """A figure that rests on a model of wear or on years to come, with the digits it can bear."""
    return value and rounded(value, 3)


def floor_figure(value: float | None) -> float | None:
    """A floor in fewer digits, which is still a floor."""
    return value and rounded(value, 4, math.floor)


def share_figure(share: float) -> str:
    """A share that the user gave, as they gave it."""
    return f"{100 * share:g} %"


def chance_figure(chance: float | None) -> str:
    """Only a proof gives 100 %."""
    if chance is None or math.isnan(chance):
        return "unknown"
    if 0.995 <= chance < 1:
        return "over 99 %"
    return f"{100 * chance:.0f} %" if chance > 0.005 else "under 1 %"


def spell_duration(span_s: float) -> str:
    """The shortest text that a config reads back."""
    for unit, size_s in (("h", 3600), ("min", 60)):
        if span_s % size_s == 0:
            return f"{span_s / size_s:g}{unit}"
    return f"{span_s:g}s"


def counted(count: SupportsInt, noun: str) -> str:
    return f"{int(count):,} {noun}{'s' * (int(count) != 1)}"


def listed(items: Iterable[str], last_joint: str = "and") -> str:
    *most, last = items
    return f"{', '.join(most)} {last_joint} {last}" if most else last


def settings_text(controller: dict[str, Any]) -> str:
    return ", ".join(
        f'{key} = "{value}"' if isinstance(value, str) else f"{key} = {value:g}"
        for key, value in controller.items()
        if key != "kind"
    )


def controller_text(controller: dict[str, Any]) -> str:
    return f"{controller['kind']} ({settings_text(controller)})"


def coverage_text(data: dict[str, Any]) -> str:
    start, end = (data[key].replace("T", " ") for key in ("start", "end"))
    return (
        f"Data: {start} to {end}{' UTC' * data['utc']}, {data['samples']:,} samples of "
        f"{spell_duration(data['step_s'])}, {1 - data['missing'] / data['samples']:.1%} present."
    )


def inline_table(table: Mapping[str, object]) -> str:
    """Keys and values as TOML writes them on one line."""
    pairs = (
        f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else json.dumps(key, ensure_ascii=False)} = "
        f"{json.dumps(value, ensure_ascii=False)}"
        for key, value in table.items()
    )
    return f"{{ {', '.join(pairs)} }}"
