"""Which columns of a sheet to read."""

from collections.abc import Callable, Sequence

from sizing.config.data import Column, Columns, DataConfig
from sizing.errors import InputError
from sizing.readers.columns.compass import degrees
from sizing.readers.columns.units import looks_like_direction, without_unit
from sizing.readers.columns.values import unit_in_cells
from sizing.readers.log import some
from sizing.readers.table.dialect import Kind
from sizing.readers.table.headings import Heading, Headings, fold
from sizing.readers.table.sheet import NoSeriesError, Sheet
from sizing.readers.time.columns import find_time_columns


def chosen_sheet(
    names: Sequence[str], read: Callable[[str], Sheet | None], data: DataConfig, source: str
) -> Sheet:
    """Of a file's tables, that of `data.sheet`, or else the only one with the columns and times."""
    if data.sheet is not None:
        try:
            names = [names[Headings(map(Heading, names)).find(data.sheet, source)]]
        except InputError:
            listed = ", ".join(map(repr, names))
            raise InputError(
                f"{source} has no sheet {data.sheet!r}. Set data.sheet to one of: {listed}."
            ) from None
    sheets = {name: sheet for name in names if (sheet := read(name))}
    if not sheets:
        raise NoSeriesError(f"{source} has no table with rows of numbers. Check the file.")
    wanted = [column for column in data.columns if isinstance(column, str)]
    sheets = {n: s for n, s in sheets.items() if all(map(s.headings.matching, wanted))} or sheets
    timed = {n: s for n, s in sheets.items() if find_time_columns(s, DataConfig())}
    if len(sheets := timed or sheets) > 1:
        raise (InputError if timed else NoSeriesError)(
            f"{source} has data on several sheets: {some(list(map(repr, sheets)))}. "
            "Name one in data.sheet, or save each as a file and list them all."
        )
    return next(iter(sheets.values()))


def find_positions(
    sheet: Sheet,
    times: list[int],
    data: DataConfig,
    columns: Sequence[Column | None],
    directions: Columns,
) -> list[int]:
    """The positions of `columns`, then `directions`. None asks for the only column of values."""
    # With neither times nor the column, this is some other file.
    error = InputError if times or data.first_time else NoSeriesError
    positions = []
    for column in (*columns, *directions):
        measured = measured_positions(sheet, times) if column is None else ()
        if column is None and directions:
            measured = tuple(p for p in measured if not looks_like_direction(sheet.name(p), None))
        if column is None and len(measured) != 1:
            raise error(
                f"{sheet.source} has {len(measured)} columns of values. Set data.column to a name "
                f"or a number: {sheet.headings.listing()}."
            )
        try:
            position = measured[0] if column is None else sheet.headings.find(column, sheet.source)
        except InputError as problem:
            raise error(str(problem)) from None
        if position in times:
            raise InputError(
                f"Column {column!r} of {sheet.source} holds the time. Columns count from 1, the "
                f"time included: {sheet.headings.listing()}."
            )
        positions.append(position)
    return positions


def as_in_first(sheet: Sheet, positions: list[int], first: Sequence[Heading]) -> list[int]:
    """A column given by number must be the same column in every file."""
    same = []
    for position, heading in zip(positions, first, strict=True):
        is_nameless = not sheet.headings[position].name or heading.name == f"column {position + 1}"
        own, other = (fold(without_unit(name)) for name in (sheet.name(position), heading.name))
        found = sheet.headings.matching(heading.name)
        if is_nameless or position in found or own == other:
            found = [position]
        if len(found) != 1:
            raise InputError(
                f"{sheet.source} has {sheet.name(position)!r} where an earlier file has "
                f"{heading.name!r}. Give the column one name in all the files."
            )
        same += found
    return same


def measured_positions(sheet: Sheet, times: Sequence[int]) -> tuple[int, ...]:
    """The columns of values, as against times, labels and flags."""

    def holds_values(position: int) -> bool:
        kind = sheet.kind(position)
        if kind is Kind.TEXT:
            named = all(degrees(cell) is not None for cell in sheet.column(position)[:5])
            return named or bool(unit_in_cells(sheet, position))
        return kind is Kind.NUMBER or (kind is Kind.BLANK and bool(sheet.headings[position].name))

    others = {*times, *sheet.labels, *(flag.position for flag in sheet.flags.values())}
    return tuple(p for p in range(len(sheet.headings)) if p not in others and holds_values(p))
