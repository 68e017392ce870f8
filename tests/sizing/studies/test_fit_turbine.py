import json

import numpy as np
import pandas as pd
import pytest

import sizing
from sim.gusts import gusty_wind_ms
from sizing.plant.build import build_plant
from sizing.plant.turbines import load_turbine

CONFIG = """
[data]
file = "scada.csv"
column = "wind"
unit = "m/s"

[fit]
power_column = "power"
power_unit = "W"
"""
KNOWN = {"plant": {"turbine": "tokai-1kw"}}


@pytest.fixture(scope="module")
def day():
    wind_ms = gusty_wind_ms(1, 7)
    power_kw = load_turbine("tokai-1kw").dynamic_power_kw(wind_ms, 5)
    power_kw *= np.random.default_rng(7).normal(1, 0.03, len(wind_ms))
    time = pd.date_range("2025", periods=len(wind_ms), freq="5s", name="time")
    return pd.DataFrame({"wind": wind_ms, "power": power_kw}, time)


@pytest.fixture
def folder(tmp_path, day):
    (day * [1, 1000]).to_csv(tmp_path / "scada.csv")
    (tmp_path / "fit.toml").write_text(CONFIG)
    return tmp_path


def warned(summary, words):
    return any(words in warning for warning in summary["warnings"])


@pytest.mark.parametrize("known", [True, False])
def test_the_command_writes_a_turbine_that_reproduces_the_fit(cli, folder, day, known):
    curve = ["--set", "plant.turbine=tokai-1kw"] if known else []
    done = cli("fit-turbine", "fit.toml", "--json", "--no-report", *curve)
    assert done.exit_code == 0
    summary = json.loads(done.stdout)
    assert summary["time_constant_s"] == pytest.approx(109.7, rel=0.05)
    assert warned(summary, "cannot be told apart") is not known
    if known:
        assert summary["gain"] == pytest.approx(0.86, rel=0.05)
    static, dynamic = summary["errors"]["static"], summary["errors"]["dynamic"]
    assert dynamic["rmse_kw"] < static["rmse_kw"] / 4
    assert abs(dynamic["energy_error_pct"]) < 1
    measured = summary["measured_ramp_kw"]["1min"]["p99"]
    assert dynamic["ramp_kw"]["1min"]["p99"] == pytest.approx(measured, rel=0.1)

    stored = sizing.load_result(folder / "results/fit")
    config = sizing.load_config({"plant": {"turbine": "results/fit/turbine.toml"}})
    plant = build_plant(config, day["wind"])
    np.testing.assert_allclose(plant.power_kw, stored["model_kw"].sel(model="dynamic"), atol=2e-4)
    assert all({"units", "long_name"} <= set(stored[name].attrs) for name in stored.data_vars)


def test_the_terminal_says_when_there_is_no_time_constant(cli, folder, day):
    (day * [1, 1000]).resample("5min").mean().to_csv(folder / "scada.csv")
    done = cli("fit-turbine", "fit.toml", "--no-report")
    assert "not identifiable" in done.stdout
    assert "time_constant_s" not in (folder / "results/fit/turbine.toml").read_text()


def test_a_farms_power_gives_one_turbine(day):
    farm = {"plant": {"turbine": "tokai-1kw", "count": 40}}
    result = sizing.fit_turbine(farm, day * [1, 40])
    assert (result["rated_kw"], result["gain"]) == (1, pytest.approx(0.86, rel=0.02))
    assert result["model_kw"].sel(model="dynamic").mean() == pytest.approx(
        40 * day["power"].mean(), rel=0.01
    )


def test_the_papers_method(day):
    config = KNOWN | {"fit": {"power_column": "power", "method": "paper"}}
    summary = sizing.summary(sizing.fit_turbine(config, day[["power", "wind"]]))
    assert summary["method"] == "paper"
    assert summary["gain"] == pytest.approx(0.86, rel=0.02)
    assert summary["time_constant_s"] == pytest.approx(109.7, rel=0.3)


def test_a_frames_columns_are_found_by_name(day):
    means = day.resample("5min").mean()
    expected = sizing.fit_turbine({}, means)["curve_kw"]
    assert sizing.fit_turbine({}, means[["power", "wind"]])["curve_kw"].equals(expected)
    config = {"data": {"column": "a"}, "fit": {"power_column": "b"}}
    wide = pd.DataFrame({"b": means["power"], "other": 0.0, "a": means["wind"]})
    assert sizing.fit_turbine(config, wide)["curve_kw"].equals(expected)


def test_power_from_elsewhere_is_called_out(day):
    unrelated = day.assign(power=np.roll(day["power"], 5000))
    summary = sizing.summary(sizing.fit_turbine(KNOWN, unrelated))
    assert summary["time_constant_s"] is None
    assert warned(summary, "explains little")


@pytest.mark.parametrize(
    ("config", "change", "message"),
    [
        (KNOWN, lambda day: day * [1, 1000], "fit.power_unit"),
        ({}, lambda day: day * [1, -1] + [0, 0.1], "the power's sign"),
        ({"plant": {"restart_ms": 40}}, lambda day: day[::60], "the fitted turbine runs from"),
        ({}, lambda day: day[:50], "longer record"),
        ({}, lambda day: day["wind"], "two columns"),
        ({}, lambda day: None, r"needs \[fit\]"),
        ({"fit": {"power_column": 3}}, lambda day: None, r"needs \[data\]"),
        ({"fit": {"power_column": 2, "method": "paper"}}, lambda day: day, "plant.turbine"),
        ({"fit": {"power_column": 2, "block": "2d"}}, lambda day: day, "holds nothing out"),
        ({"plant": {"kind": "power", "rated_kw": 1}}, lambda day: day, 'kind = "wind"'),
        (
            KNOWN | {"fit": {"power_column": 2, "method": "paper", "block": "20min"}},
            lambda day: day,
            "half an hour",
        ),
    ],
)
def test_bad_input_is_explained(day, config, change, message):
    with pytest.raises(sizing.InputError, match=message):
        sizing.fit_turbine(config, change(day))


@pytest.mark.parametrize(
    ("file", "wind", "power", "least_left_out", "most_left_out"),
    [
        ("turbine-3600kw/T1.csv", "Wind Speed (m/s)", "LV ActivePower (kW)", 0.02, 0.08),
        ("pair/Turbine1.csv", "Wind", "Leistung", 0, 0.02),
        ("pair/Turbine2.csv", "Wind", "Leistung", 0, 0.02),
    ],
)
def test_real_ten_minute_records(shared_data, file, wind, power, least_left_out, most_left_out):
    config = {"data": {"file": shared_data / file, "column": wind}, "fit": {"power_column": power}}
    summary = sizing.summary(sizing.fit_turbine(config))
    assert summary["time_constant_s"] is None
    assert warned(summary, "not identifiable: 10min means")
    assert summary["block_s"] == 7 * 86400
    assert abs(summary["errors"]["static"]["energy_error_pct"]) < 3
    assert least_left_out < summary["left_out_share"] < most_left_out
