"""What a reader has to tell the user, and how it writes times and lists."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np


@dataclass
class Log:
    """Gathers warnings, and plain facts on how a file was read, each once."""

    warnings: list[str] = field(default_factory=list)
    facts: dict[str, dict[str, None]] = field(default_factory=dict)
    """By topic, in order. An archive can hold thousands of files, too many to search in a list."""

    def warn(self, *messages: str) -> None:
        self.warnings += [message for message in messages if message not in self.warnings]

    def note(self, topic: str, fact: str) -> None:
        self.facts.setdefault(topic, {})[fact] = None


def spell_time(time_us: int | np.int64, utc: bool = False) -> str:
    """A time as `data.start`, `data.end` and `data.exclude` take it."""
    text = str(np.datetime64(int(time_us), "us").astype("M8[s]")).replace("T", " ")
    return text.removesuffix(":00") + (" UTC" if utc else "")


def some(first: Sequence[str], count: int | None = None, shown: int = 3) -> str:
    """The first few of `count` items."""
    more = (len(first) if count is None else count) - len(first[:shown])
    return ", ".join(first[:shown]) + (f" and {more:,} more" if more > 0 else "")
