"""Set a record's clock by its daylight, so that the sun is never taken from the wrong hour.

The middle between a day's first and last light is solar noon, whatever the weather and the zone.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from sim.arrays import Floats, Ints, as_floats
from sim.years import DAY_S
from sizing.config.plant import LocationConfig
from sizing.sky.sun import SECONDS_PER_DEGREE, Almanac, Sun, almanac, epoch_s

_HOUR_S = 3600
# As shares of full sun: what counts as light, and the most that a dawn beside a gap may show.
_LIGHT = 0.01
_DAWN = 0.05
_SHORTEST_NIGHT_S = 3 * _HOUR_S
_SHORTEST_DAY_S = 3 * _HOUR_S
_DAYS_IN_MEDIAN = 15
# How far hills, and one day's clouds, may move the noon before a stated zone is overruled.
_HORIZON_DOUBT_S = 15 * 60
_WEATHER_DOUBT_S = 35 * 60
# The share of the energy that may come in darkness before the sun counts as misplaced.
_STRAY_SHARE = 0.01


@dataclass(frozen=True)
class Sky:
    """The sun over a record, by the position of a sample. Positions may lie outside the record."""

    almanac: Almanac
    first_s: float
    """The middle of the first step, by the record's clock."""
    step_s: float
    ahead_s: Floats
    """How far the record's clock runs ahead of UTC: one value more than `changes_s`."""
    changes_s: Floats
    """The clock's readings at which `ahead_s` moves on, for daylight saving."""
    fits: bool = True
    """Whether the record is dark while the sun is down."""
    warnings: tuple[str, ...] = ()

    def utc_s(self, positions: Floats) -> Floats:
        clock_s = self.first_s + positions * self.step_s
        return clock_s - self.ahead_s[np.searchsorted(self.changes_s, clock_s)]

    def positions(self, utc_s: Floats) -> Floats:
        """The inverse of `utc_s`."""
        period = np.searchsorted(self.changes_s - self.ahead_s[:-1], utc_s)
        return (utc_s + self.ahead_s[period] - self.first_s) / self.step_s

    def sun(self, positions: Floats) -> Sun:
        return self.almanac.sun(self.utc_s(positions))

    def at_step(self, step_s: float) -> Self:
        """The same sky over finer steps that fill the record's."""
        return replace(self, first_s=self.first_s - (self.step_s - step_s) / 2, step_s=step_s)

    def twilight(self, sun: Sun) -> Floats:
        """1 while some of a step can be lit, fading to 0 as the sun sinks 3 to 9 degrees under."""
        elevation_deg = 90 - sun.zenith_deg + self.step_s / SECONDS_PER_DEGREE
        return np.clip((elevation_deg + 9) / 6, 0, 1)


def stated_sky(first: pd.Timestamp, step_s: float, samples: int, location: LocationConfig) -> Sky:
    """The sky over a record whose times are taken to be UTC."""
    first_s = epoch_s(first) + step_s / 2
    tables = almanac(location.latitude, location.longitude, first_s, first_s + samples * step_s)
    return Sky(tables, first_s, step_s, np.zeros(1), np.zeros(0))


