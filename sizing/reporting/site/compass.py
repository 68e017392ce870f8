"""Directions as a chart shows them: north at the top, clockwise."""

from typing import Any

from sizing.reporting.content import Figure
from sizing.reporting.drawing import Part

_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()  # noqa: SIM905
TICKS = {"tickvals": list(range(0, 360, 45)), "ticktext": _POINTS[::2]}


def direction_name(bearing_deg: float) -> str:
    return f"{_POINTS[round(bearing_deg / 22.5) % 16]} ({bearing_deg:g}°)"


def polar_figure(traces: list[Part], clear_deg: float, height: int, **layout: Any) -> Figure:
    """Of shares in percent. Their scale runs along the bearing `clear_deg`, with level labels."""
    angle = (270 - clear_deg) % 360 - 180
    radial = {"ticksuffix": " %", "angle": angle, "tickangle": angle, "nticks": 5}
    polar = {
        "angularaxis": {"direction": "clockwise", "rotation": 90, **TICKS},
        "radialaxis": {**radial, "showline": False, "tickfont": {"size": 11}},
        "bargap": 0.08,
    }
    frame = {"polar": polar, "height": height, "margin": {"l": 28, "r": 28, "t": 28, "b": 28}}
    return {"data": traces, "layout": frame | layout}
