"""Smoothing across a wind farm, for turbines on a grid and for a site's layout alike."""

from dataclasses import dataclass, replace

import numpy as np

from sim.arrays import Floats
from sim.farm import gain, over_farm
from sim.pairs import Pairs
from sizing.plant.series import PlantSeries

OVERSTATED = (
    "One anemometer drives every turbine at the same instant, which overstates the farm's ramps."
)
_NOTABLE_GAIN = 0.99


@dataclass(frozen=True)
class Smoothing:
    """What sets it: the distances between the turbines, and the mean wind at their hubs."""

    pairs: Pairs
    mean_ms: float

    def matters_at(self, step_s: float) -> bool:
        """Whether it takes anything of note from the fastest change that this step can show."""
        return bool(gain(self.pairs, self.mean_ms, np.array([0.5 / step_s]))[0] < _NOTABLE_GAIN)

    def power_kw(self, power_kw: Floats, step_s: float, joins: tuple[int, ...]) -> Floats:
        return over_farm(power_kw, step_s, self.pairs, self.mean_ms, joins)

    def applied_to(self, plant: PlantSeries) -> PlantSeries:
        """The span stays, for a guarantee. So does `cut_out`: a stop is still steepest there."""
        power_kw = self.power_kw(plant.power_kw, plant.step_s, plant.joins)
        return replace(plant, power_kw=power_kw, reach_kw=plant.span_kw)
