"""The warnings that come with a design."""

from collections.abc import Iterator

import numpy as np

from sizing.config.schema import Config
from sizing.config.settings import Setting, Values, extent, fixed
from sizing.language.phrases import figure, listed, percent, size_figure
from sizing.plant.year import year_doubts
from sizing.search.problem.problem import Problem
from sizing.search.sizes.axis import is_multiple
from sizing.search.strategy.candidates import Candidate
from sizing.studies.design.evaluation import Evaluation
from sizing.studies.design.holdout import Fold
from sizing.studies.design.rule_cautions import rule_warnings

_MOST_C_RATE = 4.0
_MUCH_CURTAILED = 0.05


def meeting_warnings(config: Config, best: Candidate) -> Iterator[str]:
    """Three exact demands on two sizes may leave few that meet them all."""
    battery, step_kw, power_kw = config.battery, best.lattice.power.step, best.trial.design.power_kw
    if (
        isinstance(battery.power_kw, Values)
        and not np.isclose(battery.power_kw.values, power_kw).any()
    ):
        yield (
            "No inverter in battery.power_kw gives battery.c_rate with a battery on offer, so its "
            f"values were taken as a range. {size_figure(power_kw, 'kW')} is not one of them."
        )
    if not (fixed(battery.c_rate) and battery.container_kwh and battery.inverter_block_kw):
        return
    container_kw = battery.container_kwh / (1 + config.search.margin) * best.lattice.c_rate[0]
    if step_kw > 1.5 * max(battery.inverter_block_kw, container_kw):
        yield (
            "battery.container_kwh and battery.inverter_block_kw give exactly battery.c_rate only "
            f"in steps of {size_figure(step_kw, 'kW')}. A range of C-rates may cost far less."
        )


def curtailment_warnings(config: Config, best: Candidate) -> Iterator[str]:
    if best.trial.settings.get("curtail") == 0 and config.controller.setting("curtail") is None:
        yield (
            "No design found gains by curtailing, so this one has controller.curtail = 0. It runs "
            "as it would with battery.curtailment = false."
        )


def edge_warnings(problem: Problem, best: Candidate) -> Iterator[str]:
    """The user's own ranges never widen, so say when the answer presses on one."""
    config, design = problem.config, best.trial.design
    for key, size, axis in (
        ("energy_kwh", design.energy_kwh, best.lattice.energy),
        ("power_kw", design.power_kw, best.lattice.power),
    ):
        bounds = getattr(config.battery, key)
        at_floor = size > 0 and size == axis.at(0) and not problem.guarantee
        if _is_range(bounds) and (size == axis.top or at_floor):
            yield _on_edge(f"battery.{key}", size)
    for key, value in best.trial.settings.items():
        if _is_range(config.controller.setting(key)):
            edge = best.space[key].edge_near(value)
            if edge is not None and not best.trial.kind.keys[key].ends_at(float(edge)):
                yield _on_edge(f"controller.{key}", value, "on" if value == edge else "near")


def _is_range(setting: Setting | None) -> bool:
    return isinstance(setting, tuple) and fixed(setting) is None


def _on_edge(key: str, value: float, where: str = "on") -> str:
    return f"The answer sits {where} the edge of {key}, at {value:g}. A wider range may cost less."


def input_warnings(problem: Problem) -> Iterator[str]:
    """Those of `design_warnings` that need no design."""
    yield from price_warnings(problem.config, problem.config.prices_in_dollars)
    yield from year_doubts(problem.plant)


def design_warnings(problem: Problem, design: Evaluation) -> Iterator[str]:
    config, life = problem.config, design.lifetime
    yield from rule_warnings(problem, design)
    if config.battery.preset == "li-ion" and design.power_kw > _MOST_C_RATE * design.energy_kwh > 0:
        yield (
            f"The design runs at {design.power_kw / design.energy_kwh:.1f} C, and the li-ion "
            "prices are for 2 to 10 hour batteries. Get a quote, or set battery.c_rate = [0, 4]."
        )
    yield from input_warnings(problem)
    if design.energy_kwh and not config.search.margin:
        yield (
            "search.margin = 0 allows no fade, so the design may fail as soon as the battery ages. "
            "Its life and lifetime cost still count to 80 % of the capacity, as a margin of 0.25 "
            "would allow."
        )
    produced_mwh = life.delivered_mwh + life.curtailed_mwh
    own_mwh = life.curtailed_mwh - life.spilled_mwh
    if own_mwh > _MUCH_CURTAILED * produced_mwh > 0 and config.search.objective == "capital":
        yield (
            f"{percent(own_mwh / produced_mwh, 2)} of the plant's energy is curtailed, which "
            'the capital cost does not count. search.objective = "lifetime" does.'
        )


def holdout_warnings(problem: Problem, folds: list[Fold]) -> Iterator[str]:
    remedy = "use a guarantee or a stricter limit"
    if problem.context.needs_corridors:
        remedy = "use a stricter limit"
    if problem.year.speaks_for_another and not any(
        limit.by_period for limit in problem.system.limits
    ):
        remedy = f"{'raise' if problem.config.search.confidence else 'set'} search.confidence"
    broken = sum(not fold.held for fold in folds)
    if not folds:
        yield "The record is too short to hold part of it out. Use a longer one."
    elif broken:
        yield (
            f"Sized without it, the design broke a limit in {broken} of {len(folds)} held-out "
            f"periods. Expect the same of new weather, or {remedy}."
        )


def price_warnings(config: Config, keys: list[str]) -> Iterator[str]:
    """For those of `config.prices_in_dollars` that the result uses."""
    if keys:
        yield (
            f"economics.currency is {config.economics.currency!r}, but the default for "
            f"{listed(keys)} is in dollars, and nothing is converted. Give "
            f"{'each' if len(keys) > 1 else 'it'} in your currency."
        )


def keeps_c_rate(config: Config, design: Evaluation) -> bool:
    if config.battery.c_rate is None:
        return True
    least_kw, most_kw = (rate * design.energy_kwh for rate in extent(config.battery.c_rate))
    return least_kw * (1 - 1e-6) <= design.power_kw <= most_kw * (1 + 1e-6)


def purchase_warnings(config: Config, design: Evaluation) -> Iterator[str]:
    """A given design need not be one that can be bought."""
    battery, faults = config.battery, []
    for key, size, unit in (
        ("container_kwh", design.install_kwh, "kWh to install"),
        ("inverter_block_kw", design.power_kw, "kW"),
    ):
        if (step := getattr(battery, key)) and not is_multiple(size, step):
            faults.append(f"{size_figure(size, unit)} is no multiple of battery.{key} = {step:g}")
    if not keeps_c_rate(config, design):
        rate = figure(design.power_kw / design.energy_kwh, "C", 3) if design.energy_kwh else ""
        faults.append(f"{rate or 'an inverter with no battery'} is outside battery.c_rate")
    if faults:
        yield (
            f"This design cannot be bought: {listed(faults)}. It was simulated as given; "
            "`sizing run` keeps to those keys."
        )
