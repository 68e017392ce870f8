"""A record, a kind of battery and the limits, with what follows from them alone."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from threading import Event

import numpy as np

from sim.arrays import Flags, Floats
from sim.dispatch.battery import Battery
from sim.dispatch.judges.base import TOLERANCE, Limit
from sim.dispatch.signal import Signal
from sim.dispatch.trace import Trace


@dataclass(frozen=True)
class System:
    """All but the controller and the size."""

    signal: Signal
    battery: Battery
    limits: Sequence[Limit]
    cancel: Event = field(default_factory=Event, compare=False)
    """Set it to stop the runs in other threads."""

    @cached_property
    def available_kw(self) -> Floats:
        """Plant power, less what the connection cannot take."""
        power_kw, limit_kw = self.signal.power_kw, self.battery.export_limit_kw
        return np.minimum(power_kw, limit_kw) if power_kw.max() > limit_kw else power_kw

    @property
    def baseline(self) -> Trace:
        """What the grid gets with no battery."""
        return Trace.idle(self.available_kw)

    @cached_property
    def judged(self) -> Flags:
        """By limit, where its windows end."""
        masks = [limit.judged(self.signal) for limit in self.limits]
        return np.array(masks, dtype=bool).reshape(len(masks), len(self.signal.power_kw))

    @cached_property
    def windows(self) -> list[int]:
        """How many windows each limit judges."""
        return [int(np.count_nonzero(mask)) for mask in self.judged]

    @cached_property
    def hopeless_below_kw(self) -> float:
        """No smaller inverter can pass, whatever the battery and the controller."""
        shortfall_kw = 0.0
        for limit in () if self.battery.curtailment else self.limits:
            if limit.bounds_inverter:
                met = limit.just_met_by(limit.judged_kw(self.baseline, self.signal))
                shortfall_kw = max(shortfall_kw, met.limit_kw - limit.bound_kw)
        return shortfall_kw / 2 * (1 - TOLERANCE)
