"""The base class of the grid limits, and the terms that they share.

A limit gives each window of samples a value in kW, such as the change across it. A window is judged
if it holds no gap and lies within the limit's hours, and is a breach if its value is over the
limit. The score sums up the judged windows, and passes while it is within the budget. The corridor
is the range of outputs that keeps the limit at one step.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal, Self

import numpy as np

from sim.arrays import Flags, Floats, Ints
from sim.dispatch.judges.parts import COMMON_ROWS
from sim.dispatch.signal import Counts, Signal, clean_steps
from sim.dispatch.trace import Trace

TOLERANCE = 1e-9
# A design's n breaches tend to lie among the plant's worst windows: about n times this many.
_CANDIDATES_PER_BREACH = 4

Direction = Literal["both", "up", "down"]
SIGNS: dict[Direction, float] = {"both": 0.0, "up": 1.0, "down": -1.0}


@dataclass(frozen=True)
class Verdict:
    """How one dispatch fares against one limit."""

    value_kw: float
    exceed_share: float
    passed: bool


@dataclass(frozen=True)
class Limit(ABC):
    """A bound on how grid power may change over a window of `steps` steps."""

    steps: int
    limit_kw: float
    allowance: float = 0.0
    """The share of windows that may be breaches. At 1 the limit only marks where charges begin."""
    direction: Direction = "both"
    phase: int = 0
    """How many steps into a clock-aligned window the record starts."""
    clock_changes: tuple[tuple[int, int], ...] = ()
    """Each step at which the clock jumps out of line with the windows, and the phase from there."""
    rated_kw: float = 0.0
    steps_into_hours: Counts | None = field(default=None, compare=False, repr=False)
    """For a limit that applies in set hours: by sample, the steps since they began; -1 outside."""
    period_ends: tuple[int, ...] = field(default=(), repr=False)
    """The allowance must hold in each period that ends here. A window counts where it ends."""
    charges: tuple[tuple[float, float], ...] = ()
    """Penalty bands in rising order: the kW at which each begins, and its price per MWh."""
    label: str = ""

    kind: ClassVar[str]
    follows_clock: ClassVar[bool] = False
    """Whether its windows lie at set times of day, and do not slide."""
    counts_windows: ClassVar[bool] = False
    """Whether each window keeps or breaks the limit on its own, so that some may be allowed to."""
    follows_from_range: ClassVar[bool] = False
    """Whether a `range` limit of the same size and window, in its direction, implies it."""
    bounds_inverter: ClassVar[bool] = False
    """Whether an inverter changes a window's value by at most twice its rating."""
    score_step: ClassVar[float] = 1.0
    """What one breach adds to `running_score`; zero for a statistic."""

    @property
    def has_maximum(self) -> bool:
        """Whether a design can fail it, and not just pay for it."""
        return self.allowance < 1

    @property
    def can_be_guaranteed(self) -> bool:
        return self.follows_from_range and self.has_maximum

    @property
    def by_period(self) -> bool:
        """Whether its periods matter. With no allowance, each holds if the whole record does."""
        return bool(self.period_ends and self.allowance)

    @property
    def needs_corridor(self) -> bool:
        """Whether only a controller that steers by the limits' corridors can keep it."""
        return self.has_maximum and not self.limit_kw

    @property
    def is_cumulative(self) -> bool:
        """Whether a year is judged by a sum over its windows, and not by the worst alone."""
        return self.has_maximum and (bool(self.allowance) or not self.counts_windows)

    @property
    def enters_bound(self) -> bool:
        """Whether the perfect-foresight lower bound, a linear programme, can include it."""
        return bool(self.stencils()) and not self.allowance

    @property
    def bound_kw(self) -> float:
        """The limit plus a tolerance for rounding. A value above this is a breach."""
        return self.limit_kw * (1 + TOLERANCE) or self.rated_kw * TOLERANCE

    @property
    def scale_kw(self) -> float:
        """What to measure a value against: the limit, or for a limit of zero 1 % of the rating."""
        return self.limit_kw or self.rated_kw / 100

    def corridor_limit_kw(self, least_price: float) -> float | None:
        """The value to stay within: the limit, or the first band priced at `least_price` or more.

        None if there is nothing to stay within.
        """
        charged = (from_kw for from_kw, price in self.charges if price and price >= least_price)
        own = [self.limit_kw] if self.has_maximum or not least_price else []
        return min([*own, *charged], default=None)

    def as_corridor(self, least_price: float) -> Self | None:
        """With that value as its limit, and without its charges."""
        limit_kw = self.corridor_limit_kw(least_price)
        return None if limit_kw is None else replace(self, limit_kw=limit_kw, charges=())

    @property
    def least_windows(self) -> int:
        """The fewest windows on which it can be judged: a statistic needs two."""
        return 1 if self.counts_windows else 2

    @property
    def stride(self) -> int:
        """The steps from one window to the next."""
        return self.steps if self.follows_clock else 1

    @property
    def holds_for_steps(self) -> int:
        """For a limit that needs a corridor: about how long a battery must hold out."""
        return self.reach if self.steps_into_hours is None else int(self.steps_into_hours.max())

    @property
    def reach(self) -> int:
        """How many steps back a window's first sample lies."""
        return self.steps

    @property
    def phases(self) -> tuple[tuple[int, int], ...]:
        """Each step from which a phase holds, and that phase, counted from the record's start."""
        return (0, self.phase), *self.clock_changes

    @property
    def kernel_kind(self) -> str:
        """The kind whose kernels judge it, which may be a cheaper equivalent of its own."""
        return self.kind

    @property
    def state_rows(self) -> int:
        """How many rows of lanes each of its kernels may keep."""
        return COMMON_ROWS

    @abstractmethod
    def changes_kw(self, trace: Trace) -> Floats:
        """The value of the window that ends at each sample, worked out without the kernels."""

    def stencils(self) -> list[dict[int, float]]:
        """The limit as linear constraints on grid power; empty if it has no such form.

        Each maps steps back to a weight, and its weighted sum must stay within the limit.
        """
        return []

    def judged(self, signal: Signal) -> Flags:
        """By sample: whether a window ends there that holds no gap and lies within the hours."""
        clean: Flags = signal.clean_steps >= self.reach
        return (
            clean
            if self.steps_into_hours is None
            else clean & (self.steps_into_hours >= self.reach)
        )

    def judged_without_gaps(self, signal: Signal) -> Flags:
        """What `judged` would be if the record had no gaps."""
        whole = clean_steps(np.zeros(len(signal.power_kw), dtype=bool))
        return self.judged(replace(signal, clean_steps=whole))

    def corridor_mask(self, samples: int) -> Flags | None:
        """The steps at which its corridor applies; None for all of them."""
        return None if self.steps_into_hours is None else self.steps_into_hours >= self.reach

    def judged_kw(self, trace: Trace, signal: Signal) -> Floats:
        """The values of the windows that count."""
        return self.changes_kw(trace)[self.judged(signal)]

    def sizes_kw(self, trace: Trace, signal: Signal) -> Floats:
        """By sample: the magnitude, in the limited direction, of a judged window's value, or 0."""
        return np.maximum(self.changes_kw(trace), 0) * self.judged(signal)

    def score_budget(self, windows: int) -> float:
        """The largest score that passes on this many windows.

        The score is the count of breaches if there is an allowance, and else the worst value in kW.
        """
        return self.allowed(windows) if self.allowance else self.bound_kw

    def with_budget(self, score: float, windows: int) -> Self:
        """This cumulative limit, adjusted so that its `score_budget(windows)` is `score`."""
        return replace(self, allowance=min(score / windows, 0.99))

    def score_proxy(self, sizes_kw: Floats, windows: int) -> Floats | Flags:
        """By window, up to a factor: its likely part in the score of a design that just passes.

        It is estimated from `sizes_kw` of the plant with no battery.
        """
        least_kw = _after_highest(sizes_kw, _CANDIDATES_PER_BREACH * self.allowed(windows))
        return sizes_kw > max(least_kw, self.bound_kw)

    def on_samples(self, source: Ints) -> Self:
        """This limit on a record cut from the original, with its hours and clock kept in line.

        `source` gives each new step's original sample, or -1 between the runs of samples.
        """
        steps_into_hours = self.steps_into_hours
        if steps_into_hours is not None:
            steps_into_hours = np.where(source < 0, np.int32(-1), steps_into_hours[source])
        if not self.follows_clock:
            return replace(self, steps_into_hours=steps_into_hours)
        since, phases = np.array(self.phases).T
        segment = np.searchsorted(since, source, side="right") - 1
        phase = (source + phases[segment] - np.arange(len(source))) % self.steps
        kept = np.flatnonzero(source >= 0)
        starts = kept[np.diff(segment[kept] * self.steps + phase[kept], prepend=-1) != 0]
        first, *changes = zip(starts.tolist(), phase[starts].tolist(), strict=True)
        return replace(
            self, steps_into_hours=steps_into_hours, phase=first[1], clock_changes=tuple(changes)
        )

    def running_score(self, changes_kw: Floats) -> Floats:
        """The cumulative score after each judged window: by default, the breaches so far."""
        return np.cumsum(changes_kw > self.bound_kw, dtype=float)

    def just_met_by(self, changes_kw: Floats) -> Self:
        """This limit, with the lowest `limit_kw` at which these window values pass."""
        return replace(self, limit_kw=_after_highest(changes_kw, self.allowed(len(changes_kw))))

    def allowed(self, windows: int) -> int:
        """How many of this many windows may be breaches."""
        return int(self.allowance * windows * (1 + TOLERANCE))

    def in_periods(self, flags: Flags) -> Ints:
        """How many of the flagged samples lie in each period."""
        return np.add.reduceat(flags, [0, *self.period_ends[:-1]], dtype=np.int64)

    def allowed_in_periods(self, judged: Flags) -> Ints:
        return np.array([self.allowed(windows) for windows in self.in_periods(judged).tolist()])

    def failed_periods(self, changes_kw: Floats, judged: Flags) -> Flags:
        """Which periods have more breaches than allowed. Both arguments are by sample."""
        over = self.in_periods(judged & (changes_kw > self.bound_kw))
        return over > self.allowed_in_periods(judged)

    def usage(self, value_kw: Floats) -> Floats:
        """A value as a share of the limit: above 1 fails."""
        return value_kw / self.scale_kw + (not self.limit_kw) * (value_kw > self.bound_kw)

    def value_kw(self, worst_kw: Floats, score: Floats, windows: int) -> Floats:
        """The value to report, from the kernel's worst value and score."""
        return worst_kw

    def verdict(self, changes_kw: Floats) -> Verdict:
        """Judge the values of the windows that count, as one period."""
        over = int(np.count_nonzero(changes_kw > self.bound_kw))
        passed = over <= self.allowed(len(changes_kw))
        return Verdict(float(changes_kw.max(initial=0)), over / max(len(changes_kw), 1), passed)

    def judge(self, trace: Trace, signal: Signal) -> Verdict:
        """Judge one dispatch, independently of the kernels."""
        changes_kw, judged = self.changes_kw(trace), self.judged(signal)
        verdict = self.verdict(changes_kw[judged])
        if not self.by_period:
            return verdict
        return replace(verdict, passed=not self.failed_periods(changes_kw, judged).any())

    def directed(self, change_kw: Floats) -> Floats:
        """A change counted in the direction that is limited."""
        return SIGNS[self.direction] * change_kw if SIGNS[self.direction] else np.abs(change_kw)


def _after_highest(values: Floats, count: int) -> float:
    """The highest that is left without the `count` highest, or else the lowest."""
    if not count:
        return float(values.max())
    if np.count_nonzero(above := values > 0) > count:  # nights of zeros make a partition slow
        values = values[above]
    rank = max(len(values) - 1 - count, 0)
    return float(np.partition(values, rank)[rank])


def lagged_change(values: Floats, steps: int) -> Floats:
    """`values[t] - values[t - steps]`, and zero where there is no earlier sample."""
    change = np.zeros(len(values))
    np.subtract(values[steps:], values[:-steps], out=change[steps:])
    return change
