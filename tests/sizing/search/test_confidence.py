"""Sizing for a chance of passing another year, and the three designs to choose from."""

import numpy as np
import pytest

import sizing
from benchmarks.calibration import NO_ALLOWANCE, observed, on_real_years, on_records, stated
from benchmarks.years import synthetic_fleet_kw
from sim.dispatch.pass_probability import joint_probability, with_guarantee
from sizing.kinds.controllers import CONTROLLER_KINDS
from sizing.plant.build import build_plant
from sizing.search.problem.confidence import with_confidence_target
from sizing.search.problem.problem import Problem
from tests.sizing.claims.cases import random_controller
from tests.sizing.plants import (
    HOURLY_ALLOWED,
    HOURLY_SIGMA,
    HOURLY_WORST,
    config,
    hourly_years,
    run,
)

YEAR = hourly_years()
COARSE = {"step_kwh": 20, "step_kw": 10}
BLOCK = {"kind": "block", "window": "2h", "max_kw": 150, "allowance": 0.03}


def sure(confidence, limits, data=YEAR, search=(), **tables):
    search = {**COARSE, **({"confidence": confidence} if confidence else {}), **dict(search)}
    return run(data, limits, search=search, **tables)


def by_goal(summary):
    return {row["goal"]: row for row in summary["another_year"]["options"]}


@pytest.mark.parametrize("limit", [HOURLY_ALLOWED, HOURLY_SIGMA])
@pytest.mark.parametrize("kind", CONTROLLER_KINDS)
def test_every_controller_reaches_the_chance_and_pays_for_it(kind, limit):
    plain, safe = (sure(c, [limit], controller={"kind": kind}) for c in (None, 0.9))
    assert safe["passed"]
    assert safe["another_year"]["pass_probability"] >= 0.9 - 1e-9
    assert safe["cost"] > plain["cost"]
    battery = {key: safe[key] for key in ("energy_kwh", "power_kw")}
    again = sizing.simulate(config([limit], battery=battery, controller=safe["controller"]), YEAR)
    assert again["pass_probability"] == safe["another_year"]["pass_probability"]


def chances_by_tracing(problem, kind, settings, kwh, kw):
    """With no aim, so neither the weekly tallies nor the early exit have a part in it."""
    limits, chances = problem.system.limits, []
    least = problem.context.guaranteed_size if kind.can_guarantee else None
    engine, model = problem.engine(kind, settings), problem.year.pass_model

    def keeps(designs):
        traces = list(engine.traces(*designs[:2]))
        return np.array(
            [[lim.judge(t, problem.system.signal).passed for t in traces] for lim in limits]
        )

    for trace, *size in zip(engine.traces(kwh, kw), kwh, kw, strict=True):
        held = all(limit.judge(trace, problem.system.signal).passed for limit in limits)
        fitted = model.fitted(np.array(size)[:, None], keeps, np.array([[held]]))
        proved = np.array([bool(least) and size[0] >= least[0] and size[1] >= least[1]])
        own = with_guarantee(model.of_trace(trace, fitted)[:, None], limits, proved)
        chances.append(joint_probability(own)[0] if held else -1)
    return np.array(chances)


