"""How much of a year each sample stands for, so that a record's sums become yearly figures."""

import calendar
from collections.abc import Iterator

import numpy as np
import pandas as pd

from sim.arrays import Flags, Floats, Ints
from sim.years import CALENDAR_YEAR_H, DAY_S
from sizing.language.phrases import listed
from sizing.plant.series import PlantSeries
from sizing.readers.time.dates import DAY_US

_SLOT_S = 600  # the time of day is told apart this finely
_DAYS_ALIKE = 15  # over which dawn and dusk move little
_FAINT = 0.1  # of the peak: the most that a logger shows as it goes to sleep or wakes
_SHORTEST_NIGHT_H = 3
_THIN_MONTH = 0.25
_MONTH_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def times_a_year(plant: PlantSeries, measured: Flags) -> Floats:
    """How often each sample's step comes in a year; zero where it is not `measured`.

    A calendar day counts once, however many years hold it. Where the plant follows the sun, each
    time of day makes up for its own gaps, and one that is never recorded is night.
    """
    day, slot, slots = _days_and_slots(plant)
    weights = measured.astype(np.float64)
    days = np.bincount(day, weights) * (plant.step_s / DAY_S)
    if _has_nights(plant, slot, slots):
        cell = day // _DAYS_ALIKE * slots + slot
        periods = int(day[-1]) // _DAYS_ALIKE + 1
        seen = np.bincount(cell, weights, periods * slots).reshape(periods, slots)
        fullest = seen.max(axis=1, keepdims=True)
        weights *= (fullest / np.maximum(seen, 1)).ravel()[cell]
        # The hours that are never recorded pass all the same.
        whole = slots / np.maximum(np.count_nonzero(seen, axis=1), 1)
        days = np.bincount(day, weights) * (plant.step_s / DAY_S)
        days *= whole[np.arange(len(days)) // _DAYS_ALIKE]
    dates = pd.date_range(plant.time[0].normalize(), periods=len(days))
    date = (dates.month * 32 + dates.day).to_numpy()
    repeats = (
        np.maximum(np.bincount(date, days), 1)[date] if len(days) > 365 else np.ones(len(days))
    )
    weights *= (CALENDAR_YEAR_H / 24 / (days / repeats).sum() / repeats)[day]
    return weights


def year_doubts(plant: PlantSeries) -> Iterator[str]:
    """Where gaps leave the yearly figures blind."""
    if not plant.missing.any():
        return
    day, slot, slots = _days_and_slots(plant)
    remedy = "Yearly energy, wear and lifetime cost take them to be like the rest."
    if (hours := _unseen_h(plant, slot, slots)) and not _has_nights(plant, slot, slots):
        yield f"The same {hours:.0f} hours are missing from every day. {remedy}"
    if day[-1] >= 364:
        dates = pd.date_range(plant.time[0].normalize(), periods=day[-1] + 1)
        has_data = np.bincount(day, ~plant.missing) > 0
        seen = enumerate(seen_by_month(dates[has_data]), 1)
        if thin := [calendar.month_name[month] for month, share in seen if share < _THIN_MONTH]:
            yield f"Most days of {listed(thin)} have no data. {remedy}"


def seen_by_month(dates: pd.DatetimeIndex) -> Floats:
    """From January on, the share of each month's days that are among these, of whatever year."""
    months = np.unique(dates.month * 32 + dates.day) // 32
    return np.asarray(np.bincount(months, minlength=13)[1:] / _MONTH_DAYS)


def _days_and_slots(plant: PlantSeries) -> tuple[Ints, Ints, int]:
    """Each sample's day, from 0, and its slot of the day; and the slots in a day."""
    time_us = plant.time.as_unit("us").asi8
    day, within_us = np.divmod(time_us - time_us[0] // DAY_US * DAY_US, DAY_US)
    slots = max(int(DAY_S // (plant.step_s * np.ceil(_SLOT_S / plant.step_s))), 1)
    return day, within_us * slots // DAY_US, slots


def _unseen_h(plant: PlantSeries, slot: Ints, slots: int) -> float:
    """How much of the day is never recorded, if that is long enough for a night."""
    if (plant.time[-1] - plant.time[0]).total_seconds() < 30 * 3600:
        return 0.0
    hours = 24 * float(np.mean(np.bincount(slot, ~plant.missing, slots) == 0))
    return hours if hours >= _SHORTEST_NIGHT_H else 0.0


def _has_nights(plant: PlantSeries, slot: Ints, slots: int) -> bool:
    """A solar plant with a whole day on record, or power that fades into the same gap each day."""
    power_kw, missing = plant.power_kw, plant.missing
    faint_kw = _FAINT * np.nanmax(power_kw)
    if plant.solar:
        return len(power_kw) * plant.step_s >= DAY_S or max(power_kw[[0, -1]]) < faint_kw
    if not (missing.any() and _unseen_h(plant, slot, slots)):
        return False
    beside_gap = ~missing & (np.roll(missing, 1) | np.roll(missing, -1))
    return bool(np.median(power_kw[beside_gap]) < faint_kw)
