"""The controller settings that a search may try."""

import itertools
import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from optuna.distributions import BaseDistribution, FloatDistribution, IntDistribution

from sizing.config.settings import Setting, Values, extent
from sizing.search.problem import Problem, Settings

_GRID_VALUES = 5
_EVERY_WHOLE_UP_TO = 32


@dataclass(frozen=True)
class Dimension:
    """One setting. Ranges are searched on a log scale."""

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

    def narrowed_to(self, setting: Setting | None) -> Self:
        """With the user's setting, if there is one."""
        if setting is None:
            return self
        low, high = extent(setting)
        listed = setting.values if isinstance(setting, Values) else (low,) * (low == high)
        return replace(
            self,
            low=low,
            high=high,
            first=min(max(self.first, low), high),
            widest=None,
            least_above_zero=min(self.least_above_zero, high / 100),
            listed=tuple(sorted(set(listed))),
        )

    @property
    def count(self) -> float:
        return len(self.listed) or (self.high - self.low + 1 if self.whole else math.inf)

    @property
    def distribution(self) -> BaseDistribution:
        if self.listed:
            return IntDistribution(0, len(self.listed) - 1)
        if self.whole:
            return IntDistribution(int(self.low), int(self.high), log=True)
        return FloatDistribution(self._lowest_draw, self.high, log=True)

    @property
    def first_draw(self) -> float:
        if self.listed:
            return int(np.abs(np.subtract(self.listed, self.first)).argmin())
        return int(self.first) if self.whole else max(self.first, self._lowest_draw)

    def value(self, draw: float) -> float:
        """Rounded to four figures, so that it is short to paste and to set on a real controller."""
        if self.listed or self.whole:
            return self.listed[int(draw)] if self.listed else int(draw)
        if self.low == 0 and draw < self.least_above_zero:
            return 0.0
        return min(max(float(f"{draw:.4g}"), self.low), self.high)

    def grid(self, every: bool = False) -> list[float]:
        """The listed values, or a few over the range."""
        if self.listed:
            return list(self.listed)
        if self.whole and (every or self.count <= _EVERY_WHOLE_UP_TO):
            return list(range(int(self.low), int(self.high) + 1))
        draws = np.geomspace(self._lowest_draw, self.high, _GRID_VALUES)
        return sorted({self.value(draw) for draw in (draws.round() if self.whole else draws)})

    def widened_around(self, value: float) -> Self:
        """Further out, if the value is within a twentieth of an edge that may move."""
        if not self.widest or not value:
            return self
        factor = 2 if self.whole else 10
        near = (self.high / self._lowest_draw) ** 0.05
        low, high = self.low, self.high
        if value <= low * near:
            low = max(low // factor if self.whole else low / factor, self.widest[0])
        if value >= high / near:
            high = min(high * factor, self.widest[1])
        return replace(self, low=low, high=high)

    @property
    def _lowest_draw(self) -> float:
        return self.low or self.least_above_zero / 10


Space = dict[str, Dimension]


def space_for(problem: Problem, kind: str, scale_steps: int) -> Space:
    """`scale_steps` is the length of the shortest plain average that meets the limits."""
    scale, samples = scale_steps, len(problem.system.available_kw)
    tightest_kw = min(limit.limit_kw for limit in problem.system.limits)
    if kind == "reserve":
        # With no sigma limit, the gentlest use of the battery is to follow the plant.
        follow = all(limit.per_window for limit in problem.system.limits)
        usual = {
            "smoothing": Dimension(0.3 / scale, 1, 1 if follow else 1 / scale, (1e-6, 1)),
            "feedback": Dimension(0, 1, 0 if follow else 1 / scale, least_above_zero=0.02 / scale),
        }
    else:
        low = max(math.floor(0.9 * scale), 1)
        usual = {
            "n": Dimension(low, math.ceil(1.5 * scale) + 2, scale, (1, 2 * samples), whole=True),
            "alpha": Dimension(1e-7, 1e-2, 1e-5, (1e-9, 0.1), least_above_zero=1e-8),
            "dead_zone_kw": Dimension(
                0, tightest_kw / 2, 0, (0, 2 * tightest_kw), tightest_kw / 200
            ),
        }
    given = problem.config.controller
    return {name: dimension.narrowed_to(getattr(given, name)) for name, dimension in usual.items()}


def combinations(space: Space, every: bool) -> list[Settings]:
    grids = (dimension.grid(every) for dimension in space.values())
    return [dict(zip(space, values, strict=True)) for values in itertools.product(*grids)]
