"""CSV that a spreadsheet opens without running anything in it."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute as pc
from pyarrow import csv as arrow_csv

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_ROWS_AT_ONCE = 1 << 18  # to bound the memory, and the wait for Ctrl-C


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write the columns, not the index. Text that looks like a formula gets a leading quote.

    Excel reads UTF-8 only after a byte-order mark, so a file with more than ASCII gets one.
    """
    columns = [column for _, column in table.items()]
    texts = {
        at: _text_cells(own) for at, own in enumerate(columns) if own.dtype.kind not in "Mfbiu"
    }
    types = {at: _time_type(own) for at, own in enumerate(columns) if own.dtype.kind == "M"}
    # A bare carriage return would end the line.
    names = [as_text(name).replace("\r", " ") for name in table.columns]
    is_ascii = "".join(names).isascii() and all(map(_is_ascii, texts.values()))
    with path.open("w", encoding="utf-8" if is_ascii else "utf-8-sig", newline="") as header:
        # Arrow would quote every name.
        csv.writer(header, lineterminator="\n").writerow(names)

    def cells(at: int, rows: slice) -> pa.Array:
        if at in texts:
            return texts[at][rows]
        part = columns[at].iloc[rows]
        if at in types:
            return _times(pd.DatetimeIndex(part), types[at])
        return pa.array(part + 0.0 if part.dtype.kind == "f" else part)  # -0 becomes 0

    options = arrow_csv.WriteOptions(
        include_header=False, quoting_style="needed" if texts else "none"
    )
    with path.open("ab") as body:
        for first in range(0, len(table), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            part = {str(at): cells(at, rows) for at in range(len(columns))}
            arrow_csv.write_csv(pa.table(part), body, options)


def _is_ascii(cells: pa.Array) -> bool:
    return all(cell.isascii() for cell in cells.unique().drop_null().to_pylist())


def _text_cells(column: pd.Series) -> pa.Array:
    cells = zip(column, column.isna(), strict=True)
    return pa.array([None if is_blank else as_text(cell) for cell, is_blank in cells], pa.string())


def _time_type(column: pd.Series) -> pa.DataType:
    """With no more digits than the times need."""
    known = pd.DatetimeIndex(column).dropna()
    if known.tz is None and known.is_normalized:
        return pa.date32()
    per_second = np.timedelta64(1, "s") // np.timedelta64(1, known.unit)
    return pa.timestamp("us" if (known.asi8 % per_second).any() else "s")


def _times(times: pd.DatetimeIndex, kind: pa.DataType) -> pa.Array:
    """In UTC if they have a zone. Given one, Arrow is slow, and on Windows may lack its zones."""
    cells = pa.array(times).cast(kind, safe=False)
    if times.tz is None:
        return cells
    return pc.binary_join_element_wise(cells.cast(pa.string()), "Z", "")


def as_text(cell: object) -> str:
    """With a leading quote if a spreadsheet would take it for a formula."""
    is_formula = isinstance(cell, str) and (
        cell.startswith(_FORMULA_STARTS) or cell.lstrip().startswith(_FORMULA_STARTS)
    )
    return f"'{cell}" if is_formula else str(cell)
