"""The reserve controller: keep the charge to ramp down from here, and the room to ramp up.

`docs/guarantee.md` has the method and the proof. Power is measured up from the bottom of the
plant's span. The way up is the way down seen from the top of the span, so one function serves both.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sim.arrays import Floats
from sim.dispatch.battery import UNLIMITED, Batch, Battery, deliver, exchange
from sim.dispatch.controllers.base import Controller
from sim.dispatch.lanes import (
    Lanes,
    any_above,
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
from sim.dispatch.lookahead import Lookahead
from sim.dispatch.rules import Corridors
from sim.dispatch.staircase import Staircase
from sim.jit import inlined

_STORED, _OUTPUT, _SIDES = range(3)
# A `_Side` keeps the window's slots in a ring. _LATEST is the highest output in the current slot,
# and _HEAD in the current lap of the ring. From _RUNS on come three runs with a row per slot: its
# highest output, the highest from it to the previous lap's end, and working room for `_split`.
_LATEST, _HEAD, _RUNS = range(3)
_HIGHS, _TAILS, _LEVELS = range(3)
_SMOOTHING, _FEEDBACK = range(2)
_LOW, _SPAN, _RISE, _FALL, _SLOTS, _SLOT_STEPS = range(6)
_FEW_STAIRS = 14  # up to here, trying each stair is quicker than a square root
_PIECES = np.array([(1 / (count + 1), count / 2) for count in range(_FEW_STAIRS + 1)])


@dataclass(frozen=True)
class Reserve(Controller):
    """Each setting is one number, or one for each design."""

    smoothing: ArrayLike
    """Share of the way to the plant's power that the output moves in a step."""
    feedback: ArrayLike
    """Share of the charge's distance from its target that is asked for in a step."""
    staircase: Staircase

    @property
    def per_design_settings(self) -> tuple[ArrayLike, ...]:
        return self.smoothing, self.feedback

    def state_rows(self, lookahead: Lookahead) -> int:
        return _SIDES + 2 * (_RUNS + (_LEVELS + 1) * self.staircase.slots)

    def shared_parameters(self, power_kw: Floats) -> Floats:
        stairs = self.staircase
        shape = (
            stairs.low_kw,
            stairs.span_kw,
            stairs.rise_kw,
            stairs.fall_kw,
            stairs.slots,
            stairs.slot_steps,
        )
        return np.array(shape, dtype=np.float64)


class _Side(NamedTuple):
    """One direction of the staircase: ramping down, or ramping up mirrored to look the same."""

    state: Floats
    stair_kw: float
    """The most that the output may move this way within a window."""
    stairs: int
    """How many stairs lie inside the plant's span."""
    refund: float
    """Reserve gained per kW that the output stays under the plant's power."""


class _Window(NamedTuple):
    """Where the sliding window stands: the last `slots` whole slots, and the current one so far."""

    slots: int
    slot_steps: int
    slot: int
    """The current slot's place in the ring, which the oldest holds until it ends."""
    elapsed: int
    """Steps of it already done."""


@inlined
def control(
    parameters: Floats,
    battery: Battery,
    batch: Batch,
    _: Corridors,
    lookahead: Lookahead,
    state: Floats,
) -> None:
    if parameters[_SLOTS] == 1:
        _follow_staircase(1, 1, parameters, battery, batch, state)
    else:
        _follow_staircase(
            max(int(parameters[_SLOTS]), 2),
            int(parameters[_SLOT_STEPS]),
            parameters,
            battery,
            batch,
            state,
        )


@inlined
def _follow_staircase(
    slots: int, slot_steps: int, parameters: Floats, battery: Battery, batch: Batch, state: Floats
) -> None:
    low_kw, span_kw, rise_kw, fall_kw = (
        parameters[_LOW],
        parameters[_SPAN],
        parameters[_RISE],
        parameters[_FALL],
    )
    into, out = battery.charge_efficiency, battery.discharge_efficiency
    mirror = state[_SIDES + _RUNS + (_LEVELS + 1) * slots :]
    down = _Side(state[_SIDES:], fall_kw, math.ceil(span_kw / fall_kw) - 1, into * out)
    up = _Side(mirror, rise_kw, math.ceil(span_kw / rise_kw) - 1, 1.0 / (into * out))
    target_per_kw = batch.capacity * (1.0 / span_kw)
    if batch.start == 0:
        store(state, _OUTPUT, splat(batch.plant_kw[0] - low_kw))
        store(state, _STORED, target_per_kw * (batch.plant_kw[0] - low_kw))
    stored, output = load(state, _STORED), load(state, _OUTPUT)
    slot, elapsed = batch.start // slot_steps % slots, batch.start % slot_steps
    for offset in range(len(batch.plant_kw)):
        plant_kw = batch.plant_kw[offset]
        plant = plant_kw - low_kw
        window = _Window(slots, slot_steps, slot, elapsed)
        peak, trough = _peak(down, window, output), _peak(up, window, span_kw - output)
        bottom, top = maximum(peak - fall_kw, 0.0), span_kw - maximum(trough - rise_kw, 0.0)

        aim = plant + load(batch.settings, _FEEDBACK) * (stored - target_per_kw * output)
        wish = clip(output + load(batch.settings, _SMOOTHING) * (aim - output), bottom, top)
        if not battery.curtailment:
            room, depth = (batch.capacity - stored) * (1.0 / into), span_kw - wish
            deepest = _ceiling(up, window, span_kw - output, trough, depth, span_kw - plant, room)
            wish = minimum(maximum(wish, span_kw - deepest), top)
        highest = _ceiling(down, window, output, peak, wish, plant, stored * out)
        target = minimum(wish, maximum(highest, bottom))

        flow_kw, stored = exchange(battery, batch, target - plant, plant_kw, stored)
        output = deliver(battery, batch, offset, flow_kw, stored, top + low_kw) - low_kw
        elapsed += 1
        if elapsed == slot_steps:
            slot, elapsed = (slot + 1 if slot + 1 < slots else 0), 0
    store(state, _STORED, stored)
    store(state, _OUTPUT, output)


