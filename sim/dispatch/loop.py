"""The compiled loop over batches of designs and blocks of time.

A batch is `LANES` designs. A block is at most `BLOCK` steps, and never crosses the end of a
segment: a run of steps over which the limits' tables stay the same.
"""

from typing import NamedTuple

from sim.arrays import Flags, Floats, Ints
from sim.dispatch.battery import Batch, Battery, as_constants
from sim.dispatch.charges import charge
from sim.dispatch.controllers import control
from sim.dispatch.judges import judge
from sim.dispatch.judges.parts import (
    BLOCK,
    EXCESS_BREACHES,
    PERIOD_START_SCORE,
    RESULT_ROWS,
    SCORE,
    RingBuffers,
)
from sim.dispatch.lanes import GROUP, LANES, align_stack, load, maximum, splat, store, where_above
from sim.dispatch.lookahead import Lookahead
from sim.dispatch.rules import (
    BANDS,
    BUDGET,
    CODE,
    END_ROW,
    FIRST_ROW,
    Corridors,
    Rules,
    RulesBySegment,
    rule_at,
)
from sim.dispatch.switch import KernelSet
from sim.jit import inlined, lean_kernel

# Indices into `Job.cursor`: where to resume, and how many designs have passed and failed.
BATCH, STEP, SEGMENT, PASSES, FAILS = range(5)


class Setup(NamedTuple):
    """The kernel's inputs that are the same for every design."""

    power_kw: Floats
    """As the controller sees it."""
    unseen_kw: Floats
    """What a delay adds to the controller's output on its way to the grid. Empty with none."""
    judged: Flags
    """By limit and step: whether a window that counts ends there."""
    battery: Battery
    battery_kernel_variant: KernelSet
    controller: KernelSet
    limit_kernels: KernelSet
    """The kinds of limit to compile."""
    parameters: Floats
    """From `Controller.shared_parameters`."""
    rules: RulesBySegment
    corridor_rules: RulesBySegment
    """The limits whose corridors the controller follows, if it uses any."""
    corridor_mask: Flags
    """See `CorridorLimits.corridor_mask`."""
    lookahead: Lookahead
    segment_ends: Ints
    """The steps at which the clock changes, an allowance period ends or scores are recorded.

    The last is the end of the record.
    """
    period_allowances: Floats
    """By segment and limit: the breaches allowed in the period that ends there, or -1 if none ends.

    Empty if no limit is judged by period.
    """
    tariffs: Floats
    """By limit, from `charges.tariffs`."""


class Scratch(NamedTuple):
    """One thread's working memory, in rows of lanes."""

    state: Floats
    """The controller's rows, then each limit's, then each corridor's."""
    buffers: RingBuffers
    """The controller's output, which its corridors follow."""
    delivered: RingBuffers
    """What the limits judge: the same arrays, unless there is a delay."""
    traced: Floats


class Job(NamedTuple):
    """The designs to run, a row of lanes per batch; when to stop; and arrays for the results."""

    capacity: Floats
    inverter_kw: Floats
    settings: Floats
    """By batch, setting and lane."""
    early_exit: bool
    enough_passes: int
    enough_fails: int
    excess: Floats
    """Above zero where a design fails."""
    survived_steps: Floats
    """The end of the last block after which each design had not yet failed."""
    limit_results: Floats
    """The first `RESULT_ROWS` of each judge's state, by batch and limit. Empty with early exit."""
    weights: Floats
    """By step: the weight of the charge on a window that ends there. Empty to skip charges."""
    segment_scores: Floats
    """The score at each segment's end, by batch, limit and segment.

    It wraps round, so it may hold just the latest group of designs. Empty to record nothing.
    """
    trace: Floats
    """Grid power, battery power, stored energy and any schedule, by lane and step. May be empty."""
    cursor: Ints


