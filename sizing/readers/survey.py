"""A look at the columns of a file, without reading its rows."""

from dataclasses import dataclass

from sizing.config.data import Column, DataConfig
from sizing.readers.columns.selection import measured_positions
from sizing.readers.sources.opening import open_all
from sizing.readers.table.dialect import Kind
from sizing.readers.table.headings import Headings
from sizing.readers.table.sheet import Sheet
from sizing.readers.table.stacks import with_where
from sizing.readers.time.columns import TimeColumns, find_time_columns


@dataclass(frozen=True)
class Survey:
    """The columns of the first file that holds a series."""

    source: str
    headings: Headings
    measured: tuple[int, ...]
    """The positions of the columns of values."""
    blank: frozenset[int]
    """Those that are empty in the rows that were looked at."""
    likeliest: int | None
    location: tuple[float, float] | None

    def label(self, position: int) -> Column:
        """The name if it is unique, since that holds where columns move; else the number."""
        name = self.headings[position].name
        return name if self.headings.matching(name) == [position] else position + 1


def survey(data: DataConfig) -> Survey:
    others: list[Survey | Exception] = []
    for sheet, _ in open_all(data):
        if isinstance(sheet, Sheet) and (times := find_time_columns(sheet, data)):
            return _survey(with_where(sheet, data.where), times)
        others.append(_survey(sheet, {}) if isinstance(sheet, Sheet) else sheet)
    if isinstance(first := min(others, key=lambda one: isinstance(one, Exception)), Exception):
        raise first
    return first


def _survey(sheet: Sheet, times: TimeColumns) -> Survey:
    measured = measured_positions(sheet, [*times.values()])
    blank = frozenset(position for position in measured if sheet.kind(position) is Kind.BLANK)
    return Survey(sheet.source, sheet.headings, measured, blank, sheet.likeliest, sheet.location)
