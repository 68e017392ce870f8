"""What the engine asks of a controller."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from numpy.typing import ArrayLike

from sim.arrays import Floats
from sim.dispatch.lookahead import Lookahead
from sim.dispatch.rules import NO_CORRIDOR_LIMITS, CorridorLimits
from sim.dispatch.system import System


class Controller(ABC):
    """A dispatch strategy's settings, in the form that its `control` kernel takes them."""

    @property
    def per_design_settings(self) -> tuple[ArrayLike, ...]:
        """The settings that may have one value for each design of a run."""
        return ()

    def corridor_limits(self, system: System) -> CorridorLimits:
        """The limits that the kernel asks, at each step, for the outputs that keep them."""
        return NO_CORRIDOR_LIMITS

    def supervise(self, run: Callable[[], None]) -> None:
        """Carry out a run of the kernel, and raise whatever went wrong in it."""
        run()

    @abstractmethod
    def state_rows(self, lookahead: Lookahead) -> int:
        """How many rows of lanes the kernel keeps from one block to the next."""

    @abstractmethod
    def shared_parameters(self, power_kw: Floats) -> Floats:
        """The kernel's `parameters`: the numbers that are the same for all designs."""
