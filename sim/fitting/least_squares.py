"""Fit the turbine by least squares on its power, with a known curve or a free one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import OptimizeResult, least_squares

from sim.arrays import Floats
from sim.fitting.curve import free_curve, knot_power_kw, knots_for
from sim.fitting.samples import SMOOTHING_S, Samples
from sim.lag import effective_wind_ms
from sim.turbine import TurbineModel

GAINS = (0.4, 2.0)
LONGEST_LAG_S = 1800.0

_FREE_CURVE_GAINS = (0.4, 1.0)  # above 1 the decline is always on, and K trades against T
_MOST_SAMPLES = 120_000
_LONGEST_DELAY_S = 30.0
_HIGHEST_CUT_IN_MS = 6.0
_START_LAGS_S = (10.0, 60.0, 300.0)
_START_GAINS = (0.75, 0.95)

_Residuals = Callable[[Floats], Floats]


@dataclass(frozen=True)
class LagFit:
    """A dynamic model, and how well the data pins its time constant down."""

    model: TurbineModel
    relative_error: float = np.nan
    """The time constant's standard error, as a share of it."""
    delay_s: float = 0.0
    """How late the power is logged against the wind. It is no part of the turbine."""


def fit_static(samples: Samples, maker: TurbineModel) -> TurbineModel:
    """The maker's curve with the gain and energy gain that suit it best."""
    samples = samples.thinned(_MOST_SAMPLES)

    def model(values: Floats) -> TurbineModel:
        return replace(maker, gain=values[0], energy_gain=values[1], time_constant_s=None)

    def residuals(values: Floats) -> Floats:
        return _misses(samples, model(values).power_kw(samples.wind_ms), maker, values[1])

    return model(_best(residuals, [(gain, 1.0) for gain in _START_GAINS], [GAINS, GAINS]).x)


def fit_static_curve(samples: Samples, cut_out_ms: float) -> TurbineModel:
    """The curve of power against measured wind."""
    curve = free_curve(samples.wind_ms[samples.use], samples.power_kw[samples.use], cut_out_ms)
    return TurbineModel(curve, curve.rated_kw, curve.cut_in_ms, cut_out_ms)


def fit_lag(samples: Samples, maker: TurbineModel, start: LagFit | None = None) -> LagFit:
    """K and T for a known curve. The energy gain is free too, or K would absorb it."""
    samples = samples.settled().thinned(_MOST_SAMPLES)
    stopped = maker.stopped(samples.wind_ms)

    def model(values: Floats) -> TurbineModel:
        gain, log_lag, _, energy_gain = values
        return replace(maker, gain=gain, time_constant_s=np.exp(log_lag), energy_gain=energy_gain)

    def residuals(values: Floats) -> Floats:
        turbine = model(values)
        effective_ms = delayed_wind_ms(samples, LagFit(turbine, delay_s=values[2]))
        power_kw = turbine.output_kw(effective_ms, samples.wind_ms, stopped)
        return _misses(samples, power_kw, maker, turbine.energy_gain)

    starts = _starts(start, start.model.energy_gain if start else 1.0)
    found = _best(residuals, starts, [GAINS, *_time_bounds(samples), GAINS])
    return LagFit(model(found.x), _lag_error(found, samples), found.x[2])


