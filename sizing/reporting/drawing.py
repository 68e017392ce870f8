"""The few marks from which every figure is built. All are SVG, which prints and needs no GPU."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from sim.arrays import Floats
from sizing.language.units import LARGE_KW
from sizing.reporting.content import Figure
from sizing.reporting.style import DASHES, INK, SERIES, SHADES, SHORT_DASH, SYMBOLS, WHITE

Part = dict[str, Any]

DIGITS = ",.5~r"

# Plotly reads tags, entities, $TeX$ and %{templates} in any text that it draws.
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;", "{": "&#123;"})
_LARGER = {"kW": ("MW", "GW"), "kWh": ("MWh", "GWh"), "MWh": ("GWh", "TWh")}
_MOST_TICKS = 24
_PANEL_GAP = 0.06
_KEY_HEIGHT = 76  # pixels


def plain(text: object, most: int = 36) -> str:
    """Users' text, made safe to draw. A long one loses its middle, as names differ at the ends."""
    whole = str(text)
    short = whole if len(whole) <= most else f"{whole[: most // 2 - 1]}…{whole[-(most // 2) :]}"
    return short.translate(_ENTITIES)


@dataclass(frozen=True)
class Unit:
    """An axis's unit, chosen to keep its ticks short. Call it to convert values."""

    name: str
    size: float = 1.0

    @classmethod
    def fitting(cls, values: ArrayLike, base: str) -> Self:
        """`base` is kW, kWh, MWh or a currency."""
        sizes = np.abs(np.asarray(values, float))
        top = sizes[np.isfinite(sizes)].max(initial=0)
        name = plain(base)
        names = (name, *_LARGER.get(base, (f"thousand {name}", f"million {name}")))
        step = int(top >= (LARGE_KW if base == "kW" else 2e4)) + int(
            top >= (2e7 if base in _LARGER else 2e6)
        )
        return cls(names[step], 1000.0**step)

    def __call__(self, values: ArrayLike) -> Floats:
        return np.asarray(np.divide(np.asarray(values, float), self.size))

    def axis(self, title: str, **more: Any) -> Part:
        return axis(f"{title} ({self.name})", **more)


def axis(title: str, **more: Any) -> Part:
    return {"title": {"text": title}, "hoverformat": DIGITS, **more}


