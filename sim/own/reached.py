"""A function with all that it reaches: its helpers, and the values that they read."""

import dis
import hashlib
import io
import pickle
import site
import sys
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

_LIBRARIES = {sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()}
_WRAPPED = ("py_func", "pyfunc", "__wrapped__", "__func__", "fget")


def code_of(function: Any) -> CodeType | None:
    """Of a function itself, or of the one that a partial or a callable object runs."""
    inner = getattr(function, "func", function)
    return getattr(inner, "__code__", None) or getattr(inner.__call__, "__code__", None)


def is_users(value: FunctionType | ModuleType | type, home: CodeType | None = None) -> bool:
    """Not if it comes with Python or an installed package, unless the code at `home` does."""
    if isinstance(value, type):
        module = sys.modules.get(value.__module__)
        return module is None or value.__module__ == "__main__" or is_users(module, home)
    if isinstance(value, FunctionType):
        file = value.__code__.co_filename
    else:  # a folder with no __init__.py has only a path
        file = vars(value).get("__file__") or next(iter(vars(value).get("__path__", ())), "")
    if home and file == home.co_filename:
        return True
    is_built_in = not file or file.startswith("<frozen")
    return not (is_built_in or any(map(Path(file).is_relative_to, _LIBRARIES)))


def rebuilt(function: FunctionType, wrap: Callable[[FunctionType], Any]) -> Any:
    """A copy that calls copies of the user's other functions, each of them wrapped."""
    done, home = dict[Any, Any](), function.__code__

    def rebuild(value: Any, names: list[str]) -> Any:
        if isinstance(value, ModuleType) and is_users(value, home):
            own, read = ModuleType(value.__name__), vars(value).keys() & names
            vars(own).update({n: rebuild(vars(value)[n], [*set(names) - {n}]) for n in read})
            return own
        plain = getattr(value, "py_func", value)  # the user may have compiled it without checks
        if not (isinstance(plain, FunctionType) and is_users(plain, home)):
            return value
        if plain not in done:
            scope, cells = dict(plain.__globals__), tuple(CellType() for _ in _cells(plain))
            code, defaults = _without_keyword_only(plain)
            done[plain] = wrap(FunctionType(code, scope, plain.__name__, defaults, cells))
            names = _names(code)
            scope.update({name: rebuild(scope[name], names) for name in names if name in scope})
            for cell, content in zip(cells, _cells(plain), strict=True):
                cell.cell_contents = rebuild(content, names)
        return done[plain]

    return rebuild(function, [])


def _without_keyword_only(function: FunctionType) -> tuple[CodeType, tuple[Any, ...] | None]:
    """numba cannot call such arguments, so they become ordinary ones."""
    code, given = function.__code__, function.__kwdefaults__ or {}
    count = code.co_argcount + code.co_kwonlyargcount
    more = tuple(map(given.get, code.co_varnames[code.co_argcount : count]))
    defaults = (function.__defaults__ or ()) + more
    return code.replace(co_argcount=count, co_kwonlyargcount=0), defaults or None


def fingerprint(function: Callable[..., Any], more: object) -> str:
    """It changes with the code and with any value that the code reads, and not with a comment."""
    _ByContent(written := io.BytesIO(), code_of(function)).dump((function, more))
    return hashlib.sha256(written.getbuffer()).hexdigest()[:16]


class _ByContent(pickle.Pickler):
    """pickle writes only the name of a function, a class or a module. This writes what is in it."""

    def __init__(self, file: io.BytesIO, home: CodeType | None) -> None:
        super().__init__(file, protocol=5)
        self._home = home

    def reducer_override(self, value: Any) -> Any:
        content = self._content(value)
        # As a state, which is written after the object is noted, so that it may refer to itself.
        return NotImplemented if content is None else (object, (), [content])

    def _content(self, value: Any) -> Any:
        """None leaves it to pickle."""
        if value is object:
            return None
        if isinstance(value, FunctionType | ModuleType | type) and not is_users(value, self._home):
            inner = vars(value).get("__wrapped__") if isinstance(value, FunctionType) else None
            return value.__name__, inner
        match value:
            case FunctionType():
                code, scope = value.__code__, value.__globals__
                read = [scope[name] for name in _names(code) if name in scope]
                given = value.__defaults__, value.__kwdefaults__, vars(value)
                return code, given, _cells(value), read, list(_imported(code))
            case CodeType():
                constants = (
                    sorted(map(repr, c)) if type(c) is frozenset else c for c in value.co_consts
                )
                return value.co_code, list(constants), value.co_names, value.co_varnames
            case ModuleType() | type():
                members = vars(value).items()
                own = {name: item for name, item in members if callable(item) or name[:2] != "__"}
                return own, getattr(value, "__bases__", None)
        if inner := [getattr(value, name) for name in _WRAPPED if name in dir(value)]:
            return inner, getattr(value, "__self__", None)
        try:
            value.__reduce_ex__(5)
        except Exception:  # such as an open file, which has no value to compare
            return type(value).__name__
        return None


def _codes(code: CodeType) -> Iterator[CodeType]:
    """With that of the functions within it."""
    yield code
    for inner in code.co_consts:
        yield from _codes(inner) if isinstance(inner, CodeType) else ()


def _names(code: CodeType) -> list[str]:
    """The globals and attributes that it reads."""
    return [name for own in _codes(code) for name in own.co_names]


def _imported(code: CodeType) -> Iterator[ModuleType]:
    for step in (step for own in _codes(code) for step in dis.get_instructions(own)):
        if step.opname == "IMPORT_NAME":
            with suppress(Exception):  # the function will meet that itself, and name its line
                yield import_module(step.argval)


def _cells(function: FunctionType) -> list[Any]:
    return [
        None if cell == CellType() else cell.cell_contents for cell in function.__closure__ or ()
    ]
