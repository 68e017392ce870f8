"""Take the wanted columns out of one sheet, and time its rows once the dates' order is known."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC

import numpy as np
import pyarrow.compute as pc

from sim.arrays import Flags, Floats, Ints
from sizing.config.data import DataConfig, moment
from sizing.config.fields import seconds
from sizing.errors import InputError
from sizing.language.phrases import counted
from sizing.readers.columns.units import known_unit
from sizing.readers.columns.values import flag_positions, read_values, unit_in_cells
from sizing.readers.log import Log
from sizing.readers.table.dialect import NO_STAMP, Kind, kind_of
from sizing.readers.table.headings import Heading, Headings, fold
from sizing.readers.table.numbers import Numbers, matches
from sizing.readers.table.sheet import Body, NoSeriesError, Sheet
from sizing.readers.time.calendars import check_days_and_months, with_midnights_mended
from sizing.readers.time.cells import as_text
from sizing.readers.time.clock import Clock
from sizing.readers.time.columns import TimeColumns, clock_of, doubts_of_time
from sizing.readers.time.dates import HOUR_US, SECOND_US
from sizing.readers.time.numeric import NO_TIME
from sizing.readers.time.rows import Rows
from sizing.readers.time.stated import zoned
from sizing.readers.time.step import check_step
from sizing.readers.time.written import Written, read_times
from sizing.readers.time.zones import instant

_UNREADABLE_SHARE = 0.01


@dataclass(frozen=True)
class Extract:
    """All that is kept of one file, so that its text can be let go."""

    headings: Headings
    rows: Rows
    """Their times still lack any written date."""
    written: Written
    is_sound: Flags
    """Rows that are not damaged, and whose time is not a word such as "Total"."""
    time_heading: str
    clock: Clock
    missing: tuple[float, ...]


def extract(
    sheet: Sheet, positions: Sequence[int], times: TimeColumns, data: DataConfig, log: Log
) -> Extract:
    """Read the columns at `positions`."""
    can_count = (data.first_time or sheet.clock.first_time) and (data.step or sheet.clock.step_s)
    if not (times or can_count):
        raise NoSeriesError(
            f"{sheet.source} has no column of dates that could be recognised. If it has no time "
            'column, set data.first_time and data.step, as "2024-01-01" and "10min". Otherwise '
            f"set data.time_column and data.time_format. Its columns: {sheet.headings.listing()}."
        )
    flags = flag_positions(sheet)
    own_flags = [flags[at] for at in positions if at in flags]
    body = sheet.fetch([*positions, *own_flags, *(times.values() or [0])])
    columns = [read_values(sheet, body, at, data.decimal, log, flags.get(at)) for at in positions]
    values = np.column_stack([column.values for column in columns])
    if times:
        pattern = data.time_format if "%" in (data.time_format or "") else None
        written = read_times({role: body.cells[at] for role, at in times.items()}, pattern)
        is_row, time_at = written.is_timed, next(iter(times.values()))
        _check_repeated_headers(sheet, body, positions, time_at, ~is_row)
        is_data = _try_to_give_a_time(sheet.source, body, times, is_row, values, log)
        log.warn(*([] if data.time_columns else doubts_of_time(sheet, times)))
        is_sound = _undamaged(sheet, body, is_data & ~_is_dated_footer(body, columns), log)
        is_row &= is_sound
    else:
        written = _counted_times(sheet, data, len(values))
        is_row = is_sound = np.arange(len(values)) < _rows_before_footer(sheet, body, values)
        _undamaged(sheet, body, is_row, log)  # blank by now, but each still takes its turn
    for position, column in zip(positions, columns, strict=True):
        _report_text(sheet, body, position, replace(column, is_text=column.is_text & is_row), log)
    time_heading = ", ".join(sheet.name(position) for position in times.values())
    log.note("Time", time_heading or "counted from the first row")
    time_units = (sheet.headings[at].unit or "" for at in times.values())
    clock = clock_of(sheet, times, positions)
    if written.periods and (written.periods.are_named or not clock.stamps):
        clock = replace(clock, stamps="interval" if written.periods.are_named else "end")
    ended = [sheet.name(at) for at in positions if sheet.headings[at].ends_interval]
    if ended and not (clock.stamps or data.stamps):
        log.warn(
            f"{ended[0]!r} covers the step before each stamp, unlike the other columns, and was "
            "not moved to its start. Choose it alone to have it moved."
        )
    return Extract(
        Headings(_heading(sheet, position) for position in positions),
        Rows(written.rest_us, values, body.lines, (sheet.source,), zone=written.zone),
        written,
        is_sound,
        " ".join([time_heading, *time_units, clock.date_pattern]),
        clock,
        sheet.missing,
    )


def timed_rows(part: Extract, order: str, data: DataConfig, log: Log) -> Rows:
    """The rows that have a time, oldest first if the file ran backwards, in UTC if possible."""
    time_us = part.written.times(order)
    rows = replace(part.rows, time_us=time_us)
    has_time = part.is_sound & (time_us != NO_TIME)
    _report_unreadable(rows, has_time, part.is_sound, log)
    steps, periods = np.diff(time_us[has_time]), part.written.periods
    if periods:
        rows = periods.on_the_clock(rows, has_time, part.clock, data.timezone, log)
        has_time &= rows.time_us != NO_TIME
    kept: Flags | Ints = has_time
    if np.count_nonzero(steps < 0) > 2 * np.count_nonzero(steps > 0):
        kept = np.flatnonzero(has_time)[::-1]
    offset_us = part.written.offset_us
    if periods and periods.are_named and data.timezone and rows.zone == UTC:
        offset_us = None  # a market's day is local, though a database marks its date as UTC
    if offset_us is not None and len(offset_us) == len(time_us):
        offset_us = offset_us[kept]
    rows = with_midnights_mended(rows.take(kept), log)
    check_days_and_months(rows)
    if part.clock.stamps == "middle" and part.clock.step_s and not data.stamps:
        log.note("Stamps", "in the middle of each interval, so moved half a step earlier")
        rows = replace(rows, time_us=rows.time_us - round(part.clock.step_s * SECOND_US / 2))
    rows = zoned(rows, offset_us, part.clock, data.timezone, log)
    is_ended = periods and part.clock.stamps != "interval"  # as an hour's number also is a time
    return replace(rows, time_us=rows.time_us + HOUR_US) if is_ended else rows


def _heading(sheet: Sheet, position: int) -> Heading:
    unit = known_unit(unit_in_cells(sheet, position) or "") or sheet.headings[position].unit
    return Heading(sheet.name(position), unit)


def _counted_times(sheet: Sheet, data: DataConfig, count: int) -> Written:
    step_us = round((seconds(data.step) if data.step else sheet.clock.step_s or 0) * SECOND_US)
    check_step(step_us, f"With that data.step, {sheet.source}")
    first = data.first_time or sheet.clock.first_time or ""
    utc = bool(data.timezone or moment(first).tzinfo)
    times = instant(first, data.timezone, utc) + step_us * np.arange(count)
    return Written(times, offset_us=np.zeros(1, np.int64) if utc else None)


def _rows_before_footer(sheet: Sheet, body: Body, values: Floats) -> int:
    """Blank lines and words at the end are not samples, but a NaN there is."""
    labels, count = body.cells[0], len(values)
    is_numeric = sheet.kind(0) is Kind.NUMBER
    while count and is_numeric and isinstance(cell := labels[count - 1].as_py(), str):
        is_blank = not cell.strip() and np.isnan(values[count - 1]).all()
        if kind_of(cell.strip()) is not Kind.TEXT and not is_blank:
            break
        count -= 1
    return count


def _try_to_give_a_time(
    source: str, body: Body, times: TimeColumns, is_timed: Flags, values: Floats, log: Log
) -> Flags:
    """The rows that are timed, or whose time is garbled or blank, unlike a row of totals."""
    if is_timed.all() or not is_timed.any():
        return np.ones(len(is_timed), bool)
    rows, (first, last) = np.flatnonzero(~is_timed), np.flatnonzero(is_timed)[[0, -1]]
    text, *rest = (as_text(body.cells[at].take(rows)) for at in times.values())
    for hour in rest[-1:]:  # a day's total stands under its date
        text = pc.if_else(pc.match_substring_regex(hour, "(?i)total|sum|合計"), "total", text)
    is_garbled, has_digit, is_blank = (matches(text, f) for f in (r"^\W*\d.*\d", r"\d", NO_STAMP))
    found = is_timed.copy()
    found[rows] = is_garbled | ((rows < last) & (has_digit | (is_blank & (rows > first))))
    outer = rows[is_blank & ~found[rows] & ~np.isnan(values[rows]).all(axis=1)]
    totals = np.nansum(values[is_timed].clip(-1e99, 1e99), 0) if len(outer) else 0
    if not np.isclose(values[outer], totals, 1e-3).all():
        log.warn(
            f"{source}, line {body.lines[outer[0]]}: there are values but no time in "
            f"{counted(len(outer), 'row')}, left out. Fill in the times, or delete those rows."
        )
    return found


def _is_dated_footer(body: Body, columns: Sequence[Numbers]) -> Flags:
    """Words after an empty line at the very end, such as the time of the export and its author."""
    found = np.zeros(len(body.lines), bool)
    is_apart = len(found) > 1 and body.lines[-1] > body.lines[-2] + 1
    found[-1:] = is_apart and all(column.is_text[-1] for column in columns)
    return found


def _undamaged(sheet: Sheet, body: Body, is_data: Flags, log: Log) -> Flags:
    if body.damaged is None:
        return is_data
    if (lost := body.damaged & is_data).any():
        log.warn(
            f"{sheet.source}, line {body.lines[lost.argmax()]}: the row is cut off or has the "
            f"wrong number of fields ({counted(lost.sum(), 'such row')}); treated as missing."
        )
    return is_data & ~body.damaged


def _check_repeated_headers(
    sheet: Sheet, body: Body, positions: Sequence[int], time_at: int, untimed: Flags
) -> None:
    """Exports joined end to end must agree on their columns."""
    rows = np.flatnonzero(untimed)[:1000]
    for row, cell in zip(rows, body.cells[time_at].take(rows).to_pylist(), strict=True):
        if fold(str(cell)) != fold(sheet.name(time_at)) or untimed[row:].all():
            continue
        for position in positions:
            name = str(body.cells[position][row].as_py())
            if fold(name) != fold(sheet.headings[position].name):
                raise InputError(
                    f"{sheet.source}, line {body.lines[row]}: a second header has {name!r} where "
                    f"the first has {sheet.name(position)!r}. Split the file there, and list both "
                    "parts in data.file."
                )


def _report_text(sheet: Sheet, body: Body, position: int, column: Numbers, log: Log) -> None:
    if not column.is_text.any():
        return
    row, count = column.is_text.argmax(), column.is_text.sum()
    cell = body.cells[position][row].as_py()[:40]
    problem = f"{sheet.source}, line {body.lines[row]}: {sheet.name(position)!r} holds {cell!r}"
    log.warn(
        f"{problem}, which is not a number ({counted(count, 'such cell')}); treated as missing."
    )


def _report_unreadable(rows: Rows, has_time: Flags, is_sound: Flags, log: Log) -> None:
    if has_time.all() or not (lost := is_sound & ~has_time & rows.is_filled).any():
        return
    problem = (
        f"{rows.where(lost.argmax())}: the time cannot be read ({counted(lost.sum(), 'such row')})."
    )
    if lost.sum() > max(2, _UNREADABLE_SHARE * len(rows)):
        raise InputError(
            f"{problem} Write every date in one way, or set data.time_column and "
            'data.time_format, as in "%d/%m/%Y %H:%M".'
        )
    log.warn(f"{problem} They were left out.")
