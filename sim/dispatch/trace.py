"""What one design did, step by step."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sim.arrays import Floats


@dataclass(frozen=True)
class Trace:
    """One design's dispatch, or that of several in rows.

    `soc` is a share of the whole battery, at the end of each step.
    """

    grid_kw: Floats
    battery_kw: Floats
    curtailed_kw: Floats
    soc: Floats
    schedule_kw: Floats | None = None
    """The declared power; NaN in the blocks for which none is declared."""

    def at(self, index: int | None) -> "Trace":
        """One row of several designs; or with None, a single design as one row."""
        schedule_kw = None if self.schedule_kw is None else self.schedule_kw[index]
        series = self.grid_kw, self.battery_kw, self.curtailed_kw, self.soc
        grid_kw, battery_kw, curtailed_kw, soc = (own[index] for own in series)
        return Trace(grid_kw, battery_kw, curtailed_kw, soc, schedule_kw)

    @classmethod
    def idle(cls, grid_kw: Floats, schedule_kw: Floats | None = None) -> Self:
        """This power, delivered with no battery."""
        nothing = np.broadcast_to(0.0, grid_kw.shape)
        return cls(grid_kw, nothing, nothing, nothing, schedule_kw)
