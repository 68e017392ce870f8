"""Charges in the lifetime cost, and whether a battery pays."""

import itertools

import numpy as np
import pytest

import sizing
from sizing.results.savings import break_even, payback
from tests.sizing.claims.brute_force import costs_that_hold
from tests.sizing.plants import config, gusty, run, series
from tests.sizing.said import prose

SCHEDULE = {"kind": "schedule", "window": "30min", "lead": "1h"}
RAMP = {"kind": "ramp", "window": "10min"}
DEAR, CHEAP = [[5, 30], [10, 600]], [[10, 1], [15, 15]]
SETTINGS = {
    "rest_soc": 0.26,
    "soc_slope": 0.47,
    "smoothing": 1,
    "feedback": 0.11,
    "correction": 0.21,
}
LI_ION = {"preset": "li-ion"}
COARSE = {"step_kwh": 50, "step_kw": 50}
ANNUITY = (1 - 1.07**-20) / 0.07


def simulate(data, limit, size=(0, 0), controller=SETTINGS, battery=LI_ION, **tables):
    battery = battery | dict(zip(("energy_kwh", "power_kw"), size, strict=True))
    tables = config([limit], battery=battery, controller=controller, **tables)
    return sizing.summary(sizing.simulate(tables, data))


@pytest.mark.parametrize(
    ("limit", "hand_worked"),
    [
        # One rise of 400 kW: 50 kW at 5 and 250 kW at 50 per MWh, for as long as it is judged.
        (RAMP, 12.75 / 6),
        (RAMP | {"direction": "down"}, 0),
        (RAMP | {"kind": "range", "window": "30min"}, 3 * 12.75 / 6),
        (RAMP | {"kind": "block", "window": "1h"}, 12.75),
        (SCHEDULE, 3 * 12.75 / 2),
    ],
)
def test_charges_are_those_worked_by_hand(limit, hand_worked):
    summary = simulate(series([100] * 72 + [500] * 72), limit | {"charges": [[10, 5], [15, 50]]})
    life = summary["lifetime"]
    assert summary["passed"]
    assert summary["limits"][0]["charges"] == pytest.approx(hand_worked)
    assert summary["another_year"]["months"][0]["baseline_charges"] == pytest.approx([hand_worked])
    assert life["charges_per_year"] == pytest.approx(hand_worked * 365.25)
    assert life["cost"] == life["baseline_cost"] == pytest.approx(hand_worked * 365.25 * ANNUITY)


def test_scattered_gaps_do_not_lessen_a_years_charges():
    data = series(np.tile([0] * 9 + [500] * 9, 800))
    holed = data.mask(np.random.default_rng(0).random(len(data)) < 0.1)
    limit = {"kind": "block", "window": "90min", "charges": [[10, 50]]}
    whole, gappy = (simulate(each, limit) for each in (data, holed))
    assert gappy["limits"][0]["charges"] < 0.25 * whole["limits"][0]["charges"]
    yearly = whole["lifetime"]["charges_per_year"]
    assert gappy["lifetime"]["charges_per_year"] == pytest.approx(yearly, rel=0.01)


@pytest.mark.parametrize(
    ("limit", "controller", "battery", "margin"),
    [
        (SCHEDULE, SETTINGS, {}, 0.2),
        (SCHEDULE, {}, {}, 0),
        (SCHEDULE | {"max_kw": 150, "allowance": 0.03}, {}, {}, 0.2),
        (SCHEDULE, SETTINGS, {"curtailment": True, "c_rate": [0.5, 1]}, 0.2),
        (RAMP | {"charges": [[5, 2000]]}, {}, {}, 0.2),
        (RAMP | {"charges": [[5, 2000]]}, {"n": 4, "alpha": 0.001, "dead_zone_kw": 0}, {}, 0.2),
        (RAMP | {"charges": [[5, 900]], "max_kw": 500}, {"kind": "reserve"}, {}, 0.2),
    ],
)
@pytest.mark.slow
def test_the_answer_is_that_of_brute_force_for_its_settings(limit, controller, battery, margin):
    data, search = gusty(700, seed=3), COARSE | {"margin": margin, "trials": 6}
    limits = [{"charges": DEAR} | limit]
    tables = config(limits, battery=LI_ION | battery, controller=controller, search=search)
    summary = sizing.summary(sizing.run(tables, data, jobs=1))
    cost = summary["lifetime_cost"]
    assert summary["finish"]["exact"]
    assert min(summary["energy_kwh"], summary["power_kw"]) > 0
    assert cost < summary["lifetime"]["baseline_cost"]
    assert cost == pytest.approx(costs_that_hold(tables, data, summary["controller"], cost).min())


