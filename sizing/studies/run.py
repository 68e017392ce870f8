"""`sizing run`: the cheapest design."""

import pandas as pd
import xarray as xr

from sizing.config.load import ConfigSource
from sizing.plant.build import build_plant
from sizing.progress import Progress, silent
from sizing.search.allowance import allowance_curve
from sizing.search.evaluation import Evaluation
from sizing.search.holdout import holdout
from sizing.search.optimise import optimise
from sizing.search.problem import Problem
from sizing.search.workers import job_count
from sizing.studies.design import searched, wording
from sizing.studies.design.bound import bound_variables
from sizing.studies.design.dispatch import design_result
from sizing.studies.provenance import config_as_used


def run(
    config: ConfigSource,
    data: pd.Series | None = None,
    *,
    jobs: int | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """Find the cheapest battery, inverter and controller that meet the limits.

    `data` stands in for [data]. `jobs` is the number of cores, all by default; it never changes
    the answer. If nothing passes, `passed` is false and the design is the one that came closest.
    """
    config = config_as_used(config, data)
    problem = Problem.pose(config, build_plant(config, data), job_count(jobs))
    outcome = optimise(problem, progress)
    best = outcome.best
    designs = [Evaluation.of(problem, candidate.trial) for candidate in outcome.candidates]
    design = next(design for design in designs if design.kind == best.trial.kind)

    extra = searched.search_variables(problem, outcome, designs)
    extra |= searched.allowance_variables(problem, allowance_curve(problem, outcome, progress))
    if design.passed:
        warnings = list(wording.edge_warnings(problem, best))
    else:
        warnings = [wording.why_none_passes(problem, best, design)]
    if config.search.bound:
        progress("Foresight bound", 0, 1, "")
        extra |= bound_variables(problem, design)
        progress("Foresight bound", 1, 1, "")
    if config.search.holdout:
        folds = holdout(problem, progress)
        extra |= searched.holdout_variables(problem, folds)
        warnings += wording.holdout_warnings(folds)
    return design_result(problem, design, "run", extra, warnings)
