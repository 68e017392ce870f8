"""`ramp`: the change between a window's two ends."""

from sim.arrays import Flags, Floats
from sim.dispatch.judges.base import (
    LATEST,
    Limit,
    Rule,
    anywhere,
    change_at,
    directed,
    either_side,
    lagged_change,
    resume,
    suspend,
    tally,
)
from sim.dispatch.lanes import Lanes, load, store
from sim.dispatch.trace import Trace
from sim.jit import inlined


class Ramp(Limit):
    kind = "ramp"
    counts_windows = can_be_guaranteed = bounds_inverter = True

    def changes_kw(self, trace: Trace) -> Floats:
        return self.directed(lagged_change(trace.grid_kw, self.steps))

    def stencils(self) -> list[dict[int, float]]:
        return [{0: 1.0, self.steps: -1.0}]


@inlined
def judge(rule: Rule, ring: Floats, judged: Flags, start: int, state: Floats) -> None:
    # The commonest rules get their own copies of the loop, with nothing left to test per step.
    if rule.steps > 1 or rule.sign:
        _judge(rule, ring, judged, start, state)
    elif rule.counting:
        _judge(Rule(1, 0, 0, 0.0, rule.limit_kw, rule.bound_kw, True), ring, judged, start, state)
    else:
        _judge(Rule(1, 0, 0, 0.0, rule.limit_kw, rule.bound_kw, False), ring, judged, start, state)


@inlined
def _judge(rule: Rule, ring: Floats, judged: Flags, start: int, state: Floats) -> None:
    worst_kw, score = resume(state)
    latest_kw = load(state, LATEST)
    for offset in range(len(judged)):
        change_kw, latest_kw = change_at(ring, start + offset, rule.steps, latest_kw)
        if judged[offset]:
            worst_kw, score = tally(rule, directed(rule, change_kw), worst_kw, score)
    store(state, LATEST, latest_kw)
    suspend(rule, state, worst_kw, score)


@inlined
def corridor(
    rule: Rule, ring: Floats, t: int, last_kw: Lanes, state: Floats
) -> tuple[Lanes, Lanes]:
    if rule.steps == 1:
        return either_side(rule, last_kw, rule.limit_kw)
    if t < rule.steps:
        return anywhere()
    return either_side(rule, load(ring, (t - rule.steps) & (len(ring) - 1)), rule.limit_kw)
