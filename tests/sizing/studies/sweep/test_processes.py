"""Sweeps in real processes, which are then killed."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

import psutil
import pytest
import tomli_w
import xarray as xr

import sizing
from sizing.studies.sweep.local import run_locally
from tests.sizing.studies.sweep.cases import (
    saved_files,
    searched,
    tasks_with_a_fatal_one,
    wait_until,
)

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals"),
]
POINTS = 14
SHORT_RECORD = "Warning: The record covers 3 days"  # told before the work


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def started(folder):
    """The command on two cores, as a terminal would start it."""
    (folder / "study.toml").write_text(tomli_w.dumps(searched(POINTS)))
    words = "-m", "sizing", "sweep", "study.toml", "--out", "out", "--jobs", "2", "--no-report"
    options = {"cwd": folder, "stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    # Tests run as a shell's background job ignore Ctrl-C, and the command would inherit that.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        command = subprocess.Popen([sys.executable, *words], **options)
    finally:
        signal.signal(signal.SIGINT, inherited)
    with command:
        try:
            yield command
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(command.pid, signal.SIGKILL)


@contextmanager
def midway(folder):
    """With a few points saved. It must leave no process behind."""
    with started(folder) as command:
        wait_until(lambda: len(saved_files(folder / "out")) >= 3 or command.poll() is not None)
        children = psutil.Process(command.pid).children(recursive=True)
        assert len(children) >= 2
        yield command
        wait_until(lambda: all(map(is_gone, children)), seconds=20)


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
    assert "Warning" not in said.replace(SHORT_RECORD, "", 1)
    assert 3 <= len(saved_files(tmp_path / "out")) < POINTS


# Python runs sitecustomize early in a worker, long before the worker's own initializer.
AS_A_WORKER_STARTS = """
import os, signal, sys
if "LokyProcess-1" in sys.orig_argv:
    os.killpg(0, signal.SIGINT)
"""
# The pool's thread has just been given the next point, and is held until the pool is told to stop.
AS_A_POINT_IS_HANDED_OUT = """
import os, signal, threading
from concurrent.futures import Future
set_result, join, stopping = Future.set_result, threading.Thread.join, threading.Event()

def finish(future, result):
    set_result(future, result)
    if threading.current_thread().name == "ExecutorManagerThread" and not stopping.is_set():
        os.killpg(0, signal.SIGINT)
        stopping.wait()

def stop(thread, *rest):
    if thread.name == "ExecutorManagerThread":
        stopping.set()
    join(thread, *rest)

Future.set_result, threading.Thread.join = finish, stop
"""


@pytest.mark.parametrize(
    "hook", [AS_A_WORKER_STARTS, AS_A_POINT_IS_HANDED_OUT], ids=["start", "handing out"]
)
def test_ctrl_c_is_quiet_at_the_worst_moments(tmp_path, monkeypatch, hook):
    (tmp_path / "sitecustomize.py").write_text(hook)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), *sys.path]))
    with started(tmp_path) as command:
        said = command.communicate(timeout=300)[1]
    assert command.returncode == 130
    assert "The same command goes on from here" in said
    assert "Traceback" not in said
    assert "Warning" not in said.replace(SHORT_RECORD, "", 1)


def test_a_point_that_kills_its_worker_is_the_only_one_lost():
    answers = list(run_locally(iter(tasks_with_a_fatal_one(7)), jobs=2))
    statuses = sorted((key, answer.status) for key, answer in answers)
    assert statuses == [(str(i), "failed" if i == 1 else "passed") for i in range(7)]
    assert "worker died" in dict(answers)["1"].reason
