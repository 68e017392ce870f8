"""`sizing run`: the cheapest design."""

import pandas as pd
import xarray as xr

from sizing.config.load import ConfigSource
from sizing.plant.companions import Given
from sizing.progress import Progress, in_turn, silent, with_note
from sizing.search.problem.confidence import with_confidence_target
from sizing.search.reporter import best_note
from sizing.search.workers import job_count
from sizing.studies.design import searched
from sizing.studies.design.allowance_curve import allowance_curve
from sizing.studies.design.charges import break_even_variables
from sizing.studies.design.forecast import saving_variables
from sizing.studies.design.further_designs import options
from sizing.studies.design.options import option_variables
from sizing.studies.design.pipeline import Found, check, find
from sizing.studies.design.result import design_result
from sizing.studies.design.variables import scalars
from sizing.studies.provenance import config_as_used
from sizing.studies.stages import build_problem


def run(
    config: ConfigSource,
    data: pd.Series | None = None,
    *,
    forecast: pd.Series | None = None,
    schedule: pd.Series | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """Find the cheapest battery, inverter and controller that meet the limits.

    `data`, `forecast` and `schedule` stand in for the files of their tables. `jobs` is the number
    of cores, all by default; it never changes the answer. If nothing passes, `passed` is false and
    the design is the one that came closest.
    """
    config, progress = config_as_used(config, data, forecast, schedule), in_turn(progress)
    with build_problem(
        config, Given(data, forecast, schedule), progress, job_count(jobs)
    ) as problem:
        return _result(find(with_confidence_target(problem), progress), progress)


def _result(found: Found, progress: Progress) -> xr.Dataset:
    problem, outcome, design = found.problem, found.outcome, found.design
    best = outcome.best.trial.design if design.passed else None
    progress = with_note(progress, best_note(best, problem.config.economics.currency))
    checks = check(problem, design, progress)
    extra = {
        **break_even_variables(problem, outcome.payer),
        **saving_variables(problem, found, progress),
        **scalars(checks.bound, "bound_"),
        **searched.holdout_variables(problem, checks.folds),
    }
    # The short searches come first: they leave cores idle, which the charts' runs then fill.
    parts = [
        lambda: searched.allowance_variables(problem, allowance_curve(problem, outcome, progress)),
        lambda: option_variables(problem, options(problem, outcome, design, progress)),
        *searched.search_parts(problem, outcome, design),
        lambda: extra,
    ]
    warnings = [*found.warnings, *checks.warnings]
    return design_result(problem, design, "run", parts, warnings, progress)
