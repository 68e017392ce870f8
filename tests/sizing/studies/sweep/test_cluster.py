"""Sweeps on Dask clusters that these tests start on the loopback address."""

import os
import signal
import socket
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
import xarray as xr

import sizing
from sizing.studies.sweep import local, scheduler
from tests.sizing.studies.sweep.cases import (
    LIMITS,
    saved_files,
    searched,
    tables,
    tasks_with_a_fatal_one,
    wait_until,
)

pytestmark = pytest.mark.slow
dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")


@contextmanager
def cluster_of(workers, processes):
    """Without `processes`, the workers are threads here, but still reached over TCP."""
    settings = {"distributed.scheduler.allowed-failures": 1}
    with (
        dask.config.set(settings),
        distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=processes,
            protocol="tcp://",
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=50,
        ) as cluster,
    ):
        yield cluster


@pytest.fixture(scope="module")
def processes():
    with cluster_of(2, processes=True) as cluster:
        yield cluster


@pytest.fixture
def small():
    with cluster_of(1, processes=False) as cluster:
        yield cluster


def test_losing_a_worker_changes_nothing(processes, tmp_path, monkeypatch):
    config = searched(6)
    config["sweep"]["plant.count"] = [1, 2]
    expected = sizing.sweep(config, jobs=1)
    monkeypatch.delattr(local, "solve")  # no point may run here
    pids = {nanny.worker_address: nanny.pid for nanny in processes.workers.values()}
    killed = []

    def kill_one(stage, done, total, note):
        if stage == "Points" and done >= 3 and not killed:
            # The worst to lose: a busy worker that holds the series.
            workers = list(processes.scheduler.workers.values())
            victim = max(workers, key=lambda w: (bool(w.processing), w.nbytes))
            killed.append((victim.address, len(victim.processing)))
            os.kill(pids[victim.address], getattr(signal, "SIGKILL", signal.SIGTERM))

    address = processes.scheduler_address
    with dask.config.set({"distributed.comm.timeouts.connect": "3s"}):  # to the dead worker
        result = sizing.sweep(config, folder=tmp_path, scheduler=address, progress=kill_one)
    [(victim, its_points)] = killed
    assert its_points > 0
    assert victim not in processes.scheduler.workers
    assert result["passed"].all()
    xr.testing.assert_identical(result, expected)
    assert len(saved_files(tmp_path)) == 12


def test_a_point_that_kills_every_worker_is_given_up(processes):
    from sizing.studies.sweep.cluster import run_on_cluster

    with distributed.Client(processes, set_as_default=False) as client:
        answers = dict(run_on_cluster(iter(tasks_with_a_fatal_one(2)[1:]), client))
    assert list(answers) == ["1"]
    assert "worker died" in answers["1"].reason


def finished(cluster, prefix):
    tasks = cluster.scheduler.task_prefixes
    return sum(tasks[name].state_counts["memory"] for name in tasks if name.startswith(prefix))


def test_an_open_client_is_used_and_gets_each_series_once(small):
    config = tables({**LIMITS, "plant.count": [1, 2]})
    expected = sizing.sweep(config, jobs=1)
    with distributed.Client(small) as client:
        xr.testing.assert_identical(sizing.sweep(config), expected)
        assert client.status == "running"
    assert (finished(small, "series"), finished(small, "point")) == (2, 6)


def test_two_points_per_core_are_out_also_after_workers_join(small, monkeypatch):
    from sizing.studies.sweep import cluster

    # No point ends until the cluster has grown, so the sweep must notice that by itself.
    in_hand, solve = [], cluster.solve
    first_filled, filled = threading.Event(), threading.Event()
    [task] = tasks_with_a_fatal_one(1)

    def held(*arguments):
        filled.wait(120)
        return solve(*arguments)

    def tasks():
        for number in range(1, 13):
            in_hand.append((number - len(answers), len(small.scheduler.workers)))
            if number in (4, 8):
                (first_filled if number == 4 else filled).set()
            yield task._replace(key=str(number))

    def grow():
        first_filled.wait(120)
        small.scale(4)

    monkeypatch.setattr(cluster, "solve", held)
    answers = []
    with distributed.Client(small, set_as_default=False) as client, ThreadPoolExecutor() as pool:
        pool.submit(grow)
        for _, answer in cluster.run_on_cluster(tasks(), client):
            answers.append(answer.status)
    assert answers == ["passed"] * 12
    assert [out for out, _ in in_hand[:8]] == list(range(1, 9))
    assert all(out <= 2 * max(cores, 2) for out, cores in in_hand)