@lean_kernel
def advance(setup: Setup, scratch: Scratch, job: Job, blocks: int) -> bool:
    """Run at most `blocks` more blocks, and say whether the job is done."""
    align_stack()
    state, cursor, buffers = scratch.state, job.cursor, scratch.buffers
    samples, battery = (
        len(setup.power_kw),
        as_constants(setup.battery_kernel_variant, 0, (setup.battery,)),
    )
    for _ in range(blocks):
        row, start, segment = cursor[BATCH], cursor[STEP], cursor[SEGMENT]
        stop = min(start + BLOCK - start % BLOCK, setup.segment_ends[segment])
        layout = setup.rules.layouts[segment]
        rules = Rules(layout, setup.rules.bounds)
        corridor_rules = Rules(setup.corridor_rules.layouts[segment], setup.corridor_rules.bounds)
        corridors = Corridors(
            setup.limit_kernels, corridor_rules, setup.corridor_mask, buffers, state
        )
        if start == 0:
            for index in range(len(state)):
                store(state, index, splat(0.0))
        capacity, inverter_kw = load(job.capacity, row), load(job.inverter_kw, row)
        block_kw = buffers.grid_kw[start & (len(buffers.grid_kw) - 1) :]
        plant_kw = setup.power_kw[start:stop]
        settings, failed = job.settings[row], job.excess[row, : LANES * job.early_exit]
        batch = Batch(
            capacity, inverter_kw, settings, start, plant_kw, block_kw, scratch.traced, failed
        )
        control(
            setup.controller,
            0,
            (setup.parameters, battery, batch, corridors, setup.lookahead, state),
        )
        if len(setup.unseen_kw):
            _add_unseen(buffers.grid_kw, setup.unseen_kw, start, stop, scratch.delivered.grid_kw)
        excess = splat(0.0)
        for j in range(len(layout)):
            own = state[layout[j, FIRST_ROW] : layout[j, END_ROW]]
            judged = setup.judged[j, start:stop]
            judge(
                setup.limit_kernels,
                layout[j, CODE],
                (rule_at(rules, j), scratch.delivered, judged, start, own),
            )
            if layout[j, BANDS] and len(job.weights):
                charge(setup.tariffs[j], layout[j, BANDS], judged, job.weights[start:stop], own)
            if (
                stop == setup.segment_ends[segment]
                and len(setup.period_allowances)
                and setup.period_allowances[segment, j] >= 0
            ):
                _close_period(own, setup.period_allowances[segment, j])
            excess = maximum(excess, load(own, SCORE) - rules.bounds[j, BUDGET])
            excess = maximum(excess, load(own, EXCESS_BREACHES))
        store(job.excess, row, excess)
        store(
            job.survived_steps,
            row,
            where_above(excess, 0.0, load(job.survived_steps, row), float(stop)),
        )
        if len(job.trace):
            _copy_trace(batch, scratch.delivered, job.trace)
        if stop == setup.segment_ends[segment]:
            cursor[SEGMENT] += 1
            for j in range(len(layout) if len(job.segment_scores) else 0):
                place = ((row * len(layout) + j) * len(setup.segment_ends) + segment) % len(
                    job.segment_scores
                )
                store(job.segment_scores, place, load(state, layout[j, FIRST_ROW] + SCORE))
        cursor[STEP] = stop

        fails = 0
        for lane in range(LANES):
            fails += job.excess[row, lane] > 0
        if stop == samples or (job.early_exit and fails == LANES):
            if len(job.limit_results):
                for j in range(len(layout)):
                    first = RESULT_ROWS * (row * len(layout) + j)
                    for index in range(RESULT_ROWS):
                        store(
                            job.limit_results,
                            first + index,
                            load(state, layout[j, FIRST_ROW] + index),
                        )
            if count_batch(job, fails):
                return True
    return False


@inlined
def count_batch(job: Job, fails: int) -> bool:
    """Count a finished batch's passes and fails, move on, and say whether the job is done."""
    cursor = job.cursor
    cursor[BATCH] += 1
    cursor[STEP] = cursor[SEGMENT] = 0
    cursor[PASSES] += LANES - fails
    cursor[FAILS] += fails
    enough = cursor[PASSES] >= job.enough_passes or cursor[FAILS] >= job.enough_fails
    whole_groups = cursor[BATCH] * LANES % GROUP == 0
    return bool((enough and whole_groups) or cursor[BATCH] == len(job.capacity))


@inlined
def _add_unseen(output_kw: Floats, unseen_kw: Floats, start: int, stop: int, ring: Floats) -> None:
    last = len(ring) - 1
    for t in range(start, stop):
        store(ring, t & last, load(output_kw, t & last) + unseen_kw[t])


@inlined
def _close_period(state: Floats, allowed: float) -> None:
    """Add up the period's breaches beyond its allowance, and start the next period's count."""
    beyond = load(state, SCORE) - load(state, PERIOD_START_SCORE) - allowed
    store(state, EXCESS_BREACHES, load(state, EXCESS_BREACHES) + maximum(beyond, 0.0))
    store(state, PERIOD_START_SCORE, load(state, SCORE))


@inlined
def _copy_trace(batch: Batch, buffers: RingBuffers, trace: Floats) -> None:
    grid_kw = buffers.grid_kw[batch.start & (len(buffers.grid_kw) - 1) :]
    for lane in range(len(trace)):
        for offset in range(len(batch.plant_kw)):
            t = batch.start + offset
            trace[lane, 0, t] = grid_kw[offset, lane]
            trace[lane, 1, t] = batch.traced[2 * offset, lane]
            trace[lane, 2, t] = batch.traced[2 * offset + 1, lane]
        for t in range(batch.start, batch.start + len(batch.plant_kw) * (trace.shape[1] > 3)):
            trace[lane, 3, t] = buffers.schedule_kw[t % BLOCK, lane]
