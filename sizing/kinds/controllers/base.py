"""What a kind of controller must say about itself."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from sizing.kinds.dimension import Dimension, Space

if TYPE_CHECKING:
    from sim.dispatch.context import ControllerContext
    from sim.dispatch.controllers.base import Controller

Settings = dict[str, float]
Need = Literal[
    "",
    "forecast",
    "declared schedule",
    "charge",
    "charge and curtailment",
    "delay",
    "controller that reads the limits",
]


@dataclass(frozen=True)
class Key:
    """One key of [controller]. Kinds that share a key share this."""

    meaning: str
    wanted: str = "from 0 to 1"
    accepts: Callable[[float], bool] = lambda value: 0 <= value <= 1
    whole: bool = False
    default: float | None = None
    """For the commands that search nothing. With none, they ask for the key."""
    trade: str = ""
    """What any value but zero gives up, if a reader of the answer must know."""
    duration: bool = False
    """Whether a config writes it as "10min". As a setting it is in seconds, and whole steps."""
    needs: Need = ""
    """Without this, the key is no setting."""
    works_alone: bool = False
    """Whether it is one all the same, if the user gives it."""
    per_design: bool = True
    """Whether the designs that run together may differ in it, where their kind allows that."""

    @property
    def moves_schedule(self) -> bool:
        return self.needs == "declared schedule"

    def sets_mode(self, value: float) -> bool:
        """Whether this value is a discrete choice, such as a band to steer for or no recovery."""
        return not self.per_design or bool(self.trade and not value)

    def applies(self, context: "ControllerContext") -> bool:
        schedule = context.system.schedule
        charged = any(limit.charges for limit in context.system.limits)
        return {
            "": True,
            "charge": charged,
            "charge and curtailment": charged and context.system.battery.curtailment,
            "forecast": context.system.signal.forecast_kw is not None,
            "declared schedule": schedule is not None and schedule.supplied_kw is None,
            "delay": context.system.delay_steps > 0,
            "controller that reads the limits": False,
        }[self.needs]

    def ends_at(self, value: float) -> bool:
        """Whether no config may go past this value."""
        step = 1 if self.whole else 1e-9
        return not (self.accepts(value - step) and self.accepts(value + step))


SMOOTHING = Key(
    "the share of the way to the plant's power that the output moves in a step",
    "above 0 and at most 1",
    lambda share: 0 < share <= 1,
)
FEEDBACK = Key("the share of the charge's distance from its target that is asked for in a step")
CURTAIL = Key(
    "with charges and battery.curtailment, 1 to use the curtailment and 0 to leave it unused",
    "0 or 1",
    lambda choice: choice in (0, 1),
    whole=True,
    default=1,
    needs="charge and curtailment",
    per_design=False,
)
CURTAIL_RANGE = Dimension(0, 1, 1, whole=True, listed=(0, 1))
HEADROOM = Key(
    "the share of each limit that is left unused, for what `battery.delay` lets through. The "
    "moving average reads no limits, and so has no use for it",
    default=0.0,
    needs="delay",
    works_alone=True,
)
_MOST_HEADROOM = 0.99  # with all of a limit unused, the output could never move


def headroom_for(error_share: float) -> float:
    """One to try for an error of this share of a limit, rounded up so that it is short to paste."""
    return min(math.ceil(1000 * error_share) / 1000, _MOST_HEADROOM)


class ControllerKind(ABC):
    name: ClassVar[str]
    label: ClassVar[str]
    keys: ClassVar[Mapping[str, Key]]
    sampler: ClassVar[Literal["optuna", "evolution"]] = "optuna"
    """Evolution runs other settings in each lane, so `build` must then take arrays of them."""
    favourite: ClassVar[bool] = False
    """Whether it is so often the cheapest that it gets a full search without being scouted."""
    can_guarantee: ClassVar[bool] = False
    """Whether it holds in any weather from `ControllerContext.guaranteed_size` up."""
    patchy: ClassVar[bool] = False
    """Whether it passes in narrow bands of size, and so needs a denser grid."""
    steers: ClassVar[bool] = False
    """Whether it steers by the limits' corridors, as a schedule or a limit of zero needs."""
    is_vectorised: ClassVar[bool] = True
    """Whether a batch of designs takes no longer than one."""

    @property
    def phrase(self) -> str:
        """What a sentence calls it."""
        return f"the {self.label.lower()} controller"

    @property
    def plain_keys(self) -> list[str]:
        """Those that every problem has."""
        return [name for name, key in self.keys.items() if not key.needs]

    def varies_by_design(self, name: str) -> bool:
        """Whether designs that differ in this setting can run together."""
        return self.sampler == "evolution" and self.keys[name].per_design

    @abstractmethod
    def build(self, context: "ControllerContext", settings: Mapping[str, Any]) -> "Controller":
        """The kernel's controller, given whatever it needs of the plant and the limits."""

    @abstractmethod
    def space(self, context: "ControllerContext", scale_steps: int) -> Space:
        """The ranges to search. `scale_steps` is the shortest plain average that would pass.

        Those of keys that do not apply are ignored.
        """

    def plain_rules(self) -> list[Settings]:
        """Simple and unlike ways to run it, to start a search from. Each amends the first guess."""
        return [{}]

    def step_cost(self, context: "ControllerContext") -> float:
        """About how much work a step is, where the simplest is 1."""
        return 1.0
