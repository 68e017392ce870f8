"""Parquet. Only the columns that are needed are read."""

import pyarrow as pa

from sizing.config.data import DataConfig
from sizing.readers.formats.typed import typed_sheet
from sizing.readers.sources.source import Source, check_rows, if_damaged
from sizing.readers.table.headings import named
from sizing.readers.table.sheet import SAMPLE_ROWS, NoSeriesError, Sheet


def read(source: Source, data: DataConfig) -> Sheet | None:
    if not source.raw.startswith(b"PAR1"):
        return None
    from pyarrow.parquet import ParquetFile

    damage = f"{source.name} cannot be read as Parquet", "Export it again.", pa.ArrowException
    with if_damaged(*damage):
        file = ParquetFile(pa.BufferReader(source.raw))
        first = next(file.iter_batches(SAMPLE_ROWS), None)
    check_rows(file.metadata.num_rows, source.name)
    if first is None:
        raise NoSeriesError(f"{source.name} has no rows. Check the export.")

    def column(position: int, rows: int | None) -> pa.Array:
        if rows:
            return first.column(position)
        # Columns can be asked for only by name, which gives every column of that name.
        name = first.schema.names[position]
        namesakes_before = first.schema.names[:position].count(name)
        with if_damaged(*damage):
            table = file.read([name])
            at = table.schema.get_all_field_indices(name)[namesakes_before]
            return table.column(at).combine_chunks()

    headings = [
        named(field.name, (field.metadata or {}).get(b"units", b"").decode(errors="replace"))
        for field in first.schema
    ]
    return typed_sheet(source.name, "Parquet", headings, column)
