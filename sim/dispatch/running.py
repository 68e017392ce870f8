"""Run a job's batches, on several cores if the record is long, with the same answer as on one."""

import itertools
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor

import numpy as np

from sim.dispatch import loop
from sim.jit import in_python
from sim.waiting import Cores, interruptibly

# A running kernel cannot be interrupted, so it returns this often: at most about 0.1 s.
_BLOCKS_PER_CALL = 4096
_SHARED_SAMPLES = 100_000  # on a shorter record, a batch ends before a second thread wakes
_READY: set[object] = set()  # the kernels that are compiled or loaded


def run(
    setup: loop.Setup, scratch: Callable[[], loop.Scratch], job: loop.Job, cores: Cores
) -> None:
    """Run a job from its cursor on. Each thread calls `scratch` for its own working memory."""
    if (
        variant := (setup.controller, setup.battery_kernel_variant, setup.limit_kernels)
    ) not in _READY:
        interruptibly(lambda: loop.advance(setup, scratch(), job, 0))
        _READY.add(variant)
    threads = min(cores.count, len(job.capacity))
    independent = not (len(job.trace) or len(job.segment_scores))
    if threads > 1 and independent and len(setup.power_kw) >= _SHARED_SAMPLES:
        _ThreadedRun(setup, scratch, job, cores).run(threads)
    elif threads:
        _advance(setup, scratch(), job, cores, lambda: True)


def _advance(
    setup: loop.Setup,
    scratch: loop.Scratch,
    job: loop.Job,
    cores: Cores,
    wanted: Callable[[], bool],
) -> None:
    done = False
    while not done and wanted():
        if cores.cancel.is_set():
            raise CancelledError
        done = loop.advance(setup, scratch, job, _BLOCKS_PER_CALL)


class _ThreadedRun:
    """One job's batches, shared among threads.

    Results are counted in order, and batches past the group at which one thread would have stopped
    are dropped.
    """

    def __init__(
        self, setup: loop.Setup, scratch: Callable[[], loop.Scratch], job: loop.Job, cores: Cores
    ) -> None:
        self._setup, self._scratch, self._job, self._cores = setup, scratch, job, cores
        self._rows, self._end, self._open = itertools.count(), len(job.capacity), True
        self._done, self._counting = np.zeros(self._end + 1, dtype=bool), threading.Lock()

    def run(self, threads: int) -> None:
        with ThreadPoolExecutor(threads - 1) as pool:
            try:
                workers = [pool.submit(self._work_on_spare_core) for _ in range(threads - 1)]
                self._take_batches()
                self._release_waiting()
                for worker in workers:
                    worker.result()
            except BaseException:
                self._end = 0
                self._release_waiting()
                raise

    def _release_waiting(self) -> None:
        """Release the workers that are still waiting for a core."""
        self._open = False
        self._cores.wake()

    def _work_on_spare_core(self) -> None:
        if self._cores.take_spare(lambda: self._open):
            try:
                self._take_batches()
            finally:
                self._cores.give()

    def _take_batches(self) -> None:
        scratch = self._scratch()
        while (row := next(self._rows)) < self._end:
            self._run_one(row, scratch)

    def _run_one(self, row: int, scratch: loop.Scratch) -> None:
        job, own = self._job, slice(row, row + 1)
        per_batch = len(job.limit_results) // len(job.capacity)
        part = job._replace(
            capacity=job.capacity[own],
            inverter_kw=job.inverter_kw[own],
            settings=job.settings[own],
            excess=job.excess[own],
            survived_steps=job.survived_steps[own],
            limit_results=job.limit_results[row * per_batch : (row + 1) * per_batch],
            cursor=np.zeros_like(job.cursor),
        )
        _advance(self._setup, scratch, part, self._cores, lambda: row < self._end)
        with self._counting:
            self._done[row] = True
            self._count()

    def _count(self) -> None:
        """Move the cursor over the finished batches in order, stopping where the kernel would."""
        job = self._job
        while (row := job.cursor[loop.BATCH]) < self._end and self._done[row]:
            if in_python(loop.count_batch)(job, int(np.count_nonzero(job.excess[row] > 0))):
                self._end = row + 1
