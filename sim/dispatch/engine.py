"""Simulate battery sizes on a power record, and check them against its limits."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from sim.arrays import Flags, Floats, Ints
from sim.dispatch import loop, running
from sim.dispatch.battery import UNLIMITED, Battery, battery_kernel_variant
from sim.dispatch.charges import tariffs
from sim.dispatch.confidence import ConfidenceTarget
from sim.dispatch.controllers import CONTROLLERS
from sim.dispatch.controllers.base import Controller
from sim.dispatch.judges import limit_kernels_for
from sim.dispatch.judges.parts import BLOCK, RESULT_ROWS, RingBuffers
from sim.dispatch.lanes import GROUP, LANES, lane_rows
from sim.dispatch.rules import BUDGET, segment_starts, tabulate
from sim.dispatch.switch import kernel_set
from sim.dispatch.system import System
from sim.dispatch.trace import Trace

_TRACED_SAMPLES = 4_000_000  # over all the designs traced at once
_CACHED_SAMPLES = 65_536  # over the designs of one `Trace`, so that work on it stays in the cache
_NO_WEIGHTS = np.empty(0)


@dataclass(frozen=True)
class Scores:
    """How designs fared over the whole record. Arrays are by limit and design."""

    value_kw: Floats
    """The worst window's value or, for sigma, the standard deviation."""
    passed: Flags
    usage: Floats
    """The share of the limit, or of its allowance, that is used; above 1 fails."""
    charges: Floats
    score: Floats
    """What is compared with `budget`: see `Limit.score_budget`."""
    budget: Floats
    """By limit alone: the largest score that passes."""


