"""Say where a control function went wrong: the time, the design and its own line."""

import linecache
import sys
import traceback
from collections.abc import Callable
from pathlib import PureWindowsPath
from types import FrameType
from typing import Any

from sim.own.callers import BadAnswerError
from sim.own.function import OwnFunction
from sim.own.now import Now
from sim.own.reached import code_of

_HINTS = {
    AttributeError: ("'Now' object", f"`now` has {', '.join(Now._fields)}."),
    IndexError: ("out of bounds", "If that is `memory`, control.memory sets its length."),
}


class ControllerFaultError(Exception):
    """It is no `InputError`, which a search may take to mean that a side problem has no design."""

    def __init__(self, place: str, what: str, now: Now | None, settings: dict[str, float]) -> None:
        super().__init__(f"{place}: {what}")
        self.place, self.what, self.now, self.settings = place, what, now, settings


def watched(own: OwnFunction, call: Callable[[], Any], now: Now, settings: dict[str, float]) -> Any:
    """What `call` returns. A fault names the line that raised, or else the line that returned."""
    code, before = code_of(own.control), sys.gettrace()
    file, line = (code.co_filename, code.co_firstlineno) if code else ("", 0)

    def follow(frame: FrameType, event: str, _: object) -> Any:
        nonlocal file, line
        if event == "return" and frame.f_code.co_filename == file:
            line = frame.f_lineno
        return follow

    try:
        sys.settrace(follow)
        return call()
    except BadAnswerError as error:
        what = str(error)
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        line = next((one.lineno or line for one in frames[::-1] if one.filename == file), line)
        sign, hint = _HINTS.get(type(error), ("", ""))
        what = (
            f"{type(error).__name__}: {error}".rstrip(":. ")
            + "."
            + f" {hint}" * (sign in str(error))
        )
    finally:
        sys.settrace(before)
    raise ControllerFaultError(
        place_of(file, line) if file else own.name, what.strip(), now, settings
    )


def place_of(file: str, line: int) -> str:
    text = linecache.getline(file, line).strip()
    return f"{PureWindowsPath(file).name}, line {line}" + f" (`{text:.120}`)" * bool(text)
