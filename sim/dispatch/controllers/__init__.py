"""The kinds of controller. Each file holds its settings and the kernel that runs them."""

from sim.dispatch.controllers import moving_average, own, reserve, tracking
from sim.dispatch.controllers.base import Controller
from sim.dispatch.switch import Kernel, switch

_KINDS: dict[type[Controller], Kernel] = {
    moving_average.MovingAverage: moving_average.control,
    reserve.Reserve: reserve.control,
    tracking.Tracking: tracking.control,
    tracking.TrackingWithHeadroom: tracking.control_with_headroom,
    own.Own: own.control,
}

CONTROLLERS = tuple(_KINDS)

control = switch(list(_KINDS.values()))
"""Run a controller over one block of steps, and write the grid power to `batch.grid_kw`.

Each kernel takes `parameters, battery, batch, corridors, lookahead, state`. `parameters` comes from
`Controller.shared_parameters`, and `state` starts as zeros.
"""
