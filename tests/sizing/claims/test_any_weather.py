"""A guarantee reaches the least and the most that the plant can deliver, whatever the record."""

import numpy as np
import pytest

import sizing
from tests.sizing import site_cases
from tests.sizing.claims.cases import CURVE
from tests.sizing.plants import series

LIMIT = {"kind": "ramp", "window": "10min", "max_kw": 170}
CALM = [5, 5.5, 6, 5.5] * 12
STORM = ([0] * 12 + [15] * 12 + [30] * 12 + [15] * 12 + [2] * 12) * 2


def guaranteed(tables, data=None):
    search = {"guarantee": True, "trials": 2, "allowances": []}
    summary = sizing.summary(sizing.run({**tables, "limits": [LIMIT], "search": search}, data))
    assert summary["guaranteed"]
    return summary


def largest_ramp_kw(summary, tables, data=None):
    battery = {key: summary[key] for key in ("energy_kwh", "power_kw")}
    design = {"limits": [LIMIT], "battery": battery, "controller": summary["controller"]}
    return sizing.simulate(tables | design, data)["value_kw"].item()


@pytest.mark.parametrize("count", [1, 2])
def test_a_turbine_that_gives_more_than_its_stated_rating(count):
    tables = {"plant": {"turbine": "patent-1mw", "count": count, "rated_kw": 850 * count}}
    summary = guaranteed(tables, series(CALM))
    assert largest_ramp_kw(summary, tables, series(STORM)) == pytest.approx(170)
    assert f"0 to {count},000 kW" in summary["guarantee"]["note"]


def test_a_turbine_that_draws_power_in_a_calm(tmp_path):
    (tmp_path / "curve.csv").write_text(CURVE)
    tables = {"plant": {"turbine": str(tmp_path / "curve.csv")}}
    summary = guaranteed(tables, series(CALM))
    assert largest_ramp_kw(summary, tables, series(STORM)) == pytest.approx(170)
    assert "-8 to 1,000 kW" in summary["guarantee"]["note"]


def test_a_site_reaches_the_sum_of_its_turbines():
    layout = [site_cases.turbine("A"), site_cases.turbine("B", 600)]
    tables = site_cases.config(layout, {"rated_kw": 1700})
    summary = guaranteed(tables, site_cases.wind(CALM, 270))
    assert largest_ramp_kw(summary, tables, site_cases.wind(STORM, 270)) == pytest.approx(170)


def test_a_hybrids_sources_may_all_peak_at_once(tmp_path):
    def hybrid(wind_ms, power_kw):
        plants = {"turbine": "patent-1mw", "rated_kw": 850}, {"kind": "power", "rated_kw": 500}
        sources = []
        for name, values, plant in zip("ab", (wind_ms, power_kw), plants, strict=True):
            series(values).rename("value").to_csv(tmp_path / f"{name}.csv", index_label="time")
            sources.append({"data": {"file": str(tmp_path / f"{name}.csv")}, "plant": plant})
        return {"sources": sources}

    summary = guaranteed(hybrid(CALM, [550, 400, 300, 400] * 12))
    together = hybrid(STORM, np.where(np.equal(STORM, 15), 550, 0))
    assert largest_ramp_kw(summary, together) == pytest.approx(170)
    assert "0 to 1,550 kW" in summary["guarantee"]["note"]


def test_no_sun_takes_a_solar_plant_past_its_rating():
    plant = {"kind": "solar", "rated_kw": 1000, "tilt_deg": 0, "dc_ac_ratio": 2, "area_km2": 0.1}
    summary = guaranteed({"plant": plant}, series([200, 220, 240, 220] * 12))
    flashes = series(([-5] * 12 + [1900] * 12) * 3)
    assert largest_ramp_kw(summary, {"plant": plant}, flashes) == pytest.approx(170)


@pytest.mark.parametrize(
    ("peak_kw", "scope"), [(1000, "in any weather"), (1050, "from 0 to 1,050")]
)
def test_measured_power_past_its_rating_has_no_known_top(peak_kw, scope, tmp_path):
    tables = {"plant": {"kind": "power", "rated_kw": 1000}, "limits": [LIMIT]}
    search = {"guarantee": True, "trials": 1, "allowances": []}
    sizing.save(sizing.run(tables | {"search": search}, series([0, peak_kw] * 9)), tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert scope in page[page.index("<h1") : page.index("<dl")]
