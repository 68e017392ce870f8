"""What the engine asks of a controller."""

from abc import ABC, abstractmethod
from typing import ClassVar

from numpy.typing import ArrayLike

from sim.arrays import Floats
from sim.dispatch.lookahead import Lookahead


class Controller(ABC):
    """A dispatch strategy's settings, in the form that its `control` kernel takes them."""

    uses_corridors: ClassVar[bool] = False
    """Whether the kernel asks each limit, at each step, for the outputs that keep it."""
    least_price: float = 0.0
    """With corridors: it avoids charges from this price per MWh up, and pays cheaper ones."""

    @property
    def per_design_settings(self) -> tuple[ArrayLike, ...]:
        """The settings that may have one value for each design of a run."""
        return ()

    @abstractmethod
    def state_rows(self, lookahead: Lookahead) -> int:
        """How many rows of lanes the kernel keeps from one block to the next."""

    @abstractmethod
    def shared_parameters(self, power_kw: Floats) -> Floats:
        """The kernel's `parameters`: the numbers that are the same for all designs."""
