"""The whole fit: leave out outages, fit both models, and judge whether the lag is real."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from sim.arrays import Floats, Ints
from sim.fitting import least_squares as ls
from sim.fitting.curve import seen_cut_out_ms
from sim.fitting.errors import rmse_kw
from sim.fitting.outages import Band, State, learn_band, widened
from sim.fitting.paper import fit_as_paper
from sim.fitting.samples import Samples
from sim.turbine import TurbineModel
from sim.wind import USUAL_CUT_OUT_MS, storm_stops

COARSEST_STEP_S = 120.0
FEWEST_SAMPLES = 60

_LEAST_IMPROVEMENT = 0.05
_LARGEST_RELATIVE_ERROR = 0.2
_RUN_UP_S = 60.0


class NoLag(Enum):
    """Why the data cannot tell T."""

    COARSE_STEP = auto()
    TOO_SHORT = auto()
    NO_RAMP = auto()
    WITHIN_A_STEP = auto()
    NO_BETTER = auto()
    UNCERTAIN = auto()


class TooLittleData(ValueError):
    """Too few samples show the turbine running normally."""


class NoSteadyStretch(ValueError):
    """The paper's procedure has nothing to take K from."""


@dataclass(frozen=True)
class Task:
    """What is known before the fit."""

    maker: TurbineModel | None = None
    as_paper: bool = False
    restart_ms: float | None = None
    """The maker's, or else the plant's."""


@dataclass(frozen=True, eq=False)
class Fit:
    static: TurbineModel
    dynamic: ls.LagFit | NoLag
    band: Band
    states: Ints
    """Of every sample, fitted or not."""
    cut_out_assumed: bool

    @property
    def best(self) -> TurbineModel:
        return self.dynamic.model if isinstance(self.dynamic, ls.LagFit) else self.static


def identify(samples: Samples, task: Task) -> Fit:
    """Fit on `samples.use`, which holds no gap. No other sample's power shapes the result."""
    if not _generates(samples):
        raise TooLittleData
    cut_out_ms, assumed = _cut_out_ms(samples, task)
    first: ls.LagFit | NoLag = NoLag.COARSE_STEP
    speed_ms = samples.wind_ms
    if samples.step_s <= COARSEST_STEP_S:
        # A lag looks like an outage in a gust, so a first fit goes by 10-min means, and then
        # each sample is judged against the effective wind.
        means = samples.smoothed(samples.wind_ms), samples.smoothed(samples.power_kw)
        rough = samples.only(_band(samples, *means).states(*means) == State.NORMAL)
        static = _static(rough, replace(task, as_paper=False), cut_out_ms)
        first = _dynamic(rough, replace(task, as_paper=False), static, None)
        if isinstance(first, ls.LagFit):
            speed_ms = ls.delayed_wind_ms(samples, first) / first.model.steady_gain
    band = _band(samples.only(samples.wind_ms < cut_out_ms), speed_ms, samples.power_kw)
    states = _states(samples, band, speed_ms, cut_out_ms, task)
    normal = samples.only(states == State.NORMAL)
    static = _static(normal, task, cut_out_ms)
    dynamic = _dynamic(normal, task, static, first) if isinstance(first, ls.LagFit) else first
    if dynamic is NoLag.UNCERTAIN:
        # A lag that is there but left out would flatten a curve fitted sample by sample.
        wind_ms, power_kw = normal.smoothed(normal.wind_ms), normal.smoothed(normal.power_kw)
        static = _static(replace(normal, wind_ms=wind_ms, power_kw=power_kw), task, cut_out_ms)
    return Fit(static, dynamic, band, states, assumed)


def _generates(samples: Samples) -> bool:
    power_kw = samples.power_kw[samples.use]
    return bool(np.count_nonzero(power_kw > 0) >= FEWEST_SAMPLES and power_kw.sum() > 0)


def _cut_out_ms(samples: Samples, task: Task) -> tuple[float, bool]:
    if task.maker:
        return task.maker.cut_out_ms, False
    wind_ms = samples.wind_ms[samples.use]
    if seen_ms := seen_cut_out_ms(wind_ms, samples.power_kw[samples.use]):
        return round(seen_ms, 3), False
    return max(USUAL_CUT_OUT_MS, float(np.floor(wind_ms.max())) + 1), True


