"""Curves and heat maps over a sweep's keys."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import Self

import numpy as np
import pandas as pd
import xarray as xr

from sim.arrays import Floats
from sizing.reporting import drawing as draw
from sizing.reporting import words
from sizing.reporting.content import Chart, Figure, Views
from sizing.reporting.style import BLUE, GREY, RED, SERIES
from sizing.reporting.sweep.axes import Swept
from sizing.reporting.thinning import spread

_MOST_VIEWS = 60
_MOST_WRITTEN = 7  # columns of a heat map that still have room for their figures on a phone
_AS_BOUGHT = {"cost": "install_cost", "energy_kwh": "install_kwh"}
_CROSS = {"symbol": "x-thin", "size": 9, "line": {"color": RED, "width": 2}}


@dataclass(frozen=True)
class Quantity:
    name: str
    title: str
    unit: draw.Unit
    values: xr.DataArray

    @classmethod
    def of(cls, result: xr.Dataset, name: str, title: str) -> Self:
        """`name` names the chart. A size or a cost is drawn as it is bought."""
        values = result[_AS_BOUGHT.get(name, name)].where(result["passed"])
        by_point = name.endswith("cost") and "currency" in result
        unit = "own currency" if by_point else result[name].attrs["units"]
        return cls(name, title, draw.Unit.fitting(values, unit), values)


@dataclass(frozen=True)
class Roles:
    """Which key runs along x, which tells the curves apart, and which are picked from a list."""

    along: Swept
    across: Swept | None
    others: list[Swept]

    @classmethod
    def of(cls, keys: list[Swept]) -> Self:
        """Numbers make the best x axis, and long lists the worst menu."""
        ranked = sorted(keys, key=lambda key: (len(key) < 2, key.numbers is None, -len(key)))
        along, *rest = ranked
        rest.sort(key=len, reverse=True)
        across = rest.pop(0) if rest and len(rest[0]) > 1 else None
        return cls(along, across, rest)

    @property
    def caveat(self) -> str:
        count = math.prod(len(key) for key in self.others)
        if count <= _MOST_VIEWS:
            return ""
        return f"The lists hold the first {_MOST_VIEWS} of {count:,} choices; sweep.csv has all."

    def views(self, quantity: Quantity, drawn: Callable[[Floats], Figure]) -> Views:
        """`drawn` gets a row for each value of `across`. A choice that has a design comes first."""
        order = [key.key for key in (*self.others, self.across, self.along) if key]
        shape = [len(key) for key in self.others]
        values = quantity.unit(quantity.values.transpose(*order))
        values = values.reshape(*shape, -1, len(self.along))
        choices = sorted(np.ndindex(*shape), key=lambda at: bool(np.isnan(values[at]).all()))
        varied = [(index, key) for index, key in enumerate(self.others) if len(key) > 1]
        return Views.of(
            ", ".join(key.title for _, key in varied),
            [
                (", ".join(key.value(at[index]) for index, key in varied), drawn(values[at]))
                for at in islice(choices, _MOST_VIEWS)
            ],
        )


def curves(roles: Roles, quantity: Quantity, reading: str, half: bool) -> Chart:
    along, across = roles.along, roles.across
    rows = spread(len(across) if across else 1, len(SERIES))
    names = [draw.plain(across.value(row), 24) if across else "" for row in rows]
    legend = (
        {"title": {"text": draw.plain(across.title), "side": "top", "font": {"size": 12}}}
        if across
        else {}
    )

    def drawn(values: Floats) -> Figure:
        traces = [
            draw.columns(along.places, values[row], name, SERIES[series])
            if along.numbers is None
            else draw.curve(along.places, values[row], name, series)
            for series, (row, name) in enumerate(zip(rows, names, strict=True))
        ]
        lacking = along.places[np.isnan(values[rows]).any(axis=0)]
        if len(lacking):
            crosses = draw.dots(lacking, np.zeros(len(lacking)), "No design", RED, **_CROSS)
            traces.append(crosses | {"cliponaxis": False, "hoverinfo": "skip"})
        y = quantity.unit.axis(quantity.title, rangemode="tozero")
        return draw.figure(traces, along.axis(), y, 360, legend=legend, hovermode="x unified")

    if across and len(rows) < len(across):
        reading += f" {len(rows)} of the {len(across)} values of {across.phrase} are drawn."
    if quantity.values.isnull().any():
        reading += " A cross on the axis marks where a point has no design."
    title = f"{quantity.title} against {along.phrase}"
    return Chart(quantity.name, title, reading, roles.views(quantity, drawn), half)


def heat_map(roles: Roles, across: Swept, quantity: Quantity) -> Chart:
    along, unit = roles.along, quantity.unit
    # One scale for every choice, so that they can be compared.
    low, high = (float(unit(end)) for end in (quantity.values.min(), quantity.values.max()))
    title = f"{quantity.title} ({unit.name})"
    height = min(170 + 44 * len(across), 560)

    def drawn(values: Floats) -> Figure:
        cells = np.arange(len(along)), np.arange(len(across))
        area = draw.heat(*cells, values, title, zmin=low, zmax=high, xgap=1, ygap=1)
        if len(along) <= _MOST_WRITTEN and len(across) <= 2 * _MOST_WRITTEN:
            texts = [[words.number(v, digits=3).strip("-") for v in row] for row in values]
            area |= {"text": texts, "texttemplate": "%{text}", "textfont": {"size": 11}}
        traces = [area]
        if np.isnan(values).any():
            rows, columns = np.nonzero(np.isnan(values))
            traces.append(draw.dots(columns, rows, "", RED, **_CROSS) | {"hoverinfo": "skip"})
        return draw.figure(traces, along.even_axis(), across.even_axis(), height)

    reading = "Darker is dearer."
    reading += " A cross is a point with no design." * bool(quantity.values.isnull().any())
    views = roles.views(quantity, drawn)
    return Chart(f"{quantity.name}_map", f"{quantity.title}, point by point", reading, views)


def effect(key: Swept, position: int, cost: Quantity) -> Chart:
    """The cost at each value of one key, over all values of the others."""
    table = pd.DataFrame(cost.unit(cost.values.transpose(..., key.key)).reshape(-1, len(key)))
    low, middle, high = (getattr(table, name)().to_numpy() for name in ("min", "median", "max"))
    whiskers = {"array": high - middle, "arrayminus": middle - low, "color": GREY, "width": 5}
    dots = draw.dots(key.places, middle, "", BLUE, size=9) | {"error_y": whiskers}
    drawn = draw.figure([dots], key.axis(), cost.unit.axis(cost.title, rangemode="tozero"), 280)
    reading = "The dot is the median cost, and the bar runs from the cheapest point to the dearest."
    return Chart(f"effect_{position}", key.title, reading, drawn, half=True)
