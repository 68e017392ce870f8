"""A report names files, but not the folders of the person who made it."""

import html
import json
import re
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sizing
from tests.sizing import site_cases
from tests.sizing.reporting import cases

pytestmark = pytest.mark.slow

HOME = "zq O'Brien, J. (R&D)"
ROOTS = [
    "/home/zq doe/zq.work/",
    "C:\\Users\\zq doe\\OneDrive - zq Ltd\\",
    "c:/Users/zq/",
    "\\\\zqserver\\zq share\\",
    "\\\\?\\UNC\\zqserver\\zq\\",
    "\\\\?\\D:\\zq\\",
]
CURVE = "speed_ms,power_kw\n3,0\n8,400\n13,1000\n25,1000\n"


def page_of(result, folder):
    """The page without plotly's script, after checking that no private folder is in it."""
    sizing.save(result, folder)
    page = (folder / "report.html").read_text("utf-8").partition("<script>")[0]
    page = html.unescape(re.sub(r'"bdata": ?"[^"]*"', "", page))
    drawn = {name: figure.to_dict() for name, figure in sizing.figures(result).items()}
    for shown in (page, re.sub(r"'bdata': '[^']*'", "", str(drawn))):
        assert re.findall(r".{0,30}(?:zq|Brien|Users|pytest-).{0,30}", shown) == []
    assert sizing.load_result(folder).attrs["config"] == result.attrs["config"]
    return page


def listed(page):
    return tomllib.loads(re.search(r"(?s)<pre>(.*)</pre>", page)[1])


