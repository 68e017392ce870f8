"""`plant.scale`: a factor on measured power."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sizing
from sizing.plant.companions import Given, plant_with_companions
from tests.sizing.plants import RANGE, gusty, series

TENTH = {"kind": "power", "rated_kw": 300, "scale": 0.1}
RECORD = series([0, 1000, np.nan, 3000, 2000])


def plant(keys=TENTH, given=None, **tables):
    config = sizing.load_config({"plant": keys, **tables})
    return plant_with_companions(config, given or Given(RECORD))


def said(**keys):
    return " ".join(plant(TENTH | keys).warnings)


def test_the_rating_is_that_after_the_factor():
    scaled = plant()
    assert_allclose(scaled.power_kw, [0, 100, np.nan, 300, 200])
    assert scaled.span_kw == (0, 300)
    assert "peaks at" not in said()
    assert "both after plant.scale = 0.1" in said(rated_kw=3000)


def test_rounding_does_not_make_a_record_stray():
    record = Given(series([0, 3, 1]))
    assert 3 * 0.1 > 0.3
    assert not plant(TENTH | {"rated_kw": 0.3}, record).strays
    assert plant(TENTH | {"rated_kw": 0.299}, record).strays


def test_a_large_factor_says_which_way_the_ramps_err():
    assert "understated" in said()
    assert "overstated" in said(scale=10, rated_kw=30_000)
    assert "plant.scale" not in said(scale=1.5, rated_kw=4500)


def test_the_forecast_and_the_schedule_are_scaled_too():
    scaled = plant(given=Given(RECORD, RECORD, RECORD), forecast={"known_ahead": "1h"})
    assert_allclose(scaled.forecast.power_kw, scaled.power_kw)
    assert_allclose(scaled.schedule_kw, scaled.power_kw)
    assert sum("plant.scale" in text for text in scaled.warnings) == 1


def test_fluctuation_is_that_of_the_scaled_record():
    record = gusty(rated_kw=3000)
    scaled = sizing.fluctuation({"plant": TENTH}, record)
    by_hand = sizing.fluctuation({"plant": {"kind": "power", "rated_kw": 300}}, record / 10)
    numbers = [name for name, values in scaled.items() if values.dtype.kind == "f"]
    assert numbers
    for name in numbers:
        assert_allclose(scaled[name], by_hand[name], atol=1e-9)


def test_a_sweep_builds_a_plant_for_each_factor_from_one_file(tmp_path):
    gusty(300).rename("power_kw").rename_axis("time").to_csv(tmp_path / "power.csv")
    tables = {
        "data": {"file": tmp_path / "power.csv"},
        "plant": {"kind": "power", "rated_kw": 1000},
        "limits": [RANGE | {"max_kw": 200}],
        "search": {"trials": 8, "allowances": []},
    }
    factors = [0.5, 0.75, 1]
    swept = sizing.sweep(tables | {"sweep": {"plant.scale": factors}}, jobs=1)
    alone = [sizing.run(sizing.load_config(tables, {"plant.scale": f}), jobs=1) for f in factors]
    assert swept["cost"].values.tolist() == pytest.approx([one["cost"].item() for one in alone])
    assert (np.diff(swept["cost"]) > 0).all()