@pytest.mark.parametrize("seed", range(16))
def test_the_kernels_pass_just_the_designs_whose_trace_has_the_chance(seed):
    rng = np.random.default_rng(seed)
    data = hourly_years([1, 1.5, 3][seed % 3], seed).tz_localize("UTC").tz_convert("Europe/Oslo")
    data.iloc[3000:3400] = np.nan
    sigma = {**HOURLY_SIGMA, "max_kw": 60}
    limits = [[HOURLY_ALLOWED], [sigma], [BLOCK, sigma], [HOURLY_ALLOWED, BLOCK]][seed % 4]
    confidence = float(rng.choice([0.3, 0.6, 0.9]))
    if seed >= 12:  # with no allowance, room to spare decides
        limits, confidence = [{**HOURLY_WORST, "max_kw": 250}, *[sigma] * (seed % 2)], 0.4
    given = config(limits, search={"confidence": confidence})
    problem = Problem.build(given, build_plant(given, data))
    kwh, kw = np.geomspace(30, 9000, 70), rng.uniform(50, 1000, 70)
    verdicts = []
    for kind in CONTROLLER_KINDS.values():
        settings = random_controller(rng, kind.name)
        del settings["kind"]
        expected = chances_by_tracing(problem, kind, settings, kwh, kw) >= confidence
        engine = with_confidence_target(problem).engine(kind, settings)
        assert engine.passes(kwh, kw).tolist() == expected.tolist()
        scores = engine.scores(kwh, kw)
        assert scores.passed.all(axis=0).tolist() == expected.tolist()
        assert (scores.usage.max(axis=0)[~expected] > 1).all()
        first = engine.passes(kwh, kw, enough_passes=1)
        assert first.any() == expected.any()
        assert first.tolist() == expected[: len(first)].tolist()
        verdicts += expected.tolist()
    assert len(set(verdicts)) == 2


@pytest.mark.parametrize("limits", [[HOURLY_ALLOWED], [HOURLY_ALLOWED, HOURLY_SIGMA]])
def test_an_exact_answer_is_the_cheapest_with_that_chance(limits):
    search = {"margin": 0, "step_kwh": 50, "step_kw": 25}
    summary = sure(0.8, limits, search=search, controller={"kind": "tracking"})
    assert summary["finish"]["exact"]
    assert "with a chance of 80 %" in summary["finish"]["note"]
    kwh, kw = (grid.ravel() for grid in np.meshgrid(np.arange(0, 3000, 50), np.arange(0, 1000, 25)))
    cheaper = 700 * kwh + 1500 * kw < summary["cost"]
    assert summary["cost"] < 700 * 3000
    given, settings = config(limits), dict(summary["controller"])
    problem = Problem.build(given, build_plant(given, YEAR))
    kind = CONTROLLER_KINDS[settings.pop("kind")]
    chances = chances_by_tracing(problem, kind, settings, kwh[cheaper], kw[cheaper])
    assert 0.5 < chances.max() < 0.8


def test_for_the_worst_window_it_means_the_guarantee():
    summary, asked = (
        sure(0.9, [HOURLY_WORST]),
        sure(None, [HOURLY_WORST], search={"guarantee": True}),
    )
    assert summary["guaranteed"]
    assert (summary["cost"], summary["another_year"]["pass_probability"]) == (asked["cost"], 1)


def test_no_size_below_the_guarantee_is_marked_as_having_its_chance():
    result = sizing.run(config([HOURLY_WORST], search={**COARSE, "confidence": 0.9}), YEAR)
    proved = (result["map_energy_kwh"] >= result["guarantee_energy_kwh"]) & (
        result["map_power_kw"] >= result["guarantee_power_kw"]
    )
    assert proved.any()
    assert (result["map_passed"] == proved).all()


@pytest.mark.parametrize(("years", "confidence"), [(1, 0.5), (3, 0.75)])
def test_a_record_that_is_long_enough_vouches_for_the_worst_window(years, confidence):
    data = hourly_years(years)
    summary = sure(confidence, [HOURLY_WORST], data)
    assert not summary["guaranteed"]
    cheapest = sure(None, [HOURLY_WORST], data)
    assert summary["cost"] > cheapest["cost"]
    assert summary["another_year"]["pass_probability"] == pytest.approx(confidence)
    assert cheapest["another_year"]["pass_probability"] < confidence - 0.15
    assert "at best" not in summary["another_year"]["note"] + cheapest["another_year"]["note"]
    assert not summary["warnings"]
    surer = sure(confidence + 0.01, [HOURLY_WORST], data)
    assert surer["guaranteed"]
    assert not surer["warnings"]


def test_an_allowance_too_small_to_count_means_the_guarantee_too():
    assert sure(0.9, [{**HOURLY_WORST, "allowance": 0.0003}])["guaranteed"]


