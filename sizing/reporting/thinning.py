"""Fewer points for a chart, without losing what a reader looks for."""

import numpy as np

from sim.arrays import Floats, Ints

_STRETCHES = 1000


def peaks_kept(values: Floats, stretches: int = _STRETCHES) -> Ints:
    """The samples to draw: both ends, and the lowest and highest of each stretch, in order.

    A stretch with no data gives a missing sample, so a gap that is wide enough to see stays one.
    """
    count = len(values)
    if count <= 2 * stretches:
        return np.arange(count)
    width = -(-count // stretches)
    rows = np.pad(values, (0, -count % width), constant_values=np.nan).reshape(-1, width)
    missing, starts = np.isnan(rows), np.arange(0, count, width)
    lowest = np.where(missing, np.inf, rows).argmin(axis=1)
    highest = np.where(missing, -np.inf, rows).argmax(axis=1)
    return np.unique(np.concatenate([[0, count - 1], starts + lowest, starts + highest]))


def spread(count: int, most: int) -> Ints:
    """At most `most` of `count` positions, evenly spread, with both ends."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)
