"""A small table, such as a power curve or a layout, in which every row must be sound."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from sim.arrays import Floats
from sizing.errors import InputError
from sizing.readers.sources.source import Source, read_source
from sizing.readers.table.dialect import (
    Kind,
    Row,
    decimal_in,
    find_dialect,
    is_comment,
    join_quoted_breaks,
    kind_of,
)
from sizing.readers.table.headings import Headings, find_headings
from sizing.readers.table.numbers import Style, parse_numbers

_MAX_BYTES = 20_000_000
TOTALS = re.compile(
    r"(totals?|sum|summe|gesamt|mean|average|avg|mittel(wert)?|(min|max)(imum)?|合計|平均)[.:]?",
    re.I,
)


@dataclass(frozen=True)
class SmallTable:
    """Rows of text under their headings."""

    source: str
    headings: Headings
    rows: tuple[Row, ...]
    lines: tuple[int, ...]
    """Each row's line in the file, from 1."""
    style: Style
    input_hash: str

    def texts(self, position: int) -> list[str]:
        return [row[position] for row in self.rows]

    def numbers(self, position: int, allow_blank: bool = False) -> Floats:
        """A column's numbers. Any other cell is an error that names its line."""
        cells = self.texts(position)
        found = parse_numbers(pa.array(cells, pa.string()), self.style, self.source)
        bad = found.is_text | np.isinf(found.values) | (np.isnan(found.values) & (not allow_blank))
        if bad.any():
            row = int(bad.argmax())
            name = self.headings[position].name or f"column {position + 1}"
            raise InputError(
                f"{self.source}, line {self.lines[row]}: {name} is {cells[row]!r}. "
                "Write a number there, or delete the row."
            )
        return found.values


def read_table(path: str | Path) -> SmallTable:
    """A delimited file in any encoding, with or without titles, units and a footer."""
    return parse_table(read_source(Path(path)))


def parse_table(source: Source) -> SmallTable:
    """Like `read_table`, for contents already read."""
    if len(source.raw) > _MAX_BYTES:
        raise InputError(f"{source.name} is too large for a curve or a layout. Check the path.")
    lines = join_quoted_breaks(source.text[0].decode().replace("\0", "").rstrip("\x1a")).split("\n")
    dialect = find_dialect(lines)
    if dialect is None:
        raise InputError(
            f"{source.name} holds no table of numbers. Save it as CSV, with a header line."
        )
    headings = find_headings(lines, dialect)
    rows = {
        number: row
        for number, line in enumerate(lines[dialect.first_row :], dialect.first_row + 1)
        if not is_comment(line) and any(row := dialect.split(line))
    }
    is_labelled = kind_of(next(iter(rows.values()), [""])[0]) is not Kind.NUMBER
    while len(rows) > 1 and _is_footer(rows[max(rows)], is_labelled):
        rows.popitem()
    width = len(headings) if len(headings) == dialect.width else _named_width(headings)
    for number, row in rows.items():
        if len(row) < _named_width(headings) or any(row[width:]):
            raise InputError(
                f"{source.name}, line {number}: {len(row)} fields where {width} are expected. "
                "Look for a missing or extra delimiter, or a decimal comma that is not in quotes."
            )
    cells = tuple((row + [""] * width)[:width] for row in rows.values())
    style = Style(dialect.delimiter, decimal_in(cells))
    return SmallTable(
        source.name, Headings(headings[:width]), cells, tuple(rows), style, source.digest
    )


def _named_width(headings: Headings) -> int:
    return max((i + 1 for i, heading in enumerate(headings) if heading.name), default=len(headings))


def _is_footer(row: Row, is_labelled: bool) -> bool:
    """Totals, or a note. Below turbines named 1 and 2, a row of figures named "Spare" is not."""
    if TOTALS.fullmatch(next(filter(None, row))):
        return True
    kinds = list(map(kind_of, row))
    numbers = kinds.count(Kind.NUMBER)
    if is_labelled:
        return not numbers and sum(map(bool, row)) == 1
    is_damaged_number = numbers and re.search(r"[\d#]", row[0])
    return kinds[0] is Kind.TEXT and numbers < 2 and not is_damaged_number
