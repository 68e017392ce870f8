"""The reserve controller: keep the charge to ramp down from here, and the room to ramp up.

`docs/guarantee.md` has the method and the proof. Power is measured up from the bottom of the
plant's span. The way up is the way down seen from the top of the span, so one function serves both.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sim.arrays import Floats
from sim.dispatch.battery import Batch, Battery, deliver, exchange
from sim.dispatch.controllers.base import Controller
from sim.dispatch.lanes import (
    Lanes,
    clip,
    floor,
    load,
    maximum,
    minimum,
    splat,
    sqrt,
    store,
    where_above,
)
from sim.dispatch.outlook import Outlook
from sim.dispatch.rules import Corridors
from sim.dispatch.staircase import Staircase
from sim.jit import inlined

_STORED, _OUTPUT, _PEAKS = range(3)
_FEW_STAIRS = 14  # up to here, trying each stair is quicker than a square root
_PIECES = np.array([(1 / (count + 1), count / 2) for count in range(_FEW_STAIRS + 1)])


@dataclass(frozen=True)
class Reserve(Controller):
    smoothing: float
    """Share of the way to the plant's power that the output moves in a step."""
    feedback: float
    """Share of the charge's distance from its target that is asked for in a step."""
    staircase: Staircase

    def state_rows(self, outlook: Outlook) -> int:
        return _PEAKS + 2 * (self.staircase.slots + 1)

    def shared(self, power_kw: Floats) -> Floats:
        way = self.staircase
        shape = (way.low_kw, way.span_kw, way.rise_kw, way.fall_kw, way.slots, way.slot_steps)
        return np.array((self.smoothing, self.feedback, *shape), dtype=np.float64)


class _Side(NamedTuple):
    """The way down, or its mirror image."""

    first_row: int
    """Its ring of peaks: for each slot of the window, the highest output since that slot began."""
    stair_kw: float
    stairs: int
    """How many of them lie inside the span."""
    refund: float
    """Reserve gained per kW that the output stays under the plant's power."""


class _Clock(NamedTuple):
    slots: int
    slot_steps: int
    slot: int
    """The current slot's place in the ring."""
    elapsed: int
    """Steps of it already done."""


@inlined
def control(
    shared: Floats,
    battery: Battery,
    batch: Batch,
    _: Corridors,
    outlook: Outlook,
    state: Floats,
) -> None:
    smoothing, feedback = shared[0], shared[1]
    low_kw, span_kw = shared[2], shared[3]
    slots, slot_steps = int(shared[6]), int(shared[7])
    into, out = battery.charge_efficiency, battery.discharge_efficiency
    down = _Side(_PEAKS, shared[5], math.ceil(span_kw / shared[5]) - 1, into * out)
    up = _Side(
        _PEAKS + slots + 1, shared[4], math.ceil(span_kw / shared[4]) - 1, 1.0 / (into * out)
    )
    target_per_kw = batch.capacity * (1.0 / span_kw)
    if batch.start == 0:
        store(state, _OUTPUT, splat(batch.plant_kw[0] - low_kw))
        store(state, _STORED, target_per_kw * (batch.plant_kw[0] - low_kw))
    stored, output = load(state, _STORED), load(state, _OUTPUT)
    slot, elapsed = batch.start // slot_steps % (slots + 1), batch.start % slot_steps
    for offset in range(len(batch.plant_kw)):
        plant_kw = batch.plant_kw[offset]
        plant = plant_kw - low_kw
        clock = _Clock(slots, slot_steps, slot, elapsed)
        room = (batch.capacity - stored) * (1.0 / into)
        highest, peak = _ceiling(down, clock, state, output, plant, stored * out)
        deepest, trough = _ceiling(up, clock, state, span_kw - output, span_kw - plant, room)

        wish = output + smoothing * (plant + feedback * (stored - target_per_kw * output) - output)
        if not battery.curtailment:
            wish = maximum(wish, span_kw - deepest)
        top = span_kw - maximum(trough - up.stair_kw, 0.0)
        target = clip(minimum(wish, highest), maximum(peak - down.stair_kw, 0.0), top)

        flow_kw, stored = exchange(battery, batch, target - plant, plant_kw, stored)
        output = deliver(battery, batch, offset, flow_kw, stored, top + low_kw) - low_kw
        elapsed += 1
        if elapsed == slot_steps:
            slot, elapsed = (slot + 1 if slot < slots else 0), 0
    store(state, _STORED, stored)
    store(state, _OUTPUT, output)


