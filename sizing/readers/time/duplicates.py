"""Rows that share a time."""

from dataclasses import replace

import numpy as np

from sim.arrays import Ints
from sizing.errors import InputError
from sizing.language.phrases import counted
from sizing.readers.log import Log, some, spell_time
from sizing.readers.time.rows import Rows
from sizing.readers.time.zones import ClockChangeError, zone_that_repeats

SAME_VALUE_RTOL = 2e-7
"""One of two overlapping files may be in single precision."""
_TOLERATED_SHARE = 0.01


def merged(rows: Rows, keep: str | None, log: Log) -> Rows:
    """One row for each time, from sorted rows. A value beats a blank; `keep` settles the rest."""
    is_new = np.append(True, rows.time_us[1:] != rows.time_us[:-1])
    if is_new.all():
        return rows
    starts = np.flatnonzero(is_new)
    low, high = np.fmin.reduceat(rows.values, starts), np.fmax.reduceat(rows.values, starts)
    differ = ~np.isclose(low, high, rtol=SAME_VALUE_RTOL, atol=0, equal_nan=True)
    conflicts = starts[differ.any(axis=1)]
    log.note("Duplicates", f"{counted(len(rows) - len(starts), 'repeated row')} merged")
    if len(conflicts):
        if keep is None:
            _refuse_if_systematic(rows, conflicts, len(starts))
        times = [spell_time(time, rows.utc) for time in rows.time_us[conflicts[:3]]]
        outcome = (
            f"The {keep} was kept." if keep in ("first", "last") else "They are treated as missing."
        )
        advice = "" if keep else ' Set data.duplicates to "first" or "last" to keep one.'
        log.warn(
            f"{rows.where(conflicts[0] + 1)}: duplicate rows give conflicting values at "
            f"{some(times, len(conflicts))}. {outcome}{advice}"
        )
        low[differ] = _kept(rows, starts, keep)[differ] if keep in ("first", "last") else np.nan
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
