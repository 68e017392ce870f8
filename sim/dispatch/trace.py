"""What one design did, step by step."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sim.arrays import Floats


@dataclass(frozen=True)
class Trace:
    """`soc` is a share of the whole battery, at the end of each step."""

    grid_kw: Floats
    battery_kw: Floats
    curtailed_kw: Floats
    soc: Floats
    schedule_kw: Floats | None = None
    """NaN in the blocks that have none."""

    @classmethod
    def idle(cls, grid_kw: Floats, schedule_kw: Floats | None = None) -> Self:
        """This power, delivered with no battery."""
        nothing = np.broadcast_to(0.0, grid_kw.shape)
        return cls(grid_kw, nothing, nothing, nothing, schedule_kw)