def test_beside_the_guarantee_a_sigma_limit_is_sized_for_the_chance():
    summary = sure(0.9, [HOURLY_WORST, HOURLY_SIGMA], search={"trials": 20})
    assert summary["passed"]
    assert summary["guaranteed"]
    assert 0.9 <= summary["another_year"]["pass_probability"] < 1


@pytest.mark.parametrize(
    ("confidence", "limit", "data", "tables", "words"),
    [
        (0.9, HOURLY_ALLOWED, YEAR[:6000], {}, "at least 10 calendar months.*covers 8 months"),
        (0.9, HOURLY_WORST, YEAR[:100], {}, "set search.guarantee = true"),
        (
            *(0.9, HOURLY_WORST, YEAR, {"controller": {"kind": "tracking"}}),
            '50 % at most, so 90 % means the guarantee.*tracking controller has none.*"reserve"',
        ),
        (
            *(0.9, HOURLY_WORST, YEAR - 150, {"battery": {"curtailment": True}}),
            "means the guarantee. But none is proven",
        ),
        (0.9999, HOURLY_SIGMA, YEAR, {}, r"Use at most 0\.99"),
        (90, HOURLY_SIGMA, YEAR, {}, "search.confidence"),
        (1, HOURLY_SIGMA, YEAR, {}, "search.confidence"),
    ],
)
def test_a_chance_that_cannot_be_shown_is_refused(confidence, limit, data, tables, words):
    with pytest.raises(sizing.InputError, match=words):
        sure(confidence, [limit], data, **tables)


def test_sizes_too_small_for_the_chance_fail_and_say_so():
    plain = sure(None, [HOURLY_ALLOWED], controller={"kind": "tracking"})
    battery = {key: plain[key] for key in ("energy_kwh", "power_kw")}
    summary = sure(0.99, [HOURLY_ALLOWED], battery=battery, controller=plain["controller"])
    assert not summary["passed"]
    assert summary["limits"][0]["passed"]
    assert "search.confidence asks for 99 %" in summary["warnings"][0]
    assert by_goal(summary)["cheapest"]["cost"] == plain["cost"]


def test_the_holdout_and_the_events_follow_the_confidence():
    tables = {"controller": {"kind": "tracking"}, "search": {"holdout": True, "margin": 0}}
    plain, safe = (sure(c, [HOURLY_ALLOWED], **tables) for c in (None, 0.95))
    pairs = zip(plain["holdout"]["folds"], safe["holdout"]["folds"], strict=True)
    assert all(one["cost"] < other["cost"] for one, other in pairs)
    assert safe["events"]
    assert safe["limits"][0]["binding"]


def test_a_sweep_sizes_for_each_confidence_as_a_run_does():
    search = {**COARSE, "trials": 8, "allowances": []}
    tables = config([HOURLY_ALLOWED], controller={"kind": "tracking"}, search=search).as_given()
    swept = sizing.sweep(tables | {"sweep": {"search.confidence": [0.5, 0.9]}}, YEAR, jobs=1)
    for confidence in (0.5, 0.9):
        alone = sure(confidence, [HOURLY_ALLOWED], controller={"kind": "tracking"})
        point = swept.sel({"search.confidence": confidence})
        assert point["cost"] == alone["cost"]
        assert point["pass_probability"] == alone["another_year"]["pass_probability"] >= confidence