def fit_lag_and_curve(samples: Samples, static: TurbineModel, start: LagFit | None) -> LagFit:
    """T and the curve together. For each trial of the lag, the best curve is a linear solve.

    K stays free although the curve absorbs its scale, since it also sets how large a fall
    starts the fast decline.
    """
    whole = samples.settled().only(~static.stopped(samples.wind_ms))
    samples = whole.thinned(_MOST_SAMPLES)
    measured_kw = samples.power_kw[samples.use]
    knots_ms = knots_for(samples.wind_ms[samples.use])

    def trial(values: Floats) -> LagFit:
        gain, log_lag, delay_s, cut_in_ms = values
        lagged = replace(static, gain=gain, time_constant_s=np.exp(log_lag), cut_in_ms=cut_in_ms)
        return LagFit(lagged, delay_s=delay_s)

    def residuals(values: Floats) -> Floats:
        fit = trial(values)
        speed_ms = delayed_wind_ms(samples, fit)[samples.use] / fit.model.steady_gain
        knot_kw, _ = knot_power_kw(knots_ms, speed_ms, measured_kw)
        misses_kw: Floats = np.interp(speed_ms, knots_ms, knot_kw) - measured_kw
        return misses_kw / static.rated_kw

    starts = _starts(start, start.model.cut_in_ms if start else 3.0)
    bounds = [_FREE_CURVE_GAINS, *_time_bounds(samples), (0.0, _HIGHEST_CUT_IN_MS)]
    found = _best(residuals, starts, bounds)
    fit = trial(found.x)
    speed_ms = delayed_wind_ms(whole, fit)[whole.use]
    curve = free_curve(speed_ms, whole.power_kw[whole.use], static.cut_out_ms)
    model = replace(fit.model, curve=curve, rated_kw=curve.rated_kw)
    return LagFit(model, _lag_error(found, samples), fit.delay_s)


def delayed_wind_ms(samples: Samples, fit: LagFit) -> Floats:
    """The effective wind on the power's clock."""
    lag = fit.model.lag
    assert lag is not None
    wind_ms = samples.wind_ms
    effective_ms = effective_wind_ms(wind_ms, samples.step_s, lag, fit.model.stopped(wind_ms))
    rows = np.flatnonzero(~np.isnan(wind_ms))
    effective_ms[rows] = np.interp(rows - fit.delay_s / samples.step_s, rows, effective_ms[rows])
    return effective_ms


def _misses(samples: Samples, power_kw: Floats, maker: TurbineModel, energy_gain: float) -> Floats:
    """A faint pull on the energy gain settles the tie where a pure cube hides it behind K."""
    misses = (power_kw - samples.power_kw)[samples.use] / maker.rated_kw
    return np.append(misses, 0.1 * (energy_gain - 1))


def _starts(start: LagFit | None, last: float) -> list[tuple[float, ...]]:
    if start and start.model.time_constant_s:
        return [(start.model.gain, np.log(start.model.time_constant_s), start.delay_s, last)]
    return [(gain, np.log(lag_s), 0.0, last) for gain in _START_GAINS for lag_s in _START_LAGS_S]


def _time_bounds(samples: Samples) -> list[tuple[float, float]]:
    """Of the time constant's logarithm, and of the delay."""
    delay_s = max(_LONGEST_DELAY_S, samples.step_s)
    return [(np.log(samples.step_s / 10), np.log(LONGEST_LAG_S)), (-delay_s, delay_s)]


def _best(
    residuals: _Residuals,
    starts: Sequence[tuple[float, ...]],
    bounds: Sequence[tuple[float, float]],
) -> OptimizeResult:
    low, high = np.array(bounds).T
    # The gate makes the error a fine staircase, so slopes are taken over a real distance.
    nudges = np.diag((high - low) * 2e-3)

    def slopes(values: Floats) -> Floats:
        here = residuals(values)
        inward = np.where(values > (low + high) / 2, -1.0, 1.0)[:, None] * nudges
        return np.column_stack([(residuals(values + by) - here) / by.sum() for by in inward])

    fits = [
        least_squares(
            residuals,
            np.clip(start, low, high),
            slopes,
            bounds=(low, high),
            x_scale=high - low,
            ftol=1e-4,
            xtol=1e-5,
            max_nfev=30,
        )
        for start in starts
    ]
    return min(fits, key=lambda fit: fit.cost)


def _lag_error(found: OptimizeResult, samples: Samples) -> float:
    """The standard error of log T. Misses within ten minutes are not taken as independent."""
    rows = np.flatnonzero(samples.use)
    _, first = np.unique(rows // samples.steps(SMOOTHING_S), return_index=True)
    if len(first) <= len(found.x):
        return np.inf
    others, slope = np.delete(found.jac, 1, axis=1), found.jac[:, 1]
    own = slope - others @ np.linalg.lstsq(others, slope)[0]  # what no other constant can mimic
    if own @ own < 1e-12:
        return np.inf
    scores = np.add.reduceat(own * found.fun, first)
    return float(np.sqrt(scores @ scores * len(first) / (len(first) - len(found.x))) / (own @ own))
