"""Read the files of a [data] table into one record."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sizing.config.data import Column, DataConfig
from sizing.errors import InputError
from sizing.readers.assemble import Channel, assemble
from sizing.readers.compass import degrees
from sizing.readers.dialect import Kind
from sizing.readers.extract import Extract, extract, timed_rows
from sizing.readers.formats import open_sheet
from sizing.readers.headings import Heading, find_column, fold, listing, matching
from sizing.readers.log import Log, some
from sizing.readers.record import Record
from sizing.readers.rows import Rows, concatenate
from sizing.readers.sheet import NoSeriesError, Sheet
from sizing.readers.sources import Source, check_rows, find_files, read_source, unpack
from sizing.readers.time.columns import find_time_columns
from sizing.readers.time.day_order import ORDERS, choose_order, given_order
from sizing.readers.units import (
    BASE_UNIT,
    checked_unit,
    known_unit,
    looks_like_direction,
    quantity_in_name,
    without_unit,
)
from sizing.readers.values import unit_in_cells


@dataclass(frozen=True)
class Survey:
    """The columns of the first file that holds a series."""

    source: str
    headings: tuple[Heading, ...]
    measured: tuple[int, ...]
    """The positions of the columns of values, as against times, labels and flags."""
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
                sheet.source, sheet.headings, _measured(sheet, [*times.values()]), sheet.location
            )
        if times:
            break
    if found is None:
        raise problem or InputError("The archive holds no files. Check data.file.")
    return found


def read_files(
    data: DataConfig,
    columns: Sequence[Column],
    directions: Sequence[Column],
    log: Log,
    check: bool = True,
) -> Record:
    """The given columns, or the only one if none is given, and then the directions."""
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
    channels = _channels(parts, data, columns, len(directions), log if check else Log())
    # A set of hashes does not depend on the files' names or order.
    input_hash = hashlib.sha256(" ".join(sorted(digests)).encode()).hexdigest()
    parts.clear()
    return assemble(rows, channels, data.model_copy(update=settled), input_hash, log, check)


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
            positions = _positions(sheet, [*times.values()], data, [*columns] or [None], directions)
            if parts:
                positions = _as_in_first(sheet, positions, parts[0].headings)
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


def _positions(
    sheet: Sheet,
    times: list[int],
    data: DataConfig,
    columns: Sequence[Column | None],
    directions: Sequence[Column],
) -> list[int]:
    # With neither times nor the column, this is some other file.
    error = InputError if times or data.first_time else NoSeriesError
    measured = _measured(sheet, times)
    positions = []
    for column in (*columns, *directions):
        if column is None and len(measured) != 1:
            raise error(
                f"{sheet.source} has {len(measured)} columns of values. Set data.column to a name "
                f"or a number: {listing(sheet.headings)}."
            )
        try:
            position = (
                measured[0] if column is None else find_column(sheet.headings, column, sheet.source)
            )
        except InputError as problem:
            raise error(str(problem)) from None
        if position in times:
            raise InputError(
                f"Column {column!r} of {sheet.source} holds the time. Columns count from 1, the "
                f"time included: {listing(sheet.headings)}."
            )
        positions.append(position)
    return positions


def _as_in_first(sheet: Sheet, positions: list[int], first: Sequence[Heading]) -> list[int]:
    """A column given by number must be the same column in every file."""
    same = []
    for position, heading in zip(positions, first, strict=True):
        is_nameless = not sheet.headings[position].name or heading.name == f"column {position + 1}"
        found = matching(sheet.headings, heading.name)
        if (
            is_nameless
            or position in found
            or fold(without_unit(sheet.name(position))) == fold(without_unit(heading.name))
        ):
            found = [position]
        if len(found) != 1:
            raise InputError(
                f"{sheet.source} has {sheet.name(position)!r} where an earlier file has "
                f"{heading.name!r}. Give the column one name in all the files."
            )
        same += found
    return same


def _measured(sheet: Sheet, times: Sequence[int]) -> tuple[int, ...]:
    def holds_values(position: int) -> bool:
        kind = sheet.kind(position)
        if kind is Kind.TEXT:
            named = all(degrees(cell) is not None for cell in sheet.column(position)[:5])
            return named or bool(unit_in_cells(sheet, position))
        return kind is Kind.NUMBER or (kind is Kind.BLANK and bool(sheet.headings[position].name))

    others = {*times, *(flag.position for flag in sheet.flags.values())}
    return tuple(p for p in range(len(sheet.headings)) if p not in others and holds_values(p))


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
            f"{zoned} gives a time zone and {plain} does not. Set data.timezone to the zone of {plain}."
        )
    return concatenate(timed)


def _channels(
    parts: Sequence[Extract], data: DataConfig, columns: Sequence[Column], directions: int, log: Log
) -> list[Channel]:
    channels = []
    count = len(parts[0].headings) - directions
    for position, heading in enumerate(parts[0].headings):
        name, stated = heading.name, _one_unit(parts, position)
        if position >= count:
            channels.append(Channel(name, "°", is_direction=True))
            continue
        is_main = not columns or not data.columns or columns[position] in data.columns
        channel = Channel(name, stated, is_direction=looks_like_direction(name, stated))
        if is_main and data.unit:
            channel = Channel(name, checked_unit(data.unit))
            if stated and known_unit(stated) not in (None, channel.unit):
                log.warn(
                    f"The file gives {name!r} in {stated}, but data.unit says {channel.unit}, which was used."
                )
        elif is_main and stated is None and not channel.is_direction:
            log.warn(_assumption(name, count))
        channels.append(channel)
    return channels


def _one_unit(parts: Sequence[Extract], position: int) -> str | None:
    units = {p.headings[position].unit: p.source for p in parts if p.headings[position].unit}
    if len(units) > 1 and any(known_unit(unit or "") for unit in units):
        (a, here), (b, there) = list(units.items())[:2]
        raise InputError(
            f"{parts[0].headings[position].name!r} is in {a} in {here} but in {b} in {there}. "
            "Export the files in one unit."
        )
    return next(iter(units), None)


def _assumption(name: str, count: int) -> str:
    quantity = quantity_in_name(name)
    taken = BASE_UNIT[quantity] if quantity else "m/s, kW or W/m2, by the kind of plant"
    subject = f"{name!r}, so it is" if count == 1 else "the columns, so they are"
    return f"The file states no unit for {subject} taken as {taken}. Set data.unit to be sure."
