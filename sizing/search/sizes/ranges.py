"""The ranges of size that the user leaves out, from the data and the limits."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from sim.dispatch.controllers.moving_average import MovingAverage
from sim.dispatch.engine import Engine
from sizing.config.battery import BatteryConfig
from sizing.config.settings import Setting, Values, extent, fixed
from sizing.errors import InputError
from sizing.search.problem.problem import Problem
from sizing.search.sizes.axis import SLACK, Axis, is_multiple, round_figure
from sizing.search.sizes.grid import COARSE
from sizing.search.sizes.lattice import Lattice, Margin

NO_SUCH_C_RATE = (
    "battery.c_rate: no size within battery.energy_kwh and battery.power_kw has such a C-rate. "
    "Widen one of the three."
)
_SELDOM = 0.01  # the allowance that stands in for a limit with no maximum
_MOST_POINTS = 1e12  # along one axis; past this, neighbours are no longer distinct floats
_PURCHASED = {
    "energy_kwh": "which is what remains of battery.container_kwh after search.margin",
    "power_kw": "which is battery.inverter_block_kw",
}


def shortest_average(problem: Problem) -> int:
    """About the fewest samples whose plain moving average meets the limits: their time scale."""
    system, (low_kw, high_kw) = problem.system, problem.context.span_kw
    # No average keeps a schedule or a limit of zero, and any keeps one that is only charged.
    own_steps = [limit.holds_for_steps for limit in system.limits if limit.needs_corridor]
    if own_steps or not all(limit.has_maximum for limit in system.limits):
        averaged = (limit for limit in system.limits if not limit.needs_corridor)
        limits = [
            lim if lim.has_maximum else replace(lim, allowance=_SELDOM, limit_kw=lim.scale_kw)
            for lim in averaged
        ]
        system = replace(system, limits=limits)
    samples = len(system.available_kw)
    ample_kwh = 4 * (high_kw - low_kw) * samples * system.signal.step_h

    def passes(n: int) -> bool:
        return bool(Engine(system, MovingAverage(n, 0.0)).passes(ample_kwh, high_kw - low_kw)[0])

    fails_at, passes_at = 0, 1
    while passes_at < samples and not passes(passes_at):
        fails_at, passes_at = passes_at, 2 * passes_at
    while passes_at - fails_at > 1:
        middle = (fails_at + passes_at) // 2
        fails_at, passes_at = (fails_at, middle) if passes(middle) else (middle, passes_at)
    return max([passes_at, *own_steps])


def lattice_steps(problem: Problem) -> tuple[float, float]:
    """In kWh and kW."""
    search, usual = problem.config.search, round_figure(problem.plant.rated_kw / 1000)
    return search.step_kwh or usual, search.step_kw or usual


def lattice_to_search(problem: Problem, scale_steps: int, prices: tuple[float, float]) -> Lattice:
    """`prices` are per kWh and per kW."""
    lattice = size_lattice(problem, scale_steps, prices)
    if problem.guarantee:
        lattice = _guaranteed_part(problem, lattice)
    if not len(lattice.spread(COARSE).price):
        raise InputError(NO_SUCH_C_RATE)
    return lattice


def _guaranteed_part(problem: Problem, lattice: Lattice) -> Lattice:
    """Where the user's bounds leave nothing guaranteed, their largest size comes closest."""
    if problem.context.guaranteed_size is None:
        raise InputError(
            f"search.guarantee: the plant draws up to {-problem.context.span_kw[0]:g} kW, which is "
            "more than a limit allows in one window, and with curtailment or without grid "
            "charging no guarantee is proven then. Change those [battery] keys, or set it to "
            "false."
        )

    def from_size(axis: Axis, size: float) -> Axis:
        return axis.from_size(min(size, axis.top))

    energy_kwh, power_kw = problem.context.guaranteed_size
    energy, power = from_size(lattice.energy, energy_kwh), from_size(lattice.power, power_kw)
    return replace(lattice, energy=energy, power=power)


