"""Designs as genes: each size and setting as a share of the way along its range."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sim.arrays import Floats, Ints, as_floats
from sizing.kinds.controllers.base import Settings
from sizing.kinds.dimension import Space
from sizing.search.context import SearchContext
from sizing.search.sizes.lattice import Design, Lattice, Points

SIZE_GENES = 2
"""The battery's and the inverter's come first."""


@dataclass(frozen=True)
class Encoding:
    """Arrays of genes have a row for each design."""

    lattice: Lattice
    space: Space
    first: Ints
    count: Ints
    """Of the lattice's rows, and of its columns."""
    size_exponent: float

    @classmethod
    def of(cls, search: SearchContext, space: Space, most_price: float) -> Self:
        """Over the sizes under this price, or with no such bound over the whole lattice."""
        lattice = search.lattice
        last = np.array([lattice.energy.count, lattice.power.count]) - 1
        if most_price < np.inf:
            lattice = lattice.reaching(most_price, power=False)
            axes = (lattice.energy, lattice.per_kwh), (lattice.power, lattice.per_kw)
            last = np.array([min(a.affordable(most_price, per), a.count - 1) for a, per in axes])
        least_kw = search.problem.system.min_feasible_inverter_kw
        first = np.minimum([0, int(lattice.power.first_from(least_kw))], last)
        return cls(lattice, space, first, last - first + 1, search.objective.size_exponent)

    def genes_of(self, design: Design, settings: Settings) -> Floats:
        """Those of the nearest design within the ranges."""
        shares = (self.lattice.indices(*design[:2]) - self.first + 0.5) / self.count
        sizes = shares.clip(0, 1) ** (1 / self.size_exponent)
        return np.append(sizes, self.setting_genes(settings))

    def setting_genes(self, settings: Settings) -> Floats:
        shares = [dimension.share_of(settings[name]) for name, dimension in self.space.items()]
        return as_floats(shares).clip(0, 1)

    def points(self, genes: Floats) -> Points:
        shares = genes[:, :SIZE_GENES] ** self.size_exponent
        steps = np.minimum(shares * self.count, self.count - 1).astype(np.int64)
        return self.lattice.snap_to_c_rate(*(self.first + steps).T)

    def values(self, genes: Floats) -> Floats:
        """By setting and design."""
        pairs = zip(self.space.values(), genes[:, SIZE_GENES:].T, strict=True)
        return np.array([dimension.values_at(shares) for dimension, shares in pairs], dtype=float)

    def settings(self, values: Floats) -> Settings:
        """From one design's values."""
        pairs = zip(self.space.items(), values, strict=True)
        return {name: dimension.as_setting(value) for (name, dimension), value in pairs}
