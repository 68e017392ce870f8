"""Cells to numbers, with either decimal mark and any thousands mark."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sim.arrays import Flags, Floats, as_floats
from sizing.errors import InputError

BLANKS = frozenset(
    spelling
    for word in ("", "-", "--", "---", "?", "//", "///", "na", "n/a", "#n/a", "nan", "null", "none")
    for spelling in (word, word.upper(), word.title(), word.replace("nan", "NaN"))
)
_POINT = r"^[-+]?(?:(?:\d+|[1-9]\d{0,2}(?:,\d\d\d?)*,\d{3})(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?$"
_COMMA = r"^[-+]?(?:(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?|,\d+)(?:[eE][-+]?\d+)?$"
# Padding and quotes, the forms of a minus, and thousands marks that cannot be decimal marks.
# Written so that both `re` and Arrow take them.
_TIDYING = (
    (r"""^[\s"'=]+|[\s"']+$""", ""),
    ("^[−–]", "-"),
    (r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2"),
    (r"(\d)[ '’](\d{3})(?:[ '’](\d{3}))?\b", r"\1\2\3"),
)
_TIDY = re.compile(r"-?[0-9.,]*")


@dataclass(frozen=True)
class Style:
    """What is known of a file's numbers before a column is read."""

    delimiter: str = ""
    decimal: str | None = None
    """The mark that its other cells use."""
    is_certain: bool = False
    """Whether the user gave `decimal`."""


@dataclass(frozen=True)
class Numbers:
    """A column's values, with NaN where a cell is blank or text."""

    values: Floats
    is_text: Flags
    doubt: str | None = None
    """A cell whose mark was taken as decimal without proof."""


def is_number(cell: str) -> bool:
    text = _tidy(cell)
    return bool(re.match(_POINT, text, re.ASCII) or re.match(_COMMA, text, re.ASCII))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark of the cells that can be read only one way, if they agree."""
    marks = set()
    for text in map(_tidy, cells):
        point, comma = re.match(_POINT, text), re.match(_COMMA, text)
        if bool(point) != bool(comma):
            marks.add("." if point else ",")
    return marks.pop() if len(marks) == 1 else None


def plain_numbers(cells: pa.Array) -> Floats:
    """Cells whose decimal mark is a point, with NaN for those that are no number."""
    return parse_numbers(cells, Style(decimal=".", is_certain=True), "").values


def parse_numbers(cells: pa.Array, style: Style, label: str) -> Numbers:
    """Read a whole column by one convention. `label` names it in an error."""
    no_text = np.zeros(len(cells), bool)
    if pa.types.is_floating(cells.type):
        return Numbers(_floats(cells), no_text)
    if style.decimal == "." or (style.decimal is None and style.delimiter == ","):
        try:
            blank = pc.is_in(cells, pa.array(sorted(BLANKS), cells.type))
            return Numbers(_floats(pc.if_else(blank, None, cells)), no_text)
        except pa.ArrowInvalid:
            pass
    distinct = cells.fill_null("").dictionary_encode()
    found, rows = _parse_distinct(distinct.dictionary, style, label), distinct.indices.to_numpy()
    return Numbers(found.values[rows], found.is_text[rows], found.doubt)


def _parse_distinct(cells: pa.Array, style: Style, label: str) -> Numbers:
    cells = pc.utf8_normalize(cells, "NFKC")
    for pattern, replacement in _TIDYING:
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    point, comma = matches(cells, _POINT), matches(cells, _COMMA)
    by_point = _floats(pc.replace_substring(pc.if_else(point, cells, None), ",", ""))
    pointless = pc.replace_substring(pc.if_else(comma, cells, None), ".", "")
    by_comma = _floats(pc.replace_substring(pointless, ",", "."))
    is_text = ~(point | comma | np.asarray(pc.is_in(cells, pa.array(sorted(BLANKS), cells.type))))
    either = point & comma & (by_point != by_comma)
    mark, doubt = _known_mark(style, int((point & ~comma).sum()), int((comma & ~point).sum())), None
    if mark is None and either.any():
        example = cells[int(either.argmax())].as_py()
        whole = np.abs(by_point[point & comma & ~either])
        small = np.minimum(np.abs(by_point[either]), np.abs(by_comma[either]))
        mark = _likely_mark(example, whole, small, style.delimiter)
        if mark is None or (point != comma).any():
            raise InputError(
                f"{label}: {example} may hold a decimal mark or a thousands mark. Set "
                'data.decimal to "." or ",", or save the file without thousands marks.'
            )
        if mark + style.delimiter in (".;", ",\t", ", ") and mark in example:
            doubt = example
    use_point = ~comma if mark == "," else point
    return Numbers(np.where(use_point, by_point, by_comma), is_text, doubt)


def _known_mark(style: Style, points: int, commas: int) -> str | None:
    """A column's own cells outrank the rest of the file, and a damaged cell does not count."""
    if style.is_certain or points == commas == 0:
        return style.decimal
    mark = "." if points > commas else ","
    is_alone = points + commas == 1 and style.decimal not in (None, mark)
    return mark if min(points, commas) * 10 <= max(points, commas) and not is_alone else None


def _likely_mark(example: str, whole: Floats, small: Floats, delimiter: str) -> str | None:
    """Every marked cell is like 1.234, so judge by the cells that have no mark."""
    written, other = (".", ",") if "." in example else (",", ".")
    whole = whole[(whole > 0) & ~np.isin(whole, (999, 9999))]
    if (written == "." and delimiter == ",") or (whole >= 1000).any():
        return written
    if len(whole) and (delimiter == "," or (len(whole) > 1 and whole.max() > 10 * small.max())):
        return other
    if delimiter == "," or (len(whole) and whole.max() > 2 * small.max()):
        return None
    return written


def _tidy(cell: str) -> str:
    if _TIDY.fullmatch(cell):
        return cell
    cell = unicodedata.normalize("NFKC", cell)
    for pattern, replacement in _TIDYING:
        cell = re.sub(pattern, replacement, cell)
    return cell


def matches(cells: pa.Array, pattern: str) -> Flags:
    return np.asarray(pc.match_substring_regex(cells, pattern))


def _floats(cells: pa.Array) -> Floats:
    return as_floats(cells.cast(pa.float64()).to_numpy(zero_copy_only=False))
