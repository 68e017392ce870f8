"""Hours, periods, schedules and presets, from the config to the result."""

import json

import numpy as np
import pandas as pd
import pytest

import sizing
from sizing.config.presets import RULES
from sizing.language.times import limit_name
from tests.sizing.plants import config, gusty, hourly_years, run, series

FOLLOW = {"rest_soc": 0.5, "soc_slope": 0, "smoothing": 1, "feedback": 0}
RAMP = {"kind": "ramp", "window": "10min", "max_kw": 100}
NO_FALL = {**RAMP, "max_kw": 0, "direction": "down", "during": ["07:00-10:00"]}
SCHEDULE = {"kind": "schedule", "window": "30min", "lead": "1h", "max_kw": 150}
HOURLY = {"window": "1h", "allowance": 0.1}


def simulate(data, /, *limits, size=(0, 0), controller=None, given=None, **tables):
    battery = dict(zip(("energy_kwh", "power_kw"), size, strict=True))
    tables = config(limits, battery=battery, controller=FOLLOW | (controller or {}), **tables)
    return sizing.simulate(tables, data, **(given or {}))


def windows(result):
    return result["month_windows"].sum("month").values.tolist()


@pytest.mark.parametrize(
    ("limit", "a_day"),
    [
        (RAMP | {"during": "07:00-10:00"}, 17),
        (RAMP | {"during": ["7:00 – 10:00", "10:00-11:00"]}, 17 + 5),
        (RAMP | {"during": ["07:05-09:55"]}, 15),
        (RAMP | {"during": ["00:00-24:00"]}, 143),
        (RAMP | {"during": ["23:00-24:00"], "window": "30min", "kind": "range"}, 3),
        (RAMP | {"during": ["07:10-10:00"], "window": "30min", "kind": "block"}, 4),
        (RAMP | {"during": ["07:00-10:00"], "kind": "sigma"}, 17),
        (SCHEDULE | {"during": ["07:10-10:00"]}, 5),
    ],
)
def test_a_window_is_judged_if_all_its_samples_lie_in_one_span_of_hours(limit, a_day):
    assert windows(simulate(gusty(3 * 144), limit)) == [3 * a_day]


def test_hours_may_run_over_midnight():
    assert windows(simulate(gusty(2 * 144), RAMP | {"during": ["22:00-06:00"]})) == [35 + 47 + 11]


@pytest.mark.parametrize("start", ["2024-03-29", "2024-10-25"])
@pytest.mark.parametrize("by", ["the series", "the config"])
def test_hours_follow_the_plants_clock_through_its_changes(start, by):
    time = pd.date_range(start, periods=5 * 144, freq="10min", tz="Europe/Berlin")
    data = pd.Series(gusty(len(time)).to_numpy(), time)
    tables = {"data": {"timezone": "Europe/Berlin"}} if by == "the config" else {}
    night = RAMP | {"during": ["01:00-04:00"]}
    result = simulate(data.tz_convert("UTC") if tables else data, NO_FALL, night, **tables)
    falls = data.diff().between_time("07:00", "10:00", inclusive="neither") < -1e-6
    assert windows(result) == [len(falls), 5 * 17 + (6 if "10-" in start else -6)]
    assert result["exceed_share"][0] == pytest.approx(falls.mean())
    assert sizing.summary(result)["clock"] == "Europe/Berlin"


def test_daylight_is_where_the_sun_is_up():
    from pvlib.solarposition import get_solarposition

    data = gusty(4 * 144).tz_localize("UTC")
    place = {"latitude": 36.3, "longitude": 139.4}
    result = simulate(data, RAMP | {"during": "daylight"}, location=place)
    edges = data.index.append(data.index[-1:] + pd.Timedelta("10min"))
    up = get_solarposition(edges, **place)["elevation"].to_numpy() > 0
    assert windows(result) == [np.count_nonzero(up[:-2] & up[1:-1] & up[2:])]


def test_a_solar_plant_finds_its_daylight_with_no_zone_and_no_location():
    tables = {
        "data": {"example": "synthetic-solar", "start": "2025-03-20", "end": "2025-03-22"},
        "plant": {"kind": "solar", "rated_kw": 1000},
        "limits": [RAMP | {"window": "1min", "during": "daylight"}],
        "battery": {"energy_kwh": 0, "power_kw": 0},
        "controller": FOLLOW,
    }
    assert windows(sizing.simulate(tables)) == [pytest.approx(2 * 12 * 60, abs=12)]


