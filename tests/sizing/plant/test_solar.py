import numpy as np
import pandas as pd
import pvlib
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sizing
from benchmarks.stations import PLACES
from benchmarks.trackers import energy_error, plain_chain_kw
from sim.synthetic import clear_sky_index
from sizing import InputError
from sizing.plant.build import build_plant
from sizing.plant.solar_area import over_area

# pvlib, as the reference, still uses a name that pandas is retiring.
pytestmark = pytest.mark.filterwarnings("ignore:DatetimeIndex.dayofyear")

LYNGBY = {"latitude": 55.79064, "longitude": 12.52505}
SANTIAGO = {"latitude": -33.45, "longitude": -70.67}
TOKYO = {"latitude": 35.7, "longitude": 139.7}


def clear_days(place, start, days, step="1min"):
    time = pd.date_range(start, pd.Timestamp(start) + pd.Timedelta(days=days), freq=step, tz="UTC")
    return pvlib.location.Location(**place, altitude=0).get_clearsky(time, linke_turbidity=3)["ghi"]


def cloudy_days(place, start, days):
    clear = clear_days(place, start, days)[:-1]
    return clear * clear_sky_index(days, seed=3)


def on_the_clock(series, zone):
    local = series.tz_convert(zone).tz_localize(None)
    return local[~local.index.duplicated()]


def said(built):
    """The warnings, less the one that every short record gets."""
    return " ".join(warning for warning in built.warnings if "under a year" not in warning)


def plant(ghi, place, **keys):
    tables = {"plant": {"kind": "solar", "rated_kw": 1000, **keys}}
    return build_plant(sizing.load_config(tables | ({"location": place} if place else {})), ghi)


@pytest.mark.parametrize(("place", "azimuth"), [(TOKYO, 180), (TOKYO, 100), (SANTIAGO, 0)])
def test_power_matches_pvlibs_own_chain_while_the_sun_is_well_up(place, azimuth):
    ghi = clear_days(place, "2024-04-10", 1)
    sun = pvlib.solarposition.spa_python(ghi.index, **place)
    split = pvlib.irradiance.erbs_driesse(ghi, sun["zenith"], ghi.index)
    extra = pvlib.irradiance.get_extra_radiation(ghi.index)
    beam_and_sky = (sun["zenith"], sun["azimuth"], split["dni"], ghi, split["dhi"], extra)
    poa = pvlib.irradiance.get_total_irradiance(
        30, azimuth, *beam_and_sky, model="haydavies", albedo=0.2
    )["poa_global"]
    dc_kw = 0.86 * pvlib.pvsystem.pvwatts_dc(poa, 25, 1300, -0.004)
    expected = pvlib.inverter.pvwatts(dc_kw, 1000 / 0.96)
    built = plant(ghi.shift(-30, "s"), place, tilt_deg=30, azimuth_deg=azimuth, dc_ac_ratio=1.3)
    assert_allclose(built.power_kw[sun["zenith"] < 80], expected[sun["zenith"] < 80], atol=0.5)
    assert not said(built)


@pytest.mark.parametrize(("place", "azimuth", "tilt"), [(LYNGBY, 180, 35), (SANTIAGO, 0, 33.45)])
def test_by_default_the_panels_face_the_equator(place, azimuth, tilt):
    ghi = clear_days(place, "2024-03-20", 1)
    stated = plant(ghi, place, tilt_deg=tilt, azimuth_deg=azimuth, dc_ac_ratio=1.2)
    assert_array_equal(plant(ghi, place).power_kw, stated.power_kw)


@pytest.mark.parametrize("ratio", [1.6, 10])
def test_a_large_array_is_clipped_at_the_rating(ratio):
    power_kw = plant(clear_days(TOKYO, "2024-05-01", 1), TOKYO, dc_ac_ratio=ratio).power_kw
    assert power_kw.max() == pytest.approx(1000)
    assert power_kw.max() <= 1000
    assert np.count_nonzero(power_kw > 999.99) > 180


