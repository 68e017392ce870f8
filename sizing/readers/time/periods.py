"""Times given as the numbered periods of a day: hours 1 to 24, half-hours 1 to 48 and so on."""

from dataclasses import dataclass, replace

import numpy as np

from sim.arrays import Flags, Floats, Ints
from sizing.config.data import zone
from sizing.errors import InputError
from sizing.readers.log import Log
from sizing.readers.time.clock import Clock
from sizing.readers.time.dates import DAY_US, HOUR_US
from sizing.readers.time.numeric import NO_TIME
from sizing.readers.time.rows import Rows
from sizing.readers.time.zones import both_readings, offsets_at

PERIODS_A_DAY = (24, 48, 96, 144, 288)


@dataclass(frozen=True)
class Periods:
    start_us: Ints
    """Of each row's period, since its midnight."""
    count: int
    are_named: bool
    """Whether the numbers cannot be times of day too, as hours 1 to 24 can."""

    def on_the_clock(
        self, rows: Rows, used: Flags, clock: Clock, given: str | None, log: Log
    ) -> Rows:
        """The rows by the wall clock, which the count leaves on a long or a short day."""
        step_us, time_us = DAY_US // self.count, rows.time_us.copy()
        days_us, day = np.unique(np.where(used, time_us - self.start_us, 0), return_inverse=True)
        is_filled, ends_us = used & rows.is_filled, np.zeros(len(days_us), np.int64)
        np.maximum.at(ends_us, day[is_filled], self.start_us[is_filled] + step_us)
        name = clock.changing_zone(given) or "UTC"
        opens_us, closes_us = (both_readings(days_us + by, name)[0] for by in (0, DAY_US))
        for at in np.flatnonzero((closes_us - opens_us != DAY_US) & (opens_us != NO_TIME)):
            own, length_us = np.flatnonzero((day == at) & is_filled), closes_us[at] - opens_us[at]
            starts_us, turn = np.unique(self.start_us[own], return_inverse=True)
            # If all are there they follow one another, whichever number is left out.
            if (is_whole := len(starts_us) * step_us == length_us) or ends_us[at] == length_us:
                utc_us = opens_us[at] + (turn * step_us if is_whole else starts_us[turn])
                time_us[day == at], ends_us[at] = NO_TIME, DAY_US
                time_us[own] = utc_us + offsets_at(utc_us, zone(name))
        is_past = (self.start_us >= DAY_US) & ~(is_filled & (ends_us[day] == DAY_US))
        is_sunday = days_us // DAY_US % 7 == 3
        is_short = is_sunday & (ends_us == DAY_US - HOUR_US) & (not (given or clock.zone))
        if (odd := (is_past | is_short[day]) & np.nan_to_num(rows.values).any(axis=1)).any():
            log.warn(
                f"{rows.where(odd.argmax())}: the day does not have {self.count} periods, as when "
                "the clocks change; any more were left out. Set data.timezone to the clocks' zone."
            )
        self._check_count(rows, day, ends_us // step_us, log)
        return replace(rows, time_us=np.where(is_past, NO_TIME, time_us))

    def _check_count(self, rows: Rows, day: Ints, last: Ints, log: Log) -> None:
        """`last` is each day's last number. One day that stops at the 24th may be an outage."""
        is_hourly = (abs(last - 24) <= 1) & (np.bincount(day, rows.is_filled) >= 23)
        if self.count > 24 and (is_hourly & np.append(True, is_hourly[:-1])).any():
            raise InputError(
                f"{rows.where(is_hourly[day].argmax())}: the step changes, as this day has hours "
                f"and others {self.count} periods. Split the file, and list the parts in data.file."
            )
        if last.max() < self.count * 11 / 12:
            log.warn(
                f"The periods of {rows.name} never reach the end of a day, which was taken to have "
                f"{self.count}. If it has not, give whole days, or the time of each row."
            )


def find_periods(numbers: Floats, of_row: Ints, is_named: bool) -> Periods | None:
    """From the distinct numbers of a column. Unless it is named so, they must fill a day from 1."""
    known = numbers[np.isfinite(numbers)]
    numbers = numbers + (is_named and 0 in known)
    usual = np.quantile(known, 0.95, method="lower")  # which leaves a stray number out
    count = next((count for count in PERIODS_A_DAY if usual <= count), 0)
    fills_a_day = 0 not in known and np.isin(np.arange(count) + 1, known).all()
    if not count or (known % 1).any() or not (is_named or fills_a_day):
        return None
    is_valid = (numbers >= 1) & (numbers <= count + count // 24)
    start_us = (np.where(is_valid, numbers, 1).astype(np.int64) - 1) * (DAY_US // count)
    return Periods(np.where(is_valid, start_us, NO_TIME)[of_row], count, is_named or count > 24)
