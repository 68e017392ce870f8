"""The sheets that the files of a [data] table hold, one after another."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sizing.config.data import DataConfig
from sizing.errors import InputError
from sizing.readers.columns.derived import with_wind
from sizing.readers.formats import era5, open_sheet
from sizing.readers.sources.source import Source, find_files, read_source, unpack
from sizing.readers.table.headings import Heading, Headings
from sizing.readers.table.sheet import Body, NoSeriesError, Sheet

Opened = tuple[Sheet | NoSeriesError, tuple[Source, ...]]
"""A sheet, or why there is none, and the files behind it."""


def open_all(data: DataConfig) -> Iterator[Opened]:
    """netCDF and ERA5 files come last, since other variables at the same times join one sheet."""
    if not data.files:
        raise InputError('[data] needs a file, as in file = "mast.csv", or an example.')
    held: list[tuple[bytes, Sheet, tuple[Source, ...]]] = []
    source = None
    for source in (s for path in find_files(data.files) for s in unpack(read_source(path))):
        try:
            sheet = era5.with_conventions(open_sheet(replace(source, encoding=data.encoding), data))
        except NoSeriesError as error:
            yield error, (source,)
            continue
        if not (sheet.format.endswith("netCDF") or sheet.headings[0].name == "valid_time"):
            yield with_wind(sheet, data), (source,)
            continue
        times = _times_digest(sheet)
        at = next((i for i, h in enumerate(held) if h[0] == times and _fit(h[1], sheet)), None)
        if at is None:
            held.append((times, sheet, (source,)))
        else:
            held[at] = times, _side_by_side(held[at][1], sheet), (*held[at][2], source)
    for _, sheet, sources in held:
        yield with_wind(sheet, data), sources
    if source is None:
        raise InputError("The archive holds no files. Check data.file.")


def _times_digest(sheet: Sheet) -> bytes:
    """Of the times, and of any places that go with them."""
    columns = sheet.fetch([0, *sorted(sheet.labels)]).cells.values()
    parts = (bytes(part) for column in columns for part in column.buffers() if part)
    return hashlib.sha256(b"".join(parts)).digest()


def _fit(left: Sheet, right: Sheet) -> bool:
    names = {heading.name for at, heading in enumerate(left.headings) if at not in left.labels}
    is_alike = (left.clock, left.location) == (right.clock, right.location)
    return is_alike and names.isdisjoint(heading.name for heading in right.headings[1:])


def _side_by_side(left: Sheet, right: Sheet) -> Sheet:
    """Both have the time in their first column."""
    shift = len(left.headings) - 1
    added = [Heading("") if at in right.labels else h for at, h in enumerate(right.headings)]

    def fetch(positions: Sequence[int]) -> Body:
        body = left.fetch([0, *(p for p in positions if p <= shift)])
        more = right.fetch([0, *(p - shift for p in positions if p > shift)])
        cells = {p + shift: column for p, column in more.cells.items() if p} | {**body.cells}
        flags = [part.damaged for part in (body, more) if part.damaged is not None]
        return Body(cells, body.lines, np.any(flags, axis=0) if flags else None)

    return replace(
        left,
        headings=Headings([*left.headings, *added[1:]]),
        labels=left.labels | {at + shift for at in right.labels},
        sample=[[*a, *b[1:]] for a, b in zip(left.sample, right.sample, strict=False)],
        fetch=fetch,
        warnings=(*left.warnings, *right.warnings),
    )
