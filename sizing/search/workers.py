"""Share work over joblib threads so that the answer does not depend on how many there are."""

import itertools
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from dataclasses import dataclass
from typing import Generic, TypeVar

import joblib

from sim.waiting import Cores
from sizing.errors import InputError

Task = TypeVar("Task")
Answer = TypeVar("Answer")


def job_count(jobs: int | None) -> int:
    """How many cores to use. None or -1 means all of them."""
    if jobs is None or jobs == -1:
        return int(joblib.cpu_count())
    if jobs < 1:
        raise InputError(f"--jobs is {jobs}. Give 1 or more, or leave it out to use every core.")
    return jobs


@dataclass(frozen=True)
class Workers:
    cores: Cores

    def pipeline(
        self,
        tasks: Iterator[Task],
        work: Callable[[Task], Answer],
        accept: Callable[[Answer], None],
        lag: int | None = None,
    ) -> None:
        """Run tasks that depend on earlier answers.

        Task `i` is drawn when exactly the answers up to `i - lag` have been accepted, whichever
        finished first. No thread waits for a whole batch, and up to `lag` tasks run at once.
        Tasks that depend on none need no `lag`.
        """
        lag = lag or 2 * self.cores.count
        line = _Line(tasks, work, accept, lag, self.cores.cancel)
        jobs = min(self.cores.count, lag)
        try:
            run = joblib.Parallel(n_jobs=jobs, backend="threading")
            run(joblib.delayed(line.serve)() for _ in range(jobs))
        except BaseException:
            self.cores.cancel.set()
            raise
        line.drain()


class _Line(Generic[Task, Answer]):
    def __init__(
        self,
        tasks: Iterator[Task],
        work: Callable[[Task], Answer],
        accept: Callable[[Answer], None],
        lag: int,
        cancel: threading.Event,
    ) -> None:
        self._tasks, self._work, self._accept = tasks, work, accept
        self._lag, self._cancel = lag, cancel
        self._pending: list[Future[Answer]] = []
        self._drawing = threading.Lock()
        self._exhausted = False

    def serve(self) -> None:
        while drawn := self._draw():
            task, answer = drawn
            try:
                answer.set_result(self._work(task))
            except BaseException as error:
                answer.set_exception(error)
                raise

    def drain(self) -> None:
        for answer in self._pending:
            self._accept(answer.result())

    def _draw(self) -> tuple[Task, Future[Answer]] | None:
        with self._drawing:
            if self._cancel.is_set():
                raise CancelledError
            if self._exhausted:
                return None
            if len(self._pending) == self._lag:
                self._accept(self._pending.pop(0).result())
            for task in itertools.islice(self._tasks, 1):
                self._pending.append(Future())
                return task, self._pending[-1]
            self._exhausted = True
            return None
