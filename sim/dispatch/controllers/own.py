"""A user's own controller. The kernel keeps the battery, and calls the function at each step."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from sim.arrays import Floats
from sim.dispatch.battery import UNLIMITED, Batch, Battery, deliver, exchange
from sim.dispatch.controllers.base import Controller
from sim.dispatch.judges.parts import BLOCK
from sim.dispatch.lanes import LANES, Lanes, clip, floor, load, splat, store, where_above
from sim.dispatch.lookahead import Lookahead, mean_ahead_kw
from sim.dispatch.rules import CorridorLimits, Corridors
from sim.dispatch.system import System
from sim.jit import inlined
from sim.own import now as at
from sim.own.faults import ControllerFaultError
from sim.own.function import OwnFunction
from sim.own.now import Now
from sim.own.supervisor import Supervisor

# Rows of state after those that the callers read. The schedules not yet due come last.
_CHARGE, _LANE, _NOTES, _PENDING = range(at.SHARED + 1, at.SHARED + 5)
_NEXT_BLOCK, _NEXT_WATCHED, _STOPPED = range(3)  # in the row of notes
# The parameters: the callers' addresses and these figures, then the settings, then the clock.
_STEP, _WATCH, _START, _FAULT, _START_SOC, _RATED, _STEP_S, _HORIZON, _MEMORY = range(9)
_FIRST_WATCHED, _WATCHED_EVERY, _LIMITS, _SETTINGS, _LISTS = range(9, 14)
_MOST_WATCHED, _MOST_COPIED = 20_000, 10_000_000  # steps of a design, and their cells of memory


@dataclass(frozen=True)
class Own(Controller):
    """It notes faults, so each engine needs its own."""

    function: OwnFunction
    system: System
    rated_kw: float
    settings: dict[str, float]
    """The function's keyword arguments. An int is passed as one."""
    start_soc: float | Callable[[Now], float]
    watched: range = range(0)
    """The steps that Python takes too, to find a fault's line or to compare the answers."""

    def state_rows(self, lookahead: Lookahead) -> int:
        rest = len(self.settings) + len(self.system.limits) + LANES * self.function.memory
        return _PENDING + lookahead.max_pending + -(-rest // LANES)

    def corridor_limits(self, system: System) -> CorridorLimits:
        return CorridorLimits([], system.applying)

    def shared_parameters(self, power_kw: Floats) -> Floats:
        signal = self.system.signal
        figures = (
            *self.supervisor.addresses,
            -1 if callable(self.start_soc) else self.start_soc,
            self.rated_kw,
            signal.step_s,
            max(round(self.function.horizon_s / signal.step_s), 1),
            self.function.memory,
            self.watched.start if self.watched else -1,
            self.watched.step * (len(self.watched) > 1),
            len(self.system.limits),
            len(self.settings),
        )
        assert signal.clock_s is not None  # a problem with such a controller has a clock
        return np.concatenate([figures, list(self.settings.values()), signal.clock_s])

    @cached_property
    def supervisor(self) -> Supervisor:
        errors: Any = "raise" if len(self.watched) == 1 else "ignore"
        cancel = self.system.cores.cancel
        return Supervisor(self.function, self.settings, self.start_soc, cancel, errors)

    def supervise(self, run: Callable[[], None]) -> None:
        if not (fault := self.supervisor.run(run)):
            return
        if len(self.watched) != 1:  # run that design again, and watch the step that failed
            band = self.system.battery.soc_max - self.system.battery.soc_min
            steps = range(fault.step, fault.step + 1)
            self._watching(steps, fault.usable_kwh / band, fault.inverter_kw)
        what = "it raised an error or returned NaN, but not when that step was run again."
        raise ControllerFaultError(self.function.name, what, None, self.settings)

    def examined(self, energy_kwh: float, power_kw: float) -> Supervisor:
        """Run one design, and raise if Python fails or disagrees at steps all over the record."""
        samples = len(self.system.available_kw)
        count = min(_MOST_WATCHED, _MOST_COPIED // (self.function.memory + 1))
        return self._watching(range(0, samples, -(-samples // count)), energy_kwh, power_kw)

    def _watching(self, steps: range, energy_kwh: float, power_kw: float) -> Supervisor:
        from sim.dispatch.engine import Engine

        again = replace(self, watched=steps)
        Engine(self.system, again).scores(energy_kwh, power_kw)
        return again.supervisor


@inlined
def control(
    parameters: Floats,
    battery: Battery,
    batch: Batch,
    corridors: Corridors,
    lookahead: Lookahead,
    state: Floats,
) -> None:
    shared, notes, step_h = _flat(state), state[_NOTES], parameters[_STEP_S] / 3600
    clock_s = parameters[_LISTS + int(parameters[_SETTINGS]) :]
    if batch.start == 0:
        _prepare(parameters, batch, lookahead, state)
    last = _choose_lanes(batch, state)
    stored = load(state, _CHARGE)
    for offset in range(len(batch.plant_kw)):
        t, plant_kw = batch.start + offset, batch.plant_kw[offset]
        shared[at.STEP], shared[at.PLANT], shared[at.CLOCK] = t, plant_kw, clock_s[t]
        shared[at.TIME_OF_DAY] = clock_s[t] - at.DAY_S * floor(clock_s[t] / at.DAY_S)
        shared[at.FORECAST] = plant_kw
        if len(lookahead.measured_kw):
            shared[at.FORECAST] = mean_ahead_kw(lookahead, t, int(parameters[_HORIZON]))
        for j in range(len(corridors.corridor_mask) - 1):
            shared[int(shared[at.APPLIES_AT]) + j] = corridors.corridor_mask[j, t]
        declared_row = _open_block(lookahead, corridors, t, state) if lookahead.max_pending else 0
        if t == 0:
            share = splat(parameters[_START_SOC])
            if parameters[_START_SOC] < 0:
                share = _answer(parameters, _START, 0.5 * batch.capacity * step_h, last, state)
            stored = share * batch.capacity
        stored_kwh = clip(stored, 0.0, batch.capacity) * step_h
        if t == notes[_NEXT_WATCHED]:
            notes[_NEXT_WATCHED] += parameters[_WATCHED_EVERY]
            _answer(parameters, _WATCH, stored_kwh, last, state)
        request_kw = _answer(parameters, _STEP, stored_kwh, last, state)
        if declared_row:
            declared_kw = _padded(state, at.DECLARED, last)
            store(state, declared_row, clip(declared_kw, lookahead.least_kw, lookahead.most_kw))
        if lookahead.max_pending:
            due_row = _PENDING + int(notes[_NEXT_BLOCK] - 1) % lookahead.max_pending
            store(state, at.SCHEDULE, load(state, due_row))
            store(corridors.buffers.schedule_kw, t % BLOCK, load(state, due_row))
        flow_kw, stored = exchange(battery, batch, request_kw, plant_kw, stored)
        ceiling_kw = _padded(state, at.CEILING, last) if battery.curtailment else splat(UNLIMITED)
        store(state, at.LAST_GRID, deliver(battery, batch, offset, flow_kw, stored, ceiling_kw))
    store(state, _CHARGE, stored)


@inlined
def _prepare(parameters: Floats, batch: Batch, lookahead: Lookahead, state: Floats) -> None:
    """Write what stays the same at every step."""
    shared, settings, limits = _flat(state), int(parameters[_SETTINGS]), int(parameters[_LIMITS])
    first = (_PENDING + lookahead.max_pending) * LANES
    shared[at.RATED], shared[at.STEP_S] = parameters[_RATED], parameters[_STEP_S]
    shared[at.SETTINGS_AT], shared[at.APPLIES_AT] = first, first + settings
    shared[at.MEMORY_AT], shared[at.MEMORY_LENGTH] = first + settings + limits, parameters[_MEMORY]
    for place in range(settings + limits):
        shared[first + place] = parameters[_LISTS + place] if place < settings else 1.0
    state[_NOTES, _NEXT_WATCHED] = parameters[_FIRST_WATCHED]
    for lane in range(LANES):
        state[_LANE, lane] = lane
    store(state, at.LAST_GRID, splat(batch.plant_kw[0]))
    store(state, at.USABLE, batch.capacity * (parameters[_STEP_S] / 3600))
    store(state, at.INVERTER, batch.inverter_kw)


@inlined
def _choose_lanes(batch: Batch, state: Floats) -> int:
    """Each call costs time, so skip designs that have failed, and the copies that fill a batch.

    Returns the last lane that is no copy.
    """
    last, usable, inverter = LANES - 1, state[at.USABLE], state[at.INVERTER]
    while last and usable[last] == usable[last - 1] and inverter[last] == inverter[last - 1]:
        last -= 1
    for lane in range(LANES):
        has_failed = batch.start > 0 and len(batch.excess) > 0 and batch.excess[lane] > 0
        state[at.CALLED, lane] = lane <= last and not has_failed
    return last


@inlined
def _open_block(lookahead: Lookahead, corridors: Corridors, t: int, state: Floats) -> int:
    """At the start of a schedule's block, declare what a plant with no battery would.

    Returns the row of that declaration, or 0 if the function has no say in one at this step.
    """
    shared, block = _flat(state), int(state[_NOTES, _NEXT_BLOCK])
    shared[at.DECLARES], shared[at.SCHEDULED] = 0.0, corridors.corridor_mask[-1, t]
    if t < lookahead.block_starts[block]:
        return 0
    state[_NOTES, _NEXT_BLOCK], row = block + 1, 0
    if lookahead.declared_block[block] >= 0:
        row = _PENDING + lookahead.declared_block[block] % lookahead.max_pending
        shared[at.EXPECTED] = lookahead.expected_kw[block]
        shared[at.DECLARES] = lookahead.per_block_step > 0
        store(state, row, splat(clip(shared[at.EXPECTED], lookahead.least_kw, lookahead.most_kw)))
        store(state, at.DECLARED, load(state, row))
    store(state, at.SCHEDULE, load(state, _PENDING + block % lookahead.max_pending))
    return row if shared[at.DECLARES] else 0


@inlined
def _answer(parameters: Floats, caller: int, stored_kwh: Lanes, last: int, state: Floats) -> Lanes:
    """The first number that the function returns. After a fault it is called no more."""
    store(state, at.STORED, stored_kwh)
    store(state, at.BATTERY, splat(0.0))
    store(state, at.CEILING, splat(UNLIMITED))
    lane = at.DONE if state[_NOTES, _STOPPED] else _call(parameters[caller], state)
    if lane != at.DONE:
        state[_NOTES, _STOPPED] = 1.0
        if caller == _STEP:  # compiled, it cannot note its own fault
            store(state, at.CALLED, splat(0.0))
            state[at.CALLED, lane] = 1.0
            _call(parameters[_FAULT], state)
    return _padded(state, at.BATTERY, last)


@inlined
def _padded(state: Floats, row: int, last: int) -> Lanes:
    return where_above(load(state, _LANE), float(last), state[row, last], load(state, row))


def _as_flat(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    rows = context.make_array(signature.args[0])(context, builder, values[0])
    flat = context.make_array(signature.return_type)(context, builder)
    sizes = {"shape": [rows.nitems], "strides": [rows.itemsize], "itemsize": rows.itemsize}
    context.populate_array(flat, data=rows.data, meminfo=None, **sizes)
    return flat._getvalue()


def _call_address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    rows = context.make_array(signature.args[1])(context, builder, values[1])
    whole = context.get_value_type(types.intp)
    caller = ir.FunctionType(whole, [rows.data.type, whole]).as_pointer()
    address = builder.inttoptr(builder.fptoui(values[0], whole), caller)
    return builder.call(address, [rows.data, rows.nitems])


_flat = intrinsic(lambda _, rows: (types.float64[::1](rows), _as_flat))
"""Rows of lanes as one array."""
_call = intrinsic(lambda _, address, rows: (types.intp(types.float64, rows), _call_address))
"""Call the caller at this address with the rows."""
