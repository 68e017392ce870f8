"""Plant power in the form that the kernels take."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from sim.arrays import Flags, Floats
from sim.gaps import bridged

Counts = NDArray[np.int32]


@dataclass(frozen=True)
class Signal:
    """A record of plant power with its gaps filled, and where those gaps were."""

    power_kw: Floats
    """Bridged across gaps by straight lines."""
    clean_steps: Counts
    """By sample: the steps since its unbroken run of data began; -1 in a gap.

    A run is broken by a gap, or by a join between two pieces of record.
    """
    step_h: float
    forecast_kw: Floats | None = None
    """NaN where there is none."""
    known_steps: int = 0
    """How far ahead the forecast is known."""
    clock_s: Floats | None = None
    """The plant's clock, from the midnight before the record. Only an own controller reads it."""

    @classmethod
    def bridge(cls, power_kw: Floats, step_h: float, joins: Sequence[int] = ()) -> Self:
        """From a record with NaN in its gaps."""
        return cls(bridged(power_kw), clean_steps(np.isnan(power_kw), joins), step_h)

    @property
    def step_s(self) -> float:
        return round(3600 * self.step_h, 6)

    @property
    def measured(self) -> Flags:
        return self.clean_steps >= 0

    def delayed(self, steps: float) -> Self:
        """The power of this long before, on a line between samples, and never before the first."""
        at = np.arange(len(self.power_kw), dtype=float)
        return replace(self, power_kw=np.interp(at - steps, at, self.power_kw))


def clean_steps(missing: Flags, joins: Sequence[int] = ()) -> Counts:
    """By sample: the steps since its run began, after a gap or at a join; -1 in a gap.

    A window of `w` steps that ends at `t` may be judged if the count at `t` is at least `w`.
    """
    index = np.arange(len(missing), dtype=np.int32)
    run_start = np.where(missing, index + 1, 0)
    at = np.asarray(joins, dtype=np.int32)
    run_start[at] = np.maximum(run_start[at], at)
    return index - np.maximum.accumulate(run_start)
