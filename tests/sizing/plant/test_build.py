import numpy as np
import pandas as pd
import pytest

from sizing import InputError, load_config
from sizing.plant.build import build_plant
from sizing.readers.load import read_record

PATENT = {"kind": "wind", "turbine": "patent-1mw"}
POWER = {"kind": "power", "rated_kw": 1000}


def built(values, plant, step="10min"):
    series = pd.Series(values, pd.date_range("2025", periods=len(values), freq=step), float)
    return build_plant(load_config({"plant": plant}), series)


def test_the_mast_year_gives_the_reference_power(shared_data):
    data = {"file": shared_data / "mast/mast.csv", "column": "Spd40mN"}
    data |= {"start": "2016-06-01", "end": "2017-06-01"}
    plant = build_plant(load_config({"data": data, "plant": PATENT}))
    assert len(plant.power_kw) == 52560
    assert plant.power_kw.mean() == pytest.approx(316.7522, abs=5e-5)
    assert np.diff(plant.power_kw).std(ddof=1) == pytest.approx(97.06822, abs=5e-6)


def test_the_patents_turbine():
    plant = built([2.49, 2.5, 10, 11.2, 24.99, 25], PATENT)
    np.testing.assert_allclose(plant.power_kw, [0, 11.4078125, 730.1, 1000, 1000, 0])
    assert plant.cut_out.tolist() == [False] * 5 + [True]


def test_shear_and_count():
    shear = {"height_m": 15, "hub_height_m": 60, "shear_exponent": 0.5}
    plant = built([5, 12.5], PATENT | shear | {"count": 3})
    np.testing.assert_allclose(plant.power_kw, [3 * 730.1, 0])
    assert plant.rated_kw == 3000


def test_gaps_stay_missing_and_those_at_the_ends_are_dropped():
    plant = built([np.nan, 26, np.nan, 22, 10, np.nan], PATENT | {"restart_ms": 20})
    np.testing.assert_allclose(plant.power_kw, [0, np.nan, 0, 730.1])
    assert plant.cut_out.tolist() == [True, False, True, False]
    assert plant.time[0] == pd.Timestamp("2025-01-01 00:10")


def test_measured_power_is_untouched_even_outside_the_rating():
    plant = built([-3, 500, 1040], POWER)
    assert plant.power_kw.tolist() == [-3, 500, 1040]
    assert not [warning for warning in plant.warnings if "rating" in warning]


@pytest.mark.parametrize(
    ("values", "plant", "warning"),
    [
        ([0, 950_000], POWER, "950 times the rating"),
        ([0, 0.95], POWER, "0.00095 times the rating"),
        ([2, -900], POWER, "mostly negative"),
        ([0, 0], POWER, "never generates"),
        ([1, 2], PATENT, "never generates"),
        ([20, 30], PATENT, "Storms stop the turbine for 50 %"),
        ([8, 9], PATENT | {"rated_kw": 10_000}, "check plant.count"),
        ([8, 9], {"turbine": "tokai-1kw"}, "10min is too coarse for the turbine's lag of 109.7 s"),
    ],
)
def test_doubtful_plants_are_warned_of(values, plant, warning):
    assert any(warning in text for text in built(values, plant).warnings)


@pytest.mark.parametrize(("step", "keys"), [("5s", {}), ("10min", {"model": "static"})])
def test_a_step_that_suits_the_model_is_not_warned_of(step, keys):
    warnings = built([8, 9], {"turbine": "tokai-1kw", **keys}, step).warnings
    assert not [warning for warning in warnings if "coarse" in warning]


def test_output_rises_late_and_falls_fast_while_the_static_model_jumps():
    wind = [4.0] * 10 + [11.0] * 300 + [4.0] * 300
    static = built(wind, {"turbine": "tokai-1kw", "model": "static"}, "5s").power_kw
    dynamic = built(wind, {"turbine": "tokai-1kw"}, "5s").power_kw
    middle_kw = (static.min() + static.max()) / 2
    assert static[10] == static.max() == pytest.approx(dynamic[309], rel=1e-4)
    rise_s = 5 * np.argmax(dynamic[10:] > middle_kw)
    fall_s = 5 * np.argmax(dynamic[310:] < middle_kw)
    assert rise_s > 110
    assert 0 < fall_s < 30


def test_a_cut_out_is_not_softened_by_the_lag():
    power_kw = built([16, 16, 18, 18], {"turbine": "tokai-1kw", "count": 50}, "5s").power_kw
    assert power_kw.tolist() == [50, 50, 0, 0]


def test_a_turbine_that_waited_to_restart_runs_up_from_rest():
    keys = PATENT | {"time_constant_s": 60, "restart_ms": 20}
    power_kw = built([20, 26, *[22] * 200, *[19] * 30], keys, "5s").power_kw
    assert not power_kw[1:203].any()
    assert 0 < power_kw[208] < 500 < power_kw[-1]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"data": {"example": "synthetic-wind"}}, r"no \[plant\]"),
        ({"plant": PATENT}, r"no \[data\]"),
        ({"data": {"example": "synthetic-wind"}, "plant": {}}, "needs plant.turbine"),
        ({"data": {"example": "synthetic-wind"}, "plant": POWER}, "plant.kind"),
        (
            {"data": {"example": "synthetic-gusts"}, "plant": PATENT | {"model": "dynamic"}},
            "plant.time_constant_s",
        ),
    ],
)
def test_what_is_lacking_is_named(tables, message):
    with pytest.raises(InputError, match=message):
        build_plant(load_config(tables))


def test_one_valid_sample_is_refused():
    with pytest.raises(InputError):
        built([np.nan, 5, np.nan], PATENT)


def test_files_are_read_through_the_given_function():
    asked = []

    def read(data):
        asked.append(data.example)
        return read_record(data)

    build_plant(load_config({"data": {"example": "synthetic-gusts"}, "plant": PATENT}), read=read)
    assert asked == ["synthetic-gusts"]


def test_a_site_that_the_plant_does_not_use_is_warned_of():
    site = {
        "direction_column": "wind_direction",
        "mast": {"x_m": 0, "y_m": 0, "height_m": 60},
        "layout": [{"name": "A", "x_m": 0, "y_m": 0, "hub_height_m": 60}],
    }
    config = {"data": {"example": "synthetic-mast"}, "site": site}
    for kind, is_warned in (("wind", True), ("site", False)):
        plant = build_plant(
            load_config(config | {"plant": {"kind": kind, "turbine": "patent-1mw"}})
        )
        assert any("[site] was not used" in warning for warning in plant.warnings) is is_warned
