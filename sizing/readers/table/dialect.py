"""Split text into cells, tell their kinds, and find the table's delimiter, width and first row."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache, partial
from itertools import takewhile

from sizing.readers.table.numbers import BLANKS, decimal_mark, is_number
from sizing.readers.time.dates import LONGEST_STAMP, read_stamp

Row = list[str]
DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}

_CLOCK = r"\d\d?:\d\d\S*(?: [AaPp][Mm]\b)?(?: (?:UTC|GMT|[-+]\d\d:\d\d)\b)?"
_DATE = r"(?:\d+[-/.]\w+[-/.]\d+|\d\d? \w+ \d{4}|\d{8}),?"
_WORD = rf""""[^"\n]*"|{_CLOCK}|[^ \t\n]+(?: [(\[][^()\[\]\n]*[)\]])?"""
WORDS = {False: re.compile(_WORD), True: re.compile(rf"{_DATE} +{_CLOCK}|{_WORD}")}
"""The fields of a line split at spaces, by whether a date and its time count as one."""
NO_STAMP = r"(?i)^\W*(nat|nan|n/?a|null|none|error|invalid date)?\W*$|^#[a-z/0]+[!?]"
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/A)")
_DIGIT = re.compile(r"\d")
_ONE_DIGIT = str.maketrans("23456789", "11111111")
_SAME_DIGITS = str.maketrans("3456789", "1111111")
_QUOTED_LINE = re.compile(rb'^"((?:[^"\n]|"")*+)"[;,]*$', re.M)
_QUOTED_BREAK = re.compile(r'(?:^|(?<=[,;\t|]))"[^"\n]*(?:\n[^"\n]*){1,5}"(?=[,;\t|]|$)', re.M)


class Kind(Enum):
    BLANK = auto()
    NUMBER = auto()
    DATE = auto()
    CLOCK = auto()
    TEXT = auto()


@dataclass(frozen=True)
class Dialect:
    """How the rows of a file are written."""

    delimiter: str
    """Empty for a single column; a space stands for any run of spaces."""
    first_row: int
    """The first line of data, counted from 0."""
    width: int
    used: int
    """The width without any fields at the right that are always blank."""
    whole_stamps: bool = False
    """Whether the space between a date and its time is kept within one field."""
    has_full_rows: bool = False
    """Whether every row must have `width` fields, so that none may leave out trailing blanks."""

    def split(self, line: str) -> Row:
        return split(line, self.delimiter, self.whole_stamps)


def split(line: str, delimiter: str, whole_stamps: bool = False) -> Row:
    """A line's fields, without padding or quotes."""
    if delimiter == " ":
        return [word.strip('"') for word in WORDS[whole_stamps].findall(line)]
    if not delimiter:
        return [line.strip().strip('"')]
    cells = line.split(delimiter)
    if '"' in line and line.count('"') % 2 == 0 and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def join_quoted_breaks(text: str) -> str:
    """Put a row whose quoted cell spans lines on one line. Later lines keep their numbers."""
    pieces, done = [], 0
    for match in _QUOTED_BREAK.finditer(text):
        before = text[max(text.rfind("\n", 0, match.start()) + 1, done) : match.start()]
        # A stray quote must not swallow the rows up to the next one.
        if before.count('"') % 2 == 0 and not re.search(r"\n\d+[-/.]\d+[-/.]\d", match[0]):
            pieces += [text[done : match.start()], match[0].replace("\n", "\0")]
            done = match.end()
    joined = "".join([*pieces, text[done:]])
    if not pieces:
        return joined
    lines = joined.split("\n")
    return "\n".join(line.replace("\0", " ") + "\n" * line.count("\0") for line in lines)


def without_line_quotes(text: bytes) -> bytes:
    """A spreadsheet that took each line for one cell saves it in quotes, with its own doubled."""
    lines = text[:20_000].split(b"\n")[:-1]
    rows = [match[1].decode() for line in lines if (match := _QUOTED_LINE.fullmatch(line))]
    # One column of quoted times, or of numbers such as "5,2", is as it should be.
    tables = [row for row in rows if re.search(r"[,;\t]", row) and kind_of(row) is Kind.TEXT]
    if len(tables) * 2 <= len(lines):
        return text
    return _QUOTED_LINE.sub(lambda match: match[1].replace(b'""', b'"'), text)


def kind_of(cell: str) -> Kind:
    if len(cell) > LONGEST_STAMP:
        return Kind.TEXT
    # Folding most digits together lets the cache answer for nearly every cell.
    return _kind_of(cell.translate(_ONE_DIGIT))


@lru_cache(maxsize=8192)
def _kind_of(shape: str) -> Kind:
    if shape in BLANKS:
        return Kind.BLANK
    if is_number(shape):
        return Kind.NUMBER
    stamp = read_stamp(re.sub(r"^\d\d(?=\d{6})", "20", shape))
    if stamp is None:
        return Kind.TEXT
    return Kind.DATE if stamp.date else Kind.CLOCK


