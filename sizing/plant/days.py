"""Cut a record into days: the hours of sun, or whole calendar days."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sim.arrays import Floats, Ints
from sim.years import DAY_S

if TYPE_CHECKING:  # pvlib loads slowly, and calendar days have no need of it
    from sizing.plant.solar_clock import Sky


@dataclass(frozen=True)
class Days:
    """Consecutive days. The first and the last may reach beyond the record."""

    dates: pd.DatetimeIndex
    edges: Ints
    """The position of each day's first sample, and one more for the end of the last."""
    sky: "Sky | None" = None
    """Set if only the hours of sun count."""

    def extraterrestrial_w_m2(self, day: int) -> Floats | None:
        """On level ground, for each sample of a solar day."""
        positions = np.arange(self.edges[day], self.edges[day + 1], dtype=float)
        return self.sky.sun(positions).horizontal_w_m2 if self.sky else None


def solar_days(sky: "Sky", samples: int) -> Days:
    """Days from one solar midnight to the next."""
    first, last = sky.almanac.solar_time_s(sky.utc_s(np.array([0.0, samples - 1]))) // DAY_S
    midnight_s = np.arange(first, last + 2) * DAY_S
    utc_s = 2 * midnight_s - sky.almanac.solar_time_s(midnight_s)
    edges = np.ceil(sky.positions(utc_s)).astype(np.int64)
    return Days(pd.to_datetime(midnight_s[:-1], unit="s"), edges, sky)


def calendar_days(first: pd.Timestamp, step_s: float, samples: int, zone: tzinfo | None) -> Days:
    """Days by the clock. With a zone, `first` is in UTC and the days are that zone's."""
    last = first + pd.Timedelta(seconds=(samples - 1) * step_s)
    spare = pd.Timedelta(days=3)
    # Where clocks change at midnight, a day has no 00:00 to look up. So read the date off a
    # grid that every zone's midnight lies on.
    grid = pd.date_range(first.floor("D") - spare, last + spare, freq="15min")
    local = grid.tz_localize("UTC").tz_convert(zone).tz_localize(None) if zone else grid
    dates, starts = np.unique(local.floor("D").to_numpy(), return_index=True)
    edges = np.ceil((grid[starts] - first).total_seconds().to_numpy() / step_s).astype(np.int64)
    begin, end = np.searchsorted(edges, [0, samples - 1], side="right")
    return Days(pd.DatetimeIndex(dates[begin - 1 : end]), edges[begin - 1 : end + 1])
