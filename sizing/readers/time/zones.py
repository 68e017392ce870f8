"""Local times to UTC, through both daylight-saving changes."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd

from sim.arrays import Flags, Ints
from sizing.config.data import moment, zone
from sizing.errors import InputError
from sizing.readers.log import Log, spell_time
from sizing.readers.time.dates import DAY_US, HOUR_US
from sizing.readers.time.numeric import NO_TIME
from sizing.readers.time.rows import Rows, is_mostly_rising

# One zone for each common rule of changing the clocks.
_CHANGING_ZONES = (
    "America/Chicago", "Europe/Berlin", "Europe/London", "Europe/Athens", "Australia/Sydney",
    "Pacific/Auckland", "America/Santiago", "America/Sao_Paulo", "America/Mexico_City",
)  # fmt: skip
_OTHER_OFFSETS = (
    "America/New_York", "America/Denver", "America/Los_Angeles", "America/Anchorage",
    "America/Halifax", "Australia/Adelaide", "Asia/Jerusalem", "Africa/Cairo",
)  # fmt: skip


class ClockChangeError(InputError):
    """An hour repeats just when the clocks of `timezone` go back."""

    def __init__(self, message: str, timezone: str = "") -> None:
        super().__init__(message)
        self.timezone = timezone


def to_utc(rows: Rows, offset_us: Ints | None, timezone: str | None, log: Log) -> Rows:
    """The rows of one file in UTC, if they or `timezone` say how. Their own offsets come first."""
    rows = replace(rows, zone=zone(timezone)) if timezone else rows
    if offset_us is None:
        return _from_local(rows, timezone, log) if timezone else rows
    has_none = offset_us == NO_TIME
    time_us = rows.time_us - np.where(has_none, 0, offset_us)
    if has_none.any():
        if timezone is None:
            raise InputError(
                f"{rows.where(has_none.argmax())}: this time has no UTC offset, but others do. "
                "Set data.timezone to the zone of those that have none."
            )
        time_us[has_none] = _utc_or_none(rows.take(has_none), timezone, log)
    return replace(rows, time_us=time_us, utc=True).take(time_us != NO_TIME)


def instant(text: str, timezone: str | None, utc: bool) -> int:
    """A time from the config on the record's clock. With no offset, it is in `timezone`."""
    time = moment(text)
    if time.tzinfo is None and timezone:
        time = time.replace(tzinfo=zone(timezone))
    offset = time.utcoffset() if utc else None
    local_us = int(np.datetime64(time.replace(tzinfo=None), "us").astype(np.int64))
    return local_us - (round(offset.total_seconds() * 1e6) if offset else 0)


def zone_that_repeats(time_us: Ints) -> str | None:
    """A zone in which most of these local times occur twice."""
    for name in _CHANGING_ZONES:
        summer, winter = both_readings(time_us[:20_000], name)
        if np.mean(summer != winter) > 0.8:
            return name
    return None


def offsets_at(utc_us: Ints, clock: dt.tzinfo) -> Ints:
    """How far a zone's clocks are ahead of UTC at each time."""
    times = pd.DatetimeIndex(_within_rules(utc_us).view("M8[us]"), tz="UTC")
    return np.asarray(times.tz_convert(clock).tz_localize(None).asi8 - times.asi8)


def zone_of_offsets(utc_us: Ints, offset_us: Ints) -> dt.tzinfo:
    """A zone whose clocks have these offsets at these times, or else the smallest offset."""
    if offset_us.min() < offset_us.max():
        for name in (*_CHANGING_ZONES, *_OTHER_OFFSETS):
            if np.array_equal(offsets_at(utc_us, zone(name)), offset_us):
                return zone(name)
    return dt.timezone(dt.timedelta(microseconds=int(offset_us.min())))


