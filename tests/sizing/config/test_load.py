from pathlib import Path

import pytest

import sizing
from sizing.config.overrides import parse_assignments
from tests.sizing.plants import RANGE, SIGMA
from tests.sizing.site_cases import config as site_config
from tests.sizing.site_cases import turbine


def error(tables, overrides=None):
    with pytest.raises(sizing.InputError) as caught:
        sizing.load_config(tables, overrides)
    return str(caught.value)


def test_all_problems_are_listed_at_once_with_the_nearest_key():
    message = error(
        {
            "limits": [{**RANGE, "kind": "rang"}, {**RANGE, "window": "soon"}],
            "battery": {"cost_per_kwhh": 1, "soc_max": 90},
            "serach": {},
            "controller": {"n": [5, 2], "margin": 0},
        }
    )
    assert "7 problems" in message
    for words in (
        "limits.0.kind: 'rang' is not a choice here. Did you mean 'range'?",
        "limits.1.window: 'soon' is not a duration",
        "battery.cost_per_kwhh: unknown key. Did you mean 'cost_per_kwh'?",
        "battery.soc_max: this must be less than or equal to 1, not 90",
        "serach: unknown key. Did you mean 'search'?",
        "controller.n: the range runs backwards; write [2, 5]",
        "controller.margin: unknown key. It belongs under [search]",
    ):
        assert words in message


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"limits": RANGE}, "write [[limits]]"),
        ({"limits": [{**RANGE, "max_pct": 3}]}, "only one of max_kw and max_pct"),
        ({"limits": [{**RANGE, "max_kw": True}]}, "true or false"),
        ({"limits": [{**RANGE, "max_kw": float("nan")}]}, "finite"),
        ({"limits": [{**RANGE, "direction": "up"}]}, "only ramp and block"),
        ({"limits": [{**SIGMA, "allowance": 0.1}]}, "no allowance"),
        ({"limits": [{"kind": "sigma", "window": "1h", "band_kw": 5}]}, "needs a probability"),
        ({"limits": [{"preset": "hawai"}]}, "Did you mean 'hawaii'?"),
        ({"controller": {"n": 2.5}}, "whole number"),
        ({"controller": {"n": [2, 3, 4]}}, "{values = [...]}"),
        ({"controller": {"kind": "reserve", "n": 3}}, "n cannot go with reserve"),
        ({"battery": {"soc_min": 0.6, "soc_max": 0.5}}, "soc_min must be below"),
        ({"limits": [SIGMA], "search": {"guarantee": True}}, "no range, ramp or block limit"),
        (
            {"limits": [RANGE], "controller": {"n": 3}, "search": {"guarantee": True}},
            "no guarantee",
        ),
    ],
)
def test_bad_configs_name_the_remedy(tables, words):
    assert words in error(tables)


def test_presets_fill_in_only_what_is_left_out():
    config = sizing.load_config(
        {
            "limits": [{"preset": "tohoku", "max_kw": 50}],
            "battery": {"preset": "li-ion", "cost_per_kw": 9},
        }
    )
    assert (config.limits[0].window_s, config.limits[0].limit_for(1000)) == (1200, 50)
    assert (config.battery.cost_per_kwh, config.battery.cost_per_kw) == (310, 9)
    assert config.battery.charge_efficiency * config.battery.discharge_efficiency == pytest.approx(
        0.85
    )
    assert sizing.load_config(config.as_dict()) == config


def test_an_override_replaces_the_keys_that_would_contradict_it():
    base = {
        "limits": [{"preset": "sam", "max_pct": 5}],
        "controller": {"n": 3},
        "battery": {"cost_per_kwh": 1},
    }
    words = [
        "limits.0.max_kw=300",
        "controller.kind=reserve",
        "battery.cost_per_kw=2",
        "battery.preset=li-ion",
    ]
    config = sizing.load_config(base, parse_assignments(words))
    assert config.limits[0].limit_for(1000) == 300
    assert (config.controller.kind, config.controller.n) == ("reserve", None)
    assert (config.battery.cost_per_kwh, config.battery.cost_per_kw) == (310, 2)


def test_an_override_past_the_end_of_a_list_says_how_to_count():
    assert "Count from 0" in error({"limits": [RANGE]}, {"limits.3.max_kw": 1})


def test_a_missing_or_broken_file_is_named(tmp_path):
    assert "sizing init" in error(tmp_path / "absent.toml")
    (tmp_path / "bad.toml").write_text("[search]\ntrials = ten\n")
    assert "line 2" in error(tmp_path / "bad.toml")


@pytest.mark.parametrize("layout", ["a.csv", ["a.csv", "b.csv"], [turbine("A") | {"turbine": "c"}]])
def test_a_dumped_configs_paths_are_plain_text(layout):
    def kinds(value):
        if not isinstance(value, dict | tuple):
            return {type(value)}
        return set().union(*map(kinds, value.values() if isinstance(value, dict) else value))

    tables = site_config(layout, flow=["n.grd", "s.grd"], exclusions="lake.geojson")
    tables["plant"]["turbine"], tables["data"] = "v90.wtg", {"file": ["1.csv", "2.csv"]}
    dumped = sizing.load_config(tables).model_dump()
    assert dumped["plant"]["turbine"] == str(Path.cwd() / "v90.wtg")
    assert {kind for kind in kinds(dumped) if issubclass(kind, str)} == {str}