def size_lattice(problem: Problem, scale_steps: int, prices: tuple[float, float]) -> Lattice:
    """The lattice within the user's bounds, or else up to an ample size for this time scale."""
    config, system = problem.config, problem.system
    battery, margin = config.battery, config.search.margin
    step_kwh, step_kw = lattice_steps(problem)
    span_kw = problem.context.span_kw[1] - problem.context.span_kw[0]
    c_rate = (0.0, math.inf) if battery.c_rate is None else extent(battery.c_rate)

    usable = battery.soc_max - battery.soc_min
    ample_kwh = 2 * span_kw * (scale_steps + 1) * system.signal.step_h / usable
    ample_kwh = max(
        ample_kwh, 2 * (problem.context.guaranteed_size or (0, 0))[0], span_kw / c_rate[1]
    )
    if battery.power_kw is not None:
        ample_kwh = max(ample_kwh, extent(battery.power_kw)[1] / c_rate[1])
    container_kwh = battery.container_kwh and battery.container_kwh / (1 + margin)
    energy = _axis("energy_kwh", battery.energy_kwh, container_kwh, step_kwh, ample_kwh)
    ample_kw = max(span_kw, c_rate[0] * energy.top)
    power = _axis("power_kw", battery.power_kw, battery.inverter_block_kw, step_kw, ample_kw)
    if rate := fixed(battery.c_rate):
        energy, power = _in_proportion(battery, energy, power, rate)
    return Lattice(energy, power, *prices, Margin(margin, step_kwh), c_rate)


def _in_proportion(
    battery: BatteryConfig, energy: Axis, power: Axis, rate: float
) -> tuple[Axis, Axis]:
    """With a fixed C-rate one size sets the other. One that comes only in certain sizes leads."""
    few_kwh = bool(battery.container_kwh) or _is_listed(battery.energy_kwh)
    few_kw = bool(battery.inverter_block_kw) or _is_listed(battery.power_kw)
    by_power = _scaled(power, 1 / rate)
    if few_kwh and few_kw:
        line = _shared(energy, by_power)
        if not (line.count or battery.inverter_block_kw):
            line = energy  # the listed inverters then only bound it, which brings a warning
    elif few_kw or (not few_kwh and battery.energy_kwh is None and battery.power_kw is not None):
        line = by_power
    else:
        line = energy
    ranges = [
        np.divide(extent(bounds), per_kwh)
        for bounds, per_kwh in ((battery.energy_kwh, 1), (battery.power_kw, rate))
        if bounds is not None
    ]
    if ranges:
        low, high = max(low for low, _ in ranges), min(high for _, high in ranges)
        line = line.within(low, high)
        if not (line.count or few_kwh or few_kw) and low <= high * (1 + SLACK):
            line = Axis.of([low, high], line.step)
    if not line.count:
        raise InputError(NO_SUCH_C_RATE)
    return line, _scaled(line, rate)


def _is_listed(bounds: Setting | None) -> bool:
    return isinstance(bounds, Values) or fixed(bounds) is not None


def _shared(one: Axis, other: Axis) -> Axis:
    """The sizes that lie on both axes."""
    if one.listed or other.listed:
        sizes, rest = (one.listed, other) if one.listed else (other.listed, one)
        return Axis.of([size for size in sizes if rest.has(size)], one.step)
    step = one.step * Fraction(one.step / other.step).limit_denominator(10**6).denominator
    return replace(Axis.between(0, max(one.top, other.top) + step, step), open_ended=True)


def _axis(key: str, bounds: Setting | None, unit: float | None, step: float, ample: float) -> Axis:
    """`unit` is a purchasable step, which takes the place of the lattice's own."""
    step = unit or step
    if bounds is not None and _is_listed(bounds):
        sizes = [float(size) for size in getattr(bounds, "values", extent(bounds))]
        if unit and not all(is_multiple(size, unit) for size in sizes):
            raise InputError(
                f"battery.{key} is not a multiple of {unit:g}, {_PURCHASED[key]}. "
                "Give a range, or remove that key."
            )
        return Axis.of(sizes, step)
    low, high = (0.0, ample + step) if bounds is None else extent(bounds)
    if high / step > _MOST_POINTS:
        raise InputError(
            f"battery.{key} reaches {high:g}, which is too many steps of {step:g}. "
            "Narrow the range, or raise search.step_kwh or search.step_kw."
        )
    axis = replace(Axis.between(low, high, step), open_ended=bounds is None)
    if axis.count:
        return axis
    if unit:
        raise InputError(
            f"battery.{key} = [{low:g}, {high:g}] holds no multiple of {unit:g}, "
            f"{_PURCHASED[key]}. Widen the range."
        )
    return Axis.of([low, high], step)


def _scaled(axis: Axis, factor: float) -> Axis:
    listed = tuple(size * factor for size in axis.listed)
    return replace(axis, step=axis.step * factor, listed=listed)
