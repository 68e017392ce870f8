"""Flow fields as delimited text with a row for each node."""

import io
import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from sim.arrays import Flags, Floats
from sizing.errors import InputError
from sizing.readers.site.names import check_metres
from sizing.readers.site.sectors import MOST_SECTORS, Part, sector_labels
from sizing.readers.site.variables import flow_roles, lacking
from sizing.readers.sources.source import Source, read_source
from sizing.readers.table.dialect import Dialect, decimal_in, find_dialect
from sizing.readers.table.headings import find_headings, listing
from sizing.readers.table.numbers import Style, parse_numbers

_SAMPLE_ROWS = 300


@dataclass(frozen=True)
class _Form:
    """How a file is written, and the position of each role's column."""

    dialect: Dialect
    style: Style
    positions: dict[str, int]


def point_parts(path: Path) -> list[Part]:
    """The file's sectors: one, or as many as its sector column names."""
    source = read_source(path)
    form = _form_of(source, path)
    if "sector" not in form.positions:
        return [Part(path, None, partial(_reread, path, form))]
    cells = _cells(source, form, path)
    coded = cells["sector"].dictionary_encode()
    if len(coded.dictionary) > MOST_SECTORS:
        raise InputError(
            f"{path}: column {form.positions['sector'] + 1} has {len(coded.dictionary):,} values, "
            'too many for sectors. If it is the wind at each node, head it "local_direction".'
        )
    labels = np.array(sector_labels(coded.dictionary.to_pylist(), str(path)))
    distinct = np.unique(labels).tolist()
    if len(distinct) == 1:
        return [Part(path, distinct[0], partial(_reread, path, form))]
    variables, code = _numbers(cells, source, form, path), coded.indices.to_numpy()
    return [Part(path, one, partial(_rows, variables, (labels == one)[code])) for one in distinct]


def _form_of(source: Source, path: Path) -> _Form:
    dialect = find_dialect(source.head)
    if dialect is None or not dialect.delimiter:
        raise InputError(
            f"{path} is no flow field. Give Surfer text grids, netCDF, or CSV with the columns "
            "x, y, height, u and v; or narrow site.flow to leave this file out."
        )
    headings = find_headings(source.head, dialect)
    names = [heading.name for heading in headings]
    found = flow_roles(names)
    if needs := lacking(found):
        raise InputError(
            f"{path} has no column for {', '.join(needs)}. Its columns are {listing(headings)}; "
            "rename those that are meant, or narrow site.flow to leave this file out."
        )
    check_metres(found.values(), str(path))
    sample = [dialect.split(line) for line in source.head[dialect.first_row :][:_SAMPLE_ROWS]]
    positions = {role: names.index(name) for role, name in found.items()}
    return _Form(dialect, Style(dialect.delimiter, decimal_in(sample)), positions)


def _reread(path: Path, form: _Form) -> dict[str, Floats]:
    source = read_source(path)
    return _numbers(_cells(source, form, path), source, form, path)


def _rows(variables: dict[str, Floats], chosen: Flags) -> dict[str, Floats]:
    return {role: column[chosen] for role, column in variables.items()}


def _cells(source: Source, form: _Form, path: Path) -> dict[str, pa.Array]:
    body = source.text[0].split(b"\n", form.dialect.first_row)[-1].rstrip(b"\x1a\0")
    if b"#" in body:
        body = re.sub(rb"(?m)^ *#(?!N/A).*$", b"", body)
    if form.dialect.delimiter == " ":
        body = b"\n".join(b" ".join(line.split()) for line in body.split(b"\n"))
    names = {role: f"f{position}" for role, position in form.positions.items()}
    ragged: list[str] = []

    def note(row: csv.InvalidRow) -> str:
        # A short row with no figures is a blank line or a closing remark.
        if re.search(r"\d", row.text):
            ragged.append(row.text)
        return "skip"

    try:
        table = csv.read_csv(
            io.BytesIO(body),
            csv.ReadOptions(autogenerate_column_names=True, use_threads=False),
            csv.ParseOptions(delimiter=form.dialect.delimiter, invalid_row_handler=note),
            csv.ConvertOptions(
                include_columns=list(names.values()),
                column_types=dict.fromkeys(names.values(), pa.string()),
            ),
        )
    except pa.ArrowException as error:
        raise InputError(f"Cannot read {path}: {error}. Export it again.") from None
    if ragged:
        raise InputError(
            f"{path}, line {_line_of(ragged[0], source)}: the number of fields differs from the "
            "first row's. Complete the row or delete it."
        )
    cells = {role: table[name].combine_chunks() for role, name in names.items()}
    placed = pc.not_equal(cells["x"], "")
    return {role: column.filter(placed) for role, column in cells.items()}


def _numbers(
    cells: dict[str, pa.Array], source: Source, form: _Form, path: Path
) -> dict[str, Floats]:
    variables = {}
    for role in [role for role in cells if role != "sector"]:
        found = parse_numbers(cells[role], form.style, f"{path}, column {role}")
        if found.is_text.any():
            cell = cells[role][int(found.is_text.argmax())].as_py()
            raise InputError(
                f"{path}, line {_line_of(cell, source, form.dialect.first_row)}: {role} is "
                f"{cell!r}. Write a number there, or leave the cell empty."
            )
        variables[role] = found.values
    return variables


def _line_of(text: str, source: Source, skipped: int = 0) -> int:
    """The shortest line that holds the text, whatever its spacing."""
    lines = source.text[0].split(b"\n")
    wanted = b" ".join(text.encode().split())
    holding = [n for n in range(skipped, len(lines)) if wanted in b" ".join(lines[n].split())]
    return min(holding, key=lambda number: len(lines[number]), default=0) + 1
