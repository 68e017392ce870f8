"""The kinds of controller. Each file holds its settings and the kernel that runs them."""

from sim.dispatch.controllers import moving_average, reserve, tracking
from sim.dispatch.controllers.base import Controller
from sim.dispatch.switch import Kernel, compiled_switch

_KINDS: dict[type[Controller], Kernel] = {
    moving_average.MovingAverage: moving_average.control,
    reserve.Reserve: reserve.control,
    tracking.Tracking: tracking.control,
}

CONTROLLERS = tuple(_KINDS)

control = compiled_switch(list(_KINDS.values()))
"""`control(kind, shared, battery, batch, corridors, outlook, state)` works out the batch's grid
power for one block of steps. State starts as zeros."""
