"""What a controller is built for: a system, and the plant beyond its record."""

from dataclasses import dataclass
from functools import cached_property

from sim.dispatch.staircase import Staircase, staircase_for
from sim.dispatch.system import System


@dataclass(frozen=True)
class ControllerContext:
    system: System
    rated_kw: float
    span_kw: tuple[float, float]
    """The least and the most that the plant may deliver."""

    @property
    def needs_corridors(self) -> bool:
        """Whether a limit is beyond any controller that does not steer by it."""
        return any(limit.needs_corridor for limit in self.system.limits)

    @cached_property
    def staircase(self) -> Staircase:
        return staircase_for(self.system.limits, *self.span_kw, self.system.signal.step_h)

    @cached_property
    def guaranteed_size(self) -> tuple[float, float] | None:
        """The least kWh and kW at which keeping to the staircase is proven to hold."""
        if self.needs_corridors or not any(lim.can_be_guaranteed for lim in self.system.limits):
            return None
        return self.staircase.guaranteed_size(self.system.battery, self.system.signal.step_h)
