"""Dotted keys, as `--set` and sweeps use them."""

import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from sizing.errors import InputError


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Read `key=value` pairs. A value is TOML where it parses as such, and text otherwise."""
    parsed = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {assignment}: write key=value, as in limits.0.max_kw=300.")
        try:
            parsed[key.strip()] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            parsed[key.strip()] = text.strip()
    return parsed


def with_overrides(tables: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `tables` with each dotted key set."""
    for key, value in overrides.items():
        # The keys of [sweep] are themselves dotted.
        parts = key.split(".", 1) if key.startswith("sweep.") else key.split(".")
        tables = _with(tables, [part.strip("\"'") for part in parts], value, key)
    return tables


def _with(node: Any, parts: list[str], value: Any, key: str) -> Any:
    if not parts:
        return value
    head, *rest = parts
    if node is None:
        node = [] if head.isdecimal() else {}
    if isinstance(node, Mapping):
        return {**node, head: _with(node.get(head), rest, value, key)}
    if not isinstance(node, list | tuple):
        raise InputError(
            f"{key}: the key before {head!r} holds a value, not a table. Set it whole."
        )
    if not head.isdecimal() or int(head) > len(node):
        raise InputError(
            f"{key}: {head!r} is not a position in a list of {len(node)}. "
            "Count from 0, as in limits.0.max_kw."
        )
    items, index = list(node), int(head)
    items[index : index + 1] = [
        _with(items[index] if index < len(items) else None, rest, value, key)
    ]
    return items
