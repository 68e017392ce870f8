"""The kinds of limit."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sim.dispatch.judges.base import Limit


@dataclass(frozen=True)
class LimitKind:
    name: str
    meaning: str
    """What is measured, for a reader of the report."""
    has_direction: bool = False
    has_band: bool = False
    """Whether a band and a probability may stand for the limit."""
    has_lead: bool = False
    """Whether it is judged against a schedule, which is declared this far ahead."""
    value: str = "change"
    """What a window's value is called."""

    @property
    def rule(self) -> "type[Limit]":
        """Its windows, its kernels, and what may be claimed of it."""
        from sim.dispatch.judges import LIMITS

        return LIMITS[self.name]


_KINDS = (
    LimitKind("range", "the highest minus the lowest output within a window"),
    LimitKind(
        "sigma", "the standard deviation of the change in output over a window", has_band=True
    ),
    LimitKind(
        "ramp", "the change in output from the start of a window to its end", has_direction=True
    ),
    LimitKind(
        "block",
        "the change in mean output from one clock-aligned block to the next",
        has_direction=True,
    ),
    LimitKind(
        "schedule",
        "how far a clock-aligned block's mean output lies from what was declared for it",
        has_lead=True,
        value="error",
    ),
)

LIMIT_KINDS = {kind.name: kind for kind in _KINDS}


def guaranteeable() -> list[str]:
    """The names of those that can be guaranteed."""
    return [kind.name for kind in _KINDS if kind.rule.follows_from_range]
