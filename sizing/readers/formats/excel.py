"""Workbooks (.xlsx, .xls, .xlsb, .ods). A sheet is read as its cells written out as text."""

import io
import re
import zipfile
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import partial

from python_calamine import CalamineError, CalamineWorkbook

from sizing.config.data import DataConfig
from sizing.errors import InputError
from sizing.readers.columns.selection import chosen_sheet
from sizing.readers.formats import aemo, days_across, delimited, epw, nem12, srw, stations
from sizing.readers.sources.source import Source, if_damaged
from sizing.readers.table.sheet import NoSeriesError, Sheet

_MAX_CELLS = 100_000_000
_EXTENT = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')


def read(source: Source, data: DataConfig) -> Sheet | None:
    if not source.raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):  # other zips are unpacked
        return None
    remedy = "Save it again, with no password, or export it as CSV."
    with if_damaged(f"{source.name} cannot be opened as a workbook", remedy, CalamineError):
        _check_extent(source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.raw))
        return chosen_sheet(book.sheet_names, partial(_read, book, source, data), data, source.name)


def _read(book: CalamineWorkbook, source: Source, data: DataConfig, name: str) -> Sheet | None:
    rows = book.get_sheet_by_name(name, load_merged_cells=False).to_python(skip_empty_area=False)
    text = "".join("\t".join(map(_as_text, row)) + "\n" for row in rows)
    # A sheet of one column is often a CSV file that was opened with the wrong delimiter.
    delimiter = "\t" if rows and len(rows[0]) > 1 else None
    cells = Source(source.name, text.encode())
    try:
        any_table = data.model_copy(update={"sheet": None})
        for read_cells in nem12.read, aemo.read, srw.read, epw.read, stations.read_srml:
            if sheet := read_cells(cells, any_table):
                return sheet
        sheet = delimited.read(cells, data, delimiter)
    except NoSeriesError:
        return None
    place = f"workbook, sheet {name!r}"
    return replace(sheet, format=re.sub(r"text in .*line \d+", lambda _: place, sheet.format))


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        # A fourth decimal keeps a true 1.234 from being taken for 1234.
        return str(int(cell)) if cell.is_integer() else re.sub(r"\.\d{3}$", r"\g<0>0", repr(cell))
    if isinstance(cell, datetime):
        return cell.isoformat(" ")
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        return days_across.spell_clock(round(cell.total_seconds()))
    return " ".join(str(cell).replace('"', "'").split())


def _check_extent(source: Source) -> None:
    """One stray cell in a far corner would make the whole rectangle be held in memory."""
    if not source.raw.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(source.raw)) as archive:
        for name in archive.namelist():
            with archive.open(name) as part:
                extent = _EXTENT.search(part.read(4096))
            letters = extent[1][::-1] if extent else b""
            columns = sum((letter - ord("@")) * 26**place for place, letter in enumerate(letters))
            if extent and columns * int(extent[2]) > _MAX_CELLS:
                raise InputError(
                    f"{source.name} has a sheet that reaches cell {extent[1].decode()}"
                    f"{int(extent[2])}, over {_MAX_CELLS:,} cells. Delete any stray cells, or "
                    "export it as CSV."
                )
