"""The errors that users can mend."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import Any


class InputError(ValueError):
    """Bad input. The message names the file, the line or key, and the remedy."""


class NotReplacedError(InputError):
    """The work is done, but its files could not take the place of the earlier ones."""

    answer: Any = None
    """What the function would have returned."""

    def __init__(self, message: str, saved_in: Path | None = None) -> None:
        """`saved_in` is the folder or file that holds them instead, if they were kept."""
        super().__init__(message)
        self.saved_in = saved_in

    @classmethod
    def of(cls, error: Exception) -> "NotReplacedError":
        return error if isinstance(error, cls) else cls(str(error))


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that suggests the closest known word, or else lists them all."""
    words = list(known)
    close = get_close_matches(word.lower(), words, n=1)
    return f"Did you mean {close[0]!r}?" if close else f"Use one of: {', '.join(words)}."
