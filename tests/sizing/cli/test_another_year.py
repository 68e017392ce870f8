"""What the terminal says of another year, at 80 columns."""

import re
from pathlib import Path

import pytest

import sizing
from sizing.cli.terminal import out
from sizing.language.phrases import chance_figure, figure, size_figure
from sizing.results.store import module_for
from tests.sizing.reporting.cases import result

FIRST_RELEASE = Path(__file__).parents[2] / "stored" / "format-1"


@pytest.fixture(autouse=True)
def narrow(monkeypatch):
    monkeypatch.setattr(out, "_width", 80)


def printed(stored):
    with out.capture() as captured:
        module_for(stored, "sizing.cli").show(sizing.summary(stored))
    return captured.get()


def prose(stored):
    return " ".join(printed(stored).split())


def cells(text, label):
    """Of the first row that starts with `label`."""
    line = next(line for line in text.splitlines() if line.startswith(f"  {label}"))
    return re.split(r"\s{2,}", line.strip())[1:]


@pytest.mark.parametrize("name", ["a year", "confident", "three years", "design"])
def test_the_sentence_follows_the_answer(name):
    answer, rest = printed(result(name)).strip().split("\n", 1)
    assert answer.startswith("Passes: ")
    assert " ".join(rest.split()).startswith(result(name)["another_year_note"].item())
    assert not re.search(r"^%", rest, re.MULTILINE)


def test_three_designs_stand_side_by_side_before_the_limits():
    stored = result("confident")
    top = printed(stored).partition("Limits")[0]
    assert re.search(r"short search +ASKED FOR +short search", top)
    for label, name, spell in (
        ("Battery", "energy_kwh", lambda size: size_figure(size, "kWh")),
        ("Inverter", "power_kw", lambda size: size_figure(size, "kW")),
        ("Cost", "cost", lambda cost: figure(cost, "$")),
        ("Passes another year", "pass_probability", chance_figure),
    ):
        assert cells(top, label) == [spell(value) for value in stored[f"option_{name}"].values]
    assert [cell.split()[0] for cell in cells(top, "Controller")] == list(stored["option_kind"])
    assert "A full search may find a cheaper design" in top


def test_a_missing_design_gives_its_reason():
    stored = result("sigma alone")
    assert cells(printed(stored), "Battery")[1:] == ["-", "-"]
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
    assert [cells(text, label) for label in labels] == [[chance_figure(c)] for c in chances]
    assert cells(text, "all together") == [chance_figure(stored["pass_probability"].item())]
    verdicts = [cells(text, f"{year}-03-01")[-1] for year in (2025, 2026, 2027)]
    assert verdicts == ["holds", "FAILS", "holds"]
    assert "(part year)" in text
    assert cells(text, "Allowed") == ["7.000%", "90 kW", "950 kW"]
    assert "Three designs" not in printed(stored)


def test_with_a_confidence_the_tables_say_what_they_mean():
    text = prose(result("confident"))
    assert "would break it, or lack a chance of 90 % because of it." in text
    assert "unlike the answer, it is not sized for a chance of 90 %." in text
    assert "a chance of 90 %" not in prose(result("a year"))
    short = prose(result("short of the chance"))
    assert short.startswith("No design has a chance of 99 %; this is the closest")
    assert "A design fails here if it breaks a limit, or lacks a chance of 99 %." in short


def test_a_sweep_has_a_column_of_chances_where_any_is_known():
    stored = result("sweep, confidence")
    shown = [cells(printed(stored), confidence)[-2] for confidence in ("0.9", "0.5")]
    assert shown == [chance_figure(chance) for chance in stored["pass_probability"].values]
    assert "Chance" not in printed(result("sweep, one key"))


def test_results_of_the_first_release_print_without_a_chance():
    sweep = result("sweep, one key").drop_vars("pass_probability")
    for stored in (sizing.load_result(FIRST_RELEASE), sweep):
        assert "another year" not in prose(stored).lower()
        assert prose(stored).endswith("present.")
