"""The report of a surface: each limit's value over a grid of sizes."""

import numpy as np
import xarray as xr

from sizing.kinds.controllers import kind_named
from sizing.language.phrases import counted, percent, settings_text
from sizing.language.units import Units
from sizing.reporting import drawing as draw
from sizing.reporting import words
from sizing.reporting.content import Chart, Page, Section, Summary, Table, Tile
from sizing.reporting.size_plane import SizePlane
from sizing.reporting.style import RED
from sizing.reporting.thinning import spread
from sizing.results.store import summary
from sizing.results.surface import units_of
from sizing.results.trades import setting_trades

_MOST_CELLS = 200  # along each side
_MOST_CURVES = 6


def describe(result: xr.Dataset) -> Page:
    facts, units = summary(result), units_of(result)
    sides = ("power_kw", "energy_kwh")
    shown = result.isel({side: spread(result.sizes[side], _MOST_CELLS) for side in sides})
    shown = shown.transpose(..., *sides)
    plane = SizePlane.of(result, shown["energy_kwh"], shown["power_kw"])
    limits = range(result.sizes["limit"])
    flat = min(result.sizes[side] for side in sides) < 2
    thinned = shown["passed"].size < result["passed"].size
    controller = facts["controller"]
    settings = settings_text(controller)
    lead = [
        f"Every design runs {kind_named(controller['kind']).phrase}"
        f"{f', with {settings}' * bool(settings)}. They are judged on this record only, and "
        "with no margin for the battery to fade.",
        *setting_trades(controller),
    ]
    sections = [
        Section(
            "Where designs pass",
            f"The charts show up to {_MOST_CELLS} sizes a side; surface.csv has all." * thinned,
            [*([] if flat else [_verdicts(shown, plane, facts)]), _table(facts, units)],
        ),
        Section(
            "Each limit's value",
            "",
            [
                chart
                for index in limits
                for chart in [
                    *([] if flat else [_values(shown, plane, index)]),
                    _curves(shown, plane, index),
                ]
            ],
        ),
    ]
    return Page("Design surface", _headline(facts, units), lead, _tiles(facts, units), sections)


def _headline(facts: Summary, units: Units) -> str:
    designs, best = counted(facts["designs"], "design"), facts["cheapest"]
    if not best:
        return f"None of the {designs} passes." if facts["designs"] > 1 else "The design fails."
    return (
        f"{facts['passing']:,} of {designs} pass{'es' * (facts['passing'] == 1)}. The cheapest has "
        f"{units.battery(best['energy_kwh'])} of battery and {units.inverter(best['power_kw'])} of "
        f"inverter, costing {units.money(best['cost'])}."
    )


def _tiles(facts: Summary, units: Units) -> list[Tile]:
    if not (best := facts["cheapest"]):
        return []
    return [
        Tile("Pass", percent(facts["passing"] / facts["designs"]), "of the designs"),
        Tile("Battery", units.battery(best["energy_kwh"]), "of the cheapest"),
        Tile("Inverter", units.inverter(best["power_kw"]), "of the cheapest"),
        Tile("Cost", units.money(best["cost"]), "of the cheapest"),
    ]


def _table(facts: Summary, units: Units) -> Table:
    keys = ("limit_kw", "least_kw", "most_kw")
    rows = [
        [words.limit_title(limit["label"]), *(units.power(limit[key], 5) for key in keys)]
        for limit in facts["limits"]
    ]
    return Table(["Rule", "Limit", "Best design", "Worst design"], rows)


def _verdicts(shown: xr.Dataset, plane: SizePlane, facts: Summary) -> Chart:
    traces = [*plane.verdicts(shown["passed"].to_numpy()), plane.cost_lines()]
    traces += plane.design(facts["cheapest"], "Cheapest") if facts["cheapest"] else []
    return Chart("map", "Pass and fail, with cost", plane.reading(), plane.figure(traces, 420))


def _values(shown: xr.Dataset, plane: SizePlane, index: int) -> Chart:
    limit = shown.isel(limit=index)
    unit = draw.Unit.fitting(limit["value_kw"], "kW")
    values, level = unit(limit["value_kw"]), float(unit(limit["limit_kw"]))
    traces = [draw.heat(*plane.cells, values, f"Value ({unit.name})")]
    reading = "Lighter is smoother. "
    # A controller may hold the value at the limit itself, which passes.
    edge = level * (1 + 1e-5)
    if values.min() <= edge < values.max():
        look = {"color": RED, "width": 2.5}
        traces.append(draw.contours(*plane.cells, values, "", look, start=edge, end=edge, size=1))
        reading += (
            f"The red line is the limit of {units_of(shown).power(limit['limit_kw'].item())}."
        )
    else:
        reading += f"Every design is {'within' if values.max() <= edge else 'over'} the limit."
    title = words.limit_title(limit["limit_label"].item())
    return Chart(f"values_{index}", title, reading, plane.figure(traces, 380), half=True)


def _curves(shown: xr.Dataset, plane: SizePlane, index: int) -> Chart:
    """Against the battery, or against the inverter if there is only one battery."""
    limit = shown.isel(limit=index)
    unit = draw.Unit.fitting(limit["value_kw"], "kW")
    values = unit(limit["value_kw"])
    sides = [
        ("battery", units_of(shown).battery, plane.energy, plane.energies_kwh),
        ("inverter", units_of(shown).inverter, plane.power, plane.powers_kw),
    ]
    if values.shape[1] == 1:
        values, sides = np.transpose(values), sides[::-1]
    (along, _, x_unit, x), (across, size_text, _, sizes) = sides
    traces = [
        draw.curve(x_unit(x), values[row], size_text(sizes[row]), series)
        | ({"mode": "lines"} if len(x) > 15 else {})
        for series, row in enumerate(spread(len(sizes), _MOST_CURVES))
    ]
    drawn = draw.figure(
        traces,
        x_unit.axis(along.capitalize()),
        unit.axis("Value", rangemode="tozero"),
        380,
        shapes=[draw.rule("Limit", y=unit(limit["limit_kw"]))],
        hovermode="x unified",
    )
    title = f"{words.limit_title(limit['limit_label'].item())}, by {across}"
    reading = f"Each curve is one size of {across}. It is within the limit below the dashed line."
    return Chart(f"curves_{index}", title, reading, drawn, half=True)
