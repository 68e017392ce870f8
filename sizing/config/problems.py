"""Put pydantic's findings in the user's terms."""

import re
from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from sizing.errors import nearest


def explain(error: ValidationError, root: type[BaseModel], name: str) -> str:
    """One line per faulty key, with its remedy."""
    lines: dict[str, str] = {}
    # A value that fits no branch of a union fails once per branch: keep the most telling.
    for problem in sorted(error.errors(), key=lambda problem: problem["type"].endswith("_type")):
        key, table = _locate(problem, root)
        lines.setdefault(key, _describe(problem, table, root))
    count = f"{len(lines)} problems" if len(lines) > 1 else "a problem"
    listed = (f"  {key}: {text}" if key else f"  {text}" for key, text in lines.items())
    return "\n".join([f"{name} has {count}:", *listed])


def tables_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The config tables that a field's type mentions."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from tables_in(argument)


def _locate(problem: ErrorDetails, root: type[BaseModel]) -> tuple[str, type[BaseModel]]:
    """The dotted key, without pydantic's labels for union branches, and the table it is in."""
    parts, table = [], root
    inner: type[BaseModel] | None = root
    for position, part in enumerate(problem["loc"], 1):
        if isinstance(part, int):
            parts.append(str(part))
        elif inner and part in inner.model_fields:
            parts.append(part)
            table, inner = inner, next(tables_in(inner.model_fields[part].annotation), None)
        elif inner and position == len(problem["loc"]) and problem["type"] == "extra_forbidden":
            parts.append(part)
            table = inner
    return ".".join(parts), table


def _describe(problem: ErrorDetails, table: type[BaseModel], root: type[BaseModel]) -> str:
    kind, value = problem["type"], problem["input"]
    key = str(problem["loc"][-1]) if problem["loc"] else ""
    if kind == "extra_forbidden":
        return f"unknown key. {_home_of(key, root) or nearest(key, table.model_fields)}"
    if kind == "missing":
        field = table.model_fields.get(key)
        return f"this key is needed. {field.description or '' if field else ''}".strip()
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", problem["ctx"]["expected"])
        return f"{value!r} is not a choice here. {nearest(str(value), choices or ['a number'])}"
    if kind == "value_error":
        return str(problem["ctx"]["error"]).rstrip(".") + ("" if "?" in problem["msg"] else ".")
    if kind == "too_long":
        return (
            f"this list is over the limit of {problem['ctx']['max_length']:,} entries. Give fewer."
        )
    if kind == "model_type":
        field = table.model_fields.get(key)
        keys = [name for own in tables_in(field and field.annotation) for name in own.model_fields]
        form = f" Write it as {key} = {{ {keys[0]} = ... }}." if keys else ""
        return f"this must be a table of keys, not {value!r}.{form}"
    if kind == "tuple_type":
        return f"this must be a list. For a list of tables, write [[{key}]]."
    return f"{problem['msg'].replace('Input should', 'this must')}, not {value!r}."


def _home_of(key: str, root: type[BaseModel]) -> str | None:
    for name, field in root.model_fields.items():
        if any(key in table.model_fields for table in tables_in(field.annotation)):
            return f"It belongs under [{name}]."
    return None
