"""A required probability of passing another year, on top of passing on the record."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sim.arrays import Flags, Floats
from sim.dispatch.pass_probability import (
    PassProbabilityModel,
    joint_probability,
    proved,
    with_guarantee,
)
from sim.dispatch.room import Keeps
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

    def shortfalls(
        self, week_end_scores: Floats, designs: Floats, keeps: Keeps, passed: Flags
    ) -> Floats:
        """By limit and design: the confidence minus the joint probability, if that is positive.

        Each design's shortfall goes to its weakest limit, and its other limits get zero.
        `week_end_scores` is by limit, week and design, and `passed` says which hold on the record.
        """
        limits, is_guaranteed = (
            self.model.system.limits,
            at_least(designs[:2], self.guaranteed_from),
        )
        # Where the guarantee is required, room to spare is no substitute, and is not looked for.
        unproved = ~proved(limits, is_guaranteed | self.guaranteed) & passed
        fitted = self.model.fitted(designs, keeps, unproved)
        chances = with_guarantee(
            self.model.of_scores(week_end_scores, fitted), limits, is_guaranteed
        )
        shortfall = np.maximum(self.confidence - joint_probability(chances), 0)
        # A limit judged by its worst window gains nothing from more room than it has use for.
        can_gain = np.array([[limit.is_cumulative] for limit in limits]) | (
            (chances < self.confidence) | (unproved & (fitted > 1))
        )
        blamed = np.where(can_gain, chances, 2).argmin(axis=0)
        return np.asarray(shortfall * (np.arange(len(limits))[:, None] == blamed))
