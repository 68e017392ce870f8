"""What a result holds about its forecast: how far off it is, and what it saved."""

import math
from dataclasses import asdict

import numpy as np

from sizing.plant.forecast_quality import Errors
from sizing.search.problem.problem import Problem
from sizing.search.settings.trials import best_of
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


def saving_variables(problem: Problem, found: Found) -> Variables:
    """Against the design that the same search found without the forecast."""
    if not found.no_forecast:
        return {}
    blind, trial = found.no_forecast
    never_read_it = (own.trial for own in found.outcome.candidates if not own.trial.kind.steers)
    design = Evaluation.of(blind, best_of([trial, *never_read_it]))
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
