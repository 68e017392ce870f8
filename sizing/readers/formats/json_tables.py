"""JSON, in any layout: a list of records or of rows, a list for each column, or values by time."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pyarrow as pa

from sizing.config.data import DataConfig
from sizing.readers.columns.selection import chosen_sheet
from sizing.readers.formats.preamble import with_preamble
from sizing.readers.formats.publishers import with_publisher
from sizing.readers.formats.typed import typed_sheet
from sizing.readers.sources.source import Source, if_damaged
from sizing.readers.table.dialect import Kind, kind_of
from sizing.readers.table.headings import named
from sizing.readers.table.numbers import Style
from sizing.readers.table.sheet import Sheet

_MAX_BYTES = 200_000_000
_MAX_DEPTH = 30
# One line of JSON above delimited text is only a comment.
_START = re.compile(rb'(?![^\n]*\}\n+[^\s{\]},])\s*[\[{]\s*["{\[]')
_PLAIN = str | int | float | None
Record = dict[str, Any]
Path = tuple[str, ...]


def read(source: Source, data: DataConfig) -> Sheet | None:
    if not _START.match(text := source.text[0]):
        return None
    tables: dict[str, list[Record]] = {}
    fields = []
    with if_damaged(f"{source.name} cannot be read as JSON", "Fetch it again, or give CSV."):
        if len(text) > _MAX_BYTES:
            raise ValueError(f"it is over {_MAX_BYTES // 10**6} MB")
        # JSON Lines has a record on each line.
        text = b"[%s]" % re.sub(rb"(?<=[\]}]) *\n(?=\s*[\[{])", b",\n", text)
        whole = json.loads(text, object_hook=_from_pandas)
        for path, found in _walk(whole[0] if len(whole) == 1 else whole, (), {}):
            if isinstance(found, list):
                tables.setdefault(".".join(path) or "top", []).extend(found)
            else:
                fields.append(f"{'. '.join(path)}: {found}"[:300])

    def sheet(path: str) -> Sheet:
        names = list(dict.fromkeys(name for row in tables[path] for name in row))

        def column(at: int, count: int | None) -> pa.Array:
            cells = (str(row.get(names[at])) for row in tables[path][:count])
            return pa.array([cell.encode(errors="replace") for cell in cells], pa.string())

        found = typed_sheet(source.name, f"JSON, table {path!r}", [*map(named, names)], column)
        found = with_preamble(replace(found, style=Style(decimal=".")), [], fields)
        return with_publisher(found, [], data)

    return chosen_sheet([path for path in tables if any(tables[path])], sheet, data, source.name)


def _from_pandas(node: Record) -> Any:
    """It may key the items of a list by their numbers, or keep names, times and values apart."""
    if node.keys() == {"columns", "index", "data"}:
        rows = (dict(zip(map(str, node["columns"]), row, strict=True)) for row in node["data"])
        return [{"index": at, **row} for at, row in zip(node["index"], rows, strict=True)]
    return [*node.values()] if "0" in node and "1" in node else node


def _walk(node: Any, path: Path, labels: Record) -> Iterator[tuple[Path, Any]]:
    """Each table as a list of records, and each value outside them, with its path."""
    if len(path) > _MAX_DEPTH:
        raise ValueError(f"it is nested over {_MAX_DEPTH} deep")
    if rows := _records(node, path[-1] if path else "value"):
        yield path, [row | labels for row in rows] if labels else rows
    elif isinstance(node, dict):
        lists = {key: cells for key, cells in node.items() if _is_list(cells, _PLAIN)}
        if len(lists) > 1 and len({*map(len, lists.values())}) == 1:
            across = zip(*lists.values(), strict=True)
            yield path, [dict(zip(lists, row, strict=True)) | labels for row in across]
        for key, value in node.items():
            yield from _walk(value, (*path, key), labels)
    elif _is_list(node, dict):  # such as several meters, whose own values tell their rows apart
        for item in node:
            yield from _walk(item, path, _flat(item) | labels if len(node) > 1 else labels)
    elif not isinstance(node, list):
        yield path, node
    elif path[-1:] == ("coordinates",):  # as in GeoJSON
        yield from zip([("longitude",), ("latitude",)], node, strict=False)


def _records(node: Any, name: str) -> list[Record]:
    if _is_list(node, list):
        return [{f"column {at}": cell for at, cell in enumerate(row, 1)} for row in node]
    if _is_list(node, dict):
        inner = (found for item in node[:20] for _, found in _walk(item, (), {}))
        return [] if any(isinstance(found, list) for found in inner) else [*map(_flat, node)]
    if _is_by_time(node):
        return [{"time": time, **_flat(cell, name)} for time, cell in node.items()]
    if isinstance(node, dict) and all(map(_is_by_time, node.values())):
        times = dict.fromkeys(time for cells in node.values() for time in cells)
        return [{"time": time, **{key: node[key].get(time) for key in node}} for time in times]
    return []


def _flat(node: Any, name: str = "value") -> Record:
    """A record within a record gives names such as "wind.speed". Lists are left out."""
    if not isinstance(node, dict):
        return {} if isinstance(node, list) else {name: node}
    if {dict, list}.isdisjoint(map(type, node.values())):
        return node
    inner = ((key, _flat(value, "").items()) for key, value in node.items())
    return {f"{key}.{own}" if own else key: cell for key, cells in inner for own, cell in cells}


def _is_list(node: Any, kind: Any) -> bool:
    return isinstance(node, list) and bool(node) and all(isinstance(item, kind) for item in node)


def _is_by_time(node: Any) -> bool:
    key = next(iter(node), "") if isinstance(node, dict) else ""
    return kind_of(key) is Kind.DATE or (key.isdecimal() and len(key) >= 10)
