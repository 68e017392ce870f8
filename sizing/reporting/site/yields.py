"""Energy and capacity factor by turbine, month, hour of day and sector, and the series."""

import numpy as np
import pandas as pd
import xarray as xr

from sizing.language.phrases import size_figure
from sizing.reporting import drawing as draw
from sizing.reporting import words
from sizing.reporting.content import Block, Chart, Figure, Section, Summary, Table, Views
from sizing.reporting.series import time_axis, time_line
from sizing.reporting.site.compass import TICKS
from sizing.reporting.style import BLUE, GREY, ORANGE

_MOST_BARS = 12
_MOST_SERIES = 8
_SPLITS = {
    "month": ("By month", "A month with gaps has less energy, so compare capacity factors."),
    "hour": ("By hour of the day", "Each bar sums that hour over the whole record."),
    "sector": ("By wind direction", "The direction is the one that the mast measures."),
}


def yield_section(result: xr.Dataset, facts: Summary) -> Section:
    blocks: list[Block] = [
        _by_turbine(result),
        *(_split(result, dim) for dim in _SPLITS),
        _table(facts),
        _series(result),
    ]
    intro = "The capacity factor is the mean output as a share of the rating."
    return Section("The yield", intro, blocks)


def _table(facts: Summary) -> Table:
    wakes = bool(facts["wakes"])
    rows = [
        [
            row["name"],
            row["model"],
            size_figure(row["rated_kw"], "kW"),
            words.number(row["hub_height_m"], "m"),
            words.fixed(row["mean_speed_ms"], "m/s"),
            words.number(row["annual_energy_mwh"], "MWh"),
            words.fixed_percent(row["capacity_factor"]),
            *[words.fixed_percent(row["wake_loss"])] * wakes,
        ]
        for row in facts["turbines"]
    ]
    header = ["Turbine", "Curve", "Rating", "Hub", "Mean wind", "Energy a year", "Capacity factor"]
    return Table(header + ["Wake loss"] * wakes, rows, "Each turbine")


def _by_turbine(result: xr.Dataset) -> Chart:
    names, energy_mwh = result["turbine"].to_numpy(), result["annual_energy_mwh"].to_numpy()
    unit = draw.Unit.fitting(energy_mwh, "MWh")
    x = draw.named_axis("Turbine", names, 12)
    if len(names) > _MOST_BARS:
        x |= {key: x[key][::2] for key in ("tickvals", "ticktext")}
    drawn = _energy_and_factor(
        x, np.arange(len(names)), unit, energy_mwh, result["capacity_factor"].to_numpy()
    )
    drawn["layout"]["yaxis"]["title"] = {"text": f"Energy ({unit.name} a year)"}
    for trace in drawn["data"]:
        trace["hovertext"] = [draw.plain(name) for name in names]
    drawn["data"][1]["mode"] = "markers"
    reading = "Bars are each turbine's yearly energy, and dots are its capacity factor."
    return Chart("energy_by_turbine", "By turbine", reading, drawn, half=True)


def _split(result: xr.Dataset, dim: str) -> Chart:
    energy_mwh, hours = result[f"{dim}_energy_mwh"].to_numpy(), result[f"{dim}_hours"].to_numpy()
    rated_kw, places = result["rated_kw"].to_numpy(), result[dim].to_numpy()
    if dim == "month":
        x = draw.axis("Month")
        every = -(-len(places) // 6)
        texts = list(pd.to_datetime(places).strftime("%b<br>%Y"))
        places = np.arange(len(places))
        x |= {"tickvals": places[::every], "ticktext": texts[::every], "tickangle": 0}
    elif dim == "hour":
        x = draw.axis("Hour of the day", dtick=3)
    else:
        x = draw.axis("Wind direction at the mast", **TICKS)

    def drawn(own_mwh: np.ndarray, rating_kw: float) -> Figure:
        factor = 1000 * own_mwh / (rating_kw * np.where(hours > 0, hours, np.nan))
        return _energy_and_factor(x, places, draw.Unit.fitting(own_mwh, "MWh"), own_mwh, factor)

    views = [("All", drawn(energy_mwh.sum(axis=0), rated_kw.sum()))]
    if len(rated_kw) > 1:
        turbines = zip(result["turbine"].to_numpy(), energy_mwh, rated_kw, strict=True)
        views += [(str(name), drawn(*own)) for name, *own in turbines]
    title, reading = _SPLITS[dim]
    return Chart(f"energy_by_{dim}", title, reading, Views.of("Turbine", views), half=True)


def _energy_and_factor(
    x: draw.Part, places: np.ndarray, unit: draw.Unit, energy_mwh: np.ndarray, factor: np.ndarray
) -> Figure:
    energy = draw.columns(places, unit(energy_mwh), "Energy", BLUE)
    used = draw.curve(places, 100 * factor, "Capacity factor", 1)
    used["marker"] = {"size": 6 if len(places) < 40 else 4, "color": ORANGE}
    top = 120 * np.nan_to_num(factor).max() or 1
    rows = [
        (unit.axis("Energy", rangemode="tozero"), 1.7, [energy]),
        (draw.axis("Factor (%)", range=[0, top]), 1, [used]),
    ]
    return draw.panels(rows, x, 340)


def _series(result: xr.Dataset) -> Chart:
    time, names = result["time"].to_numpy(), result["turbine"].to_numpy()

    def drawn(power_kw: xr.DataArray, speed_ms: xr.DataArray, where: str) -> Figure:
        unit = draw.Unit.fitting(power_kw, "kW")
        wind = time_line(time, speed_ms.to_numpy(), f"Wind at the {where}", GREY, 0.8)
        rows = [
            (unit.axis("Power"), 1.5, [time_line(time, unit(power_kw), "Power", BLUE, 0.8)]),
            (draw.axis("Wind (m/s)"), 1, [wind]),
        ]
        return draw.panels(rows, time_axis(result), 360)

    views = [("The farm", drawn(result["plant_kw"], result["mast_speed_ms"], "reference"))]
    for row, name in enumerate(names[:_MOST_SERIES]):
        views.append(
            (str(name), drawn(result["power_kw"][row], result["wind_speed_ms"][row], "hub"))
        )
    reading = "Thinned so that every peak survives; series.csv has every sample of every turbine."
    return Chart("record", "Through the record", reading, Views.of("Series", views))
