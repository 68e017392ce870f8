"""Read the time columns of a sheet, leaving open which number of a date is the day."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sim.arrays import Flags, Floats, Ints
from sizing.readers.sources.source import if_damaged
from sizing.readers.table.numbers import matches, plain_numbers
from sizing.readers.time import numeric
from sizing.readers.time.calendars import years_for
from sizing.readers.time.cells import as_text, whole_cells
from sizing.readers.time.columns import Role
from sizing.readers.time.dates import DAY_US, Date, Stamp, month_number, read_clock, read_stamp
from sizing.readers.time.numeric import NO_TIME, add
from sizing.readers.time.periods import Periods, find_periods
from sizing.readers.time.zones import zone_of_offsets

_ISO = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(Z|[-+]\d\d:?\d\d)?")
_PROBES = 200
_OF_THE_DAY: tuple[Role, ...] = ("period", "clock", "hour")


@dataclass(frozen=True)
class Written:
    """Each row's time is the start of its date, if there are dates, plus `rest_us`."""

    rest_us: Ints
    dates: tuple[Date | None, ...] = ()
    date_of_row: Ints | None = None
    offset_us: Ints | None = None
    """From UTC, or `NO_TIME` in a row that gives none."""
    coding: str = ""
    zone: tzinfo | None = None
    """That of times whose offsets have been taken off already."""
    periods: Periods | None = None

    def days(self, order: str) -> Ints:
        """The start of each distinct date, with those that could be in `order` read so."""
        orders = [(order if order in d.orders else d.orders[0]) if d else "" for d in self.dates]
        parts = [
            [date.numbers[own.index(letter)] for letter in "ymd"] if date else [0, 0, 0]
            for date, own in zip(self.dates, orders, strict=True)
        ]
        year, month, day = np.array(parts, float).reshape(-1, 3).T
        return numeric.day_start(numeric.full_year(year), month, day)

    @property
    def is_timed(self) -> Flags:
        is_timed: Flags = self.rest_us != NO_TIME
        return is_timed if self.date_of_row is None else is_timed & (self.date_of_row > 0)

    def times(self, order: str) -> Ints:
        if self.date_of_row is None:
            return self.rest_us
        return add(self.days(order)[self.date_of_row], self.rest_us)


def read_times(cells: Mapping[Role, pa.Array], pattern: str | None) -> Written:
    """`pattern` is in the codes of `strptime`, for the cells joined by spaces."""
    if pattern and not any(pa.types.is_timestamp(column.type) for column in cells.values()):
        has_suffix = re.search("%[pz]", pattern)
        return _by_pattern([c for r, c in cells.items() if has_suffix or r != "suffix"], pattern)
    cells = whole_cells(cells)
    written = _stamps(cells["stamp"]) if "stamp" in cells else _date_parts(cells)
    if len(cells) > 1 and not (is_dated := written.is_timed).all():
        # The sum of the hours, in a row of totals, would pass for hhmm.
        cells = {role: pc.if_else(is_dated, column, None) for role, column in cells.items()}
    if "period" in cells and "clock" in cells:
        hour, part = _numbers(cells["clock"]), _numbers(cells["period"])
        count = next((n for n in (12, 6, 4) if np.isin(np.arange(n) + 1, part).all()), 2)
        part = np.where((part >= 1) & (part <= count), part, np.nan)
        cells["period"] = pa.array((hour.clip(-1, 99) - (0 not in hour)) * count + part)
    if "minute" not in cells and (role := next((r for r in _OF_THE_DAY if r in cells), None)):
        clock = _clocks(cells[role], role == "period")
        offset_us = written.offset_us if clock.offset_us is None else clock.offset_us
        rest_us = add(written.rest_us, clock.rest_us)
        return replace(written, rest_us=rest_us, offset_us=offset_us, periods=clock.periods)
    if "hour" in cells:
        roles: tuple[Role, ...] = ("hour", "minute", "second")
        hour, *smaller = (_numbers(cells[role]) for role in roles if role in cells)
        return replace(written, rest_us=add(written.rest_us, numeric.clock(hour, *smaller)))
    return written


