"""A user's own controller, through each study."""

import json
import math
import runpy
import subprocess
import sys
import tomllib
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import sizing
from benchmarks.mast import CASE_1, MAST_YEAR
from sizing.plant.build import build_plant
from sizing.readers.controller import read_controller
from sizing.search.context import SearchContext
from sizing.search.problem.own import own_kind
from sizing.search.problem.problem import Problem
from sizing.search.strategy.plan import EffortPlan
from tests.sizing.plants import RANGE, config, gusty, hourly_years, series
from tests.sizing.said import page_text, prose

LIMITER = Path(__file__).resolve().parents[3] / "configs" / "ramp_limiter.py"
limiter = runpy.run_path(str(LIMITER))["control"]
SIZE = {"energy_kwh": 400, "power_kw": 700}
SEARCHED = {"settings": {"recovery_s": [600, 86400], "target_soc": [0.2, 0.8]}}


def patent(now, memory, n=4, alpha=2e-4, dead_zone_kw=0.0):
    if memory[0] == 0:
        memory[1 : n + 1] = now.plant_kw
    memory[1 + int(memory[0]) % n] = now.plant_kw
    memory[0] += 1
    deviation_kw = memory[1 : n + 1].mean() - now.plant_kw
    percent = 100 * now.stored_kwh / now.usable_kwh
    outside = percent - min(max(percent, 45), 55)
    return deviation_kw * (abs(deviation_kw) >= dead_zone_kw) + alpha * outside * now.inverter_kw


def sizes_of_both(tables, settings, data=None):
    ours = sizing.run(sizing.load_config(tables, {"controller": settings}), data)
    given = sizing.load_config(tables, {"controller": {"settings": settings}})
    theirs = sizing.run(given, data, controller=patent)
    np.testing.assert_allclose(theirs["grid_kw"], ours["grid_kw"], atol=1e-6)
    return [(own["energy_kwh"].item(), own["power_kw"].item()) for own in (ours, theirs)]


@pytest.mark.parametrize("margin", [0, 0.2])
def test_the_patents_moving_average_gets_the_built_in_size(margin):
    settings = {"n": 4, "alpha": 1e-3, "dead_zone_kw": 20.5}
    ours, theirs = sizes_of_both(config(search={"margin": margin}), settings, gusty())
    assert ours == theirs
    assert min(ours) > 0


@pytest.mark.slow
@pytest.mark.parametrize("margin", [0, 0.2])
def test_so_it_does_on_the_mast_year(margin, shared_data):
    tables = {**MAST_YEAR, "limits": CASE_1, "search": {"margin": margin}}
    ours, theirs = sizes_of_both(tables, {"n": 4, "alpha": 2e-4, "dead_zone_kw": 0})
    assert ours == theirs


def test_it_runs_with_our_battery_as_a_plain_loop_would():
    battery = SIZE | {"charge_efficiency": 0.9, "soc_min": 0.1, "delay": "5min"}
    data, given = gusty(300), {"start_soc": 0.25, "settings": {"ramp_pct_per_min": 2}}
    result = sizing.simulate(config(battery=battery, controller=given), data, controller=limiter)
    seen_kw = (data + data.shift(1).bfill()) / 2
    stored_kwh, last_kw, expected_kw = 90.0, data.iloc[0], []
    for now_kw, plant_kw in zip(seen_kw, data, strict=True):
        wish_kw = np.clip(now_kw + stored_kwh - 180, last_kw - 200, last_kw + 200)
        flow_kw = np.clip(
            wish_kw - now_kw, -min(700, (360 - stored_kwh) * 6 / 0.9), min(700, stored_kwh * 6)
        )
        stored_kwh -= flow_kw / 6 * (0.9 if flow_kw < 0 else 1)
        last_kw = now_kw + flow_kw
        expected_kw.append(plant_kw + flow_kw)
    np.testing.assert_allclose(result["grid_kw"], expected_kw, atol=1e-8)


def told(data, function=None, **tables):
    seen = []

    def control(now, memory):
        seen.append(now)
        return 0.0

    vars(control).update(function or {})
    sizing.simulate(config(battery=SIZE, search={"margin": 0}, **tables), data, controller=control)
    return list({now.clock_s: now for now in reversed(seen) if now.usable_kwh == 400}.values())[
        ::-1
    ]


