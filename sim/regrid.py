"""Means of a series over the intervals of another regular grid."""

from dataclasses import dataclass

import numpy as np

from sim.arrays import Flags, Floats


@dataclass(frozen=True)
class Intervals:
    """The new grid's edges, counted in samples of the old one. Sample i lasts from i to i + 1."""

    edges: Floats

    def means(self, values: Floats) -> Floats:
        """Means weighted by time, so energy is kept. NaN where any part is missing."""
        missing = np.isnan(values)
        known = np.where(missing, 0.0, values)
        whole, part = np.divmod(self.edges, 1)
        rows = whole.astype(np.int64)
        padded = np.append(known, 0.0)
        # Summing each interval apart keeps a long record as exact as a short one.
        sums = np.add.reduceat(padded, rows)[:-1] * (np.diff(rows) > 0)
        sums += np.diff(part * padded[rows])
        return np.where(self.hold(missing), np.nan, sums / np.diff(self.edges))

    def hold(self, flags: Flags) -> Flags:
        """Whether each interval holds any part of a flagged sample."""
        before = np.concatenate([[0], np.cumsum(flags)])
        first, stop = np.floor(self.edges[:-1]), np.ceil(self.edges[1:])
        return np.asarray(before[stop.astype(np.int64)] > before[first.astype(np.int64)])
