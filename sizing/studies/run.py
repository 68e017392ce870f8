"""`sizing run`: the cheapest design."""

import pandas as pd
import xarray as xr

from sizing.config.load import ConfigSource
from sizing.plant.companions import Given
from sizing.progress import Progress, in_turn, silent, warn_early
from sizing.readers.controller import ControllerSource, read_controller
from sizing.search.problem.confidence import with_confidence_target
from sizing.search.problem.own import own_kind
from sizing.search.problem.problem import Problem
from sizing.search.workers import job_count
from sizing.studies.design import cautions, searched
from sizing.studies.design.charges import break_even_variables
from sizing.studies.design.forecast import saving_variables
from sizing.studies.design.further_designs import Option
from sizing.studies.design.options import option_variables
from sizing.studies.design.pipeline import Found, find, foresight_bound, with_best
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
    sample: pd.Series | None = None,
    controller: ControllerSource | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """Find the cheapest battery, inverter and controller that meet the limits.

    `data`, `forecast`, `schedule` and `sample` stand in for the files of their tables. `controller`
    is your own, as a function or as the path of its file. `jobs` is the number of cores, all by
    default; it never changes the answer. If nothing passes, `passed` is false and the design is the
    one that came closest.
    """
    config, progress = config_as_used(config, data, forecast, schedule, sample), in_turn(progress)
    own, given = (
        own_kind(read_controller(controller), config.controller),
        Given(data, forecast, schedule, sample),
    )
    with build_problem(config, given, progress, job_count(jobs), own) as problem:
        warn_early(cautions.input_warnings(problem))
        problem = with_confidence_target(problem)
        return _result(problem, find(problem, progress), progress)


def _result(problem: Problem, found: Found, progress: Progress) -> xr.Dataset:
    outcome, design, further = found.outcome, found.design, found.further
    progress = with_best(progress, outcome)
    bound = foresight_bound(problem, design, progress)
    options = further.options(problem, outcome.best.trial, design)
    if options and problem.plant.calmer_and_rougher:
        options.insert(1, Option("cautious", False, found.cautious, searched=True))
    savers = [own.break_even_design for own in found.choice.outcomes.values()]
    parts = [
        lambda: searched.allowance_variables(problem, found.curve.rows(outcome, further.trials)),
        lambda: option_variables(problem, options),
        lambda: scalars(found.roughness.figures(problem, design, found.cautious), "refined_"),
        *searched.search_parts(problem, found.choice, design, found.built_in),
        lambda: break_even_variables(problem, design, savers),
        lambda: scalars(found.spare, "spare_"),
        lambda: saving_variables(problem, found),
        lambda: scalars(bound, "bound_") | searched.holdout_variables(problem, found.folds),
    ]
    return design_result(problem, design, "run", parts, found.warnings, progress)
