"""`schedule`: how far a block's mean lies from what was declared for it."""

from dataclasses import dataclass, field, replace

import numpy as np

from sim.arrays import Flags, Floats, Ints
from sim.dispatch.judges.block import InBlocks
from sim.dispatch.judges.parts import (
    BLOCK,
    COMMON_ROWS,
    RingBuffers,
    Rule,
    corridor_around,
    directed,
    load_score,
    no_bounds,
    score_window,
    store_score,
)
from sim.dispatch.lanes import Lanes, load, splat, store
from sim.dispatch.signal import Signal
from sim.dispatch.trace import Trace
from sim.jit import inlined

_SUM = COMMON_ROWS


@dataclass(frozen=True)
class Schedule(InBlocks):
    lead_steps: int = 0
    """The steps from a block's declaration to its start."""
    supplied_kw: Floats | None = field(default=None, compare=False, repr=False)
    """A given schedule by step, NaN where it has none. If None, the controller declares one."""

    kind = "schedule"

    @property
    def needs_corridor(self) -> bool:
        return True

    @property
    def reach(self) -> int:
        return self.steps - 1

    @property
    def holds_for_steps(self) -> int:
        return self.lead_steps + self.steps

    @property
    def state_rows(self) -> int:
        return _SUM + 1

    def blocks(self, samples: int) -> tuple[Ints, Ints]:
        """The blocks' edges, and the block at whose start each is declared, or -1 if it is not."""
        runs = [
            np.arange(first, stop + 1, self.steps) for first, stop in self.whole_blocks(samples)
        ]
        untils = [*(step for step, _ in self.clock_changes), samples]
        runs = [run[run < until] for run, until in zip(runs, untils, strict=True)]
        edges = np.unique(np.concatenate([[0], untils, *runs]))
        starts = edges[:-1]
        # The record's end cuts a block short only after it was declared.
        has_one = np.isin(starts, np.concatenate(runs))
        has_one[:-1] &= np.diff(starts) == self.steps
        if self.supplied_kw is not None:
            has_one &= ~np.isnan(np.add.reduceat(self.supplied_kw, starts))
            return edges, np.where(has_one, np.arange(len(starts)), -1)
        by = np.searchsorted(starts, starts - self.lead_steps)
        has_one &= (by > 0) & (starts[by] == starts - self.lead_steps)
        return edges, np.where(has_one, by, -1)

    def judged(self, signal: Signal) -> Flags:
        return super().judged(signal) & self.scheduled(len(signal.power_kw))

    def judged_without_gaps(self, signal: Signal) -> Flags:
        supplied_kw = None if self.supplied_kw is None else np.nan_to_num(self.supplied_kw)
        return InBlocks.judged_without_gaps(replace(self, supplied_kw=supplied_kw), signal)

    def corridor_mask(self, samples: int) -> Flags | None:
        in_hours = super().corridor_mask(samples)
        return self.scheduled(samples) & (True if in_hours is None else in_hours)

    def changes_kw(self, trace: Trace) -> Floats:
        assert trace.schedule_kw is not None  # a system with a schedule gives each trace one
        return self.of_means(trace.grid_kw - trace.schedule_kw, np.nan_to_num)

    def scheduled(self, samples: int) -> Flags:
        edges, declared_by = self.blocks(samples)
        return np.repeat(declared_by >= 0, np.diff(edges))


@inlined
def judge(rule: Rule, buffers: RingBuffers, judged: Flags, start: int, state: Floats) -> None:
    ring, last = buffers.grid_kw, len(buffers.grid_kw) - 1
    worst_kw, score = load_score(state)
    place = (start + rule.phase) % rule.steps
    total = load(state, _SUM) if place else splat(0.0)  # a change of the clock may cut a block
    for offset in range(len(judged)):
        t = start + offset
        total += load(ring, t & last)
        place += 1
        if place == rule.steps:
            if judged[offset]:
                error_kw = total * (1.0 / rule.steps) - load(buffers.schedule_kw, t % BLOCK)
                error_kw = directed(rule, error_kw)
                worst_kw, score = score_window(rule, state, offset, error_kw, worst_kw, score)
            place, total = 0, splat(0.0)
    store(state, _SUM, total)
    store_score(rule, state, worst_kw, score)


@inlined
def corridor(
    rule: Rule, buffers: RingBuffers, t: int, applies: bool, last_kw: Lanes, state: Floats
) -> tuple[Lanes, Lanes]:
    """The outputs that, held for the rest of the block, leave its mean near the schedule."""
    if not applies:  # `applies` is the same throughout a block, so no sum is missed
        return no_bounds()
    place = (t + rule.phase) % rule.steps
    total = load(state, _SUM) + last_kw if place else splat(0.0)
    store(state, _SUM, total)
    per_step = 1.0 / (rule.steps - place)
    level_kw = (load(buffers.schedule_kw, t % BLOCK) * rule.steps - total) * per_step
    return corridor_around(rule, level_kw, rule.limit_kw * rule.steps * per_step)
