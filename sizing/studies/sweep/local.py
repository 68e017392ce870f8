"""Run points on this machine's cores."""

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from itertools import chain, islice

import joblib

from sizing.studies.sweep.lifeline import follow_parent, lifeline
from sizing.studies.sweep.parallel import Solved, as_finished
from sizing.studies.sweep.point import WORKER_DIED, Task, solve


def run_locally(tasks: Iterator[Task], jobs: int) -> Generator[Solved]:
    """One process per core: a search holds Python's lock for too much of its time to share one.

    With fewer points than cores, each point gets several threads.
    """
    first = list(islice(tasks, jobs))
    workers, tasks = len(first), chain(first, tasks)
    if workers <= 1:
        yield from (solve(*task, jobs) for task in tasks)
        return
    started: dict[str, Task] = {}
    while True:
        try:
            yield from _in_processes(tasks, started, workers, jobs // workers)
            return
        except BrokenExecutor:
            # One death stops the whole pool. The oldest points were the ones running, so each
            # now runs alone, with all the memory, and only a point that kills that too is lost.
            unfinished = list(started.values())
            started.clear()
            for suspect in unfinished[:workers]:
                try:
                    yield from _in_processes([suspect], {}, workers, jobs)
                except BrokenExecutor:
                    yield suspect.key, WORKER_DIED
            tasks = chain(unfinished[workers:], tasks)


def _in_processes(
    tasks: Iterable[Task], started: dict[str, Task], workers: int, threads: int
) -> Generator[Solved]:
    """`started` holds the tasks that have been drawn and not yet answered."""

    def drawn() -> Iterator[Task]:
        for task in tasks:
            started[task.key] = task
            yield task

    def calls() -> Iterator[object]:
        """The last points take one more thread, for the cores that the others leave idle."""
        ahead: deque[Task] = deque()
        for task in drawn():
            ahead.append(task)
            if len(ahead) > workers:
                yield joblib.delayed(solve)(*ahead.popleft(), threads)
        yield from (joblib.delayed(solve)(*task, threads + 1) for task in ahead)

    options = {"initializer": follow_parent, "initargs": (lifeline(),)}
    # A memory-mapped series would be read-only, for which numba compiles every kernel again.
    pool = {"backend": "loky", "max_nbytes": None, **options}
    for key, answer in as_finished(calls(), workers, **pool):
        del started[key]
        yield key, answer
