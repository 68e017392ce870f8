"""Times from numbers, whole or in parts. Each is a count of microseconds from 1970."""

import numpy as np

from sim.arrays import Floats, Ints
from sizing.readers.time.dates import DAY_US, SECOND_US

NO_TIME = np.iinfo(np.int64).min
_EXCEL_1970 = 25569
_COMPACT = {"YYYYMMDD": 8, "YYYYMMDDhh": 10, "YYYYMMDDhhmm": 12, "YYYYMMDDhhmmss": 14}
_EPOCH_US = {"epoch seconds": 1e6, "epoch ms": 1e3, "epoch µs": 1.0, "epoch ns": 1e-3}


def coding_of(values: Floats) -> str | None:
    """How most of these numbers give a time between about 1950 and 2100, if they do."""
    values = values[np.isfinite(values)]
    if not len(values):
        return None
    middle = float(np.median(values))
    for coding, digits in _COMPACT.items():
        is_recent = 1950 <= middle / 10 ** (digits - 4) < 2100
        if is_recent and np.mean(decode(values, coding) != NO_TIME) > 0.9:
            return coding
    # Epoch seconds have ten digits too, but do not pass for minutes for long.
    for coding, fewest in (("YYMMDDhhmm", 61), ("YYMMDDhhmmss", 1)):
        is_long = 0.01 < middle / 10 ** len(coding) < 0.69 and len(np.unique(values)) >= fewest
        if is_long and np.mean(decode(values, coding) != NO_TIME) > 0.98:
            return coding
    if 18_000 < middle < 73_000:
        return "Excel serial"
    return next((c for c, size in _EPOCH_US.items() if 3e14 < middle * size < 2.8e15), None)


def decode(values: Floats, coding: str) -> Ints:
    """The times, with `NO_TIME` where a number gives none."""
    if f"YY{coding}" in _COMPACT:
        return decode(values + 20 * 10.0 ** len(coding), f"YY{coding}")
    if coding in _COMPACT:
        usable = np.where(np.abs(values) < 1e15, values, np.nan) * 10.0 ** (14 - _COMPACT[coding])
        year, rest = np.divmod(usable, 1e10)
        month, day, hour, minute, second = (rest // 10**place % 100 for place in (8, 6, 4, 2, 0))
        return add(day_start(year * (year > 999), month, day), clock(hour, minute, second))
    if coding in _EPOCH_US:
        return _whole(np.round(np.clip(values, -1e22, 1e22) * _EPOCH_US[coding] / 1e3) * 1e3)
    return _whole(np.round((np.clip(values, -1e9, 1e9) - _EXCEL_1970) * 86_400) * SECOND_US)


def day_start(year: Floats, month: Floats, day: Floats) -> Ints:
    """Midnight of each date, or `NO_TIME` if there is no such date."""
    valid = _within(year, 1, 9999) & _within(month, 1, 12) & _within(day, 1, 31)
    y, m, d = (np.where(valid, part, 1).astype(np.int64) for part in (year, month, day))
    months = (y - 1970) * 12 + m - 1
    first, following = ((months + n).view("M8[M]").astype("M8[D]").view(np.int64) for n in (0, 1))
    return np.where(valid & (first + d <= following), (first + d - 1) * DAY_US, NO_TIME)


def full_year(year: Floats) -> Floats:
    """Two-digit years run from 1969 to 2068, as in POSIX."""
    return np.where(year < 69, year + 2000, np.where(year < 100, year + 1900, year))


def clock(hour: Floats, minute: Floats | float = 0, second: Floats | float = 0) -> Ints:
    """The time since midnight, up to 24:00."""
    parts = np.clip(np.broadcast_arrays(hour, minute, second), -1, 99)
    total_s = parts[0] * 3600 + parts[1] * 60 + parts[2]
    valid = (parts >= 0).all(axis=0) & (parts[1:] <= 60).all(axis=0) & (total_s <= 86_400)
    return _whole(np.where(valid, np.round(total_s * 1e3) * 1e3, np.nan))


def add(a: Ints, b: Ints) -> Ints:
    return np.where((a == NO_TIME) | (b == NO_TIME), NO_TIME, a + b)


def _within(values: Floats, least: int, most: int) -> np.ndarray:
    return np.asarray((values >= least) & (values <= most) & (values == np.floor(values)))


def _whole(time_us: Floats) -> Ints:
    valid = (time_us > -6e16) & (time_us < 2.5e17)  # the years 68 to 9892
    return np.where(valid, np.where(valid, time_us, 0).astype(np.int64), NO_TIME)
