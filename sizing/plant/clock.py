"""Where a plant's samples lie on its own clock."""

import numpy as np
import pandas as pd

from sim.arrays import Floats, Ints
from sizing.plant.series import PlantSeries
from sizing.readers.time.dates import DAY_US
from sizing.readers.time.zones import offsets_at

_QUARTER_HOUR_S = 900  # clocks change on the quarter hour


def phases(plant: PlantSeries, steps: int) -> list[tuple[int, int]]:
    """For blocks of `steps` from midnight: each sample from which a phase holds, and that phase.

    Sample `t` lies `(t + phase) % steps` into its block.
    """
    step_us = round(plant.step_s * 1e6)
    starts, ahead_us = _offsets(plant)
    first_us, midnight_us = _first_us(plant), _midnight_us(plant, ahead_us)
    phase = (first_us + ahead_us - midnight_us) // step_us % steps
    moves = np.flatnonzero(np.diff(phase, prepend=-1))
    return list(zip(starts[moves].tolist(), phase[moves].tolist(), strict=True))


def local_us(plant: PlantSeries) -> Ints:
    """What the plant's clock reads at each sample, in microseconds since 1970."""
    starts, ahead_us = _offsets(plant)
    ahead_us = ahead_us.repeat(np.diff(starts, append=len(plant.time)))
    return np.asarray(plant.time.as_unit("us").asi8 + ahead_us)


def clock_s(plant: PlantSeries) -> Floats:
    """The same, in seconds from `first_midnight`."""
    return np.asarray((local_us(plant) - _midnight_us(plant, _offsets(plant)[1])) / 1e6)


def first_midnight(plant: PlantSeries) -> pd.Timestamp:
    """On the plant's clock, the start of the record's first day."""
    return pd.Timestamp(_midnight_us(plant, _offsets(plant)[1]), unit="us")


def _first_us(plant: PlantSeries) -> int:
    return int(plant.time[:1].as_unit("us").asi8[0])


def _midnight_us(plant: PlantSeries, ahead_us: Ints) -> int:
    return int((_first_us(plant) + ahead_us[0]) // DAY_US * DAY_US)


def _offsets(plant: PlantSeries) -> tuple[Ints, Ints]:
    """The first sample and each one after a change of the clock, and how far ahead it then is."""
    if not (plant.utc and plant.zone):
        return np.zeros(1, np.int64), np.zeros(1, np.int64)
    every = pd.Timedelta(seconds=_QUARTER_HOUR_S)
    marks = pd.date_range(plant.time[0].floor(every), plant.time[-1], freq=every, unit="us")
    ahead_us = offsets_at(marks.asi8, plant.zone)
    moves = np.append(0, np.flatnonzero(np.diff(ahead_us)) + 1)
    return np.asarray(plant.time.searchsorted(marks[moves])), ahead_us[moves]
