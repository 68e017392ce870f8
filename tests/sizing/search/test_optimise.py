from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

import sizing
from sizing.kinds.controllers import CONTROLLER_KINDS
from sizing.plant.build import build_plant
from sizing.search.problem.problem import Problem
from sizing.search.sizes.axis import Axis
from sizing.search.sizes.grid import SizeGrid
from sizing.search.sizes.ranges import size_lattice
from sizing.search.strategy import plan
from tests.sizing.plants import RANGE, SIGMA, config, gusty, run, series

AVERAGE = {"kind": "moving_average", "n": 4, "alpha": 3e-4, "dead_zone_kw": 0}
RESERVE = {"kind": "reserve", "smoothing": 0.4, "feedback": 0.2}
TRACKING = {**RESERVE, "kind": "tracking", "rest_soc": 0.1, "soc_slope": 0.8, "recovery": 0.3}


def brute_force(checked, data, top_kwh=3000):
    """The cheapest point that holds, from every point of the lattice."""
    search, settings = checked.search, checked.controller.model_dump(exclude_none=True)
    engine = Problem.build(checked, build_plant(checked, data)).engine(
        CONTROLLER_KINDS[settings.pop("kind")], settings
    )
    energies, powers = np.arange(0, top_kwh, search.step_kwh), np.arange(0, 1001, search.step_kw)

    def table(sizes):
        scores = engine.scores(sizes.repeat(len(powers)), np.tile(powers, len(sizes)))
        return scores.passed.all(axis=0).reshape(len(sizes), -1)

    passed, installed = table(energies), table(energies * (1 + search.margin))
    slowest, fastest = checked.battery.c_rate or (0, 1e9)
    return min(
        700 * energy + 1500 * powers[j]
        for i, energy in enumerate(energies)
        for j in np.flatnonzero(passed[i] & installed[i])
        if passed[(energies >= energy) & (energies <= energy * (1 + search.margin) + 1e-9), j].all()
        and slowest * energy <= powers[j] <= fastest * energy
    )


@pytest.mark.parametrize("controller", [AVERAGE, RESERVE, TRACKING])
@pytest.mark.parametrize("margin", [0, 0.2])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_the_answer_is_the_cheapest_of_the_whole_lattice(controller, margin, seed):
    limit = {**RANGE, "window": "20min", "max_kw": 550, "allowance": 0.004 * (seed % 2)}
    search = {"margin": margin, "step_kwh": 5, "step_kw": 10}
    battery = {"c_rate": [0.5, 1]} if seed == 2 else {}
    checked, data = (
        config([limit], controller=controller, search=search, battery=battery),
        gusty(400, seed),
    )
    result = sizing.run(checked, data)
    assert result["finish_exact"]
    assert result["finish_grid_cost"] >= result["cost"] == brute_force(checked, data)


def test_the_finish_looks_past_our_own_range_of_sizes():
    # A slow, huge battery needs a smaller inverter, and costs next to nothing here.
    tables = {
        "controller": {"n": 30, "alpha": 0},
        "search": {"margin": 0, "step_kw": 10, "step_kwh": 10},
    }
    data, prices = gusty(300, seed=1), {"cost_per_kwh": 0.5}
    ample = run(data, battery={**prices, "energy_kwh": [0, 1e5]}, **tables)
    ours = run(data, battery=prices, **tables)
    assert ours["finish"]["exact"]
    assert ours["cost"] == ample["cost"]


def test_a_lattice_too_large_says_what_was_left(monkeypatch):
    monkeypatch.setattr(plan, "_MOST_FINISH_STEPS", 1e5)
    summary = run(gusty(), controller=AVERAGE, search={"margin": 0, "step_kwh": 0.1})
    assert summary["passed"]
    assert not summary["finish"]["exact"]
    assert 0 < summary["finish"]["unchecked_below"] < summary["cost"]
    assert "too large" in summary["finish"]["note"]


def test_the_number_of_cores_never_changes_the_result():
    checked = config([RANGE, SIGMA], search={"trials": 30, "seed": 3, "allowances": [0.01]})
    alone = sizing.run(checked, gusty(), jobs=1)
    for jobs in (2, 7):
        xr.testing.assert_identical(sizing.run(checked, gusty(), jobs=jobs), alone)
    other = sizing.run(sizing.load_config(checked, {"search.seed": 4}), gusty())
    assert not other["trial_alpha"].equals(alone["trial_alpha"])


def test_default_ranges_scale_from_a_kilowatt_to_gigawatts():
    limits = [{"kind": "range", "window": "10min", "max_pct": 30}]
    costs = [run(gusty(rated_kw=kw), limits, kw)["cost"] / kw for kw in (1, 1000, 5e6)]
    assert costs == pytest.approx([costs[1]] * 3, rel=0.005)


def test_every_kind_is_tried_and_the_cheapest_wins():
    summary = run(gusty())
    costs = {row["controller"]["kind"]: row["cost"] for row in summary["candidates"]}
    assert set(costs) == {"moving_average", "reserve", "tracking"}
    assert summary["cost"] == costs[summary["controller"]["kind"]] == min(costs.values())


def test_a_plain_grid_tries_every_combination_once():
    controller = {"n": {"values": [3, 5]}, "alpha": {"values": [0, 1e-4, 1e-3]}, "dead_zone_kw": 0}
    result = sizing.run(
        config(controller=controller, search={"method": "grid", "trials": 1}), gusty()
    )
    tried = zip(result["trial_n"].values, result["trial_alpha"].values, strict=True)
    assert list(tried) == [(n, alpha) for n in (3, 5) for alpha in (0, 1e-4, 1e-3)]


