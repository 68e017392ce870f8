"""Say where a control function went wrong: the time, the design and its own line."""

import sys
import traceback
from collections.abc import Callable
from types import FrameType
from typing import Any

from sim.own.callers import Answer, BadAnswerError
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


def traced(
    own: OwnFunction, call: Callable[[], Answer], now: Now, settings: dict[str, float]
) -> Answer:
    """What `call` returns. A fault names the line that raised, or else the line that returned."""
    code, before = code_of(own.control), sys.gettrace()
    line = code.co_firstlineno if code else 0

    def is_in_its_file(frame: FrameType) -> bool:
        return bool(code and frame.f_code.co_filename == code.co_filename)

    def follow(frame: FrameType, event: str, _: object) -> Any:
        nonlocal line
        if event == "return" and is_in_its_file(frame):
            line = frame.f_lineno
        return follow

    try:
        sys.settrace(follow)
        return call()
    except BadAnswerError as error:
        what = str(error)
    except (Exception, SystemExit) as error:
        frames = traceback.walk_tb(error.__traceback__)
        *_, line = line, *(number for frame, number in frames if is_in_its_file(frame))
        sign, hint = _HINTS.get(type(error), ("", ""))
        what = f"{type(error).__name__}: {error}".rstrip(":. ")
        what = f"{what}. {hint * (sign in str(error))}".strip()
    finally:
        sys.settrace(before)
    raise ControllerFaultError(own.place(line), what, now, settings)
