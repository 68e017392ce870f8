"""Warnings about the input come before the long work, and only once."""

import json
from pathlib import Path

import pytest
import tomli_w

import sizing
from sizing.studies import fit_turbine, fluctuation, run, simulate, surface
from sizing.studies.site import yields
from sizing.studies.sweep import local
from tests.sizing import site_cases

PEAK, GAP = "times the rating", "% of"
FARM = {
    "data": {"file": "plant.csv", "column": "Power"},
    "plant": {"kind": "power", "rated_kw": 500},
    "limits": [{"kind": "ramp", "window": "1h", "max_kw": 400}],
    "battery": {"energy_kwh": 5000, "power_kw": 1000},
    "controller": {"n": 4, "alpha": 0},
    "economics": {"currency": "EUR"},
    "search": {"allowances": []},
    "sweep": {"limits.0.max_kw": [400, 500]},
}
WIND = {"data": {"file": "plant.csv", "column": "Speed"}, "fit": {"power_column": "Power"}}
SITE = WIND | {
    "plant": {"kind": "site", "turbine": "patent-1mw"},
    "site": {
        "direction_column": "Direction",
        "mast": site_cases.MAST,
        "layout": [site_cases.turbine("A"), site_cases.turbine("B", 500)],
    },
}
# Each command's config, its long work, and what it doubts.
COMMANDS = {
    "run": (FARM, run, "find", [PEAK, "in dollars"]),
    "simulate": (FARM, simulate, "Evaluation", [PEAK, "in dollars"]),
    "surface": (FARM, surface, "Workers", [PEAK, "in dollars"]),
    "sweep": (FARM, local, "solve", [PEAK]),
    "fluctuation": (FARM, fluctuation, "_analyse_day", [PEAK]),
    "fit-turbine": (WIND, fit_turbine, "identify", [GAP]),
    "site": (SITE, yields, "run_farm", [GAP, "Wakes are left out"]),
}


@pytest.fixture(autouse=True)
def record(cli):
    table = site_cases.weather(1500).set_axis(["Speed [m/s]", "Direction [deg]"], axis=1)
    table["Power [kW]"] = site_cases.patent_kw(table["Speed [m/s]"])
    table.drop(table.index[300:1000]).to_csv("plant.csv", index_label="time")


def carried_out(cli, command, tables):
    Path("farm.toml").write_text(tomli_w.dumps(tables))
    return cli(command, "farm.toml", "--no-report", "--json", "--jobs", 1)


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_that_is_stopped_in_its_work_has_warned(cli, monkeypatch, command):
    tables, module, work, doubts = COMMANDS[command]

    def stop(*_):
        raise KeyboardInterrupt

    stop.of = stop
    monkeypatch.setattr(module, work, stop)
    done = carried_out(cli, command, tables)
    assert done.exit_code == 130
    assert [doubt for doubt in doubts if doubt not in done.stderr] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_each_warning_is_printed_once_and_stored(cli, command):
    tables, *_, doubts = COMMANDS[command]
    done = carried_out(cli, command, tables)
    stored = json.loads(done.stdout)["warnings"]
    printed = [line for line in done.stderr.splitlines() if line.startswith("Warning: ")]
    assert sorted(printed) == sorted(f"Warning: {warning}" for warning in stored)
    assert all(doubt in " ".join(stored) for doubt in doubts)


def test_a_sweep_says_which_plant_it_doubts(cli):
    done = carried_out(cli, "sweep", FARM | {"sweep": {"plant.rated_kw": [1000, 500]}})
    assert done.stderr.count(PEAK) == 1
    assert "Warning: First at plant.rated_kw = 500: The power peaks" in done.stderr


def test_a_library_call_after_a_command_prints_nothing(cli, capfd):
    carried_out(cli, "simulate", FARM)
    result = sizing.simulate(FARM)
    assert PEAK in result.attrs["warnings"]
    assert tuple(capfd.readouterr()) == ("", "")
