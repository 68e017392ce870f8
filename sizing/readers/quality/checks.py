"""Warnings about values that were read correctly but may not be true. Nothing is changed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sim.arrays import Flags, Floats
from sizing.language.phrases import counted
from sizing.readers.columns.units import (
    BASE_UNIT,
    Quantity,
    factor,
    is_energy,
    quantity_in_name,
    quantity_of,
)
from sizing.readers.log import some
from sizing.readers.quality.interpolation import find_filling
from sizing.readers.time.dates import DAY_US, HOUR_US
from sizing.readers.time.grid import Grid
from sizing.readers.time.rows import blocks, thinned
from sizing.readers.time.step import spell_step

SHORT_RECORD = "The record covers"
HELD = "changes only at times"
ON_LINES = "lies on straight lines between samples"
UNJUDGED = "Events in the gaps are not judged."
_POSSIBLE: dict[Quantity | None, tuple[float, float]] = {
    "speed": (0, 75),
    "irradiance": (-50, 2000),
}
_LOW_COVERAGE = 0.9
_HIGH_MEAN_MS = 14
_CALM_MS = 1
_SHORTEST_STUCK = 18
_EXCLUDE = "The values were kept; list any that are wrong in data.exclude."


@dataclass(frozen=True)
class _Column:
    name: str
    as_read: Floats
    values: Floats
    """In m/s, kW or W/m2 where the unit is known."""
    quantity: Quantity | None
    grid: Grid

    def samples(self, span_us: int) -> int:
        return span_us // self.grid.step_us

    @cached_property
    def typical(self) -> Floats:
        """Valid values from all over the column."""
        some_values = thinned(self.values)
        values = self.values if np.isnan(some_values).all() else some_values
        return values[~np.isnan(values)]

    def examples(self, found: Flags) -> str:
        rows = np.flatnonzero(found)
        return some([f"{self.as_read[i]:g} at {self.grid.when(i)}" for i in rows[:3]], len(rows))


def likely_quantity(name: str, values: Floats) -> Quantity | None:
    """What a column with no unit holds, by its name. One called "Wind" may be a fleet's output."""
    quantity = quantity_in_name(name)
    is_too_fast = np.count_nonzero(values > 200) > 0.05 * len(values)
    return None if quantity == "speed" and is_too_fast else quantity


def check_length(grid: Grid) -> Iterator[str]:
    span_us = len(grid.values) * grid.step_us
    if span_us < 364 * DAY_US:
        days = span_us / DAY_US
        size = f"{days:.3g} days" if days >= 2 else f"{24 * days:.3g} h"
        yield (
            f"{SHORT_RECORD} {size} from {grid.when(0)}, which is under a year. Other "
            "seasons, and their worst events, are not in it."
        )


def check_column(grid: Grid, position: int, name: str, unit: str | None) -> Iterator[str]:
    """Warnings about a column of speed, power or irradiance."""
    as_read = grid.values[:, position]
    scale = factor(unit, grid.step_us / 1e6) if unit and quantity_of(unit) else 1
    quantity = quantity_of(unit) if unit else likely_quantity(name, as_read)
    column = _Column(name, as_read, as_read if scale == 1 else as_read * scale, quantity, grid)
    yield from _coverage(column)
    if np.isnan(as_read).all():
        return
    wrong_unit = list(_wrong_unit(column, unit))
    yield from wrong_unit
    yield from _stuck(column, lambda levels: _at_rest(column, levels))
    yield from _filled_in(column, unit)
    if not wrong_unit:
        impossible = _impossible(column)
        if impossible.any():
            yield f"{name!r} has impossible values: {column.examples(impossible)}. {_EXCLUDE}"
        if (spikes := _spikes(column) & ~impossible).any():
            yield (
                f"{name!r} has {counted(spikes.sum(), 'lone spike')}: {column.examples(spikes)}. "
                f"One spike can pass for the worst event. {_EXCLUDE}"
            )


def check_direction(grid: Grid, position: int, name: str) -> Iterator[str]:
    """Warnings about a column of degrees."""
    values = grid.values[:, position]
    column = _Column(name, values, values, None, grid)
    yield from _coverage(column)
    # A vane rests in a calm, and one reported by 16 names can hold all day.
    yield from _stuck(column, lambda levels: np.full(len(levels), column.samples(2 * DAY_US)))
    if (impossible := (values < -180) | (values > 360)).any():
        yield f"{name!r} has impossible directions: {column.examples(impossible)}. {_EXCLUDE}"


