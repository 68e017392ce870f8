"""What each page says and draws."""

import json
import re
import tomllib

import numpy as np
import pytest

import sizing
from sizing.reporting.page import describe
from tests.sizing.reporting import cases
from tests.sizing.reporting.cases import result
from tests.sizing.said import page_text


def traces(name, chart, view=None):
    views = next(one for one in describe(result(name)).charts if one.name == chart).views.figures
    drawn = views[view] if view else next(iter(views.values()))
    return {trace["name"].replace("\xa0", " "): trace for trace in drawn["data"]}


def chart_names(name):
    return {chart.name for chart in describe(result(name)).charts}


@pytest.mark.parametrize("name", cases.NAMES)
@pytest.mark.slow
def test_a_page_is_whole_and_the_same_from_the_stored_file(name, tmp_path):
    sizing.save(result(name), tmp_path)
    first = (tmp_path / "report.html").read_bytes()
    assert sizing.report(tmp_path).read_bytes() == first
    assert not re.findall(r"\b(?:nan|inf|None(?! of| passes)|np\.\w+)\b", page_text(result(name)))
    charts = list(describe(result(name)).charts)
    assert len({chart.name for chart in charts}) == len(charts)
    assert all(chart.reading.endswith(".") for chart in charts)


@pytest.mark.parametrize("name", ["design", "surface", "sunlight", "fit", "hill", "sweep"])
def test_notebooks_get_the_same_charts_as_checked_plotly_figures(name):
    figures = sizing.figures(result(name))
    assert {key.partition("/")[0] for key in figures} == chart_names(name)
    for figure in figures.values():
        assert figure.data
        assert not any(trace.type.endswith("gl") for trace in figure.data)


@pytest.mark.parametrize(
    ("name", "verdict", "words"),
    [
        ("design", "Passes", "keeps this 1,000 kW plant within the limits on this record"),
        ("guaranteed", "Guaranteed", "keeps this 1 kW plant within the limit in any weather"),
        ("no design", "Does not pass", "No design passes. The closest has"),
        ("no battery", "Passes", "No battery is needed"),
        (
            "simulated",
            "Passes",
            "6,000 kWh of battery (nameplate) and 1,000 kW of inverter, for $5,700,000",
        ),
        ("curtailed", "Guaranteed", "No battery is needed. With curtailment alone"),
        ("simulated, fails", "Does not pass", "does not keep this 1,000 kW plant within the limit"),
    ],
)
def test_the_headline_says_how_far_to_trust_the_design(name, verdict, words):
    page = describe(result(name))
    assert page.verdict.text.startswith(verdict)
    assert words in f"{page.headline} {page.scope}"


def test_a_guarantee_is_not_claimed_for_sigma():
    tables = cases.config(
        limits=[cases.RANGE, cases.SIGMA], search=cases.QUICK | {"guarantee": True}
    )
    page = describe(sizing.run(tables, cases.power()))
    assert page.scope.endswith("on this record, and within every range limit in any weather.")
    assert page.verdict.text == "Passes, partly guaranteed"


def test_warnings_and_allowances_come_before_the_first_chart():
    top = page_text(result("huge")).partition("The limits")[0]
    warnings = sizing.summary(result("huge"))["warnings"]
    assert warnings
    assert all(warning in top for warning in warnings)
    assert "except in 1 % of the windows" in top
    assert re.search("Ramp over 10 s is (never )?over its limit", top)
    assert "built-in synthetic example" in page_text(result("sunlight")).partition("The index")[0]


def test_a_design_has_each_chart_that_its_result_allows():
    every = {"limits", "event_0", "record", "changes_0", "changes_1", "spans", "holdout", "map"}
    every |= {"grid_0", "grid_2", "fade", "search", "controllers", "allowances", "wear"}
    assert every <= chart_names("design")
    assert not {"map", "search", "holdout", "controllers"} & chart_names("simulated")
    assert not {"map", "fade", "wear", "lifetime_cost"} & chart_names("no battery")
    assert not any(name.startswith("event") for name in chart_names("steady plant"))


def test_the_record_keeps_its_peaks_and_its_gap():
    stored, drawn = result("design"), traces("design", "record")
    for name, variable in (("Plant", "plant_kw"), ("Grid", "grid_kw"), ("Battery", "battery_kw")):
        known = stored[variable].where(stored["plant_kw"].notnull())
        values = drawn[name]["y"]
        assert len(values) < stored.sizes["time"]
        assert (np.nanmin(values), np.nanmax(values)) == (known.min(), known.max())
        assert np.isnan(values).any()
    assert "100 samples are missing" in page_text(stored)


