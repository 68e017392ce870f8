"""A design's wear, and what it costs over the project's life."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sim import money, wear
from sim.arrays import Floats
from sim.dispatch.controllers.tracking import Tracking
from sim.dispatch.engine import Engine
from sim.dispatch.trace import Trace
from sim.dispatch.yearly import YearlyCharges
from sizing.search.problem.problem import Problem
from sizing.search.sizes.lattice import Points, installed_kwh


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


class CostModel:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._config = problem, problem.config
        economics = problem.config.economics
        self.annuity = money.annuity(economics.years, economics.discount_rate)

    @cached_property
    def charges(self) -> YearlyCharges:
        return YearlyCharges(self._problem.system, self._problem.year.times_a_year)

    @property
    def prices_without_cycling(self) -> tuple[float, float]:
        """Per kWh and per kW, over the project's life. No design costs less."""
        battery, margin = self._config.battery, self._config.search.margin
        years, rate = self._config.economics.years, self._config.economics.discount_rate
        kept_up = 1 + battery.upkeep_pct / 100 * self.annuity
        longest_years = wear.share_of_life(margin) * battery.calendar_life_years
        renewals = money.replacement_factor(longest_years, years, rate)
        per_kwh = battery.cost_per_kwh * (1 + margin) * (kept_up + renewals)
        return per_kwh, battery.cost_per_kw * kept_up

    @cached_property
    def no_battery_cost(self) -> float:
        """The least that charges and curtailed energy come to with no battery."""
        problem, year = self._problem, self._problem.year
        costs, price = [self.charges.baseline], self._config.economics.price_per_mwh
        curtails = problem.has_charges and problem.system.battery.curtailment
        follow = Tracking(0, 0, 1, 0, 0, problem.plant.rated_kw, problem.context.span_kw[1])
        for least in problem.system.least_prices if curtails else ():
            trace = Engine(problem.system, replace(follow, least_price=least)).trace(0, 0)
            lost_mwh = max(year.yearly_mwh(trace.curtailed_kw) - year.spilled_mwh, 0)
            costs.append(self.charges.of_trace(trace) + lost_mwh * price)
        return min(costs) * self.annuity

    def lifetimes(self, engine: Engine, points: Points) -> list[Lifetime]:
        sizes = [column.tolist() for column in points[:2]]
        traces = engine.traces(*sizes)
        return [self.lifetime(*design) for design in zip(*sizes, traces, strict=True)]

    def lifetime(self, energy_kwh: float, power_kw: float, trace: Trace) -> Lifetime:
        """Cycle depths are those of the end-of-life size, which errs towards a shorter life."""
        problem, annuity = self._problem, self.annuity
        battery, economics = problem.config.battery, problem.config.economics
        margin, yearly_mwh = problem.config.search.margin, problem.year.yearly_mwh
        depths, counts = yearly_cycles(problem, trace)
        damage = wear.damage(depths, counts, battery.cycle_life or wear.CYCLE_LIFE)
        life_years = wear.share_of_life(margin) / (damage + 1 / battery.calendar_life_years)
        out_mwh = yearly_mwh(np.maximum(trace.battery_kw, 0))
        in_mwh = yearly_mwh(np.maximum(-trace.battery_kw, 0))
        lost_mwh = out_mwh * (1 / battery.discharge_efficiency - 1)
        lost_mwh += in_mwh * (1 - battery.charge_efficiency)
        curtailed_mwh, delivered_mwh = yearly_mwh(trace.curtailed_kw), yearly_mwh(trace.grid_kw)

        install_kwh = installed_kwh(energy_kwh, margin)
        renewals = money.replacement_factor(life_years, economics.years, economics.discount_rate)
        capital_cost = battery.capital_cost(install_kwh, power_kw)
        charges = self.charges.of_trace(trace)
        costs = (
            capital_cost,
            battery.capital_cost(install_kwh, 0) * renewals,
            capital_cost * battery.upkeep_pct / 100 * annuity,
            (lost_mwh + max(curtailed_mwh - problem.year.spilled_mwh, 0))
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
            problem.year.spilled_mwh,
            *costs,
            cost=cost,
            cost_per_mwh=cost / (delivered_mwh * annuity) if delivered_mwh > 0 else np.nan,
            charges_per_year=charges,
            baseline_charges_per_year=self.charges.baseline,
            charges_cost=charges * annuity,
            baseline_cost=self.charges.baseline * annuity,
            no_battery_cost=self.no_battery_cost,
            declaring_share=self.charges.declaring_share(trace, charges),
        )


def yearly_cycles(problem: Problem, trace: Trace) -> tuple[Floats, Floats]:
    """Each cycle's depth, and how often it comes in a year."""
    measured = problem.system.signal.measured
    return wear.rainflow(trace.soc[measured], problem.year.times_a_year[measured])
