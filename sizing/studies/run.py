"""`sizing run`: the cheapest design."""

import pandas as pd
import xarray as xr

from sizing.config.load import ConfigSource
from sizing.plant.companions import Given, plant_with_companions
from sizing.progress import Progress, silent
from sizing.search.allowance import allowance_curve
from sizing.search.confidence import aimed
from sizing.search.options import options
from sizing.search.problem import Problem
from sizing.search.workers import job_count
from sizing.studies.design import searched
from sizing.studies.design.another_year import option_variables
from sizing.studies.design.charges import break_even_variables
from sizing.studies.design.forecast import saving_variables
from sizing.studies.design.pipeline import check, find
from sizing.studies.design.result import design_result
from sizing.studies.design.variables import scalars
from sizing.studies.provenance import config_as_used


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
    config = config_as_used(config, data, forecast, schedule)
    plant = plant_with_companions(config, Given(data, forecast, schedule))
    found = find(aimed(Problem.pose(config, plant, job_count(jobs))), progress)
    problem = found.problem
    curve = allowance_curve(problem, found.outcome, progress)
    others = options(problem, found.outcome, found.design, progress)
    checks = check(problem, found.design, progress)
    extra = {
        **searched.search_variables(problem, found.outcome, found.design),
        **searched.allowance_variables(problem, curve),
        **option_variables(problem, others),
        **break_even_variables(problem, found.outcome.payer),
        **saving_variables(problem, found, progress),
        **scalars(checks.bound, "bound_"),
        **searched.holdout_variables(problem, checks.folds),
    }
    return design_result(problem, found.design, "run", extra, [*found.warnings, *checks.warnings])
