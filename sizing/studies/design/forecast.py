"""What a result holds about its forecast: how far off it is, and what it saved."""

import math
from dataclasses import asdict, replace

import numpy as np

from sizing.errors import InputError
from sizing.plant.forecast_quality import Errors
from sizing.progress import Progress
from sizing.search.optimise import optimise
from sizing.search.problem.confidence import with_confidence_target
from sizing.search.problem.problem import Problem
from sizing.studies.design.evaluation import Evaluation
from sizing.studies.design.pipeline import Found
from sizing.studies.design.variables import scalars
from sizing.studies.variables import Variables


def forecast_variables(problem: Problem) -> Variables:
    if (forecast := problem.plant.forecast) is None:
        return {}
    perfect = math.isinf(forecast.known_ahead_s)
    facts = {
        "perfect": perfect,
        "known_ahead_s": np.nan if perfect else forecast.known_ahead_s,
        "step_s": forecast.step_s,
        **asdict(Errors.of(problem.plant, forecast)),
    }
    return scalars(facts, "forecast_")


def saving_variables(problem: Problem, found: Found, progress: Progress) -> Variables:
    """Against as long a search without the forecast: a shorter one would flatter it."""
    candidates = found.outcome.candidates
    readers = [candidate.trial.kind for candidate in candidates if candidate.trial.kind.steers]
    if not (problem.plant.forecast and readers and found.design.passed):
        return {}
    signal = replace(problem.system.signal, forecast_kw=None)
    try:
        blind = with_confidence_target(problem.with_system(replace(problem.system, signal=signal)))
    except InputError:  # without the forecast, the record cannot vouch for the confidence
        return {}

    def told(stage: str, done: int, total: int, note: str) -> None:
        progress(f"No forecast: {stage.lower()}", done, total, note)

    others = (candidate.trial for candidate in candidates if not candidate.trial.kind.steers)
    trial = min([optimise(blind, told, readers).best.trial, *others], key=lambda own: own.rank)
    design = Evaluation.of(blind, trial)
    if not design.passed:
        return scalars({"none_passed": False}, "forecast_")
    facts = {
        "none_passed": True,
        "none_energy_kwh": design.energy_kwh,
        "none_power_kw": design.power_kw,
        "none_cost": design.cost,
        "none_lifetime_cost": design.lifetime.cost,
        "saved_cost": design.cost - found.design.cost,
        "saved_lifetime_cost": design.lifetime.cost - found.design.lifetime.cost,
        "saved_over_life": problem.config.search.objective == "lifetime",
    }
    return scalars(facts, "forecast_")
