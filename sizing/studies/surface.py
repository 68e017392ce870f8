"""`sizing surface`: each limit's value over a grid of sizes (the patent's figures 9 and 10)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from sim.arrays import Floats
from sim.dispatch.engine import Scores
from sizing.config.load import ConfigSource
from sizing.config.settings import Setting, Values, extent
from sizing.errors import InputError
from sizing.kinds.controllers.base import ControllerKind, Settings
from sizing.language.phrases import listed
from sizing.plant.companions import Given
from sizing.progress import Progress, in_turn, silent, warn_early
from sizing.readers.controller import ControllerSource, read_controller
from sizing.search.problem.hardware import Hardware
from sizing.search.problem.own import own_kind
from sizing.search.problem.problem import Problem
from sizing.search.sizes.axis import Axis, round_figure
from sizing.search.sizes.ranges import shortest_average
from sizing.search.workers import Workers, job_count
from sizing.studies.design import cautions
from sizing.studies.design.given import given_controller, in_use
from sizing.studies.design.own import (
    examined_warnings,
    overruled_warnings,
    own_attributes,
    slow_warnings,
)
from sizing.studies.design.rule_cautions import unused_warnings
from sizing.studies.design.variables import dataset, named, scalars, table
from sizing.studies.provenance import config_as_used, plant_coverage, stamp
from sizing.studies.stages import build_problem

_INTERVALS = 25  # at least; a round step gives up to 2.5 times as many
_MOST_DESIGNS = 4_000_000
_DESIGNS_PER_TASK = 256
_LEFT_OUT = ("container_kwh", "inverter_block_kw", "c_rate", "nameplate_c_rate", "products")


def surface(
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
    """Run one controller over `battery.energy_kwh` x `battery.power_kw`.

    A range is cut at `search.step_kwh` or `step_kw` if set, or at some dozens of round sizes.
    """
    config, progress = config_as_used(config, data, forecast, schedule, sample), in_turn(progress)
    own, given = (
        own_kind(read_controller(controller), config.controller),
        Given(data, forecast, schedule, sample),
    )
    kind, settings = given_controller(config, own, "surface", [])
    with build_problem(config, given, progress, job_count(jobs), own) as problem:
        return _result(problem, kind, in_use(problem, kind, settings), progress)


def _result(
    problem: Problem, kind: ControllerKind, settings: Settings, progress: Progress
) -> xr.Dataset:
    config, plant = problem.config, problem.plant
    if plant.is_interpolated:
        raise InputError(
            "A surface judges each size on the record, and this record is coarser than the rule. "
            "search.guarantee does not help here: add [refine], or use `sizing run`."
        )
    battery, span_kw = Hardware.of(config), problem.context.staircase.span_kw
    energy = battery.energy_kwh
    if energy is None:
        energy = (0, span_kw * shortest_average(problem) * problem.system.signal.step_h)
    power = (0, span_kw) if battery.power_kw is None else battery.power_kw
    energies_kwh = _sizes(energy, config.search.step_kwh)
    powers_kw = _sizes(power, config.search.step_kw)
    _refuse_past_limit(len(energies_kwh) * len(powers_kw))
    warn_early(_warnings(problem, kind))
    grid_kwh, grid_kw = np.meshgrid(energies_kwh, powers_kw, indexing="ij")

    starts, parts = range(0, grid_kwh.size, _DESIGNS_PER_TASK), list[Scores]()

    def score(start: int) -> Scores:
        chosen = slice(start, start + _DESIGNS_PER_TASK)
        return problem.engine(kind, settings).scores(grid_kwh.flat[chosen], grid_kw.flat[chosen])

    def accept(scores: Scores) -> None:
        parts.append(scores)
        progress("Sizes", min(len(parts) * _DESIGNS_PER_TASK, grid_kwh.size), grid_kwh.size, "")

    Workers.of(problem).pipeline(iter(starts), score, accept)
    plane, shape = "energy_kwh power_kw", (-1, *grid_kwh.shape)
    value_kw = np.hstack([part.value_kw for part in parts]).reshape(shape)
    passed = np.hstack([part.passed for part in parts]).reshape(shape).all(axis=0)
    limits = [
        {"kind": limit.kind, "label": limit.label, "kw": limit.limit_kw}
        for limit in problem.system.limits
    ]
    cost = battery.capital_cost(grid_kwh, grid_kw)
    variables = {
        "limit": named("limit", "limit", range(len(limits))),
        "energy_kwh": named("energy_kwh", "energy_kwh", energies_kwh),
        "power_kw": named("power_kw", "power_kw", powers_kw),
        "value_kw": named("value_kw", f"limit {plane}", value_kw),
        "passed": named("passed", plane, passed),
        "cost": named("cost", plane, cost),
        **table("limit", limits),
        **scalars({"controller": kind.name, **settings}),
    }
    result = dataset(variables, config.economics.currency)
    result = result.assign_attrs(plant_coverage(plant) | own_attributes(problem.own))
    examined = examined_warnings(problem, settings, energies_kwh[-1], powers_kw[-1])
    warnings = [*plant.warnings, *_warnings(problem, kind), *examined]
    return stamp(result, "surface", config, plant.input_hash, warnings)


def _warnings(problem: Problem, kind: ControllerKind) -> Iterator[str]:
    config = problem.config
    yield from (*unused_warnings(problem, kind), *overruled_warnings(problem))
    yield from slow_warnings(problem.own)
    if refined := problem.plant.refined:
        yield (
            "The surface is judged on synthetic steps, and `sizing run` gives a design that allows "
            f"for their error. {refined.note}"
        )
    if problem.has_charges:
        yield "A surface's cost is the capital cost, without the charges. `sizing run` counts them."
    prices = [key for key in config.prices_in_dollars if key.startswith("battery.")]
    yield from cautions.price_warnings(config, prices)
    if keys := config.battery.given(_LEFT_OUT):
        yield (
            f"A surface takes no notice of {listed(f'battery.{key}' for key in keys)}, so some of "
            "its designs cannot be bought. `sizing run` keeps to what can."
        )


def _sizes(setting: Setting, step: float | None) -> Floats:
    if isinstance(setting, Values):
        return np.unique(np.array(setting.values, dtype=float))
    low, high = extent(setting)
    axis = Axis.between(low, high, step or round_figure((high - low or 1) / _INTERVALS))
    _refuse_past_limit(axis.count)
    return np.union1d(axis.at(np.arange(axis.count)), [low, high])


def _refuse_past_limit(designs: int) -> None:
    if designs > _MOST_DESIGNS:
        raise InputError(
            f"The surface would hold {designs:,} designs or more, and the limit is "
            f"{_MOST_DESIGNS:,}. Raise search.step_kwh and search.step_kw, or leave them out."
        )