def find_dialect(lines: Sequence[str], delimiter: str | None = None) -> Dialect | None:
    """The dialect of a file that begins with these lines, or None if they hold no table."""
    numeric = [line for line in lines if _DIGIT.search(line) and not is_comment(line)]
    sample = numeric[:: len(numeric) // 15 + 1] + numeric[-15:]
    if delimiter is None:
        delimiter = _best_delimiter(sample)
    dialect = _locate(lines, sample, delimiter)
    if dialect is None or delimiter not in (",", " "):
        return dialect
    above = [line for line in lines[: dialect.first_row] if line.strip()]
    widths = [len(split(line, delimiter)) for line in above[-3:]]
    body = [line for line in lines[dialect.first_row :][:200] if _DIGIT.search(line)]
    if widths and max(widths) == 1 and all(map(is_number, body)):
        return _locate(lines, sample, "")  # one column, of numbers such as 5,2
    if delimiter == " " and widths and dialect.width not in widths:
        return _locate(lines, sample, delimiter, whole_stamps=True)
    return dialect


def decimal_in(rows: Sequence[Row]) -> str | None:
    """The decimal mark that these rows show, if they show one."""
    return decimal_mark({cell.translate(_SAME_DIGITS) for row in rows for cell in row})


def is_comment(line: str) -> bool:
    """A spreadsheet's error, such as #REF!, is a cell."""
    return "#" in line and bool(_COMMENT.match(line))


def _best_delimiter(lines: Sequence[str]) -> str:
    """Each line votes for the first delimiter that reads it best; full rows outvote titles."""
    votes = dict.fromkeys([*DELIMITERS, ""], 0)
    for line in lines:
        scores = {mark: _digits_understood(line, mark) for mark in votes if mark in line}
        best = max(scores, key=scores.__getitem__)
        votes[best] += scores[best] ** 2
    return max(votes, key=votes.__getitem__)


def _digits_understood(line: str, delimiter: str) -> int:
    """How many digits fall in cells that are numbers or times."""
    cells = split(line, delimiter)
    if delimiter and len(cells) < 2:
        return 0
    return len(re.sub(r"\D", "", "".join(c for c in cells if kind_of(c) is not Kind.TEXT)))


def _locate(
    lines: Sequence[str], sample: Sequence[str], delimiter: str, whole_stamps: bool = False
) -> Dialect | None:
    def kinds(line: str) -> list[Kind]:
        return [] if is_comment(line) else list(map(kind_of, split(line, delimiter, whole_stamps)))

    rows = [row for row in map(kinds, sample) if Kind.NUMBER in row or Kind.DATE in row]
    if not rows:
        return None
    shape = Counter(map(_shape, rows)).most_common(1)[0][0]
    date_at, width = shape
    typical = [row for row in rows if _shape(row) == shape]
    usual = [Counter(column).most_common(1)[0][0] for column in zip(*typical, strict=True)]
    first, run = None, 0
    for number, line in enumerate(lines):
        row = kinds(line)
        if all(kind is Kind.BLANK for kind in row):
            continue
        if _is_data(row, usual, date_at):
            first, run = first if run else number, run + 1
        elif Kind.NUMBER not in row or date_at is None:
            # One such line alone, as in a title that gives a date, does not start the table.
            run = 0
        if run == 2:
            break
    if first is None:
        return None
    if date_at is None:
        if first > 1 and _is_damaged_first_row(width, *map(kinds, lines[first - 2 : first])):
            first -= 1
        first = _before_blank_samples(lines, first, delimiter)
    else:
        # Rows that lack only their time. One blank alone may be beside the sensors' heights.
        above = (split(line, delimiter) for line in reversed(lines[:first]))
        untimed = [row[date_at] for row in takewhile(partial(_lacks_time, date_at), above)]
        first -= len(untimed) if len(untimed) > 1 or len("".join(untimed)) > 2 else 0
    used = max((i + 1 for i, kind in enumerate(usual) if kind is not Kind.BLANK), default=width)
    return Dialect(delimiter, first, width, used, whole_stamps)


def _shape(row: list[Kind]) -> tuple[int | None, int]:
    return row.index(Kind.DATE) if Kind.DATE in row else None, len(row)


def _is_data(row: list[Kind], usual: list[Kind], date_at: int | None) -> bool:
    if date_at is not None:
        return row[date_at : date_at + 1] == [Kind.DATE]
    where_numbers = [kind for kind, want in zip(row, usual, strict=False) if want is Kind.NUMBER]
    numbers, texts = where_numbers.count(Kind.NUMBER), where_numbers.count(Kind.TEXT)
    return numbers > texts or (numbers > 0 and row[0] is Kind.NUMBER)


def _lacks_time(date_at: int, row: Row) -> bool:
    return any(map(is_number, row[date_at + 1 :])) and bool(re.match(NO_STAMP, row[date_at]))


def _is_damaged_first_row(width: int, above: list[Kind], row: list[Kind]) -> bool:
    """A row with a number in it, right under a full row of words, is not a second header."""
    return above == [Kind.TEXT] * width and Kind.NUMBER in row and row[0] is not Kind.BLANK


def _before_blank_samples(lines: Sequence[str], first: int, delimiter: str) -> int:
    """Where rows are counted to get the time, a leading NaN is a row."""
    while first and (cells := split(lines[first - 1], delimiter)):
        if not any(cells) or not all(cell in BLANKS - {"-", "--", "---"} for cell in cells):
            break
        first -= 1
    return first
