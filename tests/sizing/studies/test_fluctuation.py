import json
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sizing
from sizing import InputError

# pvlib, as the reference, still uses a name that pandas is retiring.
pytestmark = pytest.mark.filterwarnings("ignore:DatetimeIndex.dayofyear")

SHIPPED = Path(__file__).parents[3] / "configs" / "fluctuation.toml"
OTA = {"latitude": 36.3, "longitude": 139.4}
LYNGBY = {"latitude": 55.79064, "longitude": 12.52505}
SANTIAGO = {"latitude": -33.45, "longitude": -70.67}
POWER = {"plant": {"kind": "power", "rated_kw": 2000}}


def clear_sky(place, start, end, step="1min", zone="UTC"):
    time = pd.date_range(start, end, freq=step, tz=zone, inclusive="left")
    return pvlib.location.Location(**place, altitude=0).get_clearsky(time)["ghi"]


def extraterrestrial(time, place):
    zenith = pvlib.solarposition.spa_python(time, **place)["zenith"]
    return (pvlib.irradiance.get_extra_radiation(time) * np.cos(np.radians(zenith))).clip(lower=0)


def noise(start, end, step="10min", zone=None, seed=0):
    time = pd.date_range(start, end, freq=step, tz=zone, inclusive="left")
    return pd.Series(np.random.default_rng(seed).uniform(100, 900, len(time)), time)


def mean_step(series):
    return series.diff().abs().mean()


def dates(result):
    return list(result["day"].dt.strftime("%Y-%m-%d").values)


def test_the_noise_free_clear_day():
    ghi = clear_sky(OTA, "2005-05-05", "2005-05-06", "1s", "Asia/Tokyo")
    ghi *= 0.661 * extraterrestrial(ghi.index[::60], OTA).mean() / ghi.mean()
    result = sizing.fluctuation({"location": OTA}, ghi)
    assert dates(result) == ["2005-05-05"]
    assert result["ofi"].dims == ("column", "day", "domain")
    assert list(result["domain"].values) == ["85s", "16min", "2h", "7h"]
    assert_allclose(result["ofi"][0, 0], [0.93, 10.8, 82.3, 235], rtol=0.02)
    assert result["clearness"].item() == pytest.approx(0.661, abs=1e-3)
    assert "left out" not in result.attrs["warnings"]


def test_the_melpitz_sensors_and_their_mean(shared_data):
    file = shared_data / "seconds" / "melpitz-1s.csv"
    sensors = list(pd.read_csv(file, nrows=0).columns[1:])
    result = sizing.fluctuation(
        {
            "data": {"file": str(file), "column": sensors, "unit": "W/m2"},
            "location": {"latitude": 51.5256, "longitude": 12.9289},
        }
    )
    assert list(result["column"].values) == [*sensors, "mean"]
    expected = [[91.5345, 343.186, np.nan, np.nan], [45.3424, 247.353, np.nan, np.nan]]
    assert_allclose(result["ofi"].sel(column=["s2", "mean"])[:, 0], expected, rtol=1e-4)


def test_a_real_year_of_minutes_gives_an_index_for_each_day(shared_data):
    result = sizing.fluctuation(
        {
            "data": {"file": str(shared_data / "lyngby" / "*.csv"), "column": "GHI"},
            "location": LYNGBY,
        }
    ).isel(column=0)
    assert result.sizes["day"] == 366
    assert (result["ofi"].count("day")[:3] == 366).all()
    assert np.isnan(result["ofi"].sel(day="2016-12-21", domain="7h"))  # the day is under 7 h
    january = pd.read_csv(shared_data / "lyngby" / "dtu_2016_01.csv", index_col=0, parse_dates=True)
    ghi = january["GHI"].dropna().clip(lower=0)
    outside = extraterrestrial(ghi.index, LYNGBY)
    expected = ghi[outside > 0].resample("D").sum() / outside.resample("D").sum()
    assert_allclose(result["clearness"][:31], expected, rtol=1e-3)
    assert "left out: 2, 3, 5, 8, 11, 17, 26, 38, 58 s" in result.attrs["warnings"]


def test_only_the_hours_of_sun_count_and_gaps_are_not_zeros():
    outside = extraterrestrial(clear_sky(OTA, "2024-05-05", "2024-05-06", zone="Japan").index, OTA)
    ghi = outside * np.random.default_rng(0).uniform(0.3, 0.7, len(outside))
    ghi.iloc[600:700] = np.nan
    day = ghi[outside > 0]
    result = sizing.fluctuation({"location": OTA}, ghi.shift(-30, "s")).isel(column=0, day=0)
    assert result["ofi"].sel(domain="85s") == pytest.approx(mean_step(day) / 10)
    assert result["largest_range"][0] == pytest.approx(day.diff().abs().max() / 1000)
    assert result["coverage"] == pytest.approx(1 - 100 / len(day))
    assert result["clearness"] == pytest.approx(day.sum() / outside[ghi.notna()].sum(), rel=1e-3)
    assert_allclose(result["probability"].sum("range", skipna=False), [*[100] * 14, np.nan])
    binned = (result["probability"] * result["range"]).sum("range", skipna=False) / 100
    assert_allclose(binned, result["mean_range"], atol=0.01)