@pytest.mark.parametrize(
    ("price", "curtailment"), [*itertools.product([0, 1, 20, 90], [False, True])]
)
def test_the_answer_is_never_dearer_than_no_battery(price, curtailment):
    battery, limit = LI_ION | {"curtailment": curtailment}, SCHEDULE | {"charges": [[5, price]]}
    summary = run(gusty(700), [limit], battery=battery, search={"trials": 4})
    assert summary["passed"]
    assert summary["lifetime_cost"] <= summary["lifetime"]["baseline_cost"]
    if price < 50:  # which is what the energy is worth
        said = any("battery.curtailment = false" in note for note in summary["warnings"])
        assert said == curtailment


def test_no_battery_is_a_proper_answer_with_a_price_at_which_one_would_pay():
    data, limits = gusty(), [SCHEDULE | {"charges": CHEAP}]
    summary = run(data, limits, battery=LI_ION, search={"trials": 20})
    assert (summary["passed"], summary["energy_kwh"], summary["power_kw"]) == (True, 0, 0)
    assert summary["another_year"]["pass_probability"] is None
    assert summary["another_year"]["options"] == []
    even = summary["break_even"]
    assert 0 < even["price_share"] < 1
    halved = {key: even[key] / 2 for key in ("cost_per_kwh", "cost_per_kw")}
    cheaper = run(data, limits, battery=LI_ION | halved, search={"trials": 20})
    assert cheaper["lifetime_cost"] < summary["lifetime_cost"]


def test_at_its_break_even_prices_a_design_costs_as_much_as_no_battery():
    data, limit, size = gusty(), SCHEDULE | {"charges": DEAR}, (600, 400)
    even = simulate(data, limit, size)["break_even"]
    prices = {key: even[key] for key in ("cost_per_kwh", "cost_per_kw")}
    life = simulate(data, limit, size, battery=LI_ION | prices)["lifetime"]
    assert even["price_share"] > 1
    assert life["cost"] == pytest.approx(life["baseline_cost"])


def test_a_battery_gets_no_credit_for_what_its_schedule_does_alone():
    """The plant swings about its mean, so a schedule nearer to that is better for nothing."""
    noise = np.random.default_rng(0).normal(500, 150, 500).repeat(3).clip(0, 1000)
    data, limit = series([500] * 3 + noise.tolist()), SCHEDULE | {"charges": [[10, 150]]}
    bending = SETTINGS | {"rest_soc": 0, "soc_slope": 1, "correction": 1}
    idle = simulate(data, limit, (250, 0), bending)
    assert idle["lifetime"]["declaring_share"] == pytest.approx(1)
    assert idle["lifetime_cost"] < idle["lifetime"]["baseline_cost"]
    assert any("100% of the saving in charges needs no battery" in w for w in idle["warnings"])
    found, allowed = (
        run(data, [limit], battery=LI_ION, controller=own, search={"trials": 100})
        for own in ({}, {"correction": [0, 1]})
    )
    assert found["lifetime"]["declaring_share"] < 0.5 < allowed["lifetime"]["declaring_share"]
    assert allowed["lifetime_cost"] < found["lifetime_cost"]
    said = [any("passed over" in w for w in own["warnings"]) for own in (found, allowed)]
    assert said == [True, False]


def test_nothing_is_said_to_be_passed_over_under_a_supplied_schedule():
    data, tables = gusty(300), config([SCHEDULE | {"charges": CHEAP}], search={"trials": 3})
    summary = sizing.summary(sizing.run(tables, data, schedule=data.shift(3).bfill()))
    assert summary["energy_kwh"] == 0
    assert not any("passed over" in w for w in summary["warnings"])


def test_a_battery_gets_no_credit_for_declaring_too_little_and_curtailing_to_that():
    data, limit = series([0, *gusty(700)]), SCHEDULE | {"charges": [[4, 150]]}
    tables = {"battery": LI_ION | {"curtailment": True}, "economics": {"price_per_mwh": 10}}
    low = SETTINGS | {"rest_soc": 0, "soc_slope": 1, "correction": 1}
    idle = simulate(data, limit, (150, 0), low, **tables)
    assert idle["lifetime_cost"] < idle["lifetime"]["no_battery_cost"]
    assert idle["lifetime"]["declaring_share"] == pytest.approx(1, abs=0.2)
    assert "Most of that saving needs no battery" in " ".join(payback(idle))
    found = run(data, [limit], search={"trials": 20}, **tables)
    assert found["lifetime"]["declaring_share"] < 0.5
    assert found["power_kw"] > 0 or found["energy_kwh"] == 0


