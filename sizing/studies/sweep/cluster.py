"""Run points on a Dask cluster."""

import pickle
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any
from uuid import uuid4

import dask
import distributed
import optuna

from sim.own.function import OwnFunction
from sizing.config.schema import Config
from sizing.errors import InputError
from sizing.plant.series import PlantSeries
from sizing.studies.sweep.parallel import Solved
from sizing.studies.sweep.point import WORKER_DIED, Task, solve
from sizing.studies.sweep.scheduler import check_versions
from sizing.studies.versions import versions

_POINTS_PER_CORE = 2
_LEAST_CORES = 2  # an adaptive cluster grows only while tasks wait
_RECOUNT_S = 1.0
# Dask advises against sending a long series in a task; `_Courier` says why it is done.
_QUIET = {"distributed.admin.large-graph-warning-threshold": "1TB"}


def run_on_cluster(tasks: Iterator[Task], client: distributed.Client) -> Generator[Solved]:
    """Each answer as soon as it is ready. The number of points out follows the cluster's size."""
    courier = _Courier(client)
    out: dict[distributed.Future[Solved], str] = {}
    finished: SimpleQueue[distributed.Future[Solved]] = SimpleQueue()
    room, is_more = 0, True
    try:
        while is_more or out:
            # Answers come first: drawing a task may read a file, and only a saved point is safe.
            if finished.empty() and len(out) >= room:
                room = _POINTS_PER_CORE * max(_cores(client), _LEAST_CORES)
            if finished.empty() and is_more and len(out) < room:
                if task := next(tasks, None):
                    future = courier.send(task)
                    out[future] = task.key
                    future.add_done_callback(finished.put)
                is_more = task is not None
                continue
            try:
                future = finished.get(timeout=_RECOUNT_S)
            except Empty:
                _check_connected(client)
                continue
            yield _answer(out.pop(future), future, client)
    finally:
        # After Ctrl-C or an error, these would go on holding the cluster.
        for future in out:
            _release(future)
        courier.close()


def _cores(client: distributed.Client) -> int:
    _check_connected(client)
    try:
        return sum(client.nthreads().values())
    except (OSError, AttributeError, RuntimeError, CancelledError):  # it closed meanwhile
        raise _stopped() from None


def _answer(key: str, future: "distributed.Future[Solved]", client: distributed.Client) -> Solved:
    try:
        solved: Solved = future.result()
    except distributed.KilledWorker:
        return key, WORKER_DIED
    except InputError:
        raise
    except Exception as error:
        _check_connected(client)
        raise _stopped(f"{type(error).__name__}: {error}".rstrip(".")) from error
    finally:
        _release(future)
    return solved


def _release(future: "distributed.Future[Any]") -> None:
    with suppress(RuntimeError):  # a closed client has let go of everything
        future.release()


def _check_connected(client: distributed.Client) -> None:
    if client.status != "running":
        raise _stopped()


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

    def send(self, task: Task) -> "distributed.Future[Solved]":
        try:
            if task.plant is not self._plant:
                self.close()
                with dask.config.set(_QUIET):
                    self._parcel = self._client.submit(
                        bytes, pickle.dumps(task.plant), key=f"series-{uuid4().hex}"
                    )
                self._plant = task.plant
            arguments = task.key, task.config, self._parcel, task.function, versions()
            future: distributed.Future[Solved] = self._client.submit(
                _solve_there, *arguments, key=f"point-{uuid4().hex}"
            )
        except Exception:
            _check_connected(self._client)
            raise
        return future

    def close(self) -> None:
        """The scheduler keeps the series for as long as a point needs it."""
        if self._parcel is not None:
            _release(self._parcel)


def _solve_there(
    key: str, config: Config, parcel: bytes, function: OwnFunction | None, expected: dict[str, str]
) -> Solved:
    check_versions("A worker that joined the cluster", versions(), expected)
    # The level is process-wide, so a search that restored it would unmute another thread's.
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    return solve(key, config, pickle.loads(parcel), function)