def test_power_is_per_unit_of_rating_over_calendar_days():
    power_kw = noise("2024-01-01", "2024-01-03")
    result = sizing.fluctuation(POWER | {"location": OTA}, power_kw).isel(column=0)
    expected = [mean_step(power_kw[day]) / 2000 for day in dates(result)]
    assert_allclose(result["mean_range"][:, 0], expected)
    assert (result.attrs["hours"], result.sizes["day"]) == ("all", 2)
    assert result["ofi"].sel(domain="85s").isnull().all()
    assert result["clearness"].isnull().all()


def test_wind_goes_through_the_turbine_column_by_column():
    speeds = pd.DataFrame({seed: noise("2024-01-01", "2024-01-02", seed=seed) for seed in (1, 2)})
    speeds = speeds / 200 + 3
    speeds.iloc[:5, 1] = np.nan
    power = 0.5 * 1.225 * 2980 * 0.40 * speeds**3 / 1e6
    result = sizing.fluctuation({"plant": {"kind": "wind", "turbine": "patent-1mw"}}, speeds)
    expected = [*mean_step(power), mean_step(power.mean(axis=1, skipna=False))]
    assert_allclose(result["mean_range"][:, 0, 0], expected, rtol=1e-3)


@pytest.mark.parametrize("kind", ["solar", "power"])
def test_solar_power_is_taken_over_the_hours_of_sun(kind):
    ghi = clear_sky(OTA, "2024-05-05", "2024-05-07", zone="Japan")
    result = sizing.fluctuation({"plant": {"kind": kind, "rated_kw": 1000}, "location": OTA}, ghi)
    assert (result.attrs["quantity"], result.attrs["hours"]) == ("power", "daylight")
    assert dates(result) == ["2024-05-05", "2024-05-06"]
    assert (result["clearness"].notnull() == (kind == "solar")).all()


def test_the_sum_of_sources_is_one_column():
    source = {
        "data": {"example": "synthetic-wind", "end": "2025-01-04"},
        "plant": {"kind": "wind", "turbine": "patent-1mw"},
    }
    both = sizing.fluctuation({"sources": [source, source]})
    assert_allclose(both["ofi"], sizing.fluctuation(source)["ofi"])


@pytest.mark.parametrize(
    ("start", "end"), [("2024-04-05", "2024-04-09"), ("2024-09-06", "2024-09-10")]
)
@pytest.mark.parametrize("from_file", [False, True])
def test_calendar_days_where_clocks_change_at_midnight(start, end, from_file, tmp_path):
    power_kw = noise(start, end, zone="America/Santiago")
    if from_file:
        power_kw.tz_localize(None).rename("kw").rename_axis("time").to_csv(tmp_path / "p.csv")
        data = {"file": str(tmp_path / "p.csv"), "column": "kw", "timezone": "America/Santiago"}
        result = sizing.fluctuation(POWER | {"data": data})
    else:
        result = sizing.fluctuation(POWER, power_kw)
    expected = power_kw.groupby(power_kw.index.strftime("%Y-%m-%d")).apply(mean_step) / 2000
    assert dates(result) == list(expected.index)
    assert_allclose(result["mean_range"][0, :, 0], expected)
    assert (result["coverage"] == 1).all()


@pytest.mark.parametrize(
    ("start", "end"), [("2024-04-05", "2024-04-09"), ("2024-09-06", "2024-09-10")]
)
def test_solar_days_where_clocks_change_at_midnight(start, end):
    ghi = clear_sky(SANTIAGO, start, end, zone="America/Santiago")
    result = sizing.fluctuation({"location": SANTIAGO}, ghi)
    assert dates(result) == list(pd.date_range(start, periods=4).strftime("%Y-%m-%d"))
    assert (result["coverage"] == 1).all()
    assert_allclose(result["ofi"][0], np.tile(result["ofi"][0, 0], (4, 1)), rtol=0.04)


def test_times_with_only_an_offset_say_that_their_days_are_utcs(tmp_path):
    power_kw = noise("2024-01-01", "2024-01-02", zone="-07:00")
    power_kw.rename("kw").rename_axis("time").to_csv(tmp_path / "p.csv")
    data = {"file": str(tmp_path / "p.csv"), "column": "kw"}
    result = sizing.fluctuation(POWER | {"data": data})
    assert dates(result) == ["2024-01-01", "2024-01-02"]
    assert "midnight UTC" in result.attrs["warnings"]
    assert dates(sizing.fluctuation(POWER | {"data": data | {"timezone": "-07:00"}})) == [
        "2024-01-01"
    ]


