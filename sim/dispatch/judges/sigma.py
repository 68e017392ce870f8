"""`sigma`: the sample standard deviation of the change over a window."""

from dataclasses import replace
from typing import Self

import numpy as np

from sim.arrays import Flags, Floats
from sim.dispatch.judges.base import Limit, Verdict, lagged_change
from sim.dispatch.judges.parts import COMMON_ROWS, LATEST, SCORE, RingBuffers, Rule, change_at
from sim.dispatch.lanes import load, store
from sim.dispatch.signal import Signal
from sim.dispatch.trace import Trace
from sim.jit import inlined

_SUM, _SQUARES, _COUNT = range(COMMON_ROWS, COMMON_ROWS + 3)


class Sigma(Limit):
    kind = "sigma"
    score_step = 0.0

    @property
    def state_rows(self) -> int:
        return _COUNT + 1

    def changes_kw(self, trace: Trace) -> Floats:
        return lagged_change(trace.grid_kw, self.steps)

    def sizes_kw(self, trace: Trace, signal: Signal) -> Floats:
        return np.abs(self.changes_kw(trace)) * self.judged(signal)

    def score_budget(self, windows: int) -> float:
        return self.bound_kw**2 * (windows - 1)

    def with_budget(self, score: float, windows: int) -> Self:
        return replace(self, limit_kw=(score / (windows - 1)) ** 0.5)

    def score_proxy(self, sizes_kw: Floats, windows: int) -> Floats:
        return sizes_kw**2

    def running_score(self, changes_kw: Floats) -> Floats:
        counts = np.arange(1, len(changes_kw) + 1)
        return np.cumsum(changes_kw**2) - np.cumsum(changes_kw) ** 2 / counts

    def value_kw(self, worst_kw: Floats, score: Floats, windows: int) -> Floats:
        return np.sqrt(np.maximum(score, 0) / (windows - 1))

    def verdict(self, changes_kw: Floats) -> Verdict:
        sigma_kw = float(changes_kw.std(ddof=1))
        return Verdict(sigma_kw, np.nan, sigma_kw <= self.bound_kw)


@inlined
def judge(rule: Rule, buffers: RingBuffers, judged: Flags, start: int, state: Floats) -> None:
    """The score is the sum of squared deviations so far, which more samples can only raise."""
    if rule.steps == 1:  # the commonest window gets its own copy of the loop
        _judge(1, buffers.grid_kw, judged, start, state)
    else:
        _judge(rule.steps, buffers.grid_kw, judged, start, state)


@inlined
def _judge(steps: int, ring: Floats, judged: Flags, start: int, state: Floats) -> None:
    latest_kw = load(state, LATEST)
    total, squares, count = load(state, _SUM), load(state, _SQUARES), int(state[_COUNT, 0])
    for offset in range(len(judged)):
        change_kw, latest_kw = change_at(ring, start + offset, steps, latest_kw)
        if judged[offset]:
            total += change_kw
            squares += change_kw * change_kw
            count += 1
    store(state, LATEST, latest_kw)
    store(state, _SUM, total)
    store(state, _SQUARES, squares)
    state[_COUNT, 0] = count
    store(state, SCORE, squares - total * total * (1.0 / (count or 1)))