def test_the_time_of_day_is_on_the_plants_clock_through_a_change():
    data = (
        series([500] * 8, "1h", "2024-03-30 22:00").tz_localize("UTC").tz_convert("Europe/Berlin")
    )
    limits = [{"kind": "ramp", "window": "1h", "max_kw": 400}]
    hours = sorted(
        (now.clock_s / 3600, now.time_of_day_s / 3600) for now in told(data, limits=limits)
    )
    assert hours == [(23, 23), (24, 0), (25, 1), *((24 + h, h) for h in range(3, 8))]


def test_the_starting_charge_is_a_number_a_function_or_the_configs():
    def first_kwh(function, **tables):
        return min(
            told(series([250] * 9), function, **tables), key=lambda now: now.clock_s
        ).stored_kwh

    by_power = {"start_soc": lambda now: now.plant_kw / now.rated_kw}
    assert first_kwh({}) == pytest.approx(200)
    assert first_kwh({"start_soc": 0.1}) == pytest.approx(40)
    assert first_kwh(by_power) == pytest.approx(100)
    assert first_kwh(by_power, controller={"start_soc": 1}) == pytest.approx(400)


@pytest.mark.parametrize(
    ("default", "setting", "kind"),
    [
        *[
            (3, 4, int),
            (3, 4.0, int),
            (3, 4.5, float),
            (0.5, 4, float),
            (None, 4, int),
            (None, 4.0, float),
        ],
        *[(3, [2, 4], int), (3, [2.0, 4.0], float), (0.5, [0, 1], float), (None, [2, 4], float)],
        *[(3, {"values": [-2, 0]}, int), (0.5, [-0.001, 0], float), (1, [-3, 3], int)],
    ],
)
def test_a_setting_arrives_as_its_default_suggests_and_within_its_range(default, setting, kind):
    seen = set()

    def control(now, memory, x=default):
        seen.add(x)
        return 0.0

    search = {"trials": 4, "step_kwh": 500, "step_kw": 500}
    tables = config(controller={"settings": {"x": setting}, "kind": "reserve"}, search=search)
    sizing.run(tables, series([0, 1000, 0]), controller=control, jobs=1)
    ends = np.ravel(setting["values"] if isinstance(setting, dict) else setting)
    assert {type(value) for value in seen} == {kind}
    assert ends.min() <= min(seen) <= max(seen) <= ends.max()
    assert (len(seen) > 1) == (len(ends) > 1)


@pytest.fixture(scope="module")
def searched():
    search = {"trials": 12, "allowances": [0.01], "holdout": True}
    return sizing.run(config(controller=SEARCHED, search=search), gusty(), controller=LIMITER)


def test_the_result_sets_our_best_beside_it(searched):
    summary = sizing.summary(searched)
    plain = sizing.summary(sizing.run(config(search={"trials": 12}), gusty()))
    assert summary["passed"]
    assert summary["candidates"][0]["controller"] == summary["controller"]
    assert [row["kind"] for row in summary["candidates"]] == [
        "own",
        *(r["kind"] for r in plain["candidates"]),
    ]
    assert min(row["cost"] for row in summary["candidates"][1:]) == plain["cost"]
    for text in (prose(searched, 25), page_text(searched)):
        assert f"for ${plain['install_cost']:,.0f}: " in text.replace("\xa0", " ")
        assert "ramp_limiter.py" in text
    assert str(LIMITER.parent) not in page_text(searched)


def test_it_is_never_guaranteed_and_the_design_that_is_runs_ours(searched):
    summary = sizing.summary(searched)
    options = {row["goal"]: row for row in summary["another_year"]["options"]}
    assert not summary["guaranteed"]
    assert (options["guaranteed"]["kind"], options["guaranteed"]["guaranteed"]) == ("reserve", True)
    assert "leave out --controller" in summary["recommended_why"]
    with pytest.raises(sizing.InputError, match="never guaranteed"):
        sizing.run(config(search={"guarantee": True}), gusty(50), controller=limiter)
    ample = config(battery={"energy_kwh": 1e6, "power_kw": 1e4}, search={"guarantee": True})
    assert not sizing.simulate(ample, gusty(50), controller=limiter)["guaranteed"]


