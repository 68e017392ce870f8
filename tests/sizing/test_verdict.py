"""One answer, in the terminal and at the top of the report."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import sizing
from sizing.language.units import Units
from sizing.reporting.page import describe
from sizing.results.verdict.terms import plant_text
from tests.sizing.reporting import cases
from tests.sizing.reporting.cases import result
from tests.sizing.said import page_text, printed, prose

STORED = Path(__file__).parents[1] / "stored"
DESIGNS = {
    "a year": "The cheapest found is",
    "confident": "Install",
    "guaranteed": "Install",
    "charges": "Install",
    "charges and a maximum": "The cheapest over its life is",
    "huge": "The cheapest found is",
    "hours and days": "The cheapest found is",
    "three years": "This design is",
    "no battery": "No battery is needed",
    "charges, no battery": "No battery is the cheapest",
    "no design": "No design passes",
    "short of the chance": "No design has a chance of 99 %",
    "simulated, fails": "This design fails",
}


def paragraphs(text):
    """The opening, and then each label with its text."""
    opening, _, rest = text.partition("\n\n")
    items = re.split(r"\n(?=\S)", rest.partition("\n--full")[0])
    return [" ".join(part.split()) for part in (opening, *items)]


def memo(stored):
    return {item.label: item.text for item in describe(stored).memo}


@pytest.mark.parametrize(("name", "opening"), DESIGNS.items())
def test_the_terminal_is_short_and_says_nothing_that_the_memo_does_not(name, opening):
    text, top = printed(result(name), room=24), page_text(result(name), "header")
    assert len(text.splitlines()) <= 24
    assert max(map(len, text.splitlines())) <= 80
    parts = paragraphs(text)
    assert parts[0].startswith(opening)
    assert [part for part in parts if part not in top] == []
    labels = {part.split()[0] for part in parts}
    assert {"Chance", "Rule"} <= labels
    assert ("Recommended" in labels) == (result(name).attrs["command"] == "run")
    assert all(item in prose(result(name)) for item in memo(result(name)).values())
    if not result(name)["passed"]:
        assert "install" not in f"{text} {top.partition('Designs to choose')[0]}".lower()


@pytest.mark.parametrize("name", ["a year", "guaranteed", "charges", "huge", "three years"])
def test_the_first_two_lines_hold_the_purchase_and_the_worn_size_follows(name):
    facts = sizing.summary(result(name).assign_attrs(currency="$"))
    units, first = Units.of(facts), printed(result(name).assign_attrs(currency="$"), 24)
    assert facts["purchase"] == {
        "energy_kwh": pytest.approx(1.2 * facts["energy_kwh"]),
        "power_kw": facts["power_kw"],
        "cost": facts["install_cost"],
    }
    lines = " ".join(first.splitlines()[:2])
    for figure in (
        units.battery(facts["install_kwh"]),
        units.inverter(facts["power_kw"]),
        f"${facts['install_cost']:,.0f} in all",
    ):
        assert figure in lines
    assert re.search(rf"End of life +{units.battery(facts['energy_kwh'])}", first)


def test_a_large_plant_is_told_in_megawatts():
    text = f"{prose(result('huge'))} {page_text(result('huge'), 'header')}"
    assert "this 5,000 MW plant" in text
    assert not re.findall(r"\d kWh?\b", text)
    assert Units(40_000, "$").battery(66_336.2) == "66.337 MWh"


def test_a_size_keeps_a_fifth_figure_that_its_price_rests_on():
    assert Units(3600, "$").sizes(1182 * 1.2, 400 / 3) == "1,418.4 kWh and 133.4 kW"


@pytest.mark.parametrize("name", ["design", "charges", "three years", "sweep, confidence"])
def test_money_shares_and_durations_are_written_one_way(name):
    stored = result(name).assign_attrs(currency="$")
    for text in (prose(stored), page_text(stored).partition("config.toml")[0]):
        text = re.sub(r"horizon \w+", "", text)  # a setting is given as a config takes it
        assert not re.findall(r"\d \$(?![\d/])|\d%|\d(?:min|h)\b", re.sub('".*?"', "", text))


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ({"preset": "tohoku"}, "The range of output in any 20 min must not exceed 100 kW (10 % of"),
        (
            {"kind": "block", "window": "30min", "direction": "up", "max_kw": 50},
            "The rise in mean output from one 30 min block to the next must not exceed 50 kW",
        ),
        (
            cases.NO_FALL | {"allowance": 0.05, "per": "week"},
            "During 7:00-10:00, the fall in output over any 1 h must be zero, except in 5 % of the "
            "windows in each week.",
        ),
        (
            cases.SCHEDULE | {"max_pct": 30, "charges": [[5, 40]]},
            "declared 1 h ahead, must not exceed 300 kW (30 % of the rating), and costs $40 per "
            "MWh from 50 kW.",
        ),
    ],
)
def test_the_rule_is_given_in_words(limit, words):
    tables = cases.given(50, 50, limits=[limit], controller=cases.TRACKING)
    assert words in memo(sizing.simulate(tables, cases.power()))["Rule"]


def test_the_memo_has_no_gains_and_the_page_has_them_further_down():
    stored = result("confident")
    assert {"Rule", "Data", "Chance", "Recommended", "Over 20 years", "Assumed"} <= {*memo(stored)}
    assert "smoothing" not in page_text(stored, "header") + printed(stored, 24)
    assert f"smoothing {stored['smoothing'].item():g}" in page_text(stored)


def with_options(name, **changes):
    stored = result(name).copy(deep=True)
    for variable, values in changes.items():
        stored[f"option_{variable}"][:] = values
    return sizing.summary(stored)


@pytest.mark.parametrize(
    ("name", "goal"),
    [
        ("a year", "guaranteed"),
        ("schedule", "confident"),
        ("confident", "confident"),
        ("confident, by guarantee", "confident"),
        ("guaranteed", "guaranteed"),
        ("curtailed", "cheapest"),
        ("free inverter", "guaranteed"),
        *((name, None) for name in ("design", "sigma alone", "no design", "simulated", "charges")),
        ("short of the chance", None),
    ],
)
def test_what_is_recommended(name, goal):
    facts = sizing.summary(result(name))
    assert facts["recommended"] == goal
    assert facts["recommended_why"].endswith(".")
    offers = describe(result(name)).offers
    assert sum(bool(offer.mark) for offer in (offers.each if offers else ())) == bool(goal)


def test_a_recommended_guarantee_names_its_condition_where_the_plant_strays():
    strays = sizing.summary(result("a year").assign(guarantee_any_weather=False))
    assert "is guaranteed for any output from 0 to 1,000 kW" in strays["recommended_why"]


def test_a_guarantee_out_of_range_is_named_as_what_is_lacking():
    keys = {"search": {"guarantee": True}, "battery": {"energy_kwh": [0, 1900]}}
    stored = cases.year([cases.HOURLY_RANGE], days=30, **keys)
    assert stored["limit_passed"].all()
    page = describe(stored)
    assert page.headline.startswith("No guaranteed design was found. The closest has")
    assert page.scope.endswith("on this record, but lacks the guarantee that was asked for.")
    assert "the guarantee does not hold. A guarantee needs" in stored.attrs["warnings"]


def test_a_given_design_that_lacks_only_the_guarantee_says_so():
    keys = {"controller": {"smoothing": 0.5, "feedback": 0.1}, "search": {"guarantee": True}}
    tables = cases.given(1500, 780, limits=[cases.HOURLY_RAMP], **keys)
    page = describe(sizing.simulate(tables, cases.hours(365)))
    assert page.headline.startswith("This design fails.")
    assert page.scope.endswith("but lacks the guarantee that was asked for.")


def test_no_battery_is_recommended_as_that():
    stored = cases.year([cases.HOURLY_RANGE | {"max_pct": 100}], days=30)
    assert memo(stored)["Recommended"].startswith("No battery: it is the cheapest found")
    assert not any("Controller" in offer.details for offer in describe(stored).offers.each)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"plant": {"kind": "power", "rated_kw": 5}}, "Power as recorded."),
        (
            {"plant": {"kind": "power", "rated_kw": 5, "scale": 0.01}},
            "Power as recorded, scaled by 0.01.",
        ),
        (
            {"plant": {"kind": "solar", "rated_kw": 5, "tracker": True}},
            "Solar power, modelled from irradiance, on single-axis trackers.",
        ),
        (
            {"sources": [{"plant": {"kind": "site"}}], "site": {"smoothing": True}},
            "Power modelled from wind speed, for the site's layout, smoothed across the farm.",
        ),
        (
            {"plant": {"turbine": "C:\\curves\\V90.wtg", "count": 10}, "data": {"column": "Spd80"}},
            "Power modelled from wind speed (column Spd80), for 10 turbines, V90.wtg.",
        ),
        (
            {"sources": [{"plant": {"kind": kind, "rated_kw": 5}} for kind in ("solar", "site")]},
            "Solar power, modelled from irradiance. "
            "Power modelled from wind speed, for the site's layout.",
        ),
    ],
)
def test_the_memo_says_whether_the_power_was_modelled(tables, words):
    assert plant_text(tables) == words


def test_a_rule_by_the_clock_names_its_zone_and_an_event_its_own():
    tables = cases.given(5, 5, limits=[cases.NO_FALL], controller=cases.TRACKING)
    terms = memo(sizing.simulate(tables, cases.power().tz_localize("Asia/Tokyo")))
    assert terms["Rule"].endswith("The rule follows the clock of Asia/Tokyo.")
    assert re.match(r"\d+ \w+ 2025, \d\d:\d\d UTC\. ", terms["Check"])


def test_a_short_record_is_said_not_to_tell():
    for name in ("design", "sigma alone", "free inverter"):
        assert "the record cannot tell" in sizing.summary(result(name))["recommended_why"]


def test_only_a_whole_guarantee_or_the_chance_earns_it_and_the_cheapest_wins():
    costs = [100, 300, 200]
    partly = with_options("a year", install_cost=costs, pass_probability=[0.2, 0.9, 0.89])
    assert partly["recommended"] == "confident"
    whole = with_options("a year", install_cost=costs, pass_probability=[0.2, 0.9, 1])
    assert whole["recommended"] == "guaranteed"
    own = with_options("a year", install_cost=costs, pass_probability=[0.9, 0.9, 1])
    assert own["recommended"] == "cheapest"


@pytest.mark.parametrize("controller", [{}, {"kind": "tracking"}])
def test_the_setting_that_is_named_selects_the_design_at_its_extra_price(controller):
    first = sizing.summary(cases.year([cases.HOURLY_RANGE], controller=controller))
    why = first["recommended_why"]
    assert "set search.guarantee = true" in why
    assert ("leave out [controller]" in why) == bool(controller)
    chosen = sizing.summary(cases.year([cases.HOURLY_RANGE], search={"guarantee": True}))
    price = chosen["purchase"]["cost"]
    assert f"for ${price:,.0f}, which is ${price - first['purchase']['cost']:,.0f} (" in why


@pytest.mark.parametrize(
    ("name", "titles"),
    [
        ("a year", ["Cheapest on this record", "Guaranteed"]),
        ("curtailed", ["Cheapest on this record and guaranteed"]),
    ],
)
def test_cards_of_the_same_design_are_merged(name, titles):
    assert [offer.title for offer in describe(result(name)).offers.each] == titles
    assert len(sizing.summary(result(name))["another_year"]["options"]) == 3


def test_a_guaranteed_card_beyond_the_proofs_own_size_says_why():
    sigma = cases.HOURLY_SIGMA | {"max_pct": 2}
    stored = cases.year([cases.HOURLY_RANGE | {"max_pct": 50}, sigma], days=30)
    assert stored["option_energy_kwh"][2] > 1.5 * stored["guarantee_energy_kwh"]
    top = page_text(stored, "header")
    assert "at the end of life; the rest is for the limits that it does not cover." in top
    assert "A guarantee needs" not in top + prose(stored)
    assert stored["guarantee_note"].item().endswith("a sigma limit may need more.")


def test_an_older_ceiling_is_shown_as_one_and_earns_no_recommendation():
    stored = result("a year").copy(deep=True).assign_attrs(package_version="1.1.0")
    stored["option_pass_probability"][0] = 0.91
    assert sizing.summary(stored)["recommended"] == "guaranteed"
    assert "passes much less often" in page_text(stored, "header")
    swept = result("sweep, confidence")
    assert "much less often" not in memo(swept)["Chance"]
    assert "much less often" in memo(swept.assign_attrs(package_version="1.1.0"))["Chance"]
    assert not re.search("at best|much less often", page_text(result("a year")))


@pytest.mark.parametrize("name", ["format-1", "format-1-v1.1-run", "format-1-v1.1-charges"])
def test_a_released_result_gives_the_memo(name):
    stored = sizing.load_result(STORED / name)
    assert f"{stored['install_cost'].item():,.0f}" in describe(stored).headline
    assert {"Rule", "Data", "End of life", "Assumed"} <= {*memo(stored)}


def test_ten_months_are_not_called_a_whole_year():
    tables = cases.given(1500, 500, limits=[cases.HOURLY_RAMP])
    stored = sizing.simulate(tables, cases.hours(365 + 320))
    assert stored["year_whole"].values.tolist() == [True, False]
    as_released = stored.assign(year_whole=stored["year_whole"] | True)
    for text in (prose(stored), page_text(stored), page_text(as_released)):
        assert "1 of 1 whole year, and in 1 of 1 part year" in text


def test_the_hash_is_not_said_to_tell_a_month_from_its_year():
    tables = cases.given(50, 50)
    whole, part = (
        sizing.simulate(tables | {"data": data}, cases.power())
        for data in ({}, {"end": "2025-03-05"})
    )
    assert whole.attrs["input_hash"] == part.attrs["input_hash"]
    assert "the data is the same" not in page_text(part)
    assert "Which column and period of it were used is in the config" in page_text(part)


@pytest.mark.parametrize("name", [name for name in cases.NAMES if name.startswith("sweep")])
def test_a_sweep_is_short_and_its_page_states_its_terms(name):
    assert len(printed(result(name), 24).splitlines()) <= 24
    terms = memo(result(name))
    assert terms["Rating"] == "1,000 kW."
    assert re.search(r"must not exceed [\d,]+ kW|costs \$900 per MWh", terms["Rule"])
    assert "per kWh" in terms["Assumed"]


def test_a_sweep_leads_with_each_purchase_and_says_what_it_varies():
    stored = result("sweep, confidence")
    for point, row in enumerate(sizing.summary(stored)["first_points"]):
        kwh, cost = (stored[name].values[point] for name in ("install_kwh", "install_cost"))
        assert (row["purchase"]["energy_kwh"], row["purchase"]["cost"]) == (kwh, cost)
        cells = f"{kwh:g} kWh {row['power_kw']:g} kW ${cost:,.0f} {row['energy_kwh']:g} kWh"
        assert cells in prose(stored, 24)
        assert cells in page_text(stored)
    assert "$100 to $100,000 per kWh" in memo(result("sweep, charges"))["Assumed"]
    rule = memo(result("sweep, one key"))["Rule"]
    assert "any 20 min" in rule
    assert rule.endswith("the sweep varies limits.0.window.")


def test_a_wide_sweep_splits_no_figure_and_names_its_file(tmp_path):
    cases.power().rename("kW").to_csv(tmp_path / "farm.csv", index_label="time")
    swept = {
        "limits.0.max_pct": [5, 10],
        "battery.cost_per_kwh": [200_000],
        "controller.kind": ["reserve"],
        "data.end": ["2025-03-04", "2025-03-05"],
    }
    tables = {
        "data": {"file": tmp_path / "farm.csv"},
        "plant": {"kind": "power", "rated_kw": 1000},
        "limits": [{"kind": "ramp", "window": "10min", "max_pct": 5}],
        "economics": {"currency": "EUR"},
        "search": {"trials": 1},
    }
    stored = sizing.sweep(tables | {"sweep": swept}, jobs=1)
    text = printed(stored, 24)
    assert max(map(len, text.splitlines())) <= 80
    assert all(f" {cost:,.0f} EUR " in text for cost in stored["install_cost"].values.flat)
    assert "A is limits.0.max_pct, B is battery.cost_per_kwh" in text
    assert " farm.csv. The record varies with data.end." in prose(stored)


CONFIG = """
data = {example = "synthetic-wind", end = "2025-01-20"}
plant = {turbine = "patent-1mw"}
limits = [{preset = "tohoku"}]
search = {trials = 4}
"""


def test_the_command_is_short_unless_asked_and_logs_a_few_plain_lines(cli):
    Path("farm.toml").write_text(CONFIG)
    folder = "long-" * 30
    short, full = (cli("run", "farm.toml", "--out", folder, *more) for more in ([], ["--full"]))
    assert sum(-(-len(line) // 80) or 1 for line in short.stdout.splitlines()) <= 25
    assert "What drives the size" in full.stdout
    assert full.stdout.startswith(short.stdout.partition("\n\n")[0])
    logged = [line for line in full.stderr.splitlines() if not line.startswith("Warning")]
    assert 1 <= len(logged) <= 4
    assert all(line.isascii() and line.isprintable() and line for line in logged)
    assert json.loads(Path(folder, "summary.json").read_text())["recommended"] == "guaranteed"


@pytest.mark.slow
def test_progress_on_a_terminal_takes_two_lines_and_erases_them(tmp_path):
    (tmp_path / "farm.toml").write_text(CONFIG)
    settings = os.environ | {"FORCE_COLOR": "1", "TERM": "xterm", "COLUMNS": "80"}
    command = [sys.executable, "-m", "sizing", "run", "farm.toml", "--no-report"]
    done = subprocess.run(command, cwd=tmp_path, env=settings, capture_output=True, check=True)
    row, rows, lines = 0, set(), {}
    shown = done.stderr.decode().rpartition("\x1b[2K")
    for part in re.split(r"(\n|\x1b\[[\d;?]*[a-zA-Z])", "".join(shown[:2])):
        row += {"\n": 1, "\x1b[1A": -1}.get(part, 0)
        if part == "\x1b[2K":
            lines[row] = ""
        elif part.strip() and not part.startswith("\x1b"):
            lines[row] = part
            rows.add(row)
    assert lines.pop(0).startswith("Warning: The record covers")  # it stays, above the progress
    assert (rows, row, set(lines.values())) == ({0, 1, 2}, 1, {""})