@pytest.mark.parametrize("start", ["2024-01-05", "2024-03-20", "2024-06-20"])
@pytest.mark.parametrize(("tilt", "azimuth"), [(35, 180), (90, 90), (90, 270)])
def test_dawn_and_dusk_bring_no_step_even_to_a_wall_that_faces_them(start, tilt, azimuth):
    # Twilight and a clock five minutes slow: what makes the usual split blow up.
    ghi = (clear_days(LYNGBY, start, 1) + 8).shift(-5, "min")
    power_kw = plant(ghi, LYNGBY, tilt_deg=tilt, azimuth_deg=azimuth).power_kw
    assert power_kw.max() > 100
    assert np.abs(np.diff(power_kw)).max() < 25


@pytest.mark.parametrize("keys", [{}, {"gcr": 0.6, "max_angle_deg": 30}])
@pytest.mark.parametrize("place", [TOKYO, SANTIAGO])
def test_a_tracker_follows_pvlibs_plain_chain_through_a_clear_day(place, keys):
    ghi = clear_days(place, "2024-04-10", 1)
    built = plant(ghi.shift(-30, "s"), place, tracker=True, **keys)
    expected = plain_chain_kw(ghi, place, **keys)[ghi > 200]
    assert_allclose(built.power_kw[ghi > 200], expected, rtol=0.01)
    assert not said(built)


@pytest.mark.parametrize("name", PLACES)
def test_a_tracker_gives_the_plain_chains_energy_on_real_records(shared_data, name):
    assert abs(energy_error(name)) < 0.01


@pytest.mark.parametrize("start", ["2024-01-05", "2024-03-20", "2024-06-20"])
@pytest.mark.parametrize("place", [LYNGBY, SANTIAGO])
@pytest.mark.parametrize("keys", [{}, {"gcr": 0.1, "max_angle_deg": 90}])
def test_dawn_and_dusk_bring_no_step_to_a_tracker(start, place, keys):
    ghi = (clear_days(place, start, 1) + 8).shift(-5, "min")
    power_kw = plant(ghi, place, tracker=True, **keys).power_kw
    assert power_kw.max() > 100
    assert np.abs(np.diff(power_kw)).max() < 25


def test_a_tracker_needs_the_place_and_horizontal_light():
    ghi = clear_days(TOKYO, "2024-05-01", 1)
    with pytest.raises(InputError, match=r"needs \[location\].*remove plant.tracker"):
        plant(ghi, None, tracker=True)
    assert "remove plant.tracker and set" in said(plant(ghi.rename("POA"), TOKYO, tracker=True))


@pytest.mark.parametrize("area", [{}, {"area_km2": 2}, {"tracker": True}])
def test_night_gives_zero_and_gaps_stay_missing(area):
    ghi = clear_days(LYNGBY, "2024-03-20", 1)
    ghi[ghi == 0] = -4
    ghi.iloc[60], ghi.iloc[[100, 700]] = 300, np.nan
    power_kw = plant(ghi, LYNGBY, **area).power_kw
    assert np.flatnonzero(np.isnan(power_kw)).tolist() == [100, 700]
    assert np.nanmax(np.abs(power_kw[:240])) == 0
    assert np.nanmax(np.abs(np.diff(power_kw))) < 10


def test_impossible_values_are_missing_not_ramps():
    ghi = clear_days(LYNGBY, "2024-03-20", 1)
    ghi.iloc[[600, 700]] = -777, 4321
    built = plant(ghi, LYNGBY)
    assert np.flatnonzero(built.missing).tolist() == [600, 700]
    assert "2 values outside" in said(built)


def test_a_wrong_unit_is_pointed_out():
    ghi = clear_days(LYNGBY, "2024-03-20", 1)
    assert 'data.unit = "kW/m2"' in said(plant(ghi / 1000, LYNGBY))
    with pytest.raises(InputError, match="sunlight stays under"):
        plant(ghi * 1000, LYNGBY)


