"""The dataset of one design: its figures and series, and the parts that the other files add."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import xarray as xr

from sim.arrays import Floats
from sim.fluctuation import span_ranges
from sizing.progress import Progress
from sizing.search.problem.problem import Problem
from sizing.search.workers import Workers
from sizing.studies.design import cautions, wording
from sizing.studies.design.another_year import year_variables
from sizing.studies.design.charges import charge_variables
from sizing.studies.design.cycles import cycle_variables
from sizing.studies.design.evaluation import Evaluation
from sizing.studies.design.events import event_variables
from sizing.studies.design.forecast import forecast_variables
from sizing.studies.design.life import life_variables
from sizing.studies.design.limits import limit_variables
from sizing.studies.design.own import own_attributes
from sizing.studies.design.variables import Part, dataset, named, scalars
from sizing.studies.provenance import plant_coverage, stamp
from sizing.studies.variables import Variables

_OF_REFINING = ("from_step_s", "roughness", "note", "caveat")


def design_result(
    problem: Problem,
    design: Evaluation,
    command: str,
    extra: Iterable[Part],
    warnings: Iterable[str],
    progress: Progress,
) -> xr.Dataset:
    plant, config = problem.plant, problem.config
    life = design.lifetime._asdict()
    del life["life_years"]
    facts = {
        **design.headline,
        "margin": config.search.margin,
        "rated_kw": plant.rated_kw,
        "controller": design.kind.name,
        **design.settings,
    }
    by_clock = any(keys.during or keys.per for _, keys in problem.stated) or problem.system.schedule
    if by_clock and plant.utc and str(plant.zone or "UTC") != "UTC":
        facts["clock"] = str(plant.zone)
    safe_kwh, safe_kw = problem.guaranteed_size or (np.nan, np.nan)
    safe = {
        "note": wording.guarantee_note(problem, design),
        "energy_kwh": safe_kwh,
        "power_kw": safe_kw,
        "low_kw": problem.context.span_kw[0],
        "high_kw": problem.context.span_kw[1],
        "any_weather": not plant.strays,
    }
    variables = {**scalars(facts), **scalars(safe, "guarantee_"), **scalars(life, "lifetime_")}
    variables |= life_variables(
        config, design.hardware, design.energy_kwh, design.lifetime.life_years
    )
    if plant.refined:
        made = {key: getattr(plant.refined, key) for key in _OF_REFINING}
        variables |= scalars(made | {"interpolated": plant.is_interpolated}, "refined_")
    own = (
        _series,
        _for_replay,
        limit_variables,
        year_variables,
        charge_variables,
        _spans,
        cycle_variables,
    )
    parts = [partial(part, problem, design) for part in (*own, event_variables)]
    tasks: list[Part] = [*parts, partial(forecast_variables, problem), *extra]
    for part in Workers.of(problem).each(
        tasks, lambda done: progress("Details", done, len(tasks), "")
    ):
        variables |= part
    result = dataset(variables, config.economics.currency)
    result = result.assign_coords(
        time=plant.time.to_numpy(), limit=range(len(problem.system.limits))
    )
    result = result.assign_attrs(plant_coverage(plant) | own_attributes(problem.own))
    notes = [*warnings, *plant.warnings, *cautions.design_warnings(problem, design)]
    return stamp(result, command, config, plant.input_hash, notes)


def _delivered_kw(problem: Problem, design: Evaluation) -> Floats:
    return np.where(problem.plant.missing, np.nan, design.trace.grid_kw)


def _series(problem: Problem, design: Evaluation) -> Variables:
    """In a gap the battery runs on, against bridged power that is not stored as if measured."""
    series = {
        "plant_kw": problem.plant.power_kw,
        "battery_kw": design.trace.battery_kw,
        "curtailed_kw": design.trace.curtailed_kw,
        "grid_kw": _delivered_kw(problem, design),
        "soc": design.trace.soc,
        "forecast_kw": problem.system.signal.forecast_kw,
        "schedule_kw": design.trace.schedule_kw,
    }
    return {name: named(name, "time", own) for name, own in series.items() if own is not None}


def _for_replay(problem: Problem, _: Evaluation) -> Variables:
    """What else a handover needs to rebuild the plant. Each is left out where it says nothing."""
    plant, variables = problem.plant, Variables()
    if plant.utc and plant.zone:
        variables |= scalars({"plant_zone": str(plant.zone)})
    if plant.span_kw[1] > problem.context.span_kw[1]:
        variables |= scalars({"plant_peak_kw": plant.span_kw[1]})
    if plant.joins:
        variables["plant_join"] = named("plant_join", "join", plant.joins)
    for (_entry, keys), limit in zip(problem.stated, problem.system.limits, strict=True):
        if keys.during == "daylight" and limit.steps_into_hours is not None:
            variables["daylight"] = named("daylight", "time", limit.steps_into_hours >= 0)
    return variables


def _spans(problem: Problem, design: Evaluation) -> Variables:
    """Which time scales the battery removes."""
    plant = problem.plant
    before = span_ranges(plant.power_kw, plant.step_s, plant.joins)
    after = span_ranges(_delivered_kw(problem, design), plant.step_s, plant.joins)
    columns = {
        "span_s": before.span_s,
        "span_window_s": before.window_s,
        "plant_largest_range_kw": before.largest,
        "plant_mean_range_kw": before.mean,
        "grid_largest_range_kw": after.largest,
        "grid_mean_range_kw": after.mean,
    }
    return {name: named(name, "span", values) for name, values in columns.items()}
