"""A design's wear, and what it costs over the project's life."""

from dataclasses import dataclass

import numpy as np

from sim import money, wear
from sim.arrays import Floats
from sim.dispatch.engine import Engine, Scores
from sim.dispatch.trace import Trace
from sizing.config.schema import Config
from sizing.search.lattice import Design, Points, installed_kwh
from sizing.search.problem import Problem


@dataclass(frozen=True)
class Lifetime:
    """Energies and cycles are per year; costs are present values, for the installed size."""

    life_years: float
    replacements: int
    full_cycles: float
    throughput_mwh: float
    delivered_mwh: float
    lost_mwh: float
    curtailed_mwh: float
    spilled_mwh: float
    """The part of that which is over the export limit, and so is lost with no battery too."""
    capital_cost: float
    replacement_cost: float
    upkeep_cost: float
    energy_cost: float
    cost: float
    cost_per_mwh: float
    charges_per_year: float
    baseline_charges_per_year: float
    charges_cost: float
    baseline_cost: float
    """The charges of the plant alone, which has no other cost."""
    no_battery_cost: float
    """That, or less if curtailment is allowed and pays by itself."""
    declaring_share: float
    """Of the saving in charges, what the plant alone would make by declaring the same schedule."""


def yearly_cycles(problem: Problem, trace: Trace) -> tuple[Floats, Floats]:
    """Each cycle's depth, and how often it comes in a year."""
    measured = problem.system.signal.measured
    return wear.rainflow(trace.soc[measured], problem.times_a_year[measured])


def lifetime(problem: Problem, energy_kwh: float, power_kw: float, trace: Trace) -> Lifetime:
    """Cycle depths are those of the end-of-life size, which errs towards a shorter life."""
    battery, economics = problem.config.battery, problem.config.economics
    margin, yearly_mwh = problem.config.search.margin, problem.yearly_mwh
    depths, counts = yearly_cycles(problem, trace)
    damage = wear.damage(depths, counts, battery.cycle_life or wear.CYCLE_LIFE)
    life_years = wear.share_of_life(margin) / (damage + 1 / battery.calendar_life_years)
    out_mwh = yearly_mwh(np.maximum(trace.battery_kw, 0))
    in_mwh = yearly_mwh(np.maximum(-trace.battery_kw, 0))
    lost_mwh = out_mwh * (1 / battery.discharge_efficiency - 1)
    lost_mwh += in_mwh * (1 - battery.charge_efficiency)
    curtailed_mwh, delivered_mwh = yearly_mwh(trace.curtailed_kw), yearly_mwh(trace.grid_kw)

    install_kwh = installed_kwh(energy_kwh, margin)
    annuity = money.annuity(economics.years, economics.discount_rate)
    renewals = money.replacement_factor(life_years, economics.years, economics.discount_rate)
    capital_cost = battery.capital_cost(install_kwh, power_kw)
    charges = problem.charges.of_trace(trace)
    costs = (
        capital_cost,
        battery.capital_cost(install_kwh, 0) * renewals,
        capital_cost * battery.upkeep_pct / 100 * annuity,
        (lost_mwh + max(curtailed_mwh - problem.spilled_mwh, 0))
        * economics.price_per_mwh
        * annuity,
    )
    cost = sum(costs) + charges * annuity
    return Lifetime(
        life_years,
        money.replacements(life_years, economics.years) if energy_kwh else 0,
        float(np.sum(depths * counts)),
        out_mwh,
        delivered_mwh,
        lost_mwh,
        curtailed_mwh,
        problem.spilled_mwh,
        *costs,
        cost=cost,
        cost_per_mwh=cost / (delivered_mwh * annuity) if delivered_mwh > 0 else np.nan,
        charges_per_year=charges,
        baseline_charges_per_year=problem.charges.baseline,
        charges_cost=charges * annuity,
        baseline_cost=problem.charges.baseline * annuity,
        no_battery_cost=problem.no_battery_per_year * annuity,
        declaring_share=problem.charges.declaring_share(trace, charges),
    )


def lives(problem: Problem, engine: Engine, points: Points) -> list[Lifetime]:
    sizes = [column.tolist() for column in points[:2]]
    return [
        lifetime(problem, *design) for design in zip(*sizes, engine.traces(*sizes), strict=True)
    ]


def priced_for_life(problem: Problem, engine: Engine, points: Points) -> list[Design]:
    """These points, each with its lifetime cost."""
    priced = enumerate(lives(problem, engine, points))
    return [points.design(at)._replace(objective=life.cost) for at, life in priced]


def scored(problem: Problem, engine: Engine, points: Points) -> tuple[Scores, Floats]:
    """How these points fare, and their floors with any charges added."""
    if not problem.charged:
        return engine.scores(*points[:2]), points.cost.copy()
    scores, economics = engine.scores(*points[:2], problem.times_a_year), problem.config.economics
    annuity = money.annuity(economics.years, economics.discount_rate)
    # Just under, as the kernels add the charges up in another order.
    return scores, points.cost + problem.charges.of_sums(scores.charges) * annuity * (1 - 1e-12)


def least_lifetime_prices(config: Config) -> tuple[float, float]:
    """Per kWh and per kW, for a battery that never cycles. No design costs less over its life."""
    battery, years, rate = config.battery, config.economics.years, config.economics.discount_rate
    kept_up = 1 + battery.upkeep_pct / 100 * money.annuity(years, rate)
    longest_years = wear.share_of_life(config.search.margin) * battery.calendar_life_years
    renewals = money.replacement_factor(longest_years, years, rate)
    installed = 1 + config.search.margin
    return battery.cost_per_kwh * installed * (kept_up + renewals), battery.cost_per_kw * kept_up
