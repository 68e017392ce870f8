"""A user's own controller: one Python function, whose keyword arguments are its settings."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from sizing.kinds.controllers.base import ControllerKind, Key
from sizing.kinds.dimension import Dimension, Space

if TYPE_CHECKING:
    from sim.dispatch.context import ControllerContext
    from sim.dispatch.controllers.own import Own
    from sim.own.function import Compiled, OwnFunction

ARGUMENT = "settings."
"""Begins the name of a setting that is an argument, so that it clashes with no name of ours."""
START_SOC = "start_soc"
_START_KEY = Key("the charge at the start, as a share of the usable battery")
_COMPILED_STEP_COST, _PYTHON_STEP_COST = 4.0, 2000.0


@dataclass(frozen=True, eq=False)
class OwnKind(ControllerKind):
    """A stored result has only the traits. A search also has the function and its ranges."""

    function: "OwnFunction | None" = None
    ranges: Space = field(default_factory=dict)
    """Of the settings that the config gives."""
    first_state: str = ""
    """The fingerprint of all that the function reaches, before it was run in this process."""

    name = "own"
    label = "Your own"
    patchy = steers = True  # for all that is known
    is_vectorised = False

    @property
    def phrase(self) -> str:
        return "your own controller"

    @property
    def keys(self) -> Mapping[str, Key]:  # type: ignore[override]
        return {name: key_of(name, dimension.whole) for name, dimension in self.ranges.items()}

    @property
    def compiled(self) -> "Compiled":
        assert self.function
        ranges = ((name, own) for name, own in self.ranges.items() if name != START_SOC)
        return self.function.compiled({n.removeprefix(ARGUMENT): own.whole for n, own in ranges})

    def build(self, context: "ControllerContext", settings: Mapping[str, Any]) -> "Own":
        from sim.dispatch.controllers.own import Own

        assert self.function
        arguments = {
            name.removeprefix(ARGUMENT): dimension.as_setting(settings[name])
            for name, dimension in self.ranges.items()
            if name != START_SOC
        }
        start_soc = settings.get(START_SOC, self.function.start_soc)
        return Own(self.function, context.system, context.rated_kw, arguments, start_soc)

    def space(self, context: "ControllerContext", scale_steps: int) -> Space:
        return self.ranges

    def step_cost(self, context: "ControllerContext") -> float:
        return _COMPILED_STEP_COST if self.compiled.caller else _PYTHON_STEP_COST


def is_own_setting(name: str) -> bool:
    return name == START_SOC or name.startswith(ARGUMENT)


def key_of(name: str, whole: bool = False) -> Key:
    if name == START_SOC:
        return _START_KEY
    return Key("an argument of your function", "a number", lambda _: True, whole)


def range_of(low: float, high: float, first: float | None, whole: bool) -> Dimension:
    """On a log scale if it is above zero. It starts from `first`, or else from the middle."""
    linear = low <= 0
    if first is None or not low <= first <= high:
        first = (low + high) / 2 if linear else math.sqrt(low * high)
    decimals = 3 - math.floor(math.log10(high - low or 1))
    return Dimension(low, high, first, whole=whole, linear=linear, decimals=decimals)
