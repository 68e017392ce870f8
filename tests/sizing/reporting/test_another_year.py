"""What a page says of another year."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import sizing
from sizing.language.phrases import chance_figure, size_figure
from sizing.reporting.content import Mark, Table
from sizing.reporting.page import describe
from tests.sizing.reporting import cases
from tests.sizing.reporting.cases import result
from tests.sizing.reporting.test_pages import traces
from tests.sizing.said import page_text

FIRST_RELEASE = Path(__file__).parents[2] / "stored" / "format-1"


def plain(text):
    return text.replace("\xa0", " ")


def rows_of(stored, title):
    blocks = (block for section in describe(stored).sections for block in section.blocks)
    table = next(b for b in blocks if isinstance(b, Table) and b.title == title)
    return [[plain(c.text if isinstance(c, Mark) else c) for c in row] for row in table.rows]


def chart(name, key):
    return next(one for one in describe(result(name)).charts if one.name == key)


def bars(name, key):
    """Each month's height, by its place on the axis."""
    drawn = traces(name, key).values()
    return dict(sorted(pair for bar in drawn for pair in zip(bar["x"], bar["y"], strict=True)))


@pytest.mark.parametrize("name", ["a year", "confident", "three years", "design", "simulated"])
def test_the_memo_has_the_stored_sentence(name):
    assert f"Chance {result(name)['another_year_note'].item()}" in page_text(result(name), "header")


def test_each_card_leads_with_its_own_purchase():
    stored, offers = result("confident"), describe(result("confident")).offers.each
    assert [bool(offer.mark) for offer in offers] == [False, True, False]
    for index, offer in enumerate(offers):
        own = {k[7:]: v.item() for k, v in stored.isel(option=index).items() if k[:7] == "option_"}
        assert list(offer.figures.values()) == [
            size_figure(own["install_kwh"], "kWh"),
            size_figure(own["power_kw"], "kW"),
            f"${own['install_cost']:,.0f}",
        ]
        assert offer.details["End of life"] == size_figure(own["energy_kwh"], "kWh")
        assert offer.details["Passes another year"] == chance_figure(own["pass_probability"])
        assert ("short search" in offer.note) == (index != 1)


def test_a_missing_design_gives_its_reason_and_no_figures():
    _, confident, guaranteed = describe(result("sigma alone")).offers.each
    assert confident.figures == guaranteed.figures == {}
    top = page_text(result("sigma alone")).partition("The limits")[0]
    assert "The record covers fewer than 10 calendar months." in top
    assert "A sigma limit has no guarantee." in top
    assert "proved" not in top


def test_a_guarantee_that_leaves_out_sigma_is_called_partial():
    offers = describe(result("design")).offers
    assert offers.each[2].title == "Partly guaranteed"
    assert offers.each[2].details["Passes another year"] == "unknown"
    assert "proved" not in offers.note


def test_a_proof_is_not_claimed_for_any_weather_where_the_plant_strays():
    assert "proved in any weather" in describe(result("a year")).offers.note
    strays = result("a year").assign(guarantee_any_weather=False)
    assert "proved for any output from 0 to 1,000 kW" in describe(strays).offers.note


def test_each_limit_has_its_chance_and_the_estimate_its_caveat():
    stored = result("three years")
    expected = [*stored["limit_pass_probability"].values, stored["pass_probability"].item()]
    rows = rows_of(stored, "The chance of passing")
    assert [row[1] for row in rows] == [chance_figure(chance) for chance in expected]
    assert "estimate from this record. It cannot know of a change in the climate" in page_text(
        stored
    )
    assert describe(stored).offers is None


def test_a_year_may_fail_where_the_whole_record_passes():
    stored = result("three years")
    rows = rows_of(stored, "Year by year")
    assert stored["passed"]
    assert [row[-1] for row in rows[:3]] == ["Holds", "Fails", "Holds"]
    assert rows[3][-1].startswith("Part year")
    assert rows[1][:2] == [
        "1 Mar 2026 to 28 Feb 2027",
        f"{100 * stored['year_exceed_share'][1, 0].item():.4g} %",
    ]
    assert rows[4] == ["Allowed", "7 %", "90 kW", "950 kW", ""]
    assert (
        "holds in 2 of 3 whole years, and in 1 of 1 part year. The limits are judged over the whole"
        in page_text(stored)
    )
    assert "Year by year" not in page_text(result("a year"))


def test_months_show_breaches_against_the_allowance_and_values_against_the_limit():
    stored = result("three years")
    expected = [100 * stored["month_exceed_share"][:, 0], *stored["month_value_kw"].T[1:]]
    for index, level in enumerate([7, 90, 950]):
        key = f"months_{index}"
        assert list(bars("three years", key).values()) == pytest.approx(expected[index].values)
        assert sizing.figures(stored)[key].layout.shapes[0].y0 == pytest.approx(level)
        assert ("whole record" in chart("three years", key).reading) == (index < 2)
    drawn = traces("three years", "months_0")
    assert drawn["Within"]["y"].max() <= 7 < drawn["Over"]["y"].min()