def test_charges_make_the_lifetime_cost_the_objective():
    limits = [SCHEDULE | {"charges": DEAR}]
    assert config(limits).search.objective == "lifetime"
    assert sizing.load_config({"limits": limits}).search.objective == "lifetime"
    assert sizing.load_config({}).search.objective == "capital"
    uncharged = {"limits.0.charges": [], "limits.0.max_kw": 100}
    assert sizing.load_config(config(limits), uncharged).search.objective == "capital"
    with pytest.raises(sizing.InputError, match='"capital" would leave the charges out'):
        config(limits, search={"objective": "capital"})
    with pytest.raises(sizing.InputError, match="charges but no maximum"):
        run(gusty(), limits, search={"confidence": 0.9})


@pytest.mark.slow
def test_the_holdout_and_the_bound_say_what_they_do_with_charges():
    limits = [SCHEDULE | {"charges": DEAR}, RAMP | {"max_kw": 600}]
    search = COARSE | {"holdout": True, "bound": True, "trials": 3}
    summary = run(gusty(), limits, battery=LI_ION, search=search)
    folds = summary["holdout"]["folds"]
    alone = summary["limits"][0]["baseline_charges"]
    assert sum(fold["baseline_charges"] for fold in folds) == pytest.approx(alone)
    assert 0 < sum(fold["charges"] for fold in folds) < alone
    assert "leaves the charges out" in summary["bound"]["note"]


@pytest.mark.slow
def test_a_sweep_over_the_price_agrees_with_each_run():
    data, limits = gusty(700, step="5min"), [{"preset": "india-wind"}]
    tables = {"battery": LI_ION, "search": COARSE | {"trials": 3}}
    swept = sizing.sweep(
        config(limits, sweep={"economics.price_per_mwh": [1, 2000]}, **tables), data, jobs=1
    )
    dear = run(data, limits, economics={"price_per_mwh": 2000}, **tables)
    assert swept["energy_kwh"].values.tolist() == [0, dear["energy_kwh"]]
    assert ["rests on a search" in own for own in swept["warning"].values] == [True, False]
    assert swept["charges_per_year"][1] == dear["lifetime"]["charges_per_year"]
    dearest = sizing.summary(swept)["dearest"]
    assert (dearest["controller"], dearest["lifetime_cost"]) == (
        dear["controller"],
        dear["lifetime_cost"],
    )


def test_a_battery_gets_no_credit_for_what_curtailment_does_alone():
    limit, battery = (
        RAMP | {"direction": "up", "charges": [[5, 2000]]},
        LI_ION | {"curtailment": True},
    )
    small, none = (simulate(gusty(), limit, size, battery=battery) for size in ((200, 200), (0, 0)))
    life = small["lifetime"]
    assert life["no_battery_cost"] == pytest.approx(none["lifetime_cost"])
    assert life["no_battery_cost"] < life["cost"] < life["baseline_cost"]
    assert (small["break_even"]["price_share"] or 0) < 1
    assert none["lifetime"]["charges_per_year"] == 0  # and not a remnant of rounding


def test_a_maximum_that_curtailment_keeps_is_not_said_to_be_broken():
    limit = RAMP | {"direction": "up", "max_pct": 8, "charges": [[5, 2000]]}
    battery = LI_ION | {"curtailment": True, "energy_kwh": 0, "power_kw": 0}
    printed = prose(sizing.simulate(config([limit], battery=battery, controller=SETTINGS), gusty()))
    assert "With curtailment alone, this 1,000 kW plant stays within the limit" in printed
    assert "Without curtailment the plant would break a maximum." in printed
    assert "With battery" not in printed


@pytest.mark.parametrize(
    "limits",
    [
        [RAMP | {"max_kw": 100, "allowance": 0.02}, SCHEDULE | {"charges": [[0, 0.01]]}],
        [SCHEDULE | {"max_kw": 250, "allowance": 0.02, "charges": [[0, 0.01]]}],
    ],
)
@pytest.mark.slow
def test_a_cheap_charge_is_paid_and_not_steered_for(limits):
    search = {"objective": "lifetime", "trials": 20, "step_kwh": 10, "step_kw": 10}
    free = [{k: v for k, v in limits[0].items() if k != "charges"}]
    charged, without = (run(gusty(), own, battery=LI_ION, search=search) for own in (limits, free))
    assert charged["controller"]["least_price"] > 0.01
    assert charged["lifetime_cost"] < 1.15 * without["lifetime_cost"]


def test_gaps_in_a_supplied_schedule_do_not_lessen_a_years_charges():
    data, tables = series([500] * 900), {"battery": {"energy_kwh": 0, "power_kw": 0}}
    tables = config([SCHEDULE | {"charges": DEAR}], controller=SETTINGS, **tables)
    whole, part = (
        sizing.simulate(tables, data, schedule=own_kw)["lifetime_charges_per_year"].item()
        for own_kw in (data + 200, (data + 200).iloc[:300])
    )
    assert part == pytest.approx(whole) != 0


