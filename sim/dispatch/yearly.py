"""From the charges on a record to those of a year."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sim.arrays import Floats, Ints
from sim.dispatch.charges import window_charges
from sim.dispatch.judges.schedule import Schedule
from sim.dispatch.system import System
from sim.dispatch.trace import Trace


class _ChargedSchedule(NamedTuple):
    """A limit, and its judged blocks."""

    limit: Schedule
    ends: Ints
    plant_kw: Floats
    """The plant's own mean."""
    weights: Floats


class YearlyCharges:
    """Scales penalty charges to one year, weighting each window by `times_a_year` at its end.

    A window that holds a gap is not judged, though it would be charged, so the others are scaled up
    to make up for it.
    """

    def __init__(self, system: System, times_a_year: Floats, curtailed_per_mwh: float) -> None:
        """`curtailed_per_mwh` is what curtailing costs: infinity where it is not allowed."""
        self._system, self._times_a_year = system, times_a_year
        self._curtailed_per_mwh = curtailed_per_mwh
        self._charged = [j for j, limit in enumerate(system.limits) if limit.charges]
        self._factors = np.zeros(len(system.limits))
        for j in self._charged:
            possible = system.limits[j].judged_without_gaps(system.signal)
            self._factors[j] = times_a_year[possible].sum() / times_a_year[system.judged[j]].sum()
        self.baseline = self.of_trace(system.baseline)

    def of_trace(self, trace: Trace) -> float:
        """One dispatch's yearly charges, computed without the kernels."""
        system, total = self._system, 0.0
        for j in self._charged:
            limit, judged = system.limits[j], system.judged[j]
            charges = window_charges(limit, limit.changes_kw(trace)[judged], system.signal.step_h)
            total += self._factors[j] * np.einsum("w,w", charges, self._times_a_year[judged])
        return float(total)

    @property
    def depend_on_declarations(self) -> bool:
        return bool(self._schedules)

    def saved_by_declaring(self, schedules_kw: Floats | None, designs: int) -> Floats:
        """By design, what the plant alone would save in a year by declaring that schedule.

        `Tracking.correction` moves the schedule away from its extremes, or under the output for
        curtailment to trim. Either saves charges even if the battery does no work.
        """
        saved = np.zeros(designs)
        for schedule, own_cost in self._schedules:
            assert schedules_kw is not None  # a system with a schedule gives each trace one
            saved += own_cost - self._cost_alone(schedule, schedules_kw)
        return np.maximum(saved, 0)

    def _cost_alone(self, schedule: _ChargedSchedule, schedules_kw: Floats) -> Floats:
        """Output over the schedule is curtailed wherever that costs less than its charge."""
        limit, ends, plant_kw, weights = schedule
        over_kw, step_h = plant_kw - schedules_kw[:, ends], self._system.signal.step_h
        errors_kw = limit.directed(over_kw)
        costs = window_charges(limit, errors_kw, step_h)
        bands = tuple((kw, min(price, self._curtailed_per_mwh)) for kw, price in limit.charges)
        if bands != limit.charges:
            trimmed = window_charges(replace(limit, charges=bands), errors_kw, step_h)
            costs = np.where(over_kw > 0, trimmed, costs)
        return np.asarray(np.einsum("dw,w->d", costs, weights))

    @cached_property
    def _schedules(self) -> list[tuple[_ChargedSchedule, Floats]]:
        """The charged limits on a schedule that the plant declares, and what its own costs it."""
        system, found = self._system, []
        for j in self._charged:
            if isinstance(limit := system.limits[j], Schedule) and limit.supplied_kw is None:
                assert system.baseline.schedule_kw is not None
                ends = np.flatnonzero(system.judged[j])
                plant_kw = system.available_kw[ends[:, None] - np.arange(limit.steps)].mean(axis=1)
                weights = self._factors[j] * self._times_a_year[ends]
                own = _ChargedSchedule(limit, ends, plant_kw, weights)
                found.append((own, self._cost_alone(own, system.baseline.schedule_kw[None])))
        return found

    def of_sums(self, charges: Floats) -> Floats:
        """Each design's yearly charges, from `Scores.charges` weighted by `times_a_year`."""
        return np.asarray(np.einsum("l,ld->d", self._factors, charges))
