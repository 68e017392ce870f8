"""The estimated chance of passing another year."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal, norm

import sizing
from sim.dispatch.pass_probability import joint_probability
from tests.sizing.plants import HOURLY_ALLOWED, HOURLY_SIGMA, HOURLY_WORST, config, hourly_years

FOLLOW = {"kind": "reserve", "smoothing": 1, "feedback": 0}
TRACK = {"kind": "tracking", "rest_soc": 0.2, "soc_slope": 0.6, "smoothing": 0.6, "feedback": 0.3}


def simulated(data, limits, kwh=0, kw=0, controller=TRACK, **tables):
    battery = {"energy_kwh": kwh, "power_kw": kw}
    result = sizing.simulate(config(limits, battery=battery, controller=controller, **tables), data)
    return sizing.summary(result)


def chance(*arguments, **keys):
    return simulated(*arguments, **keys)["another_year"]["pass_probability"]


def as_used(data, share):
    """The limit of which the plant alone uses that share of the allowance."""
    return {**HOURLY_WORST, "allowance": (data.diff().dropna().abs() > 100).mean() / share}


@pytest.mark.parametrize(("years", "expected"), [(1, 1 / 2), (2, 2 / 3), (4, 4 / 5)])
def test_the_worst_window_has_the_chance_that_the_records_length_gives(years, expected):
    summary = simulated(hourly_years(years), [{**HOURLY_WORST, "max_kw": 900}])
    assert summary["passed"]
    assert summary["another_year"]["pass_probability"] == pytest.approx(expected)
    assert summary["limits"][0]["pass_probability"] == pytest.approx(expected)
    assert summary["another_year"]["note"].endswith(f"is about {100 * expected:.0f} %.")


@pytest.mark.parametrize(
    ("kwh", "kw", "events"),
    [
        (100.1, 300.1, 2.7),
        (200, 300.1, 1.85),
        (100.1, 400, 1.85),
        (100.1, 500, 1.35),
        (200, 400, 1),
    ],
)
def test_a_design_with_no_room_to_spare_is_less_sure(kwh, kw, events):
    """One rise of 800 kW against 500, which takes 300 kW for 20 min; 500 kW covers any rise."""
    time = pd.date_range("2021", periods=365 * 72, freq="20min")
    data = pd.Series(np.where(np.arange(len(time)) < 5000, 0.0, 800), time)
    limit = {"kind": "ramp", "window": "20min", "max_kw": 500}
    empty = TRACK | {"rest_soc": 0, "soc_slope": 0, "smoothing": 1}
    summary = simulated(data, [limit], kwh, kw, empty)
    assert summary["passed"]
    assert summary["another_year"]["pass_probability"] == pytest.approx(0.5**events)
    tiny = chance(data, [limit | {"allowance": 1e-7}], kwh, kw, empty)
    assert tiny == pytest.approx(0.5**events)


def test_each_week_that_breaks_the_worst_window_halves_its_chance():
    data = hourly_years() / 10
    data.iloc[[2000, 6000]] = 1000
    assert chance(data, [{**HOURLY_WORST, "max_kw": 500}]) == pytest.approx(1 / 8)


@pytest.mark.parametrize("years", [0.02, 1])
def test_a_guarantee_is_certain_on_any_record(years):
    summary = simulated(hourly_years(years), [HOURLY_WORST, HOURLY_ALLOWED], 5000, 900, FOLLOW)
    assert summary["guaranteed"]
    assert summary["another_year"]["pass_probability"] == 1
    assert summary["another_year"]["note"] == "Another year passes too: every limit is guaranteed."


def test_a_guarantee_for_power_that_strays_names_its_condition():
    data = hourly_years(0.02)
    data.iloc[5] = 1010
    note = simulated(data, [HOURLY_WORST], 6000, 1000, FOLLOW)["another_year"]["note"]
    assert "if the plant stays within" in note


def test_a_guarantee_leaves_a_sigma_limit_its_own_chance():
    sigma = {**HOURLY_SIGMA, "max_kw": 52}
    summary = simulated(hourly_years(), [HOURLY_WORST, sigma], 5000, 900, FOLLOW)
    ramp, statistic = (limit["pass_probability"] for limit in summary["limits"])
    assert ramp == 1
    assert 0.05 < statistic == summary["another_year"]["pass_probability"] < 0.99


@pytest.mark.parametrize("limit", [{**HOURLY_ALLOWED, "max_kw": 900}, HOURLY_SIGMA])
def test_nothing_but_a_proof_is_certain(limit):
    summary = simulated(0 * hourly_years() + 500, [limit])
    assert 0.99 < summary["another_year"]["pass_probability"] < 1
    assert "over 99 %" in summary["another_year"]["note"]


@pytest.mark.parametrize(
    ("kept", "months"),
    [
        (lambda time: time.month <= 9, 9),
        (lambda time: ~time.month.isin([6, 7, 8]), 9),
        (lambda time: time.day <= 7, 0),
    ],
)
@pytest.mark.parametrize("years", [1, 2])
def test_a_record_that_misses_seasons_gives_no_figure(kept, months, years):
    data = hourly_years(years)
    summary = simulated(data.where(kept(data.index)), [HOURLY_ALLOWED, HOURLY_WORST])
    year = summary["another_year"]
    assert (year["pass_probability"], year["months_covered"]) == (None, months)
    assert [limit["pass_probability"] for limit in summary["limits"]] == [None, None]
    assert f"cannot be told: the record covers {months or 'less than a'} calendar" in year["note"]


def test_ten_months_give_a_figure_and_count_for_less_than_a_year():
    data = hourly_years()[:"2021-10-31"]
    assert chance(data, [{**HOURLY_WORST, "max_kw": 900}]) == pytest.approx(10 / 22)


def test_the_chance_falls_as_the_allowance_is_used_up():
    data = hourly_years()
    chances = [chance(data, [as_used(data, share)]) for share in (0.3, 0.6, 0.8, 1, 1.3, 3)]
    assert chances == sorted(chances, reverse=True)
    assert chances[0] > 0.99
    assert 0.4 < chances[3] < 0.5
    assert chances[-1] < 0.01


def test_gaps_do_not_pass_for_calm_weather():
    data = hourly_years()
    gappy = data.where(data.index.day_of_year % 7 > 1)
    assert 0.4 < chance(gappy, [as_used(gappy, 1)]) < 0.6


def test_breaches_that_come_in_bursts_are_less_sure_than_as_many_spread_out():
    def with_spikes(hours):
        data = 0 * hourly_years() + 500
        data.iloc[hours] = 900
        return data

    limits = [{**HOURLY_WORST, "allowance": 0.03}]
    even = with_spikes(np.arange(80) * 109 + 5)
    bursts = with_spikes((np.arange(4)[:, None] * 2000 + 500 + 3 * np.arange(20)).ravel())
    assert chance(even, limits) > chance(bursts, limits) + 0.2


def test_years_that_differ_are_less_sure_than_years_alike():
    alike, unlike = (hourly_years(3, levels=levels) for levels in ([1, 1, 1], [0.75, 1.25, 1]))
    assert chance(alike, [as_used(alike, 0.8)]) > chance(unlike, [as_used(unlike, 0.8)]) + 0.1


def test_a_season_that_is_on_record_twice_counts_once():
    year = hourly_years(levels=[1])
    year[:"2021-06-30"] = 500 + (year[:"2021-06-30"] - 500) / 4
    longer = pd.concat([year, year[:"2021-06-30"].shift(365, "D")])
    limit = as_used(year, 1)
    assert simulated(longer, [limit])["limits"][0]["exceed_share"] < 0.7 * limit["allowance"]
    assert chance(longer, [limit]) == pytest.approx(chance(year, [limit]), abs=0.05)


def test_each_year_and_month_is_judged_on_its_own():
    data = hourly_years(2.25, start="2021-03-01", levels=[0.7, 1.3, 1])
    limit = as_used(data, 1)
    year = simulated(data, [limit, HOURLY_SIGMA])["another_year"]
    assert [(row["start"][:10], row["whole"]) for row in year["years"]] == [
        ("2021-03-01", True),
        ("2022-03-01", True),
        ("2023-03-01", False),
    ]
    assert [row["limit_held"][0] for row in year["years"][:2]] == [True, False]
    by_month = data.diff().groupby(data.index.to_period("M"))
    assert [row["breaks"] for row in year["months"]] == [
        [count, 0] for count in by_month.agg(lambda changes: (changes.abs() > 100).sum())
    ]
    assert [row["value_kw"][1] for row in year["months"]] == pytest.approx(by_month.std().tolist())


def test_months_follow_the_plants_clock():
    data = hourly_years().tz_localize("Asia/Tokyo")
    year = simulated(data, [HOURLY_ALLOWED])["another_year"]
    assert [row["windows"][0] for row in year["months"]][:2] == [31 * 24 - 1, 28 * 24]
    assert (len(year["months"]), year["years"]) == (12, [])


@pytest.mark.parametrize("chances", [(0.5, 0.5), (0.9, 0.7, 0.99), (0.2, 0.95)])
def test_limits_together_follow_a_normal_law_with_a_correlation_of_a_half(chances):
    law = multivariate_normal(cov=(1 + np.eye(len(chances))) / 2, seed=0)
    joint = joint_probability(np.array(chances)[:, None])[0]
    assert joint == pytest.approx(law.cdf(norm.ppf(chances)), abs=1e-4)


def test_simulate_only_warns_of_a_confidence_that_is_not_reached():
    data = hourly_years()
    for record in (data, data[:2000]):
        summary = simulated(record, [as_used(record, 0.95)], search={"confidence": 0.9})
        assert summary["passed"]
        assert any("search.confidence asks for 90 %" in text for text in summary["warnings"])
    summary = simulated(data, [as_used(data, 0.3)], search={"confidence": 0.9})
    assert not any("search.confidence" in text for text in summary["warnings"])
