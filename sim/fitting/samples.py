"""Paired wind and power, and which of it a fit may use."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from sim.arrays import Flags, Floats
from sim.years import DAY_S

SMOOTHING_S = 600.0
"""The paper's moving average. It is also the time allowed for a lag to forget its start."""

_BLOCKS_S = (7 * DAY_S, DAY_S, 2 * 3600)
_FEWEST_BLOCKS = 4
_HARMLESS_GAP_S = 30.0
_STRETCH_S = 2 * 3600.0


@dataclass(frozen=True, eq=False)
class Samples:
    """One turbine's record. All of the wind drives the lag; only `use` is compared."""

    wind_ms: Floats
    power_kw: Floats
    step_s: float
    use: Flags

    def only(self, keep: Flags) -> "Samples":
        return replace(self, use=self.use & keep)

    def steps(self, span_s: float) -> int:
        return max(round(span_s / self.step_s), 1)

    def smoothed(self, values: Floats) -> Floats:
        """The centred 10-min mean of the samples in use, and NaN at the others."""
        size = self.steps(SMOOTHING_S) // 2 * 2 + 1
        total = uniform_filter1d(np.where(self.use, values, 0.0), size, mode="constant")
        share = uniform_filter1d(self.use.astype(float), size, mode="constant")
        return np.asarray(total / np.where(self.use, share, np.nan))

    def settled(self) -> "Samples":
        """Without the minutes after the start and after a gap, when the lag's state is a guess."""
        rows = np.flatnonzero(~np.isnan(self.wind_ms))
        starts = rows[np.diff(rows, prepend=-np.inf) - 1 > self.steps(_HARMLESS_GAP_S)]
        latest = np.zeros(len(self.use), np.int64)
        latest[starts] = starts
        age = np.arange(len(latest)) - np.maximum.accumulate(latest)
        return self.only(age >= self.steps(SMOOTHING_S))

    def thinned(self, most: int) -> "Samples":
        """About `most` samples of a longer record, in stretches spread evenly over it."""
        if len(self.use) <= most:
            return self
        length = self.steps(_STRETCH_S)
        starts = np.arange(0, len(self.use), length)
        starts = starts[np.logical_or.reduceat(self.use, starts)]
        chosen = np.linspace(0, len(starts) - 1, max(most // length, 1)).round().astype(int)
        rows = (starts[np.unique(chosen), None] + np.arange(length)).ravel()
        rows = rows[rows < len(self.use)]
        use = self.use[rows] & (rows % length >= self.steps(SMOOTHING_S))
        return Samples(self.wind_ms[rows], self.power_kw[rows], self.step_s, use)


def block_length_s(record_s: float) -> float:
    """A week, a day or two hours: the longest of which the record holds four. Else a quarter."""
    quarter_s = record_s / _FEWEST_BLOCKS
    return next((float(block_s) for block_s in _BLOCKS_S if block_s <= quarter_s), quarter_s)


def held_out(samples: int, step_s: float, block_s: float) -> Flags:
    """Every second block, counted from the first sample."""
    return np.asarray(np.arange(samples) * step_s // block_s % 2 == 1)
