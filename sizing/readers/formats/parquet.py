"""Parquet. Only the columns that are needed are read."""

from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa

from sizing.config.data import DataConfig
from sizing.errors import InputError
from sizing.readers.formats.typed import typed_sheet
from sizing.readers.sources.source import Source, check_rows
from sizing.readers.table.headings import named
from sizing.readers.table.sheet import SAMPLE_ROWS, NoSeriesError, Sheet


def recognises(source: Source) -> bool:
    return source.raw.startswith(b"PAR1")


def read(source: Source, data: DataConfig) -> Sheet:
    from pyarrow.parquet import ParquetFile

    with _plain_errors(source.name):
        file = ParquetFile(pa.BufferReader(source.raw))
        first = next(file.iter_batches(SAMPLE_ROWS), None)
    check_rows(file.metadata.num_rows, source.name)
    if first is None:
        raise NoSeriesError(f"{source.name} has no rows. Check the export.")

    def column(position: int) -> pa.Array:
        # Columns can be asked for only by name, which gives every column of that name.
        name = first.schema.names[position]
        namesakes_before = first.schema.names[:position].count(name)
        with _plain_errors(source.name):
            table = file.read([name])
            at = table.schema.get_all_field_indices(name)[namesakes_before]
            return table.column(at).combine_chunks()

    headings = [
        named(field.name, (field.metadata or {}).get(b"units", b"").decode(errors="replace"))
        for field in first.schema
    ]
    return typed_sheet(source.name, "Parquet", headings, first.columns, column)


@contextmanager
def _plain_errors(source: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"{source} cannot be read as Parquet: {error}. Export it again.") from None
