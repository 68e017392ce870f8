"""What a result holds about the search: trials, candidates, grids, allowances and holdout."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from sizing.search.catalogue import Choice
from sizing.search.optimise import Outcome
from sizing.search.problem.problem import Problem
from sizing.search.settings.trials import Trial
from sizing.search.strategy.candidates import Candidate
from sizing.search.strategy.plan import affordable_side_runs
from sizing.studies.design import wording
from sizing.studies.design.evaluation import Evaluation
from sizing.studies.design.holdout import Fold
from sizing.studies.design.variables import Part, named, scalars, table
from sizing.studies.variables import Variables

_MAP_POINTS, _LEAST_MAP_POINTS = 32, 8  # along each axis; fewer on a long record
_MOST_GRID_POINTS = 400  # per grid, nearest to the answer's cost


def search_parts(
    problem: Problem, choice: Choice, design: Evaluation, built_in: list[Candidate]
) -> list[Part]:
    outcome = choice.outcome
    return [
        partial(_catalogue, problem, choice, design),
        partial(_trials, problem, outcome, design),
        partial(_candidates, problem, outcome, design, built_in),
        partial(_map, problem, outcome.best),
        partial(_finish, problem, outcome.best),
    ]


def _catalogue(problem: Problem, choice: Choice, design: Evaluation) -> Variables:
    """The best of each product or listed C-rate."""
    rows = []
    for hardware in (own for own in problem.catalogue if own.name):
        row = {"name": hardware.name, "chosen": hardware == design.hardware}
        if outcome := choice.outcomes.get(hardware):
            own = design if row["chosen"] else Evaluation.of(problem, outcome.best.trial)
            row |= {"kind": own.kind.name, **own.settings, **own.headline}
        else:
            row |= {"kind": "", "passed": False, "guaranteed": False}
        rows.append({key: value for key, value in row.items() if key != "product"})
    return table("catalogue", rows)


def _trials(problem: Problem, outcome: Outcome, design: Evaluation) -> Variables:
    rows = [
        {**_trial_row(problem, trial), "objective": trial.cost, "usage": trial.usage}
        for trial in outcome.trials
    ]
    return table("trial", rows) | scalars(_unset(problem) | design.settings)


def _candidates(
    problem: Problem, outcome: Outcome, design: Evaluation, built_in: list[Candidate]
) -> Variables:
    def row(candidate: Candidate) -> dict[str, Any]:
        own = design if candidate is outcome.best else Evaluation.of(problem, candidate.trial)
        return {
            "kind": own.kind.name,
            **own.settings,
            **own.headline,
            "throughput_mwh": own.lifetime.throughput_mwh,
            "short_search": candidate.scouted_only,
        }

    return table("candidate", list(map(row, [*outcome.candidates, *built_in])))


def _finish(problem: Problem, best: Candidate) -> Variables:
    if not best.trial.passed:
        return {}
    energy_kwh, power_kw, _ = best.grid_design or (np.nan,) * 3
    finish = {
        "exact": best.exact,
        "unchecked_below": best.unchecked_below,
        "note": wording.finish_note(problem, best),
        "grid_energy_kwh": energy_kwh,
        "grid_power_kw": power_kw,
        "grid_cost": best.trial.hardware.capital_cost(energy_kwh, power_kw),
    }
    return scalars(finish, "finish_") | table("probe", list(_probe_rows(problem, best)))


def allowance_variables(problem: Problem, curve: dict[float, Trial]) -> Variables:
    if not curve:
        return {}
    rows = [{"share": share, **_trial_row(problem, trial)} for share, trial in curve.items()]
    values_kw = [
        problem.engine(trial.kind, trial.settings).scores(*trial.design[:2]).value_kw[:, 0]
        for trial in curve.values()
    ]
    wide = named("allowance_value_kw", "allowance limit", values_kw)
    return table("allowance", rows) | {"allowance_value_kw": wide}


def holdout_variables(problem: Problem, folds: list[Fold]) -> Variables:
    time = problem.plant.time
    rows = [
        {
            "start": time[fold.first].to_datetime64(),
            "end": time[fold.stop - 1].to_datetime64(),
            **_trial_row(problem, fold.trial),
            "held": fold.held,
            **(
                {"charges": fold.charges, "baseline_charges": fold.baseline_charges}
                if problem.has_charges
                else {}
            ),
        }
        for fold in folds
    ]
    by_limit = {
        "fold_value_kw": [[verdict.value_kw for verdict in fold.verdicts] for fold in folds],
        "fold_limit_held": [[verdict.passed for verdict in fold.verdicts] for fold in folds],
        "fold_breaks": [fold.breaks for fold in folds],
    }
    wide = {name: named(name, "fold limit", values) for name, values in by_limit.items() if folds}
    return table("fold", rows) | wide


def _unset(problem: Problem) -> dict[str, float]:
    """Every setting that was searched has its variable, whichever kind wins."""
    return {name: np.nan for kind in problem.controller_kinds for name in problem.keys_for(kind)}


def _trial_row(problem: Problem, trial: Trial) -> dict[str, Any]:
    energy_kwh, power_kw, _ = trial.design
    return {
        "kind": trial.kind.name,
        **_unset(problem),
        **trial.settings,
        "passed": trial.passed,
        "energy_kwh": energy_kwh,
        "power_kw": power_kw,
        "cost": trial.hardware.capital_cost(energy_kwh, power_kw),
        **trial.hardware.product_facts(power_kw),
    }


def _map(problem: Problem, best: Candidate) -> Variables:
    """Pass and fail over an even grid out to twice the answer."""
    trial, span_kw = best.trial, problem.context.staircase.span_kw
    side = int(
        np.clip(np.sqrt(affordable_side_runs(problem, trial.kind)), _LEAST_MAP_POINTS, _MAP_POINTS)
    )
    energies_kwh = np.linspace(0, 2 * trial.design.energy_kwh or span_kw / 10, side)
    powers_kw = np.linspace(0, 2 * trial.design.power_kw or span_kw / 10, side)
    engine = problem.engine(trial.kind, trial.settings)
    passed = engine.passes(np.tile(energies_kwh, side), powers_kw.repeat(side))
    dims = ("map_power_kw", "map_energy_kwh")
    return {
        "map_power_kw": named("map_power_kw", dims[0], powers_kw),
        "map_energy_kwh": named("map_energy_kwh", dims[1], energies_kwh),
        "map_passed": named("map_passed", dims, passed.reshape(side, side)),
    }


def _probe_rows(problem: Problem, best: Candidate) -> Iterator[dict[str, Any]]:
    """The points of the winning trial's three grids. Level 0 is the coarse one."""
    engine = problem.engine(best.trial.kind, best.trial.settings)
    around = best.grid_design or best.trial.design
    for level, grid in enumerate(best.grids):
        nearest = np.argsort(np.abs(grid.price - around.cost), kind="stable")
        points = grid.part(np.sort(nearest[:_MOST_GRID_POINTS]))
        for energy_kwh, power_kw, passed in zip(
            *points[:2], engine.passes(*points[:2]), strict=True
        ):
            yield {"level": level, "energy_kwh": energy_kwh, "power_kw": power_kw, "passed": passed}
