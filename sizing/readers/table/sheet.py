"""What a file format hands over: headings, a few rows to look at, and columns on request."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import pyarrow as pa

from sim.arrays import Flags, Ints
from sizing.errors import InputError
from sizing.readers.table.dialect import Kind, Row, kind_of
from sizing.readers.table.headings import Headings
from sizing.readers.table.numbers import Style
from sizing.readers.time.clock import Clock

SAMPLE_ROWS = 60


class NoSeriesError(InputError):
    """The file is something else, such as the licence beside the data in a folder."""


@dataclass(frozen=True)
class Body:
    """Whole columns: text, or floats and timestamps where the format has types."""

    cells: Mapping[int, pa.Array]
    lines: Ints
    """Each row's line in the file, from 1."""
    damaged: Flags | None = None
    """Rows that are cut off or have the wrong number of fields."""

    def take(self, rows: Ints) -> Self:
        cells = {position: column.take(rows) for position, column in self.cells.items()}
        damaged = None if self.damaged is None else self.damaged[rows]
        return type(self)(cells, self.lines[rows], damaged)


@dataclass(frozen=True)
class QualityFlag:
    """A column that says whether another's values can be used."""

    position: int
    good: tuple[float, ...]


@dataclass(frozen=True)
class Sheet:
    """One table, and all that its file says about it."""

    source: str
    format: str
    headings: Headings
    sample: Sequence[Row]
    """Some rows as text, in the file's order, each with a cell for every heading."""
    fetch: Callable[[Sequence[int]], Body]
    style: Style = field(default_factory=Style)
    flags: Mapping[int, QualityFlag] = field(default_factory=dict)
    missing: tuple[float, ...] = ()
    clock: Clock = field(default_factory=Clock)
    labels: frozenset[int] = frozenset()
    """The positions of columns that hold no series, though they may hold numbers."""
    likeliest: int | None = None
    """The column that a plant would most likely be built from, where the format tells."""
    places: frozenset[str] = frozenset()
    """The keys of `data.where` that the format has applied itself."""
    location: tuple[float, float] | None = None
    """Degrees north and east."""
    warnings: tuple[str, ...] = ()
    _kinds: dict[int, Kind] = field(default_factory=dict, init=False)

    def column(self, position: int) -> list[str]:
        """The sample's cells that are not blank."""
        return [row[position] for row in self.sample if kind_of(row[position]) is not Kind.BLANK]

    def kind(self, position: int) -> Kind:
        """What most of a column's cells are."""
        if position not in self._kinds:
            kinds = Counter(kind_of(row[position]) for row in self.sample)
            kinds[Kind.BLANK] = 0  # as the first of Kind, it wins only if there is no other
            self._kinds[position] = max(Kind, key=kinds.__getitem__)
        return self._kinds[position]

    def name(self, position: int) -> str:
        return self.headings[position].name or f"column {position + 1}"
