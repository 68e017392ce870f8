"""The cheapest design by trying every one, from the manual's rules and without the search."""

import numpy as np

from sizing.config.settings import Values, extent, fixed
from sizing.kinds.controllers import CONTROLLER_KINDS
from sizing.plant.build import build_plant
from sizing.search.objectives.cost_model import CostModel
from sizing.search.problem.problem import Problem


def price(config, energy_kwh, power_kw):
    return config.battery.cost_per_kwh * energy_kwh + config.battery.cost_per_kw * power_kw


def objective_of(config, summary):
    if config.search.objective == "lifetime":
        return summary["lifetime_cost"]
    return summary["install_cost" if config.battery.container_kwh else "cost"]


def _is_listed(bounds):
    return isinstance(bounds, Values) or fixed(bounds) is not None


def _axis(bounds, step, top):
    if _is_listed(bounds):
        return np.array(getattr(bounds, "values", extent(bounds)), float)
    return step * np.arange(int(top / step) + 2)


def _inside(sizes, bounds):
    low, high = (0, np.inf) if bounds is None else extent(bounds)
    return (sizes >= low * (1 - 1e-9)) & (sizes <= high * (1 + 1e-9))


def sizes_on_offer(config, most_cost):
    """Every allowed pair of sizes whose price is at most this."""
    battery, search = config.battery, config.search
    container = battery.container_kwh and battery.container_kwh / (1 + search.margin)
    block, rate = battery.inverter_block_kw, fixed(battery.c_rate)
    kwh = _axis(battery.energy_kwh, container or search.step_kwh, most_cost / battery.cost_per_kwh)
    kw = _axis(battery.power_kw, block or search.step_kw, most_cost / battery.cost_per_kw)
    few_kwh, few_kw = (
        container or _is_listed(battery.energy_kwh),
        block or _is_listed(battery.power_kw),
    )
    only_kw_given = battery.energy_kwh is None and battery.power_kw is not None
    if not rate or (few_kwh and few_kw):
        kwh, kw = (grid.ravel() for grid in np.meshgrid(kwh, kw))
    elif few_kw or (only_kw_given and not few_kwh):
        kwh = kw / rate
    else:
        kw = kwh * rate
    slowest, fastest = extent(battery.c_rate) if battery.c_rate else (0, np.inf)
    keep = _inside(kwh, battery.energy_kwh) & _inside(kw, battery.power_kw)
    keep &= (kw >= slowest * kwh * (1 - 1e-9)) & (kw / fastest <= kwh * (1 + 1e-9))
    keep &= price(config, kwh, kw) <= most_cost * (1 + 1e-9)
    return kwh[keep], kw[keep]


def costs_that_hold(config, data, controller, most_cost):
    """The objective of each design up to that price which passes all the way as it fades."""
    problem, search = Problem.build(config, build_plant(config, data)), config.search
    settings = dict(controller)
    engine = problem.engine(CONTROLLER_KINDS[settings.pop("kind")], settings)
    kwh, kw = sizes_on_offer(config, most_cost)
    keep = engine.passes(kwh, kw)
    if search.guarantee:
        safe_kwh, safe_kw = problem.context.guaranteed_size
        keep &= (kwh >= safe_kwh * (1 - 1e-12)) & (kw >= safe_kw * (1 - 1e-12))
    costs = []
    for energy, power in zip(kwh[keep], kw[keep], strict=True):
        installed = energy * (1 + search.margin)
        steps = np.arange(np.ceil(energy / search.step_kwh), installed / search.step_kwh)
        if not engine.passes([*(steps * search.step_kwh), installed], power).all():
            continue
        if search.objective == "lifetime":
            costs.append(
                CostModel(problem).lifetime(energy, power, engine.trace(energy, power)).cost
            )
        else:
            priced_kwh = installed if config.battery.container_kwh else energy
            costs.append(price(config, priced_kwh, power))
    return np.array(costs)
