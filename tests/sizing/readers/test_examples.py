import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sim import synthetic
from sizing import InputError
from sizing.config.data import DataConfig
from sizing.readers.load import read_record
from sizing.readers.sources.examples import example_location, example_record
from sizing.sky import sun


@pytest.fixture(scope="module")
def wind_ms():
    return example_record("synthetic-wind").values["wind_speed"]


@pytest.fixture(scope="module")
def solar():
    return example_record("synthetic-solar")


def test_the_wind_is_a_whole_year_of_ten_minute_means(wind_ms):
    assert wind_ms.index.equals(pd.date_range("2025-01-01", "2025-12-31 23:50", freq="10min"))
    assert (wind_ms >= 0).all()


def test_the_wind_gives_the_patents_statistics_through_its_turbine(wind_ms):
    hub_ms = wind_ms * (60 / 21.2) ** 0.5
    power_kw = (0.5 * 1.225 * 2980 * 0.40 * hub_ms**3 / 1000).clip(upper=1000)
    steps_kw = power_kw.where(hub_ms.between(2.5, 25, "left"), 0).diff().dropna()
    assert wind_ms.mean() == pytest.approx(3.58, abs=0.005)
    assert steps_kw.std() == pytest.approx(63.4, rel=0.05)
    assert steps_kw.abs().max() == pytest.approx(981.2, rel=0.05)
    assert stats.kurtosis(steps_kw) > 5


def test_the_wind_is_weibull_and_forgets_over_days(wind_ms):
    shape, _, scale = stats.weibull_min.fit(wind_ms[::7], floc=0)
    assert 1.7 < shape < 2.1
    assert stats.kstest(wind_ms, stats.weibull_min(shape, scale=scale).cdf).statistic < 0.02
    assert wind_ms.autocorr(1) > 0.95 > 0.6 > wind_ms.autocorr(144) > 0.2 > wind_ms.autocorr(1008)


def test_the_solar_year_shines_only_while_the_sun_is_up_at_its_place(solar):
    ghi = solar.values["ghi"]
    place = example_location(solar)
    assert (len(ghi), solar.step_s, solar.utc) == (525_600, 60, True)
    assert (place.latitude, place.longitude) == (36.3, 139.4)
    time_s = sun.epoch_s(ghi.index[0]) + 60.0 * np.arange(len(ghi))
    sky = sun.almanac(36.3, 139.4, time_s[0], time_s[-1]).sun(time_s)
    assert (ghi[sky.up <= 0] == 0).all()
    assert (ghi[sky.up > 0.1] > 0).all()
    assert 0.4 < ghi.sum() / sky.horizontal_w_m2.sum() < 0.55


def test_the_solar_year_has_calm_days_and_days_of_sharp_ramps(solar):
    ghi = solar.values["ghi"].shift(9, "h")
    worst = ghi.diff().abs().resample("D").max()
    assert 700 < worst.max() < 1000
    assert (worst < 100).sum() > 20
    assert (worst > 400).sum() > 50
    assert 1050 < ghi.max() < 1400


def test_the_gusts_are_days_of_five_second_wind():
    record = example_record("synthetic-gusts")
    assert (len(record.values), record.step_s) == (3 * 17_280, 5)
    assert example_location(record) is None


@pytest.mark.parametrize("make", [synthetic.mast_wind_ms, synthetic.clear_sky_index])
def test_the_seed_alone_decides_the_weather(make):
    assert np.array_equal(make(10, 1), make(10, 1))
    assert not np.allclose(make(10, 1), make(10, 2))


def test_a_mistyped_name_gets_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'synthetic-solar'"):
        example_record("synthetic_solar")


def test_an_example_with_no_zone_starts_by_the_given_one():
    plain = read_record(DataConfig(example="synthetic-wind"))
    zoned = read_record(DataConfig(example="synthetic-wind", timezone="Europe/Berlin"))
    assert zoned.utc
    assert zoned.values.equals(plain.values.shift(freq="-1h"))


@pytest.mark.parametrize(("key", "value"), [("unit", "mph"), ("decimal", ","), ("sheet", 2)])
def test_a_key_for_files_is_not_silently_ignored(key, value):
    record = read_record(DataConfig(example="synthetic-wind", **{key: value}))
    assert record.warnings == (f"data.{key} has no effect on a built-in example. Remove it.",)
