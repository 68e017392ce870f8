"""The combinations of a sweep, and the config of each."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from sizing.config.load import check_tables
from sizing.config.overrides import with_overrides
from sizing.config.schema import Config
from sizing.errors import InputError

_MOST_POINTS = 1_000_000
_MOST_AXES = 32  # HDF5's limit on dimensions
_MOST_FAULTS = 5


@dataclass(frozen=True)
class Grid:
    """Points are numbered with the last axis running fastest, as numpy lays them out."""

    axes: dict[str, list[Any]]
    base: dict[str, Any]
    folder: Path
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, config: Config) -> Self:
        """Refuses a sweep in which any combination is not a valid config."""
        if config.sweep is None or not config.sweep.axes:
            raise InputError(
                "The config has no keys under [sweep]. Add one with its values, such as "
                '"limits.0.max_kw" = [300, 400], or use `sizing run` for one design.'
            )
        given = config.sweep.axes
        _check_size(given)
        axes = {key: _distinct(values) for key, values in given.items()}
        warnings = tuple(
            f"sweep: {key} repeats a value, which appears once in the result."
            for key in axes
            if len(axes[key]) < len(given[key])
        )
        base = {name: table for name, table in config.as_given().items() if name != "sweep"}
        grid = cls(axes, base, Path(config.sweep.folder), warnings)
        grid._check()
        return grid

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(values) for values in self.axes.values())

    def __len__(self) -> int:
        return math.prod(self.shape)

    def values_at(self, point: int) -> dict[str, Any]:
        places = np.unravel_index(point, self.shape)
        return {key: self.axes[key][place] for key, place in zip(self.axes, places, strict=True)}

    def config_at(self, point: int) -> Config:
        # A whole table is set first, so that it does not undo a swept key inside it.
        values = sorted(self.values_at(point).items(), key=lambda item: item[0].count("."))
        return check_tables(with_overrides(self.base, dict(values)), self.folder, "The config")

    def describe(self, point: int) -> str:
        return ", ".join(f"{key} = {spell(value)}" for key, value in self.values_at(point).items())

    def _check(self) -> None:
        faults: dict[str, int] = {}
        count = 0
        for point, fault in self._faults():
            count += 1
            if len(faults) < _MOST_FAULTS:
                faults.setdefault(fault, point)
        if faults:
            listed = (f"At {self.describe(point)}: {fault}" for fault, point in faults.items())
            raise InputError(
                f"[sweep] gives a faulty config at {count:,} of its {len(self):,} points, so none "
                "was run. Mend the values; to pair values that only suit each other, sweep their "
                "whole table.\n" + "\n".join(listed)
            )

    def _faults(self) -> Iterator[tuple[int, str]]:
        for point in range(len(self)):
            try:
                self.config_at(point)
            except InputError as error:
                yield point, str(error)


def spell(value: Any) -> str:
    """A value on one line, as TOML and `--set` take it."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {spell(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(spell, value))}]"
    return json.dumps(value, ensure_ascii=False)


def _check_size(axes: dict[str, list[Any]]) -> None:
    count = math.prod(len(values) for values in axes.values())
    if count > _MOST_POINTS or len(axes) > _MOST_AXES:
        raise InputError(
            f"[sweep] has {count:,} combinations of {len(axes)} keys, and the most is "
            f"{_MOST_POINTS:,} of {_MOST_AXES}. Give fewer, or split it into several sweeps."
        )


def _distinct(values: list[Any]) -> list[Any]:
    """300 and 300.0 are one value; 1 and true are not."""
    first: dict[object, Any] = {}
    for value in values:
        first.setdefault(value if type(value) in (int, float) else spell(value), value)
    return list(first.values())
