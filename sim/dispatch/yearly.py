"""From the charges on a record to those of a year."""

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
    baseline_charges: Floats


class YearlyCharges:
    """Scales penalty charges to one year, weighting each window by `times_a_year` at its end.

    A window that holds a gap is not judged, though it would be charged, so the others are scaled up
    to make up for it.
    """

    def __init__(self, system: System, times_a_year: Floats) -> None:
        self._system, self._times_a_year = system, times_a_year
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

    def declaring_share(self, schedules_kw: Floats | None, charges: Floats) -> Floats:
        """By design, the share of its saving that its schedule would bring with no battery.

        The saving is the baseline's yearly charges minus `charges`. `Tracking.correction` moves the
        schedule away from its extremes, which saves charges even if the battery does no work.
        """
        by_declaring, saved = np.zeros(len(charges)), self.baseline - charges
        for limit, ends, plant_kw, weights, baseline in self._schedules:
            assert schedules_kw is not None  # a system with a schedule gives each trace one
            errors_kw = limit.directed(plant_kw - schedules_kw[:, ends])
            alone = window_charges(limit, errors_kw, self._system.signal.step_h)
            by_declaring += np.einsum("dw,w->d", baseline - alone, weights)
        # A saving within rounding of zero has no shares.
        return np.maximum(by_declaring, 0) / np.where(saved > 1e-9 * self.baseline, saved, np.inf)

    @cached_property
    def _schedules(self) -> list[_ChargedSchedule]:
        """The charged limits on a schedule that the plant declares itself."""
        system, found = self._system, []
        for j in self._charged:
            if isinstance(limit := system.limits[j], Schedule) and limit.supplied_kw is None:
                ends = np.flatnonzero(system.judged[j])
                plant_kw = system.available_kw[ends[:, None] - np.arange(limit.steps)].mean(axis=1)
                errors_kw = limit.changes_kw(system.baseline)[ends]
                baseline = window_charges(limit, errors_kw, system.signal.step_h)
                weights = self._factors[j] * self._times_a_year[ends]
                found.append(_ChargedSchedule(limit, ends, plant_kw, weights, baseline))
        return found

    def of_sums(self, charges: Floats) -> Floats:
        """Each design's yearly charges, from `Scores.charges` weighted by `times_a_year`."""
        return np.asarray(np.einsum("l,ld->d", self._factors, charges))
