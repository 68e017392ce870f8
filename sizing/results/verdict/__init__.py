"""A result's answer in words. The terminal prints it, and the report opens with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal, NamedTuple

Tone = Literal["good", "bad", "plain"]


class Rank(IntEnum):
    """Where room is short, the higher ranks are left out first."""

    ANSWER = 0
    TERMS = 1
    TRADE = 2
    DETAIL = 3


class Item(NamedTuple):
    label: str
    text: str
    rank: Rank


@dataclass(frozen=True)
class Verdict:
    headline: str
    """What to buy, and its price."""
    scope: str
    """How far that holds."""
    items: Sequence[Item]
    standing: str = ""
    """The same in a word or two."""
    tone: Tone = "plain"
