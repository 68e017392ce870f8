"""A function with all that it reaches: its helpers, and the values that they read."""

import hashlib
import pickle
import sysconfig
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numba

_LIBRARIES = {sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")}


def code_of(function: Any) -> CodeType | None:
    """Of a function itself, or of the one that a partial or a callable object runs."""
    inner = getattr(function, "func", function)
    return getattr(inner, "__code__", None) or getattr(inner.__call__, "__code__", None)


def compiled_whole(function: FunctionType) -> Callable[..., Any]:
    """A numba version that calls numba versions of the user's other functions.

    It keeps Python's arithmetic and Python's errors, so both give the same answer.
    """
    done, home = dict[Any, Any](), code_of(function)

    def compiled(value: Any, names: list[str]) -> Any:
        if isinstance(value, ModuleType) and _is_users(value, home):
            own = ModuleType(value.__name__)
            vars(own).update({name: compiled(item, []) for name, item in _among(value, names)})
            return own
        if not (isinstance(value, FunctionType) and _is_users(value, home)):
            return value
        if value not in done:
            scope, cells = dict(value.__globals__), tuple(CellType() for _ in _cells(value))
            copy = FunctionType(value.__code__, scope, value.__name__, value.__defaults__, cells)
            copy.__kwdefaults__, names = value.__kwdefaults__, _names(value.__code__)
            done[value] = numba.njit(nogil=True, boundscheck=True, forceinline=True)(copy)
            scope.update({name: compiled(scope[name], names) for name in names if name in scope})
            for cell, content in zip(cells, _cells(value), strict=True):
                cell.cell_contents = compiled(content, names)
        return done[value]

    return compiled(function, [])  # type: ignore[no-any-return]


def fingerprint(function: Callable[..., Any], more: object) -> str:
    """It changes with the code and with any value that the code reads, and not with a comment."""
    digest, seen, home = hashlib.sha256(), dict[int, Any](), code_of(function)

    def add(value: Any, names: list[str]) -> None:
        label, parts = _parts(value, names, home)
        digest.update(label + b"|%d|" % len(parts))
        if not isinstance(value, ModuleType) and parts:
            if id(value) in seen and not isinstance(value, tuple):
                return
            seen[id(value)] = value  # kept, or another object could take its id
        inner = _names(value.__code__) if isinstance(value, FunctionType) else names
        for part in parts:
            add(part, [] if isinstance(value, ModuleType) else inner)

    add((function, more), [])
    return digest.hexdigest()[:16]


def _parts(value: Any, names: list[str], home: CodeType | None) -> tuple[bytes, list[Any]]:
    """What stands for a value itself, and the values that it holds."""
    value = getattr(value, "py_func", value) if callable(value) else value
    if isinstance(value, FunctionType | ModuleType | type) and not _is_users(value, home):
        return str(value.__name__).encode(), []
    match value:
        case FunctionType():
            scope = value.__globals__
            read = [scope[name] for name in _names(value.__code__) if name in scope]
            given = value.__defaults__, value.__kwdefaults__, vars(value)
            return b"function", [value.__code__, *given, *_cells(value), *read]
        case CodeType():
            return value.co_code, [value.co_consts, value.co_names, value.co_varnames]
        case ModuleType():
            return b"module", [item for _, item in _among(value, names)]
        case type():
            return b"class", [item for item in vars(value).values() if _is_code_or_data(item)]
        case partial():
            return b"partial", [value.func, value.args, value.keywords, vars(value)]
        case MethodType():
            return b"method", [value.__func__, value.__self__]
        case dict():
            return b"dict", list(value.items())
        case list() | tuple():
            return b"list", list(value)
        case set() | frozenset():
            return b"set", sorted(value, key=repr)
    if _is_users(type(value), home):
        return b"object", [type(value), getattr(value, "__dict__", None)]
    try:
        return pickle.dumps(value), []
    except Exception:  # such as an open file, which has no value to compare
        return type(value).__name__.encode(), []


def _is_code_or_data(member: Any) -> bool:
    return isinstance(member, FunctionType | int | float | tuple | list | dict)


def _is_users(value: FunctionType | ModuleType | type, home: CodeType | None) -> bool:
    """Not if it comes with Python or an installed package, unless the function at `home` does."""
    if isinstance(value, FunctionType):
        files = [value.__code__.co_filename]
    elif isinstance(value, ModuleType):
        files = [file] if (file := getattr(value, "__file__", None)) else []
    else:
        methods = (own for own in vars(value).values() if isinstance(own, FunctionType))
        files = [own.__code__.co_filename for own in methods]
    return bool(home and home.co_filename in files) or any(
        not file.startswith("<frozen") and not any(map(Path(file).is_relative_to, _LIBRARIES))
        for file in files
    )


def _names(code: CodeType) -> list[str]:
    """The globals and attributes that it reads, also in the functions within it."""
    inner = (name for own in code.co_consts if isinstance(own, CodeType) for name in _names(own))
    return [*code.co_names, *inner]


def _among(module: ModuleType, names: list[str]) -> Iterator[tuple[str, Any]]:
    return ((name, vars(module)[name]) for name in names if name in vars(module))


def _cells(function: FunctionType) -> list[Any]:
    return [cell.cell_contents for cell in function.__closure__ or ()]