def _from_local(rows: Rows, timezone: str, log: Log) -> Rows:
    if (offset := zone(timezone).utcoffset(None)) is not None:  # its clocks never change
        time_us = rows.time_us - offset // dt.timedelta(microseconds=1)
        return replace(rows, time_us=time_us, utc=True)
    closing_us = _by_closing_clock(rows, timezone)
    time_us = _utc_or_none(rows, timezone, log) if closing_us is None else closing_us
    return replace(rows, time_us=time_us, utc=True).take(time_us != NO_TIME)


def _by_closing_clock(rows: Rows, timezone: str) -> Ints | None:
    """A meter stamps the end of the last interval before a change by the old clock.

    So it writes 02:00 in spring, which does not exist, and 03:00 twice in autumn.
    """
    on_hour = rows.time_us[rows.time_us % HOUR_US == 0]
    earlier, later = both_readings(on_hour, timezone)
    repeated = np.append(False, on_hour[1:] == on_hour[:-1]) & (earlier == later)
    if not ((earlier == NO_TIME) | repeated).any():
        return None
    try:
        time_us = _utc_or_none(replace(rows, time_us=rows.time_us - 1), timezone, Log())
    except InputError:
        return None
    return time_us + 1 if (time_us != NO_TIME).all() and (np.diff(time_us) > 0).all() else None


def _utc_or_none(rows: Rows, timezone: str, log: Log) -> Ints:
    earlier, later = both_readings(rows.time_us, timezone)
    skipped = (earlier == NO_TIME) & rows.is_filled
    if skipped.any():
        row = skipped.argmax()
        winter = zone(timezone).utcoffset(moment(spell_time(rows.time_us[row])))
        hours = winter.total_seconds() / 3600 if winter else 0
        raise InputError(
            f"{rows.where(row)}: {spell_time(rows.time_us[row])} does not exist in {timezone}, "
            "where the clocks skipped that hour. If the logger keeps standard time all year, "
            f'set data.timezone = "{int(hours):+03}:{abs(hours) % 1 * 60:02.0f}".'
        )
    twice = np.flatnonzero(earlier != later)
    days = (rows.time_us[twice] + 12 * HOUR_US) // DAY_US
    for day in np.unique(days):
        hour = twice[days == day]
        is_second = _second_pass(rows.time_us, hour)
        if is_second is None:
            earlier[hour] = NO_TIME
            log.warn(
                f"The clocks went back at about {spell_time(rows.time_us[hour].min())}, and "
                f"{rows.name} does not show in which of the two hours its rows fall. "
                "They are treated as missing."
            )
        else:
            earlier[hour[is_second]] = later[hour[is_second]]
    return earlier


def _second_pass(time_us: Ints, hour: Ints) -> Flags | None:
    """Which rows of a repeated hour come after the change, if the file's order tells."""
    if hour[-1] - hour[0] >= len(hour) or not is_mostly_rising(time_us):
        return None
    steps = np.diff(time_us[hour])
    back = np.flatnonzero(steps < 0) if (steps < 0).any() else np.flatnonzero(steps == 0)
    if len(back) == 1 and (steps[back[0]] < 0 or len(hour) == 2):
        return np.arange(len(hour)) > int(back[0])
    at_start, at_end = hour[0] == 0, hour[-1] == len(time_us) - 1
    return np.full(len(hour), at_start) if not len(back) and at_start != at_end else None


def both_readings(time_us: Ints, timezone: str) -> tuple[Ints, Ints]:
    """The earlier and the later instant at which a zone's clocks show each time."""
    near = _within_rules(time_us)
    local, rules = pd.DatetimeIndex(near.view("M8[us]")), zone(timezone)
    a, b = (local.tz_localize(rules, np.full(len(near), dst), "NaT").asi8 for dst in (True, False))
    return np.minimum(a, b) + (time_us - near), np.maximum(a, b) + (time_us - near)


def _within_rules(time_us: Ints) -> Ints:
    """Stray years are refused later, by name; the zone's rules do not reach them."""
    return np.clip(time_us, -70 * 365 * DAY_US, 200 * 365 * DAY_US)