def _runs(flags: Flags) -> tuple[np.ndarray, np.ndarray]:
    """Where each run of true values starts, and where it stops."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2]


def _coverage(column: _Column) -> Iterator[str]:
    missing = np.isnan(column.values)
    present = 1 - np.count_nonzero(missing) / len(missing)
    if present < _LOW_COVERAGE:
        starts, stops = _runs(missing)
        longest = (stops - starts).argmax()
        yield (
            f"{column.name!r} has low coverage: {int(1000 * present) / 10:g} % of samples. "
            f"The longest gap is from {column.grid.when(starts[longest])} to "
            f"{column.grid.when(stops[longest])}. {UNJUDGED}"
        )


def _wrong_unit(column: _Column, unit: str | None) -> Iterator[str]:
    values = column.typical
    days = np.count_nonzero(~np.isnan(column.values)) * column.grid.step_us / DAY_US
    taken = f"{column.name!r}, read in {unit or BASE_UNIT[column.quantity or 'power']},"
    if column.quantity == "speed":
        # A few days can be one storm, and a few spikes must not move the figure.
        mean = np.minimum(values, 100).mean()
        if mean > (_HIGH_MEAN_MS if days >= 14 else 2 * _HIGH_MEAN_MS):
            yield (
                f"{taken} averages {mean:.3g} m/s, more than almost any site. If it is in mph, "
                "km/h or knots, set data.unit."
            )
    elif column.quantity == "irradiance":
        high = np.quantile(values, 0.98)
        if high > _POSSIBLE["irradiance"][1] or (days >= 1 and 0.05 < values.max() < 2):
            yield (
                f"{taken} reaches {values.max():,.4g} W/m2, where sunshine gives about 1,000. "
                "Check data.unit."
            )
    elif days >= 2 and values[0] < values[-1] and (np.diff(values) >= 0).all():
        yield (
            f"{column.name!r} never falls, like a meter's running total. Choose a column of "
            "power, or of the energy in each step."
        )


def _at_rest(column: _Column, levels: Floats) -> np.ndarray:
    """How many equal samples in a row are suspect. Calm, night and full output last longer."""
    usual = min(column.samples(6 * HOUR_US), 3600)
    if column.quantity == "speed":
        return np.where(levels <= _CALM_MS, column.samples(2 * DAY_US), usual)
    top = np.quantile(column.typical, 0.99)
    is_resting = (levels <= 0.02 * top) | (levels >= 0.9 * top)
    return np.where(is_resting, column.samples(14 * DAY_US), usual)


def _stuck(column: _Column, suspect_length: Callable[[Floats], np.ndarray]) -> Iterator[str]:
    # Only long runs are listed, since rounded values make millions of short ones.
    is_held, span = column.values[1:] == column.values[:-1], 1
    while span < _SHORTEST_STUCK - 1:
        more = min(span, _SHORTEST_STUCK - 1 - span)
        is_held, span = is_held[more:] & is_held[:-more], span + more
    starts, stops = _runs(is_held)
    stops = stops + span - 1
    lengths = stops - starts + 1
    found = np.flatnonzero(lengths >= suspect_length(column.values[starts]))
    if len(found):
        when = column.grid.when
        longest = found[np.argsort(-lengths[found], kind="stable")[:3]]
        periods = [
            f"{column.as_read[starts[i]]:g} from {when(starts[i])} to {when(stops[i] + 1)}"
            for i in longest
        ]
        yield f"{column.name!r} looks stuck: it stays at {some(periods, len(found))}. {_EXCLUDE}"


def _filled_in(column: _Column, unit: str | None) -> Iterator[str]:
    if found := find_filling(column.as_read, column.grid.step_us):
        row, coarse_us, is_held = found
        coarse = spell_step(coarse_us)
        remedy = "Use a record that was measured at the finer step"
        if is_held and is_energy(unit):
            remedy += ", or keep one row of each: every repeat was counted as more energy"
        elif coarse_us <= HOUR_US:
            remedy += f', or set data.step = "{coarse}"'
        shape, cause = (HELD, "repeated") if is_held else (ON_LINES, "interpolated")
        yield (
            f"{column.name!r} {shape} {coarse} apart, as from {column.grid.when(row)}. It seems to "
            f"be {cause}, so faster changes are not in the record. {remedy}."
        )


def _impossible(column: _Column) -> Flags:
    values = column.values
    least, most = _POSSIBLE.get(column.quantity, (-np.inf, np.inf))
    if column.quantity == "power" and np.nanmax(values) > -np.nanmin(values) / 100:
        least = -0.25 * np.nanmax(values)  # far more than a plant draws at rest
    return (values < least) | (values > most)


def _spikes(column: _Column) -> Flags:
    """Single samples far from both neighbours, where those agree that nothing happened."""
    if column.quantity == "speed":
        jump_ms = 12 if column.grid.step_us < HOUR_US / 2 else 18
        return np.concatenate(
            [
                (values > high + jump_ms) | (values < low - jump_ms) | ((values == 0) & (low >= 6))
                for values, low, high in _with_neighbours(column.values)
            ]
        )
    # The highest level that two samples in a row reach.
    top = max(
        np.fmax.reduce(np.minimum(values, high), initial=0)
        for values, _, high in _with_neighbours(column.values)
    )
    if top <= 0 or len(column.values) < 20:
        return np.zeros(len(column.values), bool)
    if column.quantity == "irradiance":
        return np.asarray(column.values > max(1.5 * top, 1400))
    return np.concatenate(
        [
            ((values > 1.3 * top) & (values > high + 0.5 * top))
            | ((values <= 0.002 * top) & (low >= 0.5 * top) & (high - low <= 0.2 * top))
            for values, low, high in _with_neighbours(column.values)
        ]
    )


def _with_neighbours(values: Floats) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Block by block: the values, and the lower and the higher neighbour of each."""
    for block in blocks(len(values)):
        ends = int(block.start == 0), int(block.stop == len(values))
        wider = values[max(block.start - 1, 0) : block.stop + 1]
        wider = np.pad(wider, ends, constant_values=np.nan) if any(ends) else wider
        yield wider[1:-1], np.fmin(wider[:-2], wider[2:]), np.fmax(wider[:-2], wider[2:])
