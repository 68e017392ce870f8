"""What a controller may know of the time ahead: the forecast, and when to declare each schedule.

Where the forecast is missing, the last power measured at the moment of the decision stands in.
"""

from typing import NamedTuple

import numpy as np

from sim.arrays import Floats, Ints
from sim.dispatch.battery import UNLIMITED
from sim.dispatch.judges.schedule import Schedule
from sim.dispatch.signal import Signal
from sim.jit import inlined

_SUM, _GAPS = range(2)


class Outlook(NamedTuple):
    """The same for every design."""

    running: Floats = np.empty((0, 2))
    """Before each step: the forecast's sum, and how many of its samples were missing."""
    measured_kw: Floats = np.empty(0)
    """The last power measured by each step. Empty without a forecast."""
    starts: Ints = np.empty(0, np.int64)
    """Each block's first step, and then the record's end. Empty without a schedule."""
    declares: Ints = np.empty(0, np.int64)
    """The block whose schedule is declared at each start, or -1."""
    guess_kw: Floats = np.empty(0)
    """What is then expected of that block."""
    pending: int = 0
    """The most schedules that are held at once."""
    per_step: float = 0.0
    """From energy to make up to a block's power; zero if the schedule is not the plant's to set."""
    least_kw: float = -UNLIMITED
    most_kw: float = UNLIMITED


def outlook_for(signal: Signal, schedule: Schedule | None, export_limit_kw: float) -> Outlook:
    outlook = Outlook()
    if signal.forecast_kw is not None:
        missing = np.isnan(signal.forecast_kw)
        known_kw = np.where(missing, 0, np.minimum(signal.forecast_kw, export_limit_kw))
        running = np.zeros((len(missing) + 1, 2))
        running[1:, _SUM], running[1:, _GAPS] = np.cumsum(known_kw), np.cumsum(missing)
        outlook = Outlook(running, _last_measured_kw(signal, export_limit_kw))
    return _with_schedule(outlook, signal, schedule, export_limit_kw) if schedule else outlook


def planned_kw(outlook: Outlook) -> Floats:
    """By step, the schedule of a plant with no battery; NaN in the blocks that have none."""
    by_block, declaring = np.full(len(outlook.declares), np.nan), outlook.declares >= 0
    by_block[outlook.declares[declaring]] = outlook.guess_kw[declaring]
    return by_block.clip(outlook.least_kw, outlook.most_kw).repeat(np.diff(outlook.starts))


@inlined
def mean_ahead_kw(outlook: Outlook, t: int, steps: int) -> float:
    """The forecast's mean over the steps after `t`. Past the end it holds its last value."""
    running, end = outlook.running, len(outlook.measured_kw)
    stop = min(t + 1 + steps, end)
    beyond = t + 1 + steps - stop
    total_kw = _sum(running, _SUM, t + 1, stop) + beyond * _sum(running, _SUM, end - 1, end)
    gaps = _sum(running, _GAPS, t + 1, stop) + beyond * _sum(running, _GAPS, end - 1, end)
    return float(total_kw + gaps * outlook.measured_kw[t]) / steps


@inlined
def _sum(running: Floats, column: int, first: int, stop: int) -> float:
    return float(running[stop, column] - running[first, column])


def _last_measured_kw(signal: Signal, export_limit_kw: float) -> Floats:
    latest = np.maximum.accumulate(np.where(signal.measured, np.arange(len(signal.power_kw)), 0))
    return np.asarray(np.minimum(signal.power_kw[latest], export_limit_kw))


def _with_schedule(
    outlook: Outlook, signal: Signal, schedule: Schedule, export_limit_kw: float
) -> Outlook:
    edges, declared_by = schedule.blocks(len(signal.power_kw))
    blocks = np.flatnonzero(declared_by >= 0)
    by = declared_by[blocks]
    if schedule.supplied_kw is None:
        expected_kw = _last_measured_kw(signal, export_limit_kw)[edges[by] - 1]
        if signal.forecast_kw is not None:
            means = (np.diff(outlook.running[edges], axis=0) / np.diff(edges)[:, None])[blocks]
            expected_kw = means[:, _SUM] + means[:, _GAPS] * expected_kw
        most_kw = float(min(schedule.rated_kw, export_limit_kw))
        outlook = outlook._replace(per_step=1 / schedule.steps, least_kw=0.0, most_kw=most_kw)
    else:
        expected_kw = (np.add.reduceat(schedule.supplied_kw, edges[:-1]) / np.diff(edges))[blocks]
    declares, guess_kw = np.full(len(declared_by), -1, np.int64), np.zeros(len(declared_by))
    declares[by], guess_kw[by] = blocks, expected_kw
    pending = int((blocks - by).max(initial=0)) + 1
    return outlook._replace(starts=edges, declares=declares, guess_kw=guess_kw, pending=pending)
