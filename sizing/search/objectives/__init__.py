"""What a search minimises. No other part of the search knows which objective is in use."""

from sizing.search.objectives.base import Objective
from sizing.search.objectives.capital import CapitalCost
from sizing.search.objectives.charges import LifetimeCostWithCharges
from sizing.search.objectives.lifetime import LifetimeCost
from sizing.search.problem.problem import Problem


def objective_for(problem: Problem) -> Objective:
    if problem.has_charges:
        return LifetimeCostWithCharges(problem)
    by_name = {"capital": CapitalCost, "lifetime": LifetimeCost}
    return by_name[problem.config.search.objective](problem)
