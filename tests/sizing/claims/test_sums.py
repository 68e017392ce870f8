"""Yearly figures, blocks on the plant's clock, and what decides an answer."""

import json
import re
from importlib import metadata

import numpy as np
import optuna
import pandas as pd
import pvlib
import pytest
import xarray as xr

import sizing
from tests.sizing.plants import RANGE, config, gusty, run, series

# pvlib still uses a name that pandas is retiring.
pytestmark = pytest.mark.filterwarnings("ignore:DatetimeIndex.dayofyear")

IDLE = {"battery": {"energy_kwh": 0, "power_kw": 0}, "controller": {"n": 1, "alpha": 0}}
PLACE = {"latitude": 48, "longitude": 0}


def idle(record, limit=None, **tables):
    limit = limit or {**RANGE, "window": "1h", "max_kw": 5000}
    return sizing.simulate(config([limit], **{**IDLE, **tables}), record)


def clear_sky(start, days):
    time = pd.date_range(start, periods=1440 * days, freq="min", tz="UTC")
    middles = time + pd.Timedelta(seconds=30)
    ghi = pvlib.location.Location(**PLACE).get_clearsky(middles, model="haurwitz")["ghi"]
    return ghi.set_axis(time)


def solar(ghi, **keys):
    plant = {"kind": "solar", "rated_kw": 1000, "tilt_deg": 40, "azimuth_deg": 90}
    return idle(ghi, plant=plant, location=PLACE, **keys)


@pytest.mark.parametrize("step", ["5min", "10min", "15min", "20min", "30min", "1h"])
@pytest.mark.parametrize("stamps", [None, "start", "end"])
def test_the_sun_is_at_mid_step(step, stamps):
    ghi = clear_sky("2025-03-18", 3)
    means = ghi.resample(step, label="right" if stamps == "end" else "left").mean()
    coarse = solar(means, data={"stamps": stamps} if stamps else None)
    assert float(coarse["plant_kw"].mean()) == pytest.approx(
        float(solar(ghi)["plant_kw"].mean()), rel=0.025 if step == "1h" else 0.01
    )


def test_the_sun_is_at_mid_step_in_a_morning_alone():
    ghi = clear_sky("2025-03-18", 1)[: 11 * 60]
    hourly, fine = (solar(ghi.resample(step).mean())["plant_kw"].mean() for step in ("1h", "1min"))
    assert float(hourly) == pytest.approx(float(fine), rel=0.03)


@pytest.mark.parametrize("days", [1, 3, 100])
def test_nights_that_a_logger_leaves_out_count_as_nights(days):
    ghi = clear_sky("2025-03-01", days).resample("10min").mean()
    whole, by_day = (solar(part) for part in (ghi, ghi[ghi > 0]))
    expected_mwh = float(whole["plant_kw"].mean()) * 8.766
    assert whole["lifetime_delivered_mwh"] == pytest.approx(expected_mwh)
    assert by_day["lifetime_delivered_mwh"] == pytest.approx(expected_mwh, rel=0.005)


def test_measured_solar_power_without_its_nights_wears_a_battery_no_faster():
    hours = np.arange(144 * 20) / 6
    clouds = np.random.default_rng(0).uniform(0.3, 1, len(hours))
    power_kw = series(1000 * np.maximum(np.sin((hours - 6) * np.pi / 12), 0).round(6) * clouds)
    design = {"battery": {"energy_kwh": 300, "power_kw": 500}, "controller": {"n": 3, "alpha": 0}}
    whole, by_day = (idle(part, **design) for part in (power_kw, power_kw[power_kw > 0]))
    for name in ("lifetime_delivered_mwh", "lifetime_full_cycles", "life_years"):
        # What the battery does just after dusk is not on record.
        assert by_day[name] == pytest.approx(whole[name].item(), rel=0.02)


def test_a_solar_plants_gaps_by_day_are_not_made_up_with_night():
    ghi = clear_sky("2025-06-10", 10).resample("10min").mean()
    broken = ghi.mask((ghi.index.day % 2 == 0) & (ghi > 100))
    whole_mwh = solar(ghi)["lifetime_delivered_mwh"].item()
    assert solar(broken)["lifetime_delivered_mwh"] == pytest.approx(whole_mwh, rel=0.01)


def test_hours_or_months_that_are_never_recorded_are_warned_of():
    power_kw = series(np.random.default_rng(0).uniform(300, 700, 8760), "1h", "2025-01-01")
    by_day = idle(power_kw.between_time("06:00", "17:00"))
    assert "The same 12 hours are missing" in by_day.attrs["warnings"]
    assert by_day["lifetime_delivered_mwh"] == pytest.approx(500 * 8.766, rel=0.01)
    no_summer = idle(power_kw[~power_kw.index.month.isin([6, 7])])
    assert "June and July have no data" in no_summer.attrs["warnings"]


def test_a_season_that_is_recorded_twice_wears_a_battery_once():
    time = pd.date_range("2025-01-01", "2026-07-01", freq="1h", inclusive="left")
    power_kw = pd.Series(400 + 300 * (time.month <= 6) * (time.hour % 2), time, dtype=float)
    design = {"battery": {"energy_kwh": 400, "power_kw": 500}, "controller": {"n": 2, "alpha": 0}}
    one_year, longer = (idle(part, **design) for part in (power_kw[:"2025-12-31"], power_kw))
    for name in ("lifetime_delivered_mwh", "lifetime_throughput_mwh", "life_years"):
        assert longer[name] == pytest.approx(one_year[name].item(), rel=1e-3)


