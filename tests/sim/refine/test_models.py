import numpy as np
import pytest

from sim import synthetic
from sim.refine.clear_sky import clear_sky
from sim.refine.power import is_solar
from sim.refine.wind import wind_refiner

DAY = np.maximum(np.sin((np.arange(1440) + 0.5 - 360) / 720 * np.pi), 0)


def test_turbulence_has_the_variance_of_kaimals_spectrum():
    """By the integral of the spectrum, for means over a minute, above a period of 20 min."""
    made_ms = wind_refiner(np.full(20_000, 10.0), 600, 10, (0,), 0, std_ms=np.full(20_000, 1.5))(1)
    hz = np.geomspace(1 / 1200, 5, 20_000)
    density = 4 * 34 / (1 + 6 * hz * 34) ** (5 / 3) * np.sinc(60 * hz) ** 2
    whole = 1.5 * np.sqrt(np.trapezoid(density, hz))
    assert made_ms.std() == pytest.approx(whole, rel=0.03)


def test_the_loggers_deviation_sets_each_intervals_gusts():
    std_ms = np.tile([0.2] * 6 + [2.0] * 6 + [np.nan] * 6, 300)
    made_ms = wind_refiner(np.full(len(std_ms), 10.0), 600, 10, (0,), 0, 0.1, std_ms)(1)
    calm, gusty, unknown = made_ms.std(axis=1).reshape(-1, 3, 6)[:, :, 1:5].mean(axis=(0, 2))
    assert (gusty / calm, gusty / unknown) == pytest.approx((10, 2), rel=0.1)


def test_a_record_that_is_too_smooth_gets_the_weather_of_a_real_one():
    real_ms = 2 * synthetic.mast_wind_ms(120, 0).reshape(-1, 6).mean(axis=1)
    blurred_ms = np.convolve(real_ms, np.ones(5) / 5, "same")
    own, blurred = (wind_refiner(ms, 3600, 6, (0,), 0.02, 0) for ms in (real_ms, blurred_ms))
    assert np.std(blurred(1) - blurred(0)) == pytest.approx(np.std(own(1) - own(0)), rel=0.15)


@pytest.mark.parametrize("has_model", [True, False])
def test_the_clear_sky_is_the_sites_own(has_model):
    dimmed = np.random.default_rng(0).choice([1, 0.5, 0.2], 60)[:, None] * 1.1 * DAY
    means = dimmed.reshape(-1, 60).mean(axis=1)
    clear = clear_sky(means, 60, np.tile(DAY, 60) if has_model else None)
    assert clear.reshape(60, -1)[:, 480:960] == pytest.approx(
        np.tile(1.1 * DAY, (60, 1))[:, 480:960], rel=0.02
    )


def test_a_dull_month_is_not_taken_for_a_clear_one():
    means = np.tile(0.3 * DAY, 30).reshape(-1, 60).mean(axis=1)
    assert clear_sky(means, 60, np.tile(DAY, 30)).max() > 0.9


def test_power_is_solar_if_it_is_dark_at_night_by_any_clock():
    hourly = np.tile(DAY, 20).reshape(-1, 60).mean(axis=1)
    assert is_solar(hourly, 3600)
    assert is_solar(np.where(hourly > 0, hourly, np.nan)[9:], 3600)
    wind = synthetic.mast_wind_ms(20, 0)
    assert not is_solar(np.clip(wind / 6 - 0.5, 0, 1), 600)
    assert not is_solar(np.zeros(100), 3600)
