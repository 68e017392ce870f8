"""The whole config."""

from typing import Annotated, Any, Self

from pydantic import model_validator

from sim.retention import Retention, fade_allowed
from sizing.config.battery import BatteryConfig, EconomicsConfig
from sizing.config.data import DataConfig
from sizing.config.fields import FEW, Table
from sizing.config.fit import FitConfig
from sizing.config.forecast import ForecastConfig, ScheduleConfig
from sizing.config.limits import LimitConfig
from sizing.config.origin import Origin
from sizing.config.plant import LocationConfig, PlantConfig, SourceConfig
from sizing.config.refine import WIND_KEYS, RefineConfig
from sizing.config.search import MOST_MARGIN, ControllerConfig, SearchConfig
from sizing.config.site import SiteConfig
from sizing.config.sweep import SweepConfig
from sizing.kinds.controllers import GUARANTOR, STEERER
from sizing.kinds.limits import guaranteeable
from sizing.language.phrases import listed

_DOLLARS = ("", "$", "usd", "us$", "us $", "$us", "dollar", "dollars", "us dollars")
_WINDY = {"wind", "site"}
_PRICES = ("battery.cost_per_kwh", "battery.cost_per_kw", "economics.price_per_mwh")


class Config(Table):
    """A checked, frozen config. Each command asks for the tables that it needs."""

    data: DataConfig | None = None
    refine: RefineConfig | None = None
    plant: PlantConfig | None = None
    location: LocationConfig | None = None
    sources: tuple[SourceConfig, ...] = ()
    forecast: ForecastConfig | None = None
    schedule: ScheduleConfig | None = None
    limits: Annotated[tuple[LimitConfig, ...], FEW] = ()
    battery: BatteryConfig = BatteryConfig()
    controller: ControllerConfig = ControllerConfig()
    search: SearchConfig = SearchConfig()
    economics: EconomicsConfig = EconomicsConfig()
    fit: FitConfig | None = None
    site: SiteConfig | None = None
    sweep: SweepConfig | None = None
    _origin: Origin = Origin()

    @model_validator(mode="after")
    def _charges_mean_lifetime(self) -> Self:
        if any(limit.charges for _, limit in self.stated_limits()):
            # A copy, since the default table is shared.
            self.__dict__["search"] = self.search.model_copy()
            self.search.fill_in({"objective": "lifetime"})
            if self.search.objective != "lifetime":
                raise ValueError(
                    'search.objective = "capital" would leave the charges out, and so never buy '
                    "a battery to avoid them. Remove the key, or the charges"
                )
        return self

    @model_validator(mode="after")
    def _margin_suits_the_retention(self) -> Self:
        if not self.battery.retention:
            return self
        table, years = Retention(self.battery.retention), self.economics.years
        if self.battery.renewal == "replace":
            self.__dict__["search"] = self.search.model_copy()
            self.search.fill_in({"margin": 1 / max(table.at(years), 1e-9) - 1})
        if self.search.margin > MOST_MARGIN:
            raise ValueError(
                f"battery.retention leaves {100 * table.at(years):.0f} % after {years} years, "
                'too little to buy ahead for. Set search.margin, or renewal = "augment"'
            )
        kept = 1 - fade_allowed(self.search.margin)
        if self.battery.renewal == "replace" and not table.lasts_years(kept):
            raise ValueError(
                f"battery.retention starts at {table.at(0):g}, which uses up search.margin = "
                f"{self.search.margin:g} on the first day. Raise the margin, or leave it out"
            )
        return self

    @model_validator(mode="after")
    def _limits_can_be_served(self) -> Self:
        kind = self.controller.named
        for entry, limit in self.stated_limits():
            if limit.beyond_others and self.search.guarantee:
                raise ValueError(
                    f"search.guarantee: no design is guaranteed against {limit.beyond_others} "
                    f"(limits.{entry}). Set it to false"
                )
            if limit.beyond_others and kind and not kind.steers:
                raise ValueError(
                    f"{kind.phrase} cannot keep {limit.beyond_others} "
                    f'(limits.{entry}). Use controller.kind = "{STEERER.name}"'
                )
        return self

    @model_validator(mode="after")
    def _guarantee_is_possible(self) -> Self:
        if not self.search.guarantee:
            return self
        faults, kind = [], self.controller.named
        if kind and not kind.can_guarantee:
            faults.append(
                f'{kind.phrase} has no guarantee, so use controller.kind = "{GUARANTOR.name}"'
            )
        if not any(
            lim.kind in guaranteeable() and lim.has_maximum for _, lim in self.stated_limits()
        ):
            faults.append(
                f"there is no {listed(guaranteeable(), 'or')} limit to guarantee, so add one"
            )
        if faults:
            raise ValueError(f"search.guarantee: {'; '.join(faults)}, or set it to false")
        return self

    @model_validator(mode="after")
    def _refining_suits_the_plant(self) -> Self:
        if self.refine and self.refine.sample and self.sources:
            raise ValueError(
                "refine.sample: a sample belongs to one source. Move it into that source's own "
                "table, [sources.refine]"
            )
        tables = [("refine", self.refine, self.plant_kinds)]
        tables += [
            (f"sources.{i}.refine", s.refine, {s.plant.kind}) for i, s in enumerate(self.sources)
        ]
        for name, table, kinds in tables:
            keys = table.given(WIND_KEYS) if table else []
            if keys and kinds and not kinds & _WINDY:
                raise ValueError(
                    f"{name}.{keys[0]} is for wind speed, and the record is not. Remove it, and "
                    "use roughness or sample"
                )
        for source in self.sources:
            if source.refine and self.refine:
                source.refine.inherit(self.refine, source.plant.kind in _WINDY)
        return self

    @property
    def plant_kinds(self) -> set[str]:
        plants = (self.plant, *(source.plant for source in self.sources))
        return {plant.kind for plant in plants if plant}

    def without_refining(self) -> Self:
        sources = tuple(source.model_copy(update={"refine": None}) for source in self.sources)
        return self.model_copy(update={"refine": None, "sources": sources})

    def stated_limits(self, rated_kw: float = 1.0) -> list[tuple[int, LimitConfig]]:
        """Each limit with its entry in [[limits]], where a preset may stand for several."""
        return [
            (entry, limit)
            for entry, written in enumerate(self.limits)
            for limit in written.spelt_out(rated_kw, self.economics.price_per_mwh)
        ]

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
