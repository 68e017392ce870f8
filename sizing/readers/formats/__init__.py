"""File formats. Each has `recognises(source)` and `read(source, data)`, and a place in the list."""

from typing import Protocol

from sizing.config.data import DataConfig
from sizing.readers.formats import (
    aemo,
    delimited,
    epw,
    excel,
    jma,
    nem12,
    netcdf,
    parquet,
    pvgis,
    srw,
    surfrad,
    tmy2,
)
from sizing.readers.sources.source import Source
from sizing.readers.table.sheet import Sheet


class Format(Protocol):
    def recognises(self, source: Source) -> bool: ...

    def read(self, source: Source, data: DataConfig) -> Sheet: ...


# Tried in order: binary formats before any decoding, and plain text last.
FORMATS: tuple[Format, ...] = (
    excel,
    parquet,
    netcdf,
    pvgis,
    nem12,
    aemo,
    tmy2,
    jma,
    srw,
    surfrad,
    epw,
    delimited,
)


def open_sheet(source: Source, data: DataConfig) -> Sheet:
    """Read a file by what it holds, whatever its name says."""
    return next(form for form in FORMATS if form.recognises(source)).read(source, data)
