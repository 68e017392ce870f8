"""What one design did, step by step."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sim.arrays import Floats


@dataclass(frozen=True)
class Trace:
    """One design's dispatch. `soc` is a share of the whole battery, at the end of each step."""

    grid_kw: Floats
    battery_kw: Floats
    curtailed_kw: Floats
    soc: Floats
    schedule_kw: Floats | None = None
    """The declared power; NaN in the blocks for which none is declared."""

    @classmethod
    def idle(cls, grid_kw: Floats, schedule_kw: Floats | None = None) -> Self:
        """This power, delivered with no battery."""
        nothing = np.broadcast_to(0.0, grid_kw.shape)
        return cls(grid_kw, nothing, nothing, nothing, schedule_kw)
