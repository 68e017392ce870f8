"""A chance of passing another year, which a design must reach besides passing on the record."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sim.arrays import Floats
from sim.dispatch.pass_probability import PassProbabilityModel, joint_probability, with_guarantee
from sim.dispatch.staircase import at_least


@dataclass(frozen=True)
class ConfidenceTarget:
    odds: PassProbabilityModel
    confidence: float
    guaranteed: bool
    """Whether only guaranteed designs are on offer."""
    most_scores: tuple[float, ...]
    """By limit; a design that scores more falls short."""
    guaranteed_from: tuple[float, float] = (np.inf, np.inf)
    """The kWh and kW from which the controller in use is guaranteed."""

    @classmethod
    def at(cls, odds: PassProbabilityModel, confidence: float, guaranteed: bool) -> Self:
        return cls(odds, confidence, guaranteed, tuple(odds.most_scores(confidence)))

    def shortfalls(self, running: Floats, sizes: Floats) -> Floats:
        """By limit and design: how much chance is lacking, laid on the weakest limit.

        `running` holds the scores by limit, week and design, and `sizes` the kWh and the kW.
        """
        limits, large = self.odds.system.limits, at_least(sizes, self.guaranteed_from)
        chances = with_guarantee(self.odds.of_scores(running), limits, large)
        lacking = np.maximum(self.confidence - joint_probability(chances), 0)
        # A limit on the worst window has one chance at any size, so another must make up for it.
        can_gain = np.array([[limit.is_cumulative] for limit in limits]) | (
            chances < self.confidence
        )
        blamed = np.where(can_gain, chances, 2).argmin(axis=0)
        return np.asarray(lacking * (np.arange(len(limits))[:, None] == blamed))
