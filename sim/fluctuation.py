"""Ranges over sliding windows, and the Output Fluctuation Index of Kawasaki et al.

The spans grow by half each time, so a window is the union of two overlapping windows of the span
before. Each span therefore costs one max and one min per sample, however long it is.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sim.arrays import Floats, Ints, as_floats
from sim.jit import kernel

DOMAINS = {"85s": 11, "16min": 17, "2h": 22, "7h": 25}
"""The index's domains, and how many of the spans each one sums."""

# Stands for a gap among the maxima, so it spreads to every window that holds the gap.
_GAP = 1e300
# Windows are taken this many at a time, so the scratch arrays stay small for any record.
_CHUNK = 1 << 17


@dataclass(frozen=True)
class SpanRanges:
    """Max minus min within a sliding window, per span. NaN where no window could be judged."""

    span_s: Floats
    window_s: Floats
    """The span rounded to whole steps, which is what was measured."""
    largest: Floats
    mean: Floats
    counts: Ints
    """Judged windows by span and bin of range. The last bin has no upper end."""


def spans_s() -> Floats:
    """The 25 spans, from 2 s to 7 h. The first two both round to 2 s."""
    return as_floats([round(1.5**power) for power in range(1, 26)])


def resolved_spans_s(step_s: float) -> Floats:
    """The distinct spans that are at least one step long."""
    spans = np.unique(spans_s())
    return spans[spans >= step_s]


def span_ranges(
    values: Floats,
    step_s: float,
    joins: Sequence[int] = (),
    *,
    bins: int = 1,
    bin_width: float = 1.0,
) -> SpanRanges:
    """The ranges of a series with NaN gaps. No window across a gap or a join is judged.

    A join is the position of a sample that does not continue the one before.
    """
    span_s = resolved_spans_s(step_s)
    steps = np.rint(span_s / step_s).astype(np.int64)
    largest, total = np.zeros((2, len(steps)))
    counts = np.zeros((len(steps), bins), np.int64)
    before_join = np.asarray(joins, np.int64) - 1
    for start in range(0, len(values) - 1, _CHUNK):
        part = as_floats(values[start : start + _CHUNK + steps.max(initial=1)])
        high, low = _pair_extremes(part, before_join - start)
        _accumulate(high, low, steps, _CHUNK, 1 / bin_width, largest, total, counts)
    windows = counts.sum(axis=1)
    return SpanRanges(
        span_s=span_s,
        window_s=as_floats(steps * step_s),
        largest=np.where(windows > 0, largest, np.nan),
        mean=total / np.where(windows > 0, windows, np.nan),
        counts=counts,
    )


def fluctuation_index(ranges: SpanRanges) -> Floats:
    """The index in each of `DOMAINS`: 100 times the sum of the mean ranges of its spans.

    NaN for a domain with no resolved span, or with a span in which no window was judged.
    """
    index = np.full(len(DOMAINS), np.nan)
    for position, count in enumerate(DOMAINS.values()):
        repeats = (ranges.span_s[:, None] == spans_s()[:count]).sum(axis=1)
        if repeats.any():
            index[position] = 100 * np.repeat(ranges.mean, repeats).sum()
    return index


def _pair_extremes(values: Floats, broken: Ints) -> tuple[Floats, Floats]:
    """The max and min of each pair of neighbours, with gaps and `broken` pairs marked."""
    high = np.maximum(values[:-1], values[1:])
    low = np.minimum(values[:-1], values[1:])
    unjudged = ~(np.isfinite(high) & np.isfinite(low))
    unjudged[broken[(broken >= 0) & (broken < len(high))]] = True
    high[unjudged] = _GAP
    low[unjudged] = 0
    return high, low


@kernel
def _accumulate(
    high: Floats,
    low: Floats,
    steps: Ints,
    starts: int,
    bins_per_unit: float,
    largest: Floats,
    total: Floats,
    counts: Ints,
) -> None:
    """Add the first `starts` windows of each length in `steps` to the three running results."""
    width = 1
    for span in range(len(steps)):
        while width < steps[span]:
            # The two halves must share a sample, or a join between them would go unseen.
            shift = min(width, steps[span] - width)
            if shift >= len(high):
                return
            high, low = _widen(high, low, shift)
            width += shift
        top, added = _tally(high[:starts], low[:starts], bins_per_unit, counts[span])
        largest[span] = max(largest[span], top)
        total[span] += added


@kernel
def _widen(high: Floats, low: Floats, shift: int) -> tuple[Floats, Floats]:
    """Lengthen every window by `shift` steps, in place."""
    later_high, later_low = high[shift:], low[shift:]
    size = len(later_high)
    for t in range(size):
        high[t] = max(high[t], later_high[t])
    for t in range(size):
        low[t] = min(low[t], later_low[t])
    return high[:size], low[:size]


@kernel
def _tally(high: Floats, low: Floats, bins_per_unit: float, counts: Ints) -> tuple[float, float]:
    """Count the judged windows into bins, and return their largest range and their sum."""
    last_bin = len(counts) - 1.0
    largest = total = 0.0
    # Neighbours mostly share a bin, so counting runs spares a store per window.
    current = run = 0
    for t in range(len(high)):
        if high[t] < _GAP:
            spread = high[t] - low[t]
            largest = max(largest, spread)
            total += spread
            found = int(min(spread * bins_per_unit, last_bin))
            if found != current:
                counts[current] += run
                current, run = found, 0
            run += 1
    counts[current] += run
    return largest, total