def test_the_first_close_up_holds_the_largest_change_or_the_failure():
    plant = traces("design", "event_0")["Plant"]["y"]
    assert np.nanmax(np.abs(np.diff(plant))) == result("design")["baseline_value_kw"][0]
    grid = traces("simulated, fails", "event_0")["Grid"]["y"]
    assert np.abs(np.diff(grid)).max() == result("simulated, fails")["value_kw"][0]


def test_the_cost_line_through_the_design_has_its_cost():
    line = traces("design", "map")["Same cost"]
    assert 700 * line["x"] + 1500 * line["y"] == pytest.approx(result("design")["cost"].item())


def test_a_surfaces_map_has_the_battery_along_x():
    stored = result("surface")
    area = sizing.figures(stored)["values_0"].data[0]
    cell = stored["value_kw"][0].sel(energy_kwh=area.x[3], power_kw=area.y[-1])
    assert area.z[-1][3] == cell


def test_a_huge_plant_is_drawn_in_larger_units():
    figure = sizing.figures(result("huge"))["record"]
    assert figure.layout.yaxis.title.text == "Power (MW)"
    assert max(figure.data[0].y) == pytest.approx(result("huge")["plant_kw"].max() / 1000)
    assert figure.layout.xaxis.title.text == "Time (UTC)"
    assert not re.findall(r"\de\+\d", page_text(result("huge")))


def test_a_design_that_fails_gets_no_bar_beside_the_others():
    assert "controllers" not in chart_names("no design")
    assert "None of them gave a design that passes" in page_text(result("no design"))


@pytest.mark.parametrize("name", ["design", "hill", "sweep"])
def test_the_listed_config_loads_back_equal(name):
    listing = describe(result(name)).sections[-1].blocks[-1].text
    stored = result(name).attrs["config"]
    assert sizing.load_config(tomllib.loads(listing)).as_dict() == json.loads(stored)


def test_a_site_has_every_figure():
    maps = {"speed_map", "energy_map", "sector_map", "ground_map", "layouts"}
    yields = {f"energy_by_{key}" for key in ("turbine", "month", "hour", "sector", "layout")}
    winds = {"rose", "speed_distribution", "profile", "speed_ratio", "turning", "record", "errors"}
    assert chart_names("hill") == maps | yields | winds
    assert "Too close" in page_text(result("hill"))
    assert not {"sector_map", "turning", "errors"} & chart_names("flat, one turbine")


def test_arrows_point_where_the_wind_blows_to():
    for view, heading in (("W (270°) at 60\xa0m", 1), ("N (0°) at 100\xa0m", -1j)):
        arrows = sizing.figures(result("hill"))[f"sector_map/{view}"].data[2]
        points = np.array(arrows.x) + 1j * np.array(arrows.y)
        shafts = points[1::7] - points[::7]
        shafts = shafts[np.isfinite(shafts)]
        assert np.mean(shafts / np.abs(shafts)) == pytest.approx(heading, abs=0.05)


def test_the_rotor_is_drawn_to_scale_and_the_weibull_follows_the_bars():
    diameter_m = result("hill")["rotor_diameter_m"][0].item()
    rim = traces("hill", "profile")[f"Rotor, {diameter_m:.3g} m"]
    assert (np.ptp(rim["x"]), np.ptp(rim["y"])) == pytest.approx((diameter_m, diameter_m))
    assert (rim["y"].min() + rim["y"].max()) / 2 == pytest.approx(60)
    bars, law = traces("hill", "speed_distribution").values()
    assert np.interp(bars["x"], law["x"], law["y"]) == pytest.approx(bars["y"], abs=1.5)


def test_a_sweeps_curves_are_sorted_and_mark_points_with_no_design():
    stored = result("sweep")
    drawn = traces("sweep", "energy_kwh", cases.FORMULA)
    at = {"limits.0.max_pct": [5, 40, 60], "limits.0.window": "10min"}
    expected = stored["install_kwh"].sel(at | {"economics.currency": cases.FORMULA})
    assert list(drawn["10min"]["x"]) == [5, 40, 60]
    np.testing.assert_array_equal(drawn["10min"]["y"], expected)
    assert np.isnan(drawn["15min"]["y"]).all()
    assert list(drawn["No design"]["x"]) == [5, 40, 60]
    assert "15min is not a whole number" in page_text(stored)
    assert describe(result("sweep, no design")).headline == "None of the 2 points has a design."


def test_a_text_key_gives_bars_in_the_users_order():
    figure = sizing.figures(result("sweep, one key"))["cost"]
    assert figure.layout.xaxis.ticktext == ("20min", "10min")
    assert list(figure.data[0].y) == pytest.approx(
        result("sweep, one key")["install_cost"].values / 1000
    )


def test_curtailment_is_stated_with_the_answer():
    stored = result("curtailed")
    share = (stored["curtailed_kw"].sum() / stored["plant_kw"].sum()).item()
    assert f"It curtails {100 * share:.2g} % of" in page_text(stored).partition("The limits")[0]
