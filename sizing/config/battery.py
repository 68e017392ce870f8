"""[battery] and [economics]: what can be bought, how it behaves, and its lifetime cost."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from sizing.config.fields import NOT_TINY, NotNegative, Positive, Share, Table
from sizing.config.presets import BATTERIES
from sizing.config.settings import Setting, Values, each

Size = Annotated[Setting | None, each("zero or more", lambda size: size >= 0)]
Efficiency = Annotated[float, Field(gt=0, le=1), NOT_TINY]
_USUAL = BATTERIES["patent"].keys


class BatteryConfig(Table):
    """The battery, its inverter and its grid connection."""

    preset: Literal["patent", "li-ion"] = "patent"
    """Sets the prices, upkeep and efficiencies that you leave out."""
    cost_per_kwh: NotNegative = _USUAL["cost_per_kwh"]
    """The battery's price."""
    cost_per_kw: NotNegative = _USUAL["cost_per_kw"]
    """The inverter's price."""
    upkeep_pct: NotNegative = _USUAL["upkeep_pct"]
    """Yearly upkeep, in percent of the installed cost."""
    energy_kwh: Size = None
    """The battery's size at the end of its life. A range bounds the search."""
    power_kw: Size = None
    """The inverter's rating. A range bounds the search."""
    c_rate: Annotated[Setting | None, each("zero or more", lambda rate: rate >= 0)] = None
    """`power_kw` over `energy_kwh`: a number or a range."""
    container_kwh: Positive | None = None
    """The installed battery is a whole number of these, and its price ranks the designs."""
    inverter_block_kw: Positive | None = None
    """The inverter is a whole number of these."""
    charge_efficiency: Efficiency = _USUAL["charge_efficiency"]
    """The share of charging power that is stored."""
    discharge_efficiency: Efficiency = _USUAL["discharge_efficiency"]
    """The share of stored energy that comes out."""
    soc_min: Share = 0.0
    """The lowest usable charge, as a share of the battery."""
    soc_max: Share = 1.0
    """The highest usable charge."""
    curtailment: bool = False
    """Whether the plant may be turned down when the battery cannot take a rise."""
    grid_charging: bool = True
    """Whether the battery may draw more than the plant gives."""
    export_limit_kw: Positive | None = None
    """The connection's rating. Plant power above it is always curtailed."""
    calendar_life_years: Positive = 15.0
    """How long the battery takes to fade to 80 % if it is never cycled."""
    cycle_life: Annotated[tuple[tuple[Efficiency, Positive], ...], Field(min_length=1)] | None = (
        None
    )
    """Pairs of [depth, cycles to 80 % of the capacity]. By default, EPRI DER-VET's table."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.fill_in(BATTERIES[self.preset].keys)
        depths = [depth for depth, _ in self.cycle_life or ()]
        checks = {
            "soc_min must be below soc_max": self.soc_min >= self.soc_max,
            "give cost_per_kwh or cost_per_kw a price above zero": (
                self.cost_per_kwh == self.cost_per_kw == 0
            ),
            "c_rate takes a number above zero or a range [low, high]": (
                isinstance(self.c_rate, Values) or self.c_rate in (0, (0, 0))
            ),
            "give each depth in cycle_life once": len(set(depths)) < len(depths),
        }
        if faults := [remedy for remedy, faulty in checks.items() if faulty]:
            raise ValueError("; ".join(faults))
        return self

    @property
    def size_bounds(self) -> list[str]:
        """The dotted keys that were given and bound the size."""
        return [f"battery.{key}" for key in self.given(("energy_kwh", "power_kw", "c_rate"))]

    def capital_cost(self, energy_kwh: Any, power_kw: Any) -> Any:
        """Of one size, or of arrays of them."""
        return self.cost_per_kwh * energy_kwh + self.cost_per_kw * power_kw


class EconomicsConfig(Table):
    """What turns a design into a lifetime cost."""

    currency: str = "$"
    """A label only: nothing is converted, and the default prices are in dollars."""
    years: Annotated[int, Field(ge=1, le=200)] = 20
    """The project's life."""
    discount_rate: Annotated[float, Field(ge=0, lt=1)] = 0.07
    """Per year, as a share."""
    price_per_mwh: NotNegative = 50.0
    """The worth of energy that is lost or curtailed."""
