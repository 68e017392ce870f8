"""A short record, cut from a long one, on which designs score much as they do on the whole.

It serves only to screen designs: the battery enters each stretch with a different state of charge
than it would on the whole record.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sim.arrays import Flags, Floats, Ints
from sim.dispatch.judges.base import Limit, lagged_change
from sim.dispatch.judges.parts import BLOCK
from sim.dispatch.signal import Signal
from sim.dispatch.system import System
from sim.gaps import bridged

_SCALES_PER_PIECE = 4  # a piece is at least this many times `scale_steps` long
_PARTS_PER_PIECE = 32  # `_shifts_kw` works on sums over these, for speed
_LEAST_PIECES = 16
_PIECE_OVERHEAD = 2.5  # a piece with its warm-up and joining line, in piece lengths


@dataclass(frozen=True)
class Stretches:
    """A choice among the equal pieces into which a record is cut.

    Each chosen piece follows the one before it as a warm-up, and a straight line joins that warm-up
    to the previous stretch. Neither the warm-up nor the line is judged.
    """

    whole: System
    piece_steps: int
    pieces: Ints
    """The indices of the chosen pieces."""
    budgets: tuple[float, ...]
    """By limit, the score on these pieces that stands for the whole record's budget."""

    @classmethod
    def choose(cls, system: System, scale_steps: int, steps: int) -> Self | None:
        """Choose pieces for a record of about `steps`; None if that would save little.

        `scale_steps` is the time scale of the power changes that matter.
        """
        longest = max(_SCALES_PER_PIECE * scale_steps, *(limit.reach for limit in system.limits))
        piece_steps = -(-longest // BLOCK) * BLOCK
        count = max(int(steps / piece_steps / _PIECE_OVERHEAD), _LEAST_PIECES)
        if 3 * count * piece_steps * _PIECE_OVERHEAD > len(system.available_kw):
            return None
        starts = np.arange(0, len(system.available_kw), piece_steps)
        each = -(-count // len(system.limits))
        chosen, proxies, budgets = [], [], []
        for limit, windows, judged in zip(
            system.limits, system.windows, system.judged, strict=True
        ):
            sizes_kw = limit.sizes_kw(system.baseline, system.signal)
            proxies.append(
                np.add.reduceat(limit.score_proxy(sizes_kw, windows), starts, dtype=float)
            )
            if limit.is_cumulative:
                chosen.append(_evenly_ranked(proxies[-1], each))
            else:
                sudden_kw = np.maximum.reduceat(sizes_kw, starts)
                lasting_kw = _shifts_kw(system, limit, judged, piece_steps)
                chosen += [_highest(own_kw, -(-each // 2)) for own_kw in (sudden_kw, lasting_kw)]
        pieces = np.unique(np.concatenate(chosen))
        for limit, windows, score_proxy in zip(system.limits, system.windows, proxies, strict=True):
            budgets.append(
                limit.score_budget(windows) * score_proxy[pieces].sum() / (score_proxy.sum() or 1)
            )
        seen = np.add.reduceat(system.judged, starts, axis=1, dtype=np.int64)[:, pieces].sum(axis=1)
        return cls(system, piece_steps, pieces, tuple(budgets)) if seen.min() > 1 else None

    def including(self, steps: Ints) -> Self:
        """With the pieces added that hold these steps of the whole record."""
        return replace(self, pieces=np.union1d(self.pieces, steps // self.piece_steps))

    def system(self) -> System:
        """The system on the short record, with each cumulative limit scaled to its budget there."""
        whole, (source, judged) = self.whole, self._layout()
        slope, forecast_kw, clock_s = source < 0, whole.signal.forecast_kw, whole.signal.clock_s
        at = np.arange(len(source))  # the clock runs on through a joining line
        last = np.maximum.accumulate(np.where(slope, 0, at))
        signal = replace(
            whole.signal,
            power_kw=bridged(np.where(slope, np.nan, whole.signal.power_kw[source])),
            clean_steps=np.where(judged, whole.signal.clean_steps[source], np.int32(-1)),
            forecast_kw=None
            if forecast_kw is None
            else np.where(slope, np.nan, forecast_kw[source]),
            clock_s=None
            if clock_s is None
            else clock_s[source[last]] + (at - last) * whole.signal.step_s,
        )
        limits = [
            _with_budget(limit.on_samples(source), signal, budget)
            for limit, budget in zip(whole.limits, self.budgets, strict=True)
        ]
        return replace(whole, signal=signal, limits=limits)

    def _layout(self) -> tuple[Ints, Flags]:
        """By step: its sample of the whole record (-1 on a joining line), and if it is judged."""
        steps, samples = self.piece_steps, len(self.whole.available_kw)
        kept = np.union1d(self.pieces, np.maximum(self.pieces - 1, 0))
        source = (kept[:, None] * steps + np.arange(steps)).ravel()
        source = source[source < samples]
        cuts = np.flatnonzero(np.diff(source) > 1) + 1
        source = np.insert(source, cuts.repeat(steps // 2), -1)
        return source, np.isin(source // steps, self.pieces)


def _with_budget(limit: Limit, signal: Signal, budget: float) -> Limit:
    windows = int(np.count_nonzero(limit.judged(signal)))
    return limit.with_budget(budget, windows) if limit.is_cumulative else limit


def _evenly_ranked(score_proxy: Floats, count: int) -> Ints:
    """Up to `count` pieces, spaced evenly in rank among those whose proxy is not zero."""
    ranked = np.argsort(score_proxy, kind="stable")[np.count_nonzero(score_proxy == 0) :]
    count = min(count, len(ranked))
    return ranked[((np.arange(count) + 0.5) * len(ranked) / max(count, 1)).astype(np.int64)]


def _highest(values: Floats, count: int) -> Ints:
    return np.argsort(-values, kind="stable")[:count]


def _shifts_kw(system: System, limit: Limit, judged: Flags, piece_steps: int) -> Floats:
    """By piece, the largest change from one mean to the next: these fill or drain a battery."""
    steps = piece_steps // _PARTS_PER_PIECE
    starts = np.arange(0, len(judged), steps)
    sums_kw = np.convolve(
        np.add.reduceat(system.available_kw, starts), np.ones(_PARTS_PER_PIECE // 8)
    )
    shifts_kw = limit.directed(lagged_change(sums_kw[: len(starts)], _PARTS_PER_PIECE // 8))
    return np.maximum.reduceat(
        shifts_kw * judged[starts], np.arange(0, len(starts), _PARTS_PER_PIECE)
    )
