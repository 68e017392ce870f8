from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from sim.gusts import gusty_wind_ms
from sim.lag import Lag, effective_wind_ms

PAPER = Lag(0.86, 109.7, cut_in_ms=3, cut_out_ms=18)
PLAIN = Lag(0.86, 109.7, decline_weight=0)


def solved(wind_ms, step_s, lag):
    """The differential equations, by a general solver."""
    time_s = np.arange(len(wind_ms)) * step_s

    def slopes(t, state):
        x, smooth = state
        wind = np.interp(t, time_s, wind_ms)
        gated = wind if lag.cut_in_ms <= wind < lag.cut_out_ms else 0
        rate = (lag.gain * (gated - 2 * max(x - smooth, 0)) - x) / lag.time_constant_s
        return [rate if x > 0 else max(rate, 0), (wind - smooth) / 15]

    start = [lag.gain * wind_ms[0], wind_ms[0]]
    return solve_ivp(slopes, time_s[[0, -1]], start, t_eval=time_s, max_step=0.25, rtol=1e-6).y[0]


@pytest.mark.parametrize("step_s", [0.1, 1, 5, 60, 600, 3600])
def test_the_plain_lag_is_exact_for_a_ramp_at_any_step(step_s):
    t = np.arange(200) * step_s
    closed_form = 0.86 * 0.0068 * t + 0.86 * 0.0068 * 109.7 * (np.exp(-t / 109.7) - 1)
    found = effective_wind_ms(0.0068 * t, step_s, PLAIN)
    np.testing.assert_allclose(found, closed_form, rtol=1e-10, atol=1e-12)


def test_the_ramp_reaches_the_papers_reading():
    assert effective_wind_ms(0.0068 * np.arange(0, 501, 5), 5, PLAIN)[-1] == pytest.approx(
        2.289, abs=1e-3
    )


@pytest.mark.parametrize(("scale", "within_ms"), [(1.0, 0.002), (0.45, 0.06), (2.2, 0.3)])
def test_it_solves_the_equations_through_gusts_lulls_and_storms(scale, within_ms):
    wind_ms = gusty_wind_ms(1, 0)[:240]
    wind_ms = wind_ms / wind_ms.mean() * 7.5 * scale
    wind_ms[0] = 7.5
    np.testing.assert_allclose(
        effective_wind_ms(wind_ms, 5, PAPER), solved(wind_ms, 5, PAPER), atol=within_ms
    )


def test_halving_the_step_changes_little_and_ever_less():
    def at(step_s):
        t = np.arange(0, 3601, step_s)
        wind_ms = 8 + 3 * np.sin(t / 40) + 1.5 * np.sin(t / 13)
        return effective_wind_ms(wind_ms, step_s, PAPER)[:: round(20 / step_s)]

    changes = [abs(at(step_s) - at(step_s / 2)).max() for step_s in (10, 5, 2.5)]
    assert changes[1] < 0.01
    assert changes[0] > 3 * changes[1] > 9 * changes[2]


def test_it_rises_late_and_falls_fast():
    def half_way_s(before, after, lag):
        found = effective_wind_ms(np.r_[before, np.full(900, after)], 1, lag)
        return np.argmax(abs(found - found[0]) >= 0.86 * abs(after - before) / 2)

    plain_s = 109.7 * np.log(2)
    assert half_way_s(4.0, 11.0, PAPER) == pytest.approx(plain_s, abs=2)
    assert half_way_s(11.0, 4.0, PLAIN) == pytest.approx(plain_s, abs=2)
    assert half_way_s(11.0, 4.0, PAPER) < 0.6 * plain_s


def test_a_small_fall_does_not_start_the_fast_decline():
    wind_ms = np.r_[10.0, np.full(100, 8.7)]
    np.testing.assert_allclose(
        effective_wind_ms(wind_ms, 5, PAPER), effective_wind_ms(wind_ms, 5, PLAIN)
    )


@pytest.mark.parametrize("speed_ms", [2.9, 18.0])
def test_wind_outside_the_gate_drives_nothing(speed_ms):
    found = effective_wind_ms(np.r_[8.0, np.full(400, speed_ms)], 5, PAPER)
    assert found.min() >= 0
    assert found[-1] < 1e-6


@pytest.mark.parametrize("gain", [0.7, 1.0, 1.2])
def test_steady_wind_starts_settled(gain):
    lag = replace(PAPER, gain=gain)
    np.testing.assert_allclose(effective_wind_ms(np.full(300, 8.0), 5, lag), 8 * lag.steady_gain)


def test_a_gap_stays_missing_and_is_not_taken_as_calm():
    wind_ms = np.array([np.nan, 8, np.nan, np.nan, 8])
    np.testing.assert_allclose(effective_wind_ms(wind_ms, 60, PAPER), 0.86 * wind_ms)
    assert np.isnan(effective_wind_ms(np.full(3, np.nan), 5, PAPER)).all()
