"""Tell normal running from stops, curtailment and a failed anemometer."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from scipy.ndimage import binary_opening, maximum_filter1d

from sim.arrays import Floats, Ints

_BIN_MS = 0.5
_FEWEST_IN_BIN = 10
_SPREADS = 4.0
_IDLE = 0.01  # of the peak, as is the margin
_MARGIN = 0.05
_CALM_MS = 1.0
_SHORTEST_RUN = 3


class State(IntEnum):
    NORMAL = 0
    CURTAILED = 1
    STOPPED = 2
    WIND_FAULT = 3
    MISSING = 4


@dataclass(frozen=True, eq=False)
class Band:
    """The power that is normal at each wind speed."""

    speed_ms: Floats
    median_kw: Floats
    spread_kw: Floats
    peak_kw: float

    def floor_kw(self, speed_ms: Floats) -> Floats:
        # Below the curve's knee the scatter is lopsided, so the speed gets some leeway too.
        by_spread = self._median(speed_ms) - _SPREADS * self._spread(speed_ms)
        return np.minimum(by_spread, self._median(speed_ms - 1)) - _MARGIN * self.peak_kw

    def ceiling_kw(self, speed_ms: Floats) -> Floats:
        by_spread = self._median(speed_ms) + _SPREADS * self._spread(speed_ms)
        ceiling_kw = np.maximum(by_spread, self._median(speed_ms + 2)) + _MARGIN * self.peak_kw
        return np.where(speed_ms > self.speed_ms[-1], np.inf, ceiling_kw)

    def states(self, speed_ms: Floats, power_kw: Floats) -> Ints:
        """Each sample's `State`."""
        idle_kw = _IDLE * self.peak_kw
        should_run = self._median(speed_ms) - 3 * self._spread(speed_ms) > idle_kw
        found = {
            State.MISSING: np.isnan(speed_ms) | np.isnan(power_kw),
            State.WIND_FAULT: (power_kw > self.ceiling_kw(speed_ms))
            | ((speed_ms < _CALM_MS) & (power_kw > 2 * _MARGIN * self.peak_kw)),
            State.STOPPED: should_run & (power_kw <= idle_kw),
            State.CURTAILED: power_kw < self.floor_kw(speed_ms),
        }
        return np.select(list(found.values()), list(found), State.NORMAL)

    def _median(self, speed_ms: Floats) -> Floats:
        # Below the lightest wind that was seen, nothing can be expected of the turbine.
        speeds_ms = np.append(self.speed_ms[0] - 1, self.speed_ms)
        medians_kw = np.append(min(self.median_kw[0], 0), self.median_kw)
        return np.asarray(np.interp(speed_ms, speeds_ms, medians_kw))

    def _spread(self, speed_ms: Floats) -> Floats:
        return np.interp(speed_ms, self.speed_ms, self.spread_kw)


def peak_kw(power_kw: Floats) -> float:
    """The highest power, lone spikes apart."""
    return float(np.quantile(power_kw, 0.999))


def learn_band(speed_ms: Floats, power_kw: Floats) -> Band:
    """The band of samples with no gaps. Outages only lower power, so it is found from above."""
    peak = peak_kw(power_kw)
    keep = (speed_ms >= _CALM_MS) | (power_kw <= 2 * _MARGIN * peak)
    if keep.any():
        speed_ms, power_kw = speed_ms[keep], power_kw[keep]
    centres_ms, (high_kw,) = _binned(speed_ms, power_kw, [0.9])
    within_reach_kw = np.interp(speed_ms - 1.5, centres_ms, np.maximum.accumulate(high_kw), left=0)
    keep = power_kw >= 0.9 * within_reach_kw - _MARGIN * peak
    centres_ms, (median_kw, upper_kw) = _binned(speed_ms[keep], power_kw[keep], [0.5, 0.84])
    return Band(centres_ms, np.maximum.accumulate(median_kw), upper_kw - median_kw, peak)


def widened(states: Ints, steps: int) -> Ints:
    """Outages of several samples, lengthened at both ends to take in their run-down and run-up."""
    outage = (states == State.CURTAILED) | (states == State.STOPPED)
    lasting = np.where(binary_opening(outage, np.ones(_SHORTEST_RUN)), states, State.NORMAL)
    return np.where(states == State.NORMAL, maximum_filter1d(lasting, 2 * steps + 1), states)


def bin_starts(sorted_ms: Floats, width_ms: float, fewest: int) -> list[int]:
    """The first row of each bin, where a bin is at least this wide and this full."""
    starts = [0]
    while True:
        wide = int(np.searchsorted(sorted_ms, sorted_ms[starts[-1]] + width_ms))
        following = max(wide, starts[-1] + fewest)
        if following > len(sorted_ms) - fewest:
            return starts
        starts.append(following)


def _binned(speed_ms: Floats, power_kw: Floats, quantiles: list[float]) -> tuple[Floats, Floats]:
    order = np.argsort(speed_ms, kind="stable")
    bins = np.split(order, bin_starts(speed_ms[order], _BIN_MS, _FEWEST_IN_BIN)[1:])
    centres_ms = np.array([np.median(speed_ms[rows]) for rows in bins])
    return centres_ms, np.array([np.quantile(power_kw[rows], quantiles) for rows in bins]).T