def test_daylight_keeps_to_stated_stamps_as_the_plant_does():
    from pvlib.solarposition import get_solarposition

    place = {"latitude": 36.3, "longitude": 139.4}
    edges = pd.date_range("2020-03-27 15:00", periods=10 * 24 + 1, freq="h", tz="UTC")
    # The light comes half an hour late, which stamps in mid-step would explain.
    elevation_deg = get_solarposition(edges, **place)["elevation"]
    light = 1000 * np.sin(np.radians(elevation_deg.iloc[:-1])).clip(lower=0)
    tables = {
        "data": {"stamps": "start"},
        "plant": {"kind": "solar", "rated_kw": 1000},
        "location": place,
        "limits": [RAMP | {"window": "1h", "during": "daylight"}],
        "battery": {"energy_kwh": 0, "power_kw": 0},
        "controller": FOLLOW,
    }
    up = elevation_deg.to_numpy() > 0
    expected = np.count_nonzero(up[:-2] & up[1:-1] & up[2:])
    assert windows(sizing.simulate(tables, light)) == [expected]


@pytest.mark.parametrize(("per", "frequency"), [("day", "D"), ("week", "W-SUN"), ("month", "M")])
def test_an_allowance_must_hold_in_each_period_of_the_plants_clock(per, frequency):
    data = hourly_years(0.3, start="2021-02-03").tz_localize("UTC").tz_convert("America/Denver")
    data["2021-03-01":"2021-04-03"] = np.nan
    over = (data.diff().abs().dropna() > 100).tz_localize(None)
    shares = over.groupby(over.index.to_period(frequency)).mean()
    for allowance in (shares.max() + 1e-6, shares.max() - 1e-6, shares.median() + 1e-6):
        limit = RAMP | {"window": "1h", "allowance": allowance, "per": per}
        own = sizing.summary(simulate(data, limit))["limits"][0]
        assert own["passed"] == (allowance > shares.max())
        assert (own["periods"], own["failed_periods"]) == (len(shares), (shares > allowance).sum())
        assert own["worst_period_share"] == pytest.approx(shares.max())


def test_a_run_sizes_for_the_worst_month_and_gives_no_chance_that_it_has_not_checked():
    data, limit = hourly_years(), RAMP | {"window": "1h", "allowance": 0.02}
    whole, monthly = (run(data, [limit | per]) for per in ({}, {"per": "month"}))
    assert monthly["passed"]
    assert monthly["cost"] > whole["cost"]
    assert max(month["exceed_share"][0] for month in monthly["another_year"]["months"]) <= 0.02
    assert monthly["another_year"]["pass_probability"] is None
    assert "allowance per month" in monthly["another_year"]["note"]
    with pytest.raises(sizing.InputError, match=r"allowance per month \(limits.0\)"):
        run(data, [limit | {"per": "month"}], search={"confidence": 0.9})
    guaranteed = run(data, [limit | {"per": "month"}], search={"guarantee": True, "trials": 2})
    assert guaranteed["another_year"]["pass_probability"] == 1


@pytest.mark.parametrize("limit", [NO_FALL, SCHEDULE], ids=["a limit of 0", "a schedule"])
def test_only_tracking_serves_and_nothing_is_guaranteed(limit, request):
    what = request.node.callspec.id
    limits = [RAMP | {"max_kw": 600}, limit | {"allowance": 0.1}]
    summary = run(gusty(), limits, search={"bound": True, "holdout": True, "trials": 4})
    assert summary["passed"]
    assert [row["kind"] for row in summary["candidates"]] == ["tracking"]
    assert f"reserve controllers were left out: they cannot keep {what}" in summary["warnings"][0]
    assert summary["guarantee"]["energy_kwh"] is None
    assert f"No design is guaranteed against {what}" in summary["guarantee"]["note"]
    assert f"leaves out {limit_name(summary['limits'][1]['label'])}" in summary["bound"]["note"]
    assert summary["bound"]["cost"] <= summary["cost"]
    assert summary["holdout"]["periods"] == 4
    with pytest.raises(sizing.InputError, match=rf"reserve controller cannot keep {what}"):
        config(limits, controller={"kind": "reserve"})
    with pytest.raises(sizing.InputError, match=rf"guaranteed against {what} \(limits.1\)"):
        config(limits, search={"guarantee": True})


def test_the_bound_takes_in_hours_and_a_limit_of_zero():
    data = series([500] * 45 + [300] * 99)  # it falls by 200 kW at 07:30
    summary = run(data, [NO_FALL], search={"bound": True, "margin": 0, "trials": 20})
    # With foresight, charge 100 kW until then, and give 100 kW for the 150 min that remain.
    assert 0 < summary["bound"]["cost"] <= 700 * 250 + 1500 * 100
    assert summary["bound"]["cost"] <= summary["cost"]
    assert summary["limits"][0]["value_kw"] <= 1e-6


