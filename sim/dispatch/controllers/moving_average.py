"""Deliver the plant's moving average, and steer the state of charge back to the middle.

This is the controller of the patent JP 2009-65787 A, paragraphs 15 to 20.
"""

from dataclasses import dataclass

import numpy as np

from sim.arrays import Floats
from sim.dispatch.battery import Batch, Battery, deliver, exchange
from sim.dispatch.controllers.base import Controller
from sim.dispatch.lanes import clip, load, store, where_above
from sim.dispatch.lookahead import Lookahead
from sim.dispatch.rules import Corridors
from sim.jit import inlined, lean_kernel

_STORED, _GAIN, _ROWS = range(3)
_DEVIATIONS = 1


@dataclass(frozen=True)
class MovingAverage(Controller):
    n: int
    """Samples in the average, the current one included."""
    alpha: float
    """Share of the inverter's rating asked for per percent of charge outside 45 to 55 %."""
    dead_zone_kw: float = 0.0

    def state_rows(self, lookahead: Lookahead) -> int:
        return _ROWS

    def shared_parameters(self, power_kw: Floats) -> Floats:
        """`alpha`, then each step's deviation from the average."""
        parameters = np.empty(_DEVIATIONS + len(power_kw))
        parameters[0] = self.alpha
        _deviations(power_kw, int(self.n), float(self.dead_zone_kw), parameters[_DEVIATIONS:])
        return parameters


@lean_kernel
def _deviations(power_kw: Floats, n: int, dead_zone_kw: float, deviations_kw: Floats) -> None:
    total_kw = n * power_kw[0]
    for t in range(len(power_kw)):
        total_kw += power_kw[t] - power_kw[t - n if t > n else 0]
        deviation_kw = total_kw / n - power_kw[t]
        deviations_kw[t] = 0.0 if abs(deviation_kw) < dead_zone_kw else deviation_kw


@inlined
def control(
    parameters: Floats,
    battery: Battery,
    batch: Batch,
    _: Corridors,
    lookahead: Lookahead,
    state: Floats,
) -> None:
    if batch.start == 0:
        store(state, _STORED, batch.capacity * 0.5)
        gain = batch.inverter_kw * (100 * parameters[0]) / batch.capacity
        store(state, _GAIN, where_above(batch.capacity, 0.0, gain, 0.0))
    stored, gain = load(state, _STORED), load(state, _GAIN)
    low, high = batch.capacity * 0.45, batch.capacity * 0.55
    deviations_kw = parameters[_DEVIATIONS + batch.start :]
    for offset in range(len(batch.plant_kw)):
        plant_kw = batch.plant_kw[offset]
        request_kw = (deviations_kw[offset] + gain * stored) - gain * clip(stored, low, high)
        flow_kw, stored = exchange(battery, batch, request_kw, plant_kw, stored)
        # Only a charge that the battery refused leaves the grid above this.
        deliver(battery, batch, offset, flow_kw, stored, plant_kw + request_kw)
    store(state, _STORED, stored)
