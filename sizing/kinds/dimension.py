"""The range of one controller setting, and the values that a search draws from it."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from sim.arrays import Floats

_EVERY_WHOLE_UP_TO = 32
_NEAR = 0.05  # to an edge, as a share of the range


@dataclass(frozen=True)
class Dimension:
    """One setting. Its range is searched on a log scale, unless it is `linear`."""

    low: float
    high: float
    first: float
    """The value to try first."""
    widest: tuple[float, float] | None = None
    """How far a range that the user left out may widen."""
    least_above_zero: float = 0.0
    """For a range from zero: draws below this mean zero."""
    whole: bool = False
    listed: tuple[float, ...] = ()
    linear: bool = False
    grid_values: int = 5
    """How many values a plain grid spreads over the range."""
    decimals: int = 3
    """To which a linear range's values are rounded."""

    def narrowed_to(self, low: float, high: float, listed: tuple[float, ...] = ()) -> Self:
        """To the user's range, which never widens, or to the values listed in it."""
        return replace(
            self,
            low=low,
            high=high,
            first=min(max(self.first, low), high),
            widest=None,
            least_above_zero=min(self.least_above_zero, high / 100),
            listed=tuple(sorted(set(listed or (low,) * (low == high)))),
        )

    @property
    def count(self) -> float:
        return len(self.listed) or (self.high - self.low + 1 if self.whole else math.inf)

    def draw_for(self, value: float) -> float:
        """The reverse of `value`."""
        if self.listed:
            return self._nearest_listed(value)
        return int(value) if self.whole else max(value, self.lowest_draw)

    def value(self, draw: float) -> float:
        """The setting that a sampler's draw stands for. For a list, the draw is an index."""
        return self.as_setting(self._values([draw])[0])

    def at(self, share: float) -> float:
        """The value this share of the way along the range, or through the list."""
        return self.as_setting(self.values_at([share])[0])

    def as_setting(self, value: float) -> float:
        return int(value) if self.whole else float(value)

    def values_at(self, shares: "ArrayLike") -> "Floats":
        import numpy as np  # `sizing --help` reaches this module

        shares, low, high = np.asarray(shares), self.lowest_draw, self.high
        if self.listed:
            return self._values(np.minimum(shares * len(self.listed), len(self.listed) - 1))
        draws = low + shares * (high - low) if self.linear else low * (high / low) ** shares
        return self._values(draws.round() if self.whole else draws)

    def _values(self, draws: "ArrayLike") -> "Floats":
        """Rounded to four figures, so that they are short to paste and to set on a controller."""
        import numpy as np

        draws = np.asarray(draws, dtype=float)
        if self.listed or self.whole:
            return np.take(self.listed, draws.astype(int)) if self.listed else np.trunc(draws)
        if self.linear:
            return draws.round(self.decimals).clip(self.low, self.high)
        places = 3 - np.floor(np.log10(np.maximum(draws, 1e-18)))
        scale = 10.0 ** np.maximum(places, 0)
        values = (np.rint(draws * scale) / scale).clip(self.low, self.high)
        return np.where((self.low == 0) & (draws < self.least_above_zero), 0.0, values)

    def share_of(self, value: float) -> float:
        """The reverse of `at`, for the nearest value on offer."""
        if self.listed:
            return (self._nearest_listed(value) + 0.5) / len(self.listed)
        low, high = self.lowest_draw, self.high
        value = min(max(value, low), high)
        if value == low:
            return 0.0
        return (value - low) / (high - low) if self.linear else math.log(value / low, high / low)

    def moved(self, value: float, share: float) -> float:
        """This share of the range further on, and for a whole number at least one further."""
        moved = self.at(min(max(self.share_of(value) + share, 0), 1))
        if self.whole and not self.listed and moved == value:
            return int(min(max(value + math.copysign(1, share), self.low), self.high))
        return moved

    def grid(self, every: bool = False) -> list[float]:
        """The listed values, or a few over the range."""
        if self.listed:
            return list(self.listed)
        if self.whole and (every or self.count <= _EVERY_WHOLE_UP_TO):
            return list(range(int(self.low), int(self.high) + 1))
        import numpy as np

        spread = np.linspace if self.linear else np.geomspace
        draws = spread(self.lowest_draw, self.high, self.grid_values)
        return sorted(
            {self.value(draw) for draw in (draws.round() if self.whole else draws).tolist()}
        )

    def edge_near(self, value: float) -> float | None:
        """The edge that a value presses on. Draws from a range come near one but seldom on it."""
        if self.listed or self.whole:
            return value if value in (self.low, self.high) else None
        share = self.share_of(value)
        return self.low if share <= _NEAR else self.high if share >= 1 - _NEAR else None

    def widened_around(self, value: float) -> Self:
        """Further out, if the value is near an edge that may move."""
        if not self.widest or not value:
            return self
        factor = 2 if self.whole else 10
        near = (self.high / self.lowest_draw) ** _NEAR
        low, high = self.low, self.high
        if value <= low * near:
            low = max(low // factor if self.whole else low / factor, self.widest[0])
        if value >= high / near:
            high = min(high * factor, self.widest[1])
        return replace(self, low=low, high=high)

    @property
    def lowest_draw(self) -> float:
        return self.low or self.least_above_zero / 10

    def _nearest_listed(self, value: float) -> int:
        return min(range(len(self.listed)), key=lambda index: abs(self.listed[index] - value))


Space = dict[str, Dimension]
