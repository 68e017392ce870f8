"""A forecast: how it is read and lined up, what is said of it, and what it saves."""

import json

import numpy as np
import pandas as pd
import pytest

import sizing
from sizing.plant.companions import Given, plant_with_companions
from tests.conftest import ROOT
from tests.sizing.plants import config, gusty, run, series

KNOWN = {"known_ahead": "2h"}
POWER = {"kind": "power", "rated_kw": 1000}
RAMP = {"kind": "ramp", "window": "10min", "max_kw": 100, "allowance": 0.02}
SCHEDULE = {"kind": "schedule", "window": "30min", "lead": "1h", "max_kw": 150, "allowance": 0.05}
GIVEN = {
    "battery": {"energy_kwh": 100, "power_kw": 300},
    "controller": {"rest_soc": 0.2, "soc_slope": 0.6, "smoothing": 0.7, "feedback": 0.3},
}


def plant(data=None, series=None, **tables):
    tables = {"plant": POWER, "forecast": KNOWN, **tables}
    return plant_with_companions(sizing.load_config(tables), Given(data, series))


def rough(data, error_kw=100):
    return (data + np.random.default_rng(5).normal(0, error_kw, len(data))).clip(0, 1000)


def doubts(data, forecast):
    return " ".join(plant(data, forecast).warnings)


def test_another_column_goes_through_the_same_reader_and_plant(tmp_path):
    time = pd.date_range("2025-01-13", periods=6, freq="10min").strftime("%d.%m.%Y %H:%M")
    table = pd.DataFrame({"time": time, "wind": 18.0 + np.arange(6), "coming": 36.0 - np.arange(6)})
    table.to_csv(tmp_path / "data.csv", index=False)
    data = {"file": tmp_path / "data.csv", "unit": "km/h", "timezone": "Asia/Tokyo"}
    turbine = {"turbine": "patent-1mw", "count": 3}
    tables = {"data": data | {"column": "wind"}, "plant": turbine}
    both = plant_with_companions(
        sizing.load_config(tables | {"forecast": KNOWN | {"column": "coming"}}), Given()
    )
    own, other = (
        plant_with_companions(sizing.load_config(tables, {"data.column": name}), Given())
        for name in ("wind", "coming")
    )
    np.testing.assert_array_equal(both.power_kw, own.power_kw)
    np.testing.assert_array_equal(both.forecast.power_kw, other.power_kw)
    assert both.input_hash != own.input_hash


@pytest.mark.parametrize(
    ("forecast", "expected_kw"),
    [
        (series([100, 400], "30min", "2024-01-01 00:10"), [np.nan, *[100] * 3, *[400] * 3, np.nan]),
        (series(10 * np.arange(12), "5min"), [5, 25, 45, 65, 85, 105, np.nan, np.nan]),
        (series([100, 400, 700], "15min"), [100, 250, 400, 700, *[np.nan] * 4]),
        (
            series([1, np.nan, 3, 4, 5], "20min", "2023-12-31 23:40"),
            [np.nan] * 2 + [3, 3, 4, 4, 5, 5],
        ),
        (series([100, 400, 700], "1h", "2023-12-31 23:00"), [400] * 6 + [700] * 2),
    ],
)
def test_a_forecast_keeps_its_own_step(forecast, expected_kw):
    built = plant(series([500] * 8), forecast)
    np.testing.assert_allclose(built.forecast.power_kw, expected_kw)
    assert ("forecast covers" in " ".join(built.warnings)) == np.isnan(expected_kw).any()


def test_zones_are_lined_up_and_an_assumed_one_is_said():
    data = gusty(300).tz_localize("Asia/Kolkata")
    forecast = rough(data)
    for given in (forecast.tz_convert("UTC"), forecast.tz_localize(None)):
        built = plant(data, given)
        np.testing.assert_allclose(built.forecast.power_kw, forecast)
        assert ("taken to be in Asia/Kolkata" in " ".join(built.warnings)) == (not given.index.tz)
    with pytest.raises(sizing.InputError, match=r"cannot be lined up\. Set data\.timezone"):
        plant(data.tz_localize(None), forecast)