def test_ctrl_c_keeps_the_points_and_frees_the_cluster(small, tmp_path):
    def interrupt(stage, done, total, note):
        if done == 2:
            raise KeyboardInterrupt

    with distributed.Client(small, set_as_default=False) as client:
        # Its traceback holds on to the sweep's futures, as a notebook's does.
        with pytest.raises(KeyboardInterrupt) as _held:
            sizing.sweep(searched(20), folder=tmp_path, scheduler=client, progress=interrupt)
        wait_until(lambda: not small.scheduler.tasks, seconds=60)
        assert client.submit(int, "7").result() == 7
    assert len(saved_files(tmp_path)) == 2
    assert finished(small, "point") <= 6


def test_a_lost_scheduler_is_a_clear_error_and_keeps_the_points(small, tmp_path, monkeypatch):
    monkeypatch.setattr(scheduler, "CONNECT_S", 1)

    def stop(stage, done, total, note):
        if done == 2:
            small.close()

    with pytest.raises(sizing.InputError, match="The cluster stopped the sweep"):
        sizing.sweep(
            searched(20), folder=tmp_path, scheduler=small.scheduler_address, progress=stop
        )
    assert 2 <= len(saved_files(tmp_path)) < 20


@pytest.mark.parametrize(("name", "who"), [("bess-sizing", "scheduler"), ("optuna", "worker")])
def test_another_version_is_refused_before_any_point(small, monkeypatch, name, who):
    ours = {**scheduler.versions(), name: "0.0.1"}
    monkeypatch.setattr(scheduler, "versions", lambda: ours)
    with pytest.raises(sizing.InputError, match=rf"The {who} .*has {name} \d.*{name}==0\.0\.1"):
        sizing.sweep(tables(LIMITS), scheduler=small.scheduler_address)
    assert finished(small, "point") == 0


def test_a_worker_that_joins_with_another_version_is_refused(small, monkeypatch):
    from sizing.studies.sweep import cluster

    # The first answer is for the task, and the second is the worker's own.
    answers = iter([scheduler.versions(), {"numba": "0.1"}])
    monkeypatch.setattr(cluster, "versions", lambda: next(answers))
    with pytest.raises(sizing.InputError, match=r"joined the cluster has numba 0\.1"):
        sizing.sweep(tables({"search.seed": [0]}), scheduler=small.scheduler_address)


def test_a_cluster_without_workers_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(scheduler, "WAIT_FOR_WORKERS_S", 0.2)
    with cluster_of(0, processes=False) as empty, pytest.raises(sizing.InputError, match="no work"):
        sizing.sweep(tables(LIMITS), scheduler=empty.scheduler_address)


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(scheduler, "CONNECT_S", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(sizing.InputError, match=f"Cannot reach a Dask scheduler at '{address}"):
            sizing.sweep(tables(LIMITS), scheduler=address)


@pytest.mark.parametrize("address", ["", "tcp://127.0.0.1:port", "pigeon://127.0.0.1:1"])
def test_a_malformed_address_is_a_clear_error(address):
    with pytest.raises(sizing.InputError, match="Give the address that `dask scheduler` printed"):
        sizing.sweep(tables(LIMITS), scheduler=address)


def test_without_dask_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(sizing.InputError, match=r"bess-sizing\[cluster\]"):
        sizing.sweep(tables(LIMITS), scheduler="tcp://127.0.0.1:port")
