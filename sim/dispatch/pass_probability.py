"""The chance that a design keeps its limits in another year, from how it fared week by week.

`docs/another-year.md` gives the method, and `docs/validation.md` how well it is calibrated.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtr, ndtri, stdtr

from sim.arrays import Flags, Floats, Ints
from sim.dispatch.judges.base import Limit
from sim.dispatch.system import System
from sim.dispatch.trace import Trace

_BEYOND_WEEKS = 1.4  # a year's variance, over what its weeks add up to
_WHOLE_YEARS = 0.07  # the relative spread between years that no week shows
_FITTED_BURSTS = 4.0  # that a search steers round on its own record, and cannot on the next
_PRIOR_YEARS = 4  # what those figures weigh against the record's own years
_TOGETHER = 0.5  # the correlation between two limits' luck in one year
_SUREST = 0.999  # without a proof

_NODES, _NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(31)


class Weeks(NamedTuple):
    """The record, cut into pieces of about a week."""

    ends: Ints
    year: Ints
    """Which whole year each lies in, or -1."""
    times_a_year: Floats
    """By sample: how often its step comes in a year."""


@dataclass(frozen=True)
class _Ledger:
    """One limit's weeks, but for those in which it judges nothing."""

    limit: Limit
    kept: Flags
    windows: Floats
    weights: Floats
    """From weekly scores to a year's."""
    in_year: Floats
    """The same for each whole year on its own."""
    years: float
    """How many the record is worth, given its gaps and the seasons that it repeats."""
    budget: float
    plant_burst: float
    """That of the plant's own worst windows, as many as would use up the budget."""

    @classmethod
    def of(cls, limit: Limit, judged: Flags, plant_kw: Floats, weeks: Weeks) -> Self:
        starts = np.append(0, weeks.ends[:-1])
        windows = np.add.reduceat(judged, starts, dtype=float)
        yearly = np.add.reduceat(weeks.times_a_year * judged, starts)
        kept = windows > 0
        windows, yearly, year = windows[kept], yearly[kept], weeks.year[kept]
        weights = yearly / windows
        in_year = np.unique(year[year >= 0])[:, None] == year
        plant = _by_week(limit.just_met_by(plant_kw).running_score(plant_kw), windows)
        budget = limit.score_budget(round(yearly.sum())) + limit.score_step / 2
        burst = _bursts(plant[:, None], windows)[0]
        if not limit.score_step:  # a statistic's score scales with the changes that it is made of
            burst *= budget / (weights @ plant or 1)
        return cls(
            limit,
            kept,
            windows,
            weights,
            in_year * (yearly.sum() / (in_year * windows).sum(axis=1, keepdims=True)),
            float(yearly.sum() / (yearly * weights).sum()),
            budget,
            max(burst, limit.score_step),
        )

    @property
    def worst_is_seen(self) -> float:
        """That the worst event of the record and one more year lies in the record."""
        years = max(round(12 * self.years), 1) / 12
        return years / (years + 1)

    def chance(self, weekly: Floats) -> Floats:
        """From scores by week and design."""
        if (
            self.limit.by_period or not self.limit.has_maximum
        ):  # no model of its worst period is tested
            return np.full(weekly.shape[1], np.nan if self.limit.has_maximum else 1.0)
        chance = np.zeros(weekly.shape[1])
        if self.limit.is_cumulative:
            bursts = np.maximum(_bursts(weekly, self.windows), self.limit.score_step)
            total = np.einsum("w,wd->d", self.weights, weekly)
            chance = self._within_budget(total, bursts, self._spread(weekly, bursts))
        if self.limit.counts_windows:
            # No breach at all comes if the worst events, one more than were let through, are past.
            unbroken = self.worst_is_seen ** (1 + np.count_nonzero(weekly, axis=0))
            chance = np.maximum(chance, unbroken)
        return np.minimum(chance, _SUREST)

    def most_score(self, confidence: float) -> float:
        """No design that scores more over the whole record has that chance."""
        low, high = 0.0, self.budget
        least_burst = np.array([self.limit.score_step])
        for _ in range(40):
            middle = (low + high) / 2
            chance = self._within_budget(np.array([middle]), least_burst, np.zeros(1))[0]
            low, high = (middle, high) if chance >= confidence else (low, middle)
        return high / float(self.weights.min())

    def _within_budget(self, total: Floats, bursts: Floats, spread: Floats) -> Floats:
        """Student's t, on the logarithm of the coming year's score."""
        expected = np.maximum(total + _FITTED_BURSTS * bursts / self.years, 1e-12 * self.budget)
        # With this mean of the two scores, a lower one always has the better chance.
        between = (np.sqrt(expected) + np.sqrt(self.budget)) ** 2 / 4
        by_weeks = np.maximum(bursts, self.plant_burst) / between
        prior, pairs = _BEYOND_WEEKS * by_weeks + _WHOLE_YEARS**2, max(len(self.in_year) - 1, 0)
        variance = (_PRIOR_YEARS * prior + pairs * spread) / (_PRIOR_YEARS + pairs)
        variance = np.maximum(variance, by_weeks) * (1 + 1 / self.years)
        room = np.log(self.budget / expected) / np.sqrt(variance)
        return np.asarray(stdtr(_PRIOR_YEARS + pairs, room))

    def _spread(self, weekly: Floats, bursts: Floats) -> Floats:
        """The relative variance between the record's whole years."""
        if len(self.in_year) < 2:
            return np.zeros(weekly.shape[1])
        totals = np.einsum("yw,wd->yd", self.in_year, weekly) + bursts + 1e-12 * self.budget
        return np.asarray(np.log(totals).var(axis=0, ddof=1))


