"""What a kind of limit must say about itself, and the parts that their kernels share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, NamedTuple, Self

import numpy as np

from sim.arrays import Flags, Floats
from sim.dispatch.battery import UNLIMITED
from sim.dispatch.lanes import Lanes, absolute, load, maximum, minus, splat, store, where_above
from sim.dispatch.signal import Signal
from sim.dispatch.trace import Trace
from sim.jit import inlined

TOLERANCE = 1e-9

Direction = Literal["both", "up", "down"]
SIGNS: dict[Direction, float] = {"both": 0.0, "up": 1.0, "down": -1.0}

# A judge's first rows of state. The score never falls, so a lane past its budget has failed.
WORST, SCORE, LATEST, OWN_ROWS = range(4)


class Rule(NamedTuple):
    """A limit as its kernel takes it."""

    steps: int
    phase: int
    since: int
    """The step from which that phase holds."""
    sign: float
    limit_kw: float
    bound_kw: float
    """The limit with its tolerance."""
    counting: bool
    """Whether the score counts the windows over the bound, or is just the worst value."""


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
    direction: Direction = "both"
    phase: int = 0
    """How many steps into a clock-aligned window the record starts."""
    clock_changes: tuple[tuple[int, int], ...] = ()
    """Each step at which the clock jumps out of line with the windows, and the phase from there."""

    kind: ClassVar[str]
    follows_clock: ClassVar[bool] = False
    """Whether its windows lie at set times of day, and do not slide."""
    counts_windows: ClassVar[bool] = False
    """Whether each window keeps or breaks the limit on its own, so that some may be allowed to."""
    can_be_guaranteed: ClassVar[bool] = False
    """Whether it holds wherever the range over its window, in its direction, is within it."""
    bounds_inverter: ClassVar[bool] = False
    """Whether an inverter changes a window's value by at most twice its rating."""
    score_step: ClassVar[float] = 1.0
    """What one breach adds to `running_score`; zero for a statistic."""

    @property
    def adds_up(self) -> bool:
        """Whether a year is judged by a sum over its windows, and not by the worst alone."""
        return bool(self.allowance) or not self.counts_windows

    @property
    def enters_bound(self) -> bool:
        """Whether the foresight programme can state it."""
        return bool(self.stencils()) and not self.allowance

    @property
    def bound_kw(self) -> float:
        return self.limit_kw * (1 + TOLERANCE)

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
        return signal.clean_steps >= self.reach

    def judged_kw(self, trace: Trace, signal: Signal) -> Floats:
        """The values of the windows that count."""
        return self.changes_kw(trace)[self.judged(signal)]

    def sizes_kw(self, trace: Trace, signal: Signal) -> Floats:
        """How far the window that ends at each sample goes against the limit; 0 if unjudged."""
        return np.maximum(self.changes_kw(trace), 0) * self.judged(signal)

    def score_budget(self, windows: int) -> float:
        """The largest score that passes."""
        return self.allowed(windows) if self.allowance else self.bound_kw

    def running_score(self, changes_kw: Floats) -> Floats:
        """After each of the windows that count: the kernel's score, or else the breaches so far."""
        return np.cumsum(changes_kw > self.bound_kw, dtype=float)

    def just_met_by(self, changes_kw: Floats) -> Self:
        """This limit, moved to where these windows use up its allowance."""
        rank = max(len(changes_kw) - 1 - self.allowed(len(changes_kw)), 0)
        return replace(self, limit_kw=float(np.partition(changes_kw, rank)[rank]))

    def allowed(self, windows: int) -> int:
        return int(self.allowance * windows * (1 + TOLERANCE))

    def value_kw(self, worst_kw: Floats, score: Floats, windows: int) -> Floats:
        """The reported value, from the kernel's tallies."""
        return worst_kw

    def verdict(self, changes_kw: Floats) -> Verdict:
        """Judge the values of the windows that count."""
        over = int(np.count_nonzero(changes_kw > self.bound_kw))
        passed = over <= self.allowed(len(changes_kw))
        return Verdict(float(changes_kw.max(initial=0)), over / max(len(changes_kw), 1), passed)

    def judge(self, trace: Trace, signal: Signal) -> Verdict:
        """Judge one dispatch, independently of the kernels."""
        return self.verdict(self.judged_kw(trace, signal))

    def directed(self, change_kw: Floats) -> Floats:
        """A change counted in the direction that is limited."""
        return SIGNS[self.direction] * change_kw if SIGNS[self.direction] else np.abs(change_kw)


def lagged_change(values: Floats, steps: int) -> Floats:
    """`values[t] - values[t - steps]`, and zero where there is no earlier sample."""
    change = np.zeros(len(values))
    change[steps:] = values[steps:] - values[:-steps]
    return change


@inlined
def change_at(ring: Floats, t: int, steps: int, latest_kw: Lanes) -> tuple[Lanes, Lanes]:
    """The change over `steps`, and the power now. One step needs only what was handed back last."""
    last = len(ring) - 1
    now_kw = load(ring, t & last)
    return minus(now_kw, latest_kw if steps == 1 else load(ring, (t - steps) & last)), now_kw


@inlined
def directed(rule: Rule, change_kw: Lanes) -> Lanes:
    return change_kw * rule.sign if rule.sign else absolute(change_kw)


@inlined
def either_side(rule: Rule, centre_kw: Lanes, width_kw: float) -> tuple[Lanes, Lanes]:
    """A corridor, left open on a side that is not limited."""
    low_kw = splat(-UNLIMITED) if rule.sign > 0 else centre_kw - width_kw
    high_kw = splat(UNLIMITED) if rule.sign < 0 else centre_kw + width_kw
    return low_kw, high_kw


@inlined
def anywhere() -> tuple[Lanes, Lanes]:
    """The corridor of a step that ends no window."""
    return splat(-UNLIMITED), splat(UNLIMITED)


@inlined
def tally(rule: Rule, value_kw: Lanes, worst_kw: Lanes, score: Lanes) -> tuple[Lanes, Lanes]:
    """Take in one window's value."""
    if rule.counting:
        score = where_above(value_kw, rule.bound_kw, score + 1.0, score)
    return maximum(worst_kw, value_kw), score


@inlined
def resume(state: Floats) -> tuple[Lanes, Lanes]:
    return load(state, WORST), load(state, SCORE)


@inlined
def suspend(rule: Rule, state: Floats, worst_kw: Lanes, score: Lanes) -> None:
    store(state, WORST, worst_kw)
    store(state, SCORE, score if rule.counting else worst_kw)