def _from_timestamps(cells: pa.Array) -> Written:
    times = cells.cast(pa.int64()).fill_null(NO_TIME).to_numpy()
    if not cells.type.tz:
        return Written(times)
    return Written(times, offset_us=np.zeros(1, np.int64), zone=cells.type.to_pandas_dtype().tz)


def _stamps(cells: pa.Array) -> Written:
    if pa.types.is_timestamp(cells.type):
        return _from_timestamps(cells)
    numbers = _numbers(cells.take(_probed_rows(cells)))
    is_numeric = np.isfinite(numbers).sum() * 2 > len(numbers)
    if is_numeric and (coding := numeric.coding_of(numbers)):
        utc = np.zeros(1, np.int64) if coding.startswith("epoch") else None
        return Written(numeric.decode(_numbers(cells), coding), offset_us=utc, coding=coding)
    cells = as_text(cells)
    if len(cells) and (iso := _ISO.fullmatch(cells[0].as_py())):
        try:
            times = _from_timestamps(cells.cast(pa.timestamp("us", "UTC" if iso[1] else None)))
        except pa.ArrowInvalid:
            return _by_halves(cells)
        return _with_zone(times, cells) if iso[1] else times
    return _by_halves(cells)


def _probed_rows(cells: pa.Array) -> Ints:
    return np.arange(0, len(cells), len(cells) // _PROBES + 1)


def _with_zone(written: Written, cells: pa.Array) -> Written:
    """A few of the cells tell the zone, which reading them all at once has lost."""
    rows = _probed_rows(cells)
    found = pc.extract_regex(cells.take(rows), r":\d\d(?:\.\d+)?(?P<zone>Z|[-+][\d:]+)$")
    endings = found.field(0).to_pylist()
    offset_of = {ending: read_stamp(f"00:00{ending}") for ending in set(endings)}
    offsets = [stamp.offset_us if (stamp := offset_of[ending]) else None for ending in endings]
    if None in offsets:
        return written
    return replace(written, zone=zone_of_offsets(written.rest_us[rows], np.array(offsets)))


def _by_halves(cells: pa.Array) -> Written:
    """Dates and times of day both repeat, so each distinct one is parsed once."""
    halves = _split_at_clock(cells).dictionary_encode()
    texts = halves.dictionary.to_pylist()
    stamps = [read_stamp(text) if text else Stamp(None, 0) for text in texts]
    left, right = halves.indices.to_numpy().reshape(-1, 2).T.copy()
    is_date = np.array([bool(s and s.date and s.clock_us is None) for s in stamps], bool)
    is_clock = np.array([bool(s and not s.date) for s in stamps], bool)
    others = np.flatnonzero(~(is_date[left] & is_clock[right]))
    wholes = cells.take(others).dictionary_encode()
    left[others] = right[others] = wholes.indices.to_numpy() + len(stamps)
    stamps += map(read_stamp, wholes.dictionary.to_pylist())
    dates: dict[Date | None, int] = {None: 0}
    used = np.bincount(left, minlength=len(stamps)) > 0
    date_of_stamp = [
        dates.setdefault(stamp.date, len(dates)) if stamp and is_used else 0
        for stamp, is_used in zip(stamps, used, strict=True)
    ]
    date_of_row = np.array(date_of_stamp, np.int64)[left]
    return replace(_clock_parts(stamps, right), dates=tuple(dates), date_of_row=date_of_row)


def _split_at_clock(cells: pa.Array) -> pa.Array:
    """Two cells for each one, cut before the hour, over the same bytes."""
    _, offset_buffer, text_buffer = cells.buffers()
    offsets = np.frombuffer(offset_buffer, np.int32, len(cells) + 1, 4 * cells.offset)
    colon = pc.find_substring(cells, ":").to_numpy()
    rows = np.flatnonzero(colon >= 7)
    cuts = np.repeat(offsets, 2)[1:]
    if len(rows):
        text, at = np.frombuffer(text_buffer, np.uint8), offsets[rows] + colon[rows]
        last, second, third = (text[at - back] - np.uint8(ord("0")) < 10 for back in (1, 2, 3))
        cut = np.where(last & ~(second & third), at - 1 - second, offsets[rows + 1])
        cuts[2 * rows + 1] = cut
    return pa.StringArray.from_buffers(2 * len(cells), pa.py_buffer(cuts), text_buffer)


def _clock_parts(stamps: list[Stamp | None], stamp_of_row: Ints) -> Written:
    clocks = np.array([(s.clock_us or 0) if s else NO_TIME for s in stamps], np.int64)
    offsets = np.array([NO_TIME if not s or s.offset_us is None else s.offset_us for s in stamps])
    has_offsets = (offsets != NO_TIME).any()
    return Written(clocks[stamp_of_row], offset_us=offsets[stamp_of_row] if has_offsets else None)


def _clocks(cells: pa.Array, are_periods: bool) -> Written:
    """The time of day as text, or as a period's number, a share of a day, hours or hhmm(ss)."""
    distinct = as_text(cells).dictionary_encode()
    texts, rows = distinct.dictionary.to_pylist(), distinct.indices.to_numpy()
    values = _numbers(distinct.dictionary)
    known = values[np.isfinite(values)]
    dotted = [text for text in texts if "." in text and text[0].isdigit()]
    is_dotted = all(re.fullmatch(r"\d\d?\.[0-5]\d", text) for text in dotted)
    is_dotted &= any(text.endswith("0") for text in dotted)
    if len(known) * 2 <= len(values) or is_dotted:
        return _clock_parts(list(map(read_clock, texts)), rows)
    if periods := find_periods(values, rows, are_periods):
        return Written(periods.start_us, periods=periods)
    largest = np.quantile(known, 0.98, method="higher")
    if largest <= 1 and (known % 1).any():
        times = numeric.clock(np.round(np.clip(values, -1, 2) * 86_400) / 3600)
    elif largest <= 24:
        times = numeric.clock(values)
    elif largest <= 100 and known.min() == 1:  # some market periods, or 00:01 onwards
        times = np.full(len(values), NO_TIME)
    else:
        digits = np.clip(values, -1, 1e6) * (100 if largest <= 2400 else 1)
        times = numeric.clock(digits // 10_000, digits // 100 % 100, digits % 100)
    return Written(times[rows])


def _date_parts(cells: Mapping[Role, pa.Array]) -> Written:
    year = numeric.full_year(_numbers(cells["year"])) if "year" in cells else np.zeros(0)
    if "yday" not in cells:
        month, day = _numbers(cells["month"]), _numbers(cells["day"])
        if np.isnan(month).all():
            names = as_text(cells["month"]).dictionary_encode()
            numbers = [month_number(name.strip().lower()) for name in names.dictionary.to_pylist()]
            month = np.array(numbers, float)[names.indices.to_numpy()]
        if "year" in cells:
            return Written(numeric.day_start(year, month, day))
        year = years_for(month, day)
        coding = f"with no year, so put on {year[:1].sum():.0f}"
        return Written(numeric.day_start(year, month, day), coding=coding)
    day, ones = _numbers(cells["yday"]), np.ones(len(year))
    valid = (day >= 1) & (day < 367)
    since_us = np.round((np.where(valid, day, 1) - 1) * 86_400).astype(np.int64) * 1_000_000
    return Written(add(numeric.day_start(year, ones, ones), np.where(valid, since_us, NO_TIME)))


def _by_pattern(columns: list[pa.Array], pattern: str) -> Written:
    text = pc.binary_join_element_wise(*(pc.utf8_trim_whitespace(as_text(c)) for c in columns), " ")
    is_day_end = matches(text, r"(^|[ T])24:00")
    text = pc.replace_substring_regex(text, r"(^|[ T])24:00", r"\100:00")
    is_zoned = "%z" in pattern.lower()
    with if_damaged("data.time_format cannot be used", "Correct it, or leave it out.", re.error):
        times = pd.to_datetime(text.to_pandas(), format=pattern, errors="coerce", utc=is_zoned)
    written = _from_timestamps(pa.array(times.dt.as_unit("us")))
    return replace(written, rest_us=add(written.rest_us, is_day_end * DAY_US), coding=pattern)


def _numbers(cells: pa.Array) -> Floats:
    """No part of a time has a thousands mark."""
    if not pa.types.is_floating(cells.type):
        cells = pc.replace_substring(as_text(cells), ",", ".")
    values = plain_numbers(cells)
    return np.where(np.isfinite(values), values, np.nan)
