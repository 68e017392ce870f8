"""`sizing handover`: the file gives the result's dispatch, and its replay tells the truth."""

import html
import json
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import sizing
from benchmarks.mast import MAST_YEAR
from sizing.commissioning import replay
from sizing.readers.controller import read_controller
from tests.sim.dispatch.cases import hostile_inputs
from tests.sizing.plants import RANGE, SIGMA, config, gusty, series

STORED = Path(__file__).resolve().parents[2] / "stored"
SIZE = {"energy_kwh": 700, "power_kw": 600}
LOSSY = SIZE | {"charge_efficiency": 0.93, "discharge_efficiency": 0.9, "soc_min": 0.1}
STRICT = LOSSY | {
    "curtailment": True,
    "grid_charging": False,
    "export_limit_kw": 900,
    "delay": "20s",
}
AVERAGE = {"n": 5, "alpha": 1e-3, "dead_zone_kw": 10.5}
RESERVE = {"kind": "reserve", "smoothing": 0.6, "feedback": 0.1}
TRACKING = RESERVE | {"kind": "tracking", "rest_soc": 0.2, "soc_slope": 0.6, "recovery": 0.4}
TOHOKU = {"preset": "tohoku"}
SCHEDULE = {"kind": "schedule", "window": "30min", "lead": "1h", "max_kw": 60, "allowance": 0.2}
EVERY_LIMIT = [
    {"kind": "range", "window": "30min", "max_kw": 300, "allowance": 0.1},
    {
        "kind": "ramp",
        "window": "20min",
        "max_kw": 0,
        "direction": "down",
        "during": ["01:00-05:00"],
    },
    {"kind": "block", "window": "2h", "max_kw": 150, "allowance": 0.2},
    {"kind": "block", "window": "70min", "max_kw": 200, "during": "daylight"},
    SIGMA,
]
FORECAST = {"forecast": {"known_ahead": "2h"}}
CASES = {
    "average": {"controller": AVERAGE, "battery": LOSSY},
    "average, strict": {"controller": AVERAGE, "battery": STRICT},
    "reserve": {"controller": RESERVE, "battery": LOSSY, "limits": [TOHOKU]},
    "reserve, strict": {"controller": RESERVE | {"headroom": 0.2}, "battery": STRICT},
    "tracking, every limit": {
        "controller": TRACKING | {"headroom": 0.1},
        "battery": STRICT,
        "limits": EVERY_LIMIT,
        "location": {"latitude": 52, "longitude": 13},
    },
    "schedule and forecast": {
        "controller": TRACKING | {"correction": 0.3, "anticipation": 0.4, "horizon": "40min"},
        "battery": LOSSY,
        "limits": [SCHEDULE, RANGE],
        **FORECAST,
    },
    "supplied schedule": {
        "controller": TRACKING,
        "battery": SIZE,
        "limits": [SCHEDULE],
        "schedule": {},
    },
    "charges": {
        "controller": TRACKING | {"least_price": 50, "curtail": 0},
        "battery": SIZE | {"curtailment": True},
        "limits": [{"kind": "ramp", "window": "10min", "charges": [[5, 10], [15, 80]]}],
    },
}


def simulated(tables, **arguments):
    """Over a change to summer time, with a gap in the record and another in the forecast."""
    data = gusty(900).set_axis(
        pd.date_range("2024-03-28", periods=900, freq="10min", tz="Europe/Berlin")
    )
    other = data.rolling(7, center=True, min_periods=1).mean()
    data.iloc[200:206], other.iloc[198:230] = np.nan, np.nan
    arguments |= {name: other for name in ("forecast", "schedule") if name in tables}
    return sizing.simulate(config(**tables), data, **arguments)


def in_bare_python(folder):
    command = [sys.executable, "-I", "-S", folder / "controller.py"]
    return subprocess.run(command, capture_output=True, text=True)


def page_of(folder):
    body = (folder / "settings.html").read_text("utf-8").partition("<main>")[2]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


