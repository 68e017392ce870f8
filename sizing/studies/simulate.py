"""`sizing simulate`: one given design."""

import pandas as pd
import xarray as xr

from sizing.config.load import ConfigSource
from sizing.config.settings import fixed
from sizing.plant.companions import Given
from sizing.progress import Progress, silent, warn_early
from sizing.search.problem.problem import Problem
from sizing.search.settings.trials import Trial
from sizing.search.sizes.grid import MOST_MARGIN_SIZES
from sizing.search.sizes.lattice import Design, Margin
from sizing.search.sizes.ranges import lattice_steps
from sizing.studies.design import cautions, wording
from sizing.studies.design.another_year import chance_warnings
from sizing.studies.design.bound import bound_facts
from sizing.studies.design.cautious import on_other_steps
from sizing.studies.design.charges import break_even_variables
from sizing.studies.design.evaluation import Evaluation
from sizing.studies.design.given import given_controller, in_use
from sizing.studies.design.result import design_result
from sizing.studies.design.variables import scalars
from sizing.studies.provenance import config_as_used
from sizing.studies.stages import build_problem


def simulate(
    config: ConfigSource,
    data: pd.Series | None = None,
    *,
    forecast: pd.Series | None = None,
    schedule: pd.Series | None = None,
    sample: pd.Series | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """Run the design that [battery] and [controller] give.

    `data`, `forecast`, `schedule` and `sample` stand in for the files of their tables.
    """
    config = config_as_used(config, data, forecast, schedule, sample)
    sizes = {key: fixed(getattr(config.battery, key)) for key in ("energy_kwh", "power_kw")}
    faults = [f"battery.{key}: give one number" for key, size in sizes.items() if size is None]
    kind, settings = given_controller(config, "simulate", faults)
    energy_kwh, power_kw = (float(size or 0) for size in sizes.values())

    with build_problem(config, Given(data, forecast, schedule, sample), progress) as problem:
        given = Trial(kind, in_use(problem, kind, settings), Design(energy_kwh, power_kw, 0), True)
        return _result(problem, given, progress)


def _result(problem: Problem, given: Trial, progress: Progress) -> xr.Dataset:
    config = problem.config
    warn_early(cautions.input_warnings(problem))
    progress("Simulating", 0, 1, "")
    design = Evaluation.of(problem, given)
    warnings = list(wording.shortfalls(problem, design))
    if config.search.guarantee and not design.guaranteed:
        warnings.append(wording.guarantee_note(problem, design))
    if design.passed and not _holds_margin(problem, design):
        warnings.append(
            "The design passes, but not at every size up to "
            f"{problem.units.battery(design.install_kwh)}, so a battery that fades to it would "
            "break a limit on the way. `sizing run` avoids that."
        )
    warnings += chance_warnings(problem, design)
    warnings += cautions.purchase_warnings(config, design)
    bound = bound_facts(problem, design, searched=False) if config.search.bound else {}
    progress("Simulating", 1, 1, "")
    parts = [lambda: scalars(bound, "bound_") | break_even_variables(problem, design)]
    if others := problem.plant.calmer_and_rougher:
        holds = Evaluation.of(on_other_steps(problem, others[-1]), given).passed
        parts.append(lambda: scalars({"passes_rougher": holds}, "refined_"))
    return design_result(problem, design, "simulate", parts, warnings, progress)


def _holds_margin(problem: Problem, design: Evaluation) -> bool:
    fade = Margin(problem.config.search.margin, lattice_steps(problem)[0])
    sizes_kwh = fade.sizes_kwh(design.energy_kwh, MOST_MARGIN_SIZES)
    return bool(design.engine().passes(sizes_kwh, design.power_kw, enough_fails=1).all())
