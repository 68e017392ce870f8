"""Saved points: when they are reused, and what they survive."""

import errno
import os
from concurrent.futures import ThreadPoolExecutor

import pytest
import xarray as xr

import sizing
from sizing.studies.sweep import saved
from tests.sizing.studies.sweep.cases import LIMITS, saved_files, tables, write_wind


def sweep(folder, axes=LIMITS, progress=lambda *_: None, **changes):
    return sizing.sweep(tables(axes, **changes), folder=folder, jobs=1, progress=progress)


def test_a_second_run_searches_nothing(tmp_path, solved):
    axes = {**LIMITS, "battery.power_kw": [5, 900]}
    first = sweep(tmp_path, axes)
    assert set(first["status"].values.ravel()) == {"passed", "no design"}
    xr.testing.assert_identical(sweep(tmp_path, axes), first)
    assert len(solved) == 6


def test_only_new_values_run(tmp_path, solved):
    sweep(tmp_path)
    solved.clear()
    wider = {"battery.cost_per_kwh": [700], "limits.0.max_kw": [300.0, 150, 100, 200]}
    calls = []
    result = sweep(tmp_path, wider, lambda *call: calls.append(call))
    assert [config.limits[0].max_kw for config in solved] == [150]
    assert calls[-1] == ("Points", 4, 4, "3 reused")
    xr.testing.assert_identical(result, sweep(None, wider))


def test_another_config_is_not_reused(tmp_path, solved):
    first = sweep(tmp_path)
    assert (sweep(tmp_path, battery={"cost_per_kw": 10})["cost"] < first["cost"]).all()
    assert len(solved) == 6


def test_other_data_under_the_same_name_is_not_reused(tmp_path, solved):
    data = {"file": write_wind(tmp_path / "mast.csv", 1)}
    first = sweep(tmp_path, data=data)
    write_wind(tmp_path / "mast.csv", 2)
    assert (sweep(tmp_path, data=data)["cost"] != first["cost"]).any()
    assert len(solved) == 6


def test_another_version_is_not_reused(tmp_path, solved, monkeypatch):
    sweep(tmp_path)
    monkeypatch.setattr(saved, "__version__", "99")
    sweep(tmp_path)
    assert len(solved) == 6


def test_a_figure_that_is_nan_is_reused_too(tmp_path):
    points = saved.SavedPoints(tmp_path)
    points.put("a", saved.Answer("passed", figures={"bound_cost": float("nan"), "cost": 0.1}))
    assert str(points.get("a").figures) == "{'bound_cost': nan, 'cost': 0.1}"


@pytest.mark.parametrize("damage", [b"", b'{"status": "pas', b"[]", b"{}", b"\xff\0"])
def test_a_damaged_point_runs_again(tmp_path, solved, damage):
    first = sweep(tmp_path)
    saved_files(tmp_path)[0].write_bytes(damage)
    (tmp_path / "points" / ".writing-0a1b2c3d").mkdir()
    xr.testing.assert_identical(sweep(tmp_path), first)
    assert len(solved) == 4
    assert not list((tmp_path / "points").glob(".writing-*"))


def test_a_full_disk_is_a_clear_error_and_keeps_earlier_points(tmp_path, solved, monkeypatch):
    def filling(descriptor):
        if len(saved_files(tmp_path)) == 2:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", filling)
        with pytest.raises(sizing.InputError, match=r"No space left.*Free some space"):
            sweep(tmp_path)
    resumed = sweep(tmp_path)
    assert [config.limits[0].max_kw for config in solved] == [100, 200, 300, 300]
    xr.testing.assert_identical(resumed, sweep(None))


def test_a_folder_that_is_a_file_is_refused_before_any_work(tmp_path, solved):
    (tmp_path / "out").touch()
    with pytest.raises(sizing.InputError, match="Cannot write to"):
        sweep(tmp_path / "out")
    assert solved == []


def test_a_second_sweep_is_kept_out_while_the_first_runs(tmp_path):
    errors = []

    def intrude(stage, done, total, note):
        if done == 1:
            with ThreadPoolExecutor() as pool:
                errors.append(pool.submit(sweep, tmp_path).exception())

    result = sweep(tmp_path, progress=intrude)
    assert [str(error)[:24] for error in errors] == ["Another sweep is running"]
    xr.testing.assert_identical(result, sweep(None))
