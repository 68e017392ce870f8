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
_SHARED_SAMPLES = 100_000  # on a shorter record, a batch is done before a thread has woken
_READY: set[object] = set()  # the kernels that are compiled or loaded


def run(
    setup: loop.Setup, scratch: Callable[[], loop.Scratch], job: loop.Job, cores: Cores
) -> None:
    """Go on from the job's cursor. `scratch` gives working memory to each thread that asks."""
    if (variant := (setup.controller, setup.battery_kernel_variant, setup.menu)) not in _READY:
        interruptibly(lambda: loop.advance(setup, scratch(), job, 0))
        _READY.add(variant)
    threads = min(cores.count, len(job.capacity))
    apart = not (len(job.trace) or len(job.running))
    if threads > 1 and apart and len(setup.power_kw) >= _SHARED_SAMPLES:
        _Shared(setup, scratch, job, cores).run(threads)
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


class _Shared:
    """Threads take batches in turn, and drop those past the group that makes enough."""

    def __init__(
        self, setup: loop.Setup, scratch: Callable[[], loop.Scratch], job: loop.Job, cores: Cores
    ) -> None:
        self._setup, self._scratch, self._job, self._cores = setup, scratch, job, cores
        self._rows, self._end, self._open = itertools.count(), len(job.capacity), True
        self._done, self._counting = np.zeros(self._end + 1, dtype=bool), threading.Lock()

    def run(self, threads: int) -> None:
        with ThreadPoolExecutor(threads - 1) as pool:
            try:
                helpers = [pool.submit(self._help) for _ in range(threads - 1)]
                self._serve()
                self._dismiss()
                for helper in helpers:
                    helper.result()
            except BaseException:
                self._end = 0
                self._dismiss()
                raise

    def _dismiss(self) -> None:
        """Let the helpers go that are still waiting for a core."""
        self._open = False
        self._cores.wake()

    def _help(self) -> None:
        if self._cores.take_spare(lambda: self._open):
            try:
                self._serve()
            finally:
                self._cores.give()

    def _serve(self) -> None:
        scratch = self._scratch()
        while (row := next(self._rows)) < self._end:
            self._run_one(row, scratch)

    def _run_one(self, row: int, scratch: loop.Scratch) -> None:
        job, own = self._job, slice(row, row + 1)
        tallies = len(job.tallies) // len(job.capacity)
        part = job._replace(
            capacity=job.capacity[own],
            inverter_kw=job.inverter_kw[own],
            settings=job.settings[own],
            excess=job.excess[own],
            lasted=job.lasted[own],
            tallies=job.tallies[row * tallies : (row + 1) * tallies],
            cursor=np.zeros_like(job.cursor),
        )
        _advance(self._setup, scratch, part, self._cores, lambda: row < self._end)
        with self._counting:
            self._done[row] = True
            self._count()

    def _count(self) -> None:
        """Move the cursor over the batches that are done, by the kernel's own rule."""
        job = self._job
        while (row := job.cursor[loop.BATCH]) < self._end and self._done[row]:
            if in_python(loop.count_batch)(job, int(np.count_nonzero(job.excess[row] > 0))):
                self._end = row + 1
