"""The holdout, and what drives the size."""

import numpy as np
import pandas as pd
import pytest

import sizing
from sizing.studies.design.holdout import fold_edges
from tests.sizing.plants import RANGE, SIGMA, config, run, series

HOURLY = [{**RANGE, "window": "1h"}]


def year_with_one_trip():
    power = series(800 + 150 * np.sin(np.arange(8760) / 9), "1h", "2023-01-01")
    power["2023-08-10 05:00":"2023-08-10 20:00"] = 0
    return power


def test_a_design_sized_without_the_trip_breaks_on_it():
    summary = run(year_with_one_trip(), HOURLY, search={"holdout": True, "trials": 2})
    holdout = summary["holdout"]
    assert [fold["start"][:7] for fold in holdout["folds"]] == [
        "2023-01",
        "2023-04",
        "2023-07",
        "2023-10",
    ]
    assert [fold["held"] for fold in holdout["folds"]] == [True, True, False, True]
    assert holdout["folds"][2]["cost"] == 0
    assert (holdout["failed_periods"], holdout["windows_over"]) == (1, 2)
    assert holdout["worst_over_limit"] == pytest.approx(
        year_with_one_trip().diff().abs().max() / 400
    )
    assert any("1 of 4" in w and "set search.confidence" in w for w in summary["warnings"])


def test_a_guaranteed_design_holds_in_every_fold():
    search = {"holdout": True, "guarantee": True, "trials": 2}
    assert run(year_with_one_trip(), HOURLY, search=search)["holdout"]["failed_periods"] == 0


def test_several_years_are_held_out_a_year_at_a_time():
    time = pd.date_range("2020-03-01", "2023-04-01", freq="1D")
    assert [str(time[edge].date()) for edge in fold_edges(time)[:-1]] == [
        f"202{y}-03-01" for y in "012"
    ]


def test_the_trip_is_named_with_its_date():
    summary = run(year_with_one_trip(), [*HOURLY, {**SIGMA, "window": "1h", "band_kw": 900}])
    assert [limit["binding"] for limit in summary["limits"]] == [True, False]
    assert {event["sets"] for event in summary["events"]} == {"battery", "inverter"}
    assert all(event["time"].startswith("2023-08-10") for event in summary["events"])
    assert "sudden" in summary["events"][0]["cause"]


def test_a_storm_is_told_from_a_logger_fault():
    tables = {"plant": {"turbine": "patent-1mw"}}
    storm = series([14, 20, 24, 26, 27, 26, 27] + [26] * 20)
    assert run(storm, **tables)["events"][0]["cause"] == "storm cut-out"
    spike = series([3.0] * 20 + [14] + [3.0] * 20)
    assert "check the logger" in run(spike, **tables)["events"][0]["cause"]


def test_the_result_shows_how_the_value_moves_with_size_and_which_spans_shrank():
    result = sizing.run(config(HOURLY), year_with_one_trip())
    sizes, passed = result["nearby_energy_kwh"], result["nearby_passed"]
    assert passed[(sizes >= result["energy_kwh"]) & (sizes <= result["install_kwh"])].all()
    assert result["nearby_value_kw"][0, 0] > 400
    assert result["grid_largest_range_kw"][0] == pytest.approx(result["value_kw"][0])
    assert result["plant_largest_range_kw"][0] == pytest.approx(result["baseline_value_kw"][0])
