"""The controller that holds back for a full step, and so can be guaranteed."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from sizing.kinds.controllers.base import (
    CURTAIL,
    CURTAIL_RANGE,
    FEEDBACK,
    SMOOTHING,
    ControllerKind,
)
from sizing.kinds.dimension import Dimension, Space

if TYPE_CHECKING:
    from sim.dispatch.context import ControllerContext
    from sim.dispatch.controllers.base import Controller


class ReserveKind(ControllerKind):
    name = "reserve"
    label = "Reserve"
    keys: ClassVar = {"smoothing": SMOOTHING, "feedback": FEEDBACK, "curtail": CURTAIL}
    sampler = "evolution"
    can_guarantee = True

    def build(self, context: "ControllerContext", settings: Mapping[str, Any]) -> "Controller":
        from sim.dispatch.controllers.reserve import Reserve

        return Reserve(settings["smoothing"], settings["feedback"], context.staircase)

    def space(self, context: "ControllerContext", scale_steps: int) -> Space:
        # Where the staircase keeps every limit, the gentlest use of a battery follows the plant.
        follow = all(limit.can_be_guaranteed for limit in context.system.limits)
        pace = 1 / scale_steps
        return {
            "curtail": CURTAIL_RANGE,
            "smoothing": Dimension(0.3 / scale_steps, 1, 1 if follow else pace, (1e-6, 1)),
            "feedback": Dimension(0, 1, 0 if follow else pace, least_above_zero=0.02 / scale_steps),
        }

    def step_cost(self, context: "ControllerContext") -> float:
        return 1 if context.staircase.slots == 1 else 2 + context.staircase.slots / 5
