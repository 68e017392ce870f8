"""What is needed to build a controller: the system, the plant's rating and its output range."""

from dataclasses import dataclass
from functools import cached_property

from sim.dispatch.staircase import Staircase, staircase_for
from sim.dispatch.system import System


@dataclass(frozen=True)
class ControllerContext:
    system: System
    rated_kw: float
    span_kw: tuple[float, float]
    """The lowest and highest power that the plant could deliver, in the record or outside it."""

    @property
    def needs_corridors(self) -> bool:
        """Whether some limit can be kept only by a controller that follows its corridor."""
        return any(limit.needs_corridor for limit in self.system.limits)

    @cached_property
    def staircase(self) -> Staircase:
        """The one ramp rule that implies every limit that can be guaranteed."""
        return staircase_for(self.system.limits, *self.span_kw, self.system.signal.step_h)

    @cached_property
    def guaranteed_size(self) -> tuple[float, float] | None:
        """The least kWh and kW that provably keep the staircase; None if there is no proof."""
        if self.needs_corridors or not any(lim.can_be_guaranteed for lim in self.system.limits):
            return None
        return self.staircase.guaranteed_size(self.system.battery, self.system.signal.step_h)
