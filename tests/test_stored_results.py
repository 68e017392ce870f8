"""Results written by a release open whole in every later one. Never regenerate `stored/`."""

import json
import shutil
from pathlib import Path

import pytest
import xarray as xr

import sizing

STORED = Path(__file__).parent / "stored"
RELEASED = sorted(path.name for path in STORED.iterdir())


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
def test_a_released_result_gives_its_summary_config_and_report(name, tmp_path):
    folder = shutil.copytree(STORED / name, tmp_path / name)
    result = sizing.load_result(folder)
    assert set(xr.load_dataset(folder / "result.nc").variables) <= set(result.variables)
    assert_holds(sizing.summary(result), json.loads((folder / "summary.json").read_text("utf-8")))
    assert len(sizing.load_config(json.loads(result.attrs["config"])).limits) == 2
    headline = result[
        "power_kw" if result.attrs["command"] == "run" else "layout_annual_energy_mwh"
    ]
    page = sizing.report(folder).read_text("utf-8")
    assert f"{headline.to_numpy().flat[0]:,.0f}" in page
    assert "layout-editor" not in page


def test_a_result_from_a_later_format_asks_for_an_upgrade(tmp_path):
    later = sizing.load_result(STORED / RELEASED[0]).assign_attrs(format_version=99)
    later.to_netcdf(tmp_path / "result.nc", engine="h5netcdf")
    with pytest.raises(sizing.InputError, match="Upgrade"):
        sizing.load_result(tmp_path)
