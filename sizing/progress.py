"""How a long job tells its caller where it is."""

import threading
from collections.abc import Callable

Progress = Callable[[str, int, int, str], None]
"""Called with the stage's name, the steps done, the steps in all, and a short note."""

COMPILING = "Compiling"
"""The stage that only a first run has."""


def silent(stage: str, done: int, total: int, note: str) -> None:
    """The default: library calls print nothing."""


def with_note(progress: Progress, note: str) -> Progress:
    """For the stages that have no note of their own."""
    return lambda stage, done, total, own: progress(stage, done, total, own or note)


def in_turn(progress: Progress) -> Progress:
    """For stages that run side by side, since a caller's function need not be safe for threads."""
    turn = threading.Lock()

    def tell(stage: str, done: int, total: int, note: str) -> None:
        with turn:
            progress(stage, done, total, note)

    return tell
