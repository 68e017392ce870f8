"""`sizing simulate`: one given design."""

import pandas as pd
import xarray as xr

from sizing.config.load import ConfigSource
from sizing.config.settings import fixed
from sizing.plant.build import build_plant
from sizing.progress import Progress, silent
from sizing.search.evaluation import Evaluation
from sizing.search.lattice import Axis, Design, Lattice
from sizing.search.problem import Problem
from sizing.search.ranges import lattice_steps
from sizing.search.sizer import Sizer
from sizing.search.trials import Trial
from sizing.studies.design import wording
from sizing.studies.design.bound import bound_variables
from sizing.studies.design.dispatch import design_result
from sizing.studies.design.given import given_controller
from sizing.studies.provenance import config_as_used

_FADE_SIZES = 256


def simulate(
    config: ConfigSource, data: pd.Series | None = None, *, progress: Progress = silent
) -> xr.Dataset:
    """Run the design that [battery] and [controller] give. `data` stands in for [data]."""
    config = config_as_used(config, data)
    sizes = {key: fixed(getattr(config.battery, key)) for key in ("energy_kwh", "power_kw")}
    faults = [f"battery.{key}: give one number" for key, size in sizes.items() if size is None]
    kind, settings = given_controller(config, "simulate", faults)
    energy_kwh, power_kw = (float(size or 0) for size in sizes.values())

    problem = Problem.pose(config, build_plant(config, data))
    design = Evaluation.of(problem, Trial(kind, settings, Design(energy_kwh, power_kw, 0), True))
    warnings = list(wording.shortfalls(problem, design.verdicts))
    if config.search.guarantee and not design.guaranteed:
        warnings.append(wording.guarantee_note(problem, design))
    if design.passed and not _holds_margin(problem, design):
        warnings.append(
            f"The design passes, but not at every size up to {design.install_kwh:g} kWh, so a "
            "battery that fades to it would break a limit on the way. `sizing run` avoids that."
        )
    extra = bound_variables(problem, design) if config.search.bound else {}
    return design_result(problem, design, "simulate", extra, warnings)


def _holds_margin(problem: Problem, design: Evaluation) -> bool:
    step_kwh, step_kw = lattice_steps(problem)
    axes = Axis.of([design.energy_kwh], step_kwh), Axis.of([design.power_kw], step_kw)
    lattice = Lattice(*axes, 0, 0, problem.config.search.margin, step_kwh)
    sizer = Sizer(problem, lattice, design.kind, design.settings)
    return sizer.holds(design.energy_kwh, design.power_kw, _FADE_SIZES)
