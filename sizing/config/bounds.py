"""The most that any input may hold. `docs/config.md` states each of these limits."""

import math
import re
import sys
from collections.abc import Mapping
from itertools import accumulate
from numbers import Real
from typing import Any

from sizing.errors import InputError

LARGEST = 1e30
"""Of any number. Products of a few such stay finite."""
SMALLEST = 1e-12
"""Of a number that is not zero, where it may divide another."""
LONGEST_DAYS = 10_000_000
MAX_ROWS = 40_000_000
"""In all files together, and on the grid. A leap year of 1-s data has 31,622,400."""
MOST_ENTRIES = 1_000_000
MOST_RULES = 200
"""Of a list whose every entry adds to the work of each design, or is a search of its own."""
MOST_TRIALS = 100_000
MOST_TURBINES = 10_000
"""In one layout."""
MOST_WAKED_TURBINES = 3_000
"""PyWake takes over a megabyte for each."""

_MOST_LEVELS = 50
_MOST_DIGITS = 308  # of an integer, so that it fits a float
_LONGEST_KEY = 1000
_TOO_DEEP = f"is nested over the limit of {_MOST_LEVELS} levels. Remove the extra levels."
_TOO_LARGE = f"holds a number over the limit of {LARGEST:g}. Check its digits and its unit."
# They are only compared with a file's cells, where 9.97e36 is a usual code for a gap.
_CODES = re.compile(r"\b(missing|where)\b")

_TEXT_OR_COMMENT = re.compile(r"""#[^\n]*|'[^'\n]*'|"(?:[^"\\\n]|\\.)*+\"""")
_LONG_NUMBER = re.compile(rf"(?<![\w.])\d(?:_?\d){{{_MOST_DIGITS},}}+(?!\.\d|[eE][+-]?\d)")
_LONG_DOTTED_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{_MOST_LEVELS}}}")
_LEVELS_IN = {"[": 1, "{": 1, "]": -1, "}": -1}


def checked_text(text: str, name: str) -> str:
    """TOML or JSON that a parser can take without running out of stack, memory or digits."""
    level = 0
    for number, line in enumerate(_TEXT_OR_COMMENT.sub("_", text).split("\n"), 1):
        moves = (_LEVELS_IN[bracket] for bracket in re.findall(r"[][{}]", line))
        levels = list(accumulate(moves, initial=level))
        level, too_deep = levels[-1], max(levels) > _MOST_LEVELS or _LONG_DOTTED_KEY.search(line)
        if too_deep or _LONG_NUMBER.search(line):
            start = _shortened(text.split("\n")[number - 1].strip())
            place = f"{name}, line {number}" if "\n" in text else name
            raise InputError(f"{place}: `{start}` {_TOO_DEEP if too_deep else _TOO_LARGE}")
    return text


def check_values(value: Any, name: str, key: str = "", level: int = 0) -> None:
    """Refuse tables that are past a limit, before anything walks them or quotes them."""
    if fault := _fault(value, key, level):
        raise InputError(f"{name}: {_shortened(key)} {fault}")
    if isinstance(value, Mapping | list | tuple):
        for part, item in value.items() if isinstance(value, Mapping) else enumerate(value):
            inner = f"{key}.{part}" if key else str(part)
            check_values(item, name, inner, level + 1 + str(part).count("."))


def _fault(value: Any, key: str, level: int) -> str:
    if level > _MOST_LEVELS:
        return _TOO_DEEP
    if len(key) > _LONGEST_KEY:
        return f"is over the limit of {_LONGEST_KEY:,} characters for a key. Check its spelling."
    if isinstance(value, Real):
        return _TOO_LARGE if _is_too_large(value, key) else ""
    if isinstance(value, list | tuple | range) and value[MOST_ENTRIES:]:
        return f"is over the limit of {MOST_ENTRIES:,} entries. Give fewer."
    return ""


def _is_too_large(number: Any, key: str) -> bool:
    """Infinity is left to the key's own check."""
    largest = sys.float_info.max if _CODES.search(key) else LARGEST
    return bool(largest < abs(number) < math.inf)


def _shortened(text: str) -> str:
    return text if len(text) <= 60 else f"{text[:57]}..."
