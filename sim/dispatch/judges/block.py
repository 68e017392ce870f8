"""`block`: the change between the means of consecutive clock-aligned blocks."""

from collections.abc import Iterator

import numpy as np

from sim.arrays import Flags, Floats
from sim.dispatch.judges.base import (
    OWN_ROWS,
    Limit,
    Rule,
    anywhere,
    directed,
    either_side,
    lagged_change,
    resume,
    suspend,
    tally,
)
from sim.dispatch.lanes import Lanes, load, splat, store
from sim.dispatch.signal import Signal
from sim.dispatch.trace import Trace
from sim.jit import inlined

_SUM, _PREVIOUS_SUM = OWN_ROWS, OWN_ROWS + 1


class Block(Limit):
    kind = "block"
    follows_clock = counts_windows = can_be_guaranteed = bounds_inverter = True

    @property
    def reach(self) -> int:
        return 2 * self.steps - 1

    @property
    def state_rows(self) -> int:
        return _PREVIOUS_SUM + 1

    def judged(self, signal: Signal) -> Flags:
        """A block that a change of the clock makes too long or too short is not compared."""
        ends = np.zeros(len(signal.clean_steps), dtype=bool)
        for first, stop in self._whole_blocks(len(ends)):
            ends[first + self.reach : stop : self.steps] = True
        return ends & super().judged(signal)

    def changes_kw(self, trace: Trace) -> Floats:
        changes_kw = np.zeros(len(trace.grid_kw))
        for first, stop in self._whole_blocks(len(changes_kw)):
            means_kw = trace.grid_kw[first:stop].reshape(-1, self.steps).mean(axis=1)
            changes_kw[first + self.steps - 1 : stop : self.steps] = lagged_change(means_kw, 1)
        return self.directed(changes_kw)

    def _whole_blocks(self, samples: int) -> Iterator[tuple[int, int]]:
        """Where they begin and end, between one change of the clock and the next."""
        untils = [*(step for step, _ in self.clock_changes), samples]
        for (since, phase), until in zip(self.phases, untils, strict=True):
            first = since + -(since + phase) % self.steps
            yield first, first + max(until - first, 0) // self.steps * self.steps

    def stencils(self) -> list[dict[int, float]]:
        steps = self.steps
        return [{lag: (1 if lag < steps else -1) / steps for lag in range(2 * steps)}]


@inlined
def judge(rule: Rule, ring: Floats, judged: Flags, start: int, state: Floats) -> None:
    last = len(ring) - 1
    worst_kw, score = resume(state)
    total, previous = load(state, _SUM), load(state, _PREVIOUS_SUM)
    place = (start + rule.phase) % rule.steps
    if place == 0:  # a change of the clock may have cut the last block short
        total = splat(0.0)
    for offset in range(len(judged)):
        total += load(ring, (start + offset) & last)
        place += 1
        if place == rule.steps:
            if judged[offset]:
                change_kw = (total - previous) * (1.0 / rule.steps)
                worst_kw, score = tally(rule, directed(rule, change_kw), worst_kw, score)
            place, previous, total = 0, total, splat(0.0)
    store(state, _SUM, total)
    store(state, _PREVIOUS_SUM, previous)
    suspend(rule, state, worst_kw, score)


@inlined
def corridor(
    rule: Rule, ring: Floats, t: int, last_kw: Lanes, state: Floats
) -> tuple[Lanes, Lanes]:
    """The outputs that, held for the rest of the block, leave its mean near the last block's."""
    place = (t + rule.phase) % rule.steps
    total = load(state, _SUM) + last_kw
    if place == 0:
        store(state, _PREVIOUS_SUM, total)
    if place == 0 or t == 0:
        total = splat(0.0)
    store(state, _SUM, total)
    if t - place < rule.since + rule.steps:
        return anywhere()
    per_step = 1.0 / (rule.steps - place)
    level_kw = (load(state, _PREVIOUS_SUM) - total) * per_step
    return either_side(rule, level_kw, rule.limit_kw * rule.steps * per_step)
