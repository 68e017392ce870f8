"""The sizes that may be chosen, and what each costs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from sim.arrays import Flags, Floats, Ints

SLACK = 1e-9  # so that rounding error never moves a size to the next lattice point
MOST_AXIS_POINTS = 1_000_000  # that are ever listed


class Design(NamedTuple):
    energy_kwh: float
    power_kw: float
    objective: float
    """The cost that the search minimises."""


def round_figure(value: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is at most `value`."""
    exponent = math.floor(math.log10(value) + SLACK)
    figures = (float(f"{digit}e{exponent}") for digit in (5, 2, 1))
    return next(figure for figure in figures if figure <= value * (1 + 1e-6))


def tidy(value: float) -> float:
    """Without the last digits' noise: 1.2 x 566 is 679.2."""
    return float(f"{value:.12g}")


def installed_kwh(energy_kwh: float, margin: float) -> float:
    """What to buy, so that this much is left at the end of its life."""
    return tidy(energy_kwh * (1 + margin))


def is_multiple(size: float, unit: float) -> bool:
    return abs(size / unit - round(size / unit)) <= 1e-6


def multiples(counts: ArrayLike, step: float) -> Floats:
    # A step such as 160 / 1.2 needs more digits, or its multiples fall short of a guarantee.
    digits = 12 if math.isclose(step, tidy(step), rel_tol=1e-14) else 14
    sizes = np.asarray(counts, dtype=np.float64) * step
    return np.round(sizes, digits - math.ceil(math.log10(step)))


@dataclass(frozen=True)
class Axis:
    """`count` multiples of `step` from the `first`, or else the listed sizes."""

    step: float
    first: int
    count: int
    listed: tuple[float, ...] = ()
    open_ended: bool = False
    """Whether its top is ours to move, not the user's."""

    @classmethod
    def between(cls, low: float, high: float, step: float) -> Self:
        first, last = math.ceil(low / step - SLACK), math.floor(high / step + SLACK)
        return cls(step, first, max(last - first + 1, 0))

    @classmethod
    def of(cls, sizes: list[float], step: float) -> Self:
        listed = tuple(sorted(set(sizes)))
        return cls(step, 0, len(listed), listed)

    @property
    def top(self) -> float:
        return float(self.at(self.count - 1))

    def at(self, index: ArrayLike) -> Floats:
        if self.listed:
            return np.take(self.listed, np.asarray(index)).astype(float)
        return multiples(np.add(index, self.first), self.step)

    def first_from(self, size: ArrayLike) -> Ints:
        """The index of the first point that is at least `size`; `count` if there is none."""
        if self.listed:
            return np.asarray(np.searchsorted(self.listed, np.multiply(size, 1 - 1e-12)))
        index = np.ceil(np.divide(size, self.step) * (1 - 1e-12) - SLACK) - self.first
        return np.asarray(np.clip(index, 0, self.count), dtype=np.int64)

    def spread(self, count: int, bend: int = 1) -> Ints:
        """Indices over the whole axis; with a bend, closer together among the small sizes."""
        if self.count <= count:
            return np.arange(self.count)
        shares = np.linspace(0, 1, count) ** bend
        return np.unique(np.rint(shares * (self.count - 1)).astype(np.int64))

    def from_size(self, size: float) -> Self:
        """Without the points below `size`."""
        skip = int(self.first_from(size))
        first = 0 if self.listed else self.first + skip
        return replace(self, first=first, count=self.count - skip, listed=self.listed[skip:])

    def within(self, low: float, high: float) -> Self:
        """Its sizes between these bounds, which take the place of its own."""
        if self.count and not self.listed:
            return self.between(low, high, self.step)
        kept = [size for size in self.listed if low * (1 - SLACK) <= size <= high * (1 + SLACK)]
        return self.of(kept, self.step)

    def has(self, size: float) -> bool:
        """Whether this is one of its listed sizes, or else any multiple of its step."""
        if self.listed:
            return any(math.isclose(size, own, rel_tol=SLACK) for own in self.listed)
        return is_multiple(size, self.step)

    def reaching(self, cost: float, price: float) -> Self:
        """Out to the size that costs this much by itself, if the top is ours to move."""
        if not (self.open_ended and price):
            return self
        return replace(
            self, count=max(self.count, math.ceil(cost / price / self.step) - self.first)
        )

    def affordable(self, cost: float, price: float) -> int:
        """How many points cost less than this by themselves."""
        return int(self.first_from(cost / price)) if price else self.count

    def widened(self) -> Self:
        return replace(self, count=4 * self.count) if self.open_ended else self


