"""The one way in which a sweep calls joblib, whatever the backend."""

import warnings
from collections.abc import Generator, Iterable
from typing import Any

import joblib

from sizing.studies.design.point import Answer

Solved = tuple[str, Answer]


def as_finished(calls: Iterable[object], **options: Any) -> Generator[Solved]:
    """Each answer as soon as it is ready. Calls are drawn a few ahead, by another thread."""
    answers = joblib.Parallel(return_as="generator_unordered", batch_size=1, **options)(calls)
    try:
        # `yield from` would close it outside the filter below.
        for answer in answers:  # noqa: UP028
            yield answer
    finally:
        with warnings.catch_warnings():  # after Ctrl-C, joblib's advice on unused tasks is noise
            warnings.simplefilter("ignore", UserWarning)
            answers.close()
