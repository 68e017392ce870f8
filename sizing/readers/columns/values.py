"""One column of a sheet as numbers, less what its file marks as bad."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sim.arrays import Flags
from sizing.errors import InputError
from sizing.language.phrases import counted
from sizing.readers.columns.compass import degrees
from sizing.readers.columns.units import known_unit, without_unit
from sizing.readers.log import Log
from sizing.readers.table.headings import fold
from sizing.readers.table.numbers import Numbers, matches, parse_numbers, plain_numbers
from sizing.readers.table.sheet import Body, Sheet

_FLAG_NAME = re.compile(
    r"^(.*?)[ _]*(?:quality[ _]?(?:flag|code)?|qc[ _]?(?:flag)?|flag|validity)$"
)
_BAD_WORDS = r"(?i)^\s*(bad|invalid|error|fault|faulty|missing|suspect|fail|failed|rejected)\b"
_NUMBER_AND_UNIT = re.compile(r"\s*[-+]?[\d.,' ]*\d\s*([^\d\s.,].*?)\s*")


def flag_positions(sheet: Sheet) -> dict[int, int]:
    """The column that rates each one: the format's own, or one named "x_flag" or "Quality"."""
    if sheet.flags:
        return {position: flag.position for position, flag in sheet.flags.items()}
    names = [fold(heading.name) for heading in sheet.headings]
    owners = {match[1]: at for at, name in enumerate(names) if (match := _FLAG_NAME.match(name))}
    return {
        at: owners[key]
        for at, name in enumerate(names)
        for key in ("", without_unit(name), name)  # the last that fits counts
        if owners.get(key, at) != at
    }


def unit_in_cells(sheet: Sheet, position: int) -> str | None:
    """The unit of cells such as "5.2 m/s", as it is written there."""
    cells = sheet.column(position)
    endings = [match[1] for cell in cells if (match := _NUMBER_AND_UNIT.fullmatch(cell))]
    is_unit = len(endings) * 2 > len(cells) and len(set(endings)) == 1 and known_unit(endings[0])
    return endings[0] if is_unit else None


def read_values(
    sheet: Sheet,
    body: Body,
    position: int,
    decimal: str | None,
    log: Log,
    flag_at: int | None = None,
) -> Numbers:
    """Numbers, compass names as degrees, and NaN for the rest."""
    cells, label = body.cells[position], f"{sheet.source}, column {sheet.name(position)!r}"
    if pa.types.is_timestamp(cells.type):
        raise InputError(f"{label} holds times. Set data.column to a column of values.")
    if body.damaged is not None and body.damaged.any():
        # "1,0", cut from "1,024", would pass for proof of a decimal comma.
        cells = pc.if_else(body.damaged, None, cells)
    if unit := unit_in_cells(sheet, position):
        cells = pc.replace_substring_regex(cells, rf"([\d\s])\Q{unit}\E\s*$", r"\1")
    style = replace(sheet.style, decimal=decimal, is_certain=True) if decimal else sheet.style
    found = _with_compass(parse_numbers(cells, style, label), cells)
    if found.doubt:
        log.warn(
            f"{label}: the mark in {found.doubt} was taken as decimal, though it could mark "
            "thousands. Set data.decimal to confirm or change that."
        )
    values = found.values
    if flag_at is not None:
        is_bad = _flagged(sheet, body, position, flag_at, log) & ~np.isnan(values)
        if is_bad.any():
            log.warn(
                f"{label}: {sheet.name(flag_at)!r} marks {counted(is_bad.sum(), 'value')} as bad, "
                f"first on line {body.lines[is_bad.argmax()]}; treated as missing."
            )
            values = np.where(is_bad, np.nan, values)
    return replace(found, values=values)


def _with_compass(found: Numbers, cells: pa.Array) -> Numbers:
    if not found.is_text.any():
        return found
    words = cells.filter(found.is_text).dictionary_encode()
    angles = list(map(degrees, words.dictionary.to_pylist()[:1000]))
    is_point = np.array([angle is not None for angle in angles])
    # Among numbers, a lone "E" or "N" is an error mark.
    if len(angles) < len(words.dictionary) or found.is_text.sum() < np.isfinite(found.values).sum():
        return found
    rows = words.indices.to_numpy()
    values, is_text = found.values.copy(), found.is_text.copy()
    if is_point[rows].mean() > 0.5:
        values[found.is_text] = np.array(angles, float)[rows]
        is_text[found.is_text] = ~is_point[rows]
    return Numbers(values, is_text)


def _flagged(sheet: Sheet, body: Body, position: int, flag_at: int, log: Log) -> Flags:
    cells = body.cells[flag_at]
    if position in sheet.flags:
        codes = plain_numbers(cells)
        return ~np.isin(codes, sheet.flags[position].good) & ~np.isnan(codes)
    cells = cells.cast(pa.string()).fill_null("")
    is_bad = matches(cells, _BAD_WORDS)
    rest = [cell for cell in cells.filter(~is_bad).unique().to_pylist()[:20] if cell.strip()]
    if len(set(rest) - {sheet.name(flag_at)}) > 1:
        log.warn(
            f"{sheet.source}: {sheet.name(flag_at)!r} looks like a quality flag, but the file "
            "does not say what its codes mean, so they were not applied. List any bad periods "
            "in data.exclude."
        )
    return is_bad
