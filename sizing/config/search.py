"""[controller] and [search]: what is tried, and what counts as an answer."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sizing.config.fields import Positive, Table
from sizing.config.settings import Setting, WholeSetting, each

SETTINGS = {"moving_average": ("n", "alpha", "dead_zone_kw"), "reserve": ("smoothing", "feedback")}

_COUNT = each("a whole number from 1", lambda n: 1 <= n < 1e9 and n.is_integer())
_NOT_NEGATIVE = each("zero or more", lambda value: value >= 0)


class ControllerConfig(Table):
    """The controller. Leave the table out to try every kind and take the cheapest."""

    kind: Literal["moving_average", "reserve"] | None = None
    """Left out, it follows from the settings given."""
    n: Annotated[WholeSetting | None, _COUNT] = None
    """Moving average: how many samples it spans."""
    alpha: Annotated[Setting | None, _NOT_NEGATIVE] = None
    """Moving average: the share of the inverter asked for per percent of charge outside 45-55 %."""
    dead_zone_kw: Annotated[Setting | None, _NOT_NEGATIVE] = None
    """Moving average: smaller deviations are left to the grid."""
    smoothing: Annotated[Setting | None, each("above 0 and at most 1", lambda s: 0 < s <= 1)] = None
    """Reserve: the share of the way to the plant's power that the output moves in a step."""
    feedback: Annotated[Setting | None, each("from 0 to 1", lambda f: 0 <= f <= 1)] = None
    """Reserve: the share of the charge's distance from its target that is asked for in a step."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        implied = [kind for kind, keys in SETTINGS.items() if self.given(keys)]
        self.fill_in({"kind": implied[0]} if implied else {})
        for other in set(implied) - {self.kind}:
            keys = " and ".join(self.given(SETTINGS[other]))
            raise ValueError(f'{keys} cannot go with {self.kind}; remove, or use kind = "{other}"')
        return self


class SearchConfig(Table):
    """How `sizing run` searches."""

    trials: Annotated[int, Field(ge=1)] = 100
    """Settings to try per controller kind."""
    method: Literal["optuna", "grid"] = "optuna"
    """`grid` tries every combination of listed values, and spreads a few over each range."""
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 0
    """The same seed gives the same answer on any number of cores."""
    margin: Annotated[float, Field(ge=0, le=5)] = 0.2
    """Every size up to this share larger must pass too. 0 is the patent's criterion."""
    step_kwh: Positive | None = None
    """The lattice of battery sizes. By default, a round figure near 0.1 % of the rating."""
    step_kw: Positive | None = None
    """The lattice of inverter ratings, with the same default."""
    guarantee: bool = False
    """Accept only designs that hold the range, ramp and block limits in any weather."""
    bound: bool = False
    """Also find the least that an operator who knew the future would pay."""
    holdout: bool = False
    """Also size on parts of the record, and judge each design on the part that it did not see."""
    objective: Literal["capital", "lifetime"] = "capital"
    """The cost to minimise."""
    allowances: tuple[Annotated[float, Field(ge=0, lt=1)], ...] = (0.0, 0.0001, 0.001, 0.01, 0.03)
    """Where to work out the curve of cost against allowance. `[]` leaves it out."""
