"""The kinds of controller. Each file holds its settings and the kernel that runs them."""

from sim.arrays import Floats
from sim.dispatch.battery import UNLIMITED, Batch, Battery
from sim.dispatch.controllers import moving_average, reserve, tracking
from sim.dispatch.controllers.base import Controller
from sim.dispatch.outlook import Outlook
from sim.dispatch.rules import Corridors
from sim.dispatch.switch import Kernel, switch
from sim.jit import inlined

_KINDS: dict[type[Controller], Kernel] = {
    moving_average.MovingAverage: moving_average.control,
    reserve.Reserve: reserve.control,
    tracking.Tracking: tracking.control,
}

CONTROLLERS = tuple(_KINDS)

_control = switch(list(_KINDS.values()))


@inlined
def control(
    code: int,
    shared: Floats,
    battery: Battery,
    batch: Batch,
    corridors: Corridors,
    outlook: Outlook,
    state: Floats,
) -> None:
    """Work out the batch's grid power for one block of steps. State starts as zeros."""
    into, out = battery.charge_efficiency, battery.discharge_efficiency
    free = battery.grid_charging and battery.export_limit_kw == UNLIMITED
    plain = free and not battery.curtailment and len(batch.traced) <= 0
    # Given constants, the compiler drops the unused options from these copies of the loop.
    if plain and into * out == 1.0:
        lossless = Battery(1.0, 1.0, 0.0, 1.0, False, True, UNLIMITED)
        _control(code, shared, lossless, batch, corridors, outlook, state)
    elif plain:
        lossy = Battery(into, out, 0.0, 1.0, False, True, UNLIMITED)
        _control(code, shared, lossy, batch, corridors, outlook, state)
    else:
        _control(code, shared, battery, batch, corridors, outlook, state)
