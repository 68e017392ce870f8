"""The foresight bound is a floor under every controller."""

import pytest
from scipy.optimize import OptimizeResult

import sizing
from sim import foresight
from tests.sizing.plants import RANGE, config, gusty, run, series

RESERVE = {"smoothing": 0.5, "feedback": 0.1}
BOUND = {"bound": True}


def simulated(data, **battery):
    checked = config(controller=RESERVE, battery=battery, search=BOUND)
    return sizing.summary(sizing.simulate(checked, data))


@pytest.mark.parametrize("sizes", [(2000, 1000), (10, 10)])
def test_the_sizes_of_a_simulated_design_do_not_move_it(sizes):
    found = run(gusty(300), search=BOUND)
    bound = simulated(gusty(300), energy_kwh=sizes[0], power_kw=sizes[1])["bound"]
    assert bound["cost"] == pytest.approx(found["bound"]["cost"])
    assert 0 < bound["cost"] <= found["cost"]


def test_it_names_the_keys_that_raise_it():
    battery = {"energy_kwh": [900, 2000], "c_rate": [0, 1]}
    bound = run(gusty(300), battery=battery, search=BOUND)["bound"]
    assert bound["energy_kwh"] == pytest.approx(900)
    assert "within battery.energy_kwh and battery.c_rate" in bound["note"]
    fast = simulated(gusty(300), energy_kwh=200, power_kw=700, c_rate=[0, 0.1])
    assert fast["passed"]
    assert fast["bound"]["cost"] < fast["cost"]


def test_with_curtailment_it_is_under_a_controller_that_curtails_more():
    rises = [{**RANGE, "kind": "ramp", "direction": "up", "max_kw": 100}]
    tables = {"battery": {"curtailment": True}, "search": BOUND}
    sized = {"battery": {"curtailment": True, "energy_kwh": 5000, "power_kw": 1000}}
    average = config(rises, **(tables | sized), controller={"n": 20, "alpha": 0})
    bound = sizing.summary(sizing.simulate(average, gusty(300)))["bound"]
    reserve = run(gusty(300), rises, **tables, controller=RESERVE)
    assert reserve["passed"]
    assert bound["cost"] == reserve["cost"] == 0
    assert run(gusty(300), rises, **tables, controller={"n": 20, "alpha": 0})["bound"]["cost"] == 0
    assert bound["like_curtailment_cost"] > 0
    assert "With no more curtailment than this design's" in bound["note"]


def test_an_error_in_the_solver_is_not_called_infeasible(monkeypatch):
    error = OptimizeResult(status=2, message="(HiGHS Status 2: Model error)", x=None)
    monkeypatch.setattr(foresight, "milp", lambda *_, **__: error)
    assert run(gusty(300), search=BOUND, battery={"power_kw": 5})["bound"]["status"] == "failed"


def test_too_small_an_inverter_is_infeasible():
    assert run(gusty(300), search=BOUND, battery={"power_kw": 5})["bound"]["status"] == "infeasible"


def test_it_is_never_above_a_design_that_leaves_the_span(monkeypatch):
    solve, falls = foresight.foresight_bound, series([1000] * 9 + [0] * 9)

    def dear_within_the_span(system, offer):
        return foresight.Bound("optimal", 1e9) if offer.grid_kw[0] == 0 else solve(system, offer)

    monkeypatch.setattr("sizing.studies.design.bound.foresight_bound", dear_within_the_span)
    summary = run(falls, search=BOUND)
    assert 0 < summary["bound"]["cost"] < summary["cost"]
    assert summary["bound"]["note"].startswith("No controller can cost less")
