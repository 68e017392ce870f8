"""The parts that the limits' kernels share."""

from typing import NamedTuple

from sim.arrays import Floats
from sim.dispatch.battery import UNLIMITED
from sim.dispatch.lanes import Lanes, absolute, load, maximum, minus, splat, store, where_above
from sim.jit import inlined

BLOCK = 64  # steps; a block of grid power fills half the first-level cache
# A judge's first rows of state. The score never falls, so a lane past its budget has failed.
# OVER counts the breaches beyond each period's allowance; OPENING is the score as the period began.
WORST, SCORE, OVER, CHARGES, OPENING, LATEST, OWN_ROWS = range(7)
TALLIES = CHARGES + 1


class Rings(NamedTuple):
    """The latest steps, a row for each. Step `t` is in row `t` modulo a ring's length."""

    grid_kw: Floats
    """A power of two long, to hold a block and the longest window before it."""
    schedule_kw: Floats
    """One block long."""


class Rule(NamedTuple):
    """A limit as its kernel takes it."""

    steps: int
    phase: int
    since: int
    """The step from which that phase holds."""
    sign: float
    limit_kw: float
    bound_kw: float
    """The limit with its tolerance."""
    counting: bool
    """Whether the score counts the windows over the bound, or is just the worst value."""
    priced: bool
    """Whether the windows' values are kept for pricing, in the state's last `BLOCK` rows."""


@inlined
def change_at(ring: Floats, t: int, steps: int, latest_kw: Lanes) -> tuple[Lanes, Lanes]:
    """The change over `steps`, and the power now. One step needs only what was handed back last."""
    last = len(ring) - 1
    now_kw = load(ring, t & last)
    return minus(now_kw, latest_kw if steps == 1 else load(ring, (t - steps) & last)), now_kw


@inlined
def directed(rule: Rule, change_kw: Lanes) -> Lanes:
    return change_kw * rule.sign if rule.sign else absolute(change_kw)


@inlined
def either_side(rule: Rule, centre_kw: Lanes, width_kw: float) -> tuple[Lanes, Lanes]:
    """A corridor, left open on a side that is not limited."""
    low_kw = splat(-UNLIMITED) if rule.sign > 0 else centre_kw - width_kw
    high_kw = splat(UNLIMITED) if rule.sign < 0 else centre_kw + width_kw
    return low_kw, high_kw


@inlined
def anywhere() -> tuple[Lanes, Lanes]:
    """The corridor of a step that ends no window."""
    return splat(-UNLIMITED), splat(UNLIMITED)


@inlined
def tally(
    rule: Rule, state: Floats, offset: int, value_kw: Lanes, worst_kw: Lanes, score: Lanes
) -> tuple[Lanes, Lanes]:
    """Take in the value of the window that ends at this offset into the block."""
    if rule.priced:
        store(state, len(state) - BLOCK + offset, value_kw)
    if rule.counting:
        score = where_above(value_kw, rule.bound_kw, score + 1.0, score)
    return maximum(worst_kw, value_kw), score


@inlined
def resume(state: Floats) -> tuple[Lanes, Lanes]:
    return load(state, WORST), load(state, SCORE)


@inlined
def suspend(rule: Rule, state: Floats, worst_kw: Lanes, score: Lanes) -> None:
    store(state, WORST, worst_kw)
    store(state, SCORE, score if rule.counting else worst_kw)
