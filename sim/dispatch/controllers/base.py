"""What the engine asks of a controller."""

from abc import ABC, abstractmethod
from typing import ClassVar

from numpy.typing import ArrayLike

from sim.arrays import Floats
from sim.dispatch.outlook import Outlook


class Controller(ABC):
    """Settings, in the form that its `control` kernel takes them."""

    keeps_corridors: ClassVar[bool] = False
    """Whether the kernel asks the limits where its output may lie."""
    least_price: float = 0.0
    """If so, the price per MWh under which it pays a charge and does not steer for it."""

    @property
    def by_design(self) -> tuple[ArrayLike, ...]:
        """The settings that may have one value for each design of a run."""
        return ()

    @abstractmethod
    def state_rows(self, outlook: Outlook) -> int:
        """How many rows of lanes the kernel keeps from one block to the next."""

    @abstractmethod
    def shared(self, power_kw: Floats) -> Floats:
        """What all designs have in common."""
