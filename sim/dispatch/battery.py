"""The battery and its grid connection: what happens to a controller's request."""

from typing import NamedTuple

from sim.arrays import Floats
from sim.dispatch.lanes import Lanes, clip, maximum, minimum, minus, plus, store
from sim.dispatch.switch import KernelSet, kernel_set, switch
from sim.jit import inlined

UNLIMITED = 1e300  # stands for infinity, since the kernels are compiled for finite numbers


class Battery(NamedTuple):
    """Everything about the storage but its size.

    The defaults are the ideal battery of JP 2009-65787 A.
    """

    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    soc_min: float = 0.0
    soc_max: float = 1.0
    curtailment: bool = False
    grid_charging: bool = True
    export_limit_kw: float = UNLIMITED


def battery_kernel_variant(battery: Battery) -> KernelSet:
    """Which case of `as_constants` applies: lossless, lossy, or with options.

    The options are curtailment, a ban on grid charging, and an export limit.
    """
    free = battery.grid_charging and battery.export_limit_kw == UNLIMITED
    if battery.curtailment or not free:
        return kernel_set([2])
    return kernel_set([battery.charge_efficiency * battery.discharge_efficiency != 1])


@inlined
def _lossless(_: Battery) -> Battery:
    return Battery(1.0, 1.0, 0.0, 1.0, False, True, UNLIMITED)


@inlined
def _lossy(battery: Battery) -> Battery:
    into, out = battery.charge_efficiency, battery.discharge_efficiency
    return Battery(into, out, 0.0, 1.0, False, True, UNLIMITED)


as_constants = switch([_lossless, _lossy, inlined(lambda battery: battery)])
"""Given constants, the compiler drops the options that are not in use from a controller's loop."""


class Batch(NamedTuple):
    """One design per lane, one block of plant power, and the arrays that take the output."""

    capacity: Lanes
    """Usable energy, in kW x steps."""
    inverter_kw: Lanes
    settings: Floats
    """A row for each of the controller's settings that may differ from design to design."""
    start: int
    """The block's first step in the record."""
    plant_kw: Floats
    grid_kw: Floats
    """The output: a row of lanes for each step of the block."""
    traced: Floats
    """Two rows per step: battery power and stored energy. Empty unless tracing."""
    excess: Floats
    """By lane: above zero if it failed in an earlier block. Empty if it must run on regardless."""


@inlined
def flow_range(
    battery: Battery, batch: Batch, plant_kw: float, stored: Lanes
) -> tuple[Lanes, Lanes]:
    """The lowest and highest battery power possible in this step. Discharge is positive."""
    least_kw, most_kw = 0.0 - batch.inverter_kw, batch.inverter_kw
    if not battery.grid_charging:
        least_kw = maximum(least_kw, minimum(-plant_kw, 0.0))
    if battery.export_limit_kw < UNLIMITED:
        most_kw = minimum(most_kw, battery.export_limit_kw - plant_kw)
    least_kw = maximum(least_kw, minus(stored, batch.capacity) * (1.0 / battery.charge_efficiency))
    return least_kw, minimum(most_kw, stored * battery.discharge_efficiency)


@inlined
def exchange(
    battery: Battery, batch: Batch, request_kw: Lanes, plant_kw: float, stored: Lanes
) -> tuple[Lanes, Lanes]:
    """The battery's power, positive when discharging, and the energy stored afterwards."""
    # The bounds do not wait for the request, which keeps each step's chain of operations short.
    least_kw, most_kw = flow_range(battery, batch, plant_kw, stored)
    flow_kw = clip(request_kw, least_kw, most_kw)
    into, out = battery.charge_efficiency, battery.discharge_efficiency
    if into * out == 1.0:
        return flow_kw, stored - flow_kw
    return flow_kw, minimum(stored - flow_kw * (1.0 / out), stored - flow_kw * into)


@inlined
def deliver(
    battery: Battery,
    batch: Batch,
    offset: int,
    flow_kw: Lanes,
    stored: Lanes,
    ceiling_kw: Lanes,
) -> Lanes:
    """Record and return the grid power, curtailed down to `ceiling_kw` if that is allowed."""
    plant_kw = batch.plant_kw[offset]
    grid_kw = plus(plant_kw, flow_kw)
    if battery.curtailment:
        spare_kw = maximum(plant_kw + minimum(flow_kw, 0.0), 0.0)
        grid_kw = clip(ceiling_kw, grid_kw - spare_kw, grid_kw)
    store(batch.grid_kw, offset, grid_kw)
    if len(batch.traced) > 0:
        store(batch.traced, 2 * offset, flow_kw)
        store(batch.traced, 2 * offset + 1, stored)
    return grid_kw
