"""What a site's result holds for the layout editor."""

import json
import os

import numpy as np
import pytest
import xarray as xr

import sizing
from sizing.reporting.page import render
from tests.sizing import site_cases as cases
from tests.sizing.site_cases import EAST, NORTH, assess, turbine

CURVE = "speed [m/s],power [kW]\n0,0\n3,0\n8,{}\n12,2000\n25,2000\n"
HEADER = "name,x_m,y_m,hub_height_m,turbine\n"


def mapped_mwh(result, spots):
    """Between the nodes of the editor's grid, for its first type at its lowest height."""
    x_m, y_m = (xr.DataArray(spots[f"{side}_m"].to_numpy(), dims="spot") for side in "xy")
    return result["plan_energy_mwh"][0, 0].interp(plan_x=x_m, plan_y=y_m).to_numpy()


@pytest.mark.parametrize("hub_m", [30, 80])
def test_one_turbine_on_the_ridge_is_mapped_within_two_percent_but_in_dead_air(shared_data, hub_m):
    spots = np.random.default_rng(0).uniform((262980, 6504720), (264770, 6506600), (150, 2))
    curve = str(shared_data / "curves" / "Vestas_V90_2.0MW.wtg")
    site = {
        "direction_column": "Dir78mS",
        "mast": {"x_m": 263900, "y_m": 6505700, "height_m": 40},
        "flow": str(shared_data / "ridge" / "*.grd"),
        "layout": [
            {"name": n, "x_m": x, "y_m": y, "hub_height_m": hub_m, "turbine": curve}
            for n, (x, y) in enumerate(spots)
        ],
    }
    data = {"file": str(shared_data / "mast" / "mast.csv"), "column": "Spd40mN"}
    result = sizing.site(
        {"data": data | {"start": "2016-06-01", "end": "2016-08-01"}, "site": site}
    )
    # In the lee a turbine makes next to nothing, so there it is a tenth of a point of its rating.
    near = pytest.approx(result["annual_energy_mwh"].values, rel=0.02, abs=0.001 * 2 * 8760)
    assert mapped_mwh(result, result) == near


def test_the_map_is_blank_where_any_turned_field_ends(tmp_path):
    result = assess([turbine("A", 123, -456)], flow=cases.write_fields(tmp_path, rotated=True))
    assert mapped_mwh(result, result) == pytest.approx(result["annual_energy_mwh"].values, 0.002)
    corner = xr.Dataset({"x_m": ("spot", [EAST + 750]), "y_m": ("spot", [NORTH + 750])})
    assert np.isnan(mapped_mwh(result, corner)).all()


def test_the_map_counts_the_wait_after_a_storm(tmp_path):
    data, flow = cases.weather() * [1.8, 1], cases.write_fields(tmp_path)
    layout = [turbine("A", 123, -456), turbine("B", -700, 300)]
    plain, held = (assess(layout, data, plant, flow=flow) for plant in ({}, {"restart_ms": 12}))
    assert held["annual_energy_mwh"][0] < 0.9 * plain["annual_energy_mwh"][0]
    assert mapped_mwh(held, held) == pytest.approx(held["annual_energy_mwh"].values, rel=0.01)


def test_curves_are_named_from_the_first_layouts_folder(tmp_path):
    for folder in ("farm/curves", "other"):
        (tmp_path / folder).mkdir(parents=True)
    files = ["farm/curves/a.csv", "farm/curves/b.csv", "other/a.csv", "default.csv"]
    for at, file in enumerate(files):
        (tmp_path / file).write_text(CURVE.format(800 + at))
    first, second = tmp_path / "farm/first.csv", tmp_path / "other/second.csv"
    first.write_text(HEADER + f"A,0,0,80,./curves/a.csv\nB,500,0,80,{tmp_path / files[1]}\n")
    second.write_text(HEADER + "A,0,0,90,a.csv\nB,0,500,90,../farm/curves/a.csv\n")
    result = assess([str(first), str(second)], plant={"turbine": str(tmp_path / files[3])})
    named = ["./curves/a.csv", "curves/b.csv", "../other/a.csv", ""]
    assert result["type_curve"].values.tolist() == named
    assert result["member_type"].values.tolist() == [0, 1, 2, 0]
    assert tmp_path.name not in render(result)


def test_a_far_curve_keeps_its_path_only_for_a_layout_file(tmp_path, shared_data, monkeypatch):
    curve = shared_data / "curves" / "Vestas_V90_2.0MW.wtg"
    apart = os.environ.get("SYSTEMROOT", "/dev")  # a folder that shares none with the curve
    monkeypatch.chdir(apart)
    page = render(assess([turbine("A", turbine=str(curve))]))
    assert str(curve.parent) not in page
    assert "Copy your curve files there too" in page

    (tmp_path / "farm.csv").write_text(HEADER + f"A,0,0,80,{curve}\n")
    cell = assess(str(tmp_path / "farm.csv"))["type_curve"].item()
    assert (tmp_path / cell).resolve() == curve.resolve()


def test_a_default_curve_that_no_row_needs_may_be_missing():
    result = assess([turbine("A")], plant={"turbine": "lost.csv"})
    assert result["type_model"].values.tolist() == ["patent-1mw"]


@pytest.mark.slow
def test_the_editor_adds_under_two_megabytes_to_a_crowded_report(tmp_path):
    random = np.random.default_rng(0)
    for at in range(10):
        (tmp_path / f"{at}.csv").write_text(CURVE.format(800 + at))
    layout = [
        {"name": f"T{n}", "x_m": x, "y_m": y, "hub_height_m": 40 + n}
        | {"turbine": str(tmp_path / f"{n % 10}.csv")}
        for n, (x, y) in enumerate(random.uniform(-1200, 1200, (100, 2)))
    ]
    houses = {"type": "MultiPoint", "coordinates": random.uniform(-2500, 2500, (2000, 2)).tolist()}
    (tmp_path / "houses.geojson").write_text(json.dumps(houses))
    result = assess(
        layout,
        cases.weather(200),
        mast={"x_m": -1200, "y_m": -400, "height_m": 40},
        flow="analytic-hill",
        map_cells=100,
        map_heights_m=[50, 150],
        exclusions=str(tmp_path / "houses.geojson"),
        setback_m=15,
    )
    added = len(render(result).encode()) - len(render(result.drop_vars("plan_energy_mwh")).encode())
    assert 1e6 < added < 2e6


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("{root}/client-zq/first.csv", "FOLDER/"),
        ("{root}/study/client-zq/first.csv", "FOLDER/"),
        ("{root}/study/first.csv", ""),
        ("../shared plans/first.csv", "../shared plans/"),
        ("first.csv", ""),
    ],
)
def test_the_command_names_no_folder_that_only_a_full_path_holds(
    written, shown, tmp_path, monkeypatch
):
    (study := tmp_path / "study").mkdir()
    monkeypatch.chdir(study)
    first = study / (written := written.format(root=tmp_path))
    first.parent.mkdir(exist_ok=True)
    first.write_text(HEADER + "A,0,0,80,patent-1mw\n")
    page = render(assess(written))
    assert f'site.layout={shown}",".csv' in page
    assert ("that folder for FOLDER" in page) == (shown == "FOLDER/")
    assert "client-zq" not in page
