"""The limits on a config from Python, and the real inputs that lie within them."""

import itertools
import math
import re

import numpy as np
import pytest

import sizing
from tests.sizing.plants import RANGE, config, gusty, run


def nested(levels):
    value = [1]
    for _ in range(levels):
        value = [value]
    return value


def endless_table():
    table = {}
    table["a"] = table
    return table


PAST = {
    "deep": ("battery.energy_kwh", nested(5000), "50 levels"),
    "circular": ("sweep.battery", endless_table(), "50 levels"),
    "deep axis": ("sweep." + "a." * 5000 + "a", [1], "50 levels"),
    "long position": ("limits." + "9" * 5000 + ".max_kw", 1, "1,000 characters"),
    "integer": ("battery.energy_kwh", 10**5000, "1e+30"),
    "integer code": ("data.missing", [-(10**5000)], "1e+30"),
    "in a list": ("battery.cycle_life", [[1, 1e308]], "1e+30"),
    "as text": ("economics.price_per_mwh", "1e308", "1e+30"),
    "swept array": ("sweep.battery.cost_per_kw", np.array([1, 1e308]), "1e+30"),
    "swept range": ("sweep.search.seed", range(2_000_000), "1,000,000 entries"),
    "swept generator": ("sweep.search.seed", itertools.repeat(1, 2_000_000), "1,000,000 entries"),
    "limits": ("limits", [RANGE] * 201, "200 entries"),
    "allowances": ("search.allowances", [0.1] * 201, "200 entries"),
    "charges": ("limits.0.charges", [[pct, 1] for pct in range(201)], "200 entries"),
    "tiny limit": ("limits.0.max_kw", 1e-320, "1e-12"),
    "tiny rating": ("plant.rated_kw", 1e-320, "1e-12"),
    "tiny efficiency": ("battery.discharge_efficiency", 1e-320, "1e-12"),
    "tiny margin": ("search.margin", 1e-320, "1e-12"),
    "long window": ("limits.0.window", "9" * 5000 + "s", "10,000,000 days"),
    "short window": ("limits.0.window", "0.0000001s", "0.000001 s"),
}


@pytest.mark.parametrize("name", PAST)
def test_a_value_past_a_limit_is_refused_by_its_key(name):
    key, value, limit = PAST[name]
    with pytest.raises(sizing.InputError, match=re.escape(limit)) as refusal:
        sizing.load_config(config(), {key: value})
    assert key.split(".")[0] in str(refusal.value)
    assert len(str(refusal.value)) < 300


@pytest.mark.parametrize("value", [nested(5000), endless_table(), 10**5000], ids=type)
def test_a_dict_has_the_same_limits(value):
    with pytest.raises(sizing.InputError, match=r"battery\.energy_kwh.* over the limit"):
        sizing.load_config({"battery": {"energy_kwh": value}})


def test_codes_text_and_comments_are_under_no_limit(tmp_path):
    noise = "[{" * 100 + ".a" * 100 + " " + "9" * 400
    (tmp_path / "farm.toml").write_text(
        f"# {noise}\n[data]\ncolumn = '{noise}'\nsheet = \"{noise}\"\n"
        "missing = [9.96921e36, -1.7976931348623157e308]\nwhere.meter = 12345678901234567890\n"
    )
    data = sizing.load_config(tmp_path / "farm.toml").data
    assert (data.column, data.sheet, data.missing[0]) == (noise, noise, 9.96921e36)


def guaranteed_kw(rated_kw, search=None, **battery):
    ramp = {"kind": "ramp", "window": "10min", "max_pct": 40}
    search = {"guarantee": True, "trials": 2, **(search or {})}
    summary = run(gusty(200, rated_kw=rated_kw), [ramp], rated_kw, search=search, battery=battery)
    assert summary["passed"]
    assert math.isfinite(summary["lifetime_cost"])
    return summary["power_kw"]


def test_real_extremes_are_sized():
    rupiah = {"cost_per_kwh": 1.1e7, "cost_per_kw": 2.4e7}
    assert guaranteed_kw(1e7, {"step_kwh": 1, "step_kw": 1}, **rupiah) == pytest.approx(6e6)
    assert guaranteed_kw(3, {"step_kwh": 0.001, "step_kw": 0.001}) == pytest.approx(1.8)
    assert guaranteed_kw(0.3) == pytest.approx(0.18)
    assert guaranteed_kw(1000, {"step_kw": 0.001}, power_kw=[590, 610]) == pytest.approx(600)


@pytest.mark.parametrize("price", [1e30, 1e-320])
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_search_holds_at_the_ends_of_the_prices_taken(price):
    assert guaranteed_kw(1000, cost_per_kwh=price) == pytest.approx(600)


def test_the_largest_battery_is_judged():
    summary = run(gusty(200), battery={"energy_kwh": 1e30}, controller={"n": 20, "alpha": 0})
    assert (summary["passed"], summary["energy_kwh"]) == (True, 1e30)


def test_a_limit_that_no_average_of_the_record_keeps():
    """The range of `n` then starts past its widest, and is cut back after the first trials."""
    ramp = {"kind": "ramp", "window": "10min", "max_pct": 0.001}
    summary = run(gusty(), [ramp], search={"trials": 100})
    assert (summary["passed"], summary["guaranteed"]) == (True, False)
