"""The small cases with known answers: files in public layouts, and configs with a trap."""

import csv
import json
import re
import shutil

import numpy as np
import pytest

import sizing

FILES = [
    "tmy3.csv", "tmy2.tm2", "solaranywhere.csv", "solcast.csv", "ninja.csv", "entsoe-spring.csv",
    "entsoe-autumn.csv", "jma-hourly.csv", "surfrad-slv16001.dat", "offset.nc", "era5-wind.nc",
    "era5-ssrd.nc", "pvgis-tmy.csv", "pvgis-hourly.json", "stacked-turbines.csv", "cams.csv",
    "nem12.csv", "day-by-hour.csv", "day-by-hour.xlsx", "pvwatts.csv", "quarter-hourly.epw",
    "duplicate-names.parquet",
]  # fmt: skip
LIKELIEST = {
    "tmy3.csv": "GHI (W/m^2)",
    "solcast.csv": "Ghi",
    "era5-wind.nc": "wind_speed_100m",
    "pvgis-tmy.csv": "G(h)",
    "cams.csv": "GHI",
    "nem12.csv": "B1",
    "pvwatts.csv": "AC System Output (W)",
}


@pytest.fixture
def expected(shared_cases, shared_data):
    with (shared_cases / "files" / "expected.csv").open(newline="") as file:
        rows = {row["file"].split("/")[-1]: row for row in csv.DictReader(file)}
    return {
        name: row | {"path": shared_cases / "files" / row["file"]} for name, row in rows.items()
    }


@pytest.fixture
def simulate(shared_cases, cli, tmp_path):
    """The exit status, the result and its warnings, from a copy of a config and its files."""

    def simulate(name, *settings):
        if not (tmp_path / "runs").exists():
            shutil.copytree(shared_cases / "runs", tmp_path / "runs", copy_function=shutil.copyfile)
        options = [word for setting in settings for word in ("--set", setting)]
        done = cli("simulate", f"runs/{name}.toml", "--out", "out", *options)
        result = sizing.load_result(tmp_path / "out")
        warnings = [w for w in json.loads(result.attrs["warnings"]) if "under a year" not in w]
        return done.exit_code, result, " ".join(warnings)

    return simulate


def coverage(result):
    return json.loads(result.attrs["data"])


def largest_change_kw(result, steps=1):
    power_kw = result["plant_kw"].to_numpy()
    return np.nanmax(np.abs(power_kw[steps:] - power_kw[:-steps]))


