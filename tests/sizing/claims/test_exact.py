"""The words exact, ruled out, and no design passes."""

import numpy as np
import pytest

import sizing
from sizing.search.sizes import finish
from sizing.search.strategy import plan
from tests.sizing.claims.brute_force import costs_that_hold, objective_of
from tests.sizing.plants import RANGE, config, gusty, run, series

pytestmark = pytest.mark.slow

RESERVE = {"kind": "reserve", "smoothing": 1, "feedback": 0}
AVERAGE = {"kind": "moving_average", "n": 4, "alpha": 3e-4, "dead_zone_kw": 0}
FALL = series([1000] * 9 + [100] * 9)


@pytest.mark.parametrize(
    "inverter",
    [
        {"inverter_block_kw": 250},
        {"inverter_block_kw": 250, "power_kw": [0, 600]},
        {"power_kw": 500, "energy_kwh": [0, 1000]},
        {"power_kw": {"values": [250, 500, 750]}},
    ],
)
def test_with_a_fixed_c_rate_the_inverters_on_offer_set_the_battery(inverter):
    summary = run(FALL, controller=RESERVE, battery={"c_rate": 3, **inverter})
    assert summary["passed"]
    assert summary["finish"]["exact"]
    assert (summary["power_kw"], summary["cost"]) == (500, pytest.approx(866_666.67))


def test_a_list_of_inverters_is_not_taken_for_a_range():
    battery = {"c_rate": 3, "power_kw": {"values": [250, 750]}, "energy_kwh": [0, 1000]}
    assert run(FALL, controller=RESERVE, battery=battery)["power_kw"] == 750


def test_containers_blocks_and_a_fixed_c_rate_meet_rarely_and_it_is_said():
    battery = {"c_rate": 2, "container_kwh": 250, "inverter_block_kw": 500}
    summary = run(FALL, controller=RESERVE, battery=battery)
    assert (summary["passed"], summary["install_kwh"], summary["power_kw"]) == (True, 1500, 2500)
    assert any("only in steps of 2,500 kW" in warning for warning in summary["warnings"])


def test_a_slow_c_rate_widens_the_inverter_with_the_battery():
    tables = {"controller": {**AVERAGE, "n": 200, "alpha": 0}, "battery": {"c_rate": 0.5}}
    assert run(series([1000] * 9 + [0] * 300), **tables)["passed"]


@pytest.mark.parametrize("cells", [3, 7, 12, 20])
def test_a_finish_that_stops_early_has_tried_all_that_it_excludes(cells, monkeypatch):
    monkeypatch.setattr(finish, "_SHELL_CELLS", cells)
    monkeypatch.setattr(plan, "_MOST_FINISH_STEPS", 1)
    tried = set()
    survivors = finish._Cells.survivors

    def with_nothing_ruled_out(self, grid, *shell):
        grid.engine.passes = lambda kwh, *_, **__: np.ones(len(kwh), bool)
        points = survivors(self, grid, *shell)
        tried.update(zip(*points[:2], strict=True))
        return points.part(slice(0))

    monkeypatch.setattr(finish._Cells, "survivors", with_nothing_ruled_out)
    search = {"step_kwh": 2, "step_kw": 5, "margin": 0.5}
    summary = run(gusty(300), controller=AVERAGE, search=search, battery={"power_kw": [400, 900]})
    low, high = summary["finish"]["unchecked_below"], summary["cost"]
    lattice = ((kwh, kw) for kwh in range(0, 3000, 2) for kw in range(400, 901, 5))
    excluded = {(kwh, kw) for kwh, kw in lattice if low <= 700 * kwh + 1500 * kw < high}
    assert 0 < low < high
    assert excluded
    assert excluded <= tried


