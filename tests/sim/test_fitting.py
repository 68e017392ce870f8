from dataclasses import replace

import numpy as np
import pytest

from sim.fitting.curve import free_curve, seen_cut_out_ms
from sim.fitting.errors import ramp_sizes_kw
from sim.fitting.identify import NoLag, Task, identify
from sim.fitting.outages import State, learn_band
from sim.fitting.paper import fit_as_paper, lag_from_ramp_s
from sim.fitting.samples import Samples, block_length_s, held_out
from sim.gusts import gusty_wind_ms
from sizing.plant.turbines import load_turbine

TRUE = load_turbine("tokai-1kw")
MAKER = replace(TRUE, gain=1.0, time_constant_s=None)
WIND_MS = gusty_wind_ms(1, 11)
BOTH_WAYS = pytest.mark.parametrize("maker", [MAKER, None], ids=["known curve", "free curve"])


def noisy(wind_ms=WIND_MS, **changes):
    power_kw = replace(TRUE, **changes).dynamic_power_kw(wind_ms, 5)
    return power_kw * np.random.default_rng(0).normal(1, 0.03, len(wind_ms))


def fitted(wind_ms, power_kw, maker):
    use = ~held_out(len(wind_ms), 5, 7200) & ~np.isnan(wind_ms + power_kw)
    return identify(Samples(wind_ms, power_kw, 5.0, use), Task(maker))


@BOTH_WAYS
@pytest.mark.parametrize(
    ("gain", "lag_s", "energy_gain"), [(0.86, 109.7, 1), (0.95, 20, 1.1), (0.7, 300, 0.9)]
)
def test_the_constants_are_recovered(maker, gain, lag_s, energy_gain):
    power_kw = noisy(gain=gain, time_constant_s=lag_s, energy_gain=energy_gain)
    model = fitted(WIND_MS, power_kw, maker).best
    assert model.time_constant_s == pytest.approx(lag_s, rel=0.05)
    if maker:
        assert (model.gain, model.energy_gain) == pytest.approx((gain, energy_gain), rel=0.02)


@BOTH_WAYS
def test_stops_curtailment_gaps_and_a_late_clock_do_not_mislead_it(maker):
    wind_ms, power_kw = WIND_MS.copy(), np.roll(noisy(), 3)
    power_kw[3000:3400] = 0
    power_kw[9000:9900] *= 0.3
    wind_ms[6000:6300] = wind_ms[::97] = np.nan
    fit = fitted(wind_ms, power_kw, maker)
    assert fit.best.time_constant_s == pytest.approx(109.7, rel=0.05)
    assert fit.dynamic.delay_s == pytest.approx(15, abs=2)
    assert (fit.states[3000:3400] != State.NORMAL).all()
    assert np.mean(fit.states[10_000:] == State.NORMAL) > 0.98


def test_storms_give_the_cut_out_and_are_not_outages():
    fit = fitted(WIND_MS * 1.6, noisy(WIND_MS * 1.6), None)
    assert (fit.best.cut_out_ms, fit.cut_out_assumed) == (pytest.approx(18, abs=0.1), False)
    assert fit.best.time_constant_s == pytest.approx(109.7, rel=0.05)
    assert np.mean(fit.states == State.NORMAL) > 0.99


@BOTH_WAYS
@pytest.mark.parametrize(
    ("wind_ms", "lag_s", "reason"),
    [
        (WIND_MS[:6000], None, NoLag.NO_BETTER),
        (WIND_MS[:6000], 2.0, NoLag.WITHIN_A_STEP),
        (np.full(3000, 8.0), 109.7, NoLag.NO_BETTER),
        (15 + WIND_MS[:3000] / 10, 109.7, NoLag.NO_BETTER),
        (WIND_MS[:400], 109.7, NoLag.UNCERTAIN),
        (WIND_MS[:150], 109.7, NoLag.TOO_SHORT),
    ],
    ids=["no lag", "brief lag", "steady wind", "always at rating", "half an hour", "minutes"],
)
def test_no_time_constant_is_invented(maker, wind_ms, lag_s, reason):
    fit = fitted(wind_ms, noisy(wind_ms, time_constant_s=lag_s), maker)
    assert fit.dynamic is reason
    assert fit.best.time_constant_s is None