def named_axis(title: str, names: Iterable[object], most: int = 22, **more: Any) -> Part:
    """Names at 0, 1, 2 and so on. Plotly would take "01" for a number, and merge equal names."""
    texts = [plain(name, most) for name in names]
    every = -(-len(texts) // _MOST_TICKS) or 1
    ticks = {"tickvals": list(range(len(texts)))[::every], "ticktext": texts[::every]}
    return axis(title, **ticks, **{"showgrid": False, "range": [-0.5, len(texts) - 0.5], **more})


def span_axis(title: str, spans_s: Floats) -> Part:
    """A log axis of durations."""
    ticks = {1: "1 s", 10: "10 s", 60: "1 min", 600: "10 min", 3600: "1 h", 21600: "6 h"}
    if len(spans_s) and spans_s.min() >= 300:
        ticks |= {1200: "20 min", 7200: "2 h"}
    values = sorted(ticks)
    return axis(title, type="log", tickvals=values, ticktext=[ticks[value] for value in values])


def figure(traces: Iterable[Part], x: Part, y: Part, height: int = 320, **layout: Any) -> Figure:
    data = list(traces)
    if any(trace.get("showscale", "colorbar" in trace) for trace in data):
        layout["margin"] = {"t": _KEY_HEIGHT, **layout.get("margin", {})}
        # Under a level colour key, plotly lifts the x axis's title by a line, onto the ticks.
        x = x | {"title": x["title"] | {"standoff": 26}}
    return {"data": data, "layout": {"xaxis": x, "yaxis": y, "height": height, **layout}}


def panels(rows: Sequence[tuple[Part, float, list[Part]]], x: Part, height: int) -> Figure:
    """Panels over one x axis, from the top down. Each is its y axis, its weight and its traces."""
    room = (1 - _PANEL_GAP * (len(rows) - 1)) / sum(weight for _, weight, _ in rows)
    top, data = 1.0, list[Part]()
    layout: Part = {"height": height, "hovermode": "x unified"}
    for number, (y, weight, traces) in enumerate(rows, 1):
        suffix = str(number) if number > 1 else ""
        layout[f"yaxis{suffix}"] = {**y, "domain": [max(top - weight * room, 0), top]}
        layout["xaxis"] = {**x, "anchor": f"y{suffix}"}
        data += [{**trace, "yaxis": f"y{suffix}"} for trace in traces]
        top -= weight * room + _PANEL_GAP
    return {"data": data, "layout": layout}


def line(x: ArrayLike, y: ArrayLike, name: str, colour: str, **look: Any) -> Part:
    """`look` is plotly's line: width, dash or shape."""
    return _scatter(x, y, name, mode="lines", line={"color": colour, "width": 2, **look})


def dots(x: ArrayLike, y: ArrayLike, name: str, colour: str, **look: Any) -> Part:
    """`look` is plotly's marker: size, symbol or opacity."""
    return _scatter(x, y, name, mode="markers", marker={"color": colour, "size": 7, **look})


def curve(x: ArrayLike, y: ArrayLike, name: str, series: int = 0) -> Part:
    """A line through its points. Each `series` has its own colour and symbol."""
    colour, dash = SERIES[series % len(SERIES)], DASHES[series // len(SERIES) % len(DASHES)]
    marker = {"symbol": SYMBOLS[series % len(SYMBOLS)], "size": 7 if np.size(x) < 60 else 3}
    return line(x, y, name, colour, dash=dash) | {"mode": "lines+markers", "marker": marker}


def star(x: ArrayLike, y: ArrayLike, name: str) -> Part:
    """The answer, wherever it appears."""
    look = {"symbol": "star", "size": 16, "line": {"color": WHITE, "width": 1}}
    return dots(np.atleast_1d(x), np.atleast_1d(y), name, INK, **look) | {"cliponaxis": False}


def columns(x: ArrayLike, y: ArrayLike, name: str, colour: str | list[str]) -> Part:
    return {"type": "bar", **_points(x, y, name), "marker": {"color": colour}}


def bars(values: ArrayLike, name: str, colour: str | list[str], texts: Iterable[str]) -> Part:
    """Level bars at 0, 1, 2 and so on, each with its figure beside it."""
    return columns(values, np.arange(np.size(values)), name, colour) | {
        "orientation": "h",
        "text": [f"\N{NO-BREAK SPACE}{plain(text)}" for text in texts],
        "textposition": "outside",
        "cliponaxis": False,
        "constraintext": "none",
        "hoverinfo": "skip",
    }


def bar_figure(traces: list[Part], x: Part, names: Sequence[str], **layout: Any) -> Figure:
    """`bars` from the top down, with room for their figures. `names` are drawn as they are."""
    count = len(names)
    y = axis("", tickvals=list(range(count)), ticktext=list(names), range=[count - 0.5, -0.5])
    values = np.concatenate([trace["x"] for trace in traces])
    top = values[np.isfinite(values)].max(initial=0) or 1
    height = 70 + 30 * (len(traces) > 1) + count * (18 + 22 * len(traces))
    x = {"range": [0, 1.4 * top], **x}
    return figure(traces, x, y | {"showgrid": False}, height, bargap=0.3, **layout)


def rule(
    name: str, *, x: Any = None, y: Any = None, colour: str = INK, dash: str = SHORT_DASH
) -> Part:
    """A line across the plot at one x or one y. It joins the legend if it has a name."""
    ends = (
        {"xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y}
        if x is None
        else {"yref": "paper", "y0": 0, "y1": 1, "x0": x, "x1": x}
    )
    look = {"color": colour, "width": 1.5, "dash": dash}
    return {"type": "line", **ends, "line": look, "name": name, "showlegend": bool(name)}


def band(name: str, start: Any, end: Any, colour: str) -> Part:
    """A shaded stretch of x, behind the data."""
    ends = {"yref": "paper", "y0": 0, "y1": 1, "x0": start, "x1": end}
    look = {"fillcolor": colour, "line": {"width": 0}, "layer": "below"}
    return {"type": "rect", **ends, **look, "name": name, "showlegend": bool(name)}


def scale(shades: Sequence[str]) -> list[tuple[float, str]]:
    return [(at / (len(shades) - 1), shade) for at, shade in enumerate(shades)]


def heat(x: ArrayLike, y: ArrayLike, z: ArrayLike, title: str, **more: Any) -> Part:
    """`z` has a row for each y. The key lies above the map, where a phone has room for it."""
    key = {
        "title": {"text": title, "side": "top", "font": {"size": 12}},
        **{"orientation": "h", "y": 1.02, "yanchor": "bottom", "thickness": 10, "ypad": 4},
        **{"outlinewidth": 0, "exponentformat": "none", "separatethousands": True},
        "tickangle": 0,
        "nticks": 6,
    }
    return {
        "type": "heatmap",
        **_points(x, y, ""),
        "z": np.asarray(z, float),
        "colorscale": scale(SHADES),
        "colorbar": key,
        "hoverongaps": False,
        "hovertemplate": f"%{{x}}, %{{y}}<br>{title}: %{{z:{DIGITS}}}<extra></extra>",
        **more,
    }


def contours(
    x: ArrayLike, y: ArrayLike, z: ArrayLike, name: str, look: Part, **levels: Any
) -> Part:
    """Lines of equal `z`, with no fill."""
    return {
        "type": "contour",
        **_points(x, y, name),
        "z": np.asarray(z, float),
        "contours": {"coloring": "none", **levels},
        "line": look,
        "showscale": False,
        "showlegend": bool(name),
        "hoverinfo": "skip",
    }


def key(name: str, colour: str) -> Part:
    """A legend entry for an area's colour."""
    return dots([np.nan], [np.nan], name, colour, symbol="square", size=13)


def _scatter(x: ArrayLike, y: ArrayLike, name: str, **more: Any) -> Part:
    return {"type": "scatter", **_points(x, y, name), **more}


def _points(x: ArrayLike, y: ArrayLike, name: str) -> Part:
    return {"x": np.asarray(x), "y": np.asarray(y), "name": name, "showlegend": bool(name)}
