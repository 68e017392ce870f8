"""Durations and dates as a person reads them."""

import re
from datetime import datetime, timedelta

from sizing.language.phrases import figure

_SPANS = (("day", 86400), ("h", 3600), ("min", 60))


def duration(span_s: float) -> str:
    for unit, size_s in _SPANS:
        if span_s >= size_s and (span_s % size_s == 0 or span_s >= 3 * size_s):
            return figure(span_s / size_s, unit + "s" * (unit == "day" and span_s > size_s), 3)
    return figure(span_s, "s")


def limit_name(label: str) -> str:
    """From the stored "range over 10min", whose window is as in a config, to "over 10 min"."""
    return re.sub(r"(?<=\d)(min|s|h)\b", r" \1", label)


def as_datetime(time: object) -> datetime:
    """From ISO text, or from a time of numpy's or pandas'."""
    return datetime.fromisoformat(str(time))


def day(time: object) -> str:
    stamp = as_datetime(time)
    return f"{stamp.day} {stamp:%b %Y}"


def moment(time: object) -> str:
    return f"{day(time)}, {as_datetime(time):%H:%M:%S}".removesuffix(":00")


def later_moment(time: object, since: object) -> str:
    """Without the date, if it is that of `since`."""
    return moment(time).removeprefix(f"{day(since)}, ")


def period(start: object, end: object) -> str:
    """By days, unless that would hide where a short period starts and ends."""
    spell = day if as_datetime(end) - as_datetime(start) > timedelta(days=5) else moment
    return f"{spell(start)} to {spell(end)}"