def test_its_controller_pastes_back_and_its_result_opens_again(searched, tmp_path):
    summary = sizing.summary(searched)
    assert {row["kind"] for row in (*summary["allowances"], *summary["holdout"]["folds"])} == {
        "own"
    }
    size = {name: summary[name] for name in SIZE}
    again = sizing.simulate(
        config(battery=size, controller=summary["controller"]), gusty(), controller=LIMITER
    )
    np.testing.assert_array_equal(again["grid_kw"], searched["grid_kw"])
    sizing.save(searched, tmp_path)
    assert sizing.summary(sizing.load_result(tmp_path)) == summary


def test_the_answer_is_the_same_on_one_core(searched):
    tables = json.loads(searched.attrs["config"])
    alone = sizing.run(tables, gusty(), controller=LIMITER, jobs=1)
    assert sizing.summary(alone) == sizing.summary(searched)


@pytest.mark.parametrize(
    ("allowance", "samples", "trials", "made"),
    [(0, 20_000, 99, 99), (0.01, 19_999, 99, 99), (0.01, 20_000, 99, 33), (0.01, 20_000, 8, 8)],
)
def test_a_long_record_with_an_allowance_gets_fewer_trials(allowance, samples, trials, made):
    tables = config(
        [RANGE | {"allowance": allowance}], controller=SEARCHED, search={"trials": trials}
    )
    own = own_kind(read_controller(LIMITER), tables.controller)
    problem = Problem.build(tables, build_plant(tables, gusty(samples)), own=own)
    assert EffortPlan.of(SearchContext.of(problem)).effort(own).trials == made


def test_settings_may_have_our_own_names():
    def control(now, memory, cost=1.0, smoothing=1.0, kind=1.0):
        return limiter(now, memory, 4 * cost * smoothing * kind)

    settings = {"cost": 0.5, "smoothing": 2, "kind": 0.75}
    result = sizing.run(config(controller={"settings": settings}), gusty(200), controller=control)
    assert sizing.summary(result)["controller"] == {"kind": "own", "settings": settings}
    assert "cost = 0.5, smoothing = 2, kind = 0.75" in prose(result)


@pytest.mark.slow
@pytest.mark.parametrize(
    "tables",
    [
        {
            "search": {"confidence": 0.8},
            "limits": [{"kind": "ramp", "window": "1h", "max_kw": 100, "allowance": 0.02}],
        },
        {"search": {"objective": "lifetime"}},
        {
            "battery": {
                "products": [
                    {"name": "a", "energy_kwh": 100, "power_kw": 100},
                    {"name": "b", "energy_kwh": 300, "power_kw": 100},
                ]
            }
        },
        {"battery": {"nameplate_kwh": 12000, "power_kw": 900}},
        {"limits": [{"kind": "ramp", "window": "1h", "charges": [[10, 5000]]}]},
        {
            "limits": [
                {"kind": "schedule", "window": "1h", "lead": "1h", "max_kw": 180, "allowance": 0.05}
            ]
        },
    ],
)
def test_it_works_under_each_kind_of_terms(tables):
    given = {"settings": {"ramp_pct_per_min": [0.05, 0.16], "recovery_s": 86400}}
    tables = {
        "limits": [{"kind": "ramp", "window": "1h", "max_kw": 100}],
        "controller": given,
    } | tables
    result = sizing.run(config(**tables), hourly_years(), controller=limiter)
    summary = sizing.summary(result)
    assert (summary["passed"], summary["controller"]["kind"]) == (True, "own")
    assert summary["lifetime_cost"] > 0
    assert "Built-in" in prose(result)
    assert "Built-in" in page_text(result)


@pytest.mark.slow
def test_it_works_on_refined_steps_and_on_a_screen():
    tables = {
        "data": {"example": "synthetic-wind", "end": "2025-04-01"},
        "plant": {"turbine": "patent-1mw"},
        "refine": {"step": "1min"},
        "limits": [{"kind": "ramp", "window": "1min", "max_kw": 100, "allowance": 0.001}],
        "search": {"trials": 8, "allowances": [0.01]},
    }

    def by_the_clock(now, memory):
        elapsed_s, memory[0] = now.clock_s + 1 - memory[0], now.clock_s + 1
        return limiter(now, memory) + 0 / elapsed_s

    summary = sizing.summary(sizing.run(tables, controller=by_the_clock))
    assert summary["refined"]["cautious"]["controller"] == {"kind": "own"}
    assert summary["refined"]["cost_low"] <= summary["cost"] <= summary["refined"]["cost_high"]


