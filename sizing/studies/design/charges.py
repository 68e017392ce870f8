"""What a result holds about charges: the bands, the sums on the record, and the break-even."""

from collections.abc import Iterator

import numpy as np

from sim.dispatch.charges import record_charges
from sizing.search.objectives.cost_model import CostModel
from sizing.search.problem.problem import Problem
from sizing.search.sizes.lattice import Points
from sizing.search.strategy.break_even import Payer, break_even_share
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
    share = break_even_share(design.lifetime)
    return {
        "band_from_kw": named("band_from_kw", "limit band", bands[0]),
        "band_price_per_mwh": named("band_price_per_mwh", "limit band", bands[1]),
        **table("limit", rows),
        **break_even_variables(
            problem, Payer(share, design.energy_kwh, design.power_kw, design.kind, design.settings)
        ),
        **table("scaled", list(_scaled_rows(problem, design))),
    }


def break_even_variables(problem: Problem, payer: Payer | None) -> Variables:
    """Both prices move by one factor. They are NaN if it would not pay even if it were free."""
    if payer is None:
        return {}
    battery, share = problem.config.battery, payer.price_share if payer.price_share > 0 else np.nan
    facts = {
        "energy_kwh": payer.energy_kwh,
        "power_kw": payer.power_kw,
        "price_share": share,
        "cost_per_kwh": share * battery.cost_per_kwh,
        "cost_per_kw": share * battery.cost_per_kw,
    }
    return scalars(facts, "break_even_")


def _scaled_rows(problem: Problem, design: Evaluation) -> Iterator[dict[str, float]]:
    """The design with both its sizes scaled alike."""
    if not design.energy_kwh:
        return
    points = Points(_SCALES * design.energy_kwh, _SCALES * design.power_kw, _SCALES * design.cost)
    for at, life in enumerate(CostModel(problem).lifetimes(design.engine(), points)):
        yield {
            "energy_kwh": points.energy_kwh[at],
            "power_kw": points.power_kw[at],
            "charges_cost": life.charges_cost,
            "lifetime_cost": life.cost,
        }
