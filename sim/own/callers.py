"""Call a control function for each lane of the kernel: in compiled code, or from Python.

A caller takes the array of `now.py`. It returns `DONE`, or the lane at which it stopped.
"""

import ctypes
import math
import warnings
from collections.abc import Callable, Mapping
from numbers import Real
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import overload

from sim.arrays import Floats
from sim.dispatch.battery import UNLIMITED
from sim.dispatch.lanes import LANES
from sim.own import now as at
from sim.own.now import Now
from sim.own.reached import rebuilt

Control = Callable[..., Any]
Answer = tuple[float, float, float]
"""The battery's power, the most that the grid may get, and the power to declare."""
Ask = Callable[[Now, Floats], Answer]

CALLER = ctypes.CFUNCTYPE(ctypes.c_ssize_t, ctypes.c_void_p, ctypes.c_ssize_t)
_FORMS = "Return the battery's power in kW, or a tuple of up to three numbers."


class BadAnswerError(Exception):
    """The function returned, but with nothing that can be used."""


def checked(answer: Any) -> Answer:
    parts = answer if isinstance(answer, tuple) else (answer,)
    if not (1 <= len(parts) <= 3 and all(isinstance(part, Real) for part in parts)):
        raise BadAnswerError(f"it returned {answer!r:.60}. {_FORMS}")
    battery_kw, ceiling_kw, declared_kw = (
        *map(float, parts),
        *(math.inf, math.nan)[len(parts) - 1 :],
    )
    if math.isnan(battery_kw) or math.isnan(ceiling_kw):
        raise BadAnswerError(f"it returned NaN{' as the ceiling' * math.isnan(ceiling_kw)}.")
    return battery_kw, ceiling_kw, declared_kw


def array_at(address: int, size: int) -> Floats:
    return np.frombuffer(memoryview((ctypes.c_double * size).from_address(address)))


def python_caller(ask: Ask, failed: Callable[[Floats, int, BaseException], bool]) -> Any:
    """`failed` hears of any exception, and says whether to stop."""

    def call(address: int, size: int) -> int:
        shared = array_at(address, size)
        fixed = shared[: (at.SHARED + 1) * LANES].tolist()
        first, length = int(fixed[at.MEMORY_AT]), int(fixed[at.MEMORY_LENGTH])
        applies = tuple(map(bool, shared[int(fixed[at.APPLIES_AT]) : first].tolist()))
        for lane in range(LANES):
            if fixed[at.CALLED * LANES + lane]:
                memory = shared[first + lane * length : first + (lane + 1) * length]
                try:
                    _leave(shared, lane, ask(_now(fixed, lane, applies), memory))
                except BaseException as error:  # which could not pass through the kernel
                    if failed(shared, lane, error):
                        return lane
        return at.DONE

    return CALLER(call)


def compiled_caller(function: FunctionType, whole: Mapping[str, bool]) -> Any:
    """`whole` has the keyword arguments, and whether each is an int. numba's errors pass on."""
    # numba cannot unpack keywords, so the call is written out.
    values = (f"{'int' * own}(settings[{place}])" for place, own in enumerate(whole.values()))
    keywords = "".join(f", {name}={value}" for name, value in zip(whole, values, strict=True))
    scope = {"control": rebuilt(function, numba.njit(boundscheck=True, forceinline=True))}
    ask = _inlined(eval(f"lambda now, memory, settings: control(now, memory{keywords})", scope))

    def attempt(now: Now, memory: Floats, settings: Floats) -> Answer:
        """Apart from the loop, in which some versions of numba let an exception through."""
        try:
            return _filled(ask(now, memory, settings))
        except Exception:
            return math.nan, math.nan, math.nan

    guarded = _inlined(attempt)

    def call(address: Any, size: int) -> int:
        shared = numba.carray(address, size)
        first, length = int(shared[at.MEMORY_AT]), int(shared[at.MEMORY_LENGTH])
        settings, applies = (
            shared[int(shared[at.SETTINGS_AT]) :],
            shared[int(shared[at.APPLIES_AT]) : first],
        )
        for lane in range(LANES):
            if shared[at.CALLED * LANES + lane]:
                now = _compiled_now(shared, lane, applies)
                memory = shared[first + lane * length : first + (lane + 1) * length]
                answer = guarded(now, memory, settings)
                if not (math.isnan(answer[0]) or math.isnan(answer[1])):
                    _compiled_leave(shared, lane, answer)
                elif now.usable_kwh > 0 and now.inverter_kw > 0:
                    return lane
        return at.DONE

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", numba.NumbaWarning)
        return numba.cfunc(types.intp(types.CPointer(types.float64), types.intp))(call)


def _now(shared: Any, lane: int, applies: Any) -> Now:
    return Now(
        shared[at.PLANT],
        shared[at.LAST_GRID * LANES + lane],
        shared[at.STORED * LANES + lane],
        shared[at.USABLE * LANES + lane],
        shared[at.INVERTER * LANES + lane],
        shared[at.RATED],
        shared[at.STEP_S],
        shared[at.TIME_OF_DAY],
        shared[at.CLOCK],
        shared[at.FORECAST],
        shared[at.EXPECTED] if shared[at.DECLARES] else math.nan,
        shared[at.SCHEDULE * LANES + lane] if shared[at.SCHEDULED] else math.nan,
        applies,
    )


def _leave(shared: Floats, lane: int, answer: Answer) -> None:
    """The kernel takes only finite numbers. With no declaration, its own stands."""
    shared[at.BATTERY * LANES + lane] = min(max(answer[0], -UNLIMITED), UNLIMITED)
    shared[at.CEILING * LANES + lane] = min(max(answer[1], -UNLIMITED), UNLIMITED)
    if not math.isnan(answer[2]):
        shared[at.DECLARED * LANES + lane] = min(max(answer[2], -UNLIMITED), UNLIMITED)


_inlined = numba.njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)
_compiled_now, _compiled_leave = _inlined(_now), _inlined(_leave)


def _filled(answer: Any) -> Answer:
    """What `checked` is to Python, in compiled code."""
    raise NotImplementedError


@overload(_filled, inline="always")
def _filled_by_type(answer):  # type: ignore[no-untyped-def]  # numba compares the signatures
    parts = tuple(answer) if isinstance(answer, types.BaseTuple) else None
    if not all(isinstance(part, types.Float | types.Integer) for part in parts or [answer]):
        return None
    return {
        0: lambda answer: (float(answer), math.inf, math.nan),
        1: lambda answer: (float(answer[0]), math.inf, math.nan),
        2: lambda answer: (float(answer[0]), float(answer[1]), math.nan),
        3: lambda answer: (float(answer[0]), float(answer[1]), float(answer[2])),
    }.get(len(parts or ()))
