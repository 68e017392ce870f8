"""Sweeps in real processes, which are then killed."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest
import tomli_w
import xarray as xr

import sizing
from sizing.studies.sweep.local import run_locally
from tests.sizing.studies.sweep.cases import saved_files, searched, tasks_with_a_fatal_one

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
POINTS = 14


def wait_until(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def midway(folder):
    """The command on two cores, with a few points saved. It must leave no process behind."""
    (folder / "study.toml").write_text(tomli_w.dumps(searched(POINTS)))
    words = "-m", "sizing", "sweep", "study.toml", "--out", "out", "--jobs", "2", "--no-report"
    options = {"cwd": folder, "stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen([sys.executable, *words], **options) as command:
        try:
            wait_until(lambda: len(saved_files(folder / "out")) >= 3 or command.poll() is not None)
            children = psutil.Process(command.pid).children(recursive=True)
            assert len(children) >= 2
            yield command
            wait_until(lambda: all(map(is_gone, children)), seconds=20)
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(command.pid, signal.SIGKILL)


def test_after_sigkill_only_the_missing_points_run(tmp_path, cli, solved):
    again = "sweep", "study.toml", "--out", "out", "--jobs", 1, "--no-report"
    with midway(tmp_path) as command:
        command.send_signal(signal.SIGSTOP)
        refused = cli(*again)
        command.kill()
    assert (refused.exit_code, solved) == (2, [])
    assert "Another sweep is running" in refused.stderr
    before = {path: path.stat().st_mtime_ns for path in saved_files(tmp_path / "out")}
    assert 3 <= len(before) < POINTS

    assert cli(*again).exit_code == 0
    assert len(solved) == POINTS - len(before)
    assert before == {path: path.stat().st_mtime_ns for path in before}
    uninterrupted = sizing.sweep("study.toml", jobs=1)
    assert uninterrupted["passed"].all()
    xr.testing.assert_identical(xr.load_dataset("out/result.nc"), uninterrupted)


def test_ctrl_c_stops_quietly_and_keeps_the_points(tmp_path):
    with midway(tmp_path) as command:
        os.killpg(command.pid, signal.SIGINT)  # a terminal signals the workers too
        said = command.communicate(timeout=60)[1]
    assert command.returncode == 130
    assert "The same command goes on from here" in said
    assert "Traceback" not in said
    assert "Warning" not in said
    assert 3 <= len(saved_files(tmp_path / "out")) < POINTS


def test_a_point_that_kills_its_worker_is_the_only_one_lost():
    answers = list(run_locally(iter(tasks_with_a_fatal_one(7)), jobs=2))
    statuses = sorted((key, answer.status) for key, answer in answers)
    assert statuses == [(str(i), "failed" if i == 1 else "passed") for i in range(7)]
    assert "worker died" in dict(answers)["1"].reason
