"""A system's limits as tables, which a kernel can loop over."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sim.arrays import Flags, Floats, Ints
from sim.dispatch.judges import LIMITS, WITH_CORRIDOR
from sim.dispatch.judges.base import SIGNS, Limit
from sim.dispatch.judges.parts import BLOCK, RingBuffers, Rule
from sim.dispatch.judges.ramp import Ramp
from sim.dispatch.switch import KernelSet
from sim.jit import inlined

# Columns of `Rules.layout` and `Rules.bounds`; most become fields of `Rule`. CODE is the kind's
# index in `LIMITS`, BANDS its count of price bands, and FIRST_ROW to END_ROW its rows of state.
CODE, STEPS, PHASE, SINCE, BANDS, FIRST_ROW, END_ROW = range(7)
SIGN, LIMIT, BOUND, COUNTING, BUDGET = range(5)
_RAMP = list(LIMITS).index(Ramp.kind)


class Rules(NamedTuple):
    """The limits during one segment of the record, a row for each."""

    layout: Ints
    """The integer columns, `CODE` to `END_ROW`."""
    bounds: Floats
    """The float columns, `SIGN` to `BUDGET`."""


class RulesBySegment(NamedTuple):
    """`Rules` with a layout for each segment, since a change of the clock shifts the phases."""

    layouts: Ints
    bounds: Floats


class Corridors(NamedTuple):
    """What a controller needs to ask each limit for its corridor: the outputs that keep it."""

    limit_kernels: KernelSet
    rules: Rules
    """The limits that have a corridor. Where two conflict, the earlier wins."""
    corridor_mask: Flags
    """By limit and step, where each applies. Empty if all apply throughout."""
    buffers: RingBuffers
    state: Floats


@inlined
def rule_at(rules: Rules, j: int) -> Rule:
    layout, bounds = rules.layout, rules.bounds
    return Rule(
        layout[j, STEPS],
        layout[j, PHASE],
        layout[j, SINCE],
        bounds[j, SIGN],
        bounds[j, LIMIT],
        bounds[j, BOUND],
        bounds[j, COUNTING] > 0,
        layout[j, BANDS] > 0,
    )


@inlined
def is_one_ramp(rules: Rules, start: int) -> bool:
    """Whether there is just one limit, a ramp, with a corridor at every step from this one."""
    layout = rules.layout
    if len(layout) != 1 or layout[0, CODE] != _RAMP:
        return False
    return bool(layout[0, STEPS] == 1 or layout[0, STEPS] <= start)


def segment_starts(limits: Sequence[Limit]) -> Ints:
    """Step 0, and each step at which the clock changes or an allowance period begins."""
    changes = (step for limit in limits for step, _ in limit.phases)
    periods = (step for limit in limits if limit.by_period for step in limit.period_ends[:-1])
    return np.array(sorted({0, *changes, *periods}), np.int64)


def tabulate(
    limits: Sequence[Limit], budgets: Sequence[float], segments: Ints, first_row: int
) -> tuple[RulesBySegment, int]:
    """The tables, with each limit's state from `first_row` on, and the first row left free."""
    layouts = np.empty((len(segments), len(limits), END_ROW + 1), dtype=np.int64)
    bounds = np.empty((len(limits), BUDGET + 1))
    for j, (limit, budget) in enumerate(zip(limits, budgets, strict=True)):
        code, bands = list(LIMITS).index(limit.kernel_kind), len(limit.charges)
        end_row = first_row + limit.state_rows + BLOCK * bool(bands)
        for since, phase in limit.phases:
            layouts[segments >= since, j] = (
                code,
                limit.steps,
                phase,
                since,
                bands,
                first_row,
                end_row,
            )
        counting = limit.allowance > 0
        bounds[j] = SIGNS[limit.direction], limit.limit_kw, limit.bound_kw, counting, budget
        first_row = end_row
    return RulesBySegment(layouts, bounds), first_row


class CorridorLimits(NamedTuple):
    """The limits that have a corridor, by priority: smallest allowance first, then as given."""

    limits: list[Limit]
    """Each as `Limit.as_corridor` gives it."""
    corridor_mask: Flags
    """By limit, the steps at which its corridor applies. Empty if all apply throughout."""


NO_CORRIDOR_LIMITS = CorridorLimits([], np.empty((0, 0), dtype=bool))


def corridor_limits_for(
    limits: Sequence[Limit], samples: int, least_price: float
) -> CorridorLimits:
    """The corridors of a controller that pays any charge below `least_price` per MWh."""
    kept = [
        own
        for limit in sorted(limits, key=lambda limit: limit.allowance)
        if limit.kind in WITH_CORRIDOR and (own := limit.as_corridor(least_price))
    ]
    masks = [limit.corridor_mask(samples) for limit in kept]
    if all(mask is None for mask in masks):
        return CorridorLimits(kept, NO_CORRIDOR_LIMITS.corridor_mask)
    always = np.ones(samples, dtype=bool)
    return CorridorLimits(kept, np.array([always if mask is None else mask for mask in masks]))
