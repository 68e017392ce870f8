"""Numbers and settings as a person reads them."""

import json
import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, SupportsInt

NONE_PAYS = "No battery that was tried pays for itself. That rests on a search, and is not a proof."
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=%|([kM]Wh?|s|min|h|days?|years?)\b)")


def figure(value: float | None, unit: str = "", digits: int = 4) -> str:
    """At least `digits` significant figures, with thousands marked."""
    if value is None or math.isnan(value):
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


def size_figure(size: float | None, unit: str = "", digits: int = 4) -> str:
    """A size to buy or to keep: `digits` figures or whole units, and never less than it is."""
    if not size or not math.isfinite(size):
        return figure(None if size else size, unit)
    return figure(rounded(size, max(digits, len(str(int(size)))), math.ceil), unit, digits)


def estimate(value: float | None) -> float | None:
    """A figure that rests on a model of wear or on years to come, with the digits it can bear."""
    return value and rounded(value, 3)


def floor_figure(value: float | None) -> float | None:
    """A floor in fewer digits, which is still a floor."""
    return value and rounded(value, 4, math.floor)


def money(amount: float | None, currency: str) -> str:
    """A sign such as $ goes before the amount, and a name such as EUR after it."""
    if amount is None or not math.isfinite(amount):
        return "-"
    text = figure(abs(amount))
    if "." in text and abs(amount) >= 1:
        text = f"{abs(amount):,.2f}"
    is_sign = len(currency) == 1 and not currency.isalnum()
    text = currency + text if is_sign else f"{text} {currency}".rstrip()
    return f"-{text}" if amount < 0 else text


def percent(share: float | None, digits: int = 3) -> str:
    """With more digits where rounding would pass a share off as 100 %."""
    if share is None or not math.isfinite(share):
        return "-"
    while digits < 8 and abs(share - 1) > 1e-8 and float(f"{share:.{digits}g}") == 1:
        digits += 1
    return figure(100 * share, "%", max(digits, 3 if share >= 1 else 0))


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


def about_chance(chance: float | None) -> str:
    text = chance_figure(chance)
    return f"about {text}" if text[0].isdigit() else text


def spell_duration(span_s: float) -> str:
    """The shortest text that a config reads back."""
    for unit, size_s in (("h", 3600), ("min", 60)):
        if span_s % size_s == 0:
            return f"{span_s / size_s:g}{unit}"
    return f"{span_s:g}s"


def counted(count: SupportsInt, noun: str) -> str:
    return f"{int(count):,} {noun}{'s' * (int(count) != 1)}"


def years_figure(years: float, digits: int = 2) -> str:
    text = figure(years, digits=digits)
    return f"{text} year{'s' * (text != '1')}"


def listed(items: Iterable[str], last_joint: str = "and") -> str:
    *most, last = items
    return f"{', '.join(most)} {last_joint} {last}" if most else last


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def unbroken(text: str) -> str:
    """Each figure joined to its unit, so that no line ends between them."""
    return _BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", text)


def settings_text(controller: dict[str, Any]) -> str:
    def spelt(value: Any) -> str:
        if isinstance(value, dict):
            return f"{{ {settings_text(value)} }}"
        return f'"{value}"' if isinstance(value, str) else f"{value:.12g}"

    pairs = controller.items()
    return ", ".join(
        f"{key} = {spelt(value)}"
        for key, value in pairs
        if not (key == "kind" and isinstance(value, str))
    )


def controller_text(controller: dict[str, Any]) -> str:
    settings = settings_text(controller)
    return f"{controller['kind']} ({settings})" if settings else str(controller["kind"])


def inline_table(table: Mapping[str, object]) -> str:
    """Keys and values as TOML writes them on one line."""
    pairs = (
        f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else json.dumps(key, ensure_ascii=False)} = "
        f"{json.dumps(value, ensure_ascii=False)}"
        for key, value in table.items()
    )
    return f"{{ {', '.join(pairs)} }}"
