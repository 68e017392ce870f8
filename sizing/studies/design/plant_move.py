"""The plant's own change behind a breach, and what the record shows it to be."""

from typing import NamedTuple

import numpy as np

from sim.arrays import Floats
from sim.dispatch.judges.base import Limit
from sim.dispatch.judges.schedule import Schedule
from sim.dispatch.trace import Trace
from sizing.search.problem.problem import Problem

_PLATEAU = 0.05  # of a move: what is this near to either end is not yet part of it


class PlantMove(NamedTuple):
    sample: int
    """The last one before the change."""
    from_kw: float
    to_kw: float
    over_s: float
    cause: str


def move_behind(problem: Problem, trace: Trace, limit: Limit, sample: int, back: int) -> PlantMove:
    """For the window that ends at `sample`, looking at most `back` steps before that."""
    power_kw = problem.system.signal.power_kw
    recent = slice(max(sample - back, 0), sample + 1)
    sign = _breach_sign(trace, limit, sample)
    # With the sign, the move is always a rise.
    plant_kw, grid_kw = sign * power_kw[recent], sign * trace.grid_kw[recent]
    first = 0 if limit.needs_corridor else _start_of_effort(plant_kw, grid_kw, limit.reach)
    if not (np.diff(plant_kw[first:]) > 0).any():  # a wrong forecast needs no move of the plant's
        sign, plant_kw = -sign, -plant_kw
    start, end = (recent.start + first + at for at in _largest_rise(plant_kw[first:]))
    cause = _storm(problem, start, end)
    near_kw = _PLATEAU * abs(power_kw[end] - power_kw[start])
    rising_kw = sign * power_kw[start : end + 1]
    last_low = int(np.flatnonzero(rising_kw <= rising_kw[0] + near_kw)[-1])
    steps = int(np.argmax(rising_kw[last_low:] >= rising_kw[-1] - near_kw))
    start, end = start + last_low, start + last_low + steps
    ends_kw = float(power_kw[start]), float(power_kw[end])
    return PlantMove(
        start, *ends_kw, float(steps * problem.plant.step_s), cause or _cause(problem, start, end)
    )


def _breach_sign(trace: Trace, limit: Limit, sample: int) -> int:
    """1 if the output rose too far or lay over its schedule, and otherwise -1."""
    window = slice(max(sample - limit.reach, 0), sample + 1)
    grid_kw = trace.grid_kw[window]
    if isinstance(limit, Schedule) and trace.schedule_kw is not None:
        return 1 if grid_kw.mean() > trace.schedule_kw[sample] else -1
    if limit.direction != "both":
        return 1 if limit.direction == "up" else -1
    return 1 if grid_kw.argmax() > grid_kw.argmin() else -1


def _start_of_effort(plant_kw: Floats, grid_kw: Floats, window_steps: int) -> int:
    """Where the rise began that the battery has been holding back ever since."""
    window_start = max(len(plant_kw) - 1 - window_steps, 0)
    first = int(np.flatnonzero((plant_kw <= grid_kw)[: window_start + 1]).max(initial=0))
    return int(np.flatnonzero(np.diff(plant_kw[: first + 1]) <= 0).max(initial=-1)) + 1


def _largest_rise(values: Floats) -> tuple[int, int]:
    """Its two ends; the latest, of several that are equal."""
    rises = values - np.minimum.accumulate(values)
    end = len(values) - 1 - int(rises[::-1].argmax())
    return end - int(values[end::-1].argmin()), end


def _storm(problem: Problem, start: int, end: int) -> str:
    """Only if the turbines' own stop or restart lies within the move."""
    stopped, power_kw = problem.plant.cut_out, problem.system.signal.power_kw
    if stopped is None or stopped[start] == stopped[end]:
        return ""
    if power_kw[end] < power_kw[start]:
        return "storm cut-out" if stopped[end] else ""
    return "restart after a storm" if stopped[start] else ""


def _cause(problem: Problem, start: int, end: int) -> str:
    plant, power_kw = problem.plant, problem.system.signal.power_kw
    change_kw = power_kw[end] - power_kw[start]
    if plant.missing[max(start - 2, 0) : end + 3].any():
        return "beside a gap: check the logger"
    if not change_kw:
        return "steady output"
    if end == start + 1 and abs(change_kw) > plant.rated_kw / 2:
        before_kw, from_kw, to_kw, after_kw = power_kw.take(range(start - 1, end + 2), mode="clip")
        if min(abs(after_kw - from_kw), abs(before_kw - to_kw)) < abs(change_kw) / 10:
            return "one odd sample: check the logger"
        # Power that is modelled from the weather has no trips, however fast it falls.
        is_measured = problem.config.plant is not None and problem.config.plant.kind == "power"
        if is_measured and min(from_kw, to_kw) <= plant.rated_kw / 100:
            return "sudden stop, such as a trip" if change_kw < 0 else "sudden start"
    return "fall in output" if change_kw < 0 else "rise in output"
