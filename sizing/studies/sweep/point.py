"""Size one point of a sweep.

This is all that a worker needs, so it stays clear of xarray and the readers, which load slowly.
"""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Self

from sim.own.function import OwnFunction
from sizing.config.schema import Config
from sizing.errors import InputError
from sizing.language.phrases import NONE_PAYS
from sizing.plant.series import PlantSeries
from sizing.progress import silent
from sizing.search.problem.confidence import with_confidence_target
from sizing.search.problem.own import faults_explained, own_kind
from sizing.search.problem.problem import Problem
from sizing.search.settings.trials import best_of
from sizing.studies.design import cautions
from sizing.studies.design.evaluation import Evaluation
from sizing.studies.design.pipeline import find, foresight_bound

_COSTS = ("cost", "install_cost", "lifetime_cost")


class Task(NamedTuple):
    key: str
    """Stands for everything that decides the answer."""
    config: Config
    plant: PlantSeries
    function: OwnFunction | None = None


@dataclass(frozen=True)
class Answer:
    status: Literal["passed", "no design", "bad input", "failed"]
    reason: str = ""
    controller_kind: str = ""
    figures: dict[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    product: str = ""

    @classmethod
    def of_error(cls, error: Exception) -> Self:
        if isinstance(error, InputError):
            return cls("bad input", str(error))
        return cls("failed", f"The point failed with {type(error).__name__}: {error}")

    @property
    def is_final(self) -> bool:
        """An error may not happen next time, so it is never saved."""
        return self.status in ("passed", "no design")


WORKER_DIED = Answer(
    "failed",
    "The worker died each time that it ran this point, perhaps for lack of memory. Give it "
    "more, or use a shorter record, and run the sweep again.",
)


def solve(
    key: str,
    config: Config,
    plant: PlantSeries,
    function: OwnFunction | None = None,
    threads: int = 1,
) -> tuple[str, Answer]:
    """The key goes back with the answer, since points finish in any order."""
    try:
        problem = Problem.build(config, plant, threads, own_kind(function, config.controller))
        with faults_explained(plant):
            return key, _size(with_confidence_target(problem))
    except Exception as error:
        return key, Answer.of_error(error)


def _size(problem: Problem) -> Answer:
    found = find(problem, silent)
    design = found.design
    spare = {f"spare_{name}": float(value) for name, value in found.spare.items()}
    if not design.passed:
        return Answer("no design", found.warnings[0], figures=spare)
    figures = {**design.headline, **design.settings, **_largest_change(problem, design), **spare}
    product = figures.pop("product", "")
    if problem.has_charges:
        figures["charges_per_year"] = design.lifetime.charges_per_year
        figures["baseline_charges_per_year"] = design.lifetime.baseline_charges_per_year
    if found.built_in and (ours := best_of(own.trial for own in found.built_in)).passed:
        headline = Evaluation.of(problem, ours).headline
        figures |= {f"built_in_{name}": headline[name] for name in _COSTS}
    if bound := foresight_bound(problem, design, silent):
        figures["bound_cost"] = bound["cost"]
    if problem.config.search.holdout:
        figures["holdout_folds"] = len(found.folds)
        figures["holdout_held"] = sum(fold.held for fold in found.folds)
    if refined := problem.plant.refined:
        facts = {"from_step_s": refined.from_step_s, "roughness": refined.roughness}
        facts |= found.roughness.figures(problem, design, found.cautious)
        figures |= {f"refined_{name}": value for name, value in facts.items()}
    if problem.plant.calmer_and_rougher and problem.system.has_maximum:
        sizes = ("energy_kwh", "power_kw", "cost", "install_kwh", "install_cost")
        cautious = found.cautious.headline if found.cautious else {}
        figures |= {f"cautious_{name}": cautious.get(name, math.nan) for name in sizes}
    plain = {name: float(value) for name, value in figures.items()}
    warnings = [*found.warnings, *cautions.design_warnings(problem, design)]
    if refined and refined.caveat:
        warnings.append(refined.caveat)
    if problem.has_charges and not design.has_battery:
        warnings.insert(0, NONE_PAYS)  # a run says this in its verdict, which a sweep lacks
    return Answer("passed", "", design.kind.name, plain, tuple(warnings), product)


def _largest_change(problem: Problem, design: Evaluation) -> dict[str, float]:
    """Of the limits with an allowance, the breached one whose worst case gains least."""
    system = problem.system
    allowed = [
        (verdict, limit.judge(system.baseline, system.signal).value_kw)
        for limit, verdict in zip(system.limits, design.verdicts, strict=True)
        if limit.allowance and limit.has_maximum
    ]
    if not allowed:
        return {}
    verdict, own_kw = max(allowed, key=lambda v: (v[0].exceed_share > 0, v[0].value_kw - v[1]))
    return {"largest_change_kw": verdict.value_kw, "baseline_largest_change_kw": own_kw}