@inlined
def _peak(side: _Side, window: _Window, previous: Lanes) -> Lanes:
    """Record the last output, and return the window's highest, as `judges/spread.py` does."""
    state, slots = side.state, window.slots
    if slots == 1:
        return previous
    latest, head = maximum(load(state, _LATEST), previous), maximum(load(state, _HEAD), previous)
    if window.elapsed == 0:  # that output ended a slot
        store(state, _RUNS + (window.slot or slots) - 1, latest)
        latest = splat(0.0)
        if window.slot == 0:
            head = tail = splat(0.0)
            for place in range(slots - 1, -1, -1):
                tail = maximum(tail, load(state, _RUNS + place))
                store(state, _RUNS + _TAILS * slots + place, tail)
    store(state, _LATEST, latest)
    store(state, _HEAD, head)
    return maximum(head, load(state, _RUNS + _TAILS * slots + window.slot))


@inlined
def _ceiling(
    side: _Side,
    window: _Window,
    previous: Lanes,
    peak: Lanes,
    wish: Lanes,
    plant: float,
    reserve: Lanes,
) -> Lanes:
    """The highest output from which the energy in `reserve` can cover the ramp down.

    If it covers the ramp from `wish`, any value above `wish` may be returned. Most steps are
    settled by the cost of a window that is all at its peak, which no other window exceeds.
    """
    stair = side.stair_kw
    if window.slots == 1:
        if side.stairs <= _FEW_STAIRS and side.refund == 1.0:
            return _affordable_by_trial(side, reserve + plant)
        return _affordable(side, plant, reserve, 1.0, 0.0)
    # The oldest slot binds only for the rest of the current one.
    rest = float(window.slot_steps - 1 - window.elapsed)
    weight = float(window.slots * window.slot_steps)
    level = maximum(peak, wish)
    at_most = rest * maximum(level - stair, 0.0) + weight * _descent(level, stair)
    lacking = at_most + _drain(side, wish - plant) - reserve
    if not any_above(lacking, 0.0):
        return splat(UNLIMITED)
    spent, descent = rest * maximum(peak - stair, 0.0), _descent(peak, stair)
    beyond = _drain(side, peak - plant) + spent + weight * descent - reserve
    empty = 0.0 if window.elapsed else float(window.slot_steps)  # a slot that has yet to begin
    fixed = where_above(beyond, 0.0, spent + (weight - empty) * descent, 0.0)
    stairs, first_stair = where_above(beyond, 0.0, empty, weight), where_above(beyond, 0.0, 0, rest)
    # A ceiling more than a stair under the peak is not followed, so it need not be exact.
    at_least = spent + (weight - empty) * _descent(previous, stair)
    spare = reserve - at_least - _drain(side, peak - stair - plant)
    uneven = minimum(minimum(lacking, beyond), minimum(peak - previous, spare))
    if any_above(uneven, 0.0):
        # Only where it is needed, or a lane's rounding would depend on the other lanes.
        parts = _split(side, window, plant, reserve, where_above(uneven, 0.0, spent, -UNLIMITED))
        fixed = where_above(uneven, 0.0, parts[0], fixed)
        stairs = where_above(uneven, 0.0, parts[1], stairs)
    ceiling = _affordable(side, plant, reserve - fixed, stairs, first_stair)
    return where_above(lacking, 0.0, ceiling, UNLIMITED)


@inlined
def _split(
    side: _Side, window: _Window, plant: float, reserve: Lanes, oldest: Lanes
) -> tuple[Lanes, Lanes]:
    """The energy to ramp down from the slots above the ceiling, and the steps in the other slots.

    Those others count as being at the ceiling. A slot's level is the highest output since it began,
    so levels fall from the oldest slot on.
    """
    state, slots = side.state, window.slots
    levels, place = state[_RUNS + _LEVELS * slots :], window.slot
    level = load(state, _LATEST)
    store(levels, 0, level)
    for age in range(1, slots):
        place = (place or slots) - 1
        level = maximum(level, load(state, _RUNS + place))
        store(levels, age, level)
    fixed, stairs = oldest, splat(float(slots * window.slot_steps))
    for age in range(slots - 1, -1, -1):
        level = load(levels, age)
        descent = _descent(level, side.stair_kw) * float(window.slot_steps)
        beyond = _drain(side, level - plant) + fixed + (age + 1.0) * descent - reserve
        if not any_above(beyond, 0.0):
            break
        fixed = where_above(beyond, 0.0, fixed + descent, fixed)
        stairs = where_above(beyond, 0.0, float(age * window.slot_steps), stairs)
    return fixed, stairs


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
