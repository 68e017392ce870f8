"""Results written by a release open whole in every later one. Never regenerate `stored/`."""

import itertools
import json
from pathlib import Path

import pytest
import xarray as xr

import sizing
from sizing.results.store import KINDS

STORED = Path(__file__).parent / "stored"
RELEASED = sorted(path.name for path in STORED.iterdir())
HEADLINES = {
    "run": "power_kw",
    "simulate": "cost",
    "surface": "limit_kw",
    "sweep": "cost",
    "fluctuation": "largest_range",
    "fit-turbine": "time_constant_s",
    "site": "layout_annual_energy_mwh",
}


def assert_holds(now, then):
    """Later releases may add keys, but not drop or change any."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now[key], value)
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == then


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_result_gives_its_summary_config_files_and_report(name, tmp_path):
    result = sizing.load_result(STORED / name)
    xr.testing.assert_identical(
        result, xr.load_dataset(STORED / name / "result.nc", engine="h5netcdf")
    )
    then = json.loads((STORED / name / "summary.json").read_text("utf-8"))
    assert_holds(sizing.summary(result), then)
    tables = json.loads(result.attrs["config"])
    if sweep := tables.get("sweep"):  # Windows gives its "/" a drive
        sweep["folder"] = str(Path(sweep["folder"]).resolve())
    assert_holds(sizing.load_config(tables).as_dict(), tables)

    sizing.save(result, tmp_path, report=False)
    assert {path.suffix for path in tmp_path.iterdir()} & {".csv", ".toml"}
    page = sizing.report(tmp_path).read_text("utf-8")
    headline = result[HEADLINES[result.attrs["command"]]].to_numpy().flat[0]
    assert f"{headline:,.0f}" in page.partition("<main>")[2].partition("</main>")[0]
    assert ("layout-editor" in page) == (name == "format-1-v1.1-site")


def test_each_kind_of_result_is_kept_from_each_release():
    summaries = (json.loads(path.read_text("utf-8")) for path in STORED.glob("*/summary.json"))
    kept = {(own["package_version"], own["command"]) for own in summaries}
    assert kept >= set(itertools.product(["1.0.0", "1.1.0"], KINDS))


def test_a_result_from_a_later_format_asks_for_an_upgrade(tmp_path):
    later = sizing.load_result(STORED / RELEASED[0]).assign_attrs(format_version=99)
    later.to_netcdf(tmp_path / "result.nc", engine="h5netcdf")
    with pytest.raises(sizing.InputError, match="Upgrade"):
        sizing.load_result(tmp_path)
