"""Tell whether a series was filled in from coarser samples, by straight lines or by repeats."""

import numpy as np

from sim.arrays import Floats
from sizing.readers.time.dates import DAY_US, SECOND_US
from sizing.readers.time.rows import stride

_COARSE_S = (21_600, 10_800, 7200, 3600, 1800, 1200, 900, 600, 300, 120, 60, 30, 20, 10, 5, 2)
_STRETCHES = 6
_FEWEST_SAMPLES = 2000
_FEWEST_BENDS = 6


def find_filling(values: Floats, step_us: int) -> tuple[int, int, bool] | None:
    """A stretch's first row, its coarse step and whether its values are held, from a few tries."""
    size = max(DAY_US // step_us, _FEWEST_SAMPLES)
    count = min(_STRETCHES, -(-len(values) // size))
    for start in np.linspace(0, max(len(values) - size, 0), count).astype(int):
        stretch = values[start : start + size]
        changes = np.abs(np.diff(stretch)) > 0
        # A plant that switches between a few levels on the hour is no filled-in record.
        is_held = step_us < (held_us := stride(changes) * step_us) <= _COARSE_S[0] * SECOND_US
        if is_held and len(np.unique(stretch[1:][changes])) >= _FEWEST_BENDS:
            return int(start), held_us, True
        if coarse_us := _coarse_step_us(stretch, step_us):
            return int(start), coarse_us, False
    return None


def _coarse_step_us(values: Floats, step_us: int) -> int | None:
    bends = np.nan_to_num(np.abs(np.diff(values, 2)))
    if not bends.any():
        return None
    tolerance = _tolerance(values)
    sharp = np.count_nonzero(bends > 2 * tolerance)
    for coarse_us in (SECOND_US * coarse_s for coarse_s in _COARSE_S):
        every, rest = divmod(coarse_us, step_us)
        if rest or not 2 <= every <= len(bends) // _FEWEST_BENDS:
            continue
        if sharp > 1.1 * len(bends) / every + 2:  # more corners than there are coarse samples
            continue
        by_phase = bends[: len(bends) // every * every].reshape(-1, every).sum(axis=0)
        phase = int(by_phase.argmax())
        if by_phase[phase] < 1.15 * by_phase.mean():
            continue
        # A smooth curve lies near such lines wherever they start; a filled-in one only here.
        on, between = (
            _lines_missed(values[phase + 1 + shift :], every, tolerance)
            for shift in (0, every // 2)
        )
        # Corners at dawn and dusk alone do not count.
        sloped = np.count_nonzero(np.abs(np.diff(values[::every])) > tolerance)
        if between >= max(_FEWEST_BENDS, 0.15 * sloped) and on <= 0.02 * between:
            return coarse_us
    return None


def _tolerance(values: Floats) -> float:
    """What rounding can explain."""
    levels = np.unique(values[~np.isnan(values)])
    return float(1.01 * max(np.diff(levels).min(), 5e-4 * np.ptp(levels)))


def _lines_missed(values: Floats, every: int, tolerance: float) -> int:
    """How many of the lines between every so many samples stray from the samples under them."""
    knots = values[::every]
    under = values[: (len(knots) - 1) * every].reshape(-1, every)
    lines = knots[:-1, None] + np.diff(knots)[:, None] * (np.arange(every) / every)
    is_missed = (np.abs(under - lines) > tolerance).any(axis=1)
    # Under short lines, a made-up day that repeats would count its one coincidence many times.
    return len(np.unique(knots[:-1][is_missed])) if every <= 3 else int(is_missed.sum())
