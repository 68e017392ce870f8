"""Find the column, or the columns, that hold the time."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from sizing.config.data import DataConfig
from sizing.errors import InputError
from sizing.readers.columns.units import without_unit
from sizing.readers.table.dialect import Kind
from sizing.readers.table.headings import TIME_NAME, fold
from sizing.readers.table.sheet import Sheet
from sizing.readers.time.clock import Clock, StatedZone, stamps_in
from sizing.readers.time.dates import DAY_US, read_stamp
from sizing.readers.time.numeric import NO_TIME, coding_of, decode
from sizing.readers.time.zone_words import MADE, ZONE_LIKE, zone_in

Role = Literal[
    "stamp", "clock", "suffix", "period", "year", "month", "day", "yday", "hour", "minute", "second"
]  # fmt: skip
TimeColumns = dict[Role, int]
"""A "stamp" is a date, with or without its time of day. A "suffix" is AM or PM, or an offset."""

_PARTS: dict[Role, str] = {
    "year": "year yr yyyy yy jahr année annee año ano 年",
    "month": "month mon mo mm monat mois mes 月",
    "day": "day dy dd da tag jour día dia 日",
    "hour": "hour hr hh stunde heure hora ora uur 時 he hourending deliveryhour tradinghour oprhr",
    "minute": "minute min mi mn mm minuto 分",
    "second": "second sec ss sekunde 秒",
    "yday": "doy jday yday dayofyear julianday",
}
_IN_ORDER: tuple[Role, ...] = ("year", "month", "day", "hour", "minute", "second")
_LARGEST = (2200, 12, 31, 100, 59, 59)  # the hour may be a period's number
_CLOCK_NAME = re.compile(r"time|zeit|uhrzeit|hhmm(ss)?|hrmn|時刻|[a-z]st|utc")
_PERIOD_NAME = re.compile(
    r"(settlement|trading|delivery|market|dispatch|time)?(p[eé]riod[eo]?|interval|slot|block|"
    r"[mp]tu|i?sp|tp|halfhour|quarter(hour)?|viertelstunde)(no|nr|id|number)?|時刻コード|コマ.*|时段"
)
_ISSUED = re.compile(
    r"issu|publi[sc]|posted|evaluat|analysis|\b(init|run|ref|base|as ?of|made)|ausgabe|発表|初期"
)
_BOOKKEEPING = re.compile(rf"{_ISSUED.pattern}|update|changed|modified")
_VALID = re.compile(r"valid|target|deliver|\bfor$|gültig|対象")
_HALF_DAY = re.compile(r"[ap]\.?m\.?", re.I)
_OFFSET = re.compile(r"(?:utc|gmt)?[-+](?:0\d|1[0-4]):?(?:00|30|45)", re.I)


def find_time_columns(sheet: Sheet, data: DataConfig) -> TimeColumns:
    """Each role's position; empty if the sheet has no time."""
    given = data.time_columns or [position + 1 for position in sheet.clock.columns]
    if not given:
        every = range(len(sheet.headings))
        found = _with_suffix(
            sheet, _search(sheet, _not_bookkeeping(sheet)) or _search(sheet, every)
        )
        # Dates with no year are worth less than a first time from the user.
        return {} if data.first_time and not found.keys() & {"stamp", "year"} else found
    positions = [sheet.headings.find(column, sheet.source) for column in given]
    found = _with_suffix(sheet, _search(sheet, positions)) if len(positions) > 1 else {}
    if found.get("suffix") not in positions:
        found.pop("suffix", None)
    if len(found) == len(positions):
        return found
    if len(positions) > len(_IN_ORDER):
        raise InputError("data.time_column lists too many columns: year to second make six.")
    roles: Sequence[Role] = _IN_ORDER if len(positions) > 2 else ("stamp", "clock")
    return dict(zip(roles, positions, strict=False))


def doubts_of_time(sheet: Sheet, columns: TimeColumns) -> Iterator[str]:
    """A forecast's time of issue passes for the time that its values are for."""
    if (at := columns.get("stamp")) is None or _VALID.search(_words(sheet, at)):
        return
    rivals = (
        other
        for other in _not_bookkeeping(sheet)
        if sheet.kind(other) is Kind.DATE and _merit(sheet, other) == _merit(sheet, at)
        if all(row[other][:10] != row[at][:10] for row in sheet.sample)
        if re.sub(r"\d+", "", sheet.column(other)[0]) == re.sub(r"\d+", "", sheet.column(at)[0])
    )
    if _ISSUED.search(_words(sheet, at)) or next(rivals, None) is not None:
        yield (
            f"{sheet.source}: {sheet.name(at)!r} was taken for the time, but may be when the "
            "values were issued. Set data.time_column to the time that they are for."
        )