def test_only_a_sensor_in_the_plane_of_the_panels_needs_no_location():
    ghi = cloudy_days(TOKYO, "2024-05-01", 2)
    with pytest.raises(InputError, match=r"needs \[location\]"):
        plant(ghi, None)
    placed = plant(ghi, TOKYO, tilt_deg=0).power_kw
    assert_allclose(plant(ghi, None, tilt_deg=0).power_kw, placed, atol=1e-6)


@pytest.mark.parametrize(
    ("place", "zone", "named"),
    [
        (TOKYO, "Asia/Tokyo", "UTC+09:00"),
        (SANTIAGO, "Etc/GMT+4", "UTC-04:00"),
        ({"latitude": 28.6, "longitude": 77.2}, "Asia/Kolkata", "UTC+05:30"),
        ({"latitude": -36.8, "longitude": 174.8}, "Pacific/Auckland", "UTC+13:00"),
    ],
)
def test_times_with_no_zone_get_the_sun_that_their_daylight_shows(place, zone, named):
    ghi = cloudy_days(place, "2024-02-01", 4)
    built = plant(on_the_clock(ghi, zone), place)
    assert_allclose(built.power_kw, plant(ghi, place).power_kw, atol=1e-6)
    assert named in said(built)
    assert not built.utc


def test_utc_times_with_no_zone_need_no_warning():
    assert not said(plant(cloudy_days(TOKYO, "2024-02-01", 4).tz_localize(None), TOKYO))


def test_daylight_saving_is_followed_with_or_without_a_zone():
    ghi = cloudy_days(SANTIAGO, "2024-08-15", 45)
    expected = plant(ghi, SANTIAGO).power_kw
    zoned = plant(ghi.tz_convert("America/Santiago"), SANTIAGO)
    assert_array_equal(zoned.power_kw, expected)
    assert not said(zoned)
    bare = plant(on_the_clock(ghi, "America/Santiago"), SANTIAGO)
    assert_allclose(bare.power_kw[~bare.missing], expected, atol=1e-6)
    assert any("UTC-04:00 to UTC-03:00" in warning for warning in bare.warnings)


def test_a_logger_that_sleeps_at_night_still_shows_its_zone():
    ghi = on_the_clock(cloudy_days(TOKYO, "2024-02-01", 4), "Etc/GMT-8")
    assert any("UTC+08:00" in warning for warning in plant(ghi[ghi > 15], TOKYO).warnings)


@pytest.mark.parametrize(("zone", "named"), [("Asia/Tokyo", "UTC+09:00."), ("UTC", "UTC.")])
def test_an_hour_with_no_zone_says_what_was_assumed(zone, named):
    ghi = clear_days(TOKYO, "2024-05-01", 1)[120:180]
    built = plant(on_the_clock(ghi, zone), TOKYO)
    assert_allclose(built.power_kw, plant(ghi, TOKYO).power_kw)
    assert f"as for {named}" in said(built)


@pytest.mark.parametrize("label", ["left", "right"])
def test_hourly_means_get_the_sun_of_their_middle_however_they_are_stamped(label):
    ghi = clear_days(LYNGBY, "2024-04-01", 20, "5min")[:-1]
    east = {"tilt_deg": 45, "azimuth_deg": 90}
    means = ghi.resample("1h", label=label).mean()
    hourly = plant(means, LYNGBY, **east)
    centred = plant(means.shift(30 if label == "left" else -30, "min"), LYNGBY, **east)
    assert_allclose(hourly.power_kw, centred.power_kw)
    finely = plant(ghi, LYNGBY, **east).power_kw
    assert hourly.power_kw.mean() == pytest.approx(finely.mean(), rel=0.05)  # 29 % with no shift
    assert not said(hourly)


