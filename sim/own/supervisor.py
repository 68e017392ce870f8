"""The Python side of an engine's runs: it takes steps, compares them, and notes any fault."""

import ctypes
import math
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from sim.arrays import Floats
from sim.dispatch.lanes import LANES
from sim.own import now as at
from sim.own.callers import CALLER, Answer, BadAnswerError, array_at, checked, python_caller
from sim.own.faults import ControllerFaultError, traced
from sim.own.function import OwnFunction
from sim.own.now import Now
from sim.waiting import interruptibly

_PURITY_CHECKS = 101  # Python calls the function twice at one step in so many
_TWO_ANSWERS = (
    "it gave two answers for the same `now` and `memory`. Many designs share the function, so "
    "keep all that it remembers in `memory`."
)
_OTHER_WHEN_COMPILED = (
    "compiled, it does something else than in Python. Look for a random number, a whole number to "
    "a negative power, an `is`, or a variable that only some branches set."
)


class Fault(NamedTuple):
    """Where a run stopped, without the line that stopped it."""

    step: int
    usable_kwh: float
    inverter_kw: float


class Supervisor:
    def __init__(
        self,
        function: OwnFunction,
        settings: dict[str, float],
        start_soc: float | Callable[[Now], float],
        cancel: threading.Event,
        numpy_errors: Literal["raise", "ignore"],
    ) -> None:
        """`numpy_errors` is for the watched steps. Compiled, a division by zero always raises."""
        self._function, self._settings, self._start_soc = function, settings, start_soc
        self._cancel, self._stop, self._numpy_errors = cancel, threading.Event(), numpy_errors
        self._faults, self._calls = list[Fault | BaseException](), 0
        self._watched_now: Now | None = None
        whole = {name: isinstance(value, int) for name, value in settings.items()}
        self._compiled, _, as_python = function.compiled(whole)
        self._control = as_python or function.control
        self.gave_ceiling = False
        """At a watched step."""

    @cached_property
    def addresses(self) -> list[int]:
        """Of the callers for a step, a watched step, the start and a fault."""
        step, *others = (ctypes.cast(own, ctypes.c_void_p).value or 0 for own in self._callers)
        return [self._compiled.address if self._compiled else step, *others]

    def run(self, work: Callable[[], None]) -> Fault | None:
        """Off the main thread, since neither the kernel nor a caller could pass on a Ctrl-C."""
        try:
            is_main = threading.current_thread() is threading.main_thread()
            interruptibly(work) if is_main else work()
        except BaseException:
            self._stop.set()
            raise
        fault = next(iter(self._faults), None)
        if isinstance(fault, BaseException):
            raise fault
        return fault

    @cached_property
    def _callers(self) -> list[Any]:
        """They must outlive the kernel's run."""
        step, start, fault = (
            python_caller(ask, self._failed) for ask in (self._step, self._start, _refuse)
        )
        return [step, CALLER(self._watch), start, fault]

    @cached_property
    def _traced_caller(self) -> Any:
        return python_caller(self._traced_step, self._failed)

    def _ask(self, now: Now, memory: Floats) -> Answer:
        return checked(self._control(now, memory, **self._settings))

    def _step(self, now: Now, memory: Floats) -> Answer:
        self._calls += 1
        if self._calls % _PURITY_CHECKS:
            return self._ask(now, memory)
        if self._stop.is_set() or self._cancel.is_set():
            raise CancelledError
        again, answer = self._ask(now, memory.copy()), self._ask(now, memory)
        if repr(answer) != repr(again):
            raise ControllerFaultError(self._function.name, _TWO_ANSWERS, now, self._settings)
        return answer

    def _start(self, now: Now, _: Floats) -> Answer:
        def share() -> Answer:
            answer = checked(self._start_soc(now))  # type: ignore[operator]
            if not 0 <= answer[0] <= 1:
                raise BadAnswerError(
                    f"start_soc returned {answer[0]:g}. Return a share from 0 to 1."
                )
            return answer

        return traced(self._function, share, now, self._settings)

    def _traced_step(self, now: Now, memory: Floats) -> Answer:
        self._watched_now, before = now, memory.copy()
        with np.errstate(divide=self._numpy_errors, invalid=self._numpy_errors, over="ignore"):
            try:
                answer = self._ask(now, memory)
            except (Exception, SystemExit):  # a trace is slow, so only now is there one
                answer = traced(self._function, lambda: self._ask(now, before), now, self._settings)
        self.gave_ceiling |= answer[1] < math.inf
        return answer

    def _watch(self, address: int, size: int) -> int:
        """Take the coming step on copies, in Python and compiled. The two must agree."""
        python, compiled = (array_at(address, size).copy() for _ in range(2))
        lane: int = self._traced_caller(python.ctypes.data, size)
        if lane != at.DONE or not self._compiled:
            return lane
        has_failed = CALLER(self._compiled.address)(compiled.ctypes.data, size) != at.DONE
        is_same = python.tobytes() == compiled.tobytes()
        if has_failed or not (is_same or np.allclose(python, compiled, 1e-7, 1e-7, equal_nan=True)):
            what, name = _OTHER_WHEN_COMPILED, self._function.name
            self._faults.append(ControllerFaultError(name, what, self._watched_now, self._settings))
        return 0 if self._faults else at.DONE

    def _failed(self, shared: Floats, lane: int, error: BaseException) -> bool:
        """With no battery, a function may well divide by zero. It then asks for nothing."""
        sizes = shared[at.USABLE * LANES + lane], shared[at.INVERTER * LANES + lane]
        if not (all(sizes) or isinstance(error, CancelledError)):
            return False
        is_whole = isinstance(error, ControllerFaultError | CancelledError)
        self._faults.append(error if is_whole else Fault(int(shared[at.STEP]), *sizes))
        return True


def _refuse(now: Now, memory: Floats) -> Answer:
    """So that `_failed` notes the lane at which a compiled caller stopped."""
    raise BadAnswerError
