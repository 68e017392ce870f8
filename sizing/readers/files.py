"""Read the files of a [data] table into one record."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa

from sizing.config.data import Columns, DataConfig
from sizing.errors import InputError
from sizing.language.phrases import inline_table
from sizing.readers.assemble import Parsed, assemble
from sizing.readers.columns.channels import find_channels
from sizing.readers.columns.extract import Extract, extract, timed_rows
from sizing.readers.columns.selection import as_in_first, find_positions
from sizing.readers.log import Log, some
from sizing.readers.record import Record
from sizing.readers.sources.opening import open_all
from sizing.readers.sources.source import check_rows
from sizing.readers.table import stacks
from sizing.readers.table.headings import Headings
from sizing.readers.table.sheet import NoSeriesError, Sheet
from sizing.readers.time.clock import Stamps
from sizing.readers.time.columns import find_time_columns
from sizing.readers.time.day_order import ORDERS, choose_order, given_order
from sizing.readers.time.rows import Rows, concatenate
from sizing.readers.time.stated import assumed_zone
from sizing.readers.time.zones import to_utc

_FILES_FOR_LABELS = 300


def read_files(
    data: DataConfig, columns: Columns, directions: Columns, log: Log, check: bool = True
) -> Record:
    """The given columns, or the only one if none is given, and then the directions."""
    parsed = parse_files(data, columns, directions, log, check)
    pa.default_memory_pool().release_unused()  # or it keeps a gigabyte after a year of seconds
    return record_of(parsed, data, log, check)


def record_of(parsed: Parsed, data: DataConfig, log: Log, check: bool = True) -> Record:
    """This may overwrite the rows."""
    try:
        return assemble(parsed, data, log, check)
    except InputError as error:
        if len(np.unique(parsed.rows.time_us)) == len(parsed.rows):  # a stack repeats its times
            raise
        raise _as_stacked(data, parsed.channels[0].name) or error from None


def parse_files(
    data: DataConfig, columns: Columns, directions: Columns, log: Log, check: bool = True
) -> Parsed:
    """The part of reading that does not depend on the period."""
    parts, digests = _extracts(data, columns, directions, log)
    rows = _joined(parts, data, log)
    stamps = _stamps(parts, data.stamps, rows.name, log)
    may_be_typical = all(part.clock.may_be_typical for part in parts)
    clock = replace(parts[0].clock, stamps=stamps, may_be_typical=may_be_typical)
    channels = find_channels(parts, data, columns, len(directions), log if check else Log())
    # A set of hashes does not depend on the files' names or order.
    input_hash = hashlib.sha256(" ".join(sorted(digests)).encode()).hexdigest()
    return Parsed(rows, channels, input_hash, clock, sum((part.missing for part in parts), ()))


def _extracts(
    data: DataConfig, columns: Columns, directions: Columns, log: Log
) -> tuple[list[Extract], set[str]]:
    parts: list[Extract] = []
    skipped: dict[str, NoSeriesError] = {}
    unmatched: list[stacks.NoRowsError] = []
    digests: set[str] = set()
    counted_files, rows = 0, 0
    for sheet, sources in open_all(data):
        try:
            if isinstance(sheet, NoSeriesError):
                raise sheet
            first = parts[0].headings if parts else Headings()
            part, is_timed = _extract(sheet, data, columns, directions, first, log)
        except NoSeriesError as error:
            skipped[sources[0].name] = error.with_traceback(None)
            continue
        except stacks.NoRowsError as error:
            unmatched.append(error.with_traceback(None))
            continue
        parts.append(part)
        counted_files += not is_timed
        if counted_files and len(parts) > 1:
            raise InputError(
                f"{parts[0].rows.name} and {sheet.source} cannot be put in order without a time "
                "column in each. Join them into one file."
            )
        for source in sources:
            digests.add(source.digest)
            log.note("Files", source.name)
        log.note("Format", sheet.format)
        log.warn(*sheet.warnings)
        check_rows(rows := rows + len(part.rows), "The data")
    if not parts and unmatched:
        one = unmatched[0]
        values = (value for error in unmatched if error.key == one.key for value in error.values)
        raise stacks.NoRowsError(one.source, one.key, one.wanted, values)
    if not parts:
        raise next(iter(skipped.values()))
    if skipped:
        log.warn(f"Left out, as no time series is found there: {some(list(skipped))}.")
    return parts, digests


def _extract(
    sheet: Sheet, data: DataConfig, columns: Columns, directions: Columns, first: Headings, log: Log
) -> tuple[Extract, bool]:
    """One file's part, and whether it has times of its own."""
    times = find_time_columns(sheet, data)
    if times and data.first_time and not data.time_columns:
        log.warn(f"{sheet.source} has its own times, so data.first_time was not used.")
    if times or data.first_time or sheet.clock.first_time:
        sheet = stacks.with_where(sheet, data.where)
    try:
        positions = find_positions(sheet, [*times.values()], data, [*columns] or [None], directions)
    except InputError as error:
        # A column of turbine numbers looks like a second column of values.
        stacked = _as_stacked(data, None) if times and not columns else None
        raise stacked or error from None
    if first:
        positions = as_in_first(sheet, positions, first)
    if data.where:
        log.note("Rows", f"only where {inline_table(data.where)}")
    elif not first:
        log.warn(*stacks.mixed_units(sheet, [*times.values(), *positions]))
    return extract(sheet, positions, times, data, log), bool(times)


