"""The plant, the limits and the battery, in the form that the kernels take."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeVar

from sim.dispatch.battery import UNLIMITED, Battery
from sim.dispatch.confidence import ConfidenceTarget
from sim.dispatch.context import ControllerContext
from sim.dispatch.engine import Engine
from sim.dispatch.signal import Signal
from sim.dispatch.system import System
from sim.waiting import Cores
from sizing.config.fields import seconds_or_zero
from sizing.config.limits import LimitConfig
from sizing.config.schema import Config
from sizing.config.settings import Values, extent
from sizing.errors import InputError
from sizing.kinds.controllers import CONTROLLER_KINDS
from sizing.kinds.controllers.base import ControllerKind
from sizing.kinds.controllers.own import OwnKind
from sizing.language.units import Units
from sizing.plant.clock import clock_s
from sizing.plant.refine.steps import for_guarantee
from sizing.plant.series import PlantSeries
from sizing.search.problem.hardware import Hardware, catalogue_of
from sizing.search.problem.limits import check_horizon, check_own_horizon, limits_for
from sizing.search.problem.year import RecordYear

Found = TypeVar("Found")


@dataclass(frozen=True)
class Problem:
    config: Config
    plant: PlantSeries
    context: ControllerContext
    year: RecordYear
    catalogue: tuple[Hardware, ...]
    """What there is to choose from. One search has one choice."""
    confidence_target: ConfidenceTarget | None = None
    """The chance of passing another year that a design must reach, if any."""
    own: OwnKind | None = None
    """The user's own controller, which takes the place of the built-in ones."""

    @classmethod
    def build(
        cls, config: Config, plant: PlantSeries, jobs: int = 1, own: OwnKind | None = None
    ) -> Self:
        plant = for_guarantee(config, plant)
        signal = Signal.bridge(plant.power_kw, plant.step_s / 3600, plant.joins)
        if plant.forecast:
            known_steps = int(min(plant.forecast.known_ahead_s / plant.step_s + 1e-9, 1e9))
            signal = replace(signal, forecast_kw=plant.forecast.power_kw, known_steps=known_steps)
        if own and own.function:
            signal = replace(signal, clock_s=clock_s(plant))
            check_own_horizon(own.function, plant)
            jobs = jobs if own.compiled.caller else 1  # threads would only fight over Python's lock
        keys = config.battery.model_dump(include=set(Battery._fields))
        battery = Battery(**{**keys, "export_limit_kw": keys["export_limit_kw"] or UNLIMITED})
        limits = limits_for(config, plant, signal)
        check_horizon(config, plant)
        delay_steps = seconds_or_zero(config.battery.delay) / plant.step_s
        system = System(signal, battery, limits, Cores(jobs), delay_steps)
        low_kw, high_kw = plant.span_kw
        span_kw = low_kw, min(high_kw, battery.export_limit_kw)
        context = ControllerContext(system, plant.rated_kw, span_kw, high_kw - low_kw)
        return cls(config, plant, context, RecordYear(plant, system), catalogue_of(config), own=own)

    @property
    def hardware(self) -> Hardware:
        (only,) = self.catalogue
        return only

    @property
    def offered_size(self) -> tuple[float, float] | None:
        """The kWh and kW, if nameplate terms leave nothing to choose but the controller."""
        is_one = len(self.catalogue) == 1 and self.config.battery.is_in_nameplate_terms
        size = self.hardware.given_size if is_one and self.system.has_maximum else None
        return size if size and any(size) else None

    def buying(self, hardware: Hardware) -> Self:
        return self if self.catalogue == (hardware,) else replace(self, catalogue=(hardware,))

    def for_each_hardware(
        self, work: Callable[[Self], Found]
    ) -> tuple[dict[Hardware, Found], dict[Hardware, str]]:
        """Also gives the fault of each choice that has no size on offer. If none has, it raises."""
        found, faults = dict[Hardware, Found](), dict[Hardware, str]()
        for hardware in self.catalogue:
            try:
                found[hardware] = work(self.buying(hardware))
            except InputError as error:
                faults[hardware] = str(error)
        if not found:
            raise InputError("\n".join(dict.fromkeys(faults.values())))
        return found, faults

    @property
    def system(self) -> System:
        return self.context.system

    @property
    def units(self) -> Units:
        return Units(self.plant.rated_kw, self.config.economics.currency)

    @property
    def samples(self) -> int:
        return len(self.system.available_kw)

    @property
    def guarantee(self) -> bool:
        """Whether only guaranteed designs count, as asked for or as the confidence implies."""
        target = self.confidence_target
        return self.config.search.guarantee or bool(target and target.guaranteed)

    @cached_property
    def stated(self) -> list[tuple[int, LimitConfig]]:
        """For each of the system's limits: its entry in [[limits]], and its keys."""
        return self.config.stated_limits(self.plant.rated_kw)

    @property
    def has_charges(self) -> bool:
        return any(limit.charges for limit in self.system.limits)

    @property
    def named_kind(self) -> ControllerKind | None:
        """None where each built-in kind is to be tried."""
        return self.own or self.config.controller.named

    @property
    def controller_kinds(self) -> list[ControllerKind]:
        """Those that the config allows and that can keep these limits."""
        kinds = [self.named_kind] if self.named_kind else CONTROLLER_KINDS.values()
        able = (kind for kind in kinds if kind.steers or not self.context.needs_corridors)
        return [kind for kind in able if kind.can_guarantee or not self.guarantee]

    def keys_for(self, kind: ControllerKind) -> list[str]:
        """Those of its keys that are settings here."""
        given = self.config.controller.setting
        return [
            name
            for name, key in kind.keys.items()
            if key.applies(self.context) or (key.works_alone and given(name))
        ]

    @property
    def guarantee_headroom(self) -> float | None:
        """The least that covers the delay in any weather, of those that the user allows."""
        safe, given = self.context.safe_headroom, self.config.controller.setting("headroom")
        if given is None:
            return safe
        low, high = extent(given)
        allowed = given.values if isinstance(given, Values) else (min(max(safe, low), high),)
        return min(filter(self.context.covers_delay, allowed), default=None)

    @property
    def guaranteed_size(self) -> tuple[float, float] | None:
        """With that headroom; or with the least, if the user's controller can have no guarantee."""
        kind, headroom = self.named_kind, self.guarantee_headroom
        if headroom is None or (kind and not kind.can_guarantee):
            return self.context.guaranteed_size
        return self.context.guaranteed_size_with(headroom)

    def guaranteed_from(
        self, kind: ControllerKind, settings: Mapping[str, Any]
    ) -> tuple[float, float] | None:
        """The kWh and kW from which this controller holds in any weather, if it ever does."""
        proved = kind.can_guarantee and settings.get("curtail", 1)
        return self.context.guaranteed_size_with(settings.get("headroom", 0)) if proved else None

    def engine(self, kind: ControllerKind, settings: Mapping[str, Any]) -> Engine:
        """Runs this controller at any sizes. Each thread needs its own."""
        target, own = self.confidence_target, dict(settings)
        if target and (least := self.guaranteed_from(kind, settings)):
            target = replace(target, guaranteed_from=least)
        curtails = bool(own.pop("curtail", 1))
        return Engine(self.system, kind.build(self.context, own), target, curtails)

    def with_system(self, system: System, **search: object) -> Self:
        """The same plant under other limits or on part of its record, with these [search] keys.

        It has no confidence target, since that rests on both.
        """
        config = self.config.model_copy(
            update={"search": self.config.search.model_copy(update=search)}
        )
        year = self.year if system is self.system else RecordYear(self.plant, system)
        context = replace(self.context, system=system)
        return replace(self, config=config, context=context, year=year, confidence_target=None)
