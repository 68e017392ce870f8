"""The kinds of controller. Each file holds its settings and the kernel that runs them."""

from sim.dispatch.controllers import moving_average, reserve, tracking
from sim.dispatch.controllers.base import Controller
from sim.dispatch.switch import Kernel, switch

_KINDS: dict[type[Controller], Kernel] = {
    moving_average.MovingAverage: moving_average.control,
    reserve.Reserve: reserve.control,
    tracking.Tracking: tracking.control,
}

CONTROLLERS = tuple(_KINDS)

control = switch(list(_KINDS.values()))
"""From `shared, battery, batch, corridors, outlook, state`, the batch's grid power for one block
of steps. State starts as zeros."""
