"""The command that the layout editor shows: what it names, and how each shell reads it."""

import datetime
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import sizing
from sizing.config.overrides import parse_assignments
from sizing.reporting.page import describe, render
from sizing.reporting.site.command import commands
from tests.conftest import ROOT
from tests.sizing import site_cases

CONFIG = """
data = { file = "mast.csv", column = "speed", unit = "m/s" }
plant = { kind = "site", turbine = "patent-1mw" }
[site]
direction_column = "direction"
mast = { x_m = 0, y_m = 0, height_m = 40 }
layout = [{ name = "A", x_m = 0, y_m = 300, hub_height_m = 80 }]
map_cells = 8
"""
ENDING = "--set site.layout=PLAN.csv --set site.wakes=true"
ORDINARY = ["my farm", "風車 é", "O'Brien, J. (R&D)", "a;b|c<d>^e#f@g~*", "3", "true", "a\\b", " x"]
AWKWARD = ["US$ $HOME", "a`b", "50% %PATH%", "hi!x", 'say "x"', "\u201cq\u201d \u2019", "a\\\\b\\"]
SHELLS = {"macOS, Linux": ["sh", "-c"], "PowerShell": ["pwsh", "-NoProfile", "-Command"]}


@pytest.fixture
def config(tmp_path):
    (home := tmp_path / "zq-home").mkdir()
    site_cases.weather(200).to_csv(home / "mast.csv")
    (home / "farm.toml").write_text(CONFIG)
    return home / "farm.toml"


def shown(result):
    """The page's one command, and its steps."""
    (editor,) = (block for block in describe(result).blocks if hasattr(block, "steps"))
    (command,) = editor.data["commands"]
    return "PLAN".join(command["parts"]), " ".join(editor.steps)


def test_it_names_the_config_and_repeats_the_overrides_of_a_stored_study(config, tmp_path):
    overrides = {
        "site.wakes": False,
        "site.layout.0.x_m": 5,
        "data.start": datetime.date(2024, 1, 2),
        "site.map_heights_m": (np.int64(50), 60.5),
    }
    sizing.save(sizing.site(sizing.load_config(config, overrides)), tmp_path / "out", report=False)
    command, steps = shown(sizing.load_result(tmp_path / "out"))
    assert command == (
        "sizing site farm.toml --out results/PLAN --set \"data.start='2024-01-02'\" "
        f'--set "site.map_heights_m=[50, 60.5]" {ENDING}'
    )
    assert steps.count("the folder that holds farm.toml") == 2
    assert "CONFIG" not in steps


@pytest.mark.parametrize(
    ("place", "told"), [("zq-home/logs/m.csv", "logs/m.csv"), ("zq-far/m.csv", "FOLDER/m.csv")]
)
def test_an_override_gives_no_full_path_away(place, told, config, tmp_path):
    (file := tmp_path / place).parent.mkdir()
    shutil.copy(config.parent / "mast.csv", file)
    table = {"file": [file], "column": "speed", "unit": "m/s"}
    result = sizing.site(sizing.load_config(config, {"data": table, "data.file": str(file)}))
    command, steps = shown(result)
    assert f"file=['{told}']" in command
    assert f" --set data.file={told} " in command
    assert ("that folder for FOLDER" in steps) == ("FOLDER" in told)
    page = render(result).partition("<script>")[0]
    assert "data.file=" in page
    assert "zq-" not in page
    assert tmp_path.name not in page


@pytest.mark.parametrize("source", ["dict", "stored", "unset key"])
def test_with_no_config_to_name_the_page_says_what_to_put(source, config):
    result = {
        "dict": lambda: site_cases.assess([site_cases.turbine("A")]),
        "stored": lambda: sizing.load_result(ROOT / "tests/stored/format-1-v1.1-site"),
        "unset key": lambda: sizing.site(sizing.load_config(config, {"data.start": None})),
    }[source]()
    command, steps = shown(result)
    assert command == f"sizing site CONFIG --out results/PLAN {ENDING}"
    assert "in place of CONFIG, put the name of a TOML file" in steps
    assert ("[data] must name a file" in steps) == (source != "unset key")  # they had a DataFrame


def test_a_configs_name_changes_neither_its_value_nor_the_input_hash(config):
    renamed = Path(shutil.copy(config, config.with_name("other.toml")))
    one, other = (sizing.load_config(path) for path in (config, renamed))
    assert one == other == sizing.load_config(one.as_dict())
    first, second = sizing.site(one), sizing.site(other)
    assert {key for key, own in first.attrs.items() if second.attrs[key] != own} == {
        "config_origin"
    }


def test_ordinary_names_give_one_command_for_every_shell():
    for name in ORDINARY:
        assert len(commands(name, {"data.column": name, "data.where": {"the unit": name}})) == 1


def test_the_command_prompt_gets_its_own_quotes():
    command = commands("-5%.toml", {"data.column": '%T% "x"\\'})["Command Prompt"]
    assert command.startswith('sizing site "./-5"^%".toml" ')
    assert command.endswith(' --set "data.column="^%"T"^%" ""x""\\\\"')


@pytest.mark.parametrize("names", [ORDINARY, AWKWARD])
def test_each_shell_that_is_installed_passes_the_names_on_as_they_were(names, tmp_path):
    (tmp_path / "echo.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")
    overrides = {f"key {name}.{at}": name for at, name in enumerate(names)}
    overrides |= {"values": names, "keys": dict.fromkeys(names, True)}
    lines = commands(config_name := " ".join(names), overrides)
    shells = {shell: program for shell, program in SHELLS.items() if shutil.which(program[0])}
    if sys.platform == "win32":
        shells["Command Prompt"] = []
    assert shells
    for shell, program in shells.items():
        (line,) = (line for own, line in lines.items() if shell in own)
        line = line.replace("sizing", f"{sys.executable} echo.py", 1)
        command = [*program, line] if program else line
        done = subprocess.run(command, shell=not program, cwd=tmp_path, capture_output=True)
        _, name, _, _, *settings = json.loads(done.stdout)
        assert (name, parse_assignments(settings[1::2])) == (config_name, overrides), shell
