"""The whole config."""

from typing import Any, Self

from pydantic import model_validator

from sizing.config.battery import BatteryConfig, EconomicsConfig
from sizing.config.data import DataConfig
from sizing.config.fields import Table
from sizing.config.fit import FitConfig
from sizing.config.limits import LimitConfig
from sizing.config.plant import LocationConfig, PlantConfig, SourceConfig
from sizing.config.search import ControllerConfig, SearchConfig
from sizing.config.site import SiteConfig
from sizing.config.sweep import SweepConfig
from sizing.kinds.controllers import CONTROLLER_KINDS, GUARANTOR
from sizing.kinds.limits import guaranteeable
from sizing.language.phrases import listed

_DOLLARS = ("", "$", "usd", "us$", "us $", "$us", "dollar", "dollars", "us dollars")
_PRICES = ("battery.cost_per_kwh", "battery.cost_per_kw", "economics.price_per_mwh")


class Config(Table):
    """A checked, frozen config. Each command asks for the tables that it needs."""

    data: DataConfig | None = None
    plant: PlantConfig | None = None
    location: LocationConfig | None = None
    sources: tuple[SourceConfig, ...] = ()
    limits: tuple[LimitConfig, ...] = ()
    battery: BatteryConfig = BatteryConfig()
    controller: ControllerConfig = ControllerConfig()
    search: SearchConfig = SearchConfig()
    economics: EconomicsConfig = EconomicsConfig()
    fit: FitConfig | None = None
    site: SiteConfig | None = None
    sweep: SweepConfig | None = None

    @model_validator(mode="after")
    def _guarantee_is_possible(self) -> Self:
        if not self.search.guarantee:
            return self
        faults, kind = [], CONTROLLER_KINDS.get(self.controller.kind or "")
        if kind and not kind.can_guarantee:
            faults.append(
                f"the {kind.label.lower()} controller has no guarantee, so use "
                f'controller.kind = "{GUARANTOR.name}"'
            )
        if not any(limit.kind in guaranteeable() for limit in self.limits):
            faults.append(
                f"there is no {listed(guaranteeable(), 'or')} limit to guarantee, so add one"
            )
        if faults:
            raise ValueError(f"search.guarantee: {'; '.join(faults)}, or set it to false")
        return self

    @property
    def prices_in_dollars(self) -> list[str]:
        """The prices that are left at their defaults, if the currency is another."""
        if self.economics.currency.strip().casefold() in _DOLLARS:
            return []
        keys = (key.split(".") for key in _PRICES)
        return [f"{t}.{key}" for t, key in keys if key not in getattr(self, t).model_fields_set]

    def as_dict(self) -> dict[str, Any]:
        """Plain values, defaults included, that `load_config` reads back to an equal config."""
        return self.model_dump(mode="json", exclude_none=True)

    def as_given(self) -> dict[str, Any]:
        """Only the keys that were set, so that presets and defaults can follow an override."""
        return self.model_dump(mode="json", exclude_unset=True, exclude_none=True)
