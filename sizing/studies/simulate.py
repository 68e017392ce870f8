"""`sizing simulate`: one given design."""

import pandas as pd
import xarray as xr

from sizing.config.load import ConfigSource
from sizing.config.schema import Config
from sizing.config.settings import fixed
from sizing.plant.companions import Given
from sizing.progress import Progress, silent, warn_early
from sizing.readers.controller import ControllerSource, read_controller
from sizing.search.problem.hardware import Hardware, catalogue_of
from sizing.search.problem.own import own_kind
from sizing.search.problem.problem import Problem
from sizing.search.settings.trials import Trial
from sizing.search.sizes.grid import MOST_MARGIN_SIZES
from sizing.search.sizes.lattice import Design, Margin
from sizing.search.sizes.ranges import lattice_steps
from sizing.studies.design import cautions, hardware_cautions, wording
from sizing.studies.design.another_year import chance_warnings
from sizing.studies.design.bound import bound_facts
from sizing.studies.design.cautious import on_other_steps
from sizing.studies.design.charges import break_even_variables
from sizing.studies.design.evaluation import Evaluation
from sizing.studies.design.given import given_controller, in_use
from sizing.studies.design.own import overruled_warnings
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
    controller: ControllerSource | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """Run the design that [battery] and [controller] give.

    `data`, `forecast`, `schedule` and `sample` stand in for the files of their tables. `controller`
    is your own, as a function or as the path of its file.
    """
    config = config_as_used(config, data, forecast, schedule, sample)
    hardware, own = (
        _given_hardware(config),
        own_kind(read_controller(controller), config.controller),
    )
    kind, settings = given_controller(config, own, "simulate", _open_sizes(config, hardware))
    energy_kwh, power_kw = map(float, hardware.given_size or (0, 0))

    with build_problem(
        config, Given(data, forecast, schedule, sample), progress, own=own
    ) as problem:
        given = Trial(
            hardware, kind, in_use(problem, kind, settings), Design(energy_kwh, power_kw, 0), True
        )
        is_on_offer = hardware in problem.catalogue
        return _result(problem if is_on_offer else problem.buying(hardware), given, progress)


def _given_hardware(config: Config) -> Hardware:
    """The cheapest choice that gives the size, if all that do agree on what it is."""
    sizes = {own: own.given_size for own in catalogue_of(config)}
    sold = {own: size for own, size in sizes.items() if size and own.sells(*size)}
    if len(set(sold.values())) != 1:
        return Hardware.of(config)
    return min(
        sold, key=lambda own: own.capital_cost(sold[own][0] * (1 + own.margin), sold[own][1])
    )


def _open_sizes(config: Config, hardware: Hardware) -> list[str]:
    energy_key = "nameplate_kwh" if config.battery.is_in_nameplate_terms else "energy_kwh"
    sizes = {energy_key: hardware.energy_kwh, "power_kw": hardware.power_kw}
    missing = (key for key, size in sizes.items() if fixed(size) is None)
    return [] if hardware.given_size else [f"battery.{key}: give one number" for key in missing]


def _result(problem: Problem, given: Trial, progress: Progress) -> xr.Dataset:
    config = problem.config
    warn_early(cautions.input_warnings(problem))
    progress("Simulating", 0, 1, "")
    design = Evaluation.of(problem, given)
    warnings = list(wording.shortfalls(problem, design))
    if not design.passed and design.settings.get("headroom") == 0:
        warnings.append(
            "With battery.delay, a controller that rides on a limit breaks it. Give "
            "controller.headroom, or let `sizing run` find it."
        )
    if config.search.guarantee and not design.guaranteed:
        warnings.append(wording.guarantee_note(problem, design))
    if design.passed and not _holds_margin(problem, design):
        warnings.append(
            "The design passes, but not at every size up to "
            f"{problem.units.battery(design.install_kwh)}, so a battery that fades to it would "
            "break a limit on the way. `sizing run` avoids that."
        )
    warnings += [*chance_warnings(problem, design), *overruled_warnings(problem)]
    warnings += hardware_cautions.purchase_warnings(config, design)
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