class PassProbabilityModel:
    """What one record says of another year, for any design."""

    def __init__(self, system: System, weeks: Weeks) -> None:
        self.system, self.week_ends = system, weeks.ends
        self._ledgers = [
            _Ledger.of(limit, judged, limit.changes_kw(system.baseline)[judged], weeks)
            for limit, judged in zip(system.limits, system.judged, strict=True)
        ]

    @property
    def years(self) -> float:
        """What the record is worth, to the month."""
        return round(12 * min(ledger.years for ledger in self._ledgers)) / 12

    def of_trace(self, trace: Trace) -> Floats:
        """Each limit's chance, worked out without the kernels."""
        chances = []
        for ledger, judged in zip(self._ledgers, self.system.judged, strict=True):
            running = ledger.limit.running_score(ledger.limit.changes_kw(trace)[judged])
            chances.append(ledger.chance(_by_week(running, ledger.windows)[:, None])[0])
        return np.array(chances)

    def of_scores(self, running: Floats) -> Floats:
        """By limit and design, from the kernels' scores at each week's end.

        A limit on the worst window is taken to hold on the record.
        """
        weekly = np.diff(running, axis=1, prepend=0)
        pairs = zip(self._ledgers, weekly, strict=True)
        return np.array(
            [own.chance(rows[own.kept] * own.limit.is_cumulative) for own, rows in pairs]
        )

    def flawless(self) -> Floats:
        """Each limit's chance for a design with no breach: the most that the record can give."""
        return self.of_scores(np.zeros((len(self._ledgers), len(self.week_ends), 1)))[:, 0]

    def most_scores(self, confidence: float) -> list[float]:
        """By limit: past this score a run may stop, since it cannot reach that chance."""
        # Where luck alone gives the chance, as it does below a half, a low score is not needed.
        return [
            ledger.most_score(confidence)
            if ledger.limit.is_cumulative
            and confidence >= 0.5
            and ledger.worst_is_seen**2 < confidence
            else np.inf
            for ledger in self._ledgers
        ]


def joint_probability(chances: Floats) -> Floats:
    """From chances by limit and design: a bad year for one limit tends to be bad for the others."""
    shared = np.sqrt(_TOGETHER) * _NODES[:, None, None]
    given_year = ndtr((ndtri(chances) - shared) / np.sqrt(1 - _TOGETHER)).prod(axis=1)
    joint = np.einsum("n,nd->d", _NODE_WEIGHTS / _NODE_WEIGHTS.sum(), given_year)
    weakest = chances.min(axis=0)
    several = np.count_nonzero(chances < 1, axis=0) > 1
    return np.asarray(np.where(several, np.minimum(joint, weakest), weakest))


def reaches(chance: float, confidence: float) -> bool:
    """The kernels and the check of a trace may differ in the last digits."""
    return chance >= confidence - 1e-9


def with_guarantee(chances: Floats, limits: Sequence[Limit], guaranteed: Flags) -> Floats:
    """By limit and design: certain where it is proved."""
    provable = np.array([limit.can_be_guaranteed for limit in limits])
    return np.where(provable[:, None] & guaranteed, 1.0, chances)


def _by_week(running: Floats, windows: Floats) -> Floats:
    return np.asarray(np.diff(running[np.cumsum(windows).astype(np.int64) - 1], prepend=0.0))


def _bursts(weekly: Floats, windows: Floats) -> Floats:
    """A score's variance over its mean: about how much of it comes at once.

    Differences between neighbouring weeks leave the seasons out.
    """
    steps = np.diff(weekly / windows[:, None], axis=0) ** 2
    pairs = 1 / (1 / windows[1:] + 1 / windows[:-1]) / max(len(steps), 1)
    total = weekly.sum(axis=0)
    variance = np.einsum("w,wd->d", pairs, steps) * windows.sum()
    return np.asarray(variance / np.where(total > 0, total, 1))
