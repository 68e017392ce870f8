"""What a controller may know of the time ahead: the forecast, and when to declare each schedule.

A block here is one interval of the schedule, not the kernel's `BLOCK`. Where the forecast is
missing, the last power measured at the moment of the decision stands in.
"""

from typing import NamedTuple

import numpy as np

from sim.arrays import Floats, Ints
from sim.dispatch.battery import UNLIMITED
from sim.dispatch.judges.schedule import Schedule
from sim.dispatch.signal import Signal
from sim.jit import inlined, kernel

_SUM, _GAPS = range(2)


class Lookahead(NamedTuple):
    """The forecast and the schedule's timing, as arrays that all designs share."""

    forecast_sums: Floats = np.empty((0, 2))
    """Cumulative sums before each step: of the forecast, and of its missing samples."""
    measured_kw: Floats = np.empty(0)
    """The last power measured by each step. Empty without a forecast."""
    block_starts: Ints = np.empty(0, np.int64)
    """Each block's first step, and then the record's end. Empty without a schedule."""
    declared_block: Ints = np.empty(0, np.int64)
    """By block: which block's schedule is declared at its start, or -1."""
    expected_kw: Floats = np.empty(0)
    """By block: the mean power expected, at its start, of the block that is declared then."""
    max_pending: int = 0
    """The most schedules that are declared and not yet over at one time."""
    per_block_step: float = 0.0
    """One over a block's steps, to spread energy over it. Zero if the schedule is supplied."""
    least_kw: float = -UNLIMITED
    """With `most_kw`, the bounds on what may be declared."""
    most_kw: float = UNLIMITED


def lookahead_for(signal: Signal, schedule: Schedule | None, export_limit_kw: float) -> Lookahead:
    lookahead = Lookahead()
    if signal.forecast_kw is not None:
        missing = np.isnan(signal.forecast_kw)
        known_kw = np.where(missing, 0, np.minimum(signal.forecast_kw, export_limit_kw))
        forecast_sums = np.zeros((len(missing) + 1, 2))
        forecast_sums[1:, _SUM], forecast_sums[1:, _GAPS] = np.cumsum(known_kw), np.cumsum(missing)
        lookahead = Lookahead(forecast_sums, _last_measured_kw(signal, export_limit_kw))
    return _with_schedule(lookahead, signal, schedule, export_limit_kw) if schedule else lookahead


def planned_kw(lookahead: Lookahead) -> Floats:
    """By step, the schedule of a plant with no battery; NaN in the blocks that have none."""
    by_block, declaring = (
        np.full(len(lookahead.declared_block), np.nan),
        lookahead.declared_block >= 0,
    )
    by_block[lookahead.declared_block[declaring]] = lookahead.expected_kw[declaring]
    return by_block.clip(lookahead.least_kw, lookahead.most_kw).repeat(
        np.diff(lookahead.block_starts)
    )


@inlined
def mean_ahead_kw(lookahead: Lookahead, t: int, steps: int) -> float:
    """The forecast's mean over the steps after `t`. Past the end it holds its last value."""
    forecast_sums, end = lookahead.forecast_sums, len(lookahead.measured_kw)
    stop = min(t + 1 + steps, end)
    beyond = t + 1 + steps - stop
    total_kw = _sum(forecast_sums, _SUM, t + 1, stop) + beyond * _sum(
        forecast_sums, _SUM, end - 1, end
    )
    gaps = _sum(forecast_sums, _GAPS, t + 1, stop) + beyond * _sum(
        forecast_sums, _GAPS, end - 1, end
    )
    return float(total_kw + gaps * lookahead.measured_kw[t]) / steps


@kernel
def means_ahead_kw(lookahead: Lookahead, at: Ints, steps: int) -> Floats:
    """The same at each of these steps, for Python."""
    return np.array([mean_ahead_kw(lookahead, t, steps) for t in at])


@inlined
def _sum(forecast_sums: Floats, column: int, first: int, stop: int) -> float:
    return float(forecast_sums[stop, column] - forecast_sums[first, column])


def _last_measured_kw(signal: Signal, export_limit_kw: float) -> Floats:
    latest = np.maximum.accumulate(np.where(signal.measured, np.arange(len(signal.power_kw)), 0))
    return np.asarray(np.minimum(signal.power_kw[latest], export_limit_kw))


def _with_schedule(
    lookahead: Lookahead, signal: Signal, schedule: Schedule, export_limit_kw: float
) -> Lookahead:
    edges, declared_by = schedule.blocks(len(signal.power_kw))
    blocks = np.flatnonzero(declared_by >= 0)
    by = declared_by[blocks]
    if schedule.supplied_kw is None:
        block_kw = _last_measured_kw(signal, export_limit_kw)[edges[by] - 1]
        if signal.forecast_kw is not None:
            means = (np.diff(lookahead.forecast_sums[edges], axis=0) / np.diff(edges)[:, None])[
                blocks
            ]
            block_kw = means[:, _SUM] + means[:, _GAPS] * block_kw
        most_kw = float(min(schedule.rated_kw, export_limit_kw))
        lookahead = lookahead._replace(
            per_block_step=1 / schedule.steps, least_kw=0.0, most_kw=most_kw
        )
    else:
        block_kw = (np.add.reduceat(schedule.supplied_kw, edges[:-1]) / np.diff(edges))[blocks]
    declared_block, expected_kw = (
        np.full(len(declared_by), -1, np.int64),
        np.zeros(len(declared_by)),
    )
    declared_block[by], expected_kw[by] = blocks, block_kw
    max_pending = int((blocks - by).max(initial=0)) + 1
    return lookahead._replace(
        block_starts=edges,
        declared_block=declared_block,
        expected_kw=expected_kw,
        max_pending=max_pending,
    )
