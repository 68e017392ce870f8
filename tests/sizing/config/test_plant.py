import pytest

from sizing import InputError, load_config

PLANTS = [
    {"kind": "wind", "turbine": "patent-1mw", "count": 3, "lookup": "round"},
    {"kind": "wind", "turbine": "curve.csv", "height_m": 80, "hub_height_m": 80},
    {"kind": "power", "rated_kw": 500},
    {"kind": "solar", "rated_kw": 500, "tilt_deg": 0},
    {"kind": "wind", "turbine": "patent-1mw", "count": 3, "spacing_m": 400},
    {"kind": "power", "rated_kw": 500, "scale": 0.01},
    {"kind": "solar", "rated_kw": 500, "tracker": True, "gcr": 0.4, "max_angle_deg": 60},
]
SOLAR = {"kind": "solar", "rated_kw": 1}


@pytest.mark.parametrize("plant", PLANTS)
def test_a_stored_plant_loads_back_equal(plant):
    config = load_config({"plant": plant})
    assert load_config(config.as_dict()) == config


@pytest.mark.parametrize(
    ("plant", "message"),
    [
        ({"kind": "power", "rated_kw": 1, "count": 1}, 'count is for kind = "wind", not "power"'),
        ({"kind": "wind", "tilt_deg": 0}, 'tilt_deg is for kind = "solar"'),
        ({"kind": "solar", "rated_kw": 1, "turbine": "x"}, '"wind" or "site", not "solar"'),
        ({"kind": "site", "count": 2}, "count is for"),
        ({"kind": "power"}, "needs rated_kw"),
        ({"height_m": 40, "hub_height_m": 60}, "also needs shear_exponent"),
        ({"height_m": 40, "hub_height_m": 60, "shear_exponent": 7}, "shear_exponent"),
        ({"kind": "site", "spacing_m": 400}, 'spacing_m is for kind = "wind"'),
        ({"spacing_m": 0}, "plant.spacing_m"),
        ({"scale": 2}, 'scale is for kind = "power"'),
        ({"kind": "power", "rated_kw": 1, "scale": -1}, "plant.scale"),
        (SOLAR | {"gcr": 0.4}, "only a tracker takes gcr"),
        (SOLAR | {"tracker": False, "max_angle_deg": 60}, "only a tracker takes max_angle_deg"),
        (SOLAR | {"tracker": True, "tilt_deg": 0}, "Remove tilt_deg"),
        (SOLAR | {"tracker": True, "azimuth_deg": 180}, "Remove azimuth_deg"),
        (SOLAR | {"tracker": True, "gcr": 35}, "plant.gcr"),
        ({"count": 0}, "plant.count"),
        ({"lookup": "rounded"}, "Did you mean 'round'"),
    ],
)
def test_keys_that_make_no_sense_are_named(plant, message):
    with pytest.raises(InputError, match=message):
        load_config({"plant": plant})


def test_a_turbine_is_a_built_in_name_or_a_path_from_the_config(tmp_path):
    path = tmp_path / "a.toml"
    path.write_text('[plant]\nturbine = "curves\\v90.wtg"\n')
    assert load_config(path).plant.turbine == str(tmp_path / "curves" / "v90.wtg")
    assert load_config(path, {"plant.turbine": "Patent-1MW"}).plant.turbine == "patent-1mw"
