"""Faults and customs of the calendar that only the order of a file's rows shows."""

from dataclasses import replace

import numpy as np

from sim.arrays import Floats, Ints
from sizing.errors import InputError
from sizing.language.phrases import counted
from sizing.readers.log import Log, spell_time
from sizing.readers.time.dates import DAY_US, HOUR_US
from sizing.readers.time.numeric import day_start
from sizing.readers.time.rows import Rows

COMMON_YEAR = 2001
_LEAP_YEAR = 2000


def with_midnights_mended(rows: Rows, log: Log) -> Rows:
    """Some loggers write 24:00 as 00:00 of the same date, which sorting would move a day back."""
    time_us = rows.time_us
    back = np.flatnonzero(time_us[1:] < time_us[:-1]) + 1
    if not len(back):
        return rows
    before_us = time_us[back] + DAY_US - time_us[back - 1]
    after_us = np.append(time_us, time_us[-1] + 2 * DAY_US)[back + 1] - time_us[back] - DAY_US
    is_late = (
        (time_us[back] % DAY_US == 0) & (before_us > 0) & (before_us < DAY_US) & (after_us > 0)
    )
    late = back[is_late]
    mended = time_us.copy()
    mended[late] += DAY_US
    is_in_order = np.count_nonzero(np.diff(mended) < 0) <= 0.01 * len(rows)
    if is_in_order and (before_us[is_late] <= HOUR_US).any():
        log.warn(
            f"{rows.where(late[0])}: the time jumps back to {spell_time(time_us[late[0]])}. "
            f"Midnight has the date of the day that it ends in {counted(len(late), 'row')}; "
            "each was read as 24:00."
        )
        return replace(rows, time_us=mended)
    return rows


def check_days_and_months(rows: Rows) -> None:
    """A spreadsheet in the wrong locale swaps day and month where it can, and leaves the rest."""
    days = rows.time_us // DAY_US
    starts = np.append(0, np.flatnonzero(np.diff(days)) + 1)[: len(days)]
    days = days[starts]
    if (np.diff(days) > 0).all():
        return
    months = days.view("M8[D]").astype("M8[M]")
    day = days - months.astype("M8[D]").view(np.int64) + 1.0
    year, month = np.divmod(months.view(np.int64) + 0.0, 12)
    swapped = np.where(day <= 12, day_start(year + 1970, day, month + 1) // DAY_US, days)
    if (np.diff(swapped) > 0).all() and np.ptp(swapped) <= np.ptp(days):
        row = starts[(swapped != days).argmax()]
        raise InputError(
            f"{rows.where(row)}: {spell_time(rows.time_us[row])} seems to have its day and month "
            "swapped, like every date up to the 12th. A spreadsheet does that to dates from "
            "another country. Use the original file, or correct data.time_format."
        )


def years_for(month: Floats, day: Floats) -> Floats:
    """Years for dates that give none, such that any 29 February exists."""
    known = np.flatnonzero(~np.isnan(month))
    turns = np.zeros(len(month))
    turns[known[1:]] = np.diff(month[known]) == -11
    since = turns.cumsum()
    leap = since[(month == 2) & (day == 29)]
    return np.asarray(since + (_LEAP_YEAR - leap[0] if len(leap) else COMMON_YEAR))


def as_typical_year(rows: Rows, log: Log, is_expected: bool) -> tuple[Rows, Ints]:
    """Put months from different years on one year. Also gives the times at which they join.

    Unless the format makes that expected, it takes a whole year with at least two joins.
    """
    no_joins = np.zeros(0, np.int64)
    if rows.even_step_us:
        return rows, no_joins
    steps = np.diff(rows.time_us)
    starts = np.flatnonzero(np.abs(steps) > DAY_US) + 1
    if not 1 <= len(starts) <= 24:
        return rows, no_joins
    pieces = np.split(rows.time_us, starts)
    middles = [np.datetime64(int(piece[len(piece) // 2]), "us").item() for piece in pieces]
    for year in (COMMON_YEAR, _LEAP_YEAR):
        try:
            shifts = [np.timedelta64(m.replace(year=year) - m, "us").astype(int) for m in middles]
        except (ValueError, AttributeError):  # 29 February, or a year past the calendar
            continue
        time_us = rows.time_us + np.repeat(shifts, [len(piece) for piece in pieces])
        joins = starts[np.diff([middle.year for middle in middles]) != 0]
        meet_us = time_us[starts] - time_us[starts - 1]
        is_one_year = 364 * DAY_US <= time_us[-1] - time_us[0] <= 366 * DAY_US
        # One row with a mistyped year also "joins" twice, but is not a month long.
        is_monthly = all(piece[-1] - piece[0] >= 27 * DAY_US for piece in pieces)
        is_whole = len(joins) >= 2 and is_one_year and is_monthly
        is_part = is_expected and len(joins) > 0 and _are_month_ends(time_us[starts])
        if (is_whole or is_part) and ((meet_us > 0) & (meet_us <= 2 * HOUR_US)).all():
            log.warn(
                f"{rows.name} is a typical year, with months from different years. It was put on "
                f"{year}, and no window across its {counted(len(joins), 'join')} is judged."
            )
            return replace(rows, time_us=time_us), time_us[joins]
    return rows, no_joins


def _are_month_ends(time_us: Ints) -> bool:
    """To within a day, since the times may be in UTC by now."""
    before, after = ((time_us + by).view("M8[us]").astype("M8[M]") for by in (-DAY_US, DAY_US))
    return bool((before != after).all())
