"""The README's three steps, as a new user takes them."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import sizing
from sizing.reporting.page import render
from tests.sizing.plants import config, series
from tests.sizing.said import printed

README = (Path(__file__).resolve().parents[3] / "README.md").read_text("utf-8")
STEPS = re.findall(r"(?m)^sizing (.*)", README)


@pytest.mark.parametrize(
    ("file", "column"),
    [("data/formats/toa5.csv", "Spd80mN"), ("cases/files/era5-wind.nc", "wind_speed_100m")],
)
def test_they_size_a_logger_file_and_a_download(cli, shared_data, shared_cases, file, column):
    shutil.copy(shared_data.parent / file, "mast.csv")
    inspected, made, ran = (cli(*step.split()) for step in STEPS)
    assert column in inspected.stdout
    assert f'data.column = "{column}"' in made.stdout
    assert made.stdout.replace("\\", "/").endswith(f"Next: sizing {STEPS[-1]}\n")
    assert ran.exit_code == 0
    assert Path("farm/results/report.html").exists()


@pytest.mark.parametrize(
    ("folder", "words"),
    [(".", ["sizing.toml"]), ("my farm", ["my farm/sizing.toml", "--out", "my farm/results"])],
)
def test_the_next_command_can_be_pasted_and_keeps_projects_apart(cli, folder, words):
    hint = cli("init", folder).stdout.splitlines()[-1].replace("\\", "/")
    assert shlex.split(hint) == ["Next:", "sizing", "run", *words]


@pytest.mark.parametrize(
    ("column", "least_ms", "warns"), [("u100", -4, True), ("U (m/s)", 4, False), ("ws", -4, False)]
)
def test_a_component_is_not_silently_taken_for_the_wind(tmp_path, column, least_ms, warns):
    series([least_ms, 6, 9, 7] * 5).rename(column).to_csv(tmp_path / "w.csv", index_label="time")
    warnings = sizing.init(tmp_path, data=tmp_path / "w.csv", column=2, unit="m/s")["warnings"]
    assert any("one component" in warning for warning in warnings) == warns


def test_an_event_in_steady_output_is_no_swing_in_no_time():
    design = {"battery": {"energy_kwh": 1, "power_kw": 900}, "controller": {"n": 2, "alpha": 0}}
    result = sizing.simulate(config(**design), series([0, 0, 900, 900, 900]))
    result["event_from_kw"][:], result["event_over_s"][:] = 900, 0
    assert "900 to 900" not in printed(result) + render(result)
    assert "The plant stays at 900" in render(result)
