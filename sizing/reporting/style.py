"""The colours and the look that every figure shares.

Hues are Okabe and Ito's, which stay apart under each common colour blindness. Maps use scales that
run from light to dark, so that they also survive a grey printer.
"""

BLUE, ORANGE, GREEN, PURPLE = "#0072b2", "#e69f00", "#009e73", "#cc79a7"
SKY, RED = "#56b4e9", "#d55e00"
INK, GREY, FAINT, WHITE = "#1c2733", "#7a8691", "#e7ebef", "#ffffff"
PALE_BLUE, PALE_ORANGE = "#cde4f5", "#fcefdc"

SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, INK)
DASHES = ("solid", "dash", "dot", "dashdot")
SHORT_DASH = "5px,3px"
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "triangle-down", "x")

# ColorBrewer's YlGnBu, by Cynthia Brewer.
SHADES = ("#ffffcc", "#c7e9b4", "#7fcdbb", "#41b6c4", "#2c7fb8", "#253494")
LIGHT_SHADES = SHADES[:-1]
"""For a map that carries dark lines and names."""
GROUND_SHADES = ("#fbf7ee", "#e3cfa6", "#b08a56")
SIGNED_SHADES = (RED, "#f7f7f7", BLUE)

_AXIS = {
    "automargin": True,
    "gridcolor": FAINT,
    "linecolor": "#b6bfc8",
    "zeroline": False,
    "exponentformat": "none",
    "separatethousands": True,
    "title": {"standoff": 8, "font": {"size": 12}},
}
_POLAR_AXIS = {"gridcolor": "#d5dbe1", "linecolor": "#d5dbe1"}

TEMPLATE = {
    "layout": {
        "font": {
            "family": '-apple-system, "Segoe UI", Roboto, "Liberation Sans", sans-serif',
            "size": 12,
            "color": "#3c4854",
        },
        "colorway": SERIES,
        "paper_bgcolor": WHITE,
        "plot_bgcolor": WHITE,
        "margin": {"l": 52, "r": 14, "t": 12, "b": 52},
        "xaxis": {**_AXIS, "showline": True, "ticks": "outside", "tickcolor": "#b6bfc8"},
        "yaxis": {**_AXIS, "ticklabelstandoff": 4},
        "polar": {"radialaxis": _POLAR_AXIS, "angularaxis": _POLAR_AXIS},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "hoverlabel": {"bgcolor": WHITE, "font": {"color": INK}, "namelength": -1},
        "modebar": {"orientation": "v"},
    }
}
