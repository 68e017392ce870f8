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
    subject: str = "the {kind} over {window}"
    """What a rule of this kind bounds, to start a sentence. `{change}` is a rise or a fall too."""
    corridor: str = ""
    """The outputs that keep it, as lines of equations. `{size}` and `{span}` name its settings."""

    @property
    def rule(self) -> "type[Limit]":
        """Its windows, its kernels, and what may be claimed of it."""
        from sim.dispatch.judges import LIMITS

        return LIMITS[self.name]


_KINDS = (
    LimitKind(
        "range",
        "the highest minus the lowest output within a window",
        subject="the range of output in any {window}",
        corridor="within {size} of each y of the last {span}.\n"
        "After a breach, it looks back only as far as those y keep the limit.",
    ),
    LimitKind(
        "sigma",
        "the standard deviation of the change in output over a window",
        has_band=True,
        subject="the standard deviation of changes over {window}",
    ),
    LimitKind(
        "ramp",
        "the change in output from the start of a window to its end",
        has_direction=True,
        subject="the {change} in output over any {window}",
        corridor="within {size} of the output {span} ago.",
    ),
    LimitKind(
        "block",
        "the change in mean output from one clock-aligned block to the next",
        has_direction=True,
        subject="the {change} in mean output from one {window} block to the next",
        corridor="held to the end of this block of {span}, it leaves the block's mean\n"
        "within {size} of the last block's.",
    ),
    LimitKind(
        "schedule",
        "how far a clock-aligned block's mean output lies from what was declared for it",
        has_lead=True,
        value="error",
        subject="each {window} block's error against its schedule",
        corridor="held to the end of this block of {span}, it leaves the block's mean\n"
        "within {size} of schedule_kw.",
    ),
)

LIMIT_KINDS = {kind.name: kind for kind in _KINDS}


def guaranteeable() -> list[str]:
    """The names of those that can be guaranteed."""
    return [kind.name for kind in _KINDS if kind.rule.follows_from_range]
