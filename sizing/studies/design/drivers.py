"""What drives the size: the limit that a smaller design breaks, and the events that break it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sim.arrays import Floats
from sim.dispatch.engine import Engine
from sim.dispatch.trace import Trace
from sizing.search.problem.problem import Problem

_SHRINK = 0.9
_EVENTS = 3


@dataclass(frozen=True)
class Event:
    sets: str
    """battery or inverter; or limit, for the worst windows of a design that fails."""
    limit: int
    sample: int
    value_kw: float
    """The window's value with a tenth less of what it sets; NaN if only a statistic breaks."""
    from_kw: float
    to_kw: float
    over_s: float
    cause: str


def drivers(problem: Problem, engine: Engine, energy_kwh: float, power_kw: float) -> list[Event]:
    """Shrink the battery, then the inverter, by a tenth, and see where the limits break."""
    if not (energy_kwh and power_kw):
        return []
    sizes = [energy_kwh * _SHRINK, energy_kwh], [power_kw, power_kw * _SHRINK]
    smaller = ("battery", "inverter"), engine.traces(*sizes), engine.scores(*sizes).passed.T
    return [
        event
        for sets, trace, passed in zip(*smaller, strict=True)
        for event in breaking_events(problem, trace, sets, passed.tolist())
    ]


def breaking_events(problem: Problem, trace: Trace, sets: str, passed: list[bool]) -> list[Event]:
    """The worst separate windows of the limit that this dispatch breaks the most."""
    limits, signal = problem.system.limits, problem.system.signal
    broken = {j: limits[j].judge(trace, signal) for j, held in enumerate(passed) if not held}
    if not broken:
        return []
    j = max(
        broken, key=lambda j: (limits[j].counts_windows, broken[j].value_kw / limits[j].scale_kw)
    )
    limit = limits[j]
    size_kw = limit.sizes_kw(trace, signal)
    # The battery gives out at the end of a ramp, so its cause may lie a whole ramp earlier.
    stairs = (
        np.ceil(problem.context.staircase.span_kw / limit.scale_kw) if limit.counts_windows else 2
    )
    back = limit.reach * int(min(stairs, 20) if sets != "inverter" else 1)
    if limit.needs_corridor:  # or as far back as the level was set
        back = limit.holds_for_steps
    return [
        Event(
            sets,
            j,
            sample,
            value_kw if limit.counts_windows else np.nan,
            *_swing(problem, sample, back),
        )
        for sample, value_kw in peaks(size_kw, apart=3 * back, count=_EVENTS)
        if value_kw > limit.bound_kw
    ]


def peaks(values: Floats, apart: int, count: int) -> Iterator[tuple[int, float]]:
    """The highest values above zero that lie more than `apart` samples from each other."""
    left = values.copy()
    for _ in range(count):
        sample = int(left.argmax())
        if left[sample] > 0:
            yield sample, float(left[sample])
        left[max(sample - apart, 0) : sample + apart + 1] = 0


def _swing(problem: Problem, sample: int, back: int) -> tuple[float, float, float, str]:
    """The plant's largest move before a sample: from, to, how long, and what it looks like."""
    plant, power_kw = problem.plant, problem.system.signal.power_kw
    first = max(sample - back, 0)
    recent_kw = power_kw[first : sample + 1]
    # The last of equal extremes, then the nearest equal of the other: a plateau is not the move.
    highs, lows = (
        np.flatnonzero(recent_kw == level) for level in (recent_kw.max(), recent_kw.min())
    )
    earlier, later = (highs, lows) if highs[-1] < lows[-1] else (lows, highs)
    start, end = first + earlier[-1], first + later[later >= earlier[-1]][0]
    cause = _cause(problem, int(start), int(end))
    return float(power_kw[start]), float(power_kw[end]), float(end - start) * plant.step_s, cause


def _cause(problem: Problem, start: int, end: int) -> str:
    plant, power_kw = problem.plant, problem.system.signal.power_kw
    change_kw, near = power_kw[end] - power_kw[start], slice(max(start - 2, 0), end + 3)
    if plant.cut_out is not None and plant.cut_out[start : end + 1].any():
        return "storm cut-out" if change_kw < 0 else "restart after a storm"
    if plant.missing[near].any():
        return "beside a gap: check the logger"
    if not change_kw:
        return "steady output"
    steps_kw = np.abs(np.diff(power_kw[start : end + 1]))
    if steps_kw.max(initial=0) > plant.rated_kw / 2:
        at = start + int(steps_kw.argmax())
        before_kw, from_kw, to_kw, after_kw = power_kw.take(range(at - 1, at + 3), mode="clip")
        undone_kw = min(abs(after_kw - from_kw), abs(before_kw - to_kw))
        if undone_kw < steps_kw.max() / 10:
            return "one odd sample: check the logger"
        if min(from_kw, to_kw) <= plant.rated_kw / 100:
            return "sudden stop, such as a trip" if change_kw < 0 else "sudden start"
    return "fall in output" if change_kw < 0 else "rise in output"
