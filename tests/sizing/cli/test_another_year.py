"""What the terminal says of another year, at 80 columns."""

import re
from pathlib import Path

import sizing
from sizing.language.phrases import chance_figure, money, size_figure
from sizing.language.times import limit_name
from tests.sizing.reporting.cases import result
from tests.sizing.said import printed, prose

FIRST_RELEASE = Path(__file__).parents[2] / "stored" / "format-1"


def cells(text, label):
    """Of the first row that starts with `label`."""
    line = next(line for line in text.splitlines() if line.startswith(f"  {label}"))
    return re.split(r"\s{2,}", line.strip())[1:]


def test_the_designs_stand_side_by_side_before_the_limits():
    stored = result("confident")
    top = printed(stored).partition("Limits")[0]
    assert "RECOMMENDED" in top
    for label, name, spell in (
        ("Battery (nameplate)", "install_kwh", lambda size: size_figure(size, "kWh")),
        ("Inverter", "power_kw", lambda size: size_figure(size, "kW")),
        ("Installed price", "install_cost", lambda cost: money(cost, "$")),
        ("End of life", "energy_kwh", lambda size: size_figure(size, "kWh")),
        ("Passes another year", "pass_probability", chance_figure),
    ):
        assert cells(top, label) == [spell(value) for value in stored[f"option_{name}"].values]
    assert [cell.split()[0] for cell in cells(top, "Controller")] == list(stored["option_kind"])
    assert "A full search may find a cheaper design" in top
    assert not re.search(r"^ *%", top, re.MULTILINE)


def test_a_missing_design_gives_its_reason():
    stored = result("sigma alone")
    assert len(cells(printed(stored), "Inverter")) == 1
    assert "For 90 % of years: none. The record covers fewer than 10" in prose(stored)
    assert "Guaranteed: none. A sigma limit has no guarantee." in prose(stored)


def test_a_partial_guarantee_says_what_it_leaves_out():
    assert "Partly guaranteed: From a short search. The guarantee does not cover a sigma" in prose(
        result("design")
    )


def test_a_trade_that_only_another_design_makes_is_explained():
    stored = result("confident")
    assert stored["option_recovery"][0] > 0
    assert "With recovery, when a breach is certain" in prose(stored.assign(recovery=0.0))
    assert "With recovery," not in prose(stored.assign(recovery=0.3))


def test_each_limit_and_each_year_has_its_line():
    stored = result("three years")
    text = printed(stored).partition("Another year")[2]
    labels, chances = stored["limit_label"].values, stored["limit_pass_probability"].values
    assert [cells(text, limit_name(label)) for label in labels] == [
        [chance_figure(c)] for c in chances
    ]
    assert cells(text, "all together") == [chance_figure(stored["pass_probability"].item())]
    verdicts = [cells(text, f"1 Mar {year}")[-1] for year in (2025, 2026, 2027)]
    assert verdicts == ["holds", "FAILS", "holds"]
    assert "(part year)" in text
    assert cells(text, "Allowed") == ["7 %", "90 kW", "950 kW"]
    assert "Designs to choose from" not in printed(stored)


def test_with_a_confidence_the_tables_say_what_they_mean():
    text = prose(result("confident"))
    assert "would break it, or lack a chance of 90 % because of it." in text
    assert "unlike the answer, it is not sized for a chance of 90 %." in text
    assert "a chance of 90 %" not in prose(result("a year"))
    short = prose(result("short of the chance"))
    assert short.startswith("No design has a chance of 99 %. The closest")
    assert "A design fails here if it breaks a limit, or lacks a chance of 99 %." in short


def test_a_sweep_has_a_column_of_chances_where_any_is_known():
    stored = result("sweep, confidence")
    rows = (line for line in printed(stored, 24).splitlines() if line[:2] == "0.")
    shown = [re.split(r"\s{2,}", row)[-1] for row in rows]
    assert shown == [chance_figure(chance) for chance in stored["pass_probability"].values]
    assert "Chance" not in printed(result("sweep, one key")).partition("20min")[0]


def test_results_of_the_first_release_print_without_a_chance():
    sweep = result("sweep, one key").drop_vars("pass_probability")
    for stored in (sizing.load_result(FIRST_RELEASE), sweep):
        assert "another year" not in prose(stored).lower()
        assert "% present." in prose(stored)
