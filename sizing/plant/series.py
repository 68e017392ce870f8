"""What every kind of plant returns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sim.arrays import Flags, Floats


@dataclass(frozen=True)
class PlantSeries:
    """A plant's output on a regular grid. The first and last samples are never missing."""

    power_kw: Floats
    """NaN where missing."""
    time: pd.DatetimeIndex
    """Without a zone; in UTC if `utc` is set."""
    step_s: float
    rated_kw: float
    utc: bool
    input_hash: str
    """Covers every file that shaped the power, curves and layouts included."""
    joins: tuple[int, ...] = ()
    """Samples that do not continue the one before; no window across them is judged."""
    cut_out: Flags | None = None
    """For wind: where a turbine is stopped by a storm."""
    warnings: tuple[str, ...] = ()

    @property
    def missing(self) -> Flags:
        return np.isnan(self.power_kw)