@pytest.mark.parametrize("name", CASES)
def test_the_file_gives_the_results_dispatch_and_passes_its_vectors(name, tmp_path):
    result = simulated(CASES[name])
    sizing.save(result, tmp_path, report=False)
    handed, folder = sizing.handover(tmp_path), tmp_path / "handover"
    again = simulated(CASES[name], controller=folder / "controller.py")
    for series_name in {"grid_kw", "schedule_kw"} & set(result):
        np.testing.assert_allclose(again[series_name], result[series_name], rtol=0, atol=1e-6)
    assert result["battery_kw"].std() > 10
    assert "slow" not in again.attrs["warnings"]
    assert handed["difference_kw"] < 1e-6
    assert [limit["value_kw"] for limit in handed["limits"]] == pytest.approx(
        result["value_kw"].values, abs=1e-6
    )
    assert in_bare_python(folder).stdout.startswith("PASS")

    page, text = page_of(folder), (folder / "controller.py").read_text()
    vectors = pd.read_csv(folder / "vectors.csv")
    for word in (*handed["settings"], *re.findall(r"now\.(\w+)", text)):
        assert word in page
        assert len(re.findall(rf"\b{word}\b", text)) > 1
    assert ("20 s old" if "delay" in CASES[name]["battery"] else "None was assumed") in page
    # Once its memory has filled, a row's answer is what the battery did, unless that was cut.
    vectors = vectors[~vectors["event"].str.startswith("made up")]
    last = vectors.groupby(vectors["restart"].cumsum()).tail(25)
    times = pd.DatetimeIndex(last["time"]).tz_localize("Europe/Berlin").tz_convert(None)
    did = result.sel(time=times)
    uncut = (abs(did["battery_kw"]) < 599) & (did["soc"] > 0.101) & (did["soc"] < 0.999)
    uncut &= (did["grid_kw"] > 60) & (did["grid_kw"] < 840)
    assert uncut.sum() > 5
    np.testing.assert_allclose(
        last["battery_kw"][uncut.values], did["battery_kw"][uncut], atol=1e-6
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_the_file_is_clean_code_and_runs_at_other_cycles(name, tmp_path):
    result = simulated(CASES[name])
    handed = sizing.handover(result, "2min", tmp_path)
    assert (handed["cycle_s"], handed["interpolated"], handed["whole_record"]) == (120, True, True)
    assert in_bare_python(tmp_path).returncode == 0
    rules = "--select=E,W,F,B,SIM", "--line-length=100", "--isolated", "--no-cache"
    linted = subprocess.run(
        [sys.executable, "-m", "ruff", "check", *rules, tmp_path], capture_output=True, text=True
    )
    assert linted.returncode == 0, linted.stdout


@pytest.fixture(scope="module")
def tracked():
    return simulated({"controller": TRACKING, "battery": SIZE, "limits": [TOHOKU]})


def test_the_check_fails_for_a_changed_setting_and_an_edited_file_is_kept(tracked, tmp_path):
    sizing.handover(tracked, out=tmp_path)
    sizing.handover(tracked, out=tmp_path)
    file = tmp_path / "controller.py"
    file.write_text(edited := file.read_text().replace("REST_SOC = 0.2", "REST_SOC = 0.21"))
    done = in_bare_python(tmp_path)
    assert (done.returncode, done.stdout[:4]) == (1, "FAIL")
    with pytest.raises(sizing.InputError, match=r"Will not replace .*controller\.py"):
        sizing.handover(tracked, out=tmp_path)
    assert file.read_text() == edited


def test_time_constants_are_the_same_at_any_cycle_and_the_file_refuses_another(tracked, tmp_path):
    coarse, fine = (sizing.handover(tracked, cycle, tmp_path)["settings"] for cycle in (None, 30))
    assert fine == pytest.approx(coarse)
    assert [fine[f"{name}_S"] for name in ("SMOOTHING", "FEEDBACK", "RECOVERY")] == pytest.approx(
        [400, 6000, 1500]
    )
    with pytest.raises(sizing.InputError, match="This file is for a cycle of 30 s"):
        simulated({"battery": SIZE}, controller=tmp_path / "controller.py")


@pytest.mark.parametrize(
    "controller", [AVERAGE | {"alpha": 0, "dead_zone_kw": 0}, TRACKING | {"feedback": 0}]
)
def test_a_step_in_power_takes_about_the_same_energy_at_a_shorter_cycle(controller, tmp_path):
    tables = {
        "limits": [RANGE | {"max_kw": 2000}],
        "battery": {"energy_kwh": 5000, "power_kw": 1000},
    }
    coarse = sizing.simulate(
        config(controller=controller, **tables), series([900] * 9 + [100] * 40)
    )
    sizing.handover(coarse, "1min", tmp_path)
    minutes = series([900] * 90 + [100] * 400, "1min")
    fine = sizing.simulate(config(**tables), minutes, controller=tmp_path / "controller.py")
    used = [own["soc"][0] - own["soc"][-1] for own in (fine, coarse)]
    assert used[0] / used[1] == pytest.approx(49 / 40 if "n" in controller else 1, rel=1e-3)


def test_the_replay_is_what_a_plain_loop_gives_where_the_battery_holds_its_power(tmp_path):
    data, limits = gusty(600, step="1min"), [{"kind": "ramp", "window": "10min", "max_kw": 100}]
    ample = {"energy_kwh": 1e5, "power_kw": 2000}
    tables = config(limits, battery=ample, controller=TRACKING, search={"margin": 0})
    handed = sizing.handover(sizing.simulate(tables, data), "5min", tmp_path)
    function = read_controller(tmp_path / "controller.py")
    now = SimpleNamespace(
        plant_kw=data.iloc[0], usable_kwh=1e5, inverter_kw=2000, rated_kw=1000, step_s=300
    )
    now.last_grid_kw, now.stored_kwh = now.plant_kw, 1e5 * function.start_soc(now)
    memory, flows_kw = [0.0] * function.memory, []
    for now.plant_kw in data[::5]:
        flows_kw.append(function.control(now, memory))
        now.last_grid_kw = now.plant_kw + flows_kw[-1]
        now.stored_kwh -= flows_kw[-1] / 12
    worst_kw = (data + np.repeat(flows_kw, 5)).diff(10).abs().max()
    assert handed["limits"][0]["value_kw"] == pytest.approx(worst_kw)
    assert (handed["passed"], handed["interpolated"]) == (False, False)
    assert "It was sized to act every 1 min" in page_of(tmp_path)


@pytest.mark.parametrize(
    ("cycle", "battery", "is_proved"),
    [
        ("1min", {}, True),
        pytest.param(
            "2min",
            {"charge_efficiency": 0.9, "discharge_efficiency": 0.9},
            True,
            marks=pytest.mark.slow,
        ),
        pytest.param("10s", {}, False, marks=pytest.mark.slow),
        pytest.param("1min", {"delay": "2s"}, False, marks=pytest.mark.slow),
        pytest.param("20min", {}, False, marks=pytest.mark.slow),
    ],
)
def test_a_guarantee_is_claimed_only_where_no_weather_breaks_the_file(
    cycle, battery, is_proved, tmp_path
):
    limits = [{"kind": "range", "window": "20min", "max_kw": 300}]
    result = sizing.run(config(limits, battery=battery, search={"guarantee": True}), gusty(200))
    handed = sizing.handover(result, cycle, tmp_path)
    assert handed["guaranteed"] == is_proved == ("in any weather" in page_of(tmp_path))
    if not is_proved:
        assert "not proved at this cycle" in page_of(tmp_path)
        return
    weathers = list(hostile_inputs(np.random.default_rng(0), 400, 20))
    size = {name: handed[name] for name in SIZE}
    again = config(limits, battery=battery | size, search={"margin": 0})
    data = series(1000 * np.concatenate(weathers), cycle)
    assert sizing.simulate(again, data, controller=tmp_path / "controller.py")["passed"]


@pytest.mark.slow
def test_a_tohoku_design_at_one_minute_says_that_it_fails_and_the_guaranteed_one_passes(
    cli, shared_data
):
    tables = {**MAST_YEAR, "limits": [TOHOKU], "search": {"trials": 20, "allowances": []}}
    sizing.save(sizing.run(tables), "farm", report=False)
    done = cli("handover", "farm", "--cycle", "1min")
    page = page_of(Path("farm/handover"))
    assert done.exit_code == 1
    for text in (" ".join(done.stdout.split()), page):
        assert "does not pass its replay at a cycle of 1 min" in text
        assert "cannot show a gust" in text
        assert "--design guaranteed" in text
    done = cli(
        "handover", "farm", "--cycle", "1min", "--design", "guaranteed", "--out", "safe", "--json"
    )
    summary = json.loads(done.stdout)
    assert (done.exit_code, summary["passed"], summary["guaranteed"]) == (0, True, True)
    assert sorted(path.name for path in Path("safe").iterdir()) == [
        "controller.py",
        "settings.html",
        "vectors.csv",
    ]


def test_a_record_too_long_for_its_cycle_is_replayed_in_part_and_says_so(
    tracked, tmp_path, monkeypatch
):
    monkeypatch.setattr(replay, "MOST_STEPS", 3000)
    assert not sizing.handover(tracked, "1min", tmp_path)["whole_record"]
    assert "The rest may fail" in page_of(tmp_path)


def test_a_slow_cycle_leaves_the_export_limit_in_force(tmp_path):
    data = series(np.random.default_rng(0).uniform(710, 990, 60))
    tables = config([TOHOKU], battery=SIZE | {"export_limit_kw": 700}, controller=RESERVE)
    handed = sizing.handover(sizing.simulate(tables, data), "20min", tmp_path)
    assert handed["limits"][0]["value_kw"] == 0


def test_a_design_that_fails_on_its_record_does_not_pass_on_smoother_steps(tmp_path):
    limits = [{"kind": "ramp", "window": "10min", "max_kw": 100, "allowance": 0.35}]
    tables = config(limits, battery={"energy_kwh": 0.1, "power_kw": 1}, controller=RESERVE)
    result = sizing.simulate(tables, series([400, 400, 505, 505] * 25))
    handed = sizing.handover(result, "1min", tmp_path)
    assert (result["passed"], handed["limits"][0]["passed"], handed["passed"]) == (
        False,
        True,
        False,
    )
    assert "but not on the record itself" in page_of(tmp_path)


def test_a_clock_that_cannot_be_rebuilt_is_not_blamed_on_the_gains(tmp_path):
    result = simulated(CASES["tracking, every limit"])
    with pytest.raises(sizing.InputError, match="no name to rebuild it by"):
        sizing.handover(result.drop_vars("clock").assign(plant_zone="tzlocal()"), out=tmp_path)
    assert (
        sizing.handover(result.drop_vars(["clock", "plant_zone"]), out=tmp_path)["difference_kw"]
        > 1
    )
    assert "may lack the plant's clock" in page_of(tmp_path)


@pytest.mark.parametrize(
    ("controller", "names"),
    [(TRACKING, ["RECOVERY_S", "FEEDBACK_S", "SOC_SLOPE"]), (RESERVE, ["FALL_KW", "RISE_KW"])],
)
def test_the_vectors_notice_a_setting_that_an_ample_battery_never_uses(controller, names, tmp_path):
    ample = {"energy_kwh": 20_000, "power_kw": 1000}
    sizing.handover(simulated({"controller": controller, "battery": ample}), out=tmp_path)
    text = (file := tmp_path / "controller.py").read_text()
    for name in names:
        file.write_text(text.replace(f"\n{name} = ", f"\n{name} = 0.9 * "))
        assert in_bare_python(tmp_path).stdout.startswith("FAIL"), name


def test_gains_that_amplify_rounding_are_not_said_to_give_the_same_dispatch(tmp_path):
    ringing = TRACKING | {"smoothing": 1, "feedback": 1, "soc_slope": 1, "rest_soc": 0}
    handed = sizing.handover(simulated({"controller": ringing, "battery": SIZE}), out=tmp_path)
    is_same = handed["difference_kw"] <= 1e-6
    assert is_same == ("gives the result's own dispatch" in page_of(tmp_path))
    assert is_same != ("departs from the result's" in page_of(tmp_path))


@pytest.mark.slow
@pytest.mark.parametrize("folder", sorted(STORED.iterdir()), ids=lambda folder: folder.name)
def test_each_released_design_is_handed_over_and_other_results_are_refused(folder, tmp_path):
    if sizing.load_result(folder).attrs["command"] in ("run", "simulate"):
        assert sizing.handover(folder, out=tmp_path)["difference_kw"] < 1e-6
    else:
        with pytest.raises(sizing.InputError, match="is no single design"):
            sizing.handover(folder, out=tmp_path)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"cycle": "7min"}, "the rule's 20min would be no whole number of cycles"),
        ({"cycle": "fast"}, "--cycle: 'fast' is not a duration"),
        ({"cycle": -1}, "is not a duration"),
        ({"cycle": True}, "is not a duration"),
        ({"design": "guaranteed"}, "It holds one design"),
        ({"out": None}, "This result has no folder"),
    ],
)
def test_bad_input_writes_nothing(tracked, tmp_path, arguments, words):
    with pytest.raises(sizing.InputError, match=words):
        sizing.handover(tracked, **{"out": tmp_path / "new", **arguments})
    assert not list(tmp_path.iterdir())


def test_no_battery_and_an_own_controller_leave_nothing_to_hand_over(tmp_path):
    with pytest.raises(sizing.InputError, match="needs no controller"):
        sizing.handover(sizing.run(config(), series([500] * 9)), out=tmp_path)
    own = sizing.simulate(config(battery=SIZE), gusty(9), controller=lambda now, memory: 0.0)
    with pytest.raises(sizing.InputError, match="runs your own controller"):
        sizing.handover(own, out=tmp_path)
