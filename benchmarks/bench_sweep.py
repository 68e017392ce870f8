"""A sweep on one core, on two and on Dask; its memory; and an estimate for a large cluster."""

import logging
import pickle
import tempfile
import time
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import joblib
import numpy as np
import optuna
import pandas as pd
import psutil
import xarray as xr
from distributed import Client, LocalCluster

import sizing
from benchmarks.harness import heading, line, peak_mb, side_by_side
from sim.arrays import Floats
from sim.synthetic import mast_wind_ms
from sizing.plant.build import build_plant
from sizing.studies.sweep import study
from sizing.studies.sweep.parallel import Solved, as_finished
from sizing.studies.sweep.point import Task, solve

SITE_YEARS, CORES = 10_000, 256
LIMITS_PCT = [10, 12, 14, 16, 18, 20, 25, 30, 35, 40, 45, 50]
KINDS = ["moving_average", "reserve"]
BASE = {
    "data": {"example": "synthetic-mast"},
    "plant": {"turbine": "patent-1mw"},
    "limits": [{"kind": "range", "window": "10min", "max_pct": 40}],
}
CHEAP = {
    **BASE,
    "data": {"example": "synthetic-mast", "end": "2025-01-03"},
    "controller": {"smoothing": 0.5, "feedback": 0.05},
    "search": {"step_kwh": 20, "step_kw": 20},
}


def year(limits_pct: list[int]) -> dict[str, Any]:
    axes = {"limits.0.max_pct": limits_pct, "controller.kind": KINDS}
    return {**BASE, "sweep": axes}


def cheap(points: int) -> dict[str, Any]:
    return {**CHEAP, "sweep": {"battery.cost_per_kwh": list(range(100, 100 + points))}}


class Timed(NamedTuple):
    elapsed_s: float
    processor_s: float
    """Of this process and its workers. Other load on the machine hardly changes it."""
    result: xr.Dataset


def processor_s() -> float:
    own = psutil.Process()
    return sum(sum(each.cpu_times()[:2]) for each in (own, *own.children(recursive=True)))


def timed(config: dict[str, Any], **options: Any) -> Timed:
    """Every point is saved, as it is by the command."""
    with tempfile.TemporaryDirectory() as folder:
        used_s, start = processor_s(), time.perf_counter()
        result = sizing.sweep(config, folder=folder, **options)
        run = Timed(time.perf_counter() - start, processor_s() - used_s, result)
    assert result["passed"].all()
    return run


def show(label: str, run: Timed) -> None:
    line(label, f"{run.elapsed_s:.1f} s", f"({run.processor_s:.1f} s of processor time)")


def in_threads(tasks: Iterator[Task], jobs: int) -> Generator[Solved]:
    """The alternative that the sweep does not use."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    calls = (joblib.delayed(solve)(*task) for task in tasks)
    return as_finished(calls, n_jobs=jobs, backend="threading")


@contextmanager
def loopback_client() -> Iterator[Client]:
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
    )
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client


def local_speed() -> tuple[Floats, Timed]:
    """Returns each point's processor time on one core, and the run on two."""
    heading("24 points: a 10-min year, 12 limits x 2 controllers, the default search")
    stamps: dict[int, tuple[float, float]] = {}

    def stamp(stage: str, done: int, total: int, note: str) -> None:
        stamps.setdefault(done, (time.perf_counter(), time.process_time()))

    warm_up = {**year([30, 40]), "search": {"trials": 1}}
    timed(warm_up, jobs=1)  # compile
    one = timed(year(LIMITS_PCT), jobs=1, progress=stamp)
    show("one core", one)
    start_s = timed(warm_up, jobs=2).elapsed_s - timed(warm_up, jobs=2).elapsed_s
    two = timed(year(LIMITS_PCT), jobs=2)
    xr.testing.assert_identical(two.result, one.result)
    show("two cores, with imports done on both sides", two)
    line("  times one core", f"{one.elapsed_s / two.elapsed_s:.2f} x", "at least 1.8")
    gain = one.elapsed_s / (two.elapsed_s + start_s)
    line(f"  counting the {start_s:.1f} s that the two workers take to start", f"{gain:.2f} x")

    elapsed_s, used_s = np.diff(list(stamps.values()), axis=0).T
    with mock.patch.object(study, "run_locally", in_threads):
        gain = elapsed_s[:8].sum() / timed(year(LIMITS_PCT[:4]), jobs=2).elapsed_s
    line("two threads instead, on 8 points: times one core", f"{gain:.2f} x")
    return used_s, two


