from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sizing import InputError, load_config
from sizing.plant.build import build_plant
from sizing.plant.hybrid import hybrid_plant
from sizing.plant.series import PlantSeries

WIND = {"data": {"example": "synthetic-wind"}, "plant": {"turbine": "patent-1mw"}}


def source(values, step_s, start="2025-01-01", utc=False, **more):
    time = pd.date_range(start, periods=len(values), freq=f"{step_s}s")
    return PlantSeries(np.array(values, float), time, step_s, 100.0, utc, str(values), **more)


def test_the_finer_source_is_averaged_over_the_shared_time():
    fine = source([9, 1, 3, 5, 7, 2, 2, 9], 300, "2025-01-01 00:05")
    plant = hybrid_plant([fine, source([10, 20, 30, 40, 50, 60], 600)])
    assert plant.power_kw.tolist() == [22, 36, 42]
    assert (plant.time[0], plant.step_s) == (pd.Timestamp("2025-01-01 00:10"), 600)
    assert plant.rated_kw == 200
    assert "sources.0: its 5min samples were averaged to 10min" in plant.warnings[0]
    assert "is shared by all sources" in plant.warnings[-1]


def test_steps_that_do_not_divide_keep_their_energy():
    plant = hybrid_plant([source([3, 6, 9], 600), source([0, 0], 900)])
    assert plant.power_kw.tolist() == pytest.approx([4, 8])


def test_grids_out_of_phase_are_warned_of():
    plant = hybrid_plant([source([0] * 4, 600), source([2, 4, 8], 600, "2025-01-01 00:05")])
    assert plant.power_kw.tolist() == [3, 6]
    assert any("softens its ramps" in warning for warning in plant.warnings)


def test_a_sample_missing_from_any_source_is_missing_from_the_sum():
    plant = hybrid_plant([source([1, 1, np.nan, *[1] * 7], 300), source([5, 5, 5, np.nan, 5], 600)])
    np.testing.assert_array_equal(plant.power_kw, [6, np.nan, 6, np.nan, 6])


def test_joins_and_cut_outs_move_to_the_new_grid():
    fine = source([1] * 12, 300, joins=(2, 7), cut_out=np.arange(12) == 5)
    plant = hybrid_plant([fine, source([1] * 6, 600)])
    assert plant.joins == (1, 3, 4)
    assert np.flatnonzero(plant.cut_out).tolist() == [2]


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (source([1, 2, 3], 600, utc=True), "Set sources.0.data.timezone"),
        (source([1, 2, 3], 600, "2024-01-01"), "sources.1 covers 2024-01-01 00:00"),
        (source([1, np.nan] * 3 + [1], 300), "never have data for the same"),
    ],
)
def test_sources_that_cannot_be_lined_up(other, message):
    with pytest.raises(InputError, match=message):
        hybrid_plant([source([1, 2, 3], 600), other])


def test_files_in_different_zones_meet_in_utc(tmp_path):
    sources = []
    for zone, hour in [("Asia/Tokyo", 9), ("Europe/Berlin", 1)]:
        path = tmp_path / f"{hour}.csv"
        rows = "".join(f"2025-01-15 {hour + i:02}:00,{hour * (i + 1)}\n" for i in range(3))
        path.write_text("time,power\n" + rows)
        data = {"file": path, "column": "power", "unit": "kW", "timezone": zone}
        sources.append({"data": data, "plant": {"kind": "power", "rated_kw": 30}})
    plant = build_plant(load_config({"sources": sources}))
    assert plant.power_kw.tolist() == [10, 20, 30]
    assert (plant.time[0], plant.utc) == (pd.Timestamp("2025-01-15"), True)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"sources": [WIND], "plant": WIND["plant"]}, r"both \[\[sources\]\] and \[plant\]"),
        ({"sources": [WIND, WIND | {"plant": {}}]}, "sources.1: A wind plant needs"),
    ],
)
def test_faults_name_their_source(tables, message):
    with pytest.raises(InputError, match=message):
        build_plant(load_config(tables))


def test_the_shipped_hybrid_is_the_sum_of_its_parts():
    config = load_config(Path(__file__).parents[3] / "configs" / "hybrid.toml")
    plant = build_plant(config)
    expected_kw = 0
    for part in config.sources:
        alone = build_plant(config.model_copy(update={"sources": (part,)}))
        expected_kw += pd.Series(alone.power_kw, alone.time).resample("10min").mean()
    assert len(plant.time) > 52_000
    np.testing.assert_allclose(plant.power_kw, expected_kw.dropna(), atol=1e-9)
