"""`ramp`: the change between a window's two ends."""

from sim.arrays import Flags, Floats
from sim.dispatch.judges.base import Limit, lagged_change
from sim.dispatch.judges.parts import (
    LATEST,
    RingBuffers,
    Rule,
    change_at,
    corridor_around,
    directed,
    load_score,
    no_bounds,
    score_window,
    store_score,
)
from sim.dispatch.lanes import Lanes, load, store
from sim.dispatch.trace import Trace
from sim.jit import inlined


class Ramp(Limit):
    kind = "ramp"
    counts_windows = follows_from_range = bounds_inverter = True

    def changes_kw(self, trace: Trace) -> Floats:
        return self.directed(lagged_change(trace.grid_kw, self.steps))

    def stencils(self) -> list[dict[int, float]]:
        return [{0: 1.0, self.steps: -1.0}]


@inlined
def judge(rule: Rule, buffers: RingBuffers, judged: Flags, start: int, state: Floats) -> None:
    # The commonest rules get their own copies of the loop, with nothing left to test per step.
    ring, limit_kw, bound_kw = buffers.grid_kw, rule.limit_kw, rule.bound_kw
    steps = rule.steps
    if rule.sign or rule.priced:
        _judge(rule, ring, judged, start, state)
    elif rule.counting:
        _judge(Rule(steps, 0, 0, 0.0, limit_kw, bound_kw, True, False), ring, judged, start, state)
    else:
        _judge(Rule(steps, 0, 0, 0.0, limit_kw, bound_kw, False, False), ring, judged, start, state)


@inlined
def _judge(rule: Rule, ring: Floats, judged: Flags, start: int, state: Floats) -> None:
    worst_kw, score = load_score(state)
    latest_kw = load(state, LATEST)
    for offset in range(len(judged)):
        change_kw, latest_kw = change_at(ring, start + offset, rule.steps, latest_kw)
        if judged[offset]:
            worst_kw, score = score_window(
                rule, state, offset, directed(rule, change_kw), worst_kw, score
            )
    store(state, LATEST, latest_kw)
    store_score(rule, state, worst_kw, score)


@inlined
def corridor(
    rule: Rule, buffers: RingBuffers, t: int, applies: bool, last_kw: Lanes, state: Floats
) -> tuple[Lanes, Lanes]:
    if applies and rule.steps == 1:
        return corridor_around(rule, last_kw, rule.limit_kw)
    if t < rule.steps or not applies:
        return no_bounds()
    ring = buffers.grid_kw
    return corridor_around(rule, load(ring, (t - rule.steps) & (len(ring) - 1)), rule.limit_kw)
