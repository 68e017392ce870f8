"""One design at a time: the loops that the kernels are measured against.

They do the kernels' arithmetic under the same compile flags, with a one-step range limit and a
one-step sigma limit, and allocate nothing. One call on a 10-minute year is the benchmarks' unit.
"""

import math

from numba import njit

from sim.arrays import Floats
from sim.dispatch.signal import Counts
from sim.jit import OPTIONS

Design = tuple[float, float, float]
"""Capacity in kW x steps, inverter in kW, and the efficiency each way."""
Tally = tuple[float, float, float, int]


@njit(inline="always", **OPTIONS)
def _exchange(request: float, stored: float, design: Design) -> tuple[float, float]:
    capacity, inverter, efficiency = design
    flow = min(max(request, -inverter), inverter)
    if efficiency == 1.0:
        flow = min(max(flow, stored - capacity), stored)
        return flow, stored - flow
    flow = min(max(flow, (stored - capacity) * (1 / efficiency)), stored * efficiency)
    return flow, min(stored - flow * (1 / efficiency), stored - flow * efficiency)


@njit(inline="always", **OPTIONS)
def _count(tally: Tally, change: float) -> Tally:
    worst, total, squares, count = tally
    return max(worst, abs(change)), total + change, squares + change * change, count + 1


@njit(inline="always", **OPTIONS)
def _values(tally: Tally) -> tuple[float, float]:
    worst, total, squares, count = tally
    return worst, math.sqrt((squares - total * total / count) / (count - 1))


@njit(**OPTIONS)
def moving_average(
    power: Floats, clean: Counts, design: Design, n: int, alpha: float, dead_zone: float
) -> tuple[float, float]:
    capacity, inverter, _ = design
    stored, total, previous, tally = capacity / 2, n * power[0], power[0], (0.0, 0.0, 0.0, 0)
    low, high, gain = capacity * 0.45, capacity * 0.55, inverter * 100 * alpha / capacity
    for t in range(len(power)):
        plant = power[t]
        total += plant - power[max(t - n, 0)]
        deviation = total / n - plant
        if abs(deviation) < dead_zone:
            deviation = 0.0
        request = deviation + gain * (stored - min(max(stored, low), high))
        flow, stored = _exchange(request, stored, design)
        if clean[t] >= 1:
            tally = _count(tally, plant + flow - previous)
        previous = plant + flow
    return _values(tally)


@njit(inline="always", **OPTIONS)
def _highest(energy: float, stair: float) -> float:
    count = float(math.floor((math.sqrt(1 + energy * (8 / stair)) - 1) / 2)) + 1
    return energy / count + stair * (count - 1) / 2


@njit(**OPTIONS)
def reserve(
    power: Floats, clean: Counts, design: Design, settings: tuple[float, float, float, float]
) -> tuple[float, float]:
    """Lossless only."""
    smoothing, feedback, rating, stair = settings
    capacity = design[0]
    per_kw = capacity / rating
    output, stored, tally = power[0], per_kw * power[0], (0.0, 0.0, 0.0, 0)
    for t in range(len(power)):
        plant = power[t]
        wish = output + smoothing * (plant + feedback * (stored - per_kw * output) - output)
        wish = max(wish, rating - _highest(capacity - stored + rating - plant, stair))
        wish = min(wish, _highest(stored + plant, stair))
        target = min(max(wish, max(output - stair, 0.0)), min(output + stair, rating))
        flow, stored = _exchange(target - plant, stored, design)
        if clean[t] >= 1:
            tally = _count(tally, plant + flow - output)
        output = plant + flow
    return _values(tally)
