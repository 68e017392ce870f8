"""What a kind of limit must say about itself."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal, Self

import numpy as np

from sim.arrays import Flags, Floats, Ints
from sim.dispatch.judges.parts import OWN_ROWS
from sim.dispatch.signal import Counts, Signal, clean_steps
from sim.dispatch.trace import Trace

TOLERANCE = 1e-9
_SUSPECTS = 4  # a design's breaches lie among about this many times as many of the plant's worst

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
    """The share of windows that may be over. At 1 the limit only marks where charges begin."""
    direction: Direction = "both"
    phase: int = 0
    """How many steps into a clock-aligned window the record starts."""
    clock_changes: tuple[tuple[int, int], ...] = ()
    """Each step at which the clock jumps out of line with the windows, and the phase from there."""
    rated_kw: float = 0.0
    open_steps: Counts | None = field(default=None, compare=False, repr=False)
    """For a limit with hours: how many steps back lie in the same stretch of them; -1 outside."""
    period_ends: tuple[int, ...] = field(default=(), repr=False)
    """The allowance must hold in each of these periods, to which a window's last sample belongs."""
    charges: tuple[tuple[float, float], ...] = ()
    """From each rising value in kW, a price per MWh."""
    label: str = ""

    kind: ClassVar[str]
    follows_clock: ClassVar[bool] = False
    """Whether its windows lie at set times of day, and do not slide."""
    counts_windows: ClassVar[bool] = False
    """Whether each window keeps or breaks the limit on its own, so that some may be allowed to."""
    follows_from_range: ClassVar[bool] = False
    """Whether it holds wherever the range over its window, in its direction, is within it."""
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
        """Whether the foresight programme can state it."""
        return bool(self.stencils()) and not self.allowance

    @property
    def bound_kw(self) -> float:
        return self.limit_kw * (1 + TOLERANCE) or self.rated_kw * TOLERANCE

    @property
    def scale_kw(self) -> float:
        """What to measure a value against: the limit, or for a limit of zero 1 % of the rating."""
        return self.limit_kw or self.rated_kw / 100

    def steered_kw(self, least_price: float) -> float | None:
        """Where its corridor ends: the maximum, or the first band that costs this much."""
        charged = (from_kw for from_kw, price in self.charges if price and price >= least_price)
        own = [self.limit_kw] if self.has_maximum or not least_price else []
        return min([*own, *charged], default=None)

    @property
    def least_windows(self) -> int:
        """That it takes to judge: a statistic needs two."""
        return 1 if self.counts_windows else 2

    @property
    def stride(self) -> int:
        """The steps from one window to the next."""
        return self.steps if self.follows_clock else 1

    @property
    def holds_for_steps(self) -> int:
        """For a limit that needs a corridor: about how long a battery must hold out."""
        return self.reach if self.open_steps is None else int(self.open_steps.max())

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
        return self.kind

    @property
    def state_rows(self) -> int:
        """How many rows of lanes each of its kernels may keep."""
        return OWN_ROWS

    @abstractmethod
    def changes_kw(self, trace: Trace) -> Floats:
        """The value of the window that ends at each sample, worked out without the kernels."""

    def stencils(self) -> list[dict[int, float]]:
        """Weights by steps back: weighted sums of grid power that must stay within the limit."""
        return []

    def judged(self, signal: Signal) -> Flags:
        """Where a window that counts ends."""
        clean: Flags = signal.clean_steps >= self.reach
        return clean if self.open_steps is None else clean & (self.open_steps >= self.reach)

    def due(self, signal: Signal) -> Flags:
        """Where a window would end if nothing were missing."""
        whole = clean_steps(np.zeros(len(signal.power_kw), dtype=bool))
        return self.judged(replace(signal, clean_steps=whole))

    def guided(self, samples: int) -> Flags | None:
        """The steps at which its corridor applies; None for all of them."""
        return None if self.open_steps is None else self.open_steps >= self.reach

    def judged_kw(self, trace: Trace, signal: Signal) -> Floats:
        """The values of the windows that count."""
        return self.changes_kw(trace)[self.judged(signal)]

    def sizes_kw(self, trace: Trace, signal: Signal) -> Floats:
        """How far the window that ends at each sample goes against the limit; 0 if unjudged."""
        return np.maximum(self.changes_kw(trace), 0) * self.judged(signal)

    def score_budget(self, windows: int) -> float:
        """The largest score that passes."""
        return self.allowed(windows) if self.allowance else self.bound_kw

    def with_budget(self, score: float, windows: int) -> Self:
        """For a limit that adds up, the reverse of `score_budget`."""
        return replace(self, allowance=min(score / windows, 0.99))

    def strain(self, sizes_kw: Floats, windows: int) -> Floats | Flags:
        """In proportion, what each of the plant's windows may add to a marginal design's score."""
        least_kw = _after_highest(sizes_kw, _SUSPECTS * self.allowed(windows))
        return sizes_kw > max(least_kw, self.bound_kw)

    def on_samples(self, source: Ints) -> Self:
        """For a record made of runs of this one's samples, with -1 for those between the runs."""
        open_steps = self.open_steps
        if open_steps is not None:
            open_steps = np.where(source < 0, np.int32(-1), open_steps[source])
        if not self.follows_clock:
            return replace(self, open_steps=open_steps)
        since, phases = np.array(self.phases).T
        era = np.searchsorted(since, source, side="right") - 1
        phase = (source + phases[era] - np.arange(len(source))) % self.steps
        kept = np.flatnonzero(source >= 0)
        starts = kept[np.diff(era[kept] * self.steps + phase[kept], prepend=-1) != 0]
        first, *changes = zip(starts.tolist(), phase[starts].tolist(), strict=True)
        return replace(self, open_steps=open_steps, phase=first[1], clock_changes=tuple(changes))

    def running_score(self, changes_kw: Floats) -> Floats:
        """After each of the windows that count: the kernel's score, or else the breaches so far."""
        return np.cumsum(changes_kw > self.bound_kw, dtype=float)

    def just_met_by(self, changes_kw: Floats) -> Self:
        """This limit, moved to where these windows use up its allowance."""
        return replace(self, limit_kw=_after_highest(changes_kw, self.allowed(len(changes_kw))))

    def allowed(self, windows: int) -> int:
        return int(self.allowance * windows * (1 + TOLERANCE))

    def in_periods(self, flags: Flags) -> Ints:
        """How many of these samples each period holds."""
        return np.add.reduceat(flags, [0, *self.period_ends[:-1]], dtype=np.int64)

    def allowed_in_periods(self, judged: Flags) -> Ints:
        return np.array([self.allowed(windows) for windows in self.in_periods(judged).tolist()])

    def failed_periods(self, changes_kw: Floats, judged: Flags) -> Flags:
        """From the value at every sample."""
        over = self.in_periods(judged & (changes_kw > self.bound_kw))
        return over > self.allowed_in_periods(judged)

    def usage(self, value_kw: Floats) -> Floats:
        """A value as a share of the limit: above 1 fails."""
        return value_kw / self.scale_kw + (not self.limit_kw) * (value_kw > self.bound_kw)

    def value_kw(self, worst_kw: Floats, score: Floats, windows: int) -> Floats:
        """The reported value, from the kernel's tallies."""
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
