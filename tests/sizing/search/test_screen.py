"""A screen and a scout may only propose: try to make them bring about a false claim."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

import sizing
from benchmarks.marks import LYNGBY
from sim.dispatch import running
from sim.dispatch.stretches import Stretches
from sizing.kinds.controllers import CONTROLLER_KINDS
from sizing.plant.build import build_plant
from sizing.search.problem.problem import Problem
from sizing.search.strategy import plan
from tests.sizing.plants import config, gusty, series
from tests.sizing.search.test_optimise import brute_force

STRICT = {"kind": "ramp", "window": "1min", "max_kw": 200}
LOOSE = {**STRICT, "max_kw": 100, "allowance": 0.002}
SPREAD = {"kind": "sigma", "window": "1min", "max_kw": 15}
BLOCKS = {"kind": "block", "window": "3min", "max_kw": 300, "during": ["06:00-20:00"]}
SEARCH = {"trials": 30, "step_kwh": 2, "step_kw": 20}


def showers(seed=0):
    """Calm, with a wild spell now and then."""
    rng = np.random.default_rng(seed)
    spells = np.exp(0.9 * rng.standard_normal(300)).repeat(100)
    return series(1000 * np.abs(np.cumsum(rng.normal(0, 0.015, 30_000) * spells) % 2 - 1), "1min")


@pytest.fixture
def screens(monkeypatch):
    """Treat 30,000 samples as a long record, and list the screens that are laid out."""
    monkeypatch.setattr(plan, "_SCREENED", 10_000)
    monkeypatch.setattr(plan, "_LEAST_SCREEN_STEPS", 2000)
    monkeypatch.setattr(running, "_SHARED_SAMPLES", 10_000)
    made, system = [], Stretches.system
    monkeypatch.setattr(Stretches, "system", lambda self: made.append(self) or system(self))
    return made


@pytest.fixture
def very_long(screens, monkeypatch):
    monkeypatch.setattr(plan, "_STEPS_AFTER_SCREEN", 0)
    monkeypatch.setattr(plan, "_ALWAYS_SCREENED", 0)
    return screens


@pytest.fixture
def misled(very_long, monkeypatch):
    """The screen starts with pieces that say nothing of the worst."""
    choose = Stretches.choose

    def badly(*arguments):
        chosen = choose(*arguments)
        return chosen and replace(chosen, pieces=np.arange(6, 16))

    monkeypatch.setattr(Stretches, "choose", badly)
    return very_long


def passes(limits, data, controller, energy_kwh, power_kw):
    """Judged from the trace, without the kernels' judges."""
    checked, settings = config(limits), dict(controller)
    problem = Problem.build(checked, build_plant(checked, data))
    engine = problem.engine(CONTROLLER_KINDS[settings.pop("kind")], settings)
    return all(
        limit.judge(trace, problem.system.signal).passed
        for trace in engine.traces(energy_kwh, power_kw)
        for limit in problem.system.limits
    )


@pytest.mark.parametrize("limits", [[STRICT], [LOOSE], [STRICT, SPREAD], [BLOCKS]])
@pytest.mark.slow
def test_a_misleading_screen_brings_no_false_claim(limits, misled):
    data, search = showers(), {**SEARCH, "allowances": [0.0005]}
    result = sizing.run(config(limits, search=search), data)
    summary = sizing.summary(result)
    assert misled
    for at in np.flatnonzero(result["trial_passed"]):
        row = result.isel(trial=at)
        kind = CONTROLLER_KINDS[row["trial_kind"].item()]
        settings = {key: row[f"trial_{key}"].item() for key in kind.plain_keys}
        sizes = row["trial_energy_kwh"].item(), row["trial_power_kw"].item()
        assert passes(limits, data, {"kind": kind.name, **settings}, *sizes)
    for row in summary["candidates"]:
        fading_kwh = [*np.arange(row["energy_kwh"], row["install_kwh"], 2), row["install_kwh"]]
        assert passes(limits, data, row["controller"], fading_kwh, row["power_kw"])
    for row in summary["allowances"]:
        own = [lim if lim is SPREAD else lim | {"allowance": row["share"]} for lim in limits]
        assert passes(own, data, row["controller"], row["energy_kwh"], row["power_kw"])
    fixed = config(limits, controller=summary["controller"], search=SEARCH)
    assert summary["finish"]["exact"]
    assert summary["cost"] == brute_force(fixed, data, top_kwh=600)


def test_a_screen_takes_in_the_stretches_where_its_proposal_broke(misled):
    sizing.run(config([STRICT], controller={"kind": "tracking"}, search=SEARCH), showers())
    assert set(misled[0].pieces) < set(misled[1].pieces)


