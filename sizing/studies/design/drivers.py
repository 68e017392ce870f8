"""What drives the size: the limit that a smaller design breaks, and the events that break it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sim.arrays import Floats
from sim.dispatch.engine import Engine
from sim.dispatch.trace import Trace
from sizing.search.problem.problem import Problem
from sizing.studies.design.plant_move import PlantMove, move_behind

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
    move: PlantMove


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
    # A size gives out at the end of a ramp, so its cause may lie a whole ramp earlier.
    stairs = (
        np.ceil(problem.context.staircase.span_kw / limit.scale_kw) if limit.counts_windows else 2
    )
    back = limit.reach * int(min(stairs, 20))
    apart = 3 * (limit.reach if sets == "inverter" else back)
    if limit.needs_corridor:  # or as far back as the level was set
        back = max(limit.holds_for_steps, limit.reach)
        apart = 3 * back
    return [
        Event(
            sets,
            j,
            sample,
            value_kw if limit.counts_windows else np.nan,
            move_behind(problem, trace, limit, sample, back),
        )
        for sample, value_kw in peaks(size_kw, apart, _EVENTS)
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
