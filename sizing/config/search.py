"""[controller] and [search]: what is tried, and what counts as an answer."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, create_model, model_validator

from sizing.config.bounds import MOST_TRIALS
from sizing.config.fields import FEW, NOT_TINY, Allowance, Positive, Table
from sizing.config.settings import (
    Argument,
    DurationSetting,
    Setting,
    WholeSetting,
    each,
    each_argument,
    each_duration,
    in_seconds,
)
from sizing.kinds.controllers import CONTROLLER_KEYS, CONTROLLER_KINDS, OWN, kind_named
from sizing.kinds.controllers.base import ControllerKind, Key
from sizing.kinds.controllers.own import ARGUMENT
from sizing.language.phrases import listed

USUAL_CONFIDENCE = 0.9
"""What a run offers and recommends where `search.confidence` is not set."""
MOST_MARGIN = 5
# A key that every kind has chooses none of them.
_KEYS_OF_SOME_KINDS = [
    name
    for name in CONTROLLER_KEYS
    if not all(name in kind.keys for kind in CONTROLLER_KINDS.values())
]


def _field(name: str, key: Key) -> tuple[Any, Any]:
    owners = listed(kind.label for kind in CONTROLLER_KINDS.values() if name in kind.keys)
    form = (WholeSetting if key.whole else Setting) | None
    described = Field(None, description=f"{owners.capitalize()}: {key.meaning}.")
    if key.duration:
        return Annotated[DurationSetting | None, each_duration()], described
    return Annotated[form, each(key.wanted, key.accepts)], described


if TYPE_CHECKING:

    class _Keys(Table):
        kind: str | None = None

else:
    _KIND = Field(None, description="Left out, it is the first that has all the settings given.")
    _Keys = create_model(
        "_Keys",
        __base__=Table,
        kind=(Literal[(*CONTROLLER_KINDS, OWN.name)] | None, _KIND),
        **{name: _field(name, key) for name, key in CONTROLLER_KEYS.items()},
    )


class ControllerConfig(_Keys):
    """The controller. Leave the table out to try every kind and take the cheapest."""

    settings: Annotated[dict[str, Argument] | None, each_argument(), FEW] = None
    """[Your own controller](own-controller.md): its keyword arguments, each fixed or searched."""
    start_soc: Annotated[Setting | None, each("from 0 to 1", lambda share: 0 <= share <= 1)] = None
    """Your own controller: the share of the usable battery that is full at the start."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if not (given := self.given(_KEYS_OF_SOME_KINDS)):
            return self
        self.fill_in({"kind": _kind_with_most_of(given)})
        if foreign := [key for key in given if key not in kind_named(self.kind or "").keys]:
            raise ValueError(
                f"{' and '.join(foreign)} cannot go with {self.kind}; remove, or use "
                f'kind = "{_kind_with_most_of(foreign)}"'
            )
        return self

    @property
    def named(self) -> ControllerKind | None:
        """The built-in kind that is asked for. None where each is to be tried."""
        return CONTROLLER_KINDS.get(self.kind or "")

    def setting(self, name: str) -> Setting | None:
        """As numbers: a duration is in seconds."""
        if name.startswith(ARGUMENT):
            return (self.settings or {}).get(name.removeprefix(ARGUMENT))
        given, key = getattr(self, name), CONTROLLER_KEYS.get(name)
        return in_seconds(given) if key and key.duration else given

    def given_settings(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if self.setting(name) is not None]


def _kind_with_most_of(keys: list[str]) -> str:
    return max(CONTROLLER_KINDS.values(), key=lambda kind: len(kind.keys.keys() & keys)).name


class SearchConfig(Table):
    """How `sizing run` searches."""

    trials: Annotated[int, Field(ge=1, le=MOST_TRIALS)] = 100
    """Settings to try per controller kind; fewer for one far behind, or on a long record.

    For reserve and tracking, each trial is the best of 64 designs or more.
    """
    method: Literal["optuna", "grid"] = "optuna"
    """`grid` tries every combination of listed values, and spreads a few over each range."""
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 0
    """The same seed gives the same answer on any number of cores."""
    margin: Annotated[float, Field(ge=0, le=MOST_MARGIN), NOT_TINY] = 0.2
    """Every size up to this share larger must pass too: the room to fade. The patent has 0.

    With `battery.retention` it is by default what lasts the project, unless that is augmented.
    """
    step_kwh: Positive | None = None
    """The lattice of battery sizes. By default, a round figure near 0.1 % of the rating."""
    step_kw: Positive | None = None
    """The lattice of inverter ratings, with the same default."""
    guarantee: bool = False
    """Accept only designs that hold the range, ramp and block limits in any weather."""
    confidence: Annotated[float, Field(gt=0, lt=1)] | None = None
    """Size for this chance of passing another year, such as 0.9. It may imply the guarantee."""
    bound: bool = False
    """Also find the least that an operator who knew the future would pay."""
    holdout: bool = False
    """Also size on parts of the record, and judge each design on the part that it did not see."""
    objective: Literal["capital", "lifetime"] = "capital"
    """The cost to minimise. With charges it is the lifetime cost."""
    allowances: Annotated[tuple[Allowance, ...], FEW] = (0.0, 0.0001, 0.001, 0.01, 0.03)
    """Where to work out the curve of cost against allowance. `[]` leaves it out."""
