import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sizing
from tests.conftest import ROOT
from tests.sizing import site_cases as cases
from tests.sizing.site_cases import NORTH, assess, turbine

EXAMPLE = ROOT / "configs" / "site.toml"
NAMES = ["=1+1", '<script>"&\x01', "風車"]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    data = cases.wind(np.linspace(4, 12, 18), np.resize([350, 10], 18)).assign(own=5.0)
    data.iloc[6:12, 0] = np.nan
    layout = [turbine(name, 400 * i, -NORTH) for i, name in enumerate(NAMES)]
    measured = [{"turbine": "風車", "data": {"column": "own"}}]
    result = assess(layout, data, crs="EPSG:32629", measured=measured)
    folder = tmp_path_factory.mktemp("site")
    sizing.save(result, folder, report=False)
    return result, folder


def test_the_result_survives_netcdf_and_is_described(saved):
    result, folder = saved
    xr.testing.assert_equal(sizing.load_result(folder), result)
    assert sizing.summary(sizing.load_result(folder)) == json.loads(
        (folder / "summary.json").read_bytes()
    )
    for name, variable in result.drop_vars("time").variables.items():
        assert {"units", "long_name"} <= set(variable.attrs), name


def test_csv_holds_the_figures_and_no_formula(saved):
    result, folder = saved
    table = pd.read_csv(folder / "turbines.csv")
    assert table["name"].tolist() == ["'=1+1", *NAMES[1:]]
    assert table["energy_mwh"].tolist() == pytest.approx(result["energy_mwh"].values)
    series = pd.read_csv(folder / "series.csv")
    assert series["風車: power_kw"].tolist() == pytest.approx(
        result["power_kw"][2].values, nan_ok=True
    )
    assert pd.read_csv(folder / "errors.csv")["month"].tolist() == ["2024-01", "total"]
    for path in folder.glob("*.csv"):
        assert "=1+1" not in path.read_text(encoding="utf-8").replace("'=1+1", ""), path.name


def test_xml_holds_the_settings_and_the_hours(saved):
    result, folder = saved
    root = ElementTree.parse(folder / "site.xml").getroot()
    assert root.find("mast").get("height_m") == "40"
    second = root.findall("turbine")[1]
    assert second.get("name") == '<script>"&\ufffd'
    hours = second.findall("hour")
    assert [hour.get("time")[11:13] for hour in hours] == ["00", "02"]
    assert float(hours[0].get("direction_deg")) == pytest.approx(0.5, abs=0.1)
    total_mwh = sum(float(hour.get("energy_kwh")) for hour in hours) / 1000
    assert total_mwh == pytest.approx(result["energy_mwh"][1].item(), rel=1e-5)
    assert len(second.findall("sector")) == 16


def test_geojson_is_in_longitude_and_latitude(saved):
    features = json.loads((saved[1] / "site.geojson").read_bytes())["features"]
    assert features[0]["geometry"]["coordinates"] == pytest.approx([-9, 0], abs=1e-7)
    assert features[0]["properties"]["name"] == "=1+1"
    assert {f["properties"]["kind"] for f in features} == {"turbine", "mast", "free position"}


def test_a_result_with_one_turbine_and_no_free_position_is_saved(tmp_path):
    sizing.save(assess([turbine("A")], free_positions=0), tmp_path, report=False)
    summary = sizing.summary(sizing.load_result(tmp_path))
    assert summary["free_positions"] == []
    assert summary["turbines"][0]["spacing_diameters"] is None
    assert not (tmp_path / "site.geojson").exists()


@pytest.mark.slow
def test_the_farm_and_each_layout_have_their_totals_before_and_after_wakes(cli):
    plain = sizing.summary(sizing.site(EXAMPLE))
    before_mwh = [layout["annual_energy_mwh"] for layout in plain["layouts"]]
    done = cli("site", EXAMPLE, "--set", "site.wakes=true", "--out", "waked", "--no-report")
    waked = json.loads(Path("waked/summary.json").read_bytes())
    for facts in (plain, waked):
        found = [own["annual_energy_before_wakes_mwh"] for own in (facts, *facts["layouts"])]
        assert found == pytest.approx([before_mwh[0], *before_mwh], rel=1e-12)
    said = " ".join(done.stdout.split())
    assert f"{waked['annual_energy_mwh']:,.1f} MWh a year after" in said
    assert f"Before wakes: {before_mwh[0]:,.1f} MWh a year." in said
    for own, free_mwh in zip(waked["layouts"], before_mwh, strict=True):
        assert own["annual_energy_mwh"] < free_mwh
        assert f"{own['name']} 3 {free_mwh:,.1f} {own['annual_energy_mwh']:,.1f}" in said


@pytest.mark.slow
def test_the_example_runs_site_and_then_run(cli):
    done = cli("site", EXAMPLE, "--out", "site", "--no-report")
    assert done.exit_code == 0
    assert "3 turbines, 3,000 kW" in done.stdout
    assert "Best free positions" in done.stdout
    site = sizing.load_result("site")
    assert site["energy_mwh"].idxmax() == "Summit"
    bell_m = 150 / (1 + (site["map_x"] ** 2 + site["map_y"] ** 2) / 600**2) ** 1.5
    assert abs(site["map_ground_m"] - bell_m).max() < 2
    assert cli("run", EXAMPLE, "--out", "run", "--no-report").exit_code == 0
    assert sizing.load_result("run")["plant_kw"].values == pytest.approx(site["plant_kw"].values)
    assert "overstates the farm's ramps" in Path("run/summary.json").read_text(encoding="utf-8")
