"""`block`: the change between the means of consecutive clock-aligned blocks.

These blocks are intervals of the grid rule, such as half hours, and not the kernel's `BLOCK`.
"""

from collections.abc import Callable, Iterator

import numpy as np

from sim.arrays import Flags, Floats
from sim.dispatch.judges.base import Limit, lagged_change
from sim.dispatch.judges.parts import (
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

_SUM, _PREVIOUS_SUM = COMMON_ROWS, COMMON_ROWS + 1


class InBlocks(Limit):
    """A limit on the means of clock-aligned blocks. One cut by a clock change is not judged."""

    follows_clock = counts_windows = True

    def judged(self, signal: Signal) -> Flags:
        ends = np.zeros(len(signal.clean_steps), dtype=bool)
        for first, stop in self.whole_blocks(len(ends)):
            ends[first + self.reach : stop : self.steps] = True
        return ends & super().judged(signal)

    def corridor_mask(self, samples: int) -> Flags | None:
        """Every step of each block that ends a window within the limit's hours."""
        if (ends := super().corridor_mask(samples)) is None:
            return None
        mask = np.zeros(samples, dtype=bool)
        for first, stop in self.whole_blocks(samples):
            mask[first:stop] = ends[first + self.steps - 1 : stop : self.steps].repeat(self.steps)
        return mask

    def of_means(self, values: Floats, change: Callable[[Floats], Floats]) -> Floats:
        """Apply `change` to each run of block means, and put the results at the blocks' ends."""
        changes = np.zeros(len(values))
        for first, stop in self.whole_blocks(len(values)):
            means = values[first:stop].reshape(-1, self.steps).mean(axis=1)
            changes[first + self.steps - 1 : stop : self.steps] = change(means)
        return self.directed(changes)

    def whole_blocks(self, samples: int) -> Iterator[tuple[int, int]]:
        """The start and stop of each run of whole blocks, between one clock change and the next."""
        untils = [*(step for step, _ in self.clock_changes), samples]
        for (since, phase), until in zip(self.phases, untils, strict=True):
            first = since + -(since + phase) % self.steps
            yield first, first + max(until - first, 0) // self.steps * self.steps


class Block(InBlocks):
    kind = "block"
    follows_from_range = bounds_inverter = True

    @property
    def reach(self) -> int:
        return 2 * self.steps - 1

    @property
    def state_rows(self) -> int:
        return _PREVIOUS_SUM + 1

    def changes_kw(self, trace: Trace) -> Floats:
        return self.of_means(trace.grid_kw, lambda means_kw: lagged_change(means_kw, 1))

    def stencils(self) -> list[dict[int, float]]:
        steps = self.steps
        return [{lag: (1 if lag < steps else -1) / steps for lag in range(2 * steps)}]


@inlined
def judge(rule: Rule, buffers: RingBuffers, judged: Flags, start: int, state: Floats) -> None:
    ring, last = buffers.grid_kw, len(buffers.grid_kw) - 1
    worst_kw, score = load_score(state)
    total, previous = load(state, _SUM), load(state, _PREVIOUS_SUM)
    place = (start + rule.phase) % rule.steps
    if place == 0:  # a change of the clock may have cut the last block short
        total = splat(0.0)
    for offset in range(len(judged)):
        total += load(ring, (start + offset) & last)
        place += 1
        if place == rule.steps:
            if judged[offset]:
                change_kw = directed(rule, (total - previous) * (1.0 / rule.steps))
                worst_kw, score = score_window(rule, state, offset, change_kw, worst_kw, score)
            place, previous, total = 0, total, splat(0.0)
    store(state, _SUM, total)
    store(state, _PREVIOUS_SUM, previous)
    store_score(rule, state, worst_kw, score)


@inlined
def corridor(
    rule: Rule, buffers: RingBuffers, t: int, applies: bool, last_kw: Lanes, state: Floats
) -> tuple[Lanes, Lanes]:
    """The outputs that, held for the rest of the block, leave its mean near the last block's."""
    place = (t + rule.phase) % rule.steps
    total = load(state, _SUM) + last_kw
    if place == 0:
        store(state, _PREVIOUS_SUM, total)
    if place == 0 or t == 0:
        total = splat(0.0)
    store(state, _SUM, total)
    if t - place < rule.since + rule.steps or not applies:
        return no_bounds()
    per_step = 1.0 / (rule.steps - place)
    level_kw = (load(state, _PREVIOUS_SUM) - total) * per_step
    return corridor_around(rule, level_kw, rule.limit_kw * rule.steps * per_step)
