"""The sheet of a table whose columns already have types: Parquet, netCDF or JSON."""

from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa

from sizing.readers.table.headings import Heading, Headings
from sizing.readers.table.sheet import SAMPLE_ROWS, Body, Sheet
from sizing.readers.time.cells import as_text

Cells = Callable[[int, int | None], pa.Array]
"""Gives the first so many cells at a position, or all of them for None."""


def typed_sheet(source: str, form: str, headings: Sequence[Heading], column: Cells) -> Sheet:
    def fetch(positions: Sequence[int]) -> Body:
        cells = {position: _plain(column(position, None)) for position in positions}
        return Body(cells, np.arange(len(cells[positions[0]])) + 1)

    texts = [_as_text(column(position, SAMPLE_ROWS)) for position in range(len(headings))]
    return Sheet(source, form, Headings(headings), [*map(list, zip(*texts, strict=True))], fetch)


def _plain(cells: pa.Array) -> pa.Array:
    """Floats, timestamps or text."""
    kind = cells.type
    if pa.types.is_timestamp(kind):
        return cells.cast(pa.timestamp("us", kind.tz), safe=False)
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return cells.cast(pa.float64(), safe=False)
    try:
        return cells.cast(pa.string()).fill_null("")
    except pa.ArrowException:  # lists, records and bytes
        return pa.array([""] * len(cells), pa.string())


def _as_text(cells: pa.Array) -> list[str]:
    if pa.types.is_timestamp((cells := _plain(cells)).type):
        times, zone = cells.to_numpy(zero_copy_only=False), "Z" if cells.type.tz else ""
        return ["" if np.isnat(time) else f"{time}{zone}" for time in times]
    return list(as_text(cells).to_pylist())