def find_sky(
    light: Floats,
    full_sun: float,
    first: pd.Timestamp,
    step_s: float,
    utc: bool,
    location: LocationConfig,
    off_centre_s: float | None = None,
) -> Sky:
    """The sky that fits `light`, an irradiance or a solar power that peaks near `full_sun`.

    Each sample stands for the step that its time starts, so its sun is that of half a step later,
    and `off_centre_s` more. That is None where it is not known which end the times marked.
    """
    sky = stated_sky(first + pd.Timedelta(seconds=off_centre_s or 0), step_s, len(light), location)
    # Only with long steps can the daylight show that the stamps mark the middle or the end.
    late_stamps_s = step_s if step_s >= _HOUR_S / 2 and off_centre_s is None else 0.0
    stride = max(int(60 // step_s), 1)
    dawn_s, dusk_s = sky.first_s + _daylight_s(light[::stride] / full_sun, stride * step_s)
    if len(dawn_s):
        sky = _set_by_noon(sky, (dawn_s + dusk_s) / 2, utc, late_stamps_s)
    elif not utc:
        sky = _set_by_darkness(sky, light)
    warnings = _clock_warnings(sky, utc, late_stamps_s, measured=len(dawn_s) > 0)
    stray = _stray_share(sky, light, full_sun)
    place = f"latitude {location.latitude:g}, longitude {location.longitude:g}"
    if stray > _STRAY_SHARE:
        warnings.append(
            f"{100 * stray:.0f} % of the light comes while the sun is down at {place}, and is not "
            "used. Check [location], data.timezone and data.column."
        )
    elif len(dawn_s) and _unlit_s(sky, dawn_s, dusk_s) > 3 * _HOUR_S:
        warnings.append(
            f"The days in the data are hours shorter than the sun's at {place}. "
            "Check location.latitude; south is negative."
        )
    return replace(sky, fits=stray <= _STRAY_SHARE, warnings=tuple(warnings))


def _daylight_s(light: Floats, step_s: float) -> Floats:
    """First and last light of each day whose both ends were recorded, from the record's start."""
    lit = np.flatnonzero(light > _LIGHT)
    if not len(lit):
        return np.zeros((2, 0))
    nights = np.flatnonzero(np.diff(lit) * step_s > _SHORTEST_NIGHT_S)
    first, last = lit[np.r_[0, nights + 1]], lit[np.r_[nights, -1]]
    known = np.r_[False, np.isfinite(light), False]
    # Loggers that sleep at night have a gap on the dark side, but then the light is still faint.
    seen = (known[first] | (light[first] < _DAWN)) & (known[last + 2] | (light[last] < _DAWN))
    length_s = (last - first) * step_s
    whole = seen & (length_s >= _SHORTEST_DAY_S) & (length_s <= DAY_S - _SHORTEST_NIGHT_S)
    first, last = first[whole], last[whole]
    edges = [first - _steps_to_dark(light, first, 1), last + _steps_to_dark(light, last, -1)]
    return as_floats(edges) * step_s


def _steps_to_dark(light: Floats, edge: Ints, inward: int) -> Floats:
    """How far outside an edge the light would reach zero at its slope there, up to one step."""
    rise = light[edge + inward] - light[edge]
    return np.asarray(light[edge] / np.fmax(rise, light[edge]))


def _set_by_noon(sky: Sky, noon_s: Floats, zoned: bool, late_stamps_s: float) -> Sky:
    """Move the clock by the whole or half hours that put the sun's noon on the record's."""
    late_s = sky.almanac.solar_time_s(noon_s) - DAY_S / 2
    # Of offsets a day apart, take the one near both UTC and the longitude's own zone.
    usual_s = _nearest_turn(
        _circular_mean(late_s, DAY_S), sky.almanac.longitude * SECONDS_PER_DEGREE / 2
    )
    late_s = _nearest_turn(late_s, usual_s)
    grain_s = late_stamps_s / 2 or (_HOUR_S / 2 if len(late_s) >= 3 else _HOUR_S)
    past_hour_s = grain_s * np.rint(_circular_mean(late_s, _HOUR_S) / grain_s)
    steady_s = _running_median(late_s)
    ahead_s = past_hour_s + _HOUR_S * np.rint((steady_s - past_hour_s) / _HOUR_S)
    doubt_s = sky.step_s / 2 + _HORIZON_DOUBT_S + _WEATHER_DOUBT_S / np.sqrt(len(late_s))
    if zoned and np.abs(steady_s - late_stamps_s / 2).max() <= doubt_s:
        ahead_s = np.clip(ahead_s, 0, late_stamps_s)
    moves = np.flatnonzero(np.diff(ahead_s)) + 1
    return replace(sky, ahead_s=ahead_s[np.r_[0, moves]], changes_s=noon_s[moves] - DAY_S / 2)


def _circular_mean(time_s: Floats, period_s: float) -> Floats:
    return np.asarray(period_s * np.angle(np.exp(2j * np.pi * time_s / period_s).sum()) / np.pi / 2)


def _running_median(days: Floats) -> Floats:
    """Steady against the weather, yet quick to follow a change to daylight saving."""
    width = min(_DAYS_IN_MEDIAN, len(days))
    return as_floats(pd.Series(days).rolling(width, center=True).median().bfill().ffill())


def _nearest_turn(time_s: Floats, centre_s: float | Floats) -> Floats:
    """`time_s` moved by whole days to within half a day of `centre_s`."""
    return np.asarray((time_s - centre_s + DAY_S / 2) % DAY_S - DAY_S / 2 + centre_s)


def _set_by_darkness(sky: Sky, light: Floats) -> Sky:
    """With no whole day to go by: local standard time, unless only UTC keeps the light by day."""
    local = replace(sky, ahead_s=np.array([_HOUR_S * np.rint(sky.almanac.longitude / 15)]))
    utc_is_better = _stray_share(sky, light, 0) < _stray_share(local, light, 0) - _STRAY_SHARE
    return sky if utc_is_better else local


def _stray_share(sky: Sky, light: Floats, full_sun: float) -> float:
    """The share of the light that comes in darkness, judged about every ten minutes."""
    positions = np.arange(0, len(light), max(int(600 // sky.step_s), 1))
    positions = positions[light[positions] > _LIGHT * full_sun]
    if not len(positions):
        return 0.0
    dark = 1 - sky.twilight(sky.sun(positions.astype(float)))
    return float(np.average(dark, weights=light[positions]))


def _unlit_s(sky: Sky, dawn_s: Floats, dusk_s: Floats) -> float:
    """How long the sun stays well up outside the record's daylight, on a typical day."""
    clock_s = (dawn_s + dusk_s)[:, None] / 2 + np.arange(-DAY_S / 2, DAY_S / 2, 600)
    well_up = sky.sun((clock_s - sky.first_s) / sky.step_s).zenith_deg < 85
    return float(np.median(600 * well_up.sum(axis=1) - (dusk_s - dawn_s) - sky.step_s))


def _clock_warnings(sky: Sky, utc: bool, late_stamps_s: float, measured: bool) -> list[str]:
    zones = " to ".join(map(_zone, sorted({sky.ahead_s.min(), sky.ahead_s.max()})))
    if measured and late_stamps_s:
        zones += ", or up to a step less,"
    remedy = "Set data.timezone to say which zone they are in."
    if not measured:
        guess = "The times have no zone, and no whole day shows one, so the sun is placed"
        return [] if utc else [f"{guess} as for {zones}. {remedy}"]
    if sky.ahead_s.min() >= 0 and sky.ahead_s.max() <= late_stamps_s:
        return []
    if utc:
        return [
            f"The data's daylight is {np.abs(sky.ahead_s).max() / _HOUR_S:g} h off the sun at "
            f"longitude {sky.almanac.longitude:g}, so the sun is moved to match it. Check "
            "data.timezone and location.longitude; west is negative."
        ]
    return [
        f"The times have no zone. Their daylight fits {zones} at longitude "
        f"{sky.almanac.longitude:g}, so the sun is placed to match. {remedy}"
    ]


def _zone(ahead_s: float) -> str:
    hours, minutes = divmod(round(abs(ahead_s) / 60), 60)
    return f"UTC{'-' if ahead_s < 0 else '+'}{hours:02}:{minutes:02}" if ahead_s else "UTC"