def block(window, **keys):
    return {"kind": "block", "window": window, "max_kw": 100, **keys}


@pytest.mark.parametrize("zone", ["Asia/Kolkata", "Asia/Kathmandu", "Australia/Adelaide"])
def test_blocks_follow_the_plants_clock(zone):
    bare = series(([800] * 4 + [200] * 4) * 12, "15min")
    zoned = bare.tz_localize(zone)
    tables = {"controller": {"smoothing": 0.5, "feedback": 0.1}}
    expected = run(bare, [block("1h")], **tables)["cost"]
    assert expected > 0
    assert run(zoned, [block("1h")], **tables)["cost"] == expected
    stated = config([block("1h")], data={"timezone": zone}, **tables)
    assert sizing.run(stated, zoned.tz_convert("UTC"))["cost"] == expected


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Europe/London", "Australia/Lord_Howe"])
@pytest.mark.parametrize("window", ["1h", "2h", "3h", "24h"])
def test_blocks_follow_it_through_its_changes(zone, window):
    time = pd.date_range("2025-03-20 00:30", "2025-11-05", freq="30min", tz=zone)
    power_kw = pd.Series(np.random.default_rng(0).uniform(0, 1000, len(time)), time)
    result = idle(power_kw, block(window))

    wall, length = time.tz_localize(None), pd.Timedelta(window)
    ahead = wall - time.tz_convert(None)
    steady = pd.Series(ahead % length).diff().ne(pd.Timedelta(0)).cumsum().to_numpy()
    starts = wall.floor(window) - ahead
    blocks = power_kw.groupby([steady, starts]).agg(["mean", "size"])
    whole = blocks["mean"].where(blocks["size"] == length // pd.Timedelta("30min"))
    changes_kw = whole.groupby(level=0).diff().abs().dropna()
    assert result["value_kw"].item() == pytest.approx(changes_kw.max())
    assert result["exceed_share"].item() == pytest.approx((changes_kw > 100).mean())


def test_a_sweep_does_not_reuse_a_point_from_another_clock(tmp_path):
    zoned = series(([800] * 6 + [200] * 6) * 12).tz_localize("Asia/Kolkata")
    swept = config([block("1h")], controller={"n": 24, "alpha": 0}, sweep={"search.seed": [0]})
    costs = [
        sizing.sweep(swept, data, folder=tmp_path, jobs=1)["cost"].item()
        for data in (zoned, zoned.tz_convert("UTC"))
    ]
    assert costs[0] > costs[1] == 0


def test_other_defaults_in_optuna_leave_the_trials_as_they_are(monkeypatch):
    checked = config(controller={"kind": "moving_average"}, search={"trials": 24})
    before, sampler = sizing.run(checked, gusty(300)), optuna.samplers.TPESampler
    others = {"multivariate": False, "constant_liar": False, "n_ei_candidates": 5}
    monkeypatch.setattr(optuna.samplers, "TPESampler", lambda **keys: sampler(**others | keys))
    xr.testing.assert_identical(sizing.run(checked, gusty(300)), before)


def test_results_and_saved_points_hold_the_libraries_versions(tmp_path):
    swept = config(controller={"n": 4, "alpha": 0}, sweep={"search.seed": [0]})
    result = sizing.sweep(swept, gusty(300), folder=tmp_path, jobs=1)
    (point,) = (tmp_path / "points").glob("*.json")
    for holder in (sizing.summary(result), run(gusty(300)), json.loads(point.read_text())):
        for name in ("numba", "numpy", "optuna", "pandas", "pvlib", "scipy"):
            assert holder["library_versions"][name] == metadata.version(name)


def test_a_point_saved_under_other_libraries_is_run_again(tmp_path, monkeypatch):
    swept = config(controller={"n": 4, "alpha": 0}, sweep={"search.seed": [0]})
    sizing.sweep(swept, gusty(300), folder=tmp_path, jobs=1)
    monkeypatch.setattr("sizing.studies.sweep.saved.library_versions", lambda: {"optuna": "1"})
    sizing.sweep(swept, gusty(300), folder=tmp_path, jobs=1)
    assert len(list((tmp_path / "points").glob("*.json"))) == 2


def test_people_read_round_figures_and_files_keep_them_whole(cli, tmp_path):
    gusty(300).rename("kW").to_csv("power.csv", index_label="time")
    (tmp_path / "plant.toml").write_text(
        'data.file = "power.csv"\nplant = { kind = "power", rated_kw = 1000 }\n'
        'limits = [{ kind = "ramp", window = "10min", max_kw = 400 }]\n'
        "battery.container_kwh = 47\nsearch = { trials = 2, bound = true }\n"
    )
    printed = cli("run", "plant.toml", "--out", "out").stdout
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    read = re.sub(r"(?s)<(script|style|pre).*?</\1>|<[^>]+>", " ", page)
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert summary["energy_kwh"] == pytest.approx(summary["install_kwh"] / 1.2, rel=1e-11)
    for text in (printed, read):
        assert not re.findall(r"[\d,]*\d\d\.\d{3,}\skWh?|\d{3}\.\d\d+\skWh", text)
        assert f"{summary['lifetime_cost']:,.0f}" not in text
        assert format(float(format(summary["lifetime_cost"], ".3g")), ",.0f") in text