class Engine:
    """Simulates designs for one controller on one system.

    It counts its work, so each thread needs its own.
    """

    def __init__(
        self,
        system: System,
        controller: Controller,
        target: ConfidenceTarget | None = None,
        curtails: bool = True,
    ) -> None:
        """With a `target`, a design must also be likely enough to pass another year.

        Without `curtails`, the controller leaves unused any curtailment that the battery allows.
        """
        self.system, self._controller, self._target = system, controller, target
        battery = system.battery._replace(curtailment=system.battery.curtailment and curtails)
        self.work = 0
        """Design-steps run by `passes`. Each in a `GROUP` counts as many as its longest run."""
        self.survived_steps = np.empty(0, np.int64)
        """By design of the last `passes` call: the steps run before the block where it failed."""
        self._per_design_settings = controller.per_design_settings
        budgets = [
            limit.score_budget(n) for limit, n in zip(system.limits, system.windows, strict=True)
        ]
        segments = segment_starts(system.limits)
        if target:
            budgets = list(map(min, budgets, target.max_scores))
            segments = np.union1d(segments, target.model.week_ends[:-1])
        rules, rows = tabulate(
            system.limits, budgets, segments, controller.state_rows(system.lookahead)
        )
        corridor_limits, corridor_mask = controller.corridor_limits(system)
        corridor_rules, rows = tabulate(
            corridor_limits, [0.0] * len(corridor_limits), segments, rows
        )
        segment_ends = np.append(segments[1:], len(system.available_kw))
        self._setup = loop.Setup(
            system.seen_kw,
            system.unseen_kw,
            system.judged,
            _with_usual_types(battery),
            battery_kernel_variant(system.battery),
            kernel_set([CONTROLLERS.index(type(controller))]),
            limit_kernels_for(system.limits),
            controller.shared_parameters(system.seen_kw),
            rules,
            corridor_rules,
            corridor_mask,
            system.lookahead,
            segment_ends,
            _period_allowances(system, segment_ends),
            tariffs(system.limits, system.signal.step_h),
        )
        history = max((limit.steps for limit in system.limits if limit.steps > 1), default=0)
        self._rows = rows, 1 << (history + BLOCK - 1).bit_length()

    def passes(
        self,
        energy_kwh: ArrayLike,
        power_kw: ArrayLike,
        enough_passes: int = sys.maxsize,
        enough_fails: int = sys.maxsize,
    ) -> Flags:
        """Which designs pass. A batch stops early once all its designs have failed.

        The result ends with the `GROUP` of designs in which either count is reached.
        """
        designs = self.designs(energy_kwh, power_kw)
        count, job = self._job(designs)
        job = job._replace(early_exit=True, enough_passes=enough_passes, enough_fails=enough_fails)
        if self._target:
            self._run_to_target(self._target, job, designs)
        else:
            self._run(job)
        count = min(count, int(job.cursor[loop.BATCH]) * LANES)
        self.survived_steps = job.survived_steps.ravel()[:count].astype(np.int64)
        longest = np.maximum.reduceat(self.survived_steps, np.arange(0, count, GROUP))
        self.work += GROUP * int(np.minimum(longest + BLOCK, len(self._setup.power_kw)).sum())
        return job.excess.ravel()[:count] <= 0

    def scores(
        self, energy_kwh: ArrayLike, power_kw: ArrayLike, weights: Floats = _NO_WEIGHTS
    ) -> Scores:
        """Every limit's value for every design, over the whole record.

        Given `weights` by step, it also sums the charges, weighting each window by its last step.
        """
        designs = self.designs(energy_kwh, power_kw)
        count, job = self._job(designs)
        limits = self.system.limits
        job = self._with_segment_scores(job, len(job.capacity) if self._target else 0)
        worst_kw, score, over, charges = self._run_to_end(job, weights)[:, :, :count]
        columns = zip(limits, worst_kw, score, self.system.windows, strict=True)
        value_kw = np.array([limit.value_kw(w, s, n) for limit, w, s, n in columns])
        budget = self._setup.rules.bounds[:, BUDGET, None]
        # Allowance left over in one period cannot offset breaches in another.
        used = np.where(over > 0, np.maximum(budget, 0.5) + over, score) / np.maximum(budget, 0.5)
        usage = np.array(
            [used[j] if lim.allowance else lim.usage(value_kw[j]) for j, lim in enumerate(limits)]
        )
        passed = (score <= budget) & (over == 0)
        if not self._target:
            return Scores(value_kw, passed, usage, charges, score, budget[:, 0])
        weekly = self._week_end_scores(self._target, job)[:, :, :count]
        shortfalls = self._target.shortfalls(weekly, designs, self.keeps, passed.all(axis=0))
        graded = np.where(shortfalls > 0, np.maximum(usage, 1) + shortfalls, usage)
        return Scores(value_kw, passed & (shortfalls == 0), graded, charges, score, budget[:, 0])

    def keeps(self, designs: Floats) -> Flags:
        """By limit and column of `designs`: whether it holds on the record, whatever its chance."""
        count, job = self._job(designs)
        _, score, over, _ = self._run_to_end(job, _NO_WEIGHTS)[:, :, :count]
        return np.asarray((score <= self._setup.rules.bounds[:, BUDGET, None]) & (over == 0))

    def traces(self, energy_kwh: ArrayLike, power_kw: ArrayLike) -> Iterator[Trace]:
        """Each design's dispatch, from the same compiled code as `passes`."""
        for rows, _ in self.traces_in_rows(energy_kwh, power_kw):
            yield from map(rows.at, range(len(rows.soc)))

    def trace(self, energy_kwh: float, power_kw: float) -> Trace:
        return next(self.traces(energy_kwh, power_kw))

    def traces_in_rows(
        self, energy_kwh: ArrayLike, power_kw: ArrayLike, weights: Floats = _NO_WEIGHTS
    ) -> Iterator[tuple[Trace, Floats]]:
        """A few designs at a time: their dispatch, and their charges as `scores` gives them."""
        designs, samples = self.designs(energy_kwh, power_kw), len(self._setup.power_kw)
        at_once, together = (
            int(np.clip(most // samples, 1, LANES)) for most in (_TRACED_SAMPLES, _CACHED_SAMPLES)
        )
        for first in range(0, designs.shape[1], at_once):
            count, job = self._job(designs[:, first : first + at_once])
            job = job._replace(trace=np.empty((count, 3 + bool(self.system.schedule), samples)))
            *_, charges = self._run_to_end(job, weights)
            for start in range(0, count, together):
                own = slice(start, min(start + together, count))
                yield self._as_trace(job.trace[own], job.capacity[0, own]), charges[:, own]

    def _as_trace(self, series: Floats, capacity: Floats) -> Trace:
        """From `loop.Job.trace`, in place."""
        grid_kw, battery_kw, soc = (series[:, row] for row in range(3))
        battery = self.system.battery
        soc *= (battery.soc_max - battery.soc_min) / np.where(capacity, capacity, np.inf)[:, None]
        soc += battery.soc_min
        np.clip(soc, battery.soc_min, battery.soc_max, out=soc)
        curtailed_kw = np.zeros(soc.shape)  # which takes no memory until it is written to
        if self._setup.battery.curtailment or battery.export_limit_kw < UNLIMITED:
            np.maximum(self.system.signal.power_kw + battery_kw - grid_kw, 0, out=curtailed_kw)
        if (planned_kw := self.system.baseline.schedule_kw) is None:
            return Trace(grid_kw, battery_kw, curtailed_kw, soc)
        series[:, 3, np.isnan(planned_kw)] = np.nan
        return Trace(grid_kw, battery_kw, curtailed_kw, soc, series[:, 3])

    def _run_to_end(self, job: loop.Job, weights: Floats) -> Floats:
        """The judges' `RESULT_ROWS`, each by limit and design."""
        limits, batches = len(self.system.limits), len(job.capacity)
        results = lane_rows(RESULT_ROWS * limits * batches)
        self._run(job._replace(limit_results=results, weights=weights))
        by_row = results.reshape(batches, limits, RESULT_ROWS, LANES).transpose(2, 1, 0, 3)
        return by_row.reshape(RESULT_ROWS, limits, batches * LANES)

    def designs(self, energy_kwh: ArrayLike, power_kw: ArrayLike) -> Floats:
        """A column per design: its two sizes, then its own settings."""
        figures = (energy_kwh, power_kw, *self._per_design_settings)
        designs = np.empty((len(figures), np.broadcast(*figures).size))
        for row, values in zip(designs, figures, strict=True):
            row[:] = values
        return designs

    def _job(self, designs: Floats) -> tuple[int, loop.Job]:
        """The number of designs, and a job that holds them padded to whole batches."""
        (figures, count), battery = designs.shape, self.system.battery
        batches = -(-count // LANES)
        flat = np.empty((figures, batches * LANES))
        flat[:, :count] = designs
        flat[:, count:] = designs[:, -1:]  # spare lanes must not delay an early exit
        flat[0] *= (battery.soc_max - battery.soc_min) / self.system.signal.step_h
        rows = flat.reshape(figures, batches, LANES)
        return count, loop.Job(
            capacity=rows[0],
            inverter_kw=rows[1],
            settings=np.ascontiguousarray(rows[2:].swapaxes(0, 1)),
            early_exit=False,
            enough_passes=sys.maxsize,
            enough_fails=sys.maxsize,
            excess=np.empty((batches, LANES)),
            survived_steps=np.zeros((batches, LANES)),
            limit_results=np.empty((0, LANES)),
            weights=_NO_WEIGHTS,
            segment_scores=np.empty((0, LANES)),
            trace=np.empty((0, 3, 0)),
            cursor=np.zeros(loop.FAILS + 1, dtype=np.int64),
        )

    def _run(self, job: loop.Job) -> None:
        scratch = partial(self._scratch, len(job.trace) > 0)
        self._controller.supervise(
            lambda: running.run(self._setup, scratch, job, self.system.cores)
        )

    def _scratch(self, tracing: bool) -> loop.Scratch:
        state_rows, ring_rows = self._rows
        buffers = delivered = RingBuffers(lane_rows(ring_rows), lane_rows(BLOCK))
        if self.system.delay_steps:
            delivered = buffers._replace(grid_kw=lane_rows(ring_rows))
        traced = lane_rows(2 * BLOCK * tracing)
        return loop.Scratch(lane_rows(state_rows), buffers, delivered, traced)

    def _run_to_target(self, target: ConfidenceTarget, job: loop.Job, designs: Floats) -> None:
        """Run the job, and also fail the designs that miss the confidence target.

        The kernel cannot compute a probability, so it returns after each group in which a design
        stays within the budgets.
        """
        job, cursor = self._with_segment_scores(job, GROUP // LANES), job.cursor
        while cursor[loop.BATCH] < len(job.capacity):
            self._run(job._replace(enough_passes=int(cursor[loop.PASSES]) + 1))
            first = (cursor[loop.BATCH] - 1) * LANES // GROUP * GROUP
            excess = job.excess.ravel()[first : first + GROUP]
            if len(lanes := np.flatnonzero(excess <= 0)):
                own = designs.take(first + lanes, axis=1, mode="clip")
                weekly = self._week_end_scores(target, job)[:, :, lanes]
                short = target.shortfalls(weekly, own, self.keeps, excess[lanes] <= 0).any(axis=0)
                excess[lanes[short]] = 1
                cursor[loop.PASSES] -= short.sum()
                cursor[loop.FAILS] += short.sum()
            if cursor[loop.PASSES] >= job.enough_passes or cursor[loop.FAILS] >= job.enough_fails:
                return

    def _with_segment_scores(self, job: loop.Job, batches: int) -> loop.Job:
        """The job, with room to record this many batches' scores at each segment's end."""
        rows = batches * len(self.system.limits) * len(self._setup.segment_ends)
        return job._replace(segment_scores=lane_rows(rows))

    def _week_end_scores(self, target: ConfidenceTarget, job: loop.Job) -> Floats:
        """The scores at each week's end, by limit, week and design."""
        ends, limits = self._setup.segment_ends, len(self.system.limits)
        by_segment = job.segment_scores.reshape(-1, limits, len(ends), LANES).transpose(1, 2, 0, 3)
        by_week = by_segment[:, np.searchsorted(ends, target.model.week_ends)]
        return by_week.reshape(limits, len(target.model.week_ends), -1)


def _period_allowances(system: System, segment_ends: Ints) -> Floats:
    """The table for `loop.Setup.period_allowances`."""
    period_allowances = np.full(
        (len(segment_ends) * bool(system.allowed_in_periods), len(system.limits)), -1.0
    )
    for j, allowed in system.allowed_in_periods.items():
        period_allowances[np.searchsorted(segment_ends, system.limits[j].period_ends), j] = allowed
    return period_allowances


def _with_usual_types(battery: Battery) -> Battery:
    """An efficiency of 1 in place of 1.0 would compile the kernel again."""
    pairs = zip(Battery(), battery, strict=True)
    return Battery._make(type(usual)(given) for usual, given in pairs)
