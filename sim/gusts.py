"""Synthetic gusty wind at a step of seconds."""

import numpy as np

from sim.arrays import Floats
from sim.years import DAY_S

STEP_S = 5.0

_MEAN_MS = 7.5
_SWING_MS = 3.5
_WEATHER_S = 2 * 3600.0
_TURBULENCE_INTENSITY = 0.15
LENGTH_SCALE_M = 340.2  # Kaimal, along the wind, for hubs above 60 m (IEC 61400-1)


def gusty_wind_ms(days: float, seed: int) -> Floats:
    """Wind every 5 s: a mean that wanders between 4 and 11 m/s, with Kaimal turbulence on it."""
    samples = round(days * DAY_S / STEP_S)
    # Noise made by FFT is periodic and normalised, so a short record is cut from a whole day.
    made = max(samples, round(DAY_S / STEP_S))
    frequency_hz = np.fft.rfftfreq(made, STEP_S)
    rng = np.random.default_rng(seed)
    weather = _noise((1 + (np.pi * frequency_hz * _WEATHER_S) ** 2) ** -2.0, made, rng)
    gusts = _noise((1 + 6 * frequency_hz * LENGTH_SCALE_M / _MEAN_MS) ** (-5 / 3), made, rng)
    mean_ms = _MEAN_MS + _SWING_MS * np.tanh(weather)
    return np.maximum(mean_ms * (1 + _TURBULENCE_INTENSITY * gusts), 0.0)[:samples]


def _noise(spectrum: Floats, samples: int, rng: np.random.Generator) -> Floats:
    """Gaussian noise with this power spectrum, a mean of 0 and a variance of 1."""
    shaped = np.fft.irfft(np.fft.rfft(rng.standard_normal(samples)) * np.sqrt(spectrum), samples)
    return np.asarray((shaped - shaped.mean()) / shaped.std())
