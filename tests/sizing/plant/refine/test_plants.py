"""What refining does to each kind of plant, and what it refuses."""

import subprocess
import sys
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import sizing
from sizing import InputError
from sizing.plant.build import build_plant
from sizing.plant.companions import Given, plant_with_companions
from sizing.plant.refine import steps
from sizing.plant.refine.weather import Sunlight, Wind
from sizing.readers.load import record_from_pandas
from tests.conftest import ROOT
from tests.sizing.plant.refine.cases import FLAT, POWER, SOLAR, WIND, ghi, mast, plant, wind


def rms_change(power_kw):
    return np.sqrt(np.nanmean(np.diff(power_kw) ** 2))


def made(weather, series, parts, roughness):
    """The weather itself, before any plant."""
    record = record_from_pandas(series, None, weather.unit)
    values = weather.refiner(record, series.to_numpy(), parts, (7,))(roughness).ravel()
    step = (series.index[1] - series.index[0]) / parts
    return pd.Series(values, pd.date_range(series.index[0], periods=len(values), freq=step))


SUN = Sunlight(sizing.load_config(SOLAR).location)


@pytest.mark.parametrize(
    ("weather", "series", "parts"),
    [
        *((SUN, ghi(f"{minutes}min"), minutes) for minutes in (2, 10, 15, 60)),
        (SUN, ghi(), 12),
        (Sunlight(None), ghi(), 60),
        (Wind(), wind(), 10),
        (Wind(), wind("1h"), 6),
        (Wind(), wind("1h"), 60),
    ],
)
def test_means_are_kept_and_no_step_shows_where_they_meet(weather, series, parts):
    fine = made(weather, series, parts, 1).to_numpy()
    assert fine.reshape(-1, parts).mean(axis=1) == pytest.approx(series.to_numpy(), abs=1e-6)
    assert 0 <= fine.min() <= fine.max() <= 1600
    changes = np.abs(np.diff(fine))
    assert changes[parts - 1 :: parts].mean() < 1.25 * changes.mean()


def test_clear_days_stay_smooth_and_nights_dark():
    hours = ghi() * 0 + 1
    record = record_from_pandas(hours, None, "W/m2")
    clear = SUN.sky(record, ghi().to_numpy(), 60).sun(np.arange(60.0 * len(hours))).clear_sky_w_m2
    fine = made(SUN, hours * clear.reshape(-1, 60).mean(axis=1), 60, 1).to_numpy()
    assert np.quantile(np.abs(np.diff(fine)), 0.99) < 20
    assert np.abs(fine - clear).mean() < 3
    assert fine[clear == 0].max() < 2


@pytest.mark.parametrize(("tables", "data"), [(SOLAR, ghi()), (FLAT, ghi("10min")), (WIND, wind())])
def test_the_seed_and_the_roughness_set_the_steps(tables, data):
    usual = plant(tables, data)
    assert (usual.step_s, len(usual.time)) == (60, 30 * 1440)
    assert np.array_equal(usual.power_kw, plant(tables, data, seed=0, roughness=1).power_kw)
    assert not np.array_equal(usual.power_kw, plant(tables, data, seed=1).power_kw)
    changes = [rms_change(plant(tables, data, roughness=r).power_kw) for r in (0, 0.5, 1, 2)]
    assert all(1.3 * calmer < rougher for calmer, rougher in pairwise(changes))
    calmer, rougher = (rms_change(one.power_kw) for one in usual.calmer_and_rougher)
    assert calmer < changes[2] < rougher


@pytest.mark.parametrize(("tables", "data"), [(SOLAR, ghi()), (WIND, wind("1h"))])
def test_gaps_stay_gaps(tables, data):
    data = data.copy()
    data.iloc[[5, *range(100, 400)]] = np.nan
    refined = plant(tables, data)
    for one in (refined, *refined.calmer_and_rougher):
        assert np.array_equal(one.missing, data.isna().to_numpy().repeat(60))


def test_a_typical_years_joins_and_sun_carry_over():
    import pvlib

    data = {"file": f"{pvlib.__path__[0]}/data/723170TYA.CSV", "column": "ghi"}
    tables = {**SOLAR, "data": data, "location": {"latitude": 36.1, "longitude": -79.95}}
    hourly, refined = build_plant(sizing.load_config(tables)), plant(tables)
    assert hourly.joins
    assert refined.joins == tuple(60 * row for row in hourly.joins)
    assert refined.power_kw.mean() == pytest.approx(hourly.power_kw.mean(), rel=0.02)
    assert set(refined.warnings) == set(hourly.warnings)