def _band(samples: Samples, speed_ms: Floats, power_kw: Floats) -> Band:
    if not _generates(samples):
        raise TooLittleData
    return learn_band(speed_ms[samples.use], power_kw[samples.use])


def _states(samples: Samples, band: Band, speed_ms: Floats, cut_out_ms: float, task: Task) -> Ints:
    states = band.states(speed_ms, samples.power_kw)
    storm = storm_stops(samples.wind_ms, cut_out_ms, task.restart_ms)
    states[storm & (states != State.MISSING)] = State.NORMAL  # the model explains these stops
    if samples.step_s >= _RUN_UP_S:
        return states
    steps = samples.steps(_RUN_UP_S)
    fitted = widened(np.where(samples.use, states, State.NORMAL), steps)
    return np.where(samples.use, fitted, widened(states, steps))


def _static(samples: Samples, task: Task, cut_out_ms: float) -> TurbineModel:
    running = samples.only(~storm_stops(samples.wind_ms, cut_out_ms, task.restart_ms))
    if not _generates(running):
        raise TooLittleData
    if task.maker is None:
        return replace(ls.fit_static_curve(running, cut_out_ms), restart_ms=task.restart_ms)
    model = (
        fit_as_paper(samples, task.maker) if task.as_paper else ls.fit_static(samples, task.maker)
    )
    if model is None:
        raise NoSteadyStretch
    return _with_energy_gain(samples, replace(model, time_constant_s=None))


def _dynamic(
    samples: Samples, task: Task, static: TurbineModel, start: ls.LagFit | None
) -> ls.LagFit | NoLag:
    settled = samples.settled()
    if not _generates(settled.only(~static.stopped(samples.wind_ms))):
        return NoLag.TOO_SHORT
    if task.maker is None:
        fit = ls.fit_lag_and_curve(samples, static, start)
    else:
        if task.as_paper:
            fit = ls.LagFit(fit_as_paper(samples, task.maker) or static)
        else:
            fit = ls.fit_lag(samples, task.maker, start)
        fit = replace(fit, model=_with_energy_gain(settled, fit.model))
    return _doubt(settled, fit, static) or fit


def _doubt(samples: Samples, fit: ls.LagFit, static: TurbineModel) -> NoLag | None:
    lag_s, wind_ms = fit.model.time_constant_s, samples.wind_ms
    if lag_s is None:
        return NoLag.NO_RAMP
    lagged_kw = fit.model.output_kw(
        ls.delayed_wind_ms(samples, fit), wind_ms, fit.model.stopped(wind_ms)
    )
    static_error_kw = rmse_kw(static.power_kw(wind_ms), samples.power_kw, samples.use)
    if (
        rmse_kw(lagged_kw, samples.power_kw, samples.use)
        >= (1 - _LEAST_IMPROVEMENT) * static_error_kw
    ):
        return NoLag.NO_BETTER
    if lag_s < samples.step_s:
        return NoLag.WITHIN_A_STEP
    if fit.relative_error > _LARGEST_RELATIVE_ERROR or lag_s > 0.9 * ls.LONGEST_LAG_S:
        return NoLag.UNCERTAIN
    return None


def _with_energy_gain(samples: Samples, model: TurbineModel) -> TurbineModel:
    """Measured over modelled energy. The rating caps its effect, so it is taken repeatedly."""
    unscaled = replace(model, energy_gain=1.0, rated_kw=np.inf)
    curve_kw = unscaled.dynamic_power_kw(samples.wind_ms, samples.step_s)[samples.use]
    measured, gain = samples.power_kw[samples.use].sum(), 1.0
    for _ in range(10):
        modelled = np.minimum(gain * curve_kw, model.rated_kw).sum()
        if modelled > 0:
            gain = float(np.clip(gain * measured / modelled, *ls.GAINS))
    return replace(model, energy_gain=gain)
