"""A user's own controller, from a Python file or as a function."""

import importlib
import inspect
import math
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any

from sim.own.function import OwnFunction, place_of
from sim.own.reached import code_of, fingerprint, is_users
from sizing.disk.text import decode_text
from sizing.errors import InputError
from sizing.language.phrases import listed

ControllerSource = Callable[..., Any] | str | PathLike[str]
MOST_MEMORY = 1_000_000
_USUAL = {"memory": 64, "start_soc": 0.5, "horizon_s": 0.0}
_FORM = "def control(now, memory):"


def read_controller(source: ControllerSource | None) -> OwnFunction | None:
    """A file is run, as `import` would run it, and its `control` is taken."""
    if source is None:
        return None
    if isinstance(source, str | PathLike):
        return _read(Path(source))
    if not callable(source):
        raise InputError(f"controller= takes a function or a file's path, not {source!r:.60}.")
    return _checked(source, getattr(source, "__name__", type(source).__name__))


def definition_of(function: OwnFunction) -> str:
    """Where it is written, for a message."""
    code = code_of(function.control)
    return function.place(code.co_firstlineno if code else 0)


def _read(path: Path) -> OwnFunction:
    try:
        text, _ = decode_text(path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check --controller.") from None
    with _neighbours_of(path.resolve()):
        return controller_in(text, path.resolve())


@contextmanager
def _neighbours_of(file: Path) -> Iterator[None]:
    """Let it import the files beside it, afresh: they may have changed, or be another vendor's."""
    folder, known, wrote_bytecode = str(file.parent), set(sys.modules), sys.dont_write_bytecode
    sys.path.insert(0, folder)
    sys.dont_write_bytecode = True  # which would hide an edit within the same second
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.dont_write_bytecode = wrote_bytecode
        sys.path.remove(folder)
        if folder not in sys.path:  # for an import inside a function; last, to hide no library
            sys.path.append(folder)
        new = {name: sys.modules[name] for name in sys.modules.keys() - known}
        tops = {name.partition(".")[0] for name in new}
        beside = {
            top
            for top in tops
            if any((file.parent / f"{top}{end}").exists() for end in ("", ".py"))
        }
        for name, module in new.items():
            if name.partition(".")[0] in beside - known and is_users(module):
                del sys.modules[name]


def controller_in(text: str, path: str | Path) -> OwnFunction:
    """The `control` function of this Python code, which is said to lie at `path`."""
    module, file = ModuleType("own_controller"), Path(path)
    module.__file__ = str(file)
    # Only meanwhile: a sweep sends its workers the code of a module that they cannot import.
    sys.modules[module.__name__] = module
    try:
        exec(compile(text, file, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(_why_not_run(error, file)) from None
    finally:
        sys.modules.pop(module.__name__, None)
    if not callable(control := vars(module).get("control")):
        functions = [name for name, own in vars(module).items() if inspect.isfunction(own)]
        others = f" It has {listed(functions)}." if functions else ""
        raise InputError(
            f"{file.name} has no function named control.{others} Write it as `{_FORM}`."
        )
    return _checked(control, file.name)


def _why_not_run(error: BaseException, file: Path) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    lines = [one.lineno for one in frames if one.filename == str(file)]
    what = str(error)
    if isinstance(error, SyntaxError) and not lines:
        lines, what = [error.lineno], error.msg
    place = place_of(str(file), lines[-1]) if lines and lines[-1] else file.name
    return f"{place}: {type(error).__name__}: {what.rstrip('.')}. The file must run as Python."


def _checked(given: Any, name: str) -> OwnFunction:
    control = getattr(given, "py_func", given)  # the user may have compiled it
    memory, start_soc, horizon_s = (getattr(given, *pair) for pair in _USUAL.items())
    for key in vars(control).keys() - _USUAL.keys() if inspect.isfunction(control) else ():
        if meant := get_close_matches(key.lower(), _USUAL, 1):
            raise InputError(f"{name}: control.{key} is unknown. Did you mean control.{meant[0]}?")
    if not (isinstance(memory, Integral) and 0 <= int(memory) <= MOST_MEMORY):
        raise _bad(name, "memory", memory, f"a whole number from 0 to {MOST_MEMORY:,}")
    if not (callable(start_soc) or (isinstance(start_soc, Real) and 0 <= float(start_soc) <= 1)):
        raise _bad(name, "start_soc", start_soc, "a share from 0 to 1, or a function of `now`")
    if not (isinstance(horizon_s, Real) and 0 <= float(horizon_s) < math.inf):
        raise _bad(name, "horizon_s", horizon_s, "a number of seconds")
    traits = int(memory), start_soc if callable(start_soc) else float(start_soc), float(horizon_s)
    file = code.co_filename if (code := code_of(control)) else ""
    function = OwnFunction(control, name, file, fingerprint(control, traits), *traits)
    try:
        inspect.signature(control).bind_partial("now", "memory")
    except (TypeError, ValueError):
        raise InputError(
            f"{definition_of(function)}: it must take `now` and `memory` first, and then any "
            f"settings. Write it as `{_FORM}`."
        ) from None
    return function


def _bad(name: str, key: str, value: object, wanted: str) -> InputError:
    return InputError(f"{name}: control.{key} is {value!r:.60}. Set it to {wanted}.")
