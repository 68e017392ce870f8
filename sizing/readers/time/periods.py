"""Times given as the numbered periods of a day: hours 1 to 24, half-hours 1 to 48 and so on."""

from dataclasses import dataclass, replace

import numpy as np

from sim.arrays import Flags, Floats, Ints
from sizing.config.data import zone
from sizing.language.phrases import counted
from sizing.readers.log import Log
from sizing.readers.time.clock import Clock
from sizing.readers.time.dates import DAY_US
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
        day_us = np.where(used, time_us - self.start_us, NO_TIME)
        is_filled = used & rows.is_filled
        is_past = used & (self.start_us >= DAY_US)
        name, days_us = clock.changing_zone(given) or "UTC", np.unique(day_us[is_filled])
        opens_us, closes_us = (both_readings(days_us + by, name)[0] for by in (0, DAY_US))
        for at in np.flatnonzero((closes_us - opens_us != DAY_US) & (opens_us != NO_TIME)):
            is_own, length_us = day_us == days_us[at], closes_us[at] - opens_us[at]
            own = np.flatnonzero(is_own & is_filled)
            starts_us, turn = np.unique(self.start_us[own], return_inverse=True)
            # If all are there they follow one another, whichever number is left out.
            is_whole = len(starts_us) * step_us == length_us
            if is_whole or starts_us[-1] + step_us == length_us:
                utc_us = opens_us[at] + (turn * step_us if is_whole else starts_us[turn])
                time_us[is_own], is_past[is_own] = NO_TIME, False
                time_us[own] = utc_us + offsets_at(utc_us, zone(name))
        if (lost := is_past & np.nan_to_num(rows.values).any(axis=1)).any():
            log.warn(
                f"{rows.where(lost.argmax())}: the day has more than {self.count} periods, as when "
                f"the clocks go back ({counted(lost.sum(), 'such value')}, left out). Set "
                "data.timezone to the zone whose clocks change then."
            )
        if self.start_us.max() < DAY_US * 11 // 12:
            log.warn(
                f"The periods of {rows.name} never reach the end of a day, which was taken to have "
                f"{self.count}. If it has not, give whole days, or the time of each row."
            )
        return replace(rows, time_us=np.where(is_past, NO_TIME, time_us))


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