@pytest.fixture
def home(tmp_path, monkeypatch):
    home = tmp_path / HOME
    for name in ("north", "south"):
        (home / name).mkdir(parents=True)
        power = cases.power(samples=300).rename("power [kW]")
        power.to_csv(home / name / "plant.csv", index_label="time")
    weather = site_cases.weather()
    weather = weather.assign(power=site_cases.patent_kw(weather.speed))
    weather.to_csv(home / "mast.csv", index_label="time")
    (home / "curve.csv").write_text(CURVE)
    (home / "farm.csv").write_text("name,x_m,y_m,hub_height_m,diameter_m\nA,0,0,60,60\n")
    ring = [[500, 500], [600, 500], [600, 600], [500, 500]]
    (home / "lake.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    monkeypatch.chdir(home)
    return home


POWER = {"data": {"file": "north/plant.csv"}}
WIND = {"file": "mast.csv", "column": "speed", "unit": "m/s"}
STUDIES = {
    "run": cases.config(controller=cases.AVERAGE, **POWER),
    "simulate": cases.given(
        100, 100, data=WIND, plant={"turbine": "curve.csv"}, limits=[cases.RANGE | {"window": "1h"}]
    ),
    "surface": cases.given(10, [0, 100], **POWER),
    "fluctuation": {"plant": {"kind": "power", "rated_kw": 1000}, **POWER},
    "fit_turbine": {"data": WIND, "fit": {"power_column": "power"}},
    "site": {
        "data": WIND,
        "plant": {"kind": "site", "turbine": "curve.csv"},
        "site": {
            "layout": "farm.csv",
            "exclusions": ["lake.geojson"],
            "direction_column": "direction",
            "mast": {"x_m": 0, "y_m": -400, "height_m": 60},
            "measured": [{"turbine": "A", "data": WIND, "power_column": "power"}],
            "map_cells": 8,
        },
    },
}


@pytest.mark.parametrize("study", STUDIES)
def test_every_kind_of_report_names_its_files_without_their_folders(home, tmp_path, study):
    result = getattr(sizing, study)(STUDIES[study])
    given = STUDIES[study]["data"]["file"]
    assert listed(page_of(result, tmp_path / "out"))["data"]["file"] == Path(given).name
    assert json.loads(result.attrs["config"])["data"]["file"] == str(home / given)


def test_the_listed_config_runs_beside_its_files(home, tmp_path):
    result = sizing.simulate(STUDIES["simulate"])
    again = sizing.simulate(listed(page_of(result, tmp_path / "out")))
    assert again.identical(result)


@pytest.mark.parametrize("form", ["path", "list", "table"])
def test_a_sweep_tells_files_apart_in_labels_reasons_and_warnings(home, tmp_path, form):
    names = ["north/plant.csv", "south/plant.csv", "lost.csv"]
    files = [str(home / name) for name in names] + ["near/gone.csv"]
    axes = {
        "path": {"data.file": files},
        "list": {"data.file": [[file] for file in files]},
        "table": {"data": [{"file": file} for file in files]},
    }[form]
    limits = {"limits.0.max_pct": [60, 70], "search.margin": [0, 0.1]}
    tables = cases.config(controller=cases.AVERAGE, sweep=axes | limits, **POWER)
    result = sizing.sweep(tables, jobs=1)
    before = result.copy(deep=True)
    page = page_of(result, tmp_path / "out")
    shown = page.partition("<pre>")[0]
    assert all(name in shown for name in names)
    assert "No file is found at lost.csv. Check" in shown
    assert "No file is found at near/gone.csv. Check" in shown
    assert result.identical(before)
    assert sizing.sweep(listed(page), jobs=1)["cost"].to_numpy() == pytest.approx(
        result["cost"].to_numpy(), nan_ok=True
    )


def stored_elsewhere(tmp_path, data, warnings):
    """The first release's result, as if it had been made from other files."""
    folder = shutil.copytree(Path(__file__).parents[2] / "stored/format-1", tmp_path / "old")
    result = sizing.load_result(folder)
    config = json.dumps(json.loads(result.attrs["config"]) | {"data": data})
    return result.assign_attrs(config=config, warnings=json.dumps(warnings))


@pytest.mark.parametrize("root", ROOTS)
def test_paths_of_any_system_are_shortened(tmp_path, root):
    slash = root[-1]
    files = [
        root + name.replace("/", slash) for name in ("a/x.csv", "b/x.csv", "20*/y.csv", "logs")
    ]
    warnings = {
        f"{files[0]}, line 3: 5 m/s and/or {files[1]}.": "a/x.csv, line 3: 5 m/s and/or b/x.csv.",
        f"Cannot open {files[0]!r}.": "Cannot open 'a/x.csv'.",
        f"{files[3]}{slash}1.csv is empty.": f"logs{slash}1.csv is empty.",
        f"See {root}zq 2{slash}z.csv in m/s.": "See z.csv in m/s.",
    }
    page = page_of(stored_elsewhere(tmp_path, {"file": files}, list(warnings)), tmp_path / "out")
    assert listed(page)["data"]["file"] == ["a/x.csv", "b/x.csv", "20*/y.csv", "logs"]
    assert re.findall("<li>(.*?)</li>", page) == list(warnings.values())


def test_paths_that_the_config_does_not_name_are_shortened_too(tmp_path):
    warnings = [f"Failed: {root + 'k.nbi'!r}, at {root}k.nbi in m/s." for root in ROOTS]
    page = page_of(stored_elsewhere(tmp_path, {}, warnings), tmp_path / "out")
    assert set(re.findall("<li>(.*?)</li>", page)) == {"Failed: 'k.nbi', at k.nbi in m/s."}


def test_files_that_differ_only_in_their_drive_stay_apart(tmp_path):
    result = stored_elsewhere(tmp_path, {"file": ["C:\\x.csv", "D:\\x.csv"]}, [])
    assert "C/x.csv, D/x.csv" in page_of(result, tmp_path / "out")


@pytest.mark.parametrize("column", ["/plant/meter/kW", "\\\\historian\\farm\\kW", "P /a/b"])
def test_text_that_only_looks_like_a_path_stays(tmp_path, column):
    warnings = [
        f"Column {column!r} is stuck, and so is {column}.",
        "Use m/s, kW / h, 1/2/2025, a \\ or a /, $ /kWh or $/kW, or https://example.org/a/b.",
    ]
    data = {"file": "/zq/x.csv", "column": column}
    page = page_of(stored_elsewhere(tmp_path, data, warnings), tmp_path / "out")
    assert listed(page)["data"]["column"] == column
    assert re.findall("<li>(.*?)</li>", page) == warnings


def test_a_sensor_named_like_a_path_keeps_its_name(tmp_path):
    name = "/roof/east/kW"
    power = cases.power(1, 1200, "1s")
    data = pd.DataFrame({name: power.where(np.arange(1200) % 3 > 0), "b": power})
    result = sizing.fluctuation({"plant": {"kind": "power", "rated_kw": 1}}, data)
    page = page_of(result, tmp_path / "out")
    warnings = sizing.summary(result)["warnings"]
    assert any(name in warning for warning in warnings)
    assert all(warning in page for warning in warnings)
