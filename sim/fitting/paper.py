"""The procedure of Ishimaru and Harada: K from a steady stretch, then T from a ramp.

They chose both by eye. Here the stretch is the steadiest, and T is the median of the best ramps.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from sim.arrays import Flags, Floats
from sim.fitting.samples import Samples
from sim.lag import ramp_response_ms
from sim.turbine import TurbineModel

_STRETCHES_S = (5400.0, 1800.0)
_RAMP_S = 500.0
_RAMPS = 5
_LEAST_RISE_MS = 0.5
_MOST_BEND = 0.15  # of the rise
_LEAST_INVERTIBLE = 0.9


def fit_as_paper(samples: Samples, maker: TurbineModel) -> TurbineModel | None:
    """None if there is no steady stretch. With no ramp, the model has no time constant."""
    effective_ms, invertible = _inverted_wind_ms(samples.power_kw, maker)
    fair = samples.smoothed(invertible.astype(float)) >= _LEAST_INVERTIBLE
    wind_ms, effective_ms = samples.smoothed(samples.wind_ms), samples.smoothed(effective_ms)
    for stretch_s in _STRETCHES_S:
        if steady := _steadiest(wind_ms, fair, max(samples.steps(stretch_s), 2)):
            gain = float(effective_ms[steady].sum() / wind_ms[steady].sum())
            break
    else:
        return None
    steps = samples.steps(_RAMP_S)
    span_s = steps * samples.step_s
    lags_s = [
        lag_from_ramp_s(
            (wind_ms[row + steps] - wind_ms[row]) / span_s,
            span_s,
            effective_ms[row + steps] - gain * wind_ms[row],
            gain,
        )
        for row in _ramp_starts(wind_ms, fair, steps)
    ]
    lag_s = float(np.median(lags_s)) if lags_s else np.nan
    return replace(maker, gain=gain, time_constant_s=lag_s if 0 < lag_s < np.inf else None)


def _inverted_wind_ms(power_kw: Floats, maker: TurbineModel) -> tuple[Floats, Flags]:
    """The speed at which a cubic through the maker's curve gives each power, and where it can."""
    speed_ms = np.linspace(maker.cut_in_ms, maker.curve.top_ms, 2000)
    curve_kw = maker.curve(speed_ms)
    rising = slice(max(int(np.argmax(curve_kw >= 0.99 * curve_kw.max())), 4))
    cubic = np.polynomial.Polynomial.fit(speed_ms[rising], curve_kw[rising], 3)
    cubic_kw = np.maximum.accumulate(cubic(speed_ms[rising]))
    invertible = (power_kw > max(cubic_kw[0], 0)) & (power_kw < 0.95 * curve_kw.max())
    return np.interp(power_kw, cubic_kw, speed_ms[rising]) / maker.density_factor, invertible


def lag_from_ramp_s(slope_ms2: float, time_s: float, rise_ms: float, gain: float) -> float:
    """The T whose ramp response has risen this far by this time: 0 or infinite if none has."""

    def excess_ms(lag_s: float) -> float:
        return float(ramp_response_ms(slope_ms2, np.array(time_s), gain, lag_s)) - rise_ms

    shortest_s, longest_s = 1e-6 * time_s, 1e3 * time_s
    if excess_ms(shortest_s) <= 0:
        return 0.0
    return np.inf if excess_ms(longest_s) >= 0 else float(brentq(excess_ms, shortest_s, longest_s))


def _window_sums(values: Floats | Flags, size: int) -> Floats:
    before = np.concatenate([[0.0], np.cumsum(values)])
    return np.asarray(before[size:] - before[:-size])


def _steadiest(wind_ms: Floats, fair: Flags, size: int) -> slice | None:
    whole = _window_sums(~fair, size) == 0
    if not whole.any():
        return None
    known_ms = np.where(fair, wind_ms, 0.0)
    unsteady = _window_sums(known_ms**2, size)[whole] / _window_sums(known_ms, size)[whole] ** 2
    first = int(np.flatnonzero(whole)[np.argmin(unsteady)])
    return slice(first, first + size)


def _ramp_starts(wind_ms: Floats, fair: Flags, steps: int) -> list[int]:
    """The steepest straight rises that do not overlap."""
    rows = np.flatnonzero(_window_sums(~fair, steps + 1) == 0)
    rows = rows[wind_ms[rows + steps] - wind_ms[rows] >= _LEAST_RISE_MS]
    starts: list[int] = []
    for row in rows[np.argsort(wind_ms[rows] - wind_ms[rows + steps])]:
        if any(abs(row - start) <= steps for start in starts):
            continue
        ramp_ms = wind_ms[row : row + steps + 1]
        bend_ms = abs(ramp_ms - np.linspace(ramp_ms[0], ramp_ms[-1], steps + 1)).max()
        if bend_ms <= _MOST_BEND * (ramp_ms[-1] - ramp_ms[0]):
            starts.append(int(row))
        if len(starts) == _RAMPS:
            break
    return starts
