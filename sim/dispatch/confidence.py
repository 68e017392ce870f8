"""A required probability of passing another year, on top of passing on the record."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sim.arrays import Floats
from sim.dispatch.pass_probability import PassProbabilityModel, joint_probability, with_guarantee
from sim.dispatch.staircase import at_least


@dataclass(frozen=True)
class ConfidenceTarget:
    """Holds designs to a probability of at least `confidence`, as `model` estimates it."""

    model: PassProbabilityModel
    confidence: float
    guaranteed: bool
    """Whether the search is restricted to guaranteed designs."""
    max_scores: tuple[float, ...]
    """By limit: a design that scores more on the record cannot reach the confidence."""
    guaranteed_from: tuple[float, float] = (np.inf, np.inf)
    """The kWh and kW from which the controller in use is guaranteed."""

    @classmethod
    def at(cls, model: PassProbabilityModel, confidence: float, guaranteed: bool) -> Self:
        return cls(model, confidence, guaranteed, tuple(model.max_scores(confidence)))

    def shortfalls(self, week_end_scores: Floats, sizes: Floats) -> Floats:
        """By limit and design: the confidence minus the joint probability, if that is positive.

        Each design's shortfall goes to its weakest limit, and its other limits get zero.
        `week_end_scores` is by limit, week and design. `sizes` has a row of kWh and a row of kW.
        """
        limits, is_guaranteed = self.model.system.limits, at_least(sizes, self.guaranteed_from)
        chances = with_guarantee(self.model.of_scores(week_end_scores), limits, is_guaranteed)
        shortfall = np.maximum(self.confidence - joint_probability(chances), 0)
        # A limit judged by its worst window has the same probability at any size, so a larger
        # battery can only gain on the others.
        can_gain = np.array([[limit.is_cumulative] for limit in limits]) | (
            chances < self.confidence
        )
        blamed = np.where(can_gain, chances, 2).argmin(axis=0)
        return np.asarray(shortfall * (np.arange(len(limits))[:, None] == blamed))
