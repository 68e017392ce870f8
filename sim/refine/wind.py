"""Gusts and quick changes of weather, added to mean wind speeds."""

from collections.abc import Callable

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft, rfftfreq
from scipy.ndimage import gaussian_filter1d

from sim.arrays import Floats
from sim.gaps import bridged
from sim.gusts import LENGTH_SCALE_M
from sim.refine import Refiner, Seed
from sim.refine.means import between_centres, smooth_curve, with_means

USUAL_TURBULENCE = 0.12

_HOUR_S = 3600
# Measured hourly means bend by 0.2 to 0.4 times the mean speed. A reanalysis is too smooth.
_LEAST_BEND = 0.2
# The weather's changes are larger near a change in the record, and come in spells.
_NEARBY_INTERVALS, _UNREST_POWER = 1.5, 0.7
_SPELL_S, _SPELL_SIGMA = 1800.0, 0.65
_ALIASES = 3


def wind_refiner(
    mean_ms: Floats,
    interval_s: float,
    parts: int,
    seed: Seed,
    weather_level: float,
    turbulence: float = USUAL_TURBULENCE,
    std_ms: Floats | None = None,
) -> Refiner:
    """`std_ms` is the logger's standard deviation; where it is missing, `turbulence` stands in.

    The weather's spectrum is `(weather_level * bend) ** 2 * f ** (-5/3)` in (m/s)^2 per Hz, where
    `bend` is the RMS second difference of the record's hourly means.
    """
    mean_ms = np.maximum(mean_ms, 0)
    whole_ms, usual_ms = bridged(mean_ms), max(float(np.nanmean(mean_ms)), 0.1)
    noise = _Noise(len(mean_ms), parts, interval_s, np.random.default_rng(seed))

    sigma_ms = turbulence * (0.75 * whole_ms + 0.25 * usual_ms)
    if std_ms is not None:
        sigma_ms = np.where(np.isnan(std_ms), sigma_ms, std_ms)
    eddy_s = LENGTH_SCALE_M / usual_ms
    gusts = noise.fast(lambda hz: 4 * eddy_s / (1 + 6 * hz * eddy_s) ** (5 / 3))

    bend_ms = max(_hourly_bend_ms(mean_ms, interval_s), _LEAST_BEND * usual_ms)
    weather_ms = weather_level * bend_ms * noise.fast(lambda hz: hz ** (-5 / 3)) * noise.spells()

    added_ms = gusts * between_centres(sigma_ms, parts)
    added_ms += weather_ms * between_centres(_unrest(mean_ms), parts)
    smooth_ms = smooth_curve(whole_ms, parts)
    return lambda roughness: with_means(smooth_ms + roughness * added_ms, whole_ms)


class _Noise:
    """Random series at the fine step."""

    def __init__(self, rows: int, parts: int, interval_s: float, rng: np.random.Generator) -> None:
        self._shape, self._rng = (rows, parts), rng
        self._interval_s, self._step_s = interval_s, interval_s / parts
        self._size = next_fast_len(rows * parts, real=True)
        self._hz = rfftfreq(self._size, self._step_s)

    def fast(self, spectrum: Callable[[Floats], Floats]) -> Floats:
        """The part of a spectrum that the coarse record cannot hold, as means over a fine step."""
        knots_hz = np.geomspace(0.5 / self._interval_s, 0.5 / self._step_s, 200)
        aliases_hz = np.abs(knots_hz + np.arange(-_ALIASES, _ALIASES + 1)[:, None] / self._step_s)
        density = (spectrum(aliases_hz) * np.sinc(aliases_hz * self._step_s) ** 2).sum(axis=0)
        gain = np.sqrt(density / (2 * self._step_s))
        return self._filtered(np.interp(self._hz, knots_hz, gain, left=0))

    def spells(self) -> Floats:
        """A log-normal factor with a mean square of 1."""
        gain = 1 / np.hypot(1, 2 * np.pi * self._hz * _SPELL_S)
        normal = self._filtered(gain / np.sqrt(np.mean(gain**2)))
        return np.asarray(np.exp(_SPELL_SIGMA * (normal - _SPELL_SIGMA)))

    def _filtered(self, gain: Floats) -> Floats:
        series = irfft(rfft(self._rng.standard_normal(self._size)) * gain, self._size)
        return np.asarray(series[: np.prod(self._shape)].reshape(self._shape))


def _hourly_bend_ms(mean_ms: Floats, interval_s: float) -> float:
    per_hour = round(_HOUR_S / interval_s)
    hours_ms = mean_ms[: len(mean_ms) // per_hour * per_hour].reshape(-1, per_hour).mean(axis=1)
    bends_ms = np.diff(hours_ms, 2)
    return 0.0 if np.isnan(bends_ms).all() else float(np.sqrt(np.nanmean(bends_ms**2)))


def _unrest(mean_ms: Floats) -> Floats:
    """A factor that grows with the changes nearby, and has a mean square of 1."""
    whole_ms = bridged(mean_ms)
    squares = np.diff(whole_ms, prepend=whole_ms[0], append=whole_ms[-1]) ** 2
    nearby = gaussian_filter1d(squares[1:] + squares[:-1], _NEARBY_INTERVALS) ** _UNREST_POWER
    return np.asarray(np.sqrt(nearby / max(nearby[~np.isnan(mean_ms)].mean(), 1e-12)))
