"""Rows out of order: those that share a time, and those whose time jumps back."""

from dataclasses import replace

import numpy as np

from sim.arrays import Flags, Ints
from sizing.errors import InputError
from sizing.language.phrases import counted
from sizing.readers.log import Log, some, spell_time
from sizing.readers.time.dates import DAY_US, HOUR_US
from sizing.readers.time.rows import Rows, is_mostly_rising
from sizing.readers.time.zones import ClockChangeError, zone_that_repeats

_SAME_VALUE_RTOL = 2e-7
"""One of two overlapping files may be in single precision."""
_TOLERATED_SHARE = 0.01


def merged(rows: Rows, keep: str | None, log: Log) -> Rows:
    """One row for each time, from sorted rows. A value beats a blank; `keep` settles the rest."""
    is_new = np.append(True, rows.time_us[1:] != rows.time_us[:-1])
    if is_new.all():
        return rows
    starts = np.flatnonzero(is_new)
    low, high = np.fmin.reduceat(rows.values, starts), np.fmax.reduceat(rows.values, starts)
    differ = ~np.isclose(low, high, rtol=_SAME_VALUE_RTOL, atol=0, equal_nan=True)
    conflicts = starts[differ.any(axis=1)]
    log.note("Duplicates", f"{counted(len(rows) - len(starts), 'repeated row')} merged")
    if len(conflicts):
        if keep is None:
            _refuse_if_systematic(rows, conflicts, len(starts))
        times = [spell_time(time, rows.utc) for time in rows.time_us[conflicts[:3]]]
        is_kept = keep in ("first", "last")
        outcome = f"The {keep} was kept." if is_kept else "They are treated as missing."
        advice = "" if keep else ' Set data.duplicates to "first" or "last" to keep one.'
        log.warn(
            f"{rows.where(conflicts[0] + 1)}: duplicate rows give conflicting values at "
            f"{some(times, len(conflicts))}. {outcome}{advice}"
        )
        low[differ] = _kept(rows, starts, str(keep))[differ] if is_kept else np.nan
    return replace(rows.take(starts), values=low)


def _kept(rows: Rows, starts: Ints, keep: str) -> np.ndarray:
    position = np.where(np.isnan(rows.values), np.nan, np.arange(len(rows))[:, None])
    chosen = (np.fmin if keep == "first" else np.fmax).reduceat(position, starts)
    return np.take_along_axis(rows.values, np.nan_to_num(chosen).astype(np.int64), axis=0)


def _refuse_if_systematic(rows: Rows, conflicts: Ints, times: int) -> None:
    first = conflicts[0]
    where, when = rows.where(first + 1), spell_time(rows.time_us[first], rows.utc)
    if not rows.utc and (timezone := zone_that_repeats(rows.time_us[conflicts])):
        raise ClockChangeError(
            f"{where}: the hour from {when} is repeated with other values, as when daylight "
            "saving ends. Set data.timezone to the site's time zone; the clocks change then in "
            f'"{timezone}", among others.',
            timezone,
        )
    if len(conflicts) > max(1, _TOLERATED_SHARE * times):
        raise InputError(
            f"{where}: {when} is also at {rows.where(first)}, with another value. Duplicate rows "
            f"conflict at {len(conflicts):,} of {times:,} times. If they come from several "
            "turbines, give one turbine's rows; if the times lack seconds or AM/PM, export them "
            'in full. Otherwise set data.duplicates to "first", "last" or "missing".'
        )


def warn_of_jumps_back(rows: Rows, log: Log) -> None:
    """Sorting hides a wrong date. Quiet where it leaves no trace, as with overlapping exports."""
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
    return np.asarray((apart > _SAME_VALUE_RTOL * np.abs(rows.values[at])).any(axis=1))


def _is_daily(time_us: Ints, back: Ints) -> Flags:
    """A date that turns over at the wrong hour shifts rows onto each other's places."""
    clocks = time_us[back] % DAY_US
    _, of_jump, counts = np.unique(clocks, return_inverse=True, return_counts=True)
    return np.asarray(counts[of_jump] >= max(2, len(np.unique(time_us // DAY_US)) / 2))
