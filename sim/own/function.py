"""A control function, made ready to run: what it says of itself, and its compiled caller."""

import linecache
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import PureWindowsPath
from types import FunctionType
from typing import Any, NamedTuple

from sim.own.callers import Control, compiled_caller
from sim.own.now import Now
from sim.own.reached import rebuilt
from sim.waiting import interruptibly


@dataclass(frozen=True)
class OwnFunction:
    control: Control
    name: str
    """What to call it in a message."""
    file: str
    """Where it is written. Its code loses that on the way to a sweep's worker."""
    fingerprint: str
    memory: int
    start_soc: float | Callable[[Now], float]
    horizon_s: float
    """Over which `Now.forecast_kw` is a mean. Zero is one step."""

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OwnFunction) and other.fingerprint == self.fingerprint

    def place(self, line: int) -> str:
        return place_of(self.file, line) if self.file else self.name

    def compiled(self, whole: Mapping[str, bool]) -> "Compiled":
        """For these keyword arguments, each an int or not."""
        return _compiled(self, tuple(whole.items()))


def place_of(file: str, line: int) -> str:
    linecache.checkcache(file)
    text = linecache.getline(file, line).strip()
    return f"{PureWindowsPath(file).name}, line {line}" + f" (`{text:.120}`)" * bool(text)


class Compiled(NamedTuple):
    caller: Any
    """None if numba cannot compile the function."""
    why_not: str = ""
    as_python: Control | None = None
    """Just what was compiled, but uncompiled throughout."""


@lru_cache(maxsize=16)  # a worker of a sweep meets the same function at each point
def _compiled(own: OwnFunction, whole: tuple[tuple[str, bool], ...]) -> Compiled:
    if not isinstance(function := own.control, FunctionType):
        return Compiled(None, "it is not a plain function")
    try:
        caller = interruptibly(lambda: compiled_caller(function, dict(whole)))
        return Compiled(caller, as_python=rebuilt(function, lambda plain: plain))
    except Exception as error:  # numba raises many kinds
        return Compiled(None, _reason(str(error), function.__code__.co_filename))


def _reason(message: str, file: str) -> str:
    """numba's message runs to dozens of lines. Its first place in the user's file says the most."""
    name = re.escape(re.split(r"[\\/]", file)[-1])
    place = re.search(rf'{name}(?:", line | \()(\d+)', message)
    return f"numba cannot compile its line {place[1]}" if place else "numba cannot compile it"
