"""The command as a script meets it: redirected, in any encoding, and when it crashes."""

import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import tomli_w
from rich.console import Console

from sizing.cli import progress
from tests.sizing.reporting import cases

pytestmark = pytest.mark.slow

HEADING = "出力"
SIMULATE = "simulate", "farm.toml", "--no-report", "--out", HEADING
FAILING = *SIMULATE, "--set", "battery.energy_kwh=1"


@pytest.fixture(autouse=True)
def farm(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cases.power(samples=300).rename(f"{HEADING} [kW]").to_csv("plant.csv", index_label="time")
    tables = cases.given(5000, 1000, controller={"n": 40, "alpha": 0}, data={"file": "plant.csv"})
    tables |= {"economics": {"currency": "₹"}, "sweep": {"limits.0.max_pct": [60]}}
    Path("farm.toml").write_bytes(tomli_w.dumps(tables).encode())


def sizing(*words, before="", encoding="utf-8", **streams):
    command = [sys.executable, "-c", f"{before}\nfrom sizing.cli import main\nmain()", *words]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    settings = os.environ | {"PYTHONIOENCODING": encoding}
    return subprocess.run(command, env=settings, encoding=encoding, check=False, **streams)


def spelt(text, encoding):
    return text.encode(encoding, "backslashreplace").decode(encoding)


@pytest.mark.parametrize("encoding", ["cp1252", "cp932", "ascii"])
@pytest.mark.parametrize(
    ("words", "text"),
    [(("inspect", "plant.csv"), HEADING), (SIMULATE, "₹"), (("init", HEADING + "₹"), "₹")],
    ids=["inspect", "simulate", "init"],
)
def test_what_an_encoding_lacks_is_escaped(encoding, words, text):
    done = sizing(*words, encoding=encoding)
    assert done.returncode == 0, done.stderr
    assert spelt(text, encoding) in done.stdout


def test_a_table_with_escapes_lines_up_below_its_progress():
    done = sizing("sweep", "farm.toml", "--no-report", "--jobs", "1", encoding="cp1252")
    assert (done.returncode, "Points" in done.stderr.splitlines()) == (0, True)
    header, row = re.search(r"(limits.0.max_pct .*)\n(60 .*)", done.stdout).groups()
    assert r"\u20b9" in row
    assert len(header) == len(row)


@pytest.mark.parametrize("width", [60, 80, 100, 120])
def test_progress_cuts_off_neither_the_time_nor_the_best_design(width, monkeypatch):
    looks = {"force_terminal": True, "color_system": None, "_environ": {}}
    monkeypatch.setattr(progress, "err", Console(width=width, file=io.StringIO(), **looks))
    note = "best so far: 1,287.6 kWh and 7,690 kW, $12,436,320"
    with progress.shown_progress() as update:
        update("Moving average: exact finish", 100, 100, note)
    shown = " ".join(progress.err.file.getvalue().split())
    assert re.search(r"exact finish .*100/100 \d:\d\d:\d\d " + re.escape(note), shown)


def test_json_loses_nothing_and_a_verdict_still_exits_1():
    done = sizing(*FAILING, "--json", encoding="cp1252")
    assert (done.returncode, json.loads(done.stdout)["currency"]) == (1, "₹")


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_help_and_errors_keep_their_status(encoding):
    assert sizing("sweep", "--help", encoding=encoding).returncode == 0
    done = sizing("run", "₹.toml", encoding=encoding)
    assert (done.returncode, r"\u20b9.toml" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("fault", "advice"),
    [
        ("ZeroDivisionError()", "please report it"),
        ("MemoryError()", "Memory ran out"),
        ("EOFError()", "please report it"),
        ("typer.Abort()", "please report it"),
        ("BrokenPipeError(32, 'Broken pipe')", "please report it"),
        ("SystemExit(1)", "please report it"),
        ("SystemExit('gave up')", "please report it"),
    ],
)
def test_a_crash_exits_4_with_its_traceback(fault, advice):
    before = f"import sizing, typer\ndef faulty(*_): raise {fault}\nsizing.load_config = faulty"
    done = sizing(*SIMULATE, before=before)
    assert (done.returncode, done.stdout) == (4, "")
    for words in ("Traceback", "in faulty", fault.partition("(")[0].split(".")[-1], advice):
        assert words in done.stderr


@pytest.mark.parametrize("library", ["typer", "numba"])
def test_a_missing_library_exits_4(library):
    done = sizing(*SIMULATE, before=f"import sys; sys.modules[{library!r}] = None")
    assert (done.returncode, "Install bess-sizing again" in done.stderr) == (4, True)


@pytest.fixture
def unread():
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


@pytest.mark.parametrize("words", [SIMULATE, (*FAILING, "--json"), ("--help",)])
def test_a_closed_pipe_exits_141_quietly(unread, words):
    done = sizing(*words, stdout=unread)
    assert (done.returncode, "Error" in done.stderr) == (141, False)
    assert Path(HEADING, "result.nc").exists() is (len(words) > 1)


def test_unread_progress_does_not_cost_the_result(unread):
    done = sizing("sweep", "farm.toml", "--no-report", "--jobs", "1", "--json", stderr=unread)
    assert (done.returncode, json.loads(done.stdout)["passing"]) == (0, 1)
    assert Path("results/farm/result.nc").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="needs a device that is always full")
def test_output_to_a_full_disk_says_so():
    with Path("/dev/full").open("wb") as full:
        done = sizing("--version", stdout=full)
    assert (done.returncode, "No space left" in done.stderr) == (141, True)
