"""Workbooks (.xlsx, .xls, .xlsb, .ods). A sheet is read as its cells written out as text."""

import io
import re
import zipfile
import zlib
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from python_calamine import CalamineError, CalamineWorkbook

from sizing.config.data import DataConfig
from sizing.errors import InputError
from sizing.readers.formats import aemo, delimited, nem12
from sizing.readers.log import some
from sizing.readers.sources.source import Source
from sizing.readers.table.headings import Heading, find_column, matching
from sizing.readers.table.sheet import NoSeriesError, Sheet
from sizing.readers.time.columns import find_time_columns

_DAMAGED = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)
_MAX_CELLS = 100_000_000
_EXTENT = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')


def recognises(source: Source) -> bool:
    """Other zip files have been unpacked by now."""
    return source.raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read(source: Source, data: DataConfig) -> Sheet:
    try:
        _check_extent(source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.raw))
        names = book.sheet_names
        if data.sheet is not None:
            names = [_chosen(names, data.sheet, source.name)]
        sheets = {name: sheet for name in names if (sheet := _read(book, name, source, data))}
    except _DAMAGED as error:
        raise InputError(
            f"{source.name} cannot be opened as a workbook: {error}. Save it again, with no "
            "password, or export it as CSV."
        ) from None
    if not sheets:
        raise NoSeriesError(f"{source.name} has no sheet with rows of numbers. Check the file.")
    sheets = {n: s for n, s in sheets.items() if _has_columns(s, data)} or sheets
    sheets = {n: s for n, s in sheets.items() if find_time_columns(s, DataConfig())} or sheets
    if len(sheets) > 1:
        raise InputError(
            f"{source.name} has data on several sheets: {some(list(map(repr, sheets)))}. "
            "Name one in data.sheet, or save each as a file and list them all."
        )
    return next(iter(sheets.values()))


def _chosen(names: list[str], wanted: int | str, source: str) -> str:
    try:
        return names[find_column(list(map(Heading, names)), wanted, source)]
    except InputError:
        listed = ", ".join(map(repr, names))
        raise InputError(
            f"{source} has no sheet {wanted!r}. Set data.sheet to one of: {listed}."
        ) from None


def _read(book: CalamineWorkbook, name: str, source: Source, data: DataConfig) -> Sheet | None:
    rows = book.get_sheet_by_name(name, load_merged_cells=False).to_python(skip_empty_area=False)
    text = "".join("\t".join(map(_as_text, row)) + "\n" for row in rows)
    # A sheet of one column is often a CSV file that was opened with the wrong delimiter.
    delimiter = "\t" if rows and len(rows[0]) > 1 else None
    cells = Source(source.name, text.encode())
    try:
        for recognises, read_rows in ((nem12.recognises, nem12.read), (aemo.recognises, aemo.read)):
            if recognises(cells):
                return read_rows(cells, data.model_copy(update={"sheet": None}))
        sheet = delimited.read(cells, data, delimiter)
    except NoSeriesError:
        return None
    place = f"workbook, sheet {name!r}"
    return replace(sheet, format=re.sub(r"text in .*line \d+", lambda _: place, sheet.format))


def _has_columns(sheet: Sheet, data: DataConfig) -> bool:
    return all(matching(sheet.headings, name) for name in data.columns if isinstance(name, str))


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        # A fourth decimal keeps a true 1.234 from being taken for 1234.
        return str(int(cell)) if cell.is_integer() else re.sub(r"\.\d{3}$", r"\g<0>0", repr(cell))
    if isinstance(cell, datetime):
        return cell.isoformat(" ")
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        minutes, second = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"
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