def test_the_other_controllers_treat_hours_as_a_mask():
    data = gusty()
    summary = run(data, [RAMP | {"during": ["07:00-10:00"]}], search={"guarantee": True})
    assert summary["guaranteed"]
    tables = {"battery": {"energy_kwh": 100, "power_kw": 300}, "controller": {"n": 3, "alpha": 0}}
    always, at_times = (
        sizing.simulate(config([limit], **tables), data)
        for limit in (RAMP, RAMP | {"during": ["07:00-10:00"]})
    )
    assert always["grid_kw"].equals(at_times["grid_kw"])
    assert at_times["exceed_share"] != always["exceed_share"]


def test_a_schedule_is_the_last_measured_power_and_is_empty_where_there_is_none(tmp_path):
    data = series(10.0 * np.arange(30), start="2024-01-01 00:10")
    data.iloc[3:5] = np.nan
    result = simulate(data, SCHEDULE)
    # 00:30 declares for 01:30. At 01:00 the logger is out, so 00:30's sample is the last.
    expected = [np.nan] * 8 + [10] * 3 + [20] * 3 + [70] * 3
    np.testing.assert_array_equal(result["schedule_kw"][:17], expected)
    sizing.save(result, tmp_path)
    table = pd.read_csv(tmp_path / "dispatch.csv")
    np.testing.assert_array_equal(table["schedule_kw"], result["schedule_kw"])
    assert "forecast_kw" not in table


def test_a_lead_of_nothing_declares_each_block_as_it_starts():
    result = simulate(series(10.0 * np.arange(9)), SCHEDULE | {"lead": "0min"})
    np.testing.assert_array_equal(result["schedule_kw"], np.repeat([np.nan, 20, 50], 3))


def test_a_supplied_schedule_is_used_as_it_is(tmp_path):
    data = gusty(288)
    own_kw = (data.resample("30min").mean() + 90).rename("plan")
    own_kw.iloc[10] = np.nan
    own_kw.to_csv(tmp_path / "plan.csv", index_label="time")
    limit = {key: value for key, value in SCHEDULE.items() if key != "lead"}
    by_file = simulate(data, limit, schedule={"file": tmp_path / "plan.csv", "unit": "kW"})
    by_series = simulate(data, limit, size=(500, 100), given={"schedule": own_kw})
    assert own_kw.max() > 1000
    for result in (by_file, by_series):
        np.testing.assert_allclose(result["schedule_kw"], own_kw.repeat(3))
        assert windows(result) == [95]
    assert by_file["value_kw"] == pytest.approx(90)
    summary = sizing.summary(
        sizing.run(config([limit | {"max_kw": 80, "allowance": 0.3}]), data, schedule=own_kw)
    )
    assert summary["passed"]
    assert "correction" not in summary["controller"]


def test_the_answer_can_be_pasted_into_simulate():
    data, tables = gusty(), {"forecast": {"kind": "perfect"}}
    limits = [SCHEDULE | {"max_kw": 20}, RAMP | {"allowance": 0.05}]
    found = run(data, limits, **tables)
    size = found["energy_kwh"], found["power_kw"]
    again = simulate(data, *limits, size=size, controller=found["controller"], **tables)
    assert found["passed"]
    assert found["energy_kwh"] > 0
    assert again["value_kw"].values.tolist() == [limit["value_kw"] for limit in found["limits"]]


def test_a_confidence_is_reached_under_a_schedule():
    limit = SCHEDULE | HOURLY
    summary = run(hourly_years(), [limit], search={"confidence": 0.8, "trials": 4})
    assert summary["passed"]
    assert 0.8 <= summary["another_year"]["pass_probability"] < 1
    assert summary["limits"][0]["exceed_share"] < 0.1


@pytest.mark.parametrize(
    ("rated_mw", "expected_mw"), [(10, [3, 10]), (30, [3, 10]), (90, [9, 30]), (400, [15, 50])]
)
def test_chinas_wind_rule_depends_on_the_rating(rated_mw, expected_mw):
    data = gusty(200, rated_kw=1000 * rated_mw, step="1min")
    result = simulate(data, {"preset": "china-wind"}, rated_kw=1000 * rated_mw)
    assert result["limit_kw"].values == pytest.approx(1000 * np.array(expected_mw))
    assert result["limit_window_s"].values.tolist() == [60, 600]


@pytest.mark.parametrize(
    ("preset", "window_s", "bands"),
    [
        ("india-wind", 900, [[100, 4], [150, 40]]),
        ("india-solar", 900, [[50, 4], [100, 40]]),
        ("japan-balancing", 1800, [[0, 40]]),
    ],
)
def test_a_presets_charges_follow_the_price(preset, window_s, bands):
    data = gusty(600, step="5min")
    summary = sizing.summary(simulate(data, {"preset": preset}, economics={"price_per_mwh": 40}))
    assert (summary["limits"][0]["window_s"], summary["limits"][0]["bands"]) == (window_s, bands)
    assert "Give the price" not in " ".join(summary["warnings"])
    assert "Give the price" in simulate(data, {"preset": preset}).attrs["warnings"]