def test_a_hybrids_forecast_is_of_its_power():
    source = {"data": {"example": "synthetic-wind", "end": "2025-01-03"}}
    sources = [source | {"plant": {"turbine": "patent-1mw"}}] * 2
    forecast = series([1500] * 48, "1h", "2025-01-01")
    built = plant(None, forecast, plant=None, sources=sources)
    assert built.forecast.power_kw.tolist() == pytest.approx([1500] * 288)


def test_a_sites_forecast_is_of_its_masts_wind():
    tables = sizing.load_config(
        ROOT / "configs/site.toml", {"data.end": "2025-01-05", "plant.kind": "site"}
    ).as_given()
    own = {"example": tables["data"]["example"], "start": "2025-01-02"}
    built = plant_with_companions(sizing.load_config(tables | {"forecast": KNOWN | own}), Given())
    np.testing.assert_allclose(built.forecast.power_kw[144:], built.power_kw[144:])
    assert np.isnan(built.forecast.power_kw[:144]).all()


@pytest.mark.parametrize(
    "cheat",
    [
        lambda kw: kw,
        lambda kw: 0.9 * kw + 20,
        lambda kw: kw.resample("1h").mean(),
        lambda kw: rough(kw, 10),
    ],
    ids=["itself", "scaled", "hourly means", "a second meter"],
)
def test_a_measurement_is_too_good_to_be_a_forecast(cheat):
    assert "too good to be one" in doubts(gusty(), cheat(gusty()))


@pytest.mark.parametrize(("hours", "way"), [(1, "1h earlier"), (9, "9h earlier"), (-2, "2h later")])
def test_a_shift_in_time_is_named(hours, way):
    shifted = rough(gusty(), 70).shift(hours, freq="h")
    assert f"shifted in time: it fits the record much better {way}" in doubts(gusty(), shifted)


@pytest.mark.parametrize("seed", range(5))
def test_an_ordinary_forecast_is_not_doubted(seed):
    data = gusty(seed=seed)
    for forecast in (rough(data), 0 * data + 500, gusty(seed=99)):
        assert "forecast" not in doubts(data, forecast).replace("forecast: ", "")


def test_the_result_gives_the_error_and_the_saving_against_a_run_without():
    data = gusty()
    forecast = rough(data)
    result = sizing.run(config([SCHEDULE], forecast=KNOWN), data, forecast=forecast)
    told, without = sizing.summary(result)["forecast"], run(data, [SCHEDULE])
    errors_kw = forecast - data
    assert told["mean_error_kw"] == pytest.approx(errors_kw.abs().mean())
    assert told["rms_error_kw"] == pytest.approx((errors_kw**2).mean() ** 0.5)
    assert told["bias_kw"] == pytest.approx(errors_kw.mean())
    assert told["persistence_error_kw"] == pytest.approx(data.diff(12).abs().mean())
    assert told["none_cost"] == without["cost"]
    assert told["saved_cost"] == without["cost"] - result["cost"] > 0
    np.testing.assert_allclose(result["forecast_kw"], forecast)


def test_a_perfect_forecast_is_called_a_best_case_by_every_command():
    tables = config([RAMP], forecast={"kind": "perfect"}, sweep={"search.seed": [0]})
    given = sizing.load_config({**tables.as_given(), **GIVEN})
    results = sizing.run(tables, gusty()), sizing.sweep(tables, gusty(), jobs=1)
    for result in (*results, sizing.simulate(given, gusty()), sizing.surface(given, gusty())):
        assert "best case" in result.attrs["warnings"]
    assert results[0]["cost"] == results[1]["cost"].item() < results[0]["forecast_none_cost"]


def test_a_sweep_tells_one_forecast_from_another(tmp_path):
    tables, data = config([SCHEDULE], forecast=KNOWN, sweep={"search.seed": [0]}), gusty()
    costs = [
        sizing.sweep(tables, data, forecast=rough(data, error_kw), folder=tmp_path, jobs=1)["cost"]
        for error_kw in (100, 300)
    ]
    assert costs[0] < costs[1]


