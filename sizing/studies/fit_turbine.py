"""`sizing fit-turbine`: the turbine that explains measured wind and power."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from sim.fitting.identify import (
    COARSEST_STEP_S,
    FEWEST_SAMPLES,
    Fit,
    NoLag,
    NoSteadyStretch,
    Task,
    TooLittleData,
    identify,
)
from sim.fitting.least_squares import GAINS, LagFit
from sim.fitting.outages import State
from sizing.config.load import ConfigSource
from sizing.errors import InputError
from sizing.language.phrases import spell_duration
from sizing.plant.power import rating_doubts
from sizing.plant.series import joint_hash
from sizing.plant.turbines import check_speeds
from sizing.plant.wind import column_doubts
from sizing.progress import Progress, silent, warn_early
from sizing.studies.fit_dataset import fit_dataset
from sizing.studies.fit_inputs import FitInputs, fit_inputs
from sizing.studies.provenance import config_as_used, coverage, stamp

_WHY_NO_LAG = {
    NoLag.COARSE_STEP: "{step} means average a rotor's lag away. It takes a step of {coarsest} "
    "or less, and ideally a few seconds",
    NoLag.TOO_SHORT: "too little remains once the lag has settled after the start and each gap. "
    "Give several unbroken hours",
    NoLag.NO_RAMP: "the record has no clean ramp that gives one. Try the default fit.method",
    NoLag.WITHIN_A_STEP: "any lag is shorter than the step of {step}. Use faster data",
    NoLag.NO_BETTER: "a lag explains the power no better than the static curve does",
    NoLag.UNCERTAIN: "very different values fit about as well. Give a longer record, with gusty "
    "wind below the rated speed",
}
_MOST_LEFT_OUT = 0.25
_LEAST_EXPLAINED = 0.7
_LEVEL_RISE = 0.03  # of the peak, over the top tenth of the speeds seen


def fit_turbine(
    config: ConfigSource, data: pd.DataFrame | None = None, *, progress: Progress = silent
) -> xr.Dataset:
    """Fit a turbine on alternate blocks of a record, and measure its errors on the others.

    `data` stands in for [data]: wind in m/s, then power in kW or `fit.power_unit`, by time.
    """
    config = config_as_used(config, data)
    inputs = fit_inputs(config, data)
    record, maker = inputs.record, inputs.maker
    doubts = [
        *record.warnings,
        *column_doubts(record, "plant.height_m", inputs.plant.height_m),
        *(maker.warnings if maker else ()),
    ]
    warn_early(doubts)
    progress("Fitting", 0, 1, "")
    fit = _identify(inputs)
    check_speeds(fit.best, "the fitted turbine")
    progress("Fitting", 1, 1, "")
    result = fit_dataset(inputs, fit).assign_attrs(
        coverage(record.values.index, fit.states == State.MISSING, record.step_s, record.utc)
    )
    warnings = [
        *doubts,
        *(() if maker else _about_the_curve(inputs, fit)),
        *_about_the_lag(inputs, fit),
        *_about_the_match(inputs, fit, result),
    ]
    input_hash = joint_hash([record.input_hash, *([maker.input_hash] if maker else [])])
    return stamp(result, "fit-turbine", config, input_hash, warnings)


def _identify(inputs: FitInputs) -> Fit:
    restart_ms = (inputs.maker or inputs.plant).restart_ms
    task = Task(inputs.maker, inputs.fit.method == "paper", restart_ms)
    try:
        return identify(inputs.samples, task)
    except TooLittleData:
        raise InputError(
            f"The fitted half of the record has under {FEWEST_SAMPLES} samples with wind and a "
            "turbine that generates. Give a longer record, and check data.column, "
            "fit.power_column and the power's sign."
        ) from None
    except NoSteadyStretch:
        raise InputError(
            "The paper's method needs half an hour of unbroken running between cut-in and rated "
            "power, and the fitted blocks hold none. Remove fit.method, or lengthen fit.block."
        ) from None


def _about_the_lag(inputs: FitInputs, fit: Fit) -> Iterator[str]:
    step_s = inputs.record.step_s
    if isinstance(fit.dynamic, NoLag):
        why = _WHY_NO_LAG[fit.dynamic].format(
            step=spell_duration(step_s), coarsest=spell_duration(COARSEST_STEP_S)
        )
        yield f"The time constant T is not identifiable: {why}. The turbine file is static."
    if isinstance(fit.dynamic, LagFit) and abs(fit.dynamic.delay_s) > step_s:
        yield (
            f"The power is logged {abs(fit.dynamic.delay_s):.0f} s "
            f"{'after' if fit.dynamic.delay_s > 0 else 'before'} the wind that drives it. The "
            "fit allows for that, but the errors include it. Check the two clocks."
        )


def _about_the_curve(inputs: FitInputs, fit: Fit) -> Iterator[str]:
    yield (
        "With no maker's curve, the gain K and the energy gain cannot be told apart from the "
        "fitted curve. Use them only together with it."
    )
    if fit.cut_out_assumed:
        yield (
            f"The record shows no cut-out, so {fit.best.cut_out_ms:g} m/s is assumed. A cut-out "
            "can set the battery's size: put the real cut_out_ms in turbine.toml."
        )
    top_ms = fit.band.speed_ms[-1]
    below_kw = np.interp(0.9 * top_ms, fit.band.speed_ms, fit.band.median_kw)
    if fit.band.median_kw[-1] - below_kw > _LEVEL_RISE * fit.band.peak_kw:
        yield (
            f"The power is still rising at {top_ms:.1f} m/s, where the data thins out. The curve "
            f"is held at {fit.best.rated_kw:,.4g} kW in stronger wind, which may be too low."
        )
    if inputs.plant.rated_kw:
        yield from rating_doubts(
            inputs.samples.power_kw * inputs.plant.count, inputs.plant.rated_kw
        )


def _about_the_match(inputs: FitInputs, fit: Fit, result: xr.Dataset) -> Iterator[str]:
    gains = (fit.best.gain, fit.best.energy_gain)
    if inputs.maker and not all(1.5 * GAINS[0] < gain < 0.75 * GAINS[1] for gain in gains):
        yield (
            f"A gain of {gains[0]:.2f} and an energy gain of {gains[1]:.2f} are far from 1. "
            "Check data.unit, the shear keys, and that the curve is this turbine's."
        )
    if (share := float(result["left_out_share"])) > _MOST_LEFT_OUT:
        yield (
            f"{100 * share:.0f} % of the samples were left out as stops, curtailment or faults. "
            "With so many, the rule can miss some: remove known periods with data.exclude."
        )
    judged_kw = inputs.samples.power_kw[inputs.held_out & (fit.states == State.NORMAL)]
    if not len(judged_kw):
        yield "The held-out blocks hold no normal running, so there are no errors to report."
    elif float(result["rmse_kw"][-1]) ** 2 > (1 - _LEAST_EXPLAINED) * judged_kw.var():
        yield (
            "The fitted turbine explains little of the held-out power's variation. Check that "
            "the wind and the power are of the same place and clock."
        )
