"""Share work over joblib threads so that the answer does not depend on how many there are."""

import itertools
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, wait
from dataclasses import dataclass
from typing import Generic, Self, TypeVar

import joblib

from sim.waiting import Cores
from sizing.errors import InputError
from sizing.search.problem.problem import Problem

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_SAMPLES_AT_ONCE = 20_000_000  # over the tasks that each hold whole series in memory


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
    samples: int = 1
    """The length of the record that the tasks work on."""

    @classmethod
    def of(cls, problem: Problem) -> Self:
        return cls(problem.system.cores, len(problem.plant.power_kw))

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
        pipeline = _Pipeline(tasks, work, accept, lag, self.cores)
        jobs = min(self.cores.count, lag)
        try:
            run = joblib.Parallel(n_jobs=jobs, backend="threading")
            run(joblib.delayed(pipeline.serve)(first=not at) for at in range(jobs))
        except CancelledError as cancelled:  # by an error in other work, which says more
            raise self.cores.cause or cancelled from None
        except BaseException as error:
            self.cores.cause = self.cores.cause or error
            self.cores.cancel.set()
            raise
        self.cores.take_back()
        pipeline.drain()

    def each(
        self, tasks: Sequence[Callable[[], Answer]], told: Callable[[int], None] = lambda _: None
    ) -> list[Answer]:
        """Run independent tasks side by side, as far as memory allows, and answer in order.

        `told` hears how many are done, as each one ends.
        """
        at_once = max(_SAMPLES_AT_ONCE // self.samples, 1)
        answers, ended, telling = list[Answer](), itertools.count(1), threading.Lock()

        def work(task: Callable[[], Answer]) -> Answer:
            answer = task()
            with telling:
                told(next(ended))
            return answer

        if tasks:
            told(0)
            self.pipeline(iter(tasks), work, answers.append, min(len(tasks), at_once))
        return answers


class _Pipeline(Generic[Task, Answer]):
    def __init__(
        self,
        tasks: Iterator[Task],
        work: Callable[[Task], Answer],
        accept: Callable[[Answer], None],
        lag: int,
        cores: Cores,
    ) -> None:
        self._tasks, self._work, self._accept = tasks, work, accept
        self._lag, self._cores = lag, cores
        self._pending: list[Future[Answer]] = []
        self._drawing = threading.Lock()
        self._exhausted = False

    def serve(self, first: bool) -> None:
        """The `first` thread works on the caller's core, and the others wait for one."""
        if not (first or self._cores.take_spare(lambda: not self._exhausted)):
            return
        try:
            while drawn := self._draw():
                self._answer(*drawn)
        finally:
            self._cores.give()

    def drain(self) -> None:
        for answer in self._pending:
            self._accept(answer.result())

    def _answer(self, task: Task, answer: Future[Answer]) -> None:
        try:
            answer.set_result(self._work(task))
        except BaseException as error:
            answer.set_exception(error)
            raise

    def _draw(self) -> tuple[Task, Future[Answer]] | None:
        while True:
            with self._drawing:
                if self._cores.cancel.is_set():
                    raise CancelledError
                if self._exhausted:
                    return None
                if len(self._pending) == self._lag and self._pending[0].done():
                    self._accept(self._pending.pop(0).result())
                if len(self._pending) < self._lag:
                    return self._next()
                oldest = self._pending[0]
            self._cores.give()
            wait([oldest])
            self._cores.take_back()

    def _next(self) -> tuple[Task, Future[Answer]] | None:
        for task in itertools.islice(self._tasks, 1):
            self._pending.append(Future())
            return task, self._pending[-1]
        self._exhausted = True
        return None