class Points(NamedTuple):
    """Lattice points."""

    energy_kwh: Floats
    power_kw: Floats
    cost: Floats

    def part(self, chosen: ArrayLike | slice) -> "Points":
        return Points(*(column[chosen] for column in self))  # type: ignore[index]

    def design(self, index: int) -> Design:
        return Design(*(float(column[index]) for column in self))


@dataclass(frozen=True)
class Fade:
    """The sizes that a battery passes through as it ages, all of which must pass."""

    margin: float
    step_kwh: float

    def install_kwh(self, energy_kwh: float) -> float:
        return installed_kwh(energy_kwh, self.margin)

    def count(self, energy_kwh: float) -> int:
        return self._axis(energy_kwh).count

    def sizes_kwh(self, energy_kwh: float, most: int) -> Floats:
        """Those above this end-of-life size, thinned to `most`."""
        install_kwh = self.install_kwh(energy_kwh)
        if not most or install_kwh == tidy(energy_kwh):
            return np.empty(0)
        if most == 1:  # as for most designs of a brood, so it is worth a short cut
            return np.array([install_kwh])
        axis = self._axis(energy_kwh)
        chosen = np.linspace(0, axis.count - 1, min(axis.count, most - 1)).round()
        return np.append(axis.at(chosen), install_kwh)

    def _axis(self, energy_kwh: float) -> Axis:
        above_kwh = energy_kwh + 1e-6 * self.step_kwh
        return Axis.between(above_kwh, self.install_kwh(energy_kwh), self.step_kwh)