@pytest.mark.parametrize("free_pct", [0, 5])
def test_the_guarantee_covers_the_maximum_and_not_the_charges(free_pct):
    firm, block = RAMP | {"max_kw": 300}, {"kind": "block", "window": "1h"}
    search = COARSE | {"guarantee": True, "trials": 2}
    both, alone = (
        run(gusty(300), limits, search=search)
        for limits in ([firm, block | {"charges": [[free_pct, 1]]}], [firm])
    )
    assert both["guarantee"]["energy_kwh"] == alone["guarantee"]["energy_kwh"]
    assert [limit["guaranteed"] for limit in both["limits"]] == [True, False]
    assert "every ramp limit with a maximum holds" in both["guarantee"]["note"]


@pytest.mark.parametrize("curtail", [0, 1])
def test_the_choice_to_curtail_can_be_fixed_swept_and_pasted(curtail):
    data, limits = gusty(300), [RAMP | {"direction": "up", "charges": [[5, 2000]]}]
    tables = {"battery": LI_ION | {"curtailment": True}, "search": COARSE | {"trials": 3}}
    summary = run(data, limits, controller={"curtail": curtail}, **tables)
    assert len(summary["candidates"]) == 3  # the key names no kind
    assert (summary["lifetime"]["curtailed_mwh"] > 0) == curtail
    assert not any("curtail" in warning for warning in summary["warnings"])
    size = summary["energy_kwh"], summary["power_kw"]
    pasted = simulate(data, limits[0], size, summary["controller"], tables["battery"])
    assert pasted["lifetime_cost"] == pytest.approx(summary["lifetime_cost"])
    swept = sizing.sweep(
        config(limits, sweep={"controller.curtail": [curtail]}, **tables), data, jobs=1
    )
    assert list(swept.data_vars)[-1] == "curtail"
    assert swept["lifetime_cost"].item() == summary["lifetime_cost"]


def test_a_guarantee_is_never_given_without_the_curtailment_that_it_counts_on():
    limits = [RAMP | {"max_kw": 300, "charges": [[5, 1]]}]
    tables = {"battery": {"curtailment": True}, "search": COARSE | {"guarantee": True, "trials": 2}}
    sure = run(gusty(300), limits, **tables)
    assert (sure["guaranteed"], sure["controller"]["curtail"]) == (True, 1)
    size, unused = (sure["energy_kwh"], sure["power_kw"]), sure["controller"] | {"curtail": 0}
    assert not simulate(gusty(300), limits[0], size, unused, tables["battery"])["guaranteed"]
    with pytest.raises(sizing.InputError, match="curtail = 0 cannot go with a guarantee"):
        run(gusty(300), limits, controller={"curtail": 0}, **tables)


def test_free_hardware_pays_and_has_no_break_even():
    tables = config(
        [SCHEDULE | {"charges": DEAR}],
        battery={"energy_kwh": 600, "power_kw": 0, "cost_per_kwh": 0},
        controller=SETTINGS,
    )
    summary = sizing.summary(sizing.simulate(tables, gusty()))
    text = " ".join([*payback(summary), *break_even(summary)])
    assert "The battery pays for itself" in text
    assert text.endswith("It costs nothing to buy, so it has no break-even price.")


def test_a_battery_gets_no_credit_for_what_its_own_controller_curtails():
    """A long average cuts the peaks off, which spares the falls too. Tracking does not."""
    limit, battery = RAMP | {"charges": [[2, 3000]]}, LI_ION | {"curtailment": True}
    data, long = series([0, *gusty()]), {"n": 20_000, "alpha": 0}
    small, none = (simulate(data, limit, size, long, battery) for size in ((20, 20), (0, 0)))
    tracking = simulate(data, limit, battery=battery)["lifetime"]
    assert small["lifetime"]["no_battery_cost"] == none["lifetime_cost"]
    assert none["lifetime_cost"] < tracking["no_battery_cost"]


def test_with_curtailment_left_unused_the_break_even_does_not_hang_on_the_verdict():
    limits, search = [RAMP | {"charges": [[5, 2000]]}], COARSE | {"trials": 10}
    evens = []
    for price in (100, 100_000):
        battery = {"curtailment": True, "cost_per_kwh": price, "cost_per_kw": price}
        controller = {"kind": "tracking", "curtail": 0}
        summary = run(gusty(500), limits, battery=battery, controller=controller, search=search)
        assert (summary["energy_kwh"] > 0) == (price == 100)
        assert summary["lifetime"]["no_battery_cost"] == summary["lifetime"]["baseline_cost"]
        evens.append(summary["break_even"]["cost_per_kwh"])
    assert evens[0] == pytest.approx(evens[1], rel=0.1)
