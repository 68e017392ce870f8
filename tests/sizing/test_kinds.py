"""What holds whichever kind of controller wins, and what a result says that it traded."""

import ast
import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import sizing
from sim.dispatch.judges import LIMITS
from sizing.kinds.controllers import CONTROLLER_KINDS
from sizing.kinds.limits import LIMIT_KINDS
from sizing.results.trades import allowance_notes, breach_notes, largest_changes
from sizing.search.sizes.grid import SizeGrid
from tests.sizing.plants import RANGE, SIGMA, config, gusty, series

pytestmark = pytest.mark.slow

ROOT = Path(__file__).resolve().parents[2]
LOOSE = {"kind": "ramp", "window": "10min", "max_kw": 150, "allowance": 0.02}
SETTINGS = {"rest_soc": 0.5, "soc_slope": 0, "smoothing": 1, "feedback": 0}


def test_no_code_outside_a_kinds_own_files_names_it():
    own = ("sizing/kinds/", "sim/dispatch/judges/", "sizing/config/presets.py")
    # A chart's axis has a "range" too, and so has the fluctuation index.
    # The config's table of the user's own schedule has that kind's name.
    namesakes = {
        "range": ("sizing/reporting/", "sizing/studies/fluctuation.py"),
        "schedule": ("sizing/plant/companions.py", "sizing/studies/provenance.py"),
    }
    found = []
    for path in (*ROOT.glob("sizing/**/*.py"), *ROOT.glob("sim/**/*.py")):
        name, tree = path.relative_to(ROOT).as_posix(), ast.parse(path.read_text("utf-8"))
        compared = {
            id(part) for node in ast.walk(tree) if isinstance(node, ast.Compare)
            for part in ast.walk(node)
        }  # fmt: skip
        for node in () if name.startswith(own) else ast.walk(tree):
            if isinstance(node, ast.Constant) and node.value in {*CONTROLLER_KINDS, *LIMIT_KINDS}:
                innocent = name.startswith(namesakes.get(node.value, ()))
                if not innocent or id(node) in compared:
                    found.append(f"{name}:{node.lineno}")
    assert found == []


def test_every_limit_kernel_has_a_description():
    assert set(LIMITS) == set(LIMIT_KINDS)


@pytest.mark.parametrize(
    ("given", "kind"),
    [
        ({"smoothing": 1, "feedback": 0}, "reserve"),
        ({"smoothing": 1, "recovery": 0}, "tracking"),
        ({"kind": "tracking", "smoothing": 1}, "tracking"),
    ],
)
def test_the_settings_given_imply_the_kind(given, kind):
    assert config(controller=given).controller.kind == kind


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"kind": "reserve", "rest_soc": 0}, 'rest_soc cannot go with reserve.*"tracking"'),
        ({"kind": "tracking", "n": 3}, 'n cannot go with tracking.*"moving_average"'),
        ({"soc_slope": 2.1}, "controller.soc_slope: it must be from 0 to 2"),
        ({"recovery": [0, 1.5]}, "controller.recovery: it must be from 0 to 1"),
    ],
)
def test_a_faulty_setting_is_named(given, words):
    with pytest.raises(sizing.InputError, match=words):
        config(controller=given)


def test_changing_the_kind_keeps_the_settings_that_both_have():
    changed = sizing.load_config(config(controller=SETTINGS), {"controller.kind": "reserve"})
    assert changed.as_dict()["controller"] == {"kind": "reserve", "smoothing": 1, "feedback": 0}


@pytest.fixture(scope="module")
def won():
    search = {"trials": 20, "allowances": [0.005, 0.05], "holdout": True, "bound": True}
    limits = [LOOSE, {**SIGMA, "band_kw": 900}]
    result = sizing.run(config(limits, controller={}, search=search), gusty(), jobs=1)
    assert result["controller"] == "tracking"
    return result