def test_local_times_with_no_zone_give_the_same_days():
    ghi = clear_sky(OTA, "2024-05-05", "2024-05-07", zone="Japan")
    bare = sizing.fluctuation({"location": OTA}, ghi.tz_localize(None))
    xr.testing.assert_allclose(bare, sizing.fluctuation({"location": OTA}, ghi))
    assert "UTC+09:00" in bare.attrs["warnings"]


def test_a_dropout_puts_no_step_into_the_mean_and_a_dead_sensor_is_named():
    time = pd.date_range("2024-01-01", periods=288, freq="10min")
    levels = pd.DataFrame({"low": 100.0, "mean": 900.0}, time)
    levels.iloc[50:55, 1] = levels.iloc[144:, 1] = np.nan
    result = sizing.fluctuation(POWER, levels)
    assert list(result["column"].values) == ["low", "mean", "mean of the columns"]
    assert_allclose(result["ofi"][-1, :, 1:], 0)
    assert "On 1 of the days the mean leaves out" in result.attrs["warnings"]


def test_progress_counts_the_days():
    calls = []
    sizing.fluctuation(
        POWER, noise("2024-01-01", "2024-01-04"), progress=lambda *a: calls.append(a)
    )
    assert [call[1:3] for call in calls] == [(1, 3), (2, 3), (3, 3)]


@pytest.mark.parametrize(
    ("config", "data", "words"),
    [
        ({"location": OTA}, None, r"no \[data\]"),
        ({}, noise("2024-01-01", "2024-01-02"), r"needs \[location\]"),
        ({"data": {"example": "synthetic-wind"}}, None, r"needs a \[plant\]"),
        ({"location": OTA}, noise("2024-01-01 14:00", "2024-01-01 16:00", zone="UTC"), "sun is up"),
    ],
)
def test_what_is_lacking_is_named(config, data, words):
    with pytest.raises(InputError, match=words):
        sizing.fluctuation(config, data)


def test_wind_with_no_stated_unit_is_not_taken_for_irradiance(tmp_path):
    speed = noise("2024-01-01", "2024-01-02") / 100
    speed.rename("Spd40mN").rename_axis("time").to_csv(tmp_path / "mast.csv")
    with pytest.raises(InputError, match="looks like a speed"):
        sizing.fluctuation({"data": {"file": str(tmp_path / "mast.csv")}, "location": OTA})


def test_the_shipped_config_writes_a_result_that_opens_again(cli):
    done = cli("fluctuation", SHIPPED, "--set", "data.end=2025-01-11", "--out", "o", "--no-report")
    assert done.exit_code == 0
    stored = sizing.load_result("o")
    assert all({"units", "long_name"} <= set(each.attrs) for each in stored.data_vars.values())
    summary = json.loads(Path("o/summary.json").read_text())
    assert sizing.summary(stored) == summary
    daily = pd.read_csv("o/daily.csv")
    worst = daily.loc[daily["ofi_16min"].idxmax()]
    assert summary["columns"][0]["ofi"]["16min"]["max_day"] == worst["day"]
    assert f"{worst['ofi_16min']:.2f}" in done.stdout
    assert_allclose(pd.read_csv("o/ranges.csv")["mean_range"], stored["mean_range"].values.ravel())


def test_many_columns_fit_the_terminal_and_names_stay_text(cli):
    names = ["=1+1", *(f"s{number}" for number in range(19))]
    table = pd.DataFrame({name: noise("2024-01-01", "2024-01-02") for name in names})
    table.rename_axis("time").to_csv("p.csv")
    Path("c.toml").write_text(
        f'[data]\nfile = "p.csv"\ncolumn = {names}\n[plant]\nkind = "power"\nrated_kw = 1000\n'
    )
    done = cli("fluctuation", "c.toml", "--out", "o", "--no-report")
    assert "(9 more in daily.csv)" in done.stdout
    assert pd.read_csv("o/daily.csv")["column"].tolist() == ["'=1+1", *names[1:], "mean"]


@pytest.mark.parametrize("tables", [{}, POWER])
@pytest.mark.parametrize("stamps", [None, "start"])
def test_stated_stamps_do_not_explain_late_daylight(tables, stamps):
    light = clear_sky(OTA, "2020-05-01", "2020-05-11", zone="Asia/Tokyo")
    late = light.resample("1h", label="right").mean()
    data = {"data": {"stamps": stamps}} if stamps else {}
    result = sizing.fluctuation({"location": OTA, **tables, **data}, late)
    assert ("1 h off the sun" in result.attrs["warnings"]) == bool(stamps)
