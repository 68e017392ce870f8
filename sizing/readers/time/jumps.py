"""Rows whose time jumps back. Sorting mends a file's order, but hides a wrong date."""

import numpy as np

from sim.arrays import Flags, Ints
from sizing.language.phrases import counted
from sizing.readers.log import Log, spell_time
from sizing.readers.time.dates import DAY_US, HOUR_US
from sizing.readers.time.duplicates import SAME_VALUE_RTOL
from sizing.readers.time.rows import Rows, is_mostly_rising


def warn_of_jumps_back(rows: Rows, log: Log) -> None:
    """Quiet where sorting leaves no trace, as with overlapping exports or months out of order."""
    if rows.even_step_us or len(rows) < 3:
        return
    time_us = rows.time_us
    # A shorter jump is a clock being set, or the end of summer time.
    back = np.flatnonzero(time_us[1:] < time_us[:-1] - HOUR_US) + 1
    if not len(back) or not is_mostly_rising(time_us):
        return
    run_ends = np.append(back[1:], len(rows)) - 1
    order = np.argsort(time_us, kind="stable")
    is_suspect = _is_before_hole(time_us, order, back - 1) | _clashes(rows, order, back)
    is_suspect |= _is_before_hole(time_us, order, run_ends)
    is_suspect |= _is_daily(time_us, back)
    found = back[is_suspect & (rows.files(back) == rows.files(back - 1))]
    is_newest_first = len(back) > 1 and not (np.diff(time_us // DAY_US) > 0).any()
    if len(found) and not is_newest_first:
        before, after = (spell_time(time_us[row], rows.utc) for row in (found[0] - 1, found[0]))
        log.warn(
            f"{rows.where(found[0])}: the time jumps back from {before} to {after} "
            f"({counted(len(found), 'such jump')}). The rows were sorted, which is wrong if their "
            "dates are; check those lines."
        )


def _is_before_hole(time_us: Ints, order: Ints, at: Ints) -> Flags:
    """Whether no row of the record follows on from each of these, though later ones exist."""
    ordered = time_us[order]
    steps = np.diff(ordered)
    following = np.searchsorted(ordered, time_us[at], "right")
    wait_us = ordered[np.minimum(following, len(ordered) - 1)] - time_us[at]
    return np.asarray(wait_us > 1.5 * np.median(steps[steps > 0]))


def _clashes(rows: Rows, order: Ints, at: Ints) -> Flags:
    """Whether an earlier row gives other values for the same time."""
    twins = order[np.searchsorted(rows.time_us[order], rows.time_us[at])]
    apart = np.abs(rows.values[twins] - rows.values[at])
    return np.asarray((apart > SAME_VALUE_RTOL * np.abs(rows.values[at])).any(axis=1))


def _is_daily(time_us: Ints, back: Ints) -> Flags:
    """A date that turns over at the wrong hour shifts rows onto each other's places."""
    clocks = time_us[back] % DAY_US
    _, of_jump, counts = np.unique(clocks, return_inverse=True, return_counts=True)
    return np.asarray(counts[of_jump] >= max(2, len(np.unique(time_us // DAY_US)) / 2))
