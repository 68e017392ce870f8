"""No command replaces or deletes an input, or a file that it did not write."""

import json
import os
import shutil
from pathlib import Path

import pandas as pd
import pytest
import tomli_w

import sizing
from tests.conftest import ROOT
from tests.sizing import site_cases
from tests.sizing.reporting import cases
from tests.sizing.reporting.cases import result

LAYOUT = "name,x_m,y_m,hub_height_m,turbine\nA,500000,6500000,80,patent-1mw\n"
STORED = sorted((ROOT / "tests/stored").glob("format-*"))


def content(folder="."):
    return {path: path.is_file() and path.read_bytes() for path in Path(folder).rglob("*")}


def write_config(name="farm.toml", file="plant.csv", **tables):
    tables = cases.given(5000, 1000, controller={"n": 40, "alpha": 0}, **tables)
    Path(name).write_text(tomli_w.dumps({"data": {"file": file}} | tables))


def write_site(**keys):
    site_cases.weather(100).to_csv("mast.csv")
    tables = site_cases.config(**keys) | {"data": {"file": "mast.csv", "column": "speed"}}
    Path("site.toml").write_text(tomli_w.dumps(tables))


@pytest.fixture(autouse=True)
def farm(cli):
    cases.power(samples=300).rename("power [kW]").to_csv("plant.csv", index_label="time")
    write_config()


@pytest.fixture
def refused(cli, monkeypatch):
    """The message of a command that exits 2 before the work, and changes nothing."""

    def check(command, *words):
        before = content()
        with monkeypatch.context() as patch:
            work = command.replace("-", "_")
            if command not in ("inspect", "report"):
                patch.setattr(sizing, work, lambda *_, **__: pytest.fail("the work began"))
            done = cli(command, *words)
        assert (done.exit_code, done.stdout) == (2, "")
        assert content() == before
        return done.stderr

    return check


def test_a_layout_named_turbines_csv(refused):
    Path("turbines.csv").write_text(LAYOUT)
    write_site(layout="turbines.csv")
    said = refused("site", "site.toml", "--out", ".")
    assert "turbines.csv: it is being read as an input. Choose another folder" in said


def test_a_curve_that_only_the_layout_names(refused):
    Path("speeds.csv").write_text("speed [m/s],power [kW]\n3,0\n12,1000\n25,1000\n")
    Path("layout.csv").write_text(LAYOUT.replace("patent-1mw", "speeds.csv"))
    write_site(layout="layout.csv")
    assert "speeds.csv" in refused("site", "site.toml", "--out", ".")


def test_a_record_named_dispatch_csv(refused):
    Path("plant.csv").rename("dispatch.csv")
    write_config(file="dispatch.csv")
    assert "dispatch.csv: it is being read" in refused("run", "farm.toml", "--out", ".")


def test_a_config_named_turbine_toml(refused):
    Path("farm.toml").rename("turbine.toml")
    assert "turbine.toml: it is being read" in refused("fit-turbine", "turbine.toml", "--out", ".")


@pytest.mark.parametrize(
    "tables",
    [
        {"file": "out/dispatch.csv"},
        {"file": "out/../out/dispatch.csv"},
        {"file": ["plant.csv", "out/*.csv"]},
        {"file": "out"},
        {"file": "linked.csv"},
        {"forecast": {"file": "out/dispatch.csv", "known_ahead": "1h"}},
        {"schedule": {"file": "out/dispatch.csv"}},
        {"sweep": {"data.file": ["plant.csv", "out\\dispatch.csv"]}},
    ],
)
def test_our_own_table_as_an_input(refused, tables):
    sizing.save(result("simulated"), "out", report=False)
    os.link("out/dispatch.csv", "linked.csv")
    write_config(**tables)
    assert "it is being read as an input" in refused("run", "farm.toml", "--out", "out")


def test_python_too_keeps_the_input_of_a_result():
    sizing.save(result("simulated"), "out", report=False)
    before = content()
    data = {"file": "out/dispatch.csv", "column": "grid_kw"}
    again = sizing.simulate(cases.given(10, 10, data=data))
    with pytest.raises(sizing.InputError, match=r"dispatch\.csv: it is being read"):
        sizing.save(again, "out")
    assert content() == before


@pytest.mark.parametrize("earlier", [None, "simulated", "sensors"])
@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("run", "summary.json"),
        ("run", "result.nc"),
        ("run", "report.html"),
        ("simulate", "dispatch.csv"),
        ("surface", "surface.csv"),
        ("sweep", "sweep.csv"),
        ("fluctuation", "daily.csv"),
        ("fit-turbine", "turbine.toml"),
        ("site", "months.csv"),
    ],
)
def test_a_users_file_with_one_of_our_names(refused, earlier, command, name):
    if earlier:
        sizing.save(result(earlier), ".", report=False)
    Path(name).write_text('{"command": "mine"}')
    assert f"{name}: not written by this command" in refused(command, "farm.toml", "--out", ".")


def test_a_users_netcdf_file_beside_our_summary():
    sizing.save(result("simulated"), ".", report=False)
    cases.power().to_xarray().to_netcdf("result.nc", engine="h5netcdf")
    before = content()
    with pytest.raises(sizing.InputError, match=r"result\.nc: not written"):
        sizing.save(result("simulated"), ".")
    assert content() == before


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege there")
def test_a_link_is_the_users(refused):
    Path("dispatch.csv").symlink_to("on another drive.csv")
    assert "dispatch.csv: not written" in refused("run", "farm.toml", "--out", ".")


