"""Flow fields as delimited text with a row for each node."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from sim.arrays import Flags, Floats
from sizing.errors import InputError
from sizing.readers.formats.delimited import text_sheet
from sizing.readers.site.names import check_metres
from sizing.readers.site.sectors import MOST_SECTORS, Part, sector_labels
from sizing.readers.site.variables import flow_roles, lacking
from sizing.readers.sources.source import read_source
from sizing.readers.table.dialect import find_dialect
from sizing.readers.table.headings import find_headings
from sizing.readers.table.numbers import matches, parse_numbers
from sizing.readers.table.sheet import Body, Sheet


def point_parts(path: Path) -> list[Part]:
    """The file's sectors: one, or as many as its sector column names."""
    sheet, positions = _opened(path)
    if "sector" not in positions:
        return [Part(path, None, partial(_reread, path))]
    body = _nodes(sheet, positions)
    coded = body.cells[positions["sector"]].dictionary_encode()
    if len(coded.dictionary) > MOST_SECTORS:
        raise InputError(
            f"{path}: column {positions['sector'] + 1} has {len(coded.dictionary):,} values, "
            'too many for sectors. If it is the wind at each node, head it "local_direction".'
        )
    labels = np.array(sector_labels(coded.dictionary.to_pylist(), str(path)))
    distinct = np.unique(labels).tolist()
    if len(distinct) == 1:
        return [Part(path, distinct[0], partial(_reread, path))]
    variables, code = _numbers(sheet, positions, body), coded.indices.to_numpy()
    return [Part(path, one, partial(_rows, variables, (labels == one)[code])) for one in distinct]


def _opened(path: Path) -> tuple[Sheet, dict[str, int]]:
    """The table, and the position of each role's column."""
    source = replace(read_source(path), name=str(path))
    dialect = find_dialect(source.head)
    if dialect is None or not dialect.delimiter:
        raise InputError(
            f"{path} is no flow field. Give Surfer text grids, netCDF, or CSV with the columns "
            "x, y, height, u and v; or narrow site.flow to leave this file out."
        )
    headings = find_headings(source.head, dialect)
    width = len(dialect.split(source.head[dialect.first_row]))
    sheet = text_sheet(source, replace(dialect, width=width, has_full_rows=True), headings)
    names = [heading.name for heading in sheet.headings]
    found = flow_roles(names)
    if needs := lacking(found):
        raise InputError(
            f"{path} has no column for {', '.join(needs)}. Its columns are "
            f"{sheet.headings.listing()}; rename those that are meant, or narrow site.flow to "
            "leave this file out."
        )
    check_metres(found.values(), str(path))
    return sheet, {role: names.index(name) for role, name in found.items()}


def _reread(path: Path) -> dict[str, Floats]:
    sheet, positions = _opened(path)
    return _numbers(sheet, positions, _nodes(sheet, positions))


def _rows(variables: dict[str, Floats], chosen: Flags) -> dict[str, Floats]:
    return {role: column[chosen] for role, column in variables.items()}


def _nodes(sheet: Sheet, positions: dict[str, int]) -> Body:
    """The rows that are neither comments nor blank, nor a closing remark."""
    body = sheet.fetch([0, *positions.values()])
    first, x, y = (matches(body.cells[at], r"\d") for at in (0, positions["x"], positions["y"]))
    is_row = ~matches(body.cells[0], r"^ *#($|[^N]|N[^/])")
    is_node = is_row & (x | y)
    if body.damaged is not None and (lost := body.damaged & is_row & (first | x | y)).any():
        raise InputError(
            f"{sheet.source}, line {body.lines[lost.argmax()]}: the number of fields differs from "
            "the first row's. Complete the row or delete it."
        )
    return body if is_node.all() else body.take(np.flatnonzero(is_node))


def _numbers(sheet: Sheet, positions: dict[str, int], body: Body) -> dict[str, Floats]:
    variables = {}
    for role in [role for role in positions if role != "sector"]:
        cells = body.cells[positions[role]]
        found = parse_numbers(cells, sheet.style, f"{sheet.source}, column {role}")
        if found.is_text.any():
            row = int(found.is_text.argmax())
            raise InputError(
                f"{sheet.source}, line {body.lines[row]}: {role} is {cells[row].as_py()!r}. Write "
                "a number there, or leave the cell empty."
            )
        variables[role] = found.values
    return variables
