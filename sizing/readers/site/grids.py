"""One Surfer grid: text (DSAA), or binary as in Surfer 6 (DSBB) and Surfer 7 (DSRB)."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sim.arrays import Floats
from sim.site.field import Nodes, Spots, field_of
from sizing.errors import InputError
from sizing.readers.sources.source import Source, if_damaged, read_source

MARKS = (b"DSAA", b"DSBB", b"DSRB")
# Surfer's blank is 1.70141e38, which programs round in different ways.
_BLANK_FROM = 1e37
_HEADER_6 = struct.Struct("<4x2h6d")
_TAG_7 = struct.Struct("<4sI")
_GRID_7 = struct.Struct("<2i8d")


@dataclass(frozen=True)
class Grid:
    """Values at nodes, row after row from the south-west corner."""

    x_m: Floats
    y_m: Floats
    values: Floats

    def at(self, x_m: Floats, y_m: Floats) -> Floats:
        """Linear between the nodes, and NaN outside."""
        flat = np.zeros(len(self.values))
        nodes = Nodes(0, Spots(self.x_m, self.y_m, flat), flat, flat, self.values)
        return field_of(nodes).ground_m(x_m, y_m)


_Contents = tuple[int, int, Sequence[float], Floats]
"""The columns, the rows, the west, east, south and north edges, and the values."""


def read_grid(path: Path) -> Grid:
    """The grid, with NaN for its blanks."""
    source = read_source(path)
    reader = {b"DSBB": _surfer_6, b"DSRB": _surfer_7}.get(source.raw[:4])
    try:
        columns, rows, edges_m, values = reader(source.raw) if reader else _text(source, path)
    except struct.error:
        raise InputError(
            f"{path} is a binary grid, since it does not begin with DSAA, but it is cut off before "
            "its values. Export it again."
        ) from None
    if min(columns, rows) < 2 or len(values) != columns * rows:
        raise InputError(
            f"{path} announces {columns} by {rows} nodes and holds "
            f"{len(values):,} values. A grid needs at least 2 by 2 nodes and one value for "
            "each. Export it again."
        )
    west, east, south, north = edges_m
    if not (np.isfinite(edges_m).all() and west < east and south < north):
        part = "its header" if reader else "lines 3 and 4"
        raise InputError(f"{path}: {part} must give x and y from low to high. Correct that.")
    x_m, y_m = np.meshgrid(np.linspace(west, east, columns), np.linspace(south, north, rows))
    values = np.where(np.abs(values) < _BLANK_FROM, values, np.nan)
    return Grid(x_m.ravel(), y_m.ravel(), values)


def _text(source: Source, path: Path) -> _Contents:
    text = source.text[0].decode().lstrip()
    if not text.upper().startswith("DSAA"):
        raise InputError(
            f"{path} is not a Surfer grid: it does not begin with DSAA, DSBB or DSRB. Save it in "
            "one of Surfer's own forms, text or binary."
        )
    # A program that follows the computer's language writes decimal commas.
    words = text[4:].replace("\x1a", "").replace(",", " " if "." in text else ".").split()
    with if_damaged(f"{path} is damaged", "Export the grid again."):
        numbers = np.array(words, dtype=float)
        return int(numbers[0]), int(numbers[1]), tuple(numbers[2:6]), numbers[8:]


def _surfer_6(raw: bytes) -> _Contents:
    columns, rows, *ranges = _HEADER_6.unpack_from(raw)
    return columns, rows, tuple(ranges[:4]), _floats(raw[_HEADER_6.size :], "<f4")


def _surfer_7(raw: bytes) -> _Contents:
    """Tagged sections. The first DATA after GRID holds the values; any later one, faults."""
    sections: dict[bytes, bytes] = {}
    at = 0
    while b"DATA" not in sections:
        tag, size = _TAG_7.unpack_from(raw, at)
        at += _TAG_7.size + size
        if tag != b"DATA" or b"GRID" in sections:
            sections[tag] = raw[at - size : at]
    rows, columns, west, south, dx_m, dy_m, *_, blank = _GRID_7.unpack_from(sections[b"GRID"])
    values = _floats(sections[b"DATA"], "<f8")
    (version,) = struct.unpack_from("<i", sections[b"DSRB"])
    is_blank = values >= blank if version == 1 else values == blank
    edges_m = west, west + dx_m * (columns - 1), south, south + dy_m * (rows - 1)
    return columns, rows, edges_m, np.where(is_blank, np.nan, values)


def _floats(raw: bytes, kind: str) -> Floats:
    with np.errstate(invalid="ignore"):  # damaged bytes can make a signalling NaN
        return np.frombuffer(raw, kind, len(raw) // np.dtype(kind).itemsize).astype(float)
