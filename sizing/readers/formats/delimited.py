"""Delimited text, which most loggers' exports and most public downloads are."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from sizing.config.data import DataConfig
from sizing.errors import InputError
from sizing.readers.formats import days_across
from sizing.readers.formats.preamble import with_preamble
from sizing.readers.formats.publishers import with_publisher
from sizing.readers.formats.text_body import read_body
from sizing.readers.sources.source import Source
from sizing.readers.table.dialect import (
    DELIMITERS,
    Dialect,
    Kind,
    Row,
    decimal_in,
    find_dialect,
    is_comment,
    kind_of,
)
from sizing.readers.table.headings import TIME_NAME, Heading, Headings, find_headings
from sizing.readers.table.numbers import Style, is_number
from sizing.readers.table.sheet import SAMPLE_ROWS, NoSeriesError, Sheet


def read(source: Source, data: DataConfig, delimiter: str | None = None) -> Sheet:
    start = "".join(source.head[:50])[:2000]
    is_binary = len(re.findall(r"[\x01-\x08\x0e-\x1f]", start)) * 50 > len(start)
    dialect = None if is_binary else find_dialect(source.head, delimiter)
    if dialect is None or (dialect.delimiter == " " and _is_prose(source.head, dialect)):
        raise NoSeriesError(
            f"{source.name} {'holds no rows of numbers' if source.raw.strip() else 'is empty'}. "
            "Give delimited text, Excel, JSON, Parquet or netCDF with a row for each time."
        )
    if days_across.is_header(dialect.split(source.head[dialect.first_row])):
        dialect = replace(dialect, first_row=dialect.first_row + 1)
    headings = find_headings(source.head, dialect)
    if data.decimal != "." and _may_be_one_column(source.head, dialect, headings):
        if data.decimal is None and all("," in x for x in source.head[dialect.first_row :] if x):
            raise InputError(
                f"{source.name}, line {dialect.first_row + 1}: {source.head[dialect.first_row]} "
                'may be one number or two. Set data.decimal to "," for one, or to "." for two.'
            )
        return read(source, data, "")
    lines = source.head[: dialect.first_row]
    above = list(map(dialect.split, lines))
    notes = [[line] for line in lines] if dialect.delimiter == " " else above
    sheet = with_publisher(with_preamble(text_sheet(source, dialect, headings), notes), above, data)
    titles = [cells[0] for row in above if len(cells := list(filter(None, row))) == 1]
    return days_across.with_a_row_for_each_time(sheet, titles)


def text_sheet(source: Source, dialect: Dialect, headings: Sequence[Heading]) -> Sheet:
    """The sheet of a text file whose dialect and headings are known."""
    lines = [x for x in source.head[dialect.first_row :] if x.strip() and not is_comment(x)]
    # The first rows show the step, and those further on what a column holds by day.
    half = SAMPLE_ROWS // 2
    rows = list(map(dialect.split, lines[:half] + lines[half :: len(lines) // half + 1]))
    headings, warnings = _fitted(list(headings), rows, dialect, source.name)
    width = len(headings)
    sample = [(row + [""] * width)[:width] for row in rows]
    # The last row may be cut off, and so is no guide to the decimal mark.
    whole = [row for row in rows[:-1] or rows if len(row) == dialect.width]
    style = Style(dialect.delimiter, decimal_in(whole))
    text, encoding = source.text
    form = f"text in {encoding}, {DELIMITERS.get(dialect.delimiter, 'one column')}"
    form += ", decimal commas" if style.decimal == "," else ""
    form += f", data from line {dialect.first_row + 1}"
    fetch = partial(read_body, text, source.name, dialect, width)
    return Sheet(source.name, form, Headings(headings), sample, fetch, style, warnings=warnings)


def _fitted(
    headings: list[Heading], rows: list[Row], dialect: Dialect, source: str
) -> tuple[list[Heading], tuple[str, ...]]:
    """One heading for each field that is named or used."""
    typical = [row for row in rows if len(row) == dialect.width]
    used = max((i + 1 for row in typical for i, cell in enumerate(row) if cell), default=1)
    warnings: tuple[str, ...] = ()
    if used == len(headings) + 1 and _lacks_first_name(headings, typical[0]):
        headings = [Heading(""), *headings]
    elif used > len(headings):
        problem = f"{source} has {len(headings)} names in its header but {used} fields in a row"
        if dialect.delimiter == "," and all(row[used - 1].isdigit() for row in typical):
            raise InputError(
                f"{problem}, as if commas were both the delimiter and the decimal mark. "
                "Export it with semicolons or decimal points, or complete the header."
            )
        warnings = (f"{problem}. The names were matched from the left; check the column.",)
    named = max((i + 1 for i, heading in enumerate(headings) if heading.name), default=0)
    width = max(named, used)
    return (headings + [Heading("")] * width)[:width], warnings


def _may_be_one_column(lines: Sequence[str], dialect: Dialect, headings: Sequence[Heading]) -> bool:
    """With no header, 7,25 is a number, unless what comes before the comma counts the rows."""
    if dialect.delimiter != "," or any(heading.name for heading in headings):
        return False
    body = [line for line in lines[dialect.first_row :][:200] if re.search(r"\d", line)]
    return all(map(is_number, body)) and len({x.partition(",")[0] for x in body}) < len(body)


def _lacks_first_name(headings: list[Heading], row: Row) -> bool:
    """R writes row labels, which may be the times, with no name above them."""
    return Kind.DATE is kind_of(row[1 if TIME_NAME.search(headings[0].name) else 0])


def _is_prose(lines: Sequence[str], dialect: Dialect) -> bool:
    words = [word for line in lines[dialect.first_row :][:20] for word in dialect.split(line)]
    return [kind_of(word) for word in words].count(Kind.TEXT) > 0.8 * len(words)
