"""How a long job tells its caller where it is."""

from collections.abc import Callable

Progress = Callable[[str, int, int, str], None]
"""Called with the stage's name, the steps done, the steps in all, and a short note."""


def silent(stage: str, done: int, total: int, note: str) -> None:
    """The default: library calls print nothing."""


def with_note(progress: Progress, note: str) -> Progress:
    """For the stages that have no note of their own."""
    return lambda stage, done, total, own: progress(stage, done, total, own or note)
