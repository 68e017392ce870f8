"""Everything that a search needs, worked out once from the config and the plant."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np

from sim.arrays import Floats
from sim.dispatch.battery import UNLIMITED, Battery
from sim.dispatch.confidence import ConfidenceTarget
from sim.dispatch.context import ControllerContext
from sim.dispatch.controllers.tracking import Tracking
from sim.dispatch.engine import Engine
from sim.dispatch.pass_probability import PassProbabilityModel, Weeks
from sim.dispatch.signal import Signal
from sim.dispatch.system import System
from sim.dispatch.yearly import YearlyCharges
from sim.waiting import Cores
from sizing.config.limits import LimitConfig
from sizing.config.schema import Config
from sizing.kinds.controllers.base import ControllerKind
from sizing.plant.periods import LEAST_MONTHS, Periods
from sizing.plant.series import PlantSeries
from sizing.plant.year import times_a_year
from sizing.search.rules import check_horizon, limits_for
from sizing.search.workers import Workers

Answer = TypeVar("Answer")

_DETAIL_STEPS = 1.2e9
_SAMPLES_AT_ONCE = 20_000_000


@dataclass(frozen=True)
class _Year:
    """How a record stands for a year. That is slow on a long one, so problems share it."""

    plant: PlantSeries
    system: System

    @cached_property
    def periods(self) -> Periods:
        return Periods.of(self.plant, self.system.signal.measured)

    @cached_property
    def odds(self) -> PassProbabilityModel:
        return PassProbabilityModel(self.system, Weeks(*self.periods.weeks(), self.times_a_year))

    @cached_property
    def times_a_year(self) -> Floats:
        return times_a_year(self.plant, self.system.signal.measured)


@dataclass(frozen=True)
class Problem:
    config: Config
    plant: PlantSeries
    context: ControllerContext
    _year: _Year
    confidence_target: ConfidenceTarget | None = None
    """The chance that a search must reach."""
    most_correction: float = 1.0
    """The top of the search's own range for the settings that move a schedule."""

    @classmethod
    def build(cls, config: Config, plant: PlantSeries, jobs: int = 1) -> Self:
        signal = Signal.bridge(plant.power_kw, plant.step_s / 3600, plant.joins)
        if plant.forecast:
            known_steps = int(min(plant.forecast.known_ahead_s / plant.step_s + 1e-9, 1e9))
            signal = replace(signal, forecast_kw=plant.forecast.power_kw, known_steps=known_steps)
        keys = config.battery.model_dump(include=set(Battery._fields))
        battery = Battery(**{**keys, "export_limit_kw": keys["export_limit_kw"] or UNLIMITED})
        limits = limits_for(config, plant, signal)
        check_horizon(config, plant)
        system = System(signal, battery, limits, Cores(jobs))
        low_kw, high_kw = plant.span_kw
        context = ControllerContext(
            system, plant.rated_kw, (low_kw, min(high_kw, battery.export_limit_kw))
        )
        return cls(config, plant, context, _Year(plant, system))

    @property
    def system(self) -> System:
        return self.context.system

    @property
    def workers(self) -> Workers:
        return Workers(self.system.cores)

    @property
    def guarantee(self) -> bool:
        """Whether only guaranteed designs count, as asked for or as the confidence implies."""
        return self.config.search.guarantee or bool(
            self.confidence_target and self.confidence_target.guaranteed
        )

    @cached_property
    def stated(self) -> list[tuple[int, LimitConfig]]:
        """For each of the system's limits: its entry in [[limits]], and its keys."""
        return self.config.stated_limits(self.plant.rated_kw)

    @property
    def charged(self) -> bool:
        return any(limit.charges for limit in self.system.limits)

    @cached_property
    def charges(self) -> YearlyCharges:
        return YearlyCharges(self.system, self.times_a_year)

    @cached_property
    def no_battery_per_year(self) -> float:
        """The least that charges and curtailed energy come to with no battery."""
        costs, price = [self.charges.baseline], self.config.economics.price_per_mwh
        curtails = self.charged and self.system.battery.curtailment
        follow = Tracking(0, 0, 1, 0, 0, self.plant.rated_kw, self.context.span_kw[1])
        for least in self.system.least_prices if curtails else ():
            trace = Engine(self.system, replace(follow, least_price=least)).trace(0, 0)
            lost_mwh = max(self.yearly_mwh(trace.curtailed_kw) - self.spilled_mwh, 0)
            costs.append(self.charges.of_trace(trace) + lost_mwh * price)
        return min(costs)

    @property
    def periods(self) -> Periods:
        return self._year.periods

    @cached_property
    def months_covered(self) -> int:
        return self.periods.whole().months

    @property
    def covers_a_year(self) -> bool:
        return self.months_covered >= LEAST_MONTHS

    @property
    def odds(self) -> PassProbabilityModel:
        return self._year.odds

    @property
    def times_a_year(self) -> Floats:
        """How often each sample's step comes in a year."""
        return self._year.times_a_year

    @cached_property
    def spilled_mwh(self) -> float:
        """What the connection cannot take in a year, whatever the design."""
        return self.yearly_mwh(self.system.signal.power_kw - self.system.available_kw)

    def yearly_mwh(self, flow_kw: Floats) -> float:
        # Not `@`, whose sum would depend on the number of cores.
        return float(np.einsum("t,t", flow_kw, self.times_a_year)) * self.plant.step_s / 3.6e6

    def steps_per_design(self, kind: ControllerKind) -> float:
        """The work of one design over the whole record, in the simplest controller's steps."""
        return len(self.system.available_kw) * kind.step_cost(self.context)

    def affordable(self, kind: ControllerKind) -> int:
        """How many designs to run for a detail of the result, such as a chart."""
        return int(_DETAIL_STEPS / self.steps_per_design(kind))

    def each(
        self, tasks: Sequence[Callable[[], Answer]], told: Callable[[int], None] = lambda _: None
    ) -> list[Answer]:
        """Tasks that work on whole series: side by side, as far as memory allows."""
        return self.workers.each(tasks, max(_SAMPLES_AT_ONCE // len(self.plant.power_kw), 1), told)

    def engine(self, kind: ControllerKind, settings: Mapping[str, Any]) -> Engine:
        aim = self.confidence_target
        if aim and kind.can_guarantee and self.context.guaranteed_size:
            aim = replace(aim, guaranteed_from=self.context.guaranteed_size)
        return Engine(self.system, kind.build(self.context, settings), aim)

    def with_system(self, system: System, **search: object) -> Self:
        """The same plant under other limits or on part of its record, with these [search] keys.

        It has no aim, since that rests on both.
        """
        config = self.config.model_copy(
            update={"search": self.config.search.model_copy(update=search)}
        )
        year = self._year if system is self.system else _Year(self.plant, system)
        context = replace(self.context, system=system)
        return replace(self, config=config, context=context, _year=year, confidence_target=None)
