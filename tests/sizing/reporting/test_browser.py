"""Each kind of report, in a real browser the width of a phone, with no network."""

import json
import re

import pytest

import sizing
from sizing.reporting.page import describe
from tests.sizing.reporting import cases

_MARKS = ".scatterlayer path, .barlayer path, .heatmaplayer image"
_CHARTS = """marks => [...document.querySelectorAll('figure')].map(figure => ({
    name: figure.id,
    marks: figure.querySelectorAll(marks).length,
    width: figure.querySelector('.main-svg').getBoundingClientRect().width,
    room: figure.clientWidth,
}))"""
_HEADLINES = {
    **dict.fromkeys(
        ("design", "simulated, fails", "a year", "three years", "schedule", "charges"),
        lambda s: list(s["purchase"].values()),
    ),
    "surface": lambda s: [s["passing"], s["designs"], *s["cheapest"].values()],
    "sensors": lambda s: [16, s["columns"][-1]["ofi"]["16min"]["max"], 1, 2025],
    "fit": lambda s: [s["time_constant_s"], s["errors"]["dynamic"]["rmse_kw"]],
    "hill": lambda s: [len(s["turbines"]), s["annual_energy_mwh"], 100 * s["capacity_factor"]],
    "sweep": lambda s: [
        s["passing"],
        s["points"],
        *(s[end]["purchase"]["cost"] for end in ("cheapest", "dearest")),
    ],
}


@pytest.fixture
def visit(open_report, tmp_path):
    def opened(name):
        sizing.save(cases.result(name), tmp_path)
        page = open_report(tmp_path)
        page.wait_for_selector("body[data-drawn]", timeout=120_000)
        return page

    return opened


def drawn_texts(page, chart):
    return page.locator(f"#{chart} svg text").all_text_contents()


def check(page, folder, name):
    """Every chart is drawn, the headline is the summary's, and nothing scrolls sideways."""
    charts = page.evaluate(_CHARTS, _MARKS)
    assert [c["name"] for c in charts] == [c.name for c in describe(cases.result(name)).charts]
    assert charts
    assert [c for c in charts if not c["marks"] or abs(c["width"] - c["room"]) > 1] == []

    expected = _HEADLINES[name](json.loads((folder / "summary.json").read_text()))
    shown = [
        text.replace(",", "") for text in re.findall(r"\d[\d,]*(?:\.\d+)?", page.inner_text("h1"))
    ]
    decimals = [len(text.partition(".")[2]) for text in shown]
    assert shown == [f"{value:.{n}f}" for value, n in zip(expected, decimals, strict=True)]

    page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert page.locator("canvas").count() == 0


@pytest.mark.parametrize(
    "name", ["design", "three years", "schedule", "charges", "surface", "fit", "sweep"]
)
def test_a_report_draws_every_chart_under_the_summarys_answer(visit, tmp_path, name):
    check(visit(name), tmp_path, name)


def test_the_designs_stack_on_a_phone_and_stand_side_by_side_on_paper(visit, tmp_path):
    page = visit("a year")
    check(page, tmp_path, "a year")
    assert page.locator("main b").count() == 0
    assert all(cases.TAG in text for text in page.locator(".offer").all_text_contents())
    boxes = """() => [...document.querySelectorAll('.offer')].map(offer => ({
        left: offer.offsetLeft, top: offer.offsetTop, spills: offer.scrollWidth > offer.clientWidth,
    }))"""
    on_phone = page.evaluate(boxes)
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    on_paper = page.evaluate(boxes)
    for shown, counts in ((on_phone, [1, 2]), (on_paper, [2, 1])):
        assert [len({box[side] for box in shown}) for side in ("left", "top")] == counts
        assert not any(box["spills"] for box in shown)


@pytest.mark.parametrize("name", ["a year", "hours and days", "charges and a maximum", "schedule"])
def test_the_memo_fills_no_more_than_the_first_printed_page(visit, name):
    page = visit(name)
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    letter_px = (279.4 - 2 * 15) / 25.4 * 96  # shorter than A4
    assert (
        page.evaluate("document.querySelector('header').getBoundingClientRect().bottom") < letter_px
    )
    assert page.evaluate("getComputedStyle(document.querySelector('header')).breakAfter") == "page"


def test_a_long_sweeps_table_fits_a_phone(open_report, tmp_path):
    sizing.save(
        cases.sweep(
            {"battery.cost_per_kw": list(range(1000, 1013))}, limits=[cases.RANGE | {"max_pct": 40}]
        ),
        tmp_path,
    )
    page = open_report(tmp_path)
    page.wait_for_selector("body[data-drawn]")
    page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
    assert page.locator("details tbody tr").count() == 13
    widths = "[document.body, ...document.querySelectorAll('table')].map(part => part.scrollWidth)"
    assert max(page.evaluate(widths)) == 390


def test_a_fluctuation_report_keeps_column_names_as_text(visit, tmp_path):
    page = visit("sensors")
    check(page, tmp_path, "sensors")
    names = [cases.SCRIPT, cases.FORMULA, cases.TAG]
    assert page.locator("tbody th").all_text_contents() == [*names, "mean"]
    assert {"</scri…script>", cases.FORMULA} <= set(drawn_texts(page, "index_by_column"))


def test_a_site_report_keeps_names_as_text_and_redraws_on_a_choice(visit, tmp_path):
    page = visit("hill")
    check(page, tmp_path, "hill")
    names = [cases.TAG, cases.FORMULA, cases.SCRIPT]
    assert set(names) <= set(page.locator("tbody th").all_text_contents())
    assert page.locator("#rose option").all_text_contents()[:3] == names
    assert {cases.TAG, cases.FORMULA} <= set(drawn_texts(page, "speed_ratio"))
    assert any(text.startswith("</script><script>") for text in drawn_texts(page, "speed_ratio"))
    assert page.locator("main b").count() == 0

    assert "Hub, 60\xa0m" in drawn_texts(page, "profile")
    page.select_option("#rose select", "mast")
    assert "Sensor, 40\xa0m" in drawn_texts(page, "profile")


def test_a_simulation_ignores_the_readers_zone_and_fits_the_paper(visit, tmp_path):
    page = visit("simulated, fails")
    check(page, tmp_path, "simulated, fails")
    assert (
        page.evaluate("document.querySelector('#record .plot').layout.xaxis.range[0]")
        == "2025-03-01"
    )
    assert f"Present value (thousand {cases.TAG})" in drawn_texts(page, "lifetime_cost")

    page.evaluate(f"addEventListener('beforeprint', () => window.printed = ({_CHARTS})('path'))")
    assert page.pdf(format="A4").startswith(b"%PDF")
    assert {chart["width"] for chart in page.evaluate("printed")} == {330, 680}
    page.wait_for_selector("body[data-drawn]")
    assert {chart["width"] for chart in page.evaluate(_CHARTS, _MARKS)} == {358}