@pytest.mark.parametrize("preset", RULES)
def test_every_preset_runs_is_listed_and_reads_back(preset, cli):
    result = simulate(gusty(1500, step="1min"), {"preset": preset})
    assert "check your connection agreement" in result.attrs["warnings"]
    stored = json.loads(result.attrs["config"])
    assert sizing.load_config(stored).as_dict() == stored
    listed = json.loads(cli("rules", "--json").stdout)[preset]
    assert len(listed["limits"]) == result.sizes["limit"]
    assert listed["source"] in " ".join(json.loads(result.attrs["warnings"]))
    assert f"\n{preset}\n" in "\n" + cli("rules").stdout


def test_entries_are_counted_as_they_are_written():
    limits = [{"preset": "hokkaido-2016", "allowance": 0.5}, RAMP]
    tables = config(limits, battery={"energy_kwh": 0, "power_kw": 0}, controller=FOLLOW)
    tables = sizing.load_config(tables, {"limits.1.max_kw": 77, "limits.0.allowance": 0.9})
    summary = sizing.summary(sizing.simulate(tables, gusty(1500, step="1min")))
    assert [limit["entry"] for limit in summary["limits"]] == [0, 0, 0, 0, 1]
    assert [limit["limit_kw"] for limit in summary["limits"]] == [10, 0, 0, 0, 77]
    assert [limit["allowance"] for limit in summary["limits"]] == [0.9] * 4 + [0]
    assert any(note.startswith("limits.1 (ramp over 10 min)") for note in summary["warnings"])


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        (SCHEDULE | {"window": "15min"}, "15min is not a whole number of the data's 10min steps"),
        (SCHEDULE | {"lead": "45min"}, "lead must be a whole number of blocks of 30min"),
        (SCHEDULE | {"lead": None}, r"limits.0.lead: give the time.*\[schedule\]"),
        (SCHEDULE | {"lead": "soon"}, "'soon' is not a duration"),
        (SCHEDULE | {"lead": "30d"}, "too few whole windows of 30min that have a schedule"),
        (RAMP | {"lead": "1h"}, "only schedule limits have a lead"),
        (
            RAMP | {"during": ["07:00-10:00", "12:00-12:10"]},
            "wholly in 12:00-12:10. One takes 20min",
        ),
        (SCHEDULE | {"during": ["07:10-07:50"]}, "from the start of a block"),
        (RAMP | {"during": ["7am-10am"]}, "not a span of hours"),
        (RAMP | {"during": ["07:00-25:00"]}, "not a span of hours"),
        (RAMP | {"during": ["07:00-07:00"]}, "ends as it starts"),
        (RAMP | {"during": []}, "give some hours"),
        (RAMP | {"during": ["22:00-06:00", "05:00-08:00"]}, "overlap"),
        (RAMP | {"during": "daylight"}, r"needs \[location\]"),
        (RAMP | {"per": "year"}, "not a choice"),
        (RAMP | {"kind": "sigma", "per": "day"}, "takes no per or charges"),
        (RAMP | {"kind": "sigma", "charges": [[1, 2]]}, "takes no per or charges"),
        (RAMP | {"kind": "sigma", "max_kw": 0}, "must be above zero"),
        (RAMP | {"charges": [[15, 5], [10, 50]]}, "higher percent"),
        (RAMP | {"charges": [10, 5, 15]}, "write pairs"),
        (RAMP | {"charges": [[10, -5]]}, "greater than or equal to 0"),
        ({"preset": "india-wind", "allowance": 0.1}, "go with a maximum"),
        ({"preset": "china-wind", "max_kw": 5}, "stands for 2 limits, so max_kw cannot"),
    ],
)
def test_a_bad_rule_is_refused_with_its_cause(limit, message):
    with pytest.raises(sizing.InputError, match=message):
        simulate(gusty(300), limit)


def test_a_plant_has_one_schedule():
    with pytest.raises(sizing.InputError, match="same window and lead"):
        simulate(gusty(300), SCHEDULE, SCHEDULE | {"lead": "30min"})


def test_sunshine_in_the_night_puts_the_place_in_doubt():
    data = series(np.tile([0] * 48 + [500] * 48 + [0] * 48, 3)).tz_localize("UTC")
    for longitude in (0, 180):
        place = {"latitude": 0, "longitude": longitude}
        said = simulate(data, RAMP | {"during": "daylight"}, location=place).attrs["warnings"]
        assert ("comes outside daylight" in said) == bool(longitude)
