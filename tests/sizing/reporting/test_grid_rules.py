"""What the report and the terminal say of schedules, charges, forecasts and periods."""

import re

import numpy as np
import pytest

import sizing
from sizing.language.phrases import estimate, money
from sizing.reporting.page import describe
from tests.sizing.plants import config, gusty
from tests.sizing.reporting import cases
from tests.sizing.said import page_text, printed, prose

pytestmark = pytest.mark.slow


def charts(name):
    return {chart.name: chart.drawn for chart in describe(cases.result(name)).charts}


def test_the_worst_blocks_show_schedule_forecast_plant_and_grid():
    result, drawn = cases.result("schedule"), charts("schedule")["event_0"]
    lines = {trace["name"]: trace for trace in drawn["data"]}
    for name in ("Schedule", "Forecast", "Plant", "Grid"):
        stored = result[f"{name.lower()}_kw"].sel(time=lines[name]["x"])
        np.testing.assert_allclose(lines[name]["y"], stored)


def test_errors_are_drawn_against_the_bands_and_the_months_add_up():
    result, drawn = cases.result("charges"), charts("charges")
    assert [shape["x0"] for shape in drawn["changes_0"]["layout"]["shapes"]] == [50, 100]
    alone, own = (trace["y"].sum() for trace in drawn["charges"]["data"])
    expected = result["limit_charges"].item() / result["limit_baseline_charges"].item()
    assert own / alone == pytest.approx(expected)
    assert len(drawn["charges"]["data"][0]["x"]) == 12


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        (
            "charges",
            ["The battery pays for itself", "breaks even at", "Without the forecast, the same"],
        ),
        (
            "charges, no battery",
            ["No battery that was tried pays for itself", "rests on a search", "is off by"],
        ),
        ("charges and a maximum", ["plant alone also breaks a maximum", "hold in each month"]),
        ("schedule", ["The largest breach is an error of", "guaranteed against a schedule"]),
        ("hours and days", ["must hold in each day", "guaranteed against a limit of 0"]),
        ("simulated, no fall", ["The battery does not pay for itself", "this is a best case"]),
    ],
)
def test_the_page_and_the_terminal_say_the_same(name, phrases):
    for text in (prose(cases.result(name)), page_text(cases.result(name), "header")):
        assert [phrase for phrase in phrases if phrase not in text] == []
    if name != "hours and days":  # a limit with no maximum has no allowance to show
        assert not re.search("windows over it +100 %", printed(cases.result(name)))


def test_a_sweep_with_charges_is_ranked_by_the_lifetime_cost():
    result = cases.result("sweep, charges")
    summary, page = sizing.summary(result), describe(result)
    assert summary["dearest"]["cost"] == 0 < summary["cheapest"]["cost"]
    assert summary["cheapest"]["lifetime_cost"] == result["lifetime_cost"].min()
    assert "over its life, with the charges" in page.headline
    points = next(section for section in page.sections if section.title == "Every point")
    assert "Lifetime cost" in points.blocks[0].header


def test_the_terminal_compares_controllers_by_what_ranks_them():
    limits = [{"kind": "ramp", "window": "10min", "charges": [[5, 3000]]}]
    tables = config(limits, battery={"preset": "li-ion"}, search={"trials": 3})
    result = sizing.run(tables, gusty(300), jobs=1)
    summary = sizing.summary(result)
    compared = printed(result).partition("Compared")[2].splitlines()
    assert len(summary["candidates"]) == 3
    for own in summary["candidates"]:
        row = next(line for line in compared if line.split()[:1] == [own["kind"]])
        assert money(estimate(own["lifetime_cost"]), "$") in row


def test_a_holdout_of_charges_alone_gives_no_verdict():
    section = next(s for s in describe(cases.result("charges")).sections if "Unseen" in s.title)
    assert "holds" not in printed(cases.result("charges")).partition("Held out")[2]
    assert "held in" not in section.intro
    assert "Verdict" not in section.blocks[0].header