@inlined
def _ceiling(
    side: _Side, clock: _Clock, state: Floats, previous: Lanes, plant: float, reserve: Lanes
) -> tuple[Lanes, Lanes]:
    """The highest output whose way down `reserve` can pay for, and the window's peak.

    Peaks fall from the oldest slot to the newest. Those above the answer cost a fixed amount, and
    the others are raised to it, so one pass finds which are which and a formula does the rest.
    """
    if clock.slots == 1:
        if side.stairs <= _FEW_STAIRS and side.refund == 1.0:
            return _affordable_by_trial(side, reserve + plant), previous
        return _affordable(side, plant, reserve, 1.0, 0.0), previous
    if clock.elapsed == 0:
        store(state, side.first_row + clock.slot, splat(0.0))
    place = clock.slot + 1 if clock.slot < clock.slots else 0
    peak = _raised(state, side.first_row + place, previous)
    # The oldest slot binds only for the rest of the current one.
    rest = float(clock.slot_steps - 1 - clock.elapsed)
    weight = float(clock.slots * clock.slot_steps)
    spent = rest * maximum(peak - side.stair_kw, 0.0)
    need = _drain(side, peak - plant) + spent + weight * _descent(peak, side.stair_kw)
    fixed, first_stair = (
        where_above(need, reserve, spent, 0.0),
        where_above(need, reserve, 0.0, rest),
    )
    stairs = splat(weight)
    for _ in range(clock.slots - (clock.elapsed == 0)):
        place = place + 1 if place < clock.slots else 0
        level = _raised(state, side.first_row + place, previous)
        descent = _descent(level, side.stair_kw)
        need = _drain(side, level - plant) + spent + weight * descent
        spent += clock.slot_steps * descent
        weight -= clock.slot_steps
        fixed = where_above(need, reserve, spent, fixed)
        stairs = where_above(need, reserve, weight, stairs)
    return _affordable(side, plant, reserve - fixed, stairs, first_stair), peak


@inlined
def _raised(state: Floats, row: int, output: Lanes) -> Lanes:
    level = maximum(load(state, row), output)
    store(state, row, level)
    return level


@inlined
def _drain(side: _Side, excess: Lanes) -> Lanes:
    """The reserve used by one step with the output this far above the plant's power."""
    return excess if side.refund == 1.0 else where_above(excess, 0.0, excess, excess * side.refund)


@inlined
def _descent(level: Lanes, stair: float) -> Lanes:
    """(level - stair) + (level - 2 stair) + ..., positive terms only."""
    count = floor(level * (1.0 / stair))
    return count * (level - (count + 1.0) * (0.5 * stair))


@inlined
def _affordable_by_trial(side: _Side, total: Lanes) -> Lanes:
    """Solve y + descent(y) = total. The inverse is concave: the lowest of its straight pieces."""
    level = total
    for count in range(1, side.stairs + 1):
        level = minimum(level, total * _PIECES[count, 0] + side.stair_kw * _PIECES[count, 1])
    return level


@inlined
def _affordable(
    side: _Side, plant: float, reserve: Lanes, stairs: Lanes, first_stair: Lanes
) -> Lanes:
    """Solve drain(y - plant) + stairs descent(y) + first_stair max(y - stair, 0) = reserve."""
    stair = side.stair_kw
    at_plant = stairs * _descent(plant, stair) + first_stair * maximum(plant - stair, 0.0)
    slope = where_above(at_plant, reserve, side.refund, 1.0)
    total = reserve + slope * plant
    below_one_stair = total * where_above(at_plant, reserve, 1.0 / side.refund, 1.0)
    # Beyond one stair, the cost at each whole stair is a quadratic in their count.
    beyond = maximum(total - slope * stair, 0.0)
    steepness = slope + stairs + first_stair
    half = steepness - 0.5 * stairs
    root = sqrt(half * half + beyond * (stairs * (2.0 / stair)))
    count = floor((root - half) / maximum(stairs, 1.0))
    whole = stairs * count
    part = (beyond + whole * (count + 1.0) * (0.5 * stair)) / (steepness + whole)
    return minimum(below_one_stair, stair + part)
