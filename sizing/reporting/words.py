"""Sizes, money, shares, times and names as a reader who never ran the tool would write them."""

import math
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from sizing.kinds.controllers import CONTROLLER_KINDS
from sizing.language.phrases import chance_figure, figure, size_figure

_SPANS = (("day", 86400), ("h", 3600), ("min", 60))


def number(value: Any, unit: str = "", digits: int = 4) -> str:
    """A dash for a missing value. The unit never wraps away from its figure."""
    if value is None or not math.isfinite(value):
        return "-"
    return f"{figure(float(value), digits=digits)}\N{NO-BREAK SPACE}{unit}".rstrip()


def size(value: Any, unit: str) -> str:
    """A size to buy or to meet, with the digits that the terminal shows."""
    text = size_figure(None if value is None else float(value))
    return text if text == "-" else f"{text}\N{NO-BREAK SPACE}{unit}".rstrip()


def design(row: Mapping[str, Any]) -> str:
    battery, inverter = size(row["energy_kwh"], "kWh"), size(row["power_kw"], "kW")
    return f"{battery} of battery and {inverter} of inverter"


def money(value: Any, currency: str) -> str:
    """A sign such as $ goes before the amount, and a name such as EUR after it."""
    amount = number(value)
    if amount == "-":
        return amount
    if "." in amount and abs(value) >= 1:
        amount = f"{value:,.2f}"
    if len(currency) == 1 and not currency.isalnum():
        return currency + amount
    return f"{amount}\N{NO-BREAK SPACE}{currency}".rstrip()


def percent(share: Any, digits: int = 3) -> str:
    """With more digits where rounding would pass a share off as 100 %."""
    if share is None or not math.isfinite(share):
        return "-"
    while digits < 8 and abs(share - 1) > 1e-8 and float(f"{share:.{digits}g}") == 1:
        digits += 1
    return number(100 * share, "%", max(digits, 3 * (share >= 1)))


def chance(value: float | None) -> str:
    return chance_figure(value).replace(" ", "\N{NO-BREAK SPACE}")


def unbroken(text: str) -> str:
    """A sentence that the terminal shares, with each percent sign kept beside its figure."""
    return text.replace(" %", "\N{NO-BREAK SPACE}%")


def fixed_percent(share: Any, decimals: int = 1, signed: bool = False) -> str:
    if share is None:
        return "-"
    return "+" * (signed and round(100 * share, decimals) > 0) + fixed(100 * share, "%", decimals)


def period(start: Any, end: Any) -> str:
    """By days, unless that would hide where a short period starts and ends."""
    spell = day if pd.Timestamp(end) - pd.Timestamp(start) > pd.Timedelta(days=5) else moment
    return f"{spell(start)} to {spell(end)}"


def duration(span_s: float) -> str:
    for unit, size_s in _SPANS:
        if span_s >= size_s and (span_s % size_s == 0 or span_s >= 3 * size_s):
            return number(span_s / size_s, unit + "s" * (unit == "day" and span_s > size_s), 3)
    return number(span_s, "s")


def day(time: Any) -> str:
    stamp = pd.Timestamp(time)
    return f"{stamp.day} {stamp:%b %Y}"


def moment(time: Any) -> str:
    stamp = pd.Timestamp(time)
    return f"{day(stamp)}, {stamp:%H:%M:%S}".removesuffix(":00")


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def limit_name(label: str) -> str:
    """From the stored "range over 10min" to "Range over 10 min"."""
    return capital(re.sub(r"(?<=\d)(min|s|h)\b", "\N{NO-BREAK SPACE}\\1", label))


def controller_name(kind: str) -> str:
    """A sweep may list a kind that does not exist."""
    return CONTROLLER_KINDS[kind].label if kind in CONTROLLER_KINDS else capital(kind)


def fixed(value: Any, unit: str = "", decimals: int = 2) -> str:
    """For a column of figures of one size, whose points should line up."""
    if value is None or not math.isfinite(value):
        return "-"
    return f"{round(value, decimals) + 0.0:,.{decimals}f}\N{NO-BREAK SPACE}{unit}".rstrip()