def test_a_record_spent_waiting_to_restart_has_no_lag_to_find():
    wind_ms = np.r_[np.linspace(5, 12, 100), np.full(300, 22.0)]
    wind_ms[100:102] = 30
    power_kw = np.where(wind_ms < 30, 0.5, 0.0)
    fit = identify(Samples(wind_ms, power_kw, 5.0, np.full(400, True)), Task(restart_ms=14))
    assert fit.dynamic is NoLag.TOO_SHORT


def test_held_out_power_shapes_nothing():
    wind_ms, power_kw = WIND_MS[:6000], noisy()[:6000]
    spoiled_kw = np.where(held_out(6000, 5, 7200), 0.0, power_kw)
    assert fitted(wind_ms, spoiled_kw, MAKER).best == fitted(wind_ms, power_kw, MAKER).best


@pytest.mark.parametrize(("slope", "lag_s"), [(0.0068, 109.7), (0.0067, 103.57)])
def test_the_papers_ramp_reading(slope, lag_s):
    assert lag_from_ramp_s(slope, 500, 2.289, 0.86) == pytest.approx(lag_s, abs=0.05)


def test_the_papers_procedure_on_a_clean_ramp():
    wind_ms = np.interp(np.arange(2400), [1400, 1700], [5, 11])
    power_kw = TRUE.dynamic_power_kw(wind_ms, 5)
    model = fit_as_paper(Samples(wind_ms, power_kw, 5.0, np.full(2400, True)), MAKER)
    assert model.gain == pytest.approx(0.86, rel=1e-3)
    assert model.time_constant_s == pytest.approx(109.7, rel=0.03)


def test_the_band_holds_when_most_strong_wind_is_curtailed():
    rng = np.random.default_rng(0)
    wind_ms = rng.uniform(0, 17, 6000)
    power_kw = MAKER.power_kw(wind_ms) * rng.normal(1, 0.02, 6000)
    curtailed = (wind_ms > 11) & (rng.random(6000) < 0.7)
    power_kw[curtailed] = 0.5
    states = learn_band(wind_ms, power_kw).states(wind_ms, power_kw)
    assert np.array_equal(states == State.CURTAILED, curtailed)
    probes = np.array([[10, 0], [0, 0.6], [2, 0], [np.nan, 1]]).T
    assert learn_band(wind_ms, power_kw).states(*probes).tolist() == [
        State.STOPPED,
        State.WIND_FAULT,
        State.NORMAL,
        State.MISSING,
    ]


def test_a_free_curve_follows_the_data_and_never_falls():
    rng = np.random.default_rng(0)
    wind_ms = rng.uniform(0, 15, 5000)
    curve = free_curve(wind_ms, MAKER.power_kw(wind_ms) + rng.normal(0, 0.02, 5000), 18)
    probes_ms = np.array([1, 5, 8, 10, 13, 17.5])
    np.testing.assert_allclose(curve(probes_ms), MAKER.power_kw(probes_ms), atol=0.01)
    assert (np.diff(curve.power_kw) >= 0).all()


def test_a_stop_in_ordinary_wind_is_no_cut_out():
    assert seen_cut_out_ms(np.array([8.0, 10, 12, 13]), np.array([1.0, 1, 0, 0])) is None


def test_a_long_record_is_thinned_to_stretches_from_all_of_it():
    rows = np.arange(100_000.0)
    thin = Samples(rows, rows, 5.0, np.full(len(rows), True)).thinned(10_000)
    assert len(thin.use) <= 10_000
    assert np.ptp(thin.wind_ms) > 95_000
    assert not thin.use[1:][np.diff(thin.wind_ms) > 1].any()


def test_blocks_suit_the_record():
    days = [365, 10, 1, 0.1]
    assert [block_length_s(n * 86400) for n in days] == [7 * 86400, 86400, 7200, 2160]


def test_ramps_across_samples_left_out_do_not_count():
    power_kw, use = np.array([0.0, 1, 50, 10, 13]), np.array([True, True, False, True, True])
    assert ramp_sizes_kw(power_kw, use, 1) == pytest.approx((2, 2.98, 3))
    assert np.isnan(ramp_sizes_kw(power_kw, use, 2)).all()
    assert np.isnan(ramp_sizes_kw(power_kw, use, 9)).all()