def test_the_sun_follows_the_hourly_records_own_clock():
    """Stamps that end the hour, and do not say so, must not shift the sun against the light."""
    right, late = plant(SOLAR, ghi()), plant(SOLAR, ghi().shift(1, "h"))
    assert late.power_kw.mean() == pytest.approx(right.power_kw.mean(), rel=0.002)
    assert late.warnings == tuple(text.replace("00:00", "01:00") for text in right.warnings)


@pytest.mark.parametrize("roughness", [0.6, 1.7])
@pytest.mark.parametrize(
    ("tables", "weather", "coarse", "parts"),
    [(SOLAR, SUN, ghi, 60), (WIND, Wind(), lambda days: wind(days=days), 10)],
)
def test_a_sample_gives_back_its_own_roughness(tables, weather, coarse, parts, roughness):
    sample = made(weather, coarse(days=30), parts, roughness)
    sampled, plain = plant(tables, coarse(days=45), sample), plant(tables, coarse(days=45))
    assert sampled.refined.roughness == pytest.approx(roughness, rel=0.1)
    assert sampled.input_hash != plain.input_hash
    widths = [[rms_change(one.power_kw) for one in p.calmer_and_rougher] for p in (sampled, plain)]
    assert widths[0][1] / widths[0][0] < widths[1][1] / widths[1][0]


def test_a_sample_in_a_file_with_holes_and_its_own_unit(tmp_path):
    sample = made(SUN, ghi(), 60, 1.5)
    holed = (sample / 1000).mask(np.random.default_rng(0).random(len(sample)) < 0.03).iloc[17:]
    holed.rename("G").to_csv(tmp_path / "s.csv")
    keys = {"file": tmp_path / "s.csv", "column": "G", "unit": "kW/m2"}
    config = sizing.load_config({**SOLAR, "refine": {"sample": keys}})
    assert build_plant(config, ghi()).refined.roughness == pytest.approx(1.5, rel=0.1)


@pytest.mark.parametrize(
    ("sample", "words"),
    [
        (ghi("1min", days=10), "holds 10 days"),
        (ghi("10min"), "no change within 10min"),
        (ghi("1min", first_day=330), "far below the record's highest"),
        (ghi("1min").shift(4, "h"), "does not fit the sun"),
        (ghi("15min").resample("1min").interpolate().round(2), "filled in from coarser data"),
    ],
)
def test_a_weak_sample_leaves_the_range_wide(sample, words):
    refined = plant(SOLAR, ghi(), sample)
    assert any(words in text and "stays wide" in text for text in refined.warnings)
    roughness = refined.refined.roughness
    assert f"{0.7 * min(roughness, 1):.2g} to {2 * max(roughness, 1):.2g}." in refined.refined.note


@pytest.mark.parametrize("tables", [SOLAR, WIND])
@pytest.mark.parametrize("scale", [1, 0.5])
def test_measured_power_is_refined_to_its_samples_changes(tables, scale):
    real = plant(tables, ghi() if tables is SOLAR else wind("1h"), roughness=0.7)
    real_kw = pd.Series(real.power_kw - 2, real.time)
    hourly_kw = real_kw.resample("1h").mean()
    power = {"plant": {"kind": "power", "rated_kw": 1000 * scale, "scale": scale}}
    made_kw = plant(power, hourly_kw, real_kw).power_kw / scale
    assert made_kw.reshape(-1, 60).mean(axis=1) == pytest.approx(hourly_kw.to_numpy(), abs=1e-6)
    assert -2 - 1e-9 <= made_kw.min() <= made_kw.max() <= 1000
    assert rms_change(made_kw) == pytest.approx(rms_change(real_kw), rel=0.12)


def test_the_deviation_comes_from_a_file_or_a_frame_in_the_speeds_unit(tmp_path):
    frame = pd.DataFrame({"v": wind(), "sd": 0.25 * wind()})
    (3.6 * frame).to_csv(tmp_path / "mast.csv")
    data = {"file": tmp_path / "mast.csv", "column": "v", "unit": "km/h"}
    from_file = plant({**WIND, "data": data}, std_column="sd").power_kw
    assert plant(WIND, frame, std_column="sd").power_kw == pytest.approx(from_file, abs=1e-6)
    assert rms_change(from_file) > 1.5 * rms_change(plant(WIND, wind()).power_kw)
    alike = plant(WIND, wind(), turbulence=0.25).power_kw
    assert rms_change(from_file) == pytest.approx(rms_change(alike), rel=0.1)


