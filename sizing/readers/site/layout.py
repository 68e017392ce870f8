"""A layout file: a row for each turbine."""

from pathlib import Path

import numpy as np
from pydantic import ValidationError

from sizing.config.problems import explain
from sizing.config.site import LayoutRow
from sizing.disk.spreadsheet import as_text
from sizing.errors import InputError
from sizing.readers.site.names import check_metres, roles
from sizing.readers.table.small import TOTALS, SmallTable, read_table

_LENGTHS = {
    "x_m": "x easting east",
    "y_m": "y northing north",
    "hub_height_m": "hubheight hub hh height ハブ高さ",
    "rotor_diameter_m": "rotordiameter diameter ローター径",
}
_WORDS = {
    "name": "name id label turbineid turbinename 名称 号機",
    "turbine": "turbine powercurve curve turbinetype model type 機種",
    "layout": "layout",
}
_NEEDED = ("name", "x_m", "y_m", "hub_height_m")


def read_layout(path: Path) -> list[LayoutRow]:
    """The file's turbines. Paths of power curves start from its folder."""
    table = read_table(path)
    names = [heading.name for heading in table.headings]
    found = roles(names, _LENGTHS | _WORDS)
    if absent := [key for key in _NEEDED if key not in found]:
        raise InputError(
            f"{path} has no column {' or '.join(absent)}. Its columns are "
            f"{table.headings.listing()}; a layout has {', '.join(_NEEDED)} and turbine."
        )
    check_metres(found.values(), str(path))
    columns = {key: _cells(table, key, names.index(name)) for key, name in found.items()}
    rows: list[LayoutRow] = []
    for index, line in enumerate(table.lines):
        given = {key: cells[index] for key, cells in columns.items() if cells[index] != ""}
        try:
            rows.append(LayoutRow.model_validate(given, context={"folder": path.parent}))
        except ValidationError as error:
            raise InputError(explain(error, LayoutRow, f"{path}, line {line}")) from None
    return rows


def name_cell(name: str) -> str:
    """As a layout file must hold it, to be neither a formula nor a row of totals."""
    bare = name.lstrip("'")
    return f"'{name}" if TOTALS.fullmatch(bare.strip()) or as_text(bare) != bare else name


def _cells(table: SmallTable, key: str, position: int) -> list[str | float]:
    if key in _WORDS:
        return [cell[1:] if name_cell(cell[1:]) == cell else cell for cell in table.texts(position)]
    numbers = table.numbers(position, allow_blank=key not in _NEEDED)
    return ["" if np.isnan(number) else number for number in numbers.tolist()]