def _as_stacked(data: DataConfig, column: str | None) -> stacks.StackError | None:
    """Stacked series fail in many ways, so on a failure the files are searched for labels."""
    if data.duplicates:
        return None
    tables = []
    for sheet, _ in islice(open_all(data), _FILES_FOR_LABELS):
        if isinstance(sheet, Sheet):
            with suppress(InputError):
                times = [*find_time_columns(sheet, data).values()]
                values = sheet.headings.matching(column or "")[:1]
                tables += stacks.labels_in(stacks.with_where(sheet, data.where), times, values)
    return stacks.stack_error(tables, data.where or {}) if tables else None


def _joined(parts: Sequence[Extract], data: DataConfig, log: Log) -> Rows:
    first = parts[0]
    order = given_order(data.time_format) or choose_order(
        [part.written for part in parts], first.time_heading, first.rows.name, log
    )
    for part in parts:
        if any(date and len(date.orders) > 1 for date in part.written.dates):
            log.note("Dates", ORDERS[order])
        elif part.written.coding:
            log.note("Dates", part.written.coding)
    timed = [timed_rows(part, order, data, log) for part in parts]
    if stated := next(filter(None, (rows.stated_zone for rows in timed)), None):
        if plain := [rows.name for rows in timed if not rows.utc]:
            log.warn(assumed_zone(some(plain), stated))
        timed = [rows if rows.utc else to_utc(rows, None, str(stated), log) for rows in timed]
    if len({rows.utc for rows in timed}) > 1:
        zoned, bare = (next(r.name for r in timed if r.utc == utc) for utc in (True, False))
        raise InputError(
            f"{zoned} gives a time zone and {bare} does not. "
            f"Set data.timezone to the zone of {bare}."
        )
    return concatenate(timed)


def _stamps(parts: Sequence[Extract], given: Stamps | None, source: str, log: Log) -> Stamps | None:
    """Which end of its interval each time marks, if `data.stamps` or all the files say."""
    stated = {part.clock.stamps for part in parts}
    if stated == {"interval"}:
        log.note("Stamps", "the file gives whole intervals, each taken by its start")
        return "start"
    if given:
        return given
    if "end" in stated and len(stated) > 1:
        raise InputError(
            f"Only some of the files ({source}) stamp the end of each interval. Export them "
            "alike, or set data.stamps if they do agree."
        )
    return stated.pop() if stated in ({"start"}, {"end"}) else None
