"""What a result holds about charges: the bands, the sums on the record, and the break-even."""

from collections.abc import Sequence

import numpy as np

from sim.dispatch.charges import record_charges
from sizing.search.objectives.cost_model import CostModel
from sizing.search.problem.problem import Problem
from sizing.search.settings.trials import Trial
from sizing.search.sizes.lattice import Points
from sizing.studies.design.evaluation import Evaluation
from sizing.studies.design.variables import named, scalars, table
from sizing.studies.variables import Variables

_SCALES = np.linspace(0, 2.5, 21)


def charge_variables(problem: Problem, design: Evaluation) -> Variables:
    if not problem.has_charges:
        return {}
    system = problem.system
    bands = np.full((2, len(system.limits), max(len(lim.charges) for lim in system.limits)), np.nan)
    for j, limit in enumerate(system.limits):
        bands[:, j, : len(limit.charges)] = np.reshape(limit.charges, (-1, 2)).T
    rows = [
        {
            "charges": record_charges(limit, design.trace, system.signal),
            "baseline_charges": record_charges(limit, system.baseline, system.signal),
        }
        for limit in system.limits
    ]
    return {
        "band_from_kw": named("band_from_kw", "limit band", bands[0]),
        "band_price_per_mwh": named("band_price_per_mwh", "limit band", bands[1]),
        **table("limit", rows),
        **table("scaled", _scaled_rows(problem, design)),
    }


def break_even_variables(
    problem: Problem, design: Evaluation, rivals: Sequence[Trial] = ()
) -> Variables:
    """For whichever of these designs saves the most for its price. Both prices move by one factor.

    They are NaN if none would pay even if it were free, and if the hardware is free already.
    """
    if not problem.has_charges:
        return {}
    # Another kind of controller may curtail to better effect than `no_battery_cost` allows for.
    has_battery = design.energy_kwh or design.power_kw
    alone = design.lifetime.no_battery_cost if has_battery else design.lifetime.cost

    def price_share(own: Evaluation) -> float:
        life = own.lifetime
        return (alone - life.running_cost) / life.hardware_cost if life.hardware_cost else -np.inf

    best = max([design, *(Evaluation.of(problem, trial) for trial in rivals)], key=price_share)
    battery, share = problem.config.battery, price_share(best) if price_share(best) > 0 else np.nan
    facts = {
        "energy_kwh": best.energy_kwh,
        "power_kw": best.power_kw,
        "price_share": share,
        "cost_per_kwh": share * battery.cost_per_kwh,
        "cost_per_kw": share * battery.cost_per_kw,
    }
    return scalars(facts, "break_even_")


def _scaled_rows(problem: Problem, design: Evaluation) -> list[dict[str, float]]:
    """The design with both its sizes scaled alike."""
    if not design.energy_kwh:
        return []
    points = Points(_SCALES * design.energy_kwh, _SCALES * design.power_kw, _SCALES * design.cost)
    life = CostModel(problem).lifetimes(design.engine(), points)
    names = "energy_kwh", "power_kw", "charges_cost", "lifetime_cost"
    rows = zip(points.energy_kwh, points.power_kw, life.charges_cost, life.cost, strict=True)
    return [dict(zip(names, row, strict=True)) for row in rows]
