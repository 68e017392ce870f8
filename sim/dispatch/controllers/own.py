"""A user's own controller. The kernel keeps the battery, and calls the function at each step."""

import ctypes
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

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
from sim.own.callers import Answer, BadAnswerError, checked, python_caller
from sim.own.faults import ControllerFaultError, watched
from sim.own.function import OwnFunction
from sim.own.now import Now
from sim.waiting import interruptibly

# Rows of state after those that the callers read. The schedules not yet due come last.
_CHARGE, _LANE, _NOTES, _PENDING = range(at.SHARED + 1, at.SHARED + 5)
_NEXT_BLOCK, _STOPPED = range(2)  # in the row of notes
# The parameters: the callers' addresses and these figures, then the settings, then the clock.
_COMPILED, _PYTHON, _START, _FAULT, _START_SOC, _RATED, _STEP_S, _HORIZON, _MEMORY = range(9)
_WATCHED, _LIMITS, _SETTINGS, _LISTS = range(9, 13)
_PURITY_CHECKS = 101  # Python calls the function twice at one step in so many


class _Fault(NamedTuple):
    step: int
    usable_kwh: float
    inverter_kw: float


@dataclass(frozen=True)
class Own(Controller):
    """It notes faults, so each engine needs its own."""

    function: OwnFunction
    system: System
    rated_kw: float
    settings: dict[str, float]
    """The function's keyword arguments. An int is passed as one."""
    start_soc: float | Callable[[Now], float]
    watched_step: int = -1
    """One that Python takes under a trace, to find the line of a fault."""
    _faults: list[_Fault | BaseException] = field(default_factory=list)
    _stop: threading.Event = field(default_factory=threading.Event)

    def state_rows(self, lookahead: Lookahead) -> int:
        rest = len(self.settings) + len(self.system.limits) + LANES * self.function.memory
        return _PENDING + lookahead.max_pending + -(-rest // LANES)

    def corridor_limits(self, system: System) -> CorridorLimits:
        return CorridorLimits([], system.applying)

    def shared_parameters(self, power_kw: Floats) -> Floats:
        signal = self.system.signal
        step_s = round(3600 * signal.step_h, 6)
        figures = (
            self._compiled.address if self._compiled else 0,
            *(ctypes.cast(caller, ctypes.c_void_p).value for caller in self._python_callers),
            -1 if callable(self.start_soc) else self.start_soc,
            self.rated_kw,
            step_s,
            max(round(self.function.horizon_s / step_s), 1),
            self.function.memory,
            self.watched_step,
            len(self.system.limits),
            len(self.settings),
        )
        assert signal.clock_s is not None  # a problem with such a controller has a clock
        return np.concatenate([figures, list(self.settings.values()), signal.clock_s])

    def supervise(self, run: Callable[[], None]) -> None:
        """Python's code runs on another thread, since the kernel could not pass on a Ctrl-C."""
        in_python = not self._compiled or callable(self.start_soc) or self.watched_step >= 0
        try:
            interruptibly(run) if in_python else run()
        except BaseException:
            self._stop.set()
            raise
        if self._faults:
            fault = self._faults[0]
            raise self._explained(fault) if isinstance(fault, _Fault) else fault

    @cached_property
    def _compiled(self) -> Any:
        whole = {name: isinstance(value, int) for name, value in self.settings.items()}
        return self.function.compiled(whole).caller

    @cached_property
    def _python_callers(self) -> tuple[Any, ...]:
        """For a step, for the start and for a fault. They must outlive the kernel's run."""
        calls = 0

        def ask(now: Now, memory: Floats) -> Answer:
            nonlocal calls
            calls += 1
            if self.watched_step >= 0 and (self._compiled or calls > self.watched_step):
                return self._watched(lambda: self._ask(now, memory), now)  # type: ignore[no-any-return]
            if calls % _PURITY_CHECKS:
                return self._ask(now, memory)
            if self._stop.is_set() or self.system.cores.cancel.is_set():
                raise CancelledError
            return self._ask_twice(now, memory)

        def start(now: Now, _: Floats) -> Answer:
            return self._watched(lambda: self._start(now), now)  # type: ignore[no-any-return]

        def fail(now: Now, _: Floats) -> Answer:
            raise BadAnswerError

        return tuple(python_caller(own, self._failed) for own in (ask, start, fail))

    def _ask(self, now: Now, memory: Floats) -> Answer:
        return checked(self.function.control(now, memory, **self.settings))

    def _ask_twice(self, now: Now, memory: Floats) -> Answer:
        """Designs take turns, so state outside `memory` would mix them up unnoticed."""
        again = self._ask(now, memory.copy())
        answer = self._ask(now, memory)
        if repr(answer) != repr(again):
            what = (
                "it gave two answers for the same `now` and `memory`. Many designs share the "
                "function, so keep all that it remembers in `memory`."
            )
            raise ControllerFaultError(self.function.name, what, now, self.settings)
        return answer

    def _start(self, now: Now) -> Answer:
        share = checked(self.start_soc(now))  # type: ignore[operator]
        if not 0 <= share[0] <= 1:
            raise BadAnswerError(f"start_soc returned {share[0]:g}. Return a share from 0 to 1.")
        return share

    def _watched(self, call: Callable[[], Answer], now: Now) -> Any:
        return watched(self.function, call, now, self.settings)

    def _failed(self, shared: Floats, lane: int, error: BaseException) -> bool:
        """With no battery, a function may well divide by zero. It then asks for nothing."""
        sizes = shared[at.USABLE * LANES + lane], shared[at.INVERTER * LANES + lane]
        if not (all(sizes) or isinstance(error, CancelledError)):
            return False
        is_whole = isinstance(error, ControllerFaultError | CancelledError)
        self._faults.append(error if is_whole else _Fault(int(shared[at.STEP]), *sizes))
        return True

    def _explained(self, fault: _Fault) -> BaseException:
        """Run that design again, and watch Python take the step that failed."""
        from sim.dispatch.engine import Engine

        battery, again = self.system.battery, replace(self, watched_step=fault.step, _faults=[])
        energy_kwh = fault.usable_kwh / (battery.soc_max - battery.soc_min)
        try:
            if self.watched_step < 0:
                Engine(self.system, again).scores(energy_kwh, fault.inverter_kw)
        except ControllerFaultError as error:
            return error
        what = "it raised an error or returned NaN, but not when that step was run again."
        return ControllerFaultError(self.function.name, what, None, self.settings)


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
        in_python = t == parameters[_WATCHED] or not parameters[_COMPILED]
        stored_kwh = clip(stored, 0.0, batch.capacity) * step_h
        request_kw = _answer(
            parameters, _PYTHON if in_python else _COMPILED, stored_kwh, last, state
        )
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
    after = 0 if state[_NOTES, _STOPPED] else _call(parameters[caller], state)
    if after:
        state[_NOTES, _STOPPED] = 1.0
        if caller == _COMPILED:  # which cannot note its own fault
            store(state, at.CALLED, splat(0.0))
            state[at.CALLED, after - 1] = 1.0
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
