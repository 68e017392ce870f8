"""The warnings about how the limits were written, and about what a design left unused."""

import math
from collections.abc import Iterator

import numpy as np

from sim.dispatch.trace import Trace
from sizing.config.presets import RULE_CAVEAT, RULES
from sizing.config.schema import Config
from sizing.kinds.controllers import CONTROLLER_KINDS
from sizing.kinds.controllers.base import ControllerKind
from sizing.language.phrases import capital, listed, percent
from sizing.search.objectives.base import Objective
from sizing.search.objectives.charges import LifetimeCostWithCharges
from sizing.search.objectives.cost_model import CostModel
from sizing.search.problem.problem import Problem
from sizing.studies.design.evaluation import Evaluation
from sizing.studies.design.wording import beyond_others

_MOSTLY_DARK = 0.65
_MUCH_BY_DECLARING = 0.2
_LESS_EXTREME = "which is less extreme than its own"


def rule_warnings(problem: Problem, design: Evaluation) -> Iterator[str]:
    yield from _preset_warnings(problem.config)
    yield from unused_warnings(problem, design.kind)
    yield from _declaring_warnings(problem, design)
    yield from _daylight_warnings(problem)


def _preset_warnings(config: Config) -> Iterator[str]:
    for entry, limit in enumerate(config.limits):
        if limit.preset:
            rule = RULES[limit.preset]
            yield " ".join(
                filter(None, (f"limits.{entry}: {rule.source}.", rule.caveat, RULE_CAVEAT))
            )
        if limit.takes_the_price and "price_per_mwh" not in config.economics.model_fields_set:
            yield (
                f"limits.{entry}: its charges follow economics.price_per_mwh, which is left at "
                f"{config.economics.price_per_mwh:g}. Give the price in your contract."
            )


def unused_warnings(problem: Problem, kind: ControllerKind) -> Iterator[str]:
    """What was given, and changed nothing."""
    config, plant = problem.config, problem.plant
    if plant.forecast and not kind.steers:
        yield f"{capital(kind.phrase)} reads no forecast, so this design uses none."
    if plant.schedule_kw is not None and not problem.system.schedule:
        yield 'The schedule was not used. Add a limit with kind = "schedule".'
    for name in config.controller.given_settings(kind.keys):
        key = kind.keys[name]
        if name not in problem.keys_for(kind) and config.controller.setting(name):
            yield f"controller.{name} has no effect without a {key.needs}."


def left_out_warnings(problem: Problem) -> Iterator[str]:
    if problem.context.needs_corridors and not problem.named_kind:
        others = listed(kind.label.lower() for kind in CONTROLLER_KINDS.values() if not kind.steers)
        yield f"The {others} controllers were left out: they cannot keep {beyond_others(problem)}."


def passed_over_warnings(objective: Objective, design: Evaluation) -> Iterator[str]:
    """Where the designs that the search rejects are likely to cost less than its answer."""
    if not isinstance(objective, LifetimeCostWithCharges):
        return
    likely = not design.has_battery or design.lifetime.declaring_share >= _MUCH_BY_DECLARING
    if likely and objective.rejects_savings_from_declaring:
        yield (
            "The search passed over any design that gets half its saving from its declarations "
            "alone, and such a design may cost less. To allow them, set controller.correction = "
            "[0, 1]."
        )


def _declaring_warnings(problem: Problem, design: Evaluation) -> Iterator[str]:
    system = problem.system
    if (share := design.lifetime.declaring_share) >= _MUCH_BY_DECLARING:
        percent = min(math.floor(100 * share + 1e-6), 100)  # so that just under a half is 49
        curtails = CostModel(problem.buying(design.hardware)).curtails_for_charges
        way = "and curtailing to it" if curtails else _LESS_EXTREME
        yield (
            f"{percent}% of the saving in charges needs no battery: the plant alone would make it "
            f"by declaring the same schedule, {way}."
        )
    if system.schedule and design.energy_kwh and design.passed:
        declared = Trace.idle(system.available_kw, design.trace.schedule_kw)
        bent = all(limit.judge(declared, system.signal).passed for limit in system.limits)
        if bent and not system.passes_without_battery:
            yield (
                "The plant alone would keep the limits by declaring this design's schedule, which "
                "is less extreme than its own. Try that before buying a battery."
            )


def _daylight_warnings(problem: Problem) -> Iterator[str]:
    power_kw = np.maximum(problem.system.signal.power_kw, 0)
    for (entry, keys), limit in zip(problem.stated, problem.system.limits, strict=True):
        if keys.during == "daylight" and limit.steps_into_hours is not None and power_kw.any():
            dark = power_kw[limit.steps_into_hours < 0].sum() / power_kw.sum()
            if dark > _MOSTLY_DARK:
                yield (
                    f"limits.{entry}: {percent(dark, 2)} of the plant's energy comes outside "
                    "daylight. If it is a solar plant, check [location] and data.timezone."
                )