@pytest.mark.parametrize("name", FILES)
def test_a_file_is_read_as_expected(expected, cli, name):
    row = expected[name]
    where = ["--set", f"data.where.{row['where']}"] if row["where"] else []
    facts = json.loads(
        cli("inspect", row["path"], "--column", row["column"], *where, "--json").stdout
    )
    found = {key: str(facts[key]) for key in ("start", "step_s", "samples", "missing")}
    found |= {"utc": str(facts["utc"]).lower(), "unit": facts["unit"] or ""}
    assert found == {key: row[key] for key in found}
    assert facts["mean"] == pytest.approx(float(row["mean"]), rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("name", FILES)
def test_init_and_then_run_give_an_answer(expected, tmp_path, name):
    config = sizing.init(tmp_path, data=expected[name]["path"])["config"]
    quick = {"search.trials": 2, "search.bound": False}
    result = sizing.run(sizing.load_config(config, quick))
    assert sizing.summary(result)["passed"]
    assert float(result["plant_kw"].max()) > 0
    column = json.loads(result.attrs["config"])["data"]["column"]
    assert column == LIKELIEST.get(name, column)


def test_rows_that_keep_yesterdays_date(simulate, tmp_path):
    assert "line 14: the time jumps back" in simulate("after-midnight")[2]
    path = tmp_path / "runs" / "after-midnight.csv"
    path.write_text(path.read_text().replace("2025-03-01 00:", "2025-03-02 00:"))
    status, result, warnings = simulate("after-midnight")
    assert (status, coverage(result)["samples"], largest_change_kw(result)) == (1, 288, 440)
    assert "jumps back" not in warnings


def test_watts_under_a_heading_of_kilowatts(simulate):
    assert "plant.curve_unit" in simulate("curve-watts-as-kw")[2]
    _, result, warnings = simulate("curve-watts-as-kw", "plant.curve_unit=W")
    assert (float(result["rated_kw"]), warnings) == (2000, "")
    np.testing.assert_allclose(result["plant_kw"], 130)


def test_a_height_against_the_columns_name(simulate):
    warnings = simulate("height-mismatch")[2]
    assert "plant.height_m" in warnings
    assert "80 m" in warnings
    _, result, warnings = simulate("height-mismatch", "plant.height_m=80")
    np.testing.assert_allclose(result["plant_kw"], 157.7, atol=0.05)
    assert warnings == ""


def test_hourly_values_joined_by_straight_lines(simulate):
    assert "straight lines between samples 1h apart" in simulate("hourly-as-10min")[2]


@pytest.mark.parametrize(("zone", "hour"), [("PST", 8), ("MST", 7), ("CST", 6), ("EST", 5)])
def test_midc_standard_time(simulate, tmp_path, zone, hour):
    simulate("midc-pacific")
    path = tmp_path / "runs" / "midc-pacific.csv"
    path.write_text(path.read_text().replace("PST", zone))
    _, result, warnings = simulate("midc-pacific")
    assert (coverage(result)["utc"], coverage(result)["start"]) == (
        True,
        f"2025-03-18T0{hour}:00:00",
    )
    assert zone not in warnings


def test_totals_since_midnight(simulate):
    _, result, warnings = simulate("solar-daily-totals")
    assert float(result["plant_kw"].sum()) == pytest.approx(1380, abs=0.5)
    assert "read as its differences" in warnings


def test_part_of_a_year_in_an_srw_file(simulate):
    _, result, warnings = simulate("srw-part-year")
    assert (coverage(result)["step_s"], warnings) == (600, "")
    assert largest_change_kw(result, 6) == pytest.approx(356.7, abs=0.05)


def test_an_interval_with_one_minute_of_ten(simulate):
    status, result, _ = simulate("step-part-interval")
    assert (status, coverage(result)["missing"], largest_change_kw(result)) == (0, 1, 0)


def test_the_sun_of_20_minute_means(simulate):
    result = simulate("solar-20min-means")[1]
    assert float(result["plant_kw"].sum()) / 3 == pytest.approx(13_125, rel=0.01)
    assert result["value_kw"].item() < 220


def test_a_logger_that_writes_no_nights(simulate):
    result = simulate("solar-daytime-only")[1]
    assert float(result["plant_kw"].sum()) / 6 == pytest.approx(14_455, abs=1)
    assert result["lifetime_delivered_mwh"] == pytest.approx(1760, abs=1)


def test_each_calendar_day_counts_once(simulate):
    assert simulate("eighteen-months")[1]["lifetime_delivered_mwh"] == pytest.approx(4361, abs=1)


def test_what_the_connection_spills_is_no_cost_of_the_design(shared_cases):
    summary = sizing.summary(sizing.run(shared_cases / "runs" / "export-limit-spill.toml"))
    assert summary["lifetime_cost"] == 0
    assert summary["lifetime"]["curtailed_mwh"] == pytest.approx(1753.2)
    assert not any("objective" in warning for warning in summary["warnings"])


@pytest.mark.parametrize(
    ("margin", "life_years"), [(0, 0.922), (0.2, 0.769), (0.25, 0.922), (1, 2.306)]
)
def test_life_follows_the_margin(simulate, margin, life_years):
    _, result, warnings = simulate("life-and-margin", f"search.margin={margin}")
    assert result["life_years"] == pytest.approx(life_years, abs=0.001)
    assert ("allows no fade" in warnings) == (margin == 0)


def test_a_discount_rate_next_to_zero(simulate):
    status, result, _ = simulate("discount-near-zero")
    assert (status, result["lifetime_cost"]) == (0, pytest.approx(318_000))


def test_containers_are_ranked_by_their_installed_price(shared_cases):
    result = sizing.run(shared_cases / "runs" / "installed-price.toml")
    found = [result[name].item() for name in ("energy_kwh", "power_kw", "install_cost")]
    assert found == [200, 318, 645_000]


def test_a_simulated_design_that_cannot_be_bought(simulate):
    status, _, warnings = simulate("simulate-purchase-keys")
    assert status == 0
    for key in ("container_kwh", "inverter_block_kw", "c_rate"):
        assert f"battery.{key}" in warnings


def test_default_prices_are_in_dollars(simulate):
    prices = ("battery.cost_per_kwh", "battery.cost_per_kw", "economics.price_per_mwh")
    warnings = simulate("currency-yen")[2]
    assert f"{prices[0]}, {prices[1]} and {prices[2]} is in dollars" in warnings
    assert "dollars" not in simulate("currency-yen", *(f"{key}=700" for key in prices))[2]
    assert "dollars" not in simulate("currency-yen", "economics.currency=USD")[2]


def test_each_point_of_a_sweep_has_its_own_currency(shared_cases, cli, tmp_path):
    done = cli("sweep", shared_cases / "runs" / "currency-yen.toml", "--out", "out", "--jobs", 1)
    summary = (tmp_path / "out" / "summary.json").read_text("utf-8")
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert [point["currency"] for point in json.loads(summary)["first_points"]] == ["EUR", "USD"]
    assert "1,302,000 EUR" in done.stdout
    assert "1,302,000 USD" in page
    config_left_out = re.sub(r"(?s)<(pre|script).*?</\1>", "", page)
    assert "JPY" not in done.stdout + summary + config_left_out
    assert "JPY" not in json.dumps(
        [str(f) for f in sizing.figures(sizing.load_result("out")).values()]
    )


@pytest.mark.parametrize(
    ("name", "series"),
    [("schedule-kwh-sparse", "schedule_kw"), ("forecast-kwh-sparse", "forecast_kw")],
)
def test_half_hourly_energy_in_every_second_row(simulate, name, series):
    status, result, _ = simulate(name)
    assert (status, float(result[series].mean())) == (0, pytest.approx(402.29, abs=0.005))


def test_a_forecast_beside_its_time_of_issue(simulate):
    status, result, warnings = simulate("forecast-issue-time")
    assert (status, warnings) == (0, "")
    assert result["value_kw"].item() == pytest.approx(221, abs=0.5)


@pytest.mark.parametrize(
    ("name", "start", "utc", "samples", "missing", "mean", "unit"),
    [
        ("open-meteo-zone", "2025-01-10T00", True, 72, 0, 26.220833, "km/h"),
        ("nasa-power", "2025-03-18T00", True, 72, 0, 236.11875, "Wh/m2"),
        ("hour-ending-25", "2024-11-02T05", True, 73, 0, 500.579452, "kW"),
        ("energy-to-longer-step", "2025-03-01T00", False, 24, 0, 482.1 / 4, "kWh"),
        ("solaredge", "2025-05-01T00", False, 24, 11, 2048.153846, "Wh"),
        ("srml", "2025-03-18T00", False, 96, 0, 222.770833, "W/m2"),
    ],
)
def test_a_record_that_is_easily_misread(
    shared_cases, simulate, name, start, utc, samples, missing, mean, unit
):
    keys = sizing.load_config(shared_cases / "runs" / f"{name}.toml").data.model_dump()
    facts = sizing.inspect(keys.pop("file"), **keys)
    found = [facts[key] for key in ("start", "utc", "samples", "missing", "unit")]
    assert found == [f"{start}:00:00", utc, samples, missing, unit]
    assert facts["mean"] == pytest.approx(mean, rel=1e-6)
    assert simulate(name)[0] == 0


def test_init_takes_the_plant_from_a_header(shared_cases, tmp_path):
    made = sizing.init(tmp_path, data=shared_cases / "runs" / "nasa-power.csv")
    config = sizing.load_config(made["config"])
    assert config.plant.kind == "solar"
    assert (config.location.latitude, config.location.longitude) == (37.5, 15)


def test_rows_at_the_end_with_no_time(simulate):
    assert "line 74: there are values but no time in 24 rows" in simulate("blank-times-at-end")[2]


def test_hourly_values_held_over_quarter_hours(simulate):
    assert 'set data.step = "1h"' in simulate("hourly-held-as-15min")[2]
