"""Seeded weather for the built-in examples.

The draws come from `RandomState`, whose streams NumPy keeps the same in every release.
"""

import math

import numpy as np
from numpy.random import RandomState

from sim.arrays import Floats
from sim.years import DAY_S

WIND_STEP_S = 600
CLOUD_STEP_S = 60

_HOUR_S = 3600

_MEAN_WIND_MS = 3.58
_WEIBULL_SHAPE = 1.9
_TURBULENCE = 0.049
_DAYS_PER_FRONT = 9
_FORECAST_ERROR = 0.06


def mast_wind_ms(days: int, seed: int) -> Floats:
    """Ten-minute mean wind from 1 January at a low inland mast, with a mean of 3.58 m/s."""
    random = RandomState(seed)
    size = days * DAY_S // WIND_STEP_S
    day = np.arange(size) * WIND_STEP_S / DAY_S

    def noise(memory_h: float, order: int = 1) -> Floats:
        return _red_noise(random, size, memory_h * _HOUR_S / WIND_STEP_S, order)

    weather = noise(12, order=2) + 0.3 * noise(3)
    afternoons = 0.35 * np.cos(2 * np.pi * (day - 14 / 24))
    late_winter = 0.3 * np.cos(2 * np.pi * (day - 50) / 365)
    steady = (-np.log1p(-_ranks(weather + afternoons + late_winter))) ** (1 / _WEIBULL_SHAPE)
    # Gustiness comes in spells, which gives the changes their heavy tails.
    gusts = _TURBULENCE * np.exp(0.3 * noise(6)) * noise(0.15)
    speed = steady * np.exp(gusts) + _gust_fronts(random, size, days // _DAYS_PER_FRONT)
    return np.asarray(speed * _MEAN_WIND_MS / speed.mean())


def hourly_forecast_ms(wind_ms: Floats, seed: int) -> Floats:
    """A forecast of that wind: blind to gusts, and off by a share that drifts over some hours."""
    hourly_ms = wind_ms.reshape(-1, _HOUR_S // WIND_STEP_S).mean(axis=1)
    blurred_ms = np.convolve(np.pad(hourly_ms, 1, mode="edge"), [0.25, 0.5, 0.25], "valid")
    errors = _FORECAST_ERROR * _red_noise(RandomState(seed), len(hourly_ms), 4)
    return np.asarray(blurred_ms * np.exp(errors))


def clear_sky_index(days: int, seed: int) -> Floats:
    """One-minute irradiance as a share of a clear sky's, through clear, broken and dull spells."""
    random = RandomState(seed)
    size = days * DAY_S // CLOUD_STEP_S

    def noise(memory_min: float) -> Floats:
        return _red_noise(random, size, memory_min * 60 / CLOUD_STEP_S)

    # The sun is hidden where a quick cloud field rises above a level that the weather sets.
    weather = 2.4 * noise(20 * 60) + 0.7 * noise(150)
    depth = weather + noise(5)
    shade = (1 + np.tanh(depth / 0.45)) / 2
    # Overcast is darker than a lone cloud, and the bright sides of broken cloud add light.
    through_cloud = (0.33 - 0.2 * np.tanh(weather / 3)) * np.exp(0.22 * noise(25))
    in_sun = 0.98 + 0.02 * noise(2 * 24 * 60) + 0.2 * np.exp(-((weather - 0.5) ** 2) / 3)
    return np.asarray(in_sun + shade * (through_cloud - in_sun))


def _red_noise(random: RandomState, size: int, memory_steps: float, order: int = 1) -> Floats:
    """Normal noise of unit variance, passed `order` times through a lag of `memory_steps`."""
    keep = math.exp(-1 / memory_steps)
    # The lag is applied to the spectrum, so that it needs no loop.
    gain = (1 - keep * np.exp(-2j * np.pi * np.fft.rfftfreq(size))) ** -order
    noise = np.fft.irfft(np.fft.rfft(random.standard_normal(size)) * gain, size)
    return np.asarray(noise / np.linalg.norm(np.fft.irfft(gain, size)))


def _ranks(values: Floats) -> Floats:
    """Each value's place in order, spread evenly between 0 and 1."""
    return (np.argsort(np.argsort(values)) + 0.5) / len(values)


def _gust_fronts(random: RandomState, size: int, count: int) -> Floats:
    """Squalls that arrive within one step and die away in an hour or two, in Weibull scales."""
    fronts = np.zeros(size)
    for start in random.randint(size, size=count):
        strength, decay_steps = random.uniform(0.3, 1.2), random.uniform(3, 9)
        fronts[start:] += strength * np.exp(-np.arange(size - start) / decay_steps)
    return fronts
