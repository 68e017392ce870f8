"""CSV that a spreadsheet opens without running anything in it."""

import csv
from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write the columns, not the index. Text that looks like a formula gets a leading quote.

    Excel reads UTF-8 only after a byte-order mark, so a file with more than ASCII gets one.
    """
    columns = {str(position): _cells(column) for position, (_, column) in enumerate(table.items())}
    # A bare carriage return would end the line.
    names = [_as_text(name).replace("\r", " ") for name in table.columns]
    is_ascii = "".join(names).isascii() and all(map(_is_ascii, columns.values()))
    with path.open("w", encoding="utf-8" if is_ascii else "utf-8-sig", newline="") as header:
        # Arrow would quote every name.
        csv.writer(header, lineterminator="\n").writerow(names)
    with path.open("ab") as body:
        arrow_csv.write_csv(pa.table(columns), body, arrow_csv.WriteOptions(include_header=False))


def _is_ascii(cells: pa.Array) -> bool:
    return cells.type != pa.string() or all(
        cell.isascii() for cell in cells.unique().drop_null().to_pylist()
    )


def _cells(column: pd.Series) -> pa.Array:
    if column.dtype.kind == "M":
        return _times(pd.DatetimeIndex(column))
    if column.dtype.kind == "f":
        return pa.array(column + 0.0)  # -0 becomes 0
    if column.dtype.kind in "biu":
        return pa.array(column)
    cells = zip(column, column.isna(), strict=True)
    return pa.array([None if is_blank else _as_text(cell) for cell, is_blank in cells], pa.string())


def _times(times: pd.DatetimeIndex) -> pa.Array:
    """With no more digits than the times need."""
    known = times.dropna()
    if times.tz is None and known.is_normalized:
        return pa.array(times).cast(pa.date32())
    cells = pa.array(times.as_unit("s" if (known.as_unit("s") == known).all() else "us"))
    if times.tz is None:
        return cells
    return cells.cast(pa.timestamp(cells.type.unit, "UTC"))


def _as_text(cell: object) -> str:
    is_formula = isinstance(cell, str) and (
        cell.startswith(_FORMULA_STARTS) or cell.lstrip().startswith(_FORMULA_STARTS)
    )
    return f"'{cell}" if is_formula else str(cell)
