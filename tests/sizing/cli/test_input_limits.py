"""Input past a limit ends in a short refusal, in a process with little memory and time."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.sizing.plants import gusty

pytestmark = pytest.mark.slow

CAPPED = """
import contextlib
with contextlib.suppress(ImportError, ValueError):  # Windows has no such cap, and macOS refuses it
    import resource
    resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
from sizing.cli import main
main()
"""
FARM = """
data.file = "plant.csv"
plant = {kind = "power", rated_kw = 1000}
limits = [{kind = "ramp", window = "10min", max_pct = 10}]
"""
SITE = """
data = {example = "synthetic-mast", column = "wind_speed", end = "2025-01-08"}
plant = {kind = "site", turbine = "patent-1mw"}
limits = [{kind = "ramp", window = "10min", max_pct = 10}]
site.direction_column = "wind_direction"
site.mast = {x_m = 0, y_m = -300, height_m = 80}
"""
DIGITS = "9" * 5000
DEEP, LARGE = "the limit of 50 levels", "the limit of 1e+30"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gusty(300).rename("Power [kW]").to_csv("plant.csv", index_label="time")


def capped(command, config, *assignments):
    Path("farm.toml").write_text(config)
    options = [word for assignment in assignments for word in ("--set", assignment)]
    words = [sys.executable, "-c", CAPPED, command, "farm.toml", "--no-report", *options]
    settings = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # each thread reserves memory
    return subprocess.run(
        words, env=settings, capture_output=True, text=True, timeout=180, check=False
    )


def refusal(*arguments):
    done = capped(*arguments)
    assert done.returncode == 2, done.stderr[-2000:]
    error = done.stderr[done.stderr.index("Error: ") :]
    assert len(error) < 500
    return error


def spots(count):
    return [(f"T{at}", at % 200 * 400, at // 200 * 400) for at in range(count)]


def layout_file(count):
    rows = (f"{name},{x_m},{y_m},80\n" for name, x_m, y_m in spots(count))
    Path("layout.csv").write_text("name,x_m,y_m,hub_height_m\n" + "".join(rows))
    return SITE + 'site.layout = "layout.csv"\n'


LINES = {
    "lists": ("battery.energy_kwh = " + "[" * 5000 + "]" * 5000, DEEP),
    "lists over lines": ("battery.energy_kwh = " + "[\n" * 5000 + "]" * 5000, DEEP),
    "tables": ("battery.energy_kwh = " + "{a=" * 5000 + "1" + "}" * 5000, DEEP),
    "dotted key": ("battery" + ".a" * 5000 + " = 1", DEEP),
    "integer": (f"search.seed = {DIGITS}", LARGE),
    "hexadecimal": (f"search.seed = 0x{DIGITS}", LARGE),
    "price": ("battery.cost_per_kwh = 1e308", LARGE),
    "trials": ("search.trials = 1e10", "equal to 100000"),
}


@pytest.mark.parametrize("name", LINES)
def test_a_line_of_a_file(name):
    line, limit = LINES[name]
    error = refusal("run", FARM + line)
    assert limit in error
    assert ("farm.toml, line 55" if "\n" in line else line[:11]) in error


@pytest.mark.parametrize("name", LINES)
def test_the_same_after_set(name):
    line, limit = LINES[name]
    assert limit in refusal("run", FARM, line)


def test_a_heading_of_a_hundred_thousand_parts():
    assert DEEP in refusal("run", FARM + "[sweep" + '."a"' * 100_000 + "]\nb = [1]")


@pytest.mark.parametrize(
    ("assignments", "key", "limit"),
    [
        (["search.step_kwh=0.001", "search.step_kw=0.001"], "search.step_kwh", "0.005 kWh"),
        (["search.step_kw=0.001"], "search.step_kw", "0.005 kW"),
        (["battery.container_kwh=0.001"], "battery.container_kwh", "0.005 kWh"),
        (["battery.inverter_block_kw=0.001"], "battery.inverter_block_kw", "0.005 kW"),
        (["plant.rated_kw=1"], "plant.rated_kw = 1", "0.005 kWh"),
        (["limits.0.max_pct=1e-7"], "limits.0.max_pct", "0.00001 %"),
        (["limits.0.max_kw=1e-6"], "limits.0.max_kw", "0.0001 kW"),
    ],
)
def test_a_search_far_finer_than_the_plant(assignments, key, limit):
    error = refusal("run", FARM, *assignments)
    assert key in error
    assert limit in error


def test_a_grid_of_a_billion_settings():
    values = f"{{values = {[share / 100 for share in range(1, 101)]}}}"
    keys = ("rest_soc", "soc_slope", "smoothing", "feedback", "recovery")
    listed = (f"controller.{key}={values}" for key in keys)
    assert "the limit is 100,000" in refusal("run", FARM, "search.method=grid", *listed)


@pytest.mark.parametrize("command", ["site", "run"])
def test_a_layout_file_of_30_000_turbines(command):
    assert "30,000 turbines, and the limit is 10,000" in refusal(command, layout_file(30_000))


def test_30_000_turbines_in_the_config():
    row = '[[site.layout]]\nname = "{}"\nx_m = {}\ny_m = {}\nhub_height_m = 80\n'
    config = SITE + "".join(row.format(*spot) for spot in spots(30_000))
    assert "site.layout: 'layout' has 30,000 turbines" in refusal("site", config)


def test_wakes_take_fewer_turbines():
    assert "3,000 with site.wakes" in refusal("site", layout_file(9000), "site.wakes=true")


def test_the_most_turbines_fit_in_the_same_memory():
    done = capped("site", layout_file(10_000), "data.end=2025-01-02")
    assert done.returncode == 0, done.stderr[-2000:]


POINT = '{"type": "Point", "coordinates": [%s, 500]}'
AREAS = {
    "lists": (POINT % ("[" * 5000 + "]" * 5000), DEEP),
    "shapes": ('{"type": "GeometryCollection", "geometries": [' * 5000 + "]}" * 5000, DEEP),
    "5,000 digits": (POINT % DIGITS, LARGE),
    "309 digits": (POINT % DIGITS[:309], LARGE),
    "1e308": (POINT % "1e308", "1e+30 m"),
}


@pytest.mark.parametrize("name", AREAS)
def test_exclusions(name):
    text, limit = AREAS[name]
    Path("areas.geojson").write_text(text)
    error = refusal("site", layout_file(2), "site.exclusions=areas.geojson")
    assert "areas.geojson" in error
    assert limit in error