def test_a_function_that_numba_cannot_take_runs_as_python_and_says_so():
    def by_table(now, memory):
        return limiter(now, memory, json.loads('{"rate": 4}')["rate"])

    line, tables = by_table.__code__.co_firstlineno + 1, config(battery=SIZE)
    fast, slow = (
        sizing.simulate(tables, gusty(200), controller=own) for own in (limiter, by_table)
    )
    np.testing.assert_array_equal(fast["grid_kw"], slow["grid_kw"])
    assert "slow" not in fast.attrs["warnings"]
    assert "outside `memory`" not in fast.attrs["warnings"] + slow.attrs["warnings"]
    assert (
        f"runs as Python, which is slow: numba cannot compile its line {line}"
        in slow.attrs["warnings"]
    )


def test_helpers_closures_and_a_neighbouring_module_are_compiled(tmp_path):
    (tmp_path / "vendor_parts.py").write_text(
        "RATE = 4.0\ndef clip(x, a):\n    return min(max(x, -a), a)\n"
    )
    (tmp_path / "rule.py").write_text(
        "import vendor_parts\n"
        "def make(share):\n"
        "    def step(now):\n"
        "        return vendor_parts.RATE * share * now.rated_kw\n"
        "    return lambda now, memory: vendor_parts.clip(now.plant_kw, step(now))\n"
        "control = make(0.1)\n"
    )
    assert read_controller(tmp_path / "rule.py").compiled({}).caller


def test_a_ceiling_curtails_only_where_that_is_allowed():
    def capped(now, memory):
        return 0, 300

    for allowed, most_kw in ((True, 300), (False, 1000)):
        tables = config(battery=SIZE | {"curtailment": allowed})
        result = sizing.simulate(tables, gusty(300), controller=capped)
        assert result["grid_kw"].max() == most_kw
        assert ("curtails nothing without" in result.attrs["warnings"]) != allowed


def test_an_infinite_request_is_cut_to_the_inverter():
    result = sizing.simulate(
        config(battery=SIZE), gusty(9), controller=partial(lambda now, memory: math.inf)
    )
    assert result["battery_kw"][0] == 700


def test_a_surface_and_the_command_line_take_it_too(cli):
    gusty(200).rename("kw").to_csv("plant.csv", index_label="time")
    Path("farm.toml").write_text(
        '[data]\nfile = "plant.csv"\nunit = "kW"\n[plant]\nkind = "power"\nrated_kw = 1000\n'
        '[[limits]]\nkind = "range"\nwindow = "10min"\nmax_kw = 400\n[controller]\nn = 3\n'
    )
    done = cli("surface", "farm.toml", "--controller", LIMITER, "--json")
    summary = json.loads(done.stdout)
    assert 0 < summary["passing"] < summary["designs"]
    assert summary["own_controller"]["name"] == "ramp_limiter.py"
    assert "controller.kind and controller.n had no effect" in done.stderr
    assert "runs your own controller" in Path("results/farm/report.html").read_text("utf-8")


SWEPT = {"controller.settings.target_soc": [0.4, 0.6]}


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_resumed_sweep_notices_a_changed_function_but_not_a_comment(tmp_path, jobs):
    file, tables = tmp_path / "rule.py", config([RANGE], sweep=SWEPT, search={"trials": 2})

    def swept(text):
        file.write_text(text)
        result = sizing.sweep(tables, gusty(200), controller=file, folder=tmp_path, jobs=jobs)
        return result, len(list((tmp_path / "points").glob("*.json")))

    first, saved = swept(text := LIMITER.read_text())
    assert (first["passed"].all(), saved) == (True, 2)
    assert (first["built_in_cost"] <= first["cost"]).all()
    assert sizing.summary(first)["first_points"][0]["controller"]["settings"] == {"target_soc": 0.4}
    assert "Your own" in page_text(first)
    assert swept(f"# A note.\n\n{text}")[1] == 2
    changed, saved = swept(text.replace("ramp_pct_per_min / 100", "ramp_pct_per_min / 200"))
    assert saved == 4
    assert (changed["cost"] > first["cost"]).all()


