"""How a design, and the sizes near it, fare against each limit."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sim.arrays import Floats
from sim.dispatch.judges.base import TOLERANCE, Limit, Verdict
from sim.dispatch.lanes import GROUP
from sim.dispatch.trace import Trace
from sizing.search.problem.problem import Problem
from sizing.search.sizes.ranges import lattice_steps
from sizing.search.strategy.plan import affordable_side_runs
from sizing.studies.design.evaluation import Evaluation
from sizing.studies.design.variables import named, table
from sizing.studies.variables import Variables

_CURVE_POINTS = 96


def limit_variables(problem: Problem, design: Evaluation) -> Variables:
    rows = table("limit", list(_limit_rows(problem, design)), prefix="")
    return rows | _distribution(problem, design) | _around(problem, design)


def _limit_rows(problem: Problem, design: Evaluation) -> Iterator[dict[str, Any]]:
    system, plant = problem.system, problem.plant
    binding = _binding(problem, design)
    for j, (limit, (entry, given)) in enumerate(zip(system.limits, problem.stated, strict=True)):
        band_kw = given.band_for(plant.rated_kw) or np.nan
        before_kw = limit.judged_kw(system.baseline, system.signal)
        after_kw = limit.judged_kw(design.trace, system.signal)
        before, after = limit.judge(system.baseline, system.signal), design.verdicts[j]
        yield {
            "limit_kind": limit.kind,
            "limit_label": limit.label,
            "limit_window_s": limit.steps * plant.step_s,
            "limit_direction": limit.direction,
            "limit_kw": limit.limit_kw,
            "limit_band_kw": band_kw,
            "limit_allowance": limit.allowance,
            "limit_binding": j in binding,
            "limit_guaranteed": design.guaranteed and limit.can_be_guaranteed,
            "limit_passed": after.passed,
            "baseline_passed": before.passed,
            **_outcome("", limit, after, after_kw, band_kw),
            **_outcome("baseline_", limit, before, before_kw, band_kw),
            "limit_pass_probability": design.chances[j],
            "limit_entry": entry,
            "limit_per": given.per or "",
            "limit_lead_s": getattr(limit, "lead_steps", np.nan) * plant.step_s,
            **_periods("", problem, j, design.trace),
            **_periods("baseline_", problem, j, system.baseline),
        }


def _periods(prefix: str, problem: Problem, j: int, trace: Trace) -> dict[str, float]:
    limit, judged = problem.system.limits[j], problem.system.judged[j]
    if not limit.by_period:
        return {}
    changes_kw, windows = limit.changes_kw(trace), limit.in_periods(judged)
    shares = limit.in_periods(judged & (changes_kw > limit.bound_kw)) / np.maximum(windows, 1)
    return {
        "limit_periods": int(np.count_nonzero(windows)),
        f"{prefix}failed_periods": int(limit.failed_periods(changes_kw, judged).sum()),
        f"{prefix}worst_period_share": float(shares.max()),
    }


def _outcome(
    prefix: str, limit: Limit, verdict: Verdict, changes_kw: Floats, band_kw: float
) -> dict[str, float]:
    within = float(np.mean(np.abs(changes_kw) <= band_kw)) if band_kw > 0 else np.nan
    over_kw = changes_kw[changes_kw > limit.bound_kw] if limit.counts_windows else ()
    return {
        f"{prefix}value_kw": verdict.value_kw * (verdict.value_kw > TOLERANCE * limit.rated_kw),
        f"{prefix}exceed_share": verdict.exceed_share,
        f"{prefix}median_breach_kw": float(np.median(over_kw)) if len(over_kw) else np.nan,
        f"{prefix}within_band_share": within,
    }


def _binding(problem: Problem, design: Evaluation) -> set[int]:
    """The limits that break first as the battery or the inverter shrinks, or that already fail."""
    if failing := {j for j, verdict in enumerate(design.verdicts) if not verdict.passed}:
        return failing
    shares, binding = 1 - np.geomspace(0.001, 0.1, 16), set()
    energies_kwh = design.energy_kwh * np.concatenate([shares, np.ones(16)])
    powers_kw = design.power_kw * np.concatenate([np.ones(16), shares])
    for failed in np.hsplit(~design.engine().scores(energies_kwh, powers_kw).passed, 2):
        binding |= set(np.flatnonzero(failed[:, failed.any(axis=0).argmax()]).tolist())
    return binding


def _distribution(problem: Problem, design: Evaluation) -> Variables:
    """The size of change that each share of windows reaches, down to the single worst."""
    shares = np.geomspace(1 / max(*problem.system.windows, 2), 1, _CURVE_POINTS)
    variables = {"tail_share": named("tail_share", "tail", shares)}
    system = problem.system
    for name, trace in (("baseline", system.baseline), ("grid", design.trace)):
        curves = []
        for limit, judged in zip(system.limits, system.judged, strict=True):
            sizes_kw = np.sort(limit.sizes_kw(trace, system.signal)[judged])
            curves.append(sizes_kw[-np.maximum(np.rint(shares * len(sizes_kw)), 1).astype(int)])
        variables[f"tail_{name}_kw"] = named(f"tail_{name}_kw", "limit tail", curves)
    return variables


def _around(problem: Problem, design: Evaluation) -> Variables:
    """Each limit's value from half the battery to well past the installed size."""
    top = 1.3 + problem.config.search.margin
    step_kwh = lattice_steps(problem)[0]
    count = int(np.clip(affordable_side_runs(problem, design.kind), GROUP, _CURVE_POINTS))
    spread_kwh = np.linspace(0.5, top, count - 2) * design.energy_kwh
    sizes_kwh = np.union1d(
        np.round(spread_kwh / step_kwh) * step_kwh, [design.energy_kwh, design.install_kwh]
    )
    scores = design.engine().scores(sizes_kwh, design.power_kw)
    return {
        "nearby_energy_kwh": named("nearby_energy_kwh", "nearby", sizes_kwh),
        "nearby_passed": named("nearby_passed", "nearby", scores.passed.all(axis=0)),
        "nearby_value_kw": named("nearby_value_kw", "limit nearby", scores.value_kw),
    }