@pytest.mark.parametrize("limits", [[STRICT], [LOOSE]])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_a_screened_answer_is_close_to_that_of_a_search_on_the_whole(limits, seed, request):
    checked = config(limits, search={"trials": 60})
    whole = sizing.run(checked, showers(seed))["cost"]
    made = request.getfixturevalue("very_long")
    assert sizing.run(checked, showers(seed))["cost"] <= 1.03 * whole
    assert made


def test_the_cores_do_not_change_a_screened_result(screens):
    checked = config([STRICT], search={**SEARCH, "allowances": [0.001]})
    alone = sizing.run(checked, showers(), jobs=1)
    assert screens
    for jobs in (2, 5):
        xr.testing.assert_identical(sizing.run(checked, showers(), jobs=jobs), alone)


def test_a_record_too_long_for_the_grids_and_the_finish_claims_neither(
    very_long, monkeypatch, tmp_path
):
    monkeypatch.setattr(plan, "_SIDE_RUN_STEPS", 1e6)
    monkeypatch.setattr(plan, "_FIRST_SHELL_STEPS", 0)
    result = sizing.run(config([STRICT], search=SEARCH), showers())
    finish = sizing.summary(result)["finish"]
    assert result["passed"]
    assert (finish["exact"], finish["grid_cost"]) == (False, None)
    assert finish["unchecked_below"] == result["cost"]
    sizing.save(result, tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "The record is too long to rule out" in page
    assert "lays a coarse grid" not in page


def test_nothing_passes_on_a_long_record(very_long):
    result = sizing.run(config([STRICT], battery={"power_kw": [0, 40]}, search=SEARCH), showers())
    assert not result["passed"]
    assert "Widen or leave out battery.power_kw" in result.attrs["warnings"]


def test_a_kind_far_behind_is_only_scouted_and_the_result_says_so(tmp_path):
    limits, data = [LOOSE | {"allowance": 0.02}], gusty(10_000, step="1min")
    result = sizing.run(config(limits, search={"trials": 40}), data)
    rows = {row["kind"]: row for row in sizing.summary(result)["candidates"]}
    assert [kind for kind, row in rows.items() if not row["short_search"]] == ["tracking"]
    sizing.save(result, tmp_path)
    assert "stayed behind" in (tmp_path / "report.html").read_text(encoding="utf-8")
    for kind in ("moving_average", "reserve"):
        named = sizing.run(config(limits, controller={"kind": kind}, search={"trials": 40}), data)
        assert named.sizes["trial"] == 40
        assert result["cost"] < named["cost"]
        assert rows[kind]["cost"] <= 1.05 * named["cost"]


def test_a_kind_in_the_running_gets_a_full_search():
    data = series(([1000] * 50 + [0] * 50) * 100, "1min")
    summary = sizing.summary(sizing.run(config([STRICT], search={"trials": 40}), data))
    assert not summary["candidates"][1]["short_search"]
    assert summary["guaranteed"]


@pytest.mark.slow
@pytest.mark.usefixtures("shared_data")
def test_a_real_year_of_minutes_costs_no_more_than_in_the_first_release():
    limits = [{"kind": "ramp", "window": "1min", "max_pct": 10}]
    result = sizing.run({**LYNGBY, "limits": limits, "search": {"allowances": []}})
    assert result["finish_exact"]
    assert result["cost"] <= 1.005 * 1_204_500


def test_the_curve_is_no_dearer_than_the_guarantee_where_the_reserve_was_left_behind():
    limits = [{"kind": "ramp", "window": "10min", "max_kw": 100, "allowance": 0.03}]
    search = {"trials": 30, "step_kwh": 2, "step_kw": 2, "allowances": [0]}
    result = sizing.run(config(limits, search=search), gusty(10_000))
    assert result["candidate_short_search"][1]
    assert result["allowance_cost"][0] <= result["option_cost"][-1]


def test_a_scout_leaves_a_first_guess_that_losses_drain():
    tables = {"battery": {"preset": "li-ion", "grid_charging": False}}
    tables["search"] = {"trials": 30, "step_kwh": 5, "step_kw": 5}
    limits, data = [{"kind": "ramp", "window": "10min", "max_kw": 100}], gusty(10_000)
    scouted = sizing.run(config(limits, **tables), data)["candidate_cost"][0]
    named = sizing.run(config(limits, controller={"kind": "moving_average"}, **tables), data)
    assert scouted <= 1.1 * named["cost"]
