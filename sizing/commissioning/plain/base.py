"""What a kind says of its plain version, and how a gain per step becomes a time constant."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Constant(NamedTuple):
    """One of the values at the top of the file. Its name ends in its unit."""

    name: str
    value: float
    meaning: str


@dataclass(frozen=True)
class Plain:
    template: str
    settings: list[Constant]
    memory: int
    history: int
    """How many cycles back it remembers."""
    work: int
    """About how many values it reads in a cycle."""
    equations: list[str]
    """Line by line, in the names of the settings and the signals."""
    options: dict[str, Any] = field(default_factory=dict)
    """For the template."""


def lag_s(share: float, step_s: float) -> float:
    """The mean delay of a filter that moves this share of the way in a step.

    That delay times a change in power is the energy that the battery makes up, so it is kept.
    """
    return step_s * (1 - share) / share


def emptying_s(share: float, step_s: float) -> float:
    """The time in which the power that is asked for at first would make up the whole distance."""
    return step_s / share if share else math.inf


def lag_at_cycle(share: float, ratio: float) -> float:
    """The share with the same `lag_s`, at a cycle that is `ratio` times the step."""
    return ratio / (lag_s(share, 1) + ratio)


def emptying_at_cycle(share: float, ratio: float) -> float:
    """The share with the same `emptying_s`. More than all in one cycle would overshoot."""
    return min(share * ratio, 1.0)


def smoothing_and_feedback(smoothing: Any, feedback: Any, cycle_s: float) -> list[Constant]:
    return [
        Constant(
            "SMOOTHING_S",
            lag_s(float(smoothing), cycle_s),
            "Time constant with which the output follows its aim",
        ),
        Constant(
            "FEEDBACK_S",
            emptying_s(float(feedback), cycle_s),
            "Time constant with which the charge returns to its target",
        ),
    ]
