"""Run points on a Dask cluster, through joblib's backend for it."""

import pickle
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, islice
from typing import Any
from uuid import uuid4

import dask
import distributed
import joblib
import optuna
from joblib._dask import DaskDistributedBackend

from sizing.config.schema import Config
from sizing.errors import InputError
from sizing.plant.series import PlantSeries
from sizing.studies.design.point import WORKER_DIED, Task, solve
from sizing.studies.sweep.parallel import Solved, as_finished
from sizing.studies.sweep.scheduler import check_versions
from sizing.studies.versions import versions

_RECOUNT_EVERY = 4
# Dask advises against sending a long series in a task; `_Courier` says why it is done.
_QUIET = {"distributed.admin.large-graph-warning-threshold": "1TB"}


def run_on_cluster(tasks: Iterator[Task], client: distributed.Client) -> Generator[Solved]:
    """joblib fixes how many points are out at once, so it starts anew when the cluster grows."""
    courier = _Courier(client)
    while first := list(islice(tasks, 1)):
        cores = max(_cores(client), 2)
        calls = map(courier.call, _until_outgrown(chain(first, tasks), client, cores))
        with dask.config.set(_QUIET), ThreadPoolExecutor(1, "sweep") as clerk:
            yield from as_finished(calls, backend=_Backend(client, cores, clerk), n_jobs=cores)


def _cores(client: distributed.Client) -> int:
    try:
        return sum(client.nthreads().values())
    except (OSError, AttributeError):  # a closed client has no scheduler
        raise _stopped() from None


def _until_outgrown(
    tasks: Iterator[Task], client: distributed.Client, cores: int
) -> Iterator[Task]:
    """Twice `cores` points are out at once, which keeps up to that many cores busy."""
    for count, task in enumerate(tasks, 1):
        yield task
        if count % _RECOUNT_EVERY == 0 and _cores(client) >= 2 * cores:
            return


def _stopped(why: str = "the connection to its scheduler was lost") -> InputError:
    return InputError(
        f"The cluster stopped the sweep: {why}. Check that the scheduler and its workers are "
        "running, then start the sweep again; points that were saved are kept."
    )


class _Courier:
    """Sends each series once. Tasks come grouped by plant, so it remembers only the last.

    The series is a task's result and not scattered data, which would die with its worker.
    """

    def __init__(self, client: distributed.Client) -> None:
        self._client = client
        self._plant: PlantSeries | None = None
        self._parcel: distributed.Future[bytes] | None = None

    def call(self, task: Task) -> object:
        if self._client.status != "running":
            raise _stopped()
        if task.plant is not self._plant:
            self._plant = task.plant
            self._parcel = self._client.submit(
                bytes, pickle.dumps(task.plant), key=f"series-{uuid4().hex}"
            )
        return joblib.delayed(_solve_there)(task.key, task.config, self._parcel, versions())


def _solve_there(key: str, config: Config, parcel: bytes, expected: dict[str, str]) -> Solved:
    check_versions("A worker that joined the cluster", versions(), expected)
    # The level is process-wide, so a search that restored it would unmute another thread's.
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    return solve(key, config, pickle.loads(parcel))


class _Backend(DaskDistributedBackend):  # type: ignore[misc]
    """joblib's backend waits for ever on a task that Dask gives up on; this one reports it.

    It also draws further tasks on `clerk`, as reading a file would stall the client's own thread.
    """

    def __init__(self, client: distributed.Client, cores: int, clerk: ThreadPoolExecutor) -> None:
        super().__init__(client=client)
        self._cores, self._clerk = cores, clerk

    def effective_n_jobs(self, n_jobs: int) -> int:
        return self._cores  # given 1, joblib would run the points here

    def get_nested_backend(self) -> tuple[None, None]:
        return None, None  # a point starts no tasks of its own

    def submit(self, func: Any, callback: Callable[[object], None]) -> Future[Any]:
        [(_, (key, *_), _)] = func.items

        def report(done: Future[Any]) -> None:
            try:
                self._clerk.submit(callback, (key, done))
            except RuntimeError:  # the sweep has stopped
                return

        future: Future[Any] = super().submit(func, lambda _: None)
        future.add_done_callback(report)
        return future

    def abort_everything(self, ensure_ready: bool = True) -> None:
        """Give up the points that are out, which would go on holding the cluster."""
        super().abort_everything(ensure_ready)
        for future in list(self._results):
            future.release()

    def retrieve_result_callback(self, out: tuple[str, Future[Any]]) -> list[Solved]:
        key, done = out
        if isinstance(done.exception(), distributed.KilledWorker):
            return [(key, WORKER_DIED)]
        result = done.exception() or done.result()
        if self.client.status != "running" and isinstance(result, BaseException):
            raise _stopped()
        if isinstance(result, BaseException):  # a cancelled task's error arrives as its result
            raise _stopped(f"{type(result).__name__}: {result}".rstrip("."))
        solved: list[Solved] = super().retrieve_result_callback(result)
        return solved
