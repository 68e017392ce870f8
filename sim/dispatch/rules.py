"""A system's limits as tables, which a kernel can loop over."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sim.arrays import Flags, Floats, Ints
from sim.dispatch.judges import LIMITS, WITH_CORRIDOR
from sim.dispatch.judges.base import SIGNS, Limit
from sim.dispatch.judges.parts import BLOCK, Rings, Rule
from sim.dispatch.judges.ramp import Ramp
from sim.dispatch.switch import Menu
from sim.jit import inlined

# Columns of the two tables.
CODE, STEPS, PHASE, SINCE, BANDS, FIRST_ROW, END_ROW = range(7)
SIGN, LIMIT, BOUND, COUNTING, BUDGET = range(5)
_RAMP = list(LIMITS).index(Ramp.kind)


class Rules(NamedTuple):
    """A row per limit."""

    layout: Ints
    bounds: Floats


class Timetable(NamedTuple):
    """`Rules`, with a layout for each era: a stretch in which the clock does not change."""

    layouts: Ints
    bounds: Floats


class Corridors(NamedTuple):
    """What a controller needs to ask the limits where its output may lie."""

    menu: Menu
    rules: Rules
    """The limits that have a corridor. Where two conflict, the earlier wins."""
    guided: Flags
    """By limit and step, where each applies. Empty if all apply throughout."""
    rings: Rings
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


def era_starts(limits: Sequence[Limit]) -> Ints:
    changes = (step for limit in limits for step, _ in limit.phases)
    periods = (step for limit in limits if limit.by_period for step in limit.period_ends[:-1])
    return np.array(sorted({0, *changes, *periods}), np.int64)


def tabulate(
    limits: Sequence[Limit], budgets: Sequence[float], eras: Ints, first_row: int
) -> tuple[Timetable, int]:
    """The tables, with each limit's state from `first_row` on, and the first row left free."""
    layouts = np.empty((len(eras), len(limits), END_ROW + 1), dtype=np.int64)
    bounds = np.empty((len(limits), BUDGET + 1))
    for j, (limit, budget) in enumerate(zip(limits, budgets, strict=True)):
        code, bands = list(LIMITS).index(limit.kernel_kind), len(limit.charges)
        end_row = first_row + limit.state_rows + BLOCK * bool(bands)
        for since, phase in limit.phases:
            layouts[eras >= since, j] = code, limit.steps, phase, since, bands, first_row, end_row
        counting = limit.allowance > 0
        bounds[j] = SIGNS[limit.direction], limit.limit_kw, limit.bound_kw, counting, budget
        first_row = end_row
    return Timetable(layouts, bounds), first_row


class Guides(NamedTuple):
    """The limits that have a corridor: the smaller allowance first, and then as written."""

    limits: list[Limit]
    """Each narrowed to what it steers for."""
    guided: Flags
    """By limit, the steps at which its corridor applies. Empty if all apply throughout."""


NO_GUIDES = Guides([], np.empty((0, 0), dtype=bool))


def guides_for(limits: Sequence[Limit], samples: int, least_price: float) -> Guides:
    kept = [
        replace(limit, limit_kw=steered_kw, charges=())
        for limit in sorted(limits, key=lambda limit: limit.allowance)
        if limit.kind in WITH_CORRIDOR and (steered_kw := limit.steered_kw(least_price)) is not None
    ]
    masks = [limit.guided(samples) for limit in kept]
    if all(mask is None for mask in masks):
        return Guides(kept, NO_GUIDES.guided)
    always = np.ones(samples, dtype=bool)
    return Guides(kept, np.array([always if mask is None else mask for mask in masks]))
