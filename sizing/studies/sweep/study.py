"""The course of a sweep: check, find what is missing, run it, and save each answer."""

import threading
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from functools import partial
from itertools import chain, islice
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import cloudpickle
import pandas as pd
import xarray as xr

from sim.dispatch.loop import advance
from sim.jit import is_cached
from sim.own.function import OwnFunction
from sizing.config.load import ConfigSource, load_config
from sizing.errors import InputError
from sizing.plant.companions import Given
from sizing.progress import Progress, silent, warn_early
from sizing.readers.controller import ControllerSource, read_controller
from sizing.search.problem.own import own_kind
from sizing.search.workers import job_count
from sizing.studies.design.own import own_attributes
from sizing.studies.provenance import config_as_used
from sizing.studies.sweep.dataset import Columns
from sizing.studies.sweep.grid import Grid
from sizing.studies.sweep.local import run_locally
from sizing.studies.sweep.parallel import Solved
from sizing.studies.sweep.plants import Plants
from sizing.studies.sweep.point import Answer, Task
from sizing.studies.sweep.saved import SavedPoints, claimed, plant_key, point_key
from sizing.studies.sweep.scheduler import connected

if TYPE_CHECKING:
    from distributed import Client


def sweep(
    config: ConfigSource,
    data: pd.Series | None = None,
    *,
    forecast: pd.Series | None = None,
    schedule: pd.Series | None = None,
    sample: pd.Series | None = None,
    controller: ControllerSource | None = None,
    folder: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: "str | Client | None" = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """Find the cheapest design for every combination of the keys under [sweep].

    `data`, `forecast`, `schedule` and `sample` stand in for the files of their tables. `controller`
    is your own, as a function or as the path of its file. With a `folder`, each point is saved
    there as it finishes, and points already there are not run again.
    Points run on `scheduler` (an address or a Dask client), else on the Dask client that is open,
    else on `jobs` local cores, all by default. None of these changes the answer.

    A point with no design holds NaN and a `reason`.
    """
    config = load_config(config)
    grid = Grid.of(config)
    function = read_controller(controller)
    own = own_kind(function, grid.config_at(0).controller)  # before any data is read
    if function and (scheduler or job_count(jobs) > 1):
        _check_can_be_sent(function)
    warn_early(grid.warnings)
    plants, columns = Plants(grid, Given(data, forecast, schedule, sample)), Columns(grid)
    with (
        _runner(scheduler, job_count(jobs)) as run,
        claimed(None if folder is None else Path(folder)) as saved,
    ):
        ledger = _Ledger(grid, columns, saved, progress)
        missing = ledger.missing(plants, function)
        # Saved points count in one step, so that they do not flatter the time left.
        tasks = chain(list(islice(missing, 1)), missing)
        ledger.report()
        with closing(run(tasks)) as answers:
            for key, answer in answers:
                ledger.finish(key, answer)
                ledger.report()
        ledger.report()
    columns.check_some_input_was_good()
    result = columns.result(config_as_used(config, data, forecast, schedule, sample))
    return result.assign_attrs(own_attributes(own))


def _check_can_be_sent(function: OwnFunction) -> None:
    try:
        cloudpickle.dumps(function)
    except Exception as error:  # whatever the value's own class raises
        raise InputError(
            f"{function.name} reads something that cannot be sent to a worker ({error}). Remove "
            "that, or use --jobs 1."
        ) from None


@contextmanager
def _runner(
    scheduler: "str | Client | None", jobs: int
) -> Iterator[Callable[[Iterator[Task]], Generator[Solved]]]:
    with connected(scheduler) as client:
        if client is None:
            yield partial(run_locally, jobs=jobs)
        else:
            from sizing.studies.sweep.cluster import run_on_cluster

            yield partial(run_on_cluster, client=client)


class _Ledger:
    """Which points are answered and which are out. joblib draws tasks on a thread of its own."""

    def __init__(self, grid: Grid, columns: Columns, saved: SavedPoints, progress: Progress):
        self._grid, self._columns, self._saved, self._progress = grid, columns, saved, progress
        self._out: dict[str, list[int]] = {}
        self._done = self._reused = self._without = 0
        self._lock = threading.Lock()

    def missing(self, plants: Plants, function: OwnFunction | None) -> Iterator[Task]:
        """Answers the points that need no search on its way to those that do."""
        for built, (plant, points) in enumerate(plants, 1):
            if len(plants) > 1:
                self._progress("Plants", built, len(plants), "")
            if isinstance(plant, Exception):
                self._record(points, Answer.of_error(plant))
                continue
            self._columns.set_plant(points, plant)
            where = f"First at {self._grid.describe(points[0])}: " if len(plants) > 1 else ""
            warn_early(plant.warnings, where)
            # Two spellings of one value give one config, which runs once.
            series, alike = (
                plant_key(plant) + (function.fingerprint if function else ""),
                dict[str, list[int]](),
            )
            for point in points:
                alike.setdefault(point_key(self._grid.config_at(point), series), []).append(point)
            for key, same in alike.items():
                if answer := self._saved.get(key):
                    self._reused += len(same)
                    self._record(same, answer)
                else:
                    self._out[key] = same
                    yield Task(key, self._grid.config_at(same[0]), plant, function)

    def finish(self, key: str, answer: Answer) -> None:
        self._saved.put(key, answer)
        self._record(self._out.pop(key), answer)

    def report(self) -> None:
        counts = {"reused": self._reused, "without a design": self._without}
        note = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
        if self._out and not note and not is_cached(advance):  # the workers cannot say so
            note = "compiling, only the first time"
        self._progress("Points", self._done, len(self._grid), note)

    def _record(self, points: list[int], answer: Answer) -> None:
        with self._lock:
            for point in points:
                self._columns.set_answer(point, answer)
            self._done += len(points)
            self._without += len(points) * (answer.status != "passed")
