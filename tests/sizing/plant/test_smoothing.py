"""Smoothing across a wind farm, by `plant.spacing_m` and by `site.smoothing`."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sizing
from benchmarks.farms import cost, haute_borne_kw, sdwpf_sigmas
from sizing.plant.build import build_plant
from sizing.plant.companions import Given, plant_with_companions
from tests.sizing import site_cases as cases
from tests.sizing.plants import series
from tests.sizing.said import page_text

FARM = {"turbine": "patent-1mw", "count": 4}
SPACED = FARM | {"spacing_m": 400}
SQUARE = [cases.turbine(f"T{i}", 400 * (i % 2), 400 * (i // 2)) for i in range(4)]
LEVEL = {"shear_exponent": 0}
WIND_MS = 8 * np.random.default_rng(0).weibull(2, 600)


def farm(plant, step="10min"):
    return build_plant(sizing.load_config({"plant": plant}), series(WIND_MS, step))


def site(layout=SQUARE, step="10min", **keys):
    config = sizing.load_config(cases.config(layout, LEVEL, **keys))
    return build_plant(config, cases.wind(WIND_MS, 270, step))


def about_ramps(plant):
    return " ".join(text for text in plant.warnings if "ramps" in text or "spacing" in text)


def test_a_spacing_cuts_the_ramps_and_keeps_the_energy_and_the_span():
    plain, smooth = farm(FARM), farm(SPACED)
    assert 0.5 < np.diff(smooth.power_kw).std() / np.diff(plain.power_kw).std() < 0.95
    assert smooth.power_kw.sum() == pytest.approx(plain.power_kw.sum(), rel=1e-12)
    assert smooth.span_kw == plain.span_kw
    assert not about_ramps(smooth)


def test_a_site_on_the_same_grid_gives_the_same_power():
    smooth = site(smoothing=True)
    assert_allclose(smooth.power_kw, farm(SPACED).power_kw, atol=1e-6)
    assert smooth.span_kw == site().span_kw
    assert not about_ramps(smooth)


def test_the_warning_names_the_key_where_smoothing_would_matter():
    assert "overstates the farm's ramps. Set plant.spacing_m" in about_ramps(farm(FARM))
    assert "overstates the farm's ramps. Set site.smoothing" in about_ramps(site())
    assert "overstated. Set site.smoothing" in about_ramps(site(step="10s", travel_time=True))
    close = [cases.turbine("A"), cases.turbine("B", 150)]
    rooftop = {"turbine": "tokai-1kw", "count": 4, "model": "static"}
    for plant in farm(FARM | {"count": 1}), farm(rooftop), site(SQUARE[:1]), site(close, "1h"):
        assert not about_ramps(plant)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"spacing_m": 0.4}, "less than the rotor's diameter of about 61.6 m"),
        ({"spacing_m": 5}, "not in km or in diameters"),
        ({"spacing_m": 4000}, "understated"),
        ({"count": 1}, "no effect on one turbine"),
    ],
)
def test_an_unlikely_spacing_is_pointed_out(keys, words):
    assert words in about_ramps(farm(SPACED | keys))


def test_a_layout_in_kilometres_is_pointed_out():
    layout = [cases.turbine("A"), cases.turbine("B", 0.4)]
    assert "is 0.4 m across" in about_ramps(site(layout, smoothing=True))


def test_smoothing_takes_the_place_of_the_travel_time():
    both = site(step="10s", smoothing=True, travel_time=True)
    assert_array_equal(both.power_kw, site(step="10s", smoothing=True).power_kw)
    assert "site.travel_time was not applied" in " ".join(both.warnings)


def test_a_site_study_keeps_its_energy_and_shows_the_power_that_is_sized():
    wind = cases.wind(WIND_MS, 270)
    plain, smooth = (cases.assess(SQUARE, wind, LEVEL, smoothing=on) for on in (False, True))
    for name in ("energy_mwh", "month_energy_mwh", "power_kw"):
        assert smooth[name].equals(plain[name])
    assert_allclose(smooth["plant_kw"], site(smoothing=True).power_kw)
    assert "smoothed across the farm" in page_text(smooth)
    assert "smoothed across the farm" not in page_text(plain)


def test_a_forecast_is_smoothed_as_the_record_is():
    config = sizing.load_config({"plant": SPACED, "forecast": {"known_ahead": "2h"}})
    plant = plant_with_companions(config, Given(series(WIND_MS), series(WIND_MS)))
    assert_allclose(plant.forecast.power_kw, farm(SPACED).power_kw, atol=1e-6)


def test_each_source_is_smoothed_by_its_own_spacing():
    data = {"example": "synthetic-gusts"}
    parts = [{"data": data, "plant": plant} for plant in (SPACED, FARM)]
    smooth, plain = (build_plant(sizing.load_config(part)) for part in parts)
    both = build_plant(sizing.load_config({"sources": parts}))
    assert_allclose(both.power_kw, smooth.power_kw + plain.power_kw, atol=1e-4)
    assert both.span_kw == (0, 8000)
    assert about_ramps(both) == f"sources.1: {about_ramps(plain)}"


def test_a_storm_stop_is_spread_and_still_named():
    wind_ms = series([*[15] * 100, *[26] * 100])
    limit = {"kind": "ramp", "window": "10min", "max_pct": 10}
    tables = {"plant": SPACED | {"count": 50}, "limits": [limit], "search": {"trials": 8}}
    result = sizing.run(tables, wind_ms, jobs=1)
    assert np.count_nonzero(np.diff(result["plant_kw"]) < -1000) == 3
    assert {event["cause"] for event in sizing.summary(result)["events"]} == {"storm cut-out"}
    assert "smoothed for a spacing of 400 m" in page_text(result)


@pytest.mark.parametrize(("count", "expected"), [(6, 0.99), (20, 0.95), (50, 0.95), (134, 0.81)])
def test_one_turbine_smoothed_changes_nearly_as_its_real_farm_does(shared_data, count, expected):
    plain, smooth = sdwpf_sigmas(count)
    assert plain > 1.35
    assert smooth == pytest.approx(expected, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("allowance", "least", "most"), [(0.01, 1, 1.37), (0.001, 0.97, 1.1)])
def test_one_turbines_wind_sizes_nearly_its_farms_battery(shared_data, allowance, least, most):
    real_kw, predicted = haute_borne_kw()
    real = cost(real_kw, allowance)
    for _, smooth_kw in predicted.values():
        assert least < cost(smooth_kw, allowance) / real < most
