"""How a record stands for a year: its calendar, and the weights that make its sums yearly."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sim.arrays import Flags, Floats
from sim.dispatch.pass_probability import PassProbabilityModel, Weeks
from sim.dispatch.system import System
from sizing.plant.periods import LEAST_MONTHS, Periods
from sizing.plant.series import PlantSeries
from sizing.plant.year import times_a_year


@dataclass(frozen=True)
class RecordYear:
    """Each figure is slow on a long record, and so is worked out once, when first needed."""

    plant: PlantSeries
    system: System

    @cached_property
    def periods(self) -> Periods:
        return Periods.of(self.plant, self.system.signal.measured)

    @cached_property
    def months_covered(self) -> int:
        return self.periods.whole().months

    @property
    def is_covered(self) -> bool:
        """Whether the record holds enough of the seasons."""
        return self.months_covered >= LEAST_MONTHS

    @property
    def speaks_for_another(self) -> bool:
        """Synthetic steps do not: their own error is larger than that between years."""
        return self.is_covered and not self.plant.refined

    @cached_property
    def pass_model(self) -> PassProbabilityModel:
        low_kw, high_kw = self.plant.span_kw
        span_kw = min(high_kw, self.system.battery.export_limit_kw) - low_kw
        weeks = Weeks(*self.periods.weeks(), self.times_a_year)
        return PassProbabilityModel(self.system, weeks, span_kw)

    @cached_property
    def times_a_year(self) -> Floats:
        """How often each sample's step comes in a year."""
        return times_a_year(self.plant, self.system.signal.measured)

    @cached_property
    def measured(self) -> Flags | slice:
        """Selects the samples outside the gaps, without a copy where there are none."""
        measured = self.system.signal.measured
        return slice(None) if measured.all() else measured

    @cached_property
    def spilled_mwh(self) -> float:
        """What the connection cannot take in a year, whatever the design."""
        return float(self.yearly_mwh(self.system.signal.power_kw - self.system.available_kw))

    def yearly_mwh(self, flow_kw: Floats) -> Floats:
        """For a series, or for each of several in rows."""
        # Not `@`, whose sum would depend on the number of cores.
        kw_steps = np.einsum("...t,t", flow_kw, self.times_a_year)
        return np.asarray(kw_steps * self.plant.step_s / 3.6e6)
