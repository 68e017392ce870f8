"""The stepped ramp rule that the reserve controller keeps, and the sizes at which it cannot fail.

`docs/guarantee.md` proves these sizes.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sim.arrays import Flags, Floats
from sim.dispatch.battery import Battery
from sim.dispatch.judges.base import Limit

# A longer window is remembered in slots of several steps, which bounds the work per step.
MOST_SLOTS = 20
# Weighs energy against power when choosing between rules. Prices must not change the dispatch.
_KWH_PER_KW = 2.0


@dataclass(frozen=True)
class Staircase:
    """Within any `steps` steps, the output rises at most `rise_kw` and falls at most `fall_kw`."""

    low_kw: float
    span_kw: float
    """Plant power lies from `low_kw` to `low_kw + span_kw`."""
    rise_kw: float
    fall_kw: float
    steps: int = 1

    @property
    def slot_steps(self) -> int:
        """The steps in a slot: a part of the window of which only the extremes are kept."""
        return math.ceil(self.steps / MOST_SLOTS)

    @property
    def slots(self) -> int:
        return math.ceil(self.steps / self.slot_steps)

    def guaranteed_size(self, battery: Battery, step_h: float) -> tuple[float, float] | None:
        """The kWh and kW from which no input in the span breaks the rule; None if not proven."""
        span_kw, fall_kw = self.span_kw, self.fall_kw
        held_at_zero = battery.curtailment or not battery.grid_charging
        if held_at_zero and -self.low_kw > min(self.rise_kw, fall_kw):
            return None
        rise_kw = span_kw if battery.curtailment else self.rise_kw
        # The need is convex in the window's highest and lowest output, so it peaks at a corner.
        spread_kw = max(rise_kw, fall_kw) if self.steps > 1 else 0.0
        corners = [(0.0, 0.0), (spread_kw, 0.0), (span_kw, span_kw - spread_kw), (span_kw, span_kw)]

        def need(stairs: float) -> float:
            return max(
                _descent(high, fall_kw, stairs) / battery.discharge_efficiency
                + _descent(span_kw - low, rise_kw, stairs) * battery.charge_efficiency
                for high, low in corners
            )

        energy = self.slots * self.slot_steps * need(math.inf) + (self.slot_steps - 1) * need(1)
        usable = battery.soc_max - battery.soc_min
        return energy * step_h / usable, span_kw - min(rise_kw, fall_kw)


def staircase_for(
    limits: Sequence[Limit], low_kw: float, high_kw: float, step_h: float
) -> Staircase:
    """The one rule that implies every limit that can be guaranteed, at the least size."""
    span_kw = high_kw - low_kw
    binding = [
        limit for limit in limits if limit.can_be_guaranteed and 0 < limit.limit_kw < span_kw
    ]

    def over(steps: int) -> Staircase:
        def stair_kw(free: str) -> float:
            stairs_kw = (
                limit.limit_kw / math.ceil(limit.steps / steps)
                for limit in binding
                if limit.direction != free
            )
            return min(stairs_kw, default=span_kw)

        return Staircase(low_kw, span_kw, stair_kw(free="down"), stair_kw(free="up"), steps)

    def weighted_size(staircase: Staircase) -> float:
        energy_kwh, power_kw = staircase.guaranteed_size(Battery(), step_h) or (0.0, 0.0)
        return energy_kwh / _KWH_PER_KW + power_kw

    return min(map(over, sorted({1, *(limit.steps for limit in binding)})), key=weighted_size)


def at_least(sizes: Floats, least: tuple[float, float]) -> Flags:
    """Which columns of kWh and kW reach a guaranteed size, but for rounding."""
    return np.asarray((sizes >= np.array(least)[:, None] * (1 - 1e-12)).all(axis=0))


def _descent(level_kw: float, stair_kw: float, most_stairs: float) -> float:
    """(level - stair) + (level - 2 stair) + ..., over at most `most_stairs` positive terms."""
    count = min(math.floor(level_kw / stair_kw), most_stairs)
    return count * (level_kw - stair_kw * (count + 1) / 2)
