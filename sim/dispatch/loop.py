"""The compiled loop over batches of designs and blocks of time."""

from typing import NamedTuple

from sim.arrays import Flags, Floats, Ints
from sim.dispatch.battery import Batch, Battery, as_constants
from sim.dispatch.charges import charge
from sim.dispatch.controllers import control
from sim.dispatch.judges import judge
from sim.dispatch.judges.parts import BLOCK, OPENING, OVER, SCORE, TALLIES, Rings
from sim.dispatch.lanes import GROUP, LANES, align_stack, load, maximum, splat, store, where_above
from sim.dispatch.outlook import Outlook
from sim.dispatch.rules import (
    BANDS,
    BUDGET,
    CODE,
    END_ROW,
    FIRST_ROW,
    Corridors,
    Rules,
    Timetable,
    rule_at,
)
from sim.dispatch.switch import Menu
from sim.jit import inlined, lean_kernel

# The cursor: where to go on from, and the counts so far.
BATCH, STEP, ERA, PASSES, FAILS = range(5)


class Setup(NamedTuple):
    """What stays the same from one design to the next."""

    power_kw: Floats
    judged: Flags
    """By limit and step."""
    battery: Battery
    battery_kernel_variant: Menu
    controller: Menu
    menu: Menu
    """Of the kinds of limit."""
    shared: Floats
    rules: Timetable
    guides: Timetable
    """The limits again, for a controller that keeps to their corridors."""
    guided: Flags
    outlook: Outlook
    era_ends: Ints
    """Where the clock changes, a period ends or the scores are noted. The last is the record's."""
    closing: Floats
    """By era and limit: the breaches allowed in a period that ends with it, or -1. May be empty."""
    tariffs: Floats
    """By limit, from `charges.tariffs`."""


class Scratch(NamedTuple):
    """Working rows of lanes. The controller's state comes first, then each limit's."""

    state: Floats
    rings: Rings
    traced: Floats


class Job(NamedTuple):
    """Designs in rows of lanes, when to stop, and room for the answers."""

    capacity: Floats
    inverter_kw: Floats
    settings: Floats
    """By batch, setting and lane."""
    early_exit: bool
    enough_passes: int
    enough_fails: int
    excess: Floats
    """Above zero where a design fails."""
    lasted: Floats
    """The steps that a design had run, in whole blocks, when it was last seen not to fail."""
    tallies: Floats
    """The judges' first `TALLIES` rows, by batch and limit. Empty with early exit."""
    weights: Floats
    """By step, what a window that ends there counts for in the charges. Empty to price nothing."""
    running: Floats
    """The score at each era's end, by batch, limit and era. It may hold one group, or none."""
    trace: Floats
    """Grid power, battery power, stored energy and any schedule, by lane and step. May be empty."""
    cursor: Ints


@lean_kernel
def advance(setup: Setup, scratch: Scratch, job: Job, blocks: int) -> bool:
    """Run at most `blocks` more blocks, and say whether the job is done."""
    align_stack()
    state, cursor, rings = scratch.state, job.cursor, scratch.rings
    samples, battery = (
        len(setup.power_kw),
        as_constants(setup.battery_kernel_variant, 0, (setup.battery,)),
    )
    for _ in range(blocks):
        row, start, era = cursor[BATCH], cursor[STEP], cursor[ERA]
        stop = min(start + BLOCK - start % BLOCK, setup.era_ends[era])
        layout = setup.rules.layouts[era]
        rules = Rules(layout, setup.rules.bounds)
        guides = Rules(setup.guides.layouts[era], setup.guides.bounds)
        corridors = Corridors(setup.menu, guides, setup.guided, rings, state)
        if start == 0:
            for index in range(len(state)):
                store(state, index, splat(0.0))
        capacity, inverter_kw = load(job.capacity, row), load(job.inverter_kw, row)
        block_kw = rings.grid_kw[start & (len(rings.grid_kw) - 1) :]
        plant_kw = setup.power_kw[start:stop]
        batch = Batch(
            capacity, inverter_kw, job.settings[row], start, plant_kw, block_kw, scratch.traced
        )
        control(
            setup.controller, 0, (setup.shared, battery, batch, corridors, setup.outlook, state)
        )
        excess = splat(0.0)
        for j in range(len(layout)):
            own = state[layout[j, FIRST_ROW] : layout[j, END_ROW]]
            judged = setup.judged[j, start:stop]
            judge(setup.menu, layout[j, CODE], (rule_at(rules, j), rings, judged, start, own))
            if layout[j, BANDS] and len(job.weights):
                charge(setup.tariffs[j], layout[j, BANDS], judged, job.weights[start:stop], own)
            if stop == setup.era_ends[era] and len(setup.closing) and setup.closing[era, j] >= 0:
                _close_period(own, setup.closing[era, j])
            excess = maximum(excess, load(own, SCORE) - rules.bounds[j, BUDGET])
            excess = maximum(excess, load(own, OVER))
        store(job.excess, row, excess)
        store(job.lasted, row, where_above(excess, 0.0, load(job.lasted, row), float(stop)))
        if len(job.trace):
            _copy_trace(batch, rings, job.trace)
        if stop == setup.era_ends[era]:
            cursor[ERA] += 1
            for j in range(len(layout) if len(job.running) else 0):
                place = ((row * len(layout) + j) * len(setup.era_ends) + era) % len(job.running)
                store(job.running, place, load(state, layout[j, FIRST_ROW] + SCORE))
        cursor[STEP] = stop

        fails = 0
        for lane in range(LANES):
            fails += job.excess[row, lane] > 0
        if stop == samples or (job.early_exit and fails == LANES):
            if len(job.tallies):
                for j in range(len(layout)):
                    first = TALLIES * (row * len(layout) + j)
                    for index in range(TALLIES):
                        store(job.tallies, first + index, load(state, layout[j, FIRST_ROW] + index))
            if count_batch(job, fails):
                return True
    return False


@inlined
def count_batch(job: Job, fails: int) -> bool:
    """Move the cursor past a batch that is done, and say whether the job is."""
    cursor = job.cursor
    cursor[BATCH] += 1
    cursor[STEP] = cursor[ERA] = 0
    cursor[PASSES] += LANES - fails
    cursor[FAILS] += fails
    enough = cursor[PASSES] >= job.enough_passes or cursor[FAILS] >= job.enough_fails
    whole_groups = cursor[BATCH] * LANES % GROUP == 0
    return bool((enough and whole_groups) or cursor[BATCH] == len(job.capacity))


@inlined
def _close_period(state: Floats, allowed: float) -> None:
    beyond = load(state, SCORE) - load(state, OPENING) - allowed
    store(state, OVER, load(state, OVER) + maximum(beyond, 0.0))
    store(state, OPENING, load(state, SCORE))


@inlined
def _copy_trace(batch: Batch, rings: Rings, trace: Floats) -> None:
    for lane in range(len(trace)):
        for offset in range(len(batch.plant_kw)):
            t = batch.start + offset
            trace[lane, 0, t] = batch.grid_kw[offset, lane]
            trace[lane, 1, t] = batch.traced[2 * offset, lane]
            trace[lane, 2, t] = batch.traced[2 * offset + 1, lane]
        for t in range(batch.start, batch.start + len(batch.plant_kw) * (trace.shape[1] > 3)):
            trace[lane, 3, t] = rings.schedule_kw[t % BLOCK, lane]
