"""How a long job tells its caller where it is."""

from collections.abc import Callable

Progress = Callable[[str, int, int, str], None]
"""Called with the stage's name, the steps done, the steps in all, and a short note."""


def silent(stage: str, done: int, total: int, note: str) -> None:
    """The default: library calls print nothing."""
