"""A record's weeks, months and years, on the plant's own clock."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from sim.arrays import Flags, Ints
from sizing.plant.days import calendar_days
from sizing.plant.series import PlantSeries
from sizing.plant.year import seen_by_month

LEAST_MONTHS = 10  # for a record to stand for a year


def spans_year(first_day: datetime, last_day: datetime) -> bool:
    return (last_day - first_day).days >= 364


class Period(NamedTuple):
    start: pd.Timestamp
    end: pd.Timestamp
    """Its first and last date in the record."""
    samples: slice
    months: int
    """The calendar months of which it has data on at least half the days."""

    @property
    def stands_for_year(self) -> bool:
        return self.months >= LEAST_MONTHS


@dataclass(frozen=True)
class Periods:
    dates: pd.DatetimeIndex
    edges: Ints
    """Each day's first sample, and then the record's end."""
    has_data: Flags

    @classmethod
    def of(cls, plant: PlantSeries, measured: Flags) -> Self:
        zone = plant.zone if plant.utc else None
        days = calendar_days(plant.time[0], plant.step_s, len(measured), zone)
        edges = days.edges.clip(0, len(measured))
        return cls(days.dates, edges, np.logical_or.reduceat(measured, edges[:-1]))

    def whole(self) -> Period:
        return self._between([0])[0]

    def months(self) -> list[Period]:
        return self._between(np.flatnonzero(np.diff(self.dates.month, prepend=0)).tolist())

    def ends(self, period: str) -> tuple[int, ...]:
        """Where each day, week from Monday, or month ends."""
        opens = {
            "day": np.ones(len(self.dates), dtype=bool),
            "week": self.dates.day_of_week == 0,
            "month": self.dates.day == 1,
        }
        edges = np.append(self.edges[:-1][opens[period]], self.edges[-1])
        return tuple(np.unique(edges[edges > 0]).tolist())

    def years(self) -> list[Period]:
        """Counted from the record's first day, so that only the last can be short."""
        return self._between(self._year_starts())

    def weeks(self) -> tuple[Ints, Ints]:
        """Where each ends, and its place among the years, or -1 if its year lacks seasons."""
        starts = np.array(self._year_starts())
        year = np.searchsorted(starts, np.arange(len(self.dates)), side="right") - 1
        week = 52 * year + np.minimum((np.arange(len(year)) - starts[year]) // 7, 51)
        last_days = np.flatnonzero(np.diff(week, append=-1))
        counts = np.array([period.stands_for_year for period in self.years()])
        return self.edges[last_days + 1], np.where(counts[year], year, -1)[last_days]

    def _year_starts(self) -> list[int]:
        first, last = self.dates[0], self.dates[-1]
        starts = (first + pd.DateOffset(years=n) for n in range(last.year - first.year + 1))
        return [int(self.dates.searchsorted(start)) for start in starts if start <= last]

    def _between(self, first_days: list[int]) -> list[Period]:
        periods = []
        for first, stop in zip(first_days, [*first_days[1:], len(self.dates)], strict=True):
            dates, samples = self.dates[first:stop], slice(*self.edges[[first, stop]].tolist())
            months = np.count_nonzero(seen_by_month(dates[self.has_data[first:stop]]) >= 0.5)
            periods.append(Period(dates[0], dates[-1], samples, int(months)))
        return periods