def test_a_wrong_longitude_is_reported_and_the_daylight_is_followed():
    ghi = clear_days(SANTIAGO, "2024-04-01", 3)
    built = plant(ghi, SANTIAGO | {"longitude": 70.67})
    assert "west is negative" in said(built)
    assert built.power_kw.sum() == pytest.approx(plant(ghi, SANTIAGO).power_kw.sum(), rel=0.01)


@pytest.mark.parametrize(
    ("start", "words"), [("2024-06-10", "while the sun is down"), ("2024-12-10", "hours shorter")]
)
def test_the_wrong_hemisphere_is_reported(start, words):
    built = plant(clear_days(LYNGBY, start, 3), LYNGBY | {"latitude": -55.8})
    assert words in said(built)


@pytest.mark.parametrize(("start", "shines"), [("2024-06-20", True), ("2024-12-20", False)])
def test_the_midnight_sun_and_the_polar_night(start, shines):
    svalbard = {"latitude": 78.2, "longitude": 15.6}
    power_kw = plant(clear_days(svalbard, start, 2, "10min"), svalbard).power_kw
    assert ((power_kw > 0) == shines).all()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"azimuth_deg": 0}, "away from the sun"),
        ({"cloud_speed_ms": 5}, "no effect without"),
        ({"rated_kw": 50_000}, "Set plant.area_km2"),
    ],
)
def test_likely_slips_are_pointed_out(keys, words):
    assert words in said(plant(clear_days(TOKYO, "2024-05-01", 1), TOKYO, **keys))


def test_the_example_brings_its_own_place():
    tables = {
        "data": {"example": "synthetic-solar", "end": "2025-01-05"},
        "plant": {"kind": "solar", "rated_kw": 1000},
    }
    alone = build_plant(sizing.load_config(tables))
    elsewhere = build_plant(sizing.load_config(tables | {"location": SANTIAGO}))
    assert not said(alone)
    assert alone.power_kw.max() > 300
    assert_array_equal(elsewhere.power_kw, alone.power_kw)
    assert "latitude 36.3, longitude 139.4" in said(elsewhere)


@pytest.mark.parametrize("step_s", [1, 7, 60, 600, 3600])
def test_smoothing_is_pvlibs_wavelet_model(step_s):
    values = np.random.default_rng(0).uniform(100, 1000, 3000)
    side_m = (np.arange(30) + 0.5) * 50
    points_m = [(x, y) for x in side_m for y in side_m]
    expected = pvlib.scaling.wvm(values, points_m, 8, dt=step_s)[0]
    assert_allclose(over_area(values, step_s, 2.25, 8), expected)


def test_larger_plants_and_slower_clouds_give_gentler_ramps_and_the_same_energy():
    ghi = cloudy_days(TOKYO, "2024-05-01", 4)
    keys = [{}, {"area_km2": 0.1}, {"area_km2": 4}, {"area_km2": 4, "cloud_speed_ms": 3}]
    powers = [plant(ghi, TOKYO, dc_ac_ratio=0.8, **each).power_kw for each in keys]
    worst = [np.abs(np.diff(power)).max() for power in powers]
    assert (np.diff(worst) < -20).all()
    assert_allclose([power.sum() for power in powers], powers[0].sum(), rtol=0.003)


def test_a_real_year_has_no_false_ramps_at_a_low_sun(shared_data):
    tables = {
        "data": {"file": str(shared_data / "lyngby" / "*.csv"), "column": "GHI"},
        "plant": {"kind": "solar", "rated_kw": 1000},
        "location": LYNGBY,
    }
    built = build_plant(sizing.load_config(tables))
    assert not any("sun" in warning for warning in built.warnings)
    assert (np.nanmin(built.power_kw), np.nanmax(built.power_kw)) == pytest.approx((0, 1000))
    ramps_kw = np.abs(np.diff(built.power_kw))
    sharp = built.time[1:][ramps_kw > 100]
    assert len(sharp) > 10_000
    assert pvlib.solarposition.spa_python(sharp, **LYNGBY)["elevation"].min() > 2
