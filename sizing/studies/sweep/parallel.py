"""The one way in which a sweep calls joblib."""

import warnings
from collections.abc import Generator, Iterable
from itertools import chain, islice
from typing import Any

import joblib

from sizing.disk.interrupts import interrupts_held
from sizing.studies.sweep.lifeline import starting_workers
from sizing.studies.sweep.point import Answer

Solved = tuple[str, Answer]


def as_finished(calls: Iterable[object], n_jobs: int, **options: Any) -> Generator[Solved]:
    """Each answer as soon as it is ready. Calls are drawn a few ahead, by another thread."""
    calls = iter(calls)
    first = list(islice(calls, 2 * n_jobs))  # this may read files, so Ctrl-C is not yet held
    run = joblib.Parallel(n_jobs, return_as="generator_unordered", batch_size=1, **options)
    answers = None
    try:
        # A worker whose start is cut short prints a traceback.
        with interrupts_held(), starting_workers():
            answers = run(chain(first, calls))
        # `yield from` would close it outside the filter below.
        for answer in answers:  # noqa: UP028
            yield answer
    finally:
        with warnings.catch_warnings():  # after Ctrl-C, joblib's advice on unused tasks is noise
            warnings.simplefilter("ignore", UserWarning)
            if answers is not None:
                answers.close()
