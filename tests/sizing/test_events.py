"""Events are dated by the plant's own change, named as the record shows them, and drawn so."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sizing
from sizing.reporting.page import describe
from tests.sizing.plants import RANGE, config, gusty, run, series
from tests.sizing.reporting import cases
from tests.sizing.said import page_text, prose

STORED = Path(__file__).parents[1] / "stored"
STRICT = [RANGE | {"max_kw": 100}]
WIND = {"plant": {"turbine": "patent-1mw"}}


def test_a_lull_is_dated_when_it_began_and_is_no_trip(shared_cases, shared_data):
    result = sizing.run(shared_cases / "runs" / "events-twenty-turbines.toml")
    events = sizing.summary(result)["events"]
    (lull,) = (event for event in events if event["time"].startswith("2017-02-14"))
    assert (lull["plant_time"], lull["over_s"]) == ("2017-02-14T05:00:00", 1200)
    assert lull["time"] > "2017-02-14T06"
    assert lull["cause"] == "fall in output"
    assert not any("trip" in event["cause"] for event in events)
    wind_ms = pd.read_csv(shared_data / "mast" / "mast.csv", index_col=0, parse_dates=True)
    for event in events:
        after = pd.Timestamp(event["plant_time"]) + pd.Timedelta(seconds=event["over_s"])
        assert (event["cause"] == "storm cut-out") == (wind_ms["Spd80mN"][after] > 20)


def test_the_battery_gives_out_long_after_the_fall_and_both_times_are_given():
    wobbling = [1000, 990, 995, 985] * 10
    summary = run(series([*wobbling, 600, *[0] * 40]), STRICT, controller={"kind": "reserve"})
    event = next(event for event in summary["events"] if event["sets"] == "battery")
    assert event["plant_time"] == "2024-01-01T06:30:00"
    assert (event["from_kw"], event["to_kw"], event["over_s"]) == (985, 0, 1200)
    assert event["time"] > "2024-01-01T07:10"


def test_a_fall_that_outruns_the_inverter_is_dated_from_its_start():
    summary = run(series([*[960] * 40, 760, 560, 360, *[160] * 40]), STRICT)
    (event,) = (event for event in summary["events"] if event["sets"] == "inverter")
    assert (event["plant_time"], event["from_kw"]) == ("2024-01-01T06:30:00", 960)


def test_a_released_results_trip_is_kept_but_not_repeated():
    stored = sizing.load_result(STORED / "format-1-v1.1-run")
    stored["event_cause"] = ("event", ["sudden stop, such as a trip"] * stored.sizes["event"])
    assert "trip" in sizing.summary(stored)["events"][0]["cause"]
    assert "as a trip" not in prose(stored) + page_text(stored)
    assert "as a trip" in page_text(stored.assign_attrs(package_version="1.2.0"))


def test_only_measured_power_can_show_a_trip():
    measured = run(series([900] * 30 + [0] * 30), STRICT)
    assert {event["cause"] for event in measured["events"]} == {"sudden stop, such as a trip"}
    lull = run(series([14] * 30 + [2] * 30), STRICT, **WIND)
    assert {event["cause"] for event in lull["events"]} == {"fall in output"}


def test_a_storm_an_hour_earlier_is_not_blamed_for_a_lull():
    design = {"energy_kwh": 5000, "power_kw": 500}
    tables = config(STRICT, battery=design, controller={"n": 2, "alpha": 0}, **WIND)
    wind_ms = series([14] * 30 + [27] * 3 + [14] * 70 + [2] * 30)
    events = sizing.summary(sizing.simulate(tables, wind_ms))["events"]
    causes = {event["plant_time"][11:16]: event["cause"] for event in events}
    assert causes.pop("17:00") == "fall in output"
    assert all("storm" in cause for cause in causes.values())
    assert causes


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["ramp", "range", "block"])
def test_each_move_is_in_the_record_before_its_window_ends(kind, seed):
    data, limit = gusty(seed=seed), {"kind": kind, "window": "30min", "max_kw": 150}
    design = {"battery": {"energy_kwh": 200, "power_kw": 500}, "controller": cases.TRACKING}
    events = sizing.summary(sizing.simulate(config([limit], **design), data))["events"]
    assert events
    for event in events:
        start = pd.Timestamp(event["plant_time"])
        end = start + pd.Timedelta(seconds=event["over_s"])
        assert (data[start], data[end]) == (event["from_kw"], event["to_kw"])
        assert end <= pd.Timestamp(event["time"])


@pytest.mark.parametrize("name", ["charges", "schedule", "design"])
def test_a_caption_gives_what_its_chart_draws(name):
    measured = 0
    for chart in describe(cases.result(name)).charts:
        if not chart.name.startswith("event"):
            continue
        lines = {trace["name"]: pd.Series(trace["y"], trace["x"]) for trace in chart.drawn["data"]}
        figures = re.findall(r"([\d,.]+) (?:kW|to)\b", chart.reading)
        first, *rest = (float(figure.replace(",", "")) for figure in figures)
        if "for the plant" not in chart.reading:
            began = pd.Timestamp(chart.title.replace(",", ""))
            assert lines["Plant"][began] == pytest.approx(first, abs=0.5)
            continue
        (band,) = chart.drawn["layout"]["shapes"]
        for told_kw, line in ((first, lines["Plant"]), (rest[0], lines["Grid"])):
            window = (line - lines.get("Schedule", 0))[band["x0"] : band["x1"]]
            drawn_kw = abs(window.mean()) if "Schedule" in lines else np.ptp(window)
            assert told_kw == pytest.approx(drawn_kw, rel=1e-3, abs=1e-6)
        measured += 1
    assert measured


@pytest.mark.parametrize("name", ["format-1", "format-1-v1.1-run", "format-1-v1.1-charges"])
def test_a_released_result_gets_the_plants_time_from_its_series(name):
    result = sizing.load_result(STORED / name)
    plant_kw = result["plant_kw"].sel(time=result["event_plant_time"])
    assert (plant_kw == result["event_from_kw"]).all()
    assert (result["event_plant_time"] <= result["event_time"]).all()
    bare = sizing.summary(result.drop_vars("event_plant_time").drop_dims("time"))
    assert {event["plant_time"] for event in bare["events"]} == {None}
