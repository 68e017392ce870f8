"""The report of a site: its yield, its maps and its wind."""

import xarray as xr

from sizing.language.phrases import counted, size_figure
from sizing.reporting import words
from sizing.reporting.content import Page, Summary, Tile
from sizing.reporting.site import editor, maps, measured, siting, wind, yields
from sizing.results.store import summary


def describe(result: xr.Dataset) -> Page:
    facts = summary(result)
    sections = [
        maps.maps_section(result),
        yields.yield_section(result, facts),
        wind.wind_section(result),
        wind.transfer_section(result),
        siting.siting_section(result, facts),
        editor.editor_section(result),
        measured.measured_section(facts),
    ]
    lead = (
        f"The yearly figures are scaled from {words.number(facts['hours'] / 24, 'days', 3)} of "
        "wind. They are not corrected to the long-term climate, and take off nothing for downtime "
        "or electrical losses."
    )
    return Page("Site assessment", _headline(facts), [lead], _tiles(facts), sections)


def _headline(facts: Summary) -> str:
    count = len(facts["turbines"])
    return (
        f"{counted(count, 'turbine')} would yield "
        f"{words.number(facts['annual_energy_mwh'], 'MWh')} a year "
        f"{'after' if facts['wakes'] else 'before'} wake losses, a capacity factor of "
        f"{words.fixed_percent(facts['capacity_factor'])}."
    )


def _tiles(facts: Summary) -> list[Tile]:
    turbines = facts["turbines"]
    speed_ms = sum(turbine["mean_speed_ms"] for turbine in turbines) / len(turbines)
    rating = f"of {size_figure(facts['rated_kw'], 'kW')} rated"
    return [
        Tile("Energy", words.number(facts["annual_energy_mwh"], "MWh"), "a year"),
        Tile("Capacity factor", words.fixed_percent(facts["capacity_factor"]), rating),
        Tile("Mean wind", words.number(speed_ms, "m/s", 3), "at the hubs"),
        Tile("Wake loss", words.fixed_percent(facts["wake_loss"] or 0), f"{facts['wakes']} model")
        if facts["wakes"]
        else Tile("Wake loss", "Left out", "the real yield is lower" * (len(turbines) > 1)),
    ]
