"""Where the sun is, quickly enough for a year of seconds.

NREL's Solar Position Algorithm (pvlib) gives the declination and the equation of time once a day.
Both change slowly, so they are interpolated, and only the hour angle is worked out per sample.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pvlib import clearsky, irradiance, solarposition

from sim.arrays import Floats
from sim.years import DAY_S

SECONDS_PER_DEGREE = DAY_S / 360


@dataclass(frozen=True)
class Sun:
    """The unit vector towards the sun, without refraction, and the sun's strength."""

    east: Floats
    north: Floats
    up: Floats
    """The cosine of the zenith angle: negative at night."""
    normal_w_m2: Floats
    """Extraterrestrial irradiance on a plane that faces the sun."""

    @property
    def zenith_deg(self) -> Floats:
        return np.degrees(np.arccos(np.clip(self.up, -1, 1)))

    @property
    def horizontal_w_m2(self) -> Floats:
        """Extraterrestrial irradiance on level ground."""
        return self.normal_w_m2 * np.maximum(self.up, 0)

    @property
    def clear_sky_w_m2(self) -> Floats:
        """Global horizontal irradiance under a clear sky, by Haurwitz's model."""
        return np.array(clearsky.haurwitz(pd.Series(self.zenith_deg))["ghi"])


@dataclass(frozen=True)
class Almanac:
    """The sun over one place for a run of days. Times are seconds since 1970, in UTC."""

    latitude: float
    longitude: float
    knots_s: Floats
    sin_declination: Floats
    equation_of_time_s: Floats
    normal_w_m2: Floats

    def solar_time_s(self, utc_s: Floats) -> Floats:
        """Apparent solar time: a whole number of days at each solar midnight."""
        ahead_s = self.equation_of_time_s + self.longitude * SECONDS_PER_DEGREE
        return utc_s + np.interp(utc_s, self.knots_s, ahead_s)

    def sun(self, utc_s: Floats) -> Sun:
        turns = self.solar_time_s(utc_s) / DAY_S
        # Single precision is good to 2 ms here, and its sine is many times faster.
        hour_angle = (2 * np.pi * (turns - np.floor(turns) - 0.5)).astype(np.float32)
        polar = np.interp(utc_s, self.knots_s, self.sin_declination)
        equatorial = np.sqrt(1 - polar**2)
        meridian = equatorial * np.cos(hour_angle)
        latitude = np.radians(self.latitude)
        return Sun(
            east=-equatorial * np.sin(hour_angle),
            north=polar * np.cos(latitude) - meridian * np.sin(latitude),
            up=polar * np.sin(latitude) + meridian * np.cos(latitude),
            normal_w_m2=np.interp(utc_s, self.knots_s, self.normal_w_m2),
        )


def almanac(latitude: float, longitude: float, first_s: float, last_s: float) -> Almanac:
    """The almanac for a stretch of time, with two days to spare at each end."""
    knots_s = np.arange(first_s // DAY_S - 2, last_s // DAY_S + 4) * float(DAY_S)
    knots = pd.to_datetime(knots_s, unit="s", utc=True)
    # Seen from the North Pole, the sun's elevation is its declination.
    pole = solarposition.spa_python(knots, latitude=90, longitude=0)
    return Almanac(
        latitude=latitude,
        longitude=longitude,
        knots_s=knots_s,
        sin_declination=np.sin(np.radians(pole["elevation"].to_numpy())),
        equation_of_time_s=60 * pole["equation_of_time"].to_numpy(),
        normal_w_m2=irradiance.get_extra_radiation(knots.day_of_year.to_numpy()),
    )


def epoch_s(time: pd.Timestamp) -> float:
    """Seconds since 1970 of a time without a zone, read as UTC."""
    return float(time.timestamp())