WEARS = {"cycle_life": [[0.1, 1e7], [0.6, 1e5], [1, 30]]}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("battery", [WEARS, {"curtailment": True, **WEARS}])
def test_the_lifetime_objective_is_exact_over_both_sizes(seed, battery):
    search = {"objective": "lifetime", "step_kwh": 10, "step_kw": 10}
    limits = [{**RANGE, "window": "20min", "max_kw": 550, "allowance": 0.01}]
    checked = config(limits, controller=AVERAGE, battery=battery, search=search)
    summary = sizing.summary(sizing.run(checked, gusty(300, seed)))
    costs = costs_that_hold(checked, gusty(300, seed), AVERAGE, summary["lifetime_cost"])
    assert summary["finish"]["exact"]
    assert summary["lifetime_cost"] == pytest.approx(costs.min())


def test_a_lifetime_search_that_cannot_price_every_point_is_not_called_exact(monkeypatch):
    monkeypatch.setattr(plan, "_MOST_FINISH_STEPS", 1e6)
    search = {"objective": "lifetime", "step_kwh": 10, "step_kw": 10}
    checked = config(controller=AVERAGE, battery=WEARS, search=search)
    summary = sizing.summary(sizing.run(checked, gusty(300)))
    costs = costs_that_hold(checked, gusty(300), AVERAGE, summary["lifetime_cost"])
    assert not summary["finish"]["exact"]
    assert "may exist" in summary["finish"]["note"]
    assert summary["lifetime_cost"] <= 1.001 * costs.min()


def test_the_lifetime_objective_tries_a_battery_where_curtailment_alone_passes():
    tables = {
        "controller": {**RESERVE, "smoothing": 0.1},
        "battery": {"curtailment": True},
        "economics": {"price_per_mwh": 5000},
    }
    rises = [{**RANGE, "kind": "ramp", "direction": "up", "max_kw": 100}]
    alone = run(gusty(300), rises, **tables)
    best = run(gusty(300), rises, **tables, search={"objective": "lifetime"})
    assert alone["cost"] == 0
    assert best["lifetime_cost"] < 0.9 * alone["lifetime_cost"]


def test_a_free_size_with_no_top_is_not_called_exact():
    free = {"cost_per_kwh": 0}
    endless = run(FALL, controller=RESERVE, battery=free)["finish"]
    assert not endless["exact"]
    assert "Each kWh is free" in endless["note"]
    assert run(FALL, controller=RESERVE, battery={**free, "energy_kwh": [0, 900]})["finish"][
        "exact"
    ]


@pytest.mark.parametrize("objective", ["capital", "lifetime"])
def test_a_sliver_between_the_grids_points_is_found(objective, tmp_path):
    # Feedback grows with the inverter, so one that is too large breaks the limit as well.
    checked = config(
        [{"kind": "sigma", "window": "10min", "max_kw": 150}],
        controller={**AVERAGE, "alpha": 0.02},
        battery={"energy_kwh": 400, "power_kw": [0, 200_000]},
        search={"margin": 0, "step_kwh": 1, "step_kw": 1, "objective": objective},
    )
    result = sizing.run(checked, FALL)
    summary = sizing.summary(result)
    assert not result["trial_passed"].any()
    assert summary["passed"]
    costs = costs_that_hold(checked, FALL, summary["controller"], 1e9)
    assert objective_of(checked, summary) == pytest.approx(costs.min())
    sizing.save(result, tmp_path)
    assert "the exact finish found it" in (tmp_path / "report.html").read_text("utf-8")


def test_no_design_passes_says_whether_all_were_tried():
    small = {"energy_kwh": [0, 50], "power_kw": [0, 50]}
    assert "search tried" not in run(FALL, controller=RESERVE, battery=small)["warnings"][0]
    assert "search tried" in run(FALL, battery=small)["warnings"][0]


def test_containers_that_hold_just_the_guaranteed_size_are_enough():
    summary = run(FALL, search={"guarantee": True}, battery={"container_kwh": 160})
    assert (summary["passed"], summary["guaranteed"], summary["install_kwh"]) == (True, True, 160)
