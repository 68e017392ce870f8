"""The errors that users can mend."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import Any


class InputError(ValueError):
    """Bad input. The message names the file, the line or key, and the remedy."""


class NotReplacedError(InputError):
    """New files were written, but could not take the place of the earlier ones."""

    saved_in: Path | None = None
    """The folder or file that holds them instead, if they were worth keeping."""
    answer: Any = None
    """What the function would have returned."""


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that suggests the closest known word, or else lists them all."""
    words = list(known)
    close = get_close_matches(word.lower(), words, n=1)
    return f"Did you mean {close[0]!r}?" if close else f"Use one of: {', '.join(words)}."
