"""Tables that stack several series, one turbine or unit after another, and `data.where`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sim.arrays import Flags
from sizing.errors import InputError
from sizing.language.phrases import inline_table
from sizing.readers.log import some
from sizing.readers.table.dialect import Kind
from sizing.readers.table.headings import fold
from sizing.readers.table.numbers import plain_numbers
from sizing.readers.table.sheet import Body, Sheet
from sizing.readers.time.cells import as_text

_NAMES_A_UNIT = re.compile(
    r"(?:(?:wind|generation)?(?:turbine|turb|wtg|wea|wt|unit|inverter|plant|site|station|asset|"
    r"device|meter|area|region|anlage)(?:id|name|no|nr|number|code|key)?|duid|nmi|"
    r"productiontype|sourcekey|latitude|longitude|intervention)"
)
_RENEWABLE = re.compile(r"wind|solar|pv", re.I)
_LISTED = 40
Labels = tuple[str, pa.Table]


class NoRowsError(InputError):
    """No row of a file has the value that `data.where` asks for."""

    def __init__(self, source: str, key: str, wanted: object, values: Iterable[str]) -> None:
        self.key, self.values = key, set(values)
        self.source, self.wanted = source, wanted
        super().__init__(
            f"{source} has no row whose {key!r} is {str(wanted)!r}. Set data.where to one of its "
            f"values: {_listed(self.values)}."
        )


class StackError(InputError):
    """A table holds several series, and `where` would pick a likely one."""

    def __init__(self, message: str, where: Mapping[str, str], values: str) -> None:
        super().__init__(message)
        self.where, self.values = where, values


def with_where(sheet: Sheet, where: Mapping[str, object] | None) -> Sheet:
    """The sheet with only the rows that have these values."""
    try:
        wanted = {
            sheet.headings.find(key, sheet.source): value
            for key, value in (where or {}).items()
            if key not in sheet.places
        }
    except InputError as error:
        raise InputError(f"data.where: {error}") from None

    def fetch(positions: Sequence[int]) -> Body:
        body = sheet.fetch([*positions, *wanted])
        for position, value in wanted.items():
            cells = _labels(body.cells[position])
            rows = np.flatnonzero(_is_label(cells, value))
            if not len(rows):
                values = set(cells.unique().to_pylist()) - {"", sheet.name(position)}
                raise NoRowsError(sheet.source, sheet.name(position), value, values)
            body = body.take(rows)
        return body

    return replace(sheet, fetch=fetch, labels=sheet.labels | set(wanted)) if wanted else sheet


def mixed_units(sheet: Sheet, used: Sequence[int]) -> list[str]:
    """Warnings for units whose rows alternate without ever sharing a time."""
    return [
        f"{sheet.source} has rows of several values of {sheet.name(position)!r}, such as "
        f"{some(list(map(repr, values[:3])))}, and all were read as one series. To take one, set "
        f"data.where = {inline_table({sheet.name(position): values[0]})}."
        for position in sorted({*range(len(sheet.headings))} - {*used, *sheet.labels})
        if _names_a_unit(sheet.name(position))
        if sheet.kind(position) is Kind.TEXT or re.search("(?i)id|n[or]|num", sheet.name(position))
        if len(values := list(dict.fromkeys(sheet.column(position)))) > 1
        if sheet.name(position) not in values
    ]


def labels_in(sheet: Sheet, times: Sequence[int], values: Sequence[int]) -> list[Labels]:
    """The file's name and its "time", "value" and each ":column" that may be a label, if any."""
    candidates = {
        f":{sheet.name(at) if sheet.headings[at].name else at + 1}": at
        for at in range(len(sheet.headings))
        if at not in times and _may_be_label(sheet, at, at in values)
    }
    if not candidates or not times:
        return []
    body = sheet.fetch([*times, *values[:1], *candidates.values()])
    table = {key: _labels(body.cells[at]) for key, at in candidates.items()}
    table["time"] = pc.binary_join_element_wise(*(as_text(body.cells[at]) for at in times), " ")
    table["value"] = as_text(body.cells[values[0] if values else times[0]])
    rows = pc.match_substring_regex(table["time"], r"\d")
    return [(sheet.source, pa.table(table).filter(rows))]


def stack_error(parts: Sequence[Labels], where: Mapping[str, object]) -> StackError | None:
    """The message for files that turn out to be stacked, or None if they are not."""
    table = pa.concat_tables([own for _, own in parts], promote_options="default")
    times, ranks = _distinct(table, "time"), {}
    for key in set(table.column_names) - {"time", "value"}:
        count, pairs = _distinct(table, key), _distinct(table, "time", key)
        is_named = _names_a_unit(key)
        # A column of measurements also tells rows apart, but has far more values than series.
        is_label = is_named or (pairs > 1.2 * times and count <= 3 * pairs / times)
        if count > 1 and pairs > 1.01 * times and is_label:
            ranks[key] = pairs, is_named, -count, -table.column_names.index(key)
    if not ranks:
        return None
    key = max(ranks, key=ranks.__getitem__)
    name, values = key[1:], set(table[key].unique().to_pylist()) - {"", None}
    is_live = pc.match_substring_regex(table["value"], r"^[^-]*[1-9]")
    live = set(table.filter(is_live)[key].unique().to_pylist())
    likely = min(values, key=lambda v: (v not in live, not _RENEWABLE.search(v), _in_order(v)))
    return StackError(
        f"{parts[0][0]} stacks {len(values):,} series, told apart by {name!r}: "
        f"{_listed(values)}. Choose one, as with data.where = "
        f"{inline_table({**where, name: likely})}. To add several up, give each its own "
        "[[sources]] table.",
        {name: likely},
        _listed(values),
    )


def _may_be_label(sheet: Sheet, position: int, is_read: bool) -> bool:
    if _names_a_unit(sheet.name(position)):
        return True
    kind = sheet.kind(position)
    is_whole = kind is Kind.NUMBER and all(cell.isdecimal() for cell in sheet.column(position))
    return not is_read and (kind is Kind.TEXT or is_whole)


def _names_a_unit(name: str) -> bool:
    return bool(_NAMES_A_UNIT.fullmatch(re.sub(r"[\W_]", "", fold(name))))


def _labels(cells: pa.Array) -> pa.Array:
    distinct = cells.dictionary_encode(null_encoding="encode")
    return pc.utf8_trim(as_text(distinct.dictionary), ' \t"').take(distinct.indices)


def _is_label(cells: pa.Array, wanted: object) -> Flags:
    """By the strictest comparison that finds any: as written, in any case, or as a number."""
    distinct = cells.dictionary_encode()
    texts, text = distinct.dictionary.to_pylist(), str(wanted).strip()
    fits = np.array([cell == text for cell in texts], bool)
    if not fits.any():
        fits = np.array([fold(cell) == fold(text) for cell in texts], bool)
    if not fits.any():
        numbers = plain_numbers(pa.array([*texts, text], pa.string()))
        fits = numbers[:-1] == numbers[-1]
    return np.asarray(fits[distinct.indices.to_numpy()])


def _distinct(table: pa.Table, *keys: str) -> int:
    return len(table.group_by(list(keys)).aggregate([]))


def _in_order(value: str) -> str:
    """So that T2 comes before T10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), value)


def _listed(values: Iterable[str]) -> str:
    return some([repr(value[:60]) for value in sorted(values, key=_in_order)], shown=_LISTED)