def test_a_missing_month_leaves_a_gap_and_a_thin_one_is_pale():
    assert list(bars("three years", "months_1")) == [at for at in range(38) if at != 5]
    within = traces("three years", "months_1")["Within"]
    assert list(within["x"][np.array(within["marker"]["opacity"]) < 1]) == [37]
    axis = sizing.figures(result("three years"))["months_1"].layout.xaxis
    assert dict(zip(axis.tickvals, axis.ticktext, strict=True))[10] == "Jan<br>2026"


@pytest.mark.parametrize(("days", "charted"), [(10, False), (65, False), (92, True)])
def test_a_chart_by_month_takes_three_months(days, charted):
    tables = cases.given(1500, 500, limits=[cases.HOURLY_RAMP])
    stored = sizing.simulate(tables, cases.hours(days))
    assert ("months_0" in sizing.figures(stored)) == charted
    assert "The chance of passing another year cannot be told" in page_text(stored, "header")
    assert "is an estimate" not in page_text(stored)


def test_with_a_confidence_the_captions_say_what_passing_means():
    text = page_text(result("confident"))
    for words in (
        "The design is sized for a chance of 90 % or more.",
        "to put a chance of 90 % out of reach",
        "which may still pass on this record",
        "and have a chance of 90 % or more of passing another year",
        "meets the limits but lacks a chance of 90 %",
        "To pass, it must meet the limits on this record and have a chance of 90 %",
        "unlike the answer, it is not sized for a chance of 90 %",
    ):
        assert words in text
    (allowances,) = traces("confident", "allowances").values()
    assert len(set(allowances["marker"]["color"])) == 1  # none of them is the answer
    assert "a chance of 90 %" not in page_text(result("a year"))


def test_a_confidence_that_takes_the_guarantee_says_so():
    name = "confident, by guarantee"
    assert "the best one found has the guarantee." in page_text(result(name), "header")
    assert "and have a chance of 90 % or more" in plain(chart(name, "map").reading)


def test_a_design_that_lacks_only_the_chance_is_not_said_to_break_a_limit():
    stored = result("short of the chance")
    assert stored["limit_passed"].all()
    page = describe(stored)
    assert page.verdict == Mark("Falls short of the chance", "bad")
    assert page.headline.startswith("No design has a chance of 99 %.")
    assert "within the limit on this record, but is not sure enough of another year" in page.scope


def test_a_simulation_is_not_said_to_be_sized_for_a_confidence():
    tables = cases.given(1500, 500, limits=[cases.HOURLY_RAMP], search={"confidence": 0.9})
    assert "a chance of 90 %" not in page_text(sizing.simulate(tables, cases.hours()))


def test_a_holdout_that_fails_points_to_the_confidence():
    stored = cases.year(
        [cases.HOURLY_RANGE], search={"holdout": True}, controller={"kind": "reserve"}
    )
    assert not stored["fold_held"].all()
    assert "holds more often, set search.confidence." in page_text(stored)
    assert "search.confidence" not in page_text(result("design"))  # too short a record for it


def test_a_sweep_over_the_confidence_shows_each_points_chance():
    stored = result("sweep, confidence")
    high, low = stored["pass_probability"].values
    rows = rows_of(stored, "The designs")
    assert [(row[0], row[5]) for row in rows] == [
        ("50 %", chance_figure(low)),
        ("90 %", chance_figure(high)),
    ]
    assert sizing.figures(stored)["cost"].layout.xaxis.title.text == "Confidence (%)"
    facts = sizing.summary(stored)
    assert [row["pass_probability"] for row in facts["first_points"]] == [high, low]
    assert facts["another_year"] == {"pass_probability": [low, high], "unknown_points": 0}
    assert f"runs from {chance_figure(low)} to {chance_figure(high)}" in page_text(stored)


def test_a_sweep_on_a_short_record_has_a_reason_and_no_column():
    text = page_text(result("sweep, one key"))
    assert "At 2 points, the chance of passing another year cannot be told" in text
    assert "Passes another year" not in text


def test_results_of_the_first_release_say_nothing_of_another_year():
    sweep = result("sweep, one key").drop_vars("pass_probability")
    for stored in (sizing.load_result(FIRST_RELEASE), sweep):
        assert "another year" not in page_text(stored).lower()
        chances = re.findall(r'pass_probability": ([^,}]+)', json.dumps(sizing.summary(stored)))
        assert set(chances) == {"null"}