def clock_of(sheet: Sheet, columns: TimeColumns, positions: Sequence[int]) -> Clock:
    """The sheet's clock, with what the time's headings and the columns at `positions` add."""
    clock, names = sheet.clock, [sheet.headings[at].name for at in columns.values()]
    named = _zone_in_names(sheet, columns)
    if clock.zone and clock.zone.name == "UTC" and "local" in " ".join(names).lower():
        clock = replace(clock, zone=None)
    # A format's own definition settles what its abbreviation means.
    if named and (named.is_certain or not (clock.zone and clock.zone.is_certain)):
        clock = replace(clock, zone=named)
    clock = clock.with_unread_zone(re.findall(ZONE_LIKE, " ".join(names)))
    is_ended = all(sheet.headings[at].ends_interval for at in positions)
    stamps = next(filter(None, map(stamps_in, names)), None)
    if clock.stamps == "interval" or not (stamps or is_ended):
        return clock
    return replace(clock, stamps=stamps or "end")


def _zone_in_names(sheet: Sheet, columns: TimeColumns) -> StatedZone | None:
    """The zone of a heading such as "Time (UTC)", or of a bracket that ends an interval."""
    positions = [at for role, at in columns.items() if role != "suffix"]
    headings = [sheet.headings[at] for at in positions]
    named = zone_in(" ".join(f"{heading.name} {heading.unit or ''}" for heading in headings))
    if named and named.name == "UTC" and zone_in(" ".join(h.name for h in headings)):
        # Whoever marks one file as UTC would have marked the others.
        return replace(named, may_be_shared=False)
    cells = [cell for at in positions for cell in sheet.column(at)[:1]]
    bracket = re.search(r" [-–] .*\((.*)\)$", cells[0]) if cells else None
    return named or (zone_in(bracket[1]) if bracket else None)


def _search(sheet: Sheet, positions: Sequence[int]) -> TimeColumns:
    kinds = {position: sheet.kind(position) for position in positions}
    kinds |= {
        p: Kind.CLOCK for p in positions if kinds[p] is Kind.DATE and _is_on_day_zero(sheet, p)
    }
    parts = _named_parts(sheet, [p for p in positions if kinds[p] in (Kind.NUMBER, Kind.TEXT)])
    clock = _clock(sheet, kinds, parts)
    dates = [position for position in positions if kinds[position] is Kind.DATE]
    with_clock = [position for position in dates if _has_clock(sheet.column(position))]
    if with_clock:
        return {"stamp": max(with_clock, key=lambda position: _merit(sheet, position))}
    if dates:
        return {"stamp": max(dates, key=lambda at: bool(_VALID.search(_words(sheet, at)))), **clock}
    if "year" in parts and ({"month", "day"} <= parts.keys() or parts.keys() & {"yday", "day"}):
        day: TimeColumns = {"yday": parts.get("yday", parts.get("day", 0))}
        if {"month", "day"} <= parts.keys():
            day = {"month": parts["month"], "day": parts["day"]}
        return {"year": parts["year"], **day, **clock}
    numbers = [position for position in positions if kinds[position] is Kind.NUMBER]
    if found := _numeric_stamp(sheet, numbers, clock) or _unnamed_parts(sheet, numbers):
        return found
    is_yearless = clock and {"month", "day"} <= parts.keys()
    return {"month": parts["month"], "day": parts["day"], **clock} if is_yearless else {}


def _with_suffix(sheet: Sheet, found: TimeColumns) -> TimeColumns:
    """The column after the time of day may finish it."""
    time_at = found.get("clock", None if "hour" in found else found.get("stamp"))
    if time_at is None or time_at + 1 in (len(sheet.headings), *found.values()):
        return found
    times, cells = sheet.column(time_at), sheet.column(time_at + 1)
    stamp = read_stamp(times[0]) if times else None
    if not cells or not stamp or stamp.offset_us is not None:
        return found
    # Beside a time in UTC, an offset says what the local time was.
    forms = (_HALF_DAY,) if _zone_in_names(sheet, found) else (_HALF_DAY, _OFFSET)
    is_suffix = any(np.mean([bool(form.fullmatch(c)) for c in cells]) > 0.9 for form in forms)
    return {**found, "suffix": time_at + 1} if is_suffix else found


def _named_parts(sheet: Sheet, positions: Sequence[int]) -> TimeColumns:
    parts: TimeColumns = {}
    for position in positions:
        name = _bare_name(sheet, position)
        roles = [r for r, names in _PARTS.items() if name in names.split() or name == f"{r}s"]
        role = next((role for role in roles if role not in parts), None)
        if role == "month" and "minute" in roles and "hour" in parts:
            role = "minute"
        # "Min" far from the hour is a minimum.
        before = {"minute": parts.get("hour"), "second": parts.get("minute")}
        is_adjacent = role not in before or before[role] == position - 1 or name == role
        if role and is_adjacent and (role == "month" or sheet.kind(position) is Kind.NUMBER):
            parts[role] = position
    return parts


