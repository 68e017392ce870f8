"""Pull whole columns out of delimited text, keeping every row's line number."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from pyarrow import csv

from sim.arrays import Flags
from sizing.errors import InputError
from sizing.readers.sources.source import check_rows
from sizing.readers.table.dialect import WORDS, Dialect, Row, join_quoted_breaks, split
from sizing.readers.table.sheet import Body

_NO_DELIMITER = "\x1f"
_BLOCK_BYTES = 1 << 21
_RARE_SHARE = 0.01
_ROWS_TO_COMPARE = 200


@dataclass(frozen=True)
class _Parsed:
    table: pa.Table
    """The rows of the usual width."""
    ragged: dict[int, Row]
    """The others, by their place among all rows."""

    def __len__(self) -> int:
        return len(self.table) + len(self.ragged)


def read_body(
    text: bytes, source: str, dialect: Dialect, width: int, positions: Sequence[int]
) -> Body:
    """The columns at `positions`, of a table with `width` headings."""
    check_rows(int(np.count_nonzero(_is_line_end(text))), source)
    if b"\0" in text or text.endswith(b"\x1a"):  # left by a power cut, and by DOS
        text = text.replace(b"\0", b"").rstrip(b"\x1a")
    delimiter = dialect.delimiter or _NO_DELIMITER
    if delimiter == " ":
        words = WORDS[dialect.whole_stamps].findall
        text = "\n".join("\t".join(words(line)) for line in text.decode().split("\n")).encode()
        delimiter = "\t"
    ends = np.append(-1, np.flatnonzero(_is_line_end(text)))
    if not text.endswith(b"\n"):
        ends = np.append(ends, len(text))
    is_empty = np.diff(ends[dialect.first_row :]) == 1
    start, count = int(ends[min(dialect.first_row, len(ends) - 1)]) + 1, len(is_empty)
    ends_in_quotes = text.count(b'"', text.rfind(b"\n") + 1) % 2 == 1
    parsed = _parse(memoryview(text)[start:], delimiter, dialect.width, positions)
    if parsed is None or len(parsed) != count:
        mended = memoryview(_without_open_quotes(text[start:]))
        parsed = _parse(mended, delimiter, dialect.width, positions)
    if parsed is None or len(parsed) != count:
        raise InputError(
            f"{source} cannot be split into rows: a line is megabytes long, or its quotes are "
            "broken. Export it again as CSV."
        )
    cells = {position: _column(parsed, position) for position in positions}
    damaged = _damaged(parsed, min(width, dialect.width), width)
    damaged[list(parsed.ragged)] |= dialect.has_full_rows
    if not text.endswith(b"\n"):
        is_short = len(parsed.ragged.get(count - 1, [""] * width)) < min(width, dialect.width)
        damaged[-1] |= is_short or ends_in_quotes or _ends_mid_number(cells.get(dialect.width - 1))
    lines = np.arange(count) + dialect.first_row + 1
    # In a single column an empty line is a missing sample, unless every other line is empty.
    if not is_empty.any() or (width == 1 and not (count > 2 and is_empty[1::2].all())):
        return Body(cells, lines, damaged)
    return Body(cells, lines, damaged).take(np.flatnonzero(~is_empty))


def _is_line_end(text: bytes) -> Flags:
    return np.asarray(np.frombuffer(text, np.uint8) == ord("\n"))


def _parse(text: memoryview, delimiter: str, width: int, wanted: Sequence[int]) -> _Parsed | None:
    ragged: dict[int, Row] = {}

    def keep(row: csv.InvalidRow) -> str:
        ragged[row.number - 1] = split(row.text, delimiter)
        return "skip"

    names = [str(position) for position in dict.fromkeys(wanted)]
    every = list(map(str, range(width)))
    try:
        table = csv.read_csv(
            pa.BufferReader(pa.py_buffer(text)),
            # Arrow numbers the ragged rows only when it reads on one thread.
            csv.ReadOptions(use_threads=False, block_size=_BLOCK_BYTES, column_names=every),
            csv.ParseOptions(
                delimiter=delimiter, ignore_empty_lines=False, invalid_row_handler=keep
            ),
            csv.ConvertOptions(
                check_utf8=False,
                column_types=dict.fromkeys(names, pa.string()),
                include_columns=names,
                include_missing_columns=True,
            ),
        )
    except pa.ArrowInvalid:
        return None
    return _Parsed(table, ragged)


def _without_open_quotes(text: bytes) -> bytes:
    lines = join_quoted_breaks(text.decode()).split("\n")
    return "\n".join(x.replace('"', "'") if x.count('"') % 2 else x for x in lines).encode()


def _column(parsed: _Parsed, position: int) -> pa.Array:
    column = parsed.table[str(position)].combine_chunks().fill_null("")
    if not parsed.ragged:
        return column
    extra = [row[position] if position < len(row) else "" for row in parsed.ragged.values()]
    is_ragged = np.zeros(len(parsed), bool)
    is_ragged[list(parsed.ragged)] = True
    order = np.where(is_ragged, len(column) + is_ragged.cumsum(), (~is_ragged).cumsum()) - 1
    return pa.concat_arrays([column, pa.array(extra, pa.string())]).take(order)


def _damaged(parsed: _Parsed, least: int, most: int) -> Flags:
    """Rows too long, and rows too short unless the writer often leaves out trailing blanks."""
    damaged = np.zeros(len(parsed), bool)
    short = [number for number, row in parsed.ragged.items() if len(row) < least and any(row[1:])]
    if len(short) <= max(2, _RARE_SHARE * len(parsed)):
        damaged[short] = True
    damaged[[number for number, row in parsed.ragged.items() if any(row[most:])]] = True
    return damaged


def _ends_mid_number(last_column: pa.Array | None) -> bool:
    """Whether the last cell is shorter than a column of fixed decimals allows."""
    if last_column is None or len(last_column) < 10:
        return False
    *earlier, last = last_column[-_ROWS_TO_COMPARE:].to_pylist()
    decimals = [_decimals(cell) for cell in earlier if re.fullmatch(r"\s*-?[\d.,]+\s*", cell)]
    is_number = re.fullmatch(r"\s*-?[\d.,]+", last) is not None
    return is_number and len(decimals) >= 8 and _decimals(last) < min(decimals) == max(decimals)


def _decimals(cell: str) -> int:
    match = re.search(r"[.,](\d*)\s*$", cell)
    return len(match[1]) if match else 0
