"""The search of the tracking controller's sizes and settings."""

import numpy as np
import pytest
import xarray as xr

import sizing
from sizing.kinds.dimension import Dimension
from tests.sizing.plants import RANGE, SIGMA, config, gusty, run, series
from tests.sizing.search.test_optimise import brute_force

LOOSE = {"kind": "ramp", "window": "10min", "max_kw": 150, "allowance": 0.01}
KEYS = ("rest_soc", "soc_slope", "smoothing", "feedback", "recovery")


def tracking(limits=(LOOSE,), controller=None, jobs=1, **tables):
    search = {"trials": 25, **tables.pop("search", {})}
    controller = {"kind": "tracking", **(controller or {})}
    checked = config(limits, controller=controller, search=search, **tables)
    return sizing.run(checked, gusty(), jobs=jobs)


def test_more_trials_search_further_and_each_is_a_design_that_was_run():
    result = tracking()
    assert result.sizes["trial"] == 25
    assert result["cost"] < tracking(search={"trials": 1})["cost"]
    for index in (0, 1, 12, 24):
        row = result.isel(trial=index)
        tables = {
            "controller": {key: row[f"trial_{key}"].item() for key in KEYS},
            "battery": {key: row[f"trial_{key}"].item() for key in ("energy_kwh", "power_kw")},
        }
        assert row["trial_passed"]
        assert sizing.simulate(config([LOOSE], **tables), gusty())["passed"]


def test_the_seed_decides_and_the_cores_do_not():
    alone = tracking()
    for jobs in (2, 5):
        xr.testing.assert_identical(tracking(jobs=jobs), alone)
    assert not tracking(search={"seed": 1})["trial_feedback"].equals(alone["trial_feedback"])


@pytest.mark.parametrize("margin", [0, 0.3])
@pytest.mark.parametrize("limits", [[LOOSE], [{**RANGE, "window": "30min"}, SIGMA]])
def test_the_answer_holds_its_margin_and_is_exact_for_its_settings(limits, margin):
    search = {"margin": margin, "step_kwh": 10, "step_kw": 10}
    result = tracking(limits, search=search)
    fixed = config(limits, controller=sizing.summary(result)["controller"], search=search)
    assert result["finish_exact"]
    assert result["finish_grid_cost"] >= result["cost"] == brute_force(fixed, gusty())


@pytest.mark.parametrize(
    ("battery", "allowed"),
    [
        ({"container_kwh": 60, "inverter_block_kw": 25}, lambda e, p: 1.2 * e / 60 + p / 25),
        ({"c_rate": 0.5}, lambda e, p: e / p / 2),
        ({"energy_kwh": {"values": [200, 400, 800]}, "power_kw": 900}, lambda e, p: e / 200),
    ],
)
def test_every_trial_is_a_size_that_can_be_bought(battery, allowed):
    result = tracking(battery=battery)
    counts = allowed(result["trial_energy_kwh"], result["trial_power_kw"])
    assert result["passed"]
    np.testing.assert_allclose(counts, counts.round())


def test_the_users_settings_are_kept():
    given = {"recovery": 0, "feedback": [0, 0.2], "soc_slope": {"values": [0.5, 1]}}
    result = tracking(controller={**given, "rest_soc": [0.2, 0.3]})
    assert (result["trial_recovery"] == 0).all()
    assert result["trial_feedback"].max() <= 0.2
    assert 0.2 <= result["trial_rest_soc"].min() < result["trial_rest_soc"].max() <= 0.3
    assert set(result["trial_soc_slope"].values) <= {0.5, 1}


def test_a_plain_grid_tries_the_listed_values():
    given = {"rest_soc": {"values": [0, 0.2]}, "recovery": {"values": [0, 0.5]}}
    given |= {"soc_slope": 1, "smoothing": 1, "feedback": 0.3}
    result = tracking(controller=given, search={"method": "grid", "trials": 1})
    tried = zip(result["trial_rest_soc"].values, result["trial_recovery"].values, strict=True)
    assert list(tried) == [(0, 0), (0, 0.5), (0.2, 0), (0.2, 0.5)]


def test_recovery_is_not_searched_where_no_breach_is_allowed():
    assert (tracking([RANGE])["trial_recovery"] == 0).all()


def test_it_finds_a_design_where_its_first_guess_finds_none():
    free = tracking(search={"margin": 0})
    bounds = {key: [0, 1.05 * free[key].item()] for key in ("energy_kwh", "power_kw")}
    result = tracking(battery=bounds, search={"margin": 0, "trials": 60})
    assert not result["trial_passed"][0]
    assert result["passed"]


def test_when_nothing_passes_it_gives_the_closest():
    result = tracking(battery={"power_kw": [0, 50]})
    assert not result["passed"]
    assert result["trial_usage"].min() > 1
    assert "Widen or leave out battery.power_kw" in result.attrs["warnings"]


def test_the_lifetime_objective_prices_what_is_curtailed():
    tables = {"battery": {"curtailment": True}, "economics": {"price_per_mwh": 5000}}
    by_capital = tracking(**tables)
    by_life = tracking(search={"objective": "lifetime"}, **tables)
    assert by_life["lifetime_cost"] < by_capital["lifetime_cost"]
    assert by_life["lifetime_curtailed_mwh"] < 0.5 * by_capital["lifetime_curtailed_mwh"]
    assert by_life["lifetime_cost"] <= by_life["trial_objective"].min()


def test_on_a_tie_the_kind_that_can_be_guaranteed_wins():
    summary = run(series([1000] * 9 + [0] * 9), search={"margin": 0, "trials": 40})
    costs = {row["kind"]: row["cost"] for row in summary["candidates"]}
    assert costs["tracking"] == costs["reserve"] == summary["cost"]
    assert summary["guaranteed"]


def test_with_a_guarantee_it_is_neither_tried_nor_accepted():
    summary = run(gusty(), [LOOSE], search={"guarantee": True})
    assert [row["kind"] for row in summary["candidates"]] == ["reserve"]
    with pytest.raises(sizing.InputError, match="tracking controller has no guarantee"):
        tracking(search={"guarantee": True})
    huge = tracking(battery={"energy_kwh": 5000, "power_kw": 1000})
    assert huge["passed"]
    assert not huge["guaranteed"]


@pytest.mark.parametrize(
    ("dimension", "values"),
    [
        (Dimension(0.01, 1, 1), [0.01, 0.1, 0.37, 1]),
        (Dimension(0, 1, 1, least_above_zero=0.01), [0, 0.02, 1]),
        (Dimension(0, 1.5, 1, linear=True), [0, 0.8, 1.5]),
        (Dimension(1, 9, 1, listed=(1, 2, 9)), [1, 2, 9]),
    ],
)
def test_a_value_is_found_again_from_its_share_of_the_range(dimension, values):
    assert [dimension.at(dimension.share_of(value)) for value in values] == values
