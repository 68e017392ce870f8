"""A record, a kind of battery and the limits, with what follows from them alone."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sim.arrays import Flags, Floats, Ints
from sim.dispatch.battery import Battery
from sim.dispatch.judges.base import TOLERANCE, Limit
from sim.dispatch.judges.schedule import Schedule
from sim.dispatch.lookahead import Lookahead, lookahead_for, planned_kw
from sim.dispatch.rules import CorridorLimits, corridor_limits_for
from sim.dispatch.signal import Signal
from sim.dispatch.trace import Trace
from sim.waiting import Cores


@dataclass(frozen=True)
class System:
    """Everything that a simulation needs but the controller and the battery's size."""

    signal: Signal
    battery: Battery
    limits: Sequence[Limit]
    cores: Cores = field(default_factory=Cores, compare=False)
    delay_steps: float = 0.0
    """How old the plant's power is when the battery acts on it."""

    @cached_property
    def seen(self) -> Signal:
        """The plant as a controller sees it."""
        return self.signal.delayed(self.delay_steps) if self.delay_steps else self.signal

    @cached_property
    def seen_kw(self) -> Floats:
        """That power, less what the connection cannot take."""
        power_kw, limit_kw = self.seen.power_kw, self.battery.export_limit_kw
        return np.minimum(power_kw, limit_kw) if power_kw.max() > limit_kw else power_kw

    @cached_property
    def unseen_kw(self) -> Floats:
        """How far the plant has moved since, which reaches the grid whole. Empty with no delay."""
        return self.signal.power_kw - self.seen.power_kw if self.delay_steps else np.empty(0)

    @cached_property
    def available_kw(self) -> Floats:
        """Plant power, less what is curtailed for the export limit."""
        if not self.delay_steps:
            return self.seen_kw
        return self.signal.power_kw - (self.seen.power_kw - self.seen_kw)

    @cached_property
    def schedule(self) -> Schedule | None:
        """Any limit of kind `schedule`. A plant has one schedule, so they all share its timing."""
        return next((limit for limit in self.limits if isinstance(limit, Schedule)), None)

    @cached_property
    def lookahead(self) -> Lookahead:
        return lookahead_for(self.seen, self.schedule, self.battery.export_limit_kw)

    @cached_property
    def baseline(self) -> Trace:
        """What the grid gets with no battery."""
        return Trace.idle(self.available_kw, planned_kw(self.lookahead) if self.schedule else None)

    @cached_property
    def judged(self) -> Flags:
        """By limit and step: whether a window that counts ends there."""
        masks = [limit.judged(self.signal) for limit in self.limits]
        return np.array(masks, dtype=bool).reshape(len(masks), len(self.signal.power_kw))

    @cached_property
    def applying(self) -> Flags:
        """By limit and step: whether it binds the output. A last row marks a schedule's blocks.

        Empty if there is no schedule, and no limit has hours.
        """
        samples = len(self.available_kw)
        masks = [limit.corridor_mask(samples) for limit in self.limits]
        if all(mask is None for mask in masks):
            return np.empty((0, 0), dtype=bool)
        masks.append(self.schedule.scheduled(samples) if self.schedule else None)
        return np.array([np.ones(samples, dtype=bool) if own is None else own for own in masks])

    @cached_property
    def windows(self) -> list[int]:
        """How many windows each limit judges."""
        return [int(np.count_nonzero(mask)) for mask in self.judged]

    @cached_property
    def allowed_in_periods(self) -> dict[int, Ints]:
        """The breaches allowed in each period, by the index of each limit that has periods."""
        pairs = enumerate(zip(self.limits, self.judged, strict=True))
        return {j: limit.allowed_in_periods(mask) for j, (limit, mask) in pairs if limit.by_period}

    @property
    def has_maximum(self) -> bool:
        """Whether a design can fail at all, and not just pay charges."""
        return any(limit.has_maximum for limit in self.limits)

    @property
    def has_cumulative_limit(self) -> bool:
        """Whether any limit is judged by a sum over the record, and not by its worst window."""
        return any(limit.is_cumulative for limit in self.limits)

    @cached_property
    def passes_without_battery(self) -> bool:
        return all(limit.judge(self.baseline, self.signal).passed for limit in self.limits)

    @property
    def least_prices(self) -> list[float]:
        """The values of `Tracking.least_price` worth trying: each gives other corridors."""
        prices = sorted({price for limit in self.limits for _, price in limit.charges if price})
        above_all = [2 * price for price in prices[-1:] if self.has_maximum]
        return [0.0, *prices[1:], *above_all]

    def corridor_limits(self, least_price: float) -> CorridorLimits:
        """`corridor_limits_for` these limits, cached by price."""
        if least_price not in self._corridor_limits:
            self._corridor_limits[least_price] = corridor_limits_for(
                self.limits, len(self.available_kw), least_price
            )
        return self._corridor_limits[least_price]

    @cached_property
    def _corridor_limits(self) -> dict[float, CorridorLimits]:
        return {}

    @cached_property
    def min_feasible_inverter_kw(self) -> float:
        """No smaller inverter can pass, whatever the battery and the controller."""
        shortfall_kw = 0.0
        for limit in () if self.battery.curtailment else self.limits:
            if limit.bounds_inverter and limit.has_maximum:
                met = limit.just_met_by(limit.judged_kw(self.baseline, self.signal))
                shortfall_kw = max(shortfall_kw, met.limit_kw - limit.bound_kw)
        return shortfall_kw / 2 * (1 - TOLERANCE)