@pytest.mark.parametrize(
    ("search", "goal"),
    [({}, "cheapest"), ({"confidence": 0.9}, "confident"), ({"guarantee": True}, "guaranteed")],
)
def test_three_designs_stand_side_by_side_whichever_was_asked_for(search, goal):
    summary = sure(None, [HOURLY_ALLOWED], search=search)
    rows = by_goal(summary)
    assert [name for name, row in rows.items() if row["asked"]] == [goal]
    assert (rows[goal]["cost"], rows[goal]["controller"]) == (
        summary["cost"],
        summary["controller"],
    )
    assert rows["cheapest"]["cost"] < rows["confident"]["cost"] < rows["guaranteed"]["cost"]
    assert rows["confident"]["pass_probability"] >= 0.9
    for name, row in rows.items():
        assert ("short search" in row["note"]) == (name != goal)
        battery = {key: row[key] for key in ("energy_kwh", "power_kw")}
        given = config([HOURLY_ALLOWED], battery=battery, controller=row["controller"])
        again = sizing.simulate(given, YEAR)
        assert again["passed"]
        assert again["guaranteed"] == (name == "guaranteed")
        assert again["pass_probability"] == row["pass_probability"]


def test_the_other_designs_take_the_reserve_controller_where_they_need_the_guarantee():
    rows = by_goal(sure(None, [HOURLY_WORST], controller={"kind": "tracking", "smoothing": 0.5}))
    assert [row["kind"] for row in rows.values()] == ["tracking", "reserve", "reserve"]
    assert rows["confident"]["cost"] == rows["guaranteed"]["cost"]
    assert ["so this is another" in row["note"] for row in rows.values()] == [False, True, True]


def test_a_design_that_is_missing_says_why():
    rows = by_goal(sure(None, [HOURLY_SIGMA], YEAR[:2000]))
    assert [row["cost"] for row in rows.values()][1:] == [None, None]
    assert rows["confident"]["note"] == "The record covers fewer than 10 calendar months."
    assert rows["guaranteed"]["note"] == "A sigma limit has no guarantee."
    for keys in ({"energy_kwh": [0, 2000]}, {"power_kw": [0, 950], "c_rate": [0.5, 4]}):
        bounded = by_goal(sure(None, [HOURLY_ALLOWED], battery=keys))
        assert bounded["cheapest"]["passed"]
        note = bounded["guaranteed"]["note"]
        assert note.startswith(f"A short search found none within battery.{next(iter(keys))}")
        assert note.endswith("with at least 4,500 kWh and 900 kW at the end of life.")


def test_the_answer_is_the_same_on_any_number_of_cores():
    given = config([HOURLY_ALLOWED, HOURLY_SIGMA], search={**COARSE, "confidence": 0.8})
    one, two = (sizing.summary(sizing.run(given, YEAR, jobs=jobs)) for jobs in (1, 2))
    assert one == two


@pytest.mark.slow
def test_on_real_years_most_designs_for_nine_years_in_ten_pass(shared_data):
    plain, confident = [], []
    for _, _, cheapest, surer in on_real_years(trials=12, step_kwh=3, step_kw=3):
        plain, confident = plain + cheapest, confident + surer
    assert sum(len(design.passed) for design in confident) >= 24
    assert observed(confident) >= 0.85
    assert observed(plain) < 0.6


@pytest.mark.slow
@pytest.mark.parametrize("rule", NO_ALLOWANCE)
def test_with_no_allowance_the_stated_chance_is_within_ten_points_of_the_observed(rule):
    designs = on_records(NO_ALLOWANCE[rule], range(24), [None], years=60)[None]
    assert stated(designs) == pytest.approx(observed(designs), abs=0.1)


@pytest.mark.slow
def test_a_smooth_record_costs_less_than_the_plants_own_bursts_ask_and_keeps_its_chance(
    monkeypatch,
):
    limits = [{"kind": "ramp", "window": "15min", "max_kw": 15, "allowance": 0.01}]
    search = {"trials": 24, "step_kwh": 1, "step_kw": 0.5}
    case = limits, range(12), [0.75], [synthetic_fleet_kw], 60, ["tracking"], search
    sized = on_records(*case)[0.75]
    monkeypatch.setattr("sim.dispatch.pass_probability._MOST_BURST_RATIO", np.inf)
    by_plant = on_records(*case)[0.75]
    assert 0.75 <= observed(sized) < observed(by_plant)
    assert sum(one.cost for one in sized) < 0.9 * sum(one.cost for one in by_plant)
