"""Timed rows of numbers, each of which remembers where it came from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import cached_property
from typing import Self

import numpy as np

from sim.arrays import Flags, Floats, Ints

_FILE_SHIFT = 32
_BLOCK = 1 << 16
_ENOUGH = 1 << 20


@dataclass(frozen=True)
class Rows:
    """Rows in any order, before they are put on a grid."""

    time_us: Ints
    values: Floats
    """One column for each column asked for."""
    origin: Ints
    """The line, with the file's place in `sources` in the high bits."""
    sources: tuple[str, ...]
    utc: bool = False
    zone: tzinfo | None = None
    """The zone that the times were written in, where it is known."""
    stated_zone: tzinfo | None = None
    """The same, but only if it comes from the file's heading, header or format."""

    def __len__(self) -> int:
        return len(self.time_us)

    @cached_property
    def even_step_us(self) -> int | None:
        """The step, if the rows already lie on a grid with no gap."""
        step_us = int(self.time_us[1]) - int(self.time_us[0]) if len(self) > 1 else 0
        steps = (np.diff(self.time_us[b.start : b.stop + 1]) for b in blocks(len(self)))
        return step_us if step_us > 0 and all((s == step_us).all() for s in steps) else None

    def take(self, rows: Ints | Flags | slice) -> Self:
        if isinstance(rows, np.ndarray) and rows.dtype == bool and rows.all():
            return self
        return replace(
            self, time_us=self.time_us[rows], values=self.values[rows], origin=self.origin[rows]
        )

    @property
    def is_filled(self) -> Flags:
        """The rows that have a value in any column."""
        return np.asarray(~np.isnan(self.values).all(axis=1))

    def where(self, row: int | np.integer) -> str:
        file, line = divmod(int(self.origin[row]), 1 << _FILE_SHIFT)
        return f"{self.sources[file]}, line {line}"

    def files(self, rows: Ints) -> Ints:
        """The place in `sources` of each of these rows."""
        return self.origin[rows].astype(np.int64) >> _FILE_SHIFT

    @property
    def name(self) -> str:
        more = len(self.sources) - 1
        return self.sources[0] + (f" (and {more} more)" if more else "")


def concatenate(parts: Sequence[Rows]) -> Rows:
    """Join the rows of single files."""
    if len(parts) == 1:
        return parts[0]
    return replace(
        parts[0],
        time_us=np.concatenate([part.time_us for part in parts]),
        values=np.concatenate([part.values for part in parts]),
        origin=np.concatenate([part.origin + (i << _FILE_SHIFT) for i, part in enumerate(parts)]),
        sources=tuple(part.sources[0] for part in parts),
    )


def blocks(count: int) -> Iterator[slice]:
    """Stretches that fit the processor's cache, so that a year of 1-s data is never copied."""
    return (slice(start, min(start + _BLOCK, count)) for start in range(0, count, _BLOCK))


def thinned(values: np.ndarray) -> np.ndarray:
    """Enough of a long column, evenly spread, for its mean or a quantile."""
    return values[:: len(values) // _ENOUGH + 1]


def stride(is_marked: Flags) -> int:
    """n, if the marked rows are every n-th, with some left out; otherwise 1."""
    if not 2 < np.count_nonzero(is_marked) <= 0.6 * len(is_marked):
        return 1
    waits = np.diff(np.flatnonzero(is_marked))
    every = int(np.sort(waits)[(len(waits) - 1) // 4])
    return every if np.mean(waits % every == 0) >= 0.95 else 1


def is_mostly_rising(time_us: Ints) -> bool:
    return bool(np.count_nonzero(np.diff(time_us) < 0) <= max(1, 0.1 * len(time_us)))