@pytest.mark.parametrize("blank", [np.nan, 0])
def test_a_deviation_that_is_mostly_absent_is_not_trusted(blank):
    frame = pd.DataFrame({"v": wind() + 1, "sd": 0.1 * wind() + 0.1})
    whole = plant(WIND, frame, std_column="sd")
    frame.iloc[len(frame) // 5 :, 1] = blank
    partial = plant(WIND, frame, std_column="sd")
    assert "0.7 to 1.6. The gusts follow the logger's" in whole.refined.note
    assert "0.5 to 2." in partial.refined.note
    [warning] = set(partial.warnings) - set(whole.warnings)
    assert "20 % of the speeds. For the rest, a turbulence intensity of 0.1 " in warning


def test_a_turbulence_intensity_is_not_taken_for_a_deviation(shared_data):
    table = pd.read_csv(
        shared_data / "mast" / "mast.csv", index_col=0, parse_dates=True, nrows=3000
    )
    frame = pd.DataFrame({"v": table["Spd80mN"], "x": table["Spd80mNStd"]})
    assert not any("std_column" in text for text in plant(WIND, frame, std_column="x").warnings)
    frame["x"] /= frame["v"] / 2  # as at a site with half the wind
    with pytest.raises(InputError, match="as a turbulence intensity does"):
        plant(WIND, frame, std_column="x")


def test_a_site_keeps_its_energy_and_is_smoothed():
    tables = sizing.load_config(ROOT / "configs" / "site.toml").as_given()
    tables["plant"]["kind"], tables["data"] = "site", {}
    hourly, refined = build_plant(sizing.load_config(tables), mast("1h")), plant(tables, mast("1h"))
    assert refined.step_s == 60
    assert refined.power_kw.mean() == pytest.approx(hourly.power_kw.mean(), rel=0.05)
    changes_kw = np.abs(np.diff(refined.power_kw))
    assert changes_kw[59::60].mean() < 1.25 * changes_kw.mean()
    tables["site"]["smoothing"] = True
    assert rms_change(plant(tables, mast("1h")).power_kw) < 0.8 * rms_change(refined.power_kw)


def source(example, tables, step=None, **refine):
    data = {"example": example, "end": "2025-01-21", **({"step": step} if step else {})}
    return {"data": data, "plant": tables["plant"], **({"refine": refine} if refine else {})}


def test_each_coarse_part_of_a_hybrid_is_refined():
    parts = [source("synthetic-mast", WIND, turbulence=0.2), source("synthetic-solar", FLAT)]
    both = plant({"sources": parts})
    measured = build_plant(sizing.load_config({key: parts[1][key] for key in ("data", "plant")}))
    alone = plant({key: parts[0][key] for key in ("data", "plant")}, turbulence=0.2)
    assert (both.step_s, both.refined.from_step_s) == (60, 600)
    for whole, part in zip(
        [both, *both.calmer_and_rougher], [alone, *alone.calmer_and_rougher], strict=True
    ):
        assert whole.power_kw == pytest.approx(measured.power_kw + part.power_kw)


def test_a_source_inherits_the_keys_that_suit_it_and_a_stored_config_repeats_it():
    parts = [source("synthetic-mast", WIND, roughness=2), source("synthetic-solar", FLAT, "1h")]
    parts[1]["refine"] = {"sample": {"example": "synthetic-solar", "end": "2025-01-21"}}
    shared = {"step": "5min", "seed": 3, "roughness": 0.5, "turbulence": 0.2}
    config = sizing.load_config({"sources": parts, "refine": shared})
    own = [source.refine.model_dump(include=set(shared)) for source in config.sources]
    assert own == [shared | {"roughness": 2}, shared | {"roughness": None, "turbulence": None}]
    again = sizing.load_config(config.as_dict())
    assert np.array_equal(build_plant(again).power_kw, build_plant(config).power_kw)
    assert sizing.load_config(config, {"refine.seed": 4}).sources[0].refine.seed == 4


def test_parts_under_one_sensor_see_the_same_clouds():
    part = source("synthetic-solar", FLAT, "1h")
    assert plant({"sources": [part, part]}).power_kw == pytest.approx(2 * plant(part).power_kw)


def test_a_part_that_is_averaged_again_is_not_called_synthetic():
    parts = [source("synthetic-mast", WIND, seed=1), source("synthetic-solar", FLAT, "1h")]
    assert build_plant(sizing.load_config({"sources": parts})).refined is None


def test_a_forecast_is_not_refined_and_a_perfect_one_follows_the_steps():
    config = sizing.load_config({**WIND, "refine": {}, "forecast": {"known_ahead": "2h"}})
    forecast = plant_with_companions(config, Given(wind(), wind("1h"))).forecast
    assert np.ptp(forecast.power_kw.reshape(-1, 60), axis=1).max() < 1e-6
    config = sizing.load_config({**WIND, "refine": {}, "forecast": {"kind": "perfect"}})
    rougher = plant_with_companions(config, Given(wind())).calmer_and_rougher[1]
    assert rougher.forecast.power_kw is rougher.power_kw


def test_a_record_at_the_step_already_is_left_alone():
    assert plant(WIND, wind(), step="10min").refined is None


@pytest.mark.parametrize("tables", [SOLAR, FLAT, WIND])
@pytest.mark.parametrize("values", [[0.0] * 48, [5.0] * 48, [5.0, 7.0], [3, np.nan, np.nan, 9]])
def test_flat_and_tiny_records_give_finite_steps(tables, values):
    data = pd.Series(values, pd.date_range("2025-06-01", periods=len(values), freq="h", tz="UTC"))
    assert np.array_equal(np.isfinite(plant(tables, data).power_kw), data.notna().repeat(60))


@pytest.mark.parametrize(
    ("tables", "data", "sample", "keys", "words"),
    [
        (
            WIND,
            wind(),
            None,
            {"step": "3min"},
            "does not divide .* 10min. Use one of: 1min, 2min, 5min",
        ),
        (WIND, wind(), None, {"step": "30s"}, "whole number of minutes"),
        (WIND, wind(), None, {"step": "1h"}, "finer than 1h already"),
        (POWER, 50 * wind(), None, {}, "only with refine.sample"),
        (POWER, 50 * wind(), None, {"roughness": 1}, "only with refine.sample"),
        (SOLAR, ghi(), ghi("1min", days=3), {}, "on 3 days, .* at least 7"),
        (SOLAR, ghi(), ghi(), {}, "1h is no finer"),
        (SOLAR, ghi(), 0 * ghi("1min"), {}, "never changes"),
        (SOLAR, ghi(), ghi("1min"), {"roughness": 2}, "cannot go with refine.roughness"),
        (SOLAR, ghi(), None, {"turbulence": 0.1}, "is for wind speed"),
        (WIND, wind(), None, {"std_column": "sd"}, "no column 'sd'"),
        (
            WIND,
            pd.DataFrame({"v": wind(), "w": wind()}),
            None,
            {"std_column": "w"},
            "averages 1 times",
        ),
    ],
)
def test_bad_input_names_the_remedy(tables, data, sample, keys, words):
    with pytest.raises(InputError, match=words):
        plant(tables, data, sample, **keys)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"refine": True}, r"write \[refine\]"),
        ({"refine": {"sample": "a.csv"}}, "sample = { file = "),
        ({"refine": {"sample": {}}}, r"refine.sample: .* Give refine.sample.file"),
        ({"refine": {"sample": {"example": "synthetic-gusts"}}}, "irradiance is needed"),
        ({"refine": {"sample": {"file": "a.csv"}, "roughness": 1}}, "not both"),
        (
            {"refine": {"sample": {"file": "a.csv"}}, "sources": [source("synthetic-mast", WIND)]},
            r"\[sources.refine\]",
        ),
    ],
)
def test_a_bad_sample_table_names_the_remedy(tables, words):
    with pytest.raises(InputError, match=words):
        build_plant(sizing.load_config(SOLAR | tables), ghi())


def test_too_many_steps_are_refused_before_any_is_made():
    hours = steps.MAX_ROWS // 60 + 1
    data = pd.Series(5.0 + np.arange(hours) % 7, pd.date_range("1950", periods=hours, freq="h"))
    with pytest.raises(InputError, match="40,000,020 samples, and the limit is 40,000,000"):
        plant(WIND, data)


def test_a_plant_that_is_not_refined_loads_none_of_the_models():
    code = (
        "import sys, sizing; from sizing.studies import run; from sizing.plant.build import "
        "build_plant; build_plant(sizing.load_config('configs/sizing.toml')); "
        "print(*{'scipy.signal', 'sim.refine.clouds', 'sim.refine.wind'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True, cwd=ROOT)
    assert done.stdout.split() == []