def test_the_search_looks_no_further_than_the_forecast_is_known():
    data, search = gusty(), {"trials": 12}
    tables = config([RAMP], forecast={"known_ahead": "35min"}, search=search)
    result = sizing.run(tables, data, forecast=rough(data, 30))
    assert set(result["trial_horizon"].dropna("trial").values) <= {600, 1200, 1800}
    listed = {"controller.horizon": {"values": ["20min", "30min"]}}
    result = sizing.run(sizing.load_config(tables, listed), data, forecast=rough(data, 30))
    assert sizing.summary(result)["controller"]["horizon"] in ("20min", "30min")


def test_what_goes_unused_is_said():
    def said(**tables):
        result = sizing.simulate(config([RAMP], **GIVEN | tables), gusty())
        return " ".join(json.loads(result.attrs["warnings"]))

    eager = GIVEN["controller"] | {"anticipation": 0.5, "correction": 0.2}
    assert "controller.anticipation has no effect without a forecast" in said(controller=eager)
    assert "controller.correction has no effect without a declared" in said(controller=eager)
    reserve = {"smoothing": 1, "feedback": 0}
    assert "reads no forecast" in said(controller=reserve, forecast={"kind": "perfect"})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"forecast.known_ahead": "1h"}, "limits.0.lead: .* needs the forecast 90min ahead"),
        ({"controller.horizon": "3h"}, "controller.horizon: 3h needs the forecast 3h ahead"),
        ({"controller.horizon": "15min"}, "not a whole number of the data's 10min steps"),
        ({"controller.horizon": 10}, "not a duration"),
        ({"controller.horizon": ["1h", "10min"]}, "runs backwards"),
        ({"forecast.known_ahead": "1min"}, "less than the record's step"),
        ({"forecast": {"column": 2}}, "give known_ahead"),
        ({"forecast": None}, "forecast= needs forecast.known_ahead"),
        ({"forecast.kind": "perfect"}, "and no forecast.kind"),
        ({"forecast": {"kind": "perfect", "column": 2}}, "stands alone, so remove it or column"),
        ({"forecast.start": "2031"}, r"forecast: .*forecast\.start"),
    ],
)
def test_bad_keys_are_refused_with_their_cause(keys, message):
    tables = config([SCHEDULE], forecast=KNOWN, **GIVEN)
    with pytest.raises(sizing.InputError, match=message):
        sizing.simulate(sizing.load_config(tables, keys), gusty(), forecast=rough(gusty()))


def test_a_forecast_must_be_there_and_overlap_the_record():
    with pytest.raises(sizing.InputError, match=r"does not overlap .* 2030-01-01 .* 2024-01-01"):
        plant(gusty(), series([1, 2, 3], start="2030-01-01"))
    with pytest.raises(sizing.InputError, match=r"no file to read\. Give forecast\.file"):
        plant(gusty(), forecast=KNOWN | {"column": 2})
    tables = {"data": {"example": "synthetic-wind"}, "plant": {"turbine": "patent-1mw"}}
    with pytest.raises(sizing.InputError, match=r"Give forecast\.column or forecast\.file"):
        plant_with_companions(sizing.load_config(tables | {"forecast": KNOWN}), Given())


def test_a_solar_forecast_with_no_night_rows_is_not_called_shifted():
    sun = np.sin(np.linspace(0, 2 * np.pi * 30, 30 * 96, endpoint=False) - np.pi / 2) + 0.1
    clear = series(1000 * sun.clip(0) / 1.1, "15min")
    data = clear * np.random.default_rng(0).uniform(0.5, 1, len(clear))
    assert "shifted" not in doubts(data, 0.75 * clear[clear > 0])


def test_a_column_that_fills_every_sixth_row_is_hourly():
    hourly = rough(gusty(300)).resample("1h").mean()
    built = plant(gusty(300), hourly.reindex(gusty(300).index))
    np.testing.assert_allclose(built.forecast.power_kw, hourly.repeat(6))
    assert "forecast: it has a value every 1h" in " ".join(built.warnings)
    assert "not judged" not in " ".join(built.warnings)


def test_a_series_is_in_the_unit_that_its_table_gives():
    forecast = rough(gusty(300))
    built = plant(gusty(300), forecast / 1000, forecast=KNOWN | {"unit": "MW"})
    np.testing.assert_allclose(built.forecast.power_kw, forecast)