def dask_speed(client: Client, local: Timed) -> None:
    timed({**year([30, 40]), "search": {"trials": 1}}, scheduler=client)  # the workers' imports
    remote = timed(year(LIMITS_PCT), scheduler=client)
    xr.testing.assert_identical(remote.result, local.result)
    show("Dask, two workers", remote)
    line("  overhead beside the local run", f"{remote.elapsed_s / local.elapsed_s - 1:+.1%}")


def memory() -> None:
    heading("Peak memory of a process that runs, saves and gathers every point itself")
    peaks_mb = []
    for points in (100, 1000):
        with tempfile.TemporaryDirectory() as folder:
            call = f"sizing.sweep({cheap(points)}, folder={folder!r}, jobs=1)"
            peaks_mb.append(peak_mb(f"import sizing\nassert {call}['passed'].all()"))
        line(f"{points:,} cheap points", f"{peaks_mb[-1]:.1f} MB")
    line("  ratio", f"{peaks_mb[1] / peaks_mb[0]:.3f} x", "flat")


def serial_s(client: Client, sites: int = 40) -> tuple[float, float]:
    """Per site-year: the processor time of this process, which holds the client and the scheduler,
    and the part of it that goes into reading the file and building the plant.
    """
    with tempfile.TemporaryDirectory() as folder:
        files = [str(Path(folder) / f"{seed}.csv") for seed in range(sites)]
        for seed, file in enumerate(files):
            speed_ms = (1.7 * mast_wind_ms(days=365, seed=seed)).round(2)
            times = pd.date_range("2025", periods=len(speed_ms), freq="10min", name="time")
            pd.Series(speed_ms, times, name="speed (m/s)").to_csv(file)
        config = {**CHEAP, "data": {"file": files[0]}, "sweep": {"data.file": files}}
        checked = sizing.load_config(config)
        [read_s] = side_by_side(lambda: build_plant(checked))
        start = time.process_time()
        timed(config, scheduler=client)
        return (time.process_time() - start) / sites, read_s


def estimate(points_s: Floats, client: Client) -> None:
    both_s = points_s.reshape(-1, len(KINDS)).sum(axis=1)
    search_s, longest_s = both_s.mean(), both_s.max()
    heading(f"Inputs of the estimate for {SITE_YEARS:,} site-years on {CORES} cores")
    feed_s, read_s = serial_s(client)
    series_mb = len(pickle.dumps(build_plant(sizing.load_config(BASE)))) / 1e6
    line("S, search per site-year, two controllers", f"{search_s:.2f} s")
    line("L, the longest of those", f"{longest_s:.2f} s")
    line("F, client and scheduler per site-year", f"{feed_s * 1000:.0f} ms")
    line("  of which reading the file and building the plant", f"{read_s * 1000:.0f} ms")
    line("B, series sent per site-year", f"{series_mb:.2f} MB")
    heading("Estimate (not measured)")
    searching_s, feeding_s = SITE_YEARS * search_s / CORES, SITE_YEARS * feed_s
    line("core-hours of search", f"{SITE_YEARS * search_s / 3600:.1f}")
    line("searching, spread over all cores", f"{searching_s / 60:.1f} min")
    line("feeding them from one client", f"{feeding_s / 60:.1f} min")
    line(
        "in all: the longer of the two, plus L",
        f"{(max(searching_s, feeding_s) + longest_s) / 60:.1f} min",
    )
    line("cores that one client keeps busy, S / F", f"{search_s / feed_s:.0f}")
    line("data sent", f"{SITE_YEARS * series_mb / 1000:.1f} GB")


def main() -> None:
    points_s, local = local_speed()
    with loopback_client() as client:  # only now: even an idle cluster takes processor time
        dask_speed(client, local)
        estimate(points_s, client)
    memory()


if __name__ == "__main__":
    main()