def test_no_released_name_goes_missing_when_tracking_wins(won, tmp_path):
    released = xr.load_dataset(ROOT / "tests/stored/format-1/result.nc")
    others = {f"{part}{key}" for part in ("", "allowance_", "fold_") for key in ("n", "alpha")}
    assert {*released.variables, *others} <= set(won.variables)
    assert {"map", "grid_0", "grid_1", "grid_2", "search", "holdout"} <= set(sizing.figures(won))
    sizing.save(won, tmp_path)
    assert sizing.summary(sizing.load_result(tmp_path)) == sizing.summary(won)


def test_the_curve_and_the_holdout_use_it(won):
    assert "tracking" in won["fold_kind"].values
    assert "tracking" in won["allowance_kind"].values[[0, 2]]  # the middle one is the answer
    assert won["allowance_value_kw"][1].values == pytest.approx(won["value_kw"].values)


def test_the_breaches_are_measured(won):
    changes_kw = np.abs(np.diff(won["grid_kw"]))
    breaches_kw = changes_kw[changes_kw > 150.001]
    summary = sizing.summary(won)
    limit, sigma = summary["limits"]
    assert limit["median_breach_kw"] == pytest.approx(np.median(breaches_kw))
    assert limit["value_kw"] == pytest.approx(breaches_kw.max())
    assert "worse" not in " ".join(breach_notes(summary | {"limits": [limit | {"value_kw": 151}]}))
    assert sigma["median_breach_kw"] is None


def write_plant_with_a_drop():
    series([800] * 60 + [500] + [200] * 60).rename("kw").to_csv("plant.csv", index_label="time")
    Path("plant.toml").write_text(
        '[data]\nfile = "plant.csv"\nunit = "kW"\n[plant]\nkind = "power"\nrated_kw = 1000\n'
        '[[limits]]\nkind = "ramp"\nwindow = "10min"\nmax_kw = 100\nallowance = 0.02\n'
        f"[battery]\nenergy_kwh = {500 / 6}\npower_kw = 1000\n"
        '[sweep]\n"controller.recovery" = [0, 0.5]\n'
    )


def shown(done):
    """The terminal's text, and the report's."""
    page = Path("results/plant/report.html").read_text("utf-8").replace("&#39;", "'")
    return re.sub(r"\s+", " ", done.stdout), page.replace("\xa0", " ")


@pytest.mark.parametrize(("recovery", "breach_kw"), [(0, 450), (0.5, 600)])
def test_the_terminal_and_the_report_say_what_was_traded(cli, recovery, breach_kw):
    write_plant_with_a_drop()
    settings = {**SETTINGS, "recovery": recovery}
    done = cli(
        "simulate", "plant.toml", *(f"--set=controller.{k}={v}" for k, v in settings.items())
    )
    for text in shown(done):
        assert f"a change of {breach_kw} kW, and the median one of {breach_kw} kW" in text
        assert "plant's own largest change is 300 kW, so the battery makes the worst case" in text
        assert ("Recovery is in use" in text) == bool(recovery)


def test_simulate_asks_for_the_settings_that_matter_and_no_more():
    tables = {"battery": {"energy_kwh": 300, "power_kw": 600}}
    with pytest.raises(sizing.InputError, match="rest_soc") as refusal:
        sizing.simulate(config(controller={"kind": "tracking"}, **tables), gusty())
    assert "recovery" not in str(refusal.value)
    assert sizing.simulate(config(controller=SETTINGS, **tables), gusty())["recovery"] == 0


def test_the_surface_agrees_with_simulate():
    sizes = {"energy_kwh": {"values": [100, 300]}, "power_kw": {"values": [400, 700]}}
    surface = sizing.surface(config([RANGE], controller=SETTINGS, battery=sizes), gusty())
    size = {"energy_kwh": 300, "power_kw": 700}
    alone = sizing.simulate(config([RANGE], controller=SETTINGS, battery=size), gusty())
    assert surface["value_kw"].sel(size).item() == alone["value_kw"].item()
    assert sizing.summary(surface)["controller"] == {"kind": "tracking", **SETTINGS, "recovery": 0}


