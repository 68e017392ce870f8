"""What a result holds about charges: the bands, the sums on the record, and the break-even."""

from collections.abc import Iterator

import numpy as np

from sim.dispatch.charges import record_charges
from sizing.search.evaluation import Evaluation
from sizing.search.lifetime import lifetime
from sizing.search.payback import break_even
from sizing.search.problem import Problem
from sizing.studies.design.variables import named, scalars, table
from sizing.studies.variables import Variables

_SCALES = np.linspace(0, 2.5, 21)


def charge_variables(problem: Problem, design: Evaluation, searched: bool) -> Variables:
    if not problem.charged:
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
        **scalars(break_even(problem, design, searched)._asdict(), "break_even_"),
        **table("scaled", list(_scaled_rows(problem, design))),
    }


def _scaled_rows(problem: Problem, design: Evaluation) -> Iterator[dict[str, float]]:
    """The design with both its sizes scaled alike."""
    if not design.energy_kwh:
        return
    sizes = [(_SCALES * size).tolist() for size in (design.energy_kwh, design.power_kw)]
    for energy_kwh, power_kw, trace in zip(*sizes, design.engine.traces(*sizes), strict=True):
        life = lifetime(problem, energy_kwh, power_kw, trace)
        yield {
            "energy_kwh": energy_kwh,
            "power_kw": power_kw,
            "charges_cost": life.charges_cost,
            "lifetime_cost": life.cost,
        }
