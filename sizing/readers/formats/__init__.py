"""File formats. Each one's reader gives None for a file that is not its own."""

from sizing.config.data import DataConfig
from sizing.readers.formats import (
    aemo,
    delimited,
    epw,
    excel,
    jma,
    json_tables,
    nem12,
    netcdf,
    parquet,
    srw,
    stations,
    tmy2,
)
from sizing.readers.sources.source import Source
from sizing.readers.table.sheet import Sheet

# Tried in order, so that no binary file is decoded as text.
_READERS = (
    excel.read, parquet.read, netcdf.read, json_tables.read, nem12.read, aemo.read, tmy2.read,
    jma.read, srw.read, stations.read_surfrad, stations.read_srml, epw.read,
)  # fmt: skip


def open_sheet(source: Source, data: DataConfig) -> Sheet:
    """Read a file by what it holds, whatever its name says."""
    sheets = (read(source, data) for read in _READERS)
    return next(filter(None, sheets), None) or delimited.read(source, data)
