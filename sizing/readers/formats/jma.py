"""Downloads from the Japan Meteorological Agency: a stacked header and quality flags.

Each value covers time before its stamp, and the file states no zone.
"""

from dataclasses import replace

from sizing.config.data import DataConfig
from sizing.readers.columns.units import without_unit
from sizing.readers.formats.delimited import text_sheet
from sizing.readers.sources.source import Source
from sizing.readers.table.dialect import Row, find_dialect
from sizing.readers.table.headings import Heading, named
from sizing.readers.table.sheet import QualityFlag, Sheet
from sizing.readers.time.clock import Clock

_QUALITY = "品質情報"
_ABOUT_A_VALUE = (_QUALITY, "均質番号", "現象なし情報")
_USABLE = (8, 5)  # normal and quasi-normal


def read(source: Source, data: DataConfig) -> Sheet | None:
    if not any("ダウンロードした時刻" in line or _QUALITY in line for line in source.head[:8]):
        return None
    dialect = find_dialect(source.head)
    above = map(dialect.split, source.head[: dialect.first_row]) if dialect else ()
    rows = [row for row in above if dialect and len(row) == dialect.width and any(row)]
    top = next((i for i, row in enumerate(rows) if row[0].startswith("年")), None)
    if dialect is None or top is None:
        return None
    has_several = top and len({*rows[top - 1][1:]} - {""}) > 1
    stations = rows[top - 1] if has_several else [""] * dialect.width
    stacks = [[cell for cell in column if cell] for column in zip(*rows[top:], strict=True)]
    flags, value_at = {}, 0
    for position, stack in enumerate(stacks):
        if _QUALITY in stack:
            flags[value_at] = QualityFlag(position, _USABLE)
        elif not set(stack) & set(_ABOUT_A_VALUE):
            value_at = position
    sheet = text_sheet(source, dialect, list(map(_heading, stations, stacks)))
    return replace(sheet, format=f"JMA: {sheet.format}", flags=flags, clock=Clock(stamps="end"))


def _heading(station: str, stack: Row) -> Heading:
    """The element names its own column; the rows below name those that go with it."""
    element, *below = stack or [""]
    if not below:
        heading = named(element)
    elif below[0] in _ABOUT_A_VALUE:
        heading = Heading(" ".join([without_unit(element), *below]))
    else:
        heading = Heading(" ".join(below))
    aliases = (heading.name, without_unit(heading.name))
    return Heading(f"{station} {heading.name}".strip(), heading.unit, aliases)