def _clock(sheet: Sheet, kinds: dict[int, Kind], parts: TimeColumns) -> TimeColumns:
    """The columns that give the time of day."""
    written = [position for position, kind in kinds.items() if kind is Kind.CLOCK]
    if written:
        return {"clock": written[0]}
    if "hour" in parts and "minute" in parts:
        return {role: parts[role] for role in _IN_ORDER[3:] if role in parts}
    named = [
        position
        for position, kind in kinds.items()
        if kind is not Kind.DATE and _CLOCK_NAME.fullmatch(_bare_name(sheet, position))
    ]
    named = [parts["hour"]] if "hour" in parts else named
    found: TimeColumns = {"clock": named[0]} if named else {}
    for at in (p for p in kinds if _PERIOD_NAME.fullmatch(_bare_name(sheet, p))):
        # A tariff's band and an interval's length go by such names too.
        count = len(values := set(_values(sheet, at)))
        hours = {row[hour] for row in sheet.sample[:12] for hour in named}
        if len(hours) <= 6 and named and 1 < count <= 12 and values == {*range(1, count + 1)}:
            return {**found, "period": at}
        if len(hours) <= 6 and count > (12 if named else 5) and max(values) <= 300:
            return {"period": at}
    return found


def _is_on_day_zero(sheet: Sheet, position: int) -> bool:
    """Spreadsheets and databases put a bare time of day on a date in 1899 or 1900."""
    cells = sheet.column(position)
    return all(re.search(r"(?<!\d)(1899|1900)(?!\d).*:", cell) for cell in cells)


def _has_clock(cells: Sequence[str]) -> bool:
    """A date column from a spreadsheet may show 00:00 in every row."""
    stamps = filter(None, map(read_stamp, [*cells[:6], *cells[-2:]]))
    return len({stamp.clock_us or 0 for stamp in stamps}) > 1


def _merit(sheet: Sheet, position: int) -> tuple[bool, ...]:
    """Of several stamps, one that moves with each row is best. Name and zone break a tie."""
    cells, name = sheet.column(position), _words(sheet, position)
    stamp = read_stamp(cells[0])
    is_zoned = bool(stamp and stamp.offset_us is not None) or "utc" in name
    moves = len(set(cells)) * 2 > len(cells)
    return moves, not re.search(MADE, name), is_zoned, bool(_VALID.search(name))


def _numeric_stamp(sheet: Sheet, numbers: Sequence[int], clock: TimeColumns) -> TimeColumns:
    for position in numbers:
        is_named = bool(TIME_NAME.search(sheet.headings[position].name))
        values = _values(sheet, position)
        coding = coding_of(values) if is_named or position == 0 else None
        if coding is None:
            continue
        times = decode(values, coding)
        steps = np.diff(times[times != NO_TIME])
        if coding == "YYYYMMDD" or (
            is_named and coding == "Excel serial" and not (values % 1).any()
        ):
            if clock and clock.get("clock") != position:
                return {"stamp": position, **clock}
        # A meter's count can look like epoch seconds, but does not rise evenly.
        elif _is_even(steps) or (is_named and (np.diff(np.sort(times)) < DAY_US).any()):
            return {"stamp": position}
    return {}


def _is_even(steps_us: np.ndarray) -> bool:
    if len(steps_us) < 3:
        return False
    usual = np.median(steps_us)
    return bool(0.9e6 <= abs(usual) <= 3.7e9 and np.mean(np.abs(steps_us / usual - 1) < 0.2) > 0.4)


def _unnamed_parts(sheet: Sheet, numbers: Sequence[int]) -> TimeColumns:
    """Year, month, day, hour and so on, at the left of a file with no header."""
    found: TimeColumns = {}
    for position, (role, largest) in enumerate(zip(_IN_ORDER, _LARGEST, strict=True)):
        if position not in numbers or sheet.headings[position].name or position == max(numbers):
            break
        values = _values(sheet, position)
        least = 1900 if role == "year" else 0
        if not len(values) or (values % 1).any() or values.min() < least or values.max() > largest:
            break
        earlier = [tuple(row[:position]) for row in sheet.sample]
        if position > 3 and len(set(earlier)) == len(earlier):  # the rows are told apart already
            break
        found[role] = position
    return found if "hour" in found else {}


def _values(sheet: Sheet, position: int) -> np.ndarray:
    cells = [cell.replace(",", ".") for cell in sheet.column(position)]
    return np.array([float(c) for c in cells if re.fullmatch(r"\d+(\.\d*)?([eE]\+?\d\d?)?", c)])


def _not_bookkeeping(sheet: Sheet) -> list[int]:
    return [at for at in range(len(sheet.headings)) if not _BOOKKEEPING.search(_words(sheet, at))]


def _words(sheet: Sheet, position: int) -> str:
    return fold(re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", sheet.headings[position].name))


def _bare_name(sheet: Sheet, position: int) -> str:
    return re.sub(r"[\W_]", "", fold(without_unit(sheet.headings[position].name)))
