"""The warnings that come with a design."""

from collections.abc import Iterator

from sizing.config.schema import Config
from sizing.config.settings import Setting, fixed
from sizing.language.phrases import listed, percent
from sizing.plant.year import year_doubts
from sizing.search.problem.problem import Problem
from sizing.search.strategy.candidates import Candidate
from sizing.studies.design import hardware_cautions
from sizing.studies.design.evaluation import Evaluation
from sizing.studies.design.holdout import Fold
from sizing.studies.design.own import examined_warnings, slow_warnings
from sizing.studies.design.rule_cautions import rule_warnings

_MUCH_CURTAILED = 0.05


def curtailment_warnings(config: Config, best: Candidate) -> Iterator[str]:
    if best.trial.settings.get("curtail") == 0 and config.controller.setting("curtail") is None:
        yield (
            "No design found gains by curtailing, so this one has controller.curtail = 0. It runs "
            "as it would with battery.curtailment = false."
        )


def edge_warnings(problem: Problem, best: Candidate) -> Iterator[str]:
    """The user's own ranges never widen, so say when the answer presses on one."""
    config, design, hardware = problem.config, best.trial.design, best.trial.hardware
    for key, size, axis in (
        (hardware.energy_key, design.energy_kwh, best.lattice.energy),
        ("power_kw", design.power_kw, best.lattice.power),
    ):
        bounds = getattr(config.battery, key)
        at_floor = size > 0 and size == axis.at(0) and not problem.guarantee
        if _is_range(bounds) and (size == axis.top or at_floor):
            yield _on_edge(f"battery.{key}", size * hardware.as_written(key))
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
    is_quoted = all(own.product and own.product.price for own in problem.catalogue)
    prices = problem.config.prices_in_dollars
    used = [key for key in prices if not (is_quoted and key.startswith("battery."))]
    yield from price_warnings(problem.config, used)
    yield from hardware_cautions.term_warnings(problem.config)
    yield from year_doubts(problem.plant)
    yield from slow_warnings(problem.own)


def design_warnings(problem: Problem, design: Evaluation) -> Iterator[str]:
    config, life = problem.config, design.lifetime
    yield from examined_warnings(problem, design.settings, design.energy_kwh, design.power_kw)
    yield from rule_warnings(problem, design)
    yield from hardware_cautions.price_cautions(config, design)
    yield from input_warnings(problem)
    yield from hardware_cautions.ageing_warnings(problem, design)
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