@pytest.mark.parametrize("top_kwh", [10, 135])
def test_our_battery_range_widens_when_it_is_too_small_or_the_answer_is_on_its_edge(top_kwh):
    checked = config(search={"margin": 0})
    problem = Problem.build(checked, build_plant(checked, series([1000] * 9 + [0] * 9)))
    narrow = Axis(step=1, first=0, count=top_kwh + 1, open_ended=True)
    lattice = replace(size_lattice(problem, 1, (700, 1500)), energy=narrow)
    grid = SizeGrid(problem, lattice, CONTROLLER_KINDS["reserve"], {"smoothing": 1, "feedback": 0})
    assert grid.search()[:2] == (134, 600)
    assert grid.lattice.energy.top > max(top_kwh, 134 / 0.95)


def test_a_users_range_is_kept_and_an_answer_on_its_edge_is_reported():
    result = sizing.run(
        config(controller={"n": [9, 12]}, battery={"power_kw": [900, 950]}), gusty()
    )
    assert 9 <= result["trial_n"].min() <= result["trial_n"].max() <= 12
    assert result["power_kw"] == 900
    assert "edge of battery.power_kw" in result.attrs["warnings"]


@pytest.mark.parametrize(
    ("controller", "key", "warns"),
    [
        ({"kind": "tracking", "soc_slope": [0.5, 0.6]}, "soc_slope", True),
        ({"kind": "tracking", "soc_slope": [1, 1.1]}, "soc_slope", True),
        ({"kind": "tracking", "soc_slope": [0, 0.1]}, "soc_slope", True),
        ({"kind": "tracking", "smoothing": [0.9, 1]}, "smoothing", False),
        ({"n": [1, 4]}, "n", False),
    ],
)
def test_a_wider_range_is_suggested_only_where_one_exists(controller, key, warns):
    calm = series(500 + 50 * np.sin(np.arange(300.0)))
    result = sizing.run(config(controller=controller, search={"trials": 1}), calm)
    assert result[key].item() in controller[key]
    assert (f"edge of controller.{key}" in result.attrs["warnings"]) == warns


def test_a_setting_that_presses_on_the_users_range_is_named():
    limits = [{"kind": "ramp", "window": "10min", "max_kw": 150, "allowance": 0.02}]
    controller = {"kind": "tracking", "smoothing": [0.02, 0.1]}
    result = sizing.run(config(limits, controller=controller, search={"trials": 40}), gusty())
    assert 0.09 < result["smoothing"] < 0.1
    assert "near the edge of controller.smoothing" in result.attrs["warnings"]


def test_a_calm_plant_needs_no_battery():
    summary = run(series(500 + 50 * np.sin(np.arange(300.0))))
    assert [summary[key] for key in ("passed", "energy_kwh", "power_kw", "cost")] == [True, 0, 0, 0]


def test_a_guarantee_is_bought_even_for_a_calm_record():
    summary = run(series(500 + 50 * np.sin(np.arange(300.0))), search={"guarantee": True})
    assert [summary[key] for key in ("guaranteed", "energy_kwh", "power_kw")] == [True, 134, 600]


def test_the_guarantee_covers_a_record_that_strays_outside_the_rating():
    summary = run(series([-10, 1050] * 20), search={"guarantee": True})
    assert (summary["passed"], summary["power_kw"]) == (True, 660)
    assert "-10 to 1,050 kW" in summary["guarantee"]["note"]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            {"battery": {"power_kw": [0, 50]}},
            ["limits.0", "% over", "Widen or leave out battery.power_kw"],
        ),
        ({"controller": {"n": 1, "alpha": 0}}, ["limits.0", "controller.n"]),
        (
            {"battery": {"energy_kwh": [0, 120]}, "search": {"guarantee": True}},
            ["at least 134 kWh"],
        ),
    ],
)
def test_when_nothing_passes_the_closest_design_says_what_to_widen(tables, words):
    summary = run(gusty(), **tables)
    assert not summary["passed"]
    assert all(word in summary["warnings"][0] for word in words)


def test_purchasable_steps_apply_to_the_installed_size():
    summary = run(gusty(), battery={"container_kwh": 250, "inverter_block_kw": 125})
    assert summary["passed"]
    assert summary["install_kwh"] % 250 == summary["power_kw"] % 125 == 0


@pytest.mark.parametrize(
    "sizes", [{}, {"power_kw": 900}, {"power_kw": [700, 900]}, {"energy_kwh": 3000}]
)
def test_a_fixed_c_rate(sizes):
    summary = run(gusty(), battery={"c_rate": 0.3, **sizes})
    assert summary["passed"]
    assert summary["power_kw"] / summary["energy_kwh"] == pytest.approx(0.3)


def test_sizes_that_no_c_rate_fits_are_refused():
    with pytest.raises(sizing.InputError, match="c_rate"):
        run(gusty(), battery={"c_rate": [0, 1], "energy_kwh": [10, 20], "power_kw": [100, 200]})


def test_cost_falls_as_the_allowance_grows_and_each_design_meets_its_own():
    summary = run(gusty(), search={"allowances": [0, 0.002, 0.01, 0.5]})
    costs = [point["cost"] for point in summary["allowances"]]
    assert summary["cost"] == costs[0] > costs[1] > costs[2] > costs[3] == 0
    for point in summary["allowances"]:
        battery = {key: point[key] for key in ("energy_kwh", "power_kw")}
        again = config(
            [{**RANGE, "allowance": point["share"]}],
            controller=point["controller"],
            battery=battery,
        )
        assert sizing.simulate(again, gusty())["passed"]
