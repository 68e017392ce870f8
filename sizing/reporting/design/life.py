"""Wear and lifetime cost."""

import numpy as np
import xarray as xr

from sizing.language.phrases import counted, estimate, money, rounded
from sizing.reporting import drawing as draw
from sizing.reporting import words
from sizing.reporting.content import Block, Chart, Facts, Section, Summary
from sizing.reporting.design.costs import cost_bars
from sizing.reporting.style import BLUE, GREEN, GREY
from sizing.results import rules
from sizing.results.plain import config_of

_COSTS = {
    "capital_cost": "Battery and<br>inverter",
    "replacement_cost": "Replacements",
    "upkeep_cost": "Upkeep",
    "energy_cost": "Lost energy",
}


def life_section(result: xr.Dataset, facts: Summary) -> Section:
    life, currency, config = facts["lifetime"], facts["currency"], config_of(result)
    if not (rules.has_battery(facts) or life["cost"]):
        return Section("Wear and lifetime cost", "", [])
    intro = (
        f"Over {counted(config['economics']['years'], 'year')} this design costs about "
        f"{money(estimate(life['cost']), currency)} in today's money"
    )
    if life["cost_per_mwh"] is not None:
        per_mwh = money(estimate(life["cost_per_mwh"]), currency)
        intro += f", or {per_mwh} for each MWh delivered"
    intro += ". Yearly figures are scaled from the record."
    blocks: list[Block] = [_costs(facts)]
    if "cycle_wear_share" in result and result["cycle_wear_share"].any():
        blocks.append(_cycles(result))
    blocks += [_wear(facts, config)]
    return Section("Wear and lifetime cost", intro, blocks)


def _costs(facts: Summary) -> Chart:
    costs = {label: rounded(facts["lifetime"][name], 3) for name, label in _COSTS.items()}
    if rules.is_charged(facts):
        costs["Charges"] = rounded(facts["lifetime"]["charges_cost"], 3)
    drawn = cost_bars(costs, BLUE, facts["currency"], "Present value")
    reading = (
        "The bars, each rounded, add up to the lifetime cost of the battery as installed. Lost "
        "energy is what the controller curtails, and what is lost in charging and discharging."
    )
    return Chart("lifetime_cost", "Where the money goes", reading, drawn, half=True)


def _cycles(result: xr.Dataset) -> Chart:
    depths = 100 * result["cycle_depth"].to_numpy()
    traces = [
        draw.columns(depths, 100 * result[f"cycle_{part}_share"].to_numpy(), name, colour)
        for part, name, colour in (("count", "Of the cycles", GREY), ("wear", "Of the wear", GREEN))
    ]
    x = draw.axis("Depth of cycle (% of the battery)", tickvals=np.arange(0, 101, 20))
    return Chart(
        "wear",
        "Which cycles wear the battery",
        "Grey is how common cycles of each depth are, and green is their share of the wear from "
        "cycling. A deep cycle costs far more life than a shallow one.",
        draw.figure(traces, x, draw.axis("Share (%)"), 270, hovermode="x unified"),
        half=True,
    )


def _wear(facts: Summary, config: Summary) -> Facts:
    life = facts["lifetime"]
    energies = {
        "Discharged": "throughput_mwh",
        "Delivered to the grid": "delivered_mwh",
        "Lost in the battery": "lost_mwh",
        "Curtailed": "curtailed_mwh",
    }
    wear = {
        "Battery life": words.number(facts["life_years"], "years", 2),
        "Life if never cycled": words.number(config["battery"]["calendar_life_years"], "years"),
        "Replacements": f"{life['replacements']:,}",
        "Full cycles": f"{words.number(estimate(life['full_cycles']))} a year",
    }
    yearly = {
        name: f"{words.number(estimate(life[key]), 'MWh')} a year" for name, key in energies.items()
    }
    return Facts((wear if facts["energy_kwh"] else {}) | yearly, "Use and wear", half=True)
