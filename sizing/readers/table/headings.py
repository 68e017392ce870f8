"""Name the columns from the lines above the data, and find the one that a user means."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from sizing.errors import InputError
from sizing.readers.columns.units import (
    RATING,
    is_unit,
    known_unit,
    stated_unit,
    unit_in_name,
    without_unit,
)
from sizing.readers.log import some
from sizing.readers.table.dialect import Dialect, Kind, Row, kind_of

TIME_NAME = re.compile(
    r"time|date|stamp|datum|zeit|fecha|hora|heure|tid\b|epoch|unix|yymm|"
    r"\butc\b|^(ts|(?-i:t))$|日時|日付|時刻|年月日",
    re.I,
)
_STATISTICS = frozenset({"avg", "smp", "std", "min", "max", "tot", "wvc", "mean"})
_HEADER_ROWS = 8
_LISTED = 80


@dataclass(frozen=True)
class Heading:
    """What a file says about one column."""

    name: str
    """Empty if the file gives none."""
    unit: str | None = None
    aliases: tuple[str, ...] = ()
    ends_interval: bool = False
    """Whether its values cover the step before their stamp, whatever the other columns do."""


class Headings(tuple[Heading, ...]):
    """A table's headings, from the left. Finding one takes no longer among thousands."""

    @cached_property
    def _positions(self) -> dict[tuple[int, str], list[int]]:
        found: dict[tuple[int, str], list[int]] = {}
        for at, heading in enumerate(self):
            name = heading.name
            keys = {(0, name), (1, fold(name)), (2, fold(without_unit(name))), (4, _letters(name))}
            for key in keys | {(3, fold(alias)) for alias in heading.aliases}:
                found.setdefault(key, []).append(at)
        return found

    def matching(self, wanted: str) -> list[int]:
        """The positions that fit a name, by the strictest comparison that finds any."""
        keys = enumerate((wanted.strip(), *[fold(wanted)] * 3, _letters(wanted)))
        return next(filter(None, map(self._positions.get, keys)), []) if fold(wanted) else []

    def first(self, *names: str) -> int | None:
        """The position of the first of these names that any column fits."""
        return next((found[0] for name in names if (found := self.matching(name))), None)

    def find(self, wanted: int | str, source: str) -> int:
        """The position of a column given by name, in any letter case, or by number from 1."""
        found = self.matching(wanted) if isinstance(wanted, str) else []
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{source} has {len(found)} columns that fit {wanted!r}. "
                f"Give the number of the one you mean: {self.listing(found)}."
            )
        if re.fullmatch(r"[0-9]{1,6}", str(wanted).strip()) and 1 <= int(wanted) <= len(self):
            return int(wanted) - 1
        raise InputError(
            f"{source} has no column {wanted!r}. Give one of these names or numbers: "
            f"{self.listing()}."
        )

    def listing(self, positions: Sequence[int] = ()) -> str:
        """Columns with their numbers, for a message."""
        positions = positions or [at for at, h in enumerate(self) if h.name] or range(len(self))
        shown = [f"{at + 1} {self[at].name[:100]!r}".removesuffix(" ''") for at in positions]
        return some(shown, shown=_LISTED)


def named(name: str, unit: str | None = None) -> Heading:
    """A heading whose unit, unless given, comes from its name."""
    name = " ".join("".join(c if c.isprintable() else " " for c in name).split())
    stated = stated_unit(unit or "")
    return Heading(name, stated if stated and stated != "-" else unit_in_name(name) or stated)


def find_headings(lines: Sequence[str], dialect: Dialect) -> Headings:
    """One heading for each field of the header, or nameless ones if there is no header."""
    above = [re.sub(r'^("?)#+', r"\1", line.strip(" ")) for line in lines[: dialect.first_row]]
    above = [line for line in above if not re.match(r'\W*\{"', line)]  # a comment in JSON
    rows = [_header_cells(line, dialect) for line in above if re.search(r"\w", line)]
    rows = [row for row in rows[-_HEADER_ROWS:] if any(row)]
    labels = [row for row in rows if not _is_statistics(row)]
    names = max(reversed(labels), key=lambda row: _fit(row, dialect.used), default=[])
    if not _names_the_columns(names, dialect):
        return Headings([Heading("")] * dialect.width)
    below = rows[rows.index(names) + 1 :]
    units = next((row for row in [*below, *rows] if row is not names and _is_units(row)), [])
    others = [row for row in labels if row not in (names, units) and len(row) == len(names)]
    headings = []
    for position, name in enumerate(names):
        heading = named(name, units[position] if position < len(units) else None)
        aliases = tuple(row[position] for row in others if row[position])
        stating = [alias for alias in aliases if not RATING.search(alias)]
        unit = heading.unit or next(filter(None, map(unit_in_name, stating)), None)
        headings.append(Heading(heading.name, unit, aliases))
    return Headings(headings)


def fold(name: str) -> str:
    """A name without its letter case, padding or character widths."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _letters(name: str) -> str:
    return re.sub(r"[\s_]", "", fold(name))


def _header_cells(line: str, dialect: Dialect) -> Row:
    cells = dialect.split(line)
    if dialect.delimiter == " " and len(cells) == dialect.width - 1 and line.startswith('"'):
        return ["", *cells]  # R writes no name above its row labels
    if dialect.delimiter == " " and len(cells) != dialect.width:
        return re.split(r"\s{2,}", line.strip())  # aligned names with spaces inside them
    return cells


def _is_units(row: Row) -> bool:
    cells = [cell for cell in row[1:] or row if cell]
    return sum(map(is_unit, cells)) * 2 > len(cells) - (len(cells) > 3)


def _is_statistics(row: Row) -> bool:
    return not row[0] and any(row) and all(c.lower() in _STATISTICS for c in row if c)


def _fit(row: Row, used: int) -> tuple[int, bool, bool, int, int]:
    """Names fill the row, tend to begin with the time, and differ. Ties go to the lowest row."""
    words = {cell for cell in row[:used] if kind_of(cell) is Kind.TEXT}
    names_time = bool(TIME_NAME.search(row[0]) or row[0].lower() == "year")
    is_key = is_unit(row[0]) or re.search(r":$|zone|export|creat|generat", row[0].lower())
    filled = sum(bool(cell) and kind_of(cell) is not Kind.DATE for cell in row[1:used])
    is_words, units = bool(words) and not _is_units(row), sum(bool(known_unit(c)) for c in row)
    return filled, names_time and not is_key, is_words, len(words), -units


def _names_the_columns(names: Row, dialect: Dialect) -> bool:
    if dialect.delimiter == " ":
        return len(names) == dialect.width
    return any(names[1:]) or (bool(names) and dialect.used == 1)