RULE = """
import collections, dataclasses, enum, functools, types
import numpy as np
import pack.inner
TABLE, LIMIT = np.array([1.0, 2.0]), {"kw": 5}
PAIR = collections.namedtuple("Pair", "low high")(1, 2)
BOX = types.SimpleNamespace(rule=lambda x: x * 11)
class Mode(enum.IntEnum):
    FAST = 12
class Plain:
    RAMP = 13
class Base:
    @property
    def rate(self):
        return 14
    @staticmethod
    def half(x):
        return x / 15
class Gain(Base):
    def of(self, x):
        return 2 * x
@dataclasses.dataclass(slots=True)
class Tuning:
    share: float
TUNING = Tuning(0.16)
@functools.cache
def cached():
    return 17
def helper(x):
    import beside
    return (lambda y: y + 1)(x) + Gain().of(x) + beside.G, helper, x in {"a", "b", "c"}
def control(now, memory, gain=0.1):
    return helper(TABLE[0]), LIMIT, PAIR, BOX, Mode.FAST, Plain.RAMP, TUNING, cached, pack.inner.G
control.memory = 8
control.start_soc = lambda now: 0.25
"""
FILES = {"rule.py": RULE, "beside.py": "G = 18", "pack/inner.py": "G = 19"}


def hash_of(folder, change=("", "")):
    (folder / "pack").mkdir(parents=True, exist_ok=True)
    for name, text in FILES.items():
        (folder / name).write_text(text.replace(*change, 1))
    return read_controller(folder / "rule.py").fingerprint


@pytest.mark.parametrize(
    "change",
    [
        *[
            ("2.0]", "3.0]"),
            (": 5", ": 6"),
            ("2 * x", "3 * x"),
            ("y + 1", "y - 1"),
            ("=0.1", "=0.2"),
        ],
        *[("= 8", "= 9"), ("0.25", "0.3"), ("low high", "high low")],
        *((str(number), "20") for number in range(11, 20)),
    ],
)
def test_the_hash_follows_all_that_the_function_reaches(tmp_path, change):
    first = hash_of(tmp_path / "a")
    assert first == hash_of(tmp_path / "b", ("", "# A note.\n"))
    assert first != hash_of(tmp_path / "b", change)


def test_the_hash_is_the_same_in_another_process(tmp_path):
    own = hash_of(tmp_path)
    code = "import sys, sizing.readers.controller as c; "
    code += "print(c.read_controller(sys.argv[1]).fingerprint)"
    printed = subprocess.check_output([sys.executable, "-c", code, tmp_path / "rule.py"], text=True)
    assert printed.strip() == own


def test_two_vendors_files_keep_their_own_neighbours(tmp_path):
    for name, kw in (("a", 10), ("b", 20)):
        (tmp_path / name).mkdir()
        (tmp_path / name / "params.py").write_text(f"KW = {kw}.0")
        file = tmp_path / name / "rule.py"
        file.write_text(
            "import params\ndef control(now, memory, *, sign=1):\n    return sign * params.KW"
        )
        result = sizing.simulate(config(battery=SIZE), gusty(3), controller=file)
        assert (result["battery_kw"] == kw).all()
        assert "slow" not in result.attrs["warnings"]


def test_what_it_prints_stays_out_of_the_json(cli):
    cli("init")
    Path("rule.py").write_text("print('loaded')\ndef control(now, memory):\n    return 0.0")
    given = "--set", "battery={energy_kwh=10, power_kw=10}", "--set", "data.end=2025-01-02"
    done = cli("simulate", "sizing.toml", "--controller", "rule.py", "--json", *given)
    assert json.loads(done.stdout)["controller"] == {"kind": "own"}
    assert "loaded" in done.stderr


def test_init_writes_the_example(cli):
    cli("init")
    assert Path("ramp_limiter.py").read_text() == LIMITER.read_text()
    assert "settings" in tomllib.loads(Path("own-controller.toml").read_text())["controller"]
