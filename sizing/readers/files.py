"""Read the files of a [data] table into one record."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sizing.config.data import Column, DataConfig
from sizing.errors import InputError
from sizing.readers.assemble import assemble
from sizing.readers.channels import Channel, find_channels
from sizing.readers.extract import Extract, extract, timed_rows
from sizing.readers.formats import open_sheet
from sizing.readers.headings import Heading, matching
from sizing.readers.log import Log, some
from sizing.readers.record import Record
from sizing.readers.rows import Rows, concatenate
from sizing.readers.selection import as_in_first, find_positions, measured_positions
from sizing.readers.sheet import NoSeriesError
from sizing.readers.sources import Source, check_rows, find_files, read_source, unpack
from sizing.readers.time.columns import find_time_columns
from sizing.readers.time.day_order import ORDERS, choose_order, given_order


@dataclass(frozen=True)
class Survey:
    """The columns of the first file that holds a series."""

    source: str
    headings: tuple[Heading, ...]
    measured: tuple[int, ...]
    """The positions of the columns of values."""
    location: tuple[float, float] | None

    def label(self, position: int) -> Column:
        """The name if it is unique, since that holds where columns move; else the number."""
        name = self.headings[position].name
        return name if matching(self.headings, name) == [position] else position + 1


def survey(data: DataConfig) -> Survey:
    """Look at the columns without reading the rows."""
    found, problem = None, None
    for source in _sources(data):
        try:
            sheet = open_sheet(source, data)
        except NoSeriesError as error:
            problem = problem or error
            continue
        times = find_time_columns(sheet, data.time_columns)
        if times or not found:
            found = Survey(
                sheet.source,
                sheet.headings,
                measured_positions(sheet, [*times.values()]),
                sheet.location,
            )
        if times:
            break
    if found is None:
        raise problem or InputError("The archive holds no files. Check data.file.")
    return found


@dataclass(frozen=True)
class Parsed:
    """What the files hold, before a period is cut from it."""

    rows: Rows
    channels: list[Channel]
    settled: dict[str, Any]
    """The keys of [data] that the files had a say in."""
    input_hash: str

    def record(self, data: DataConfig, log: Log, check: bool = True) -> Record:
        """This may overwrite the rows."""
        data = data.model_copy(update=self.settled)
        return assemble(self.rows, self.channels, data, self.input_hash, log, check)


def read_files(
    data: DataConfig,
    columns: Sequence[Column],
    directions: Sequence[Column],
    log: Log,
    check: bool = True,
) -> Record:
    """The given columns, or the only one if none is given, and then the directions."""
    return parse_files(data, columns, directions, log, check).record(data, log, check)


def parse_files(
    data: DataConfig,
    columns: Sequence[Column],
    directions: Sequence[Column],
    log: Log,
    check: bool = True,
) -> Parsed:
    """The part of reading that does not depend on the period."""
    parts, digests = _extracts(data, columns, directions, log)
    rows = _joined(parts, data, log)
    ends = {part.stamps_at_end for part in parts}
    if len(ends) > 1 and data.stamps is None:
        raise InputError(
            f"Only some of the files ({rows.name}) stamp the end of each interval. Export them "
            "alike, or set data.stamps if they do agree."
        )
    settled = {
        "stamps": data.stamps or ("end" if True in ends else None),
        "missing": tuple(dict.fromkeys(data.missing + sum((p.missing for p in parts), ()))),
    }
    channels = find_channels(parts, data, columns, len(directions), log if check else Log())
    # A set of hashes does not depend on the files' names or order.
    input_hash = hashlib.sha256(" ".join(sorted(digests)).encode()).hexdigest()
    return Parsed(rows, channels, settled, input_hash)


def _sources(data: DataConfig) -> Iterator[Source]:
    if not data.files:
        raise InputError('[data] needs a file, as in file = "mast.csv", or an example.')
    for path in find_files(data.files):
        yield from unpack(read_source(path))


def _extracts(
    data: DataConfig, columns: Sequence[Column], directions: Sequence[Column], log: Log
) -> tuple[list[Extract], set[str]]:
    parts: list[Extract] = []
    digests, skipped, counted_files = set(), [], 0
    for source in _sources(data):
        try:
            sheet = open_sheet(source, data)
            times = find_time_columns(sheet, data.time_columns)
            if times and data.first_time and not data.time_columns:
                log.warn(f"{source.name} has its own times, so data.first_time was not used.")
            positions = find_positions(
                sheet, [*times.values()], data, [*columns] or [None], directions
            )
            if parts:
                positions = as_in_first(sheet, positions, parts[0].headings)
            parts.append(extract(sheet, positions, times, data, log))
        except NoSeriesError as error:
            skipped.append((source.name, error))
            continue
        counted_files += not times
        if counted_files and len(parts) > 1:
            raise InputError(
                f"{parts[0].source} and {source.name} cannot be put in order without a time "
                "column in each. Join them into one file."
            )
        digests.add(source.digest)
        log.note("Files", source.name)
        log.note("Format", sheet.format)
        log.warn(*sheet.warnings)
        check_rows(sum(len(part.lines) for part in parts), "The data")
    if not parts:
        raise (
            skipped[0][1] if skipped else InputError("The archive holds no files. Check data.file.")
        )
    if skipped:
        log.warn(f"Left out, as no time series is found there: {some([n for n, _ in skipped])}.")
    return parts, digests


def _joined(parts: Sequence[Extract], data: DataConfig, log: Log) -> Rows:
    first = parts[0]
    order = given_order(data.time_format) or choose_order(
        [part.written for part in parts], first.time_heading, first.source, log
    )
    for part in parts:
        if any(date and len(date.orders) > 1 for date in part.written.dates):
            log.note("Dates", ORDERS[order])
        elif part.written.coding:
            log.note("Dates", part.written.coding)
    timed = [timed_rows(part, order, data.timezone, log) for part in parts]
    if len({rows.utc for rows in timed}) > 1:
        zoned, plain = (next(r.name for r in timed if r.utc == utc) for utc in (True, False))
        raise InputError(
            f"{zoned} gives a time zone and {plain} does not. "
            f"Set data.timezone to the zone of {plain}."
        )
    return concatenate(timed)
