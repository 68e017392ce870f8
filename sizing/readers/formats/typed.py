"""The sheet of a table whose columns already have types: Parquet, netCDF or PVGIS's JSON."""

from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa

from sizing.readers.table.headings import Heading
from sizing.readers.table.sheet import SAMPLE_ROWS, Body, Sheet


def typed_sheet(
    source: str,
    form: str,
    headings: Sequence[Heading],
    first_rows: Sequence[pa.Array],
    column: Callable[[int], pa.Array],
) -> Sheet:
    """`first_rows` holds the start of each column, and `column` gives one whole."""

    def fetch(positions: Sequence[int]) -> Body:
        cells = {position: _plain(column(position)) for position in positions}
        return Body(cells, np.arange(len(cells[positions[0]])) + 1)

    texts = [_as_text(cells[:SAMPLE_ROWS]) for cells in first_rows]
    sample = [list(row) for row in zip(*texts, strict=True)]
    return Sheet(source, form, tuple(headings), sample, fetch)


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
    cells = _plain(cells)
    if pa.types.is_floating(cells.type):
        return ["" if value is None else f"{value:.15g}" for value in cells.to_pylist()]
    if pa.types.is_timestamp(cells.type):
        zone = "Z" if cells.type.tz else ""
        times = cells.to_numpy(zero_copy_only=False)
        return ["" if np.isnat(time) else f"{time}{zone}" for time in times]
    return list(cells.to_pylist())