def test_a_sweep_gives_what_a_run_does_and_marks_recovery(tmp_path):
    checked = config([LOOSE], controller={"kind": "tracking"})
    swept = sizing.load_config(checked, {"sweep": {"controller.recovery": [0, 0.4]}})
    result = sizing.sweep(swept, gusty(), jobs=1)
    alone = sizing.run(sizing.load_config(checked, {"controller.recovery": 0.4}), gusty())
    for name in ("cost", "rest_soc", "recovery"):
        assert result[name][1] == alone[name]
    assert result["largest_change_kw"][1] == alone["value_kw"].item()
    sizing.save(result, tmp_path)
    assert (tmp_path / "report.html").read_text("utf-8").count("Tracking with recovery") == 1


def test_a_sweep_says_what_was_traded(cli):
    write_plant_with_a_drop()
    size = ["--set=battery.energy_kwh=84", "--set=battery.power_kw=1000", "--set=search.margin=0"]
    settings = [f"--set=controller.{key}={value}" for key, value in SETTINGS.items()]
    done = cli("sweep", "plant.toml", *size, *settings, "--jobs=1")
    result = sizing.load_result("results/plant")
    assert result["largest_change_kw"].values == pytest.approx([448, 600], abs=0.01)
    assert result["baseline_largest_change_kw"].values.tolist() == [300, 300]
    for text in shown(done):
        assert "largest change is from 448 kW to 600 kW, and the plant's own is 300 kW" in text
        assert "At 2 points, the battery makes the worst case worse" in text
        assert "Recovery is in use at 1 point" in text
    header = Path("results/plant/sweep.csv").read_text("utf-8-sig").splitlines()[0].split(",")
    assert header[header.index("feedback") + 1] == "status"  # as released


def test_each_relaxed_limit_has_its_own_largest_change():
    wide = {"kind": "range", "window": "1h", "max_kw": 950}
    search = {"trials": 3, "allowances": [0, 0.05]}
    limits = [{**LOOSE, "direction": "down"}, wide, {**SIGMA, "band_kw": 900}]
    summary = sizing.summary(sizing.run(config(limits, controller={}, search=search), gusty()))
    strict = summary["allowances"][0]
    assert strict["value_kw"][0] <= 150.001 < strict["value_kw"][1]
    own_kw = [limit["baseline_value_kw"] for limit in summary["limits"]]
    row = {**strict, "value_kw": [own_kw[0] + 5, 200, 1]}
    assert largest_changes(summary, row) == f"{own_kw[0] + 5:.4g} kW* / 200 kW"
    notes = " ".join(allowance_notes(summary, [row]))
    assert f"{own_kw[0]:.4g} kW (ramp down over 10 min) / {own_kw[1]:,.4g} kW (range" in notes
    assert "worse" in notes


def test_recovery_is_off_where_no_breach_is_allowed():
    search, controller = {"trials": 4, "allowances": [0]}, {"kind": "tracking"}
    result = sizing.run(config([LOOSE], controller=controller, search=search), gusty())
    assert result["recovery"] > 0
    assert result["allowance_recovery"][0] == 0
    summary = sizing.summary(result)
    assert "Recovery is in use at 2 %." in allowance_notes(summary, summary["allowances"])
    under_one_window = {**LOOSE, "allowance": 1e-6}
    assert sizing.run(config([under_one_window], controller=controller), gusty())["recovery"] == 0


def test_a_design_that_the_coarse_grid_misses_still_gets_its_grids(monkeypatch):
    monkeypatch.setattr(SizeGrid, "_refine", only_through_a_known_design)
    controller = {"kind": "tracking"}
    result = sizing.run(config([LOOSE], controller=controller, search={"trials": 5}), gusty())
    assert result["passed"]
    assert set(result["probe_level"].values) == {0, 1, 2}


def only_through_a_known_design(grid, through, refine=SizeGrid._refine):
    found = refine(grid, through)
    if not through:
        found, grid.grids = None, grid.grids[:1]
    return found