@dataclass(frozen=True)
class Lattice:
    energy: Axis
    power: Axis
    per_kwh: float
    per_kw: float
    fade: Fade
    c_rate: tuple[float, float] = (0.0, math.inf)

    def points(self, rows: ArrayLike, columns: ArrayLike) -> Points:
        """The distinct, allowed points that `raised` gives, cheapest first."""
        points = self.raised(rows, columns)
        points = points.part(np.lexsort((points.power_kw, points.energy_kwh, points.cost)))
        keep = self.allows(points.energy_kwh, points.power_kw)
        keep[1:] &= (np.diff(points.energy_kwh) != 0) | (np.diff(points.power_kw) != 0)
        return points.part(keep)

    def indices(self, energy_kwh: ArrayLike, power_kw: ArrayLike) -> Ints:
        """The rows and the columns of the first sizes from these."""
        return np.array([self.energy.first_from(energy_kwh), self.power.first_from(power_kw)])

    def about(self, designs: Sequence[Design], offsets: Sequence[Ints]) -> Points:
        """A grid about each design, at these distances in rows and in columns."""
        at = self.indices([d.energy_kwh for d in designs], [d.power_kw for d in designs])
        axes = self.energy, self.power
        rows, columns = (
            (own[:, None] + offset).clip(0, axis.count - 1)
            for own, offset, axis in zip(at, offsets, axes, strict=True)
        )
        return self.points(rows[:, :, None], columns[:, None, :])

    def raised(self, rows: ArrayLike, columns: ArrayLike) -> Points:
        """One point for each pair of indices, in order, moved up towards an allowed C-rate."""
        rows, columns = (index.ravel() for index in np.broadcast_arrays(rows, columns))
        slowest, fastest = self.c_rate
        if fastest < math.inf:
            rows = np.maximum(rows, self.energy.first_from(self.power.at(columns) / fastest))
            rows = np.minimum(rows, self.energy.count - 1)
        if slowest > 0:
            columns = np.maximum(columns, self.power.first_from(self.energy.at(rows) * slowest))
            columns = np.minimum(columns, self.power.count - 1)
        energy_kwh, power_kw = self.energy.at(rows), self.power.at(columns)
        return Points(energy_kwh, power_kw, self.cost(energy_kwh, power_kw))

    def cost(self, energy_kwh: Any, power_kw: Any) -> Any:
        return self.per_kwh * energy_kwh + self.per_kw * power_kw

    def reaching(self, cost: float) -> Self:
        """With every point under this cost that the user's bounds allow."""
        energy = self.energy.reaching(cost, self.per_kwh)
        return replace(self, energy=energy, power=self.power.reaching(cost, self.per_kw))

    def between(self, low: float, high: float, least_kw: float) -> "Band":
        """The allowed points from this inverter up that cost at least `low`, and under `high`."""
        first = int(self.power.first_from(least_kw))
        columns = np.arange(first, self.power.affordable(high, self.per_kw))
        power_kw = self.power.at(columns)
        least, beyond = self.rows_allowed(power_kw)
        return Band(
            self,
            columns,
            np.maximum(least, self._rows_under(low - self.per_kw * power_kw)),
            np.minimum(beyond, self._rows_under(high - self.per_kw * power_kw)),
        )

    def _rows_under(self, cost: Floats) -> Ints:
        if self.per_kwh:
            return self.energy.first_from(cost / self.per_kwh)
        return np.where(cost > 0, self.energy.count, 0)

    def spread(self, count: int) -> Points:
        """About `count` points along each axis."""
        points = self.points(self.energy.spread(count)[:, None], self.power.spread(count))
        if len(points.cost):
            return points
        # A narrow range of C-rates may allow only a few points, which any grid would miss.
        columns = self.power.spread(MOST_AXIS_POINTS)
        least, beyond = self.rows_allowed(self.power.at(columns))
        allowed = np.flatnonzero(least < beyond)[:count]
        return self.points(least[allowed], columns[allowed])

    def widened(self, energy: bool, power: bool) -> Self:
        """With these axes wider if they are ours, and the other as far as the C-rate needs."""
        slowest, fastest = self.c_rate
        rows = self.energy.widened() if energy else self.energy
        columns = self.power.widened() if power else self.power
        return replace(
            self,
            energy=rows.reaching(columns.top / fastest, 1) if power else rows,
            power=columns.reaching(rows.top * slowest, 1) if energy else columns,
        )

    def allows(self, energy_kwh: Floats, power_kw: Floats) -> Flags:
        slowest, fastest = self.c_rate
        allowed = power_kw >= energy_kwh * slowest * (1 - SLACK)
        return allowed & (power_kw / fastest <= energy_kwh * (1 + SLACK))

    def rows_allowed(self, power_kw: Floats) -> tuple[Ints, Ints]:
        """For each inverter, the first battery within the C-rate range, and the first beyond it."""
        slowest, fastest = self.c_rate
        most_kwh = power_kw / slowest * (1 + SLACK) + 1e-6 * self.energy.step if slowest else np.inf
        return self.energy.first_from(power_kw / fastest), self.energy.first_from(most_kwh)


class Band(NamedTuple):
    """Lattice points as a stretch of rows in each column, which can be counted without listing."""

    lattice: Lattice
    columns: Ints
    first_rows: Ints
    end_rows: Ints

    @property
    def size(self) -> int:
        return int(np.maximum(self.end_rows - self.first_rows, 0).sum())

    def points(self) -> Points:
        column, row = expand(self.first_rows, self.end_rows)
        return self.lattice.points(row, self.columns[column])


def expand(first: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Every (i, j) with first[i] <= j < end[i]."""
    counts = np.maximum(end - first, 0)
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts - first)[owner]
