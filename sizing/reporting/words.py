"""Figures for the tables and charts of a page."""

import math
from typing import Any

from sizing.language.phrases import capital, figure
from sizing.language.times import limit_name


def number(value: Any, unit: str = "", digits: int = 4) -> str:
    """A dash for a missing value. The unit never wraps away from its figure."""
    if value is None or not math.isfinite(value):
        return "-"
    return f"{figure(float(value), digits=digits)}\N{NO-BREAK SPACE}{unit}".rstrip()


def limit_title(label: str) -> str:
    return capital(limit_name(label))


def fixed(value: Any, unit: str = "", decimals: int = 2) -> str:
    """For a column of figures of one size, whose points should line up."""
    if value is None or not math.isfinite(value):
        return "-"
    return f"{round(value, decimals) + 0.0:,.{decimals}f}\N{NO-BREAK SPACE}{unit}".rstrip()


def fixed_percent(share: Any, decimals: int = 1, signed: bool = False) -> str:
    if share is None:
        return "-"
    return "+" * (signed and round(100 * share, decimals) > 0) + fixed(100 * share, "%", decimals)
