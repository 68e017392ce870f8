"""From the charges on a record to those of a year."""

import numpy as np

from sim.arrays import Floats
from sim.dispatch.charges import window_charges
from sim.dispatch.system import System
from sim.dispatch.trace import Trace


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

    def declaring_share(self, trace: Trace, charges: float) -> float:
        """The share of a design's saving that its schedule would bring with no battery.

        The saving is the baseline's yearly charges minus `charges`. `Tracking.correction` moves the
        schedule away from its extremes, which saves charges even if the battery does no work.
        """
        if trace.schedule_kw is None or charges >= self.baseline:
            return 0.0
        declared = self.of_trace(Trace.idle(self._system.available_kw, trace.schedule_kw))
        return max(self.baseline - declared, 0) / (self.baseline - charges)

    def of_sums(self, charges: Floats) -> Floats:
        """Each design's yearly charges, from `Scores.charges` weighted by `times_a_year`."""
        return np.asarray(np.einsum("l,ld->d", self._factors, charges))