def test_a_file_that_appears_during_the_work(cli, monkeypatch):
    def simulate(*_, **__):
        Path("summary.json").write_text("mine")
        return result("simulated")

    result("simulated")
    monkeypatch.setattr(sizing, "simulate", simulate)
    done = cli("simulate", "farm.toml", "--out", ".", "--json")
    assert (done.exit_code, json.loads(done.stdout)["saved_in"]) == (2, None)
    assert (Path("summary.json").read_text(), Path("result.nc").exists()) == ("mine", False)


def test_a_users_pages_stay_and_are_no_obstacle_without_a_report(cli, refused):
    pages = [Path(f"report{end}.html") for end in ("", ".new-2025-notes", ".new-1")]
    for page in pages:
        page.write_text("mine")
    assert cli("simulate", "farm.toml", "--out", ".", "--no-report").exit_code == 0
    assert [page.read_text() for page in pages] == ["mine"] * 3
    assert "report.html: not written by this command" in refused("report", ".")


def test_a_renamed_copy_of_our_report_stays():
    sizing.save(result("simulated"), ".")
    kept = Path("report.html").rename("report.new-2025-notes.html")
    sizing.save(result("simulated"), ".", report=False)
    assert kept.exists()


def test_a_name_that_this_site_does_not_write_is_no_obstacle(cli):
    for name in ("errors.csv", "site.geojson", "dispatch.csv"):
        Path(name).write_text("mine")
    write_site(layout=[site_cases.turbine("A")])
    assert cli("site", "site.toml", "--out", ".", "--no-report").exit_code == 0
    assert Path("errors.csv").read_text() == Path("site.geojson").read_text() == "mine"


def test_every_kind_replaces_its_own_files_whatever_came_between():
    from sizing.results.files import file_names

    names = "simulated", "surface, one design", "sweep, one point", "sensors", "coarse fit", "hill"
    mapped = site_cases.assess([site_cases.turbine('出力, "A"')], crs="EPSG:32633")
    results = [*map(result, names), mapped]
    for at, own in enumerate(results):
        sizing.save(own, str(at), report=False)
        foreseen = file_names(own.attrs["command"], json.loads(own.attrs["config"]))
        assert sorted(foreseen) == sorted(path.name for path in Path(str(at)).iterdir())
    for own in results * 2:
        sizing.save(own, "out", report=False)
        assert sizing.load_result("out").attrs["command"] == own.attrs["command"]


@pytest.mark.parametrize("stored", STORED, ids=lambda path: path.name)
def test_a_released_result_is_replaced(stored):
    shutil.copytree(stored, "out")
    for own in (sizing.load_result(stored), sizing.load_result(stored), result("simulated, fails")):
        sizing.save(own, "out", report=False)
    assert sizing.load_result("out")["energy_kwh"] == 50


def test_our_result_that_was_cut_short_is_replaced():
    sizing.save(result("simulated"), "out", report=False)
    os.truncate("out/result.nc", 2000)
    sizing.save(result("simulated, fails"), "out", report=False)
    assert sizing.load_result("out")["energy_kwh"] == 50


@pytest.mark.parametrize(
    "text",
    [
        b"notes",
        b"time,kw\n",
        b"time,kw\r\n2025-01-01 01:00:00,1\r\n2025-01-01 02:00:00,2\r\n",
        b"time,kw\n2025-01-01 01:00:00,1.0\n2025-01-01 02:00:00,2.5\n",
        b"time,kw\n2025-01-01 00:00,1\n2025-01-01 00:10,2\n",
        b"time,kw\n2025-01-01 01:00:00,1\n2025-01-01 02:00:00,2\n2025-01-01 04:00:00,2\n",
        b"time,kw\n2025-01-01 01:00:00,1\n2025-01-01 02:00:00,2\nchecked by me",
    ],
)
def test_an_export_keeps_off_a_users_file(refused, text):
    Path("mine.csv").write_bytes(text)
    said = refused("inspect", "plant.csv", "--export", "mine.csv")
    assert "mine.csv: not written by this command" in said


def test_an_export_keeps_off_a_users_file_that_is_spelt_like_one(cli):
    Path("mine.csv").write_bytes(text := b"time,b\n2025-01-01 01:00:00,1\n2025-01-01 02:00:00,2\n")
    done = cli("inspect", "plant.csv", "--export", "mine.csv")
    assert (done.exit_code, Path("mine.csv").read_bytes()) == (2, text)


def test_an_export_with_no_mark_is_known_by_its_headings():
    sizing.inspect("plant.csv", export="clean.csv")
    Path("copy.csv").write_bytes(b"".join(Path("clean.csv").read_bytes().splitlines(True)[:9]))
    sizing.inspect("plant.csv", export="copy.csv")
    assert Path("copy.csv").read_bytes() == Path("clean.csv").read_bytes()


def test_an_empty_file_that_a_shell_has_made_gives_way():
    Path("summary.json").touch()
    sizing.save(result("simulated"), ".", report=False)
    assert "passed" in Path("summary.json").read_text("utf-8")


def test_an_export_keeps_off_a_results_table(refused):
    sizing.save(result("simulated"), ".", report=False)
    assert "dispatch.csv" in refused("inspect", "plant.csv", "--export", "dispatch.csv")


@pytest.mark.parametrize(
    ("step", "zone", "heading"),
    [("10min", None, "a [kW]"), ("1h", None, '出力, "b"'), ("1500ms", "Asia/Tokyo", "c")],
)
def test_an_export_replaces_an_earlier_one_of_any_record(step, zone, heading):
    series = cases.power(samples=7, step=step, zone=zone).rename(heading)
    series[:] = [1, float("nan"), -2.5, 1e-9, 1e22, 100, 0]
    series.to_csv("other.csv", index_label="time")
    Path("clean.csv").touch()
    for file, rows in (("other.csv", 7), ("plant.csv", 300), ("other.csv", 7)):
        sizing.inspect(file, export="clean.csv")
        assert len(pd.read_csv("clean.csv")) == rows
