"""Maps over the terrain: mean speed, energy, and any one sector and height with arrows."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from sim.arrays import Floats
from sizing.reporting import drawing as draw
from sizing.reporting import words
from sizing.reporting.content import Chart, Figure, Section, Views
from sizing.reporting.site.compass import direction_name
from sizing.reporting.style import GROUND_SHADES, INK, LIGHT_SHADES, ORANGE, PURPLE, RED, WHITE

_MOST_CELLS = 100  # along each side
_MOST_SECTOR_CELLS = 150_000  # in all the sectors' maps together, which bounds the file's size
_CELLS_PER_ARROW = 3
_MOST_ARROWS = 20  # along the longer side
_MOST_NAMES = 15
_PLACES = {
    "turbine": ("Turbine", WHITE, "circle"),
    "mast": ("Mast", ORANGE, "triangle-up"),
    "point": ("Point", PURPLE, "square"),
}


def maps_section(result: xr.Dataset) -> Section:
    shown = thinned(result, _MOST_CELLS)
    heights = np.flatnonzero(shown["map_speed_ms"].notnull().any(("map_y", "map_x")))
    if not len(heights):
        return Section("The site", "", [])
    ground_m = shown["map_ground_m"].to_numpy()
    intro = "The maps leave wakes out."
    if varies(ground_m):
        intro += " Thin lines are the ground's contours, in metres."
    elif not varies(shown["map_energy_mwh"].to_numpy()):
        intro += (
            " With no flow field the ground is taken as flat, so the wind is the same all over."
        )
    speeds_ms = shown["map_speed_ms"].to_numpy()
    charts = [_speed(shown, heights)] if any(map(varies, speeds_ms)) else []
    charts.append(_energy(shown))
    ratios = shown["map_speed_ratio"].isel(map_height=heights[0]).transpose("sector", ...)
    if any(map(varies, ratios.to_numpy())):
        charts.append(_sectors(result, heights))
    if varies(ground_m):
        drawn = plan(
            [*_area(shown, ground_m, "Elevation (m)", GROUND_SHADES), *_places(shown)], shown
        )
        reading = "Darker is higher. Compare it with the maps of wind to see what the hills do."
        charts.append(Chart("ground_map", "The ground", reading, drawn, half=True))
    return Section("The site", intro, charts)


def thinned(result: xr.Dataset, most: int) -> xr.Dataset:
    every = -(-max(result.sizes["map_x"], result.sizes["map_y"]) // most)
    return result.isel(map_x=slice(None, None, every), map_y=slice(None, None, every))


def varies(values: Floats) -> bool:
    known = values[np.isfinite(values)]
    return bool(len(known) and np.ptp(known) > 1e-5 * np.abs(known).max())


def _speed(shown: xr.Dataset, heights: np.ndarray) -> Chart:
    views = []
    for level in (shown.isel(map_height=at) for at in heights):
        height = words.number(level["map_height"].item(), "m")
        area = _area(level, level["map_speed_ms"].to_numpy(), f"Mean speed at {height} (m/s)")
        views.append((height, plan([*area, *_places(level)], level)))
    reading = (
        "Darker is windier. White dots are the turbines"
        + " of the first layout" * (shown.sizes["layout"] > 1)
        + "."
    )
    return Chart("speed_map", "Mean wind speed", reading, Views.of("Height", views), half=True)


def _energy(shown: xr.Dataset) -> Chart:
    unit = draw.Unit.fitting(shown["map_energy_mwh"], "MWh")
    traces = _area(shown, unit(shown["map_energy_mwh"]), f"Energy ({unit.name} a year)")
    traces += _places(shown, named=False)
    reading = "What one turbine like the first would yield at each spot."
    if count := shown.sizes["free"]:
        free = _markers(shown["free_x_m"], shown["free_y_m"], "Free position", RED, "diamond")
        ranks = [str(rank) for rank in shown["free"].to_numpy()]
        traces.append(_labelled(free, ranks, count <= _MOST_NAMES))
        reading += " Diamonds rank the best free positions that keep the spacing."
    return Chart("energy_map", "Energy of one turbine", reading, plan(traces, shown), half=True)


def _sectors(result: xr.Dataset, heights: np.ndarray) -> Chart:
    """The sector with the most energy comes first, as it is the one that prints."""
    count = result.sizes["sector"]
    side = int(np.sqrt(_MOST_SECTOR_CELLS / (count * len(heights))))
    shown = thinned(result, min(max(side, 8), _MOST_CELLS))
    first = int(result["sector_energy_mwh"].sum("turbine").to_numpy().argmax())
    ratios, directions_deg = (
        shown[name].to_numpy() for name in ("map_speed_ratio", "map_sector_direction_deg")
    )
    places, views = _places(shown), []
    for at in heights:
        height = words.number(shown["map_height"].to_numpy()[at], "m")
        for sector in np.roll(np.arange(count), -first):
            area = _area(shown, ratios[at, ..., sector], "Speed over the mast's (ratio)")
            arrows = _arrows(shown, directions_deg[at, ..., sector])
            name = f"{direction_name(shown['sector'].to_numpy()[sector])} at {height}"
            views.append((name, plan([*area, arrows, *places], shown)))
    reading = (
        "Arrows point where the wind blows to. A ratio above 1 is faster than at the mast. The "
        "list starts with the direction that brings the most energy."
    )
    return Chart(
        "sector_map", "Wind from one direction", reading, Views.of("From", views), half=True
    )


def _area(
    shown: xr.Dataset, values: Floats, title: str, shades: Sequence[str] = LIGHT_SHADES
) -> list[draw.Part]:
    """Colours, then the ground's contours and the exclusions over them."""
    cells = shown["map_x"].to_numpy(), shown["map_y"].to_numpy()
    traces = [draw.heat(*cells, values, title, zsmooth="best", colorscale=draw.scale(shades))]
    if not varies(values) and np.isfinite(values).any():
        level = float(np.nanmean(values))
        traces[0] |= {"zmin": 0, "zmax": 3 * level or 1}
        traces[0]["colorbar"] |= {"tickvals": [level], "ticktext": [words.number(level)]}
    if varies(ground_m := shown["map_ground_m"].to_numpy()):
        look = {"color": "rgba(28,39,51,0.4)", "width": 0.7}
        labels: draw.Part = {"showlabels": True, "labelfont": {"size": 9, "color": INK}}
        traces.append(draw.contours(*cells, ground_m, "", look, **labels) | {"ncontours": 12})
    return traces + exclusions(shown)


def exclusions(result: xr.Dataset) -> list[draw.Part]:
    x_m, y_m = result["exclusion_x_m"].to_numpy(), result["exclusion_y_m"].to_numpy()
    if not np.isfinite(x_m).any():
        return []
    return [draw.line(x_m, y_m, "Exclusion", RED, width=1.8) | {"hoverinfo": "skip"}]


def _arrows(shown: xr.Dataset, directions_deg: Floats) -> draw.Part:
    """One line with gaps: for each arrow a shaft, and then its head."""
    x_m, y_m = shown["map_x"].to_numpy(), shown["map_y"].to_numpy()
    every = max(_CELLS_PER_ARROW, max(len(x_m), len(y_m)) // _MOST_ARROWS)
    rows, columns = (np.arange(len(side))[min(1, len(side) - 1) :: every] for side in (y_m, x_m))
    centres = np.add.outer(1j * y_m[rows], x_m[columns]).ravel()
    heading = -1j * np.exp(-1j * np.deg2rad(directions_deg[np.ix_(rows, columns)].ravel()))
    half_m = 0.3 * every * np.concatenate([np.diff(x_m), np.diff(y_m)]).max(initial=1)
    outline = np.array([-1, 1, np.nan, 0.4 + 0.3j, 1, 0.4 - 0.3j, np.nan]) * half_m
    points = (centres[:, None] + np.outer(heading, outline)).ravel()
    return draw.line(points.real, points.imag, "", INK, width=1) | {"hoverinfo": "skip"}


def _places(shown: xr.Dataset, named: bool = True) -> list[draw.Part]:
    kinds, names = shown["place_kind"].to_numpy(), shown["place_name"].to_numpy()
    x_m, y_m = shown["place_x_m"].to_numpy(), shown["place_y_m"].to_numpy()
    return [
        _labelled(
            _markers(x_m[own], y_m[own], *look),
            [draw.plain(name, 16) for name in names[own]],
            named and kind != "mast" and own.sum() <= _MOST_NAMES,
        )
        for kind, look in _PLACES.items()
        if (own := kinds == kind).any()
    ]


def _markers(x_m: object, y_m: object, name: str, colour: str, symbol: str) -> draw.Part:
    east, north = np.asarray(x_m), np.asarray(y_m)
    look = {"symbol": symbol, "size": 9 if len(east) < 40 else 6}
    return draw.dots(east, north, name, colour, **look, line={"color": INK, "width": 1.2})


def _labelled(trace: draw.Part, texts: list[str], on_map: bool) -> draw.Part:
    """Many names would hide the map, so those show only under the pointer."""
    font = {"size": 11, "color": INK}
    mode = "markers+text" if on_map else "markers"
    return trace | {
        "text": texts,
        "mode": mode,
        "textposition": "middle right",
        "textfont": font,
        "cliponaxis": False,
    }


def _focus(shown: xr.Dataset, side: str) -> list[float]:
    """The places with some room around them, and at least half of the field."""
    first_m, last_m = shown[f"map_{side}"].to_numpy()[[0, -1]]
    spots_m = np.concatenate([shown[f"{kind}_{side}_m"].to_numpy() for kind in ("place", "free")])
    width_m = min(max(1.3 * np.ptp(spots_m), (last_m - first_m) / 2), last_m - first_m)
    start_m = np.clip((spots_m.min() + spots_m.max() - width_m) / 2, first_m, last_m - width_m)
    return [float(min(start_m, spots_m.min())), float(max(start_m + width_m, spots_m.max()))]


def plan(traces: list[draw.Part], shown: xr.Dataset | None = None, height: int = 500) -> Figure:
    """A figure with the same scale east and north. A map of `shown` opens on its places."""
    x, y = (
        draw.axis(title, hoverformat=",.0f", nticks=4, tickangle=0)
        | ({} if shown is None else {"range": _focus(shown, side)})
        for title, side in (("East (m)", "x"), ("North (m)", "y"))
    )
    # Margins that follow the ticks never settle, as the ticks of a locked scale follow the margins.
    x, y = x | {"automargin": False}, y | {"automargin": False, "scaleanchor": "x"}
    norths_m = np.concatenate([trace["y"] for trace in traces])
    margin = {"r": 24, "l": 42 + 7 * len(f"{np.nanmax(np.abs(norths_m)):,.0f}")}
    if shown is None:
        return draw.figure(traces, x, y, height, margin=margin)
    legend = {"y": 0, "yref": "container", "yanchor": "bottom"}
    return draw.figure(traces, x, y, height, legend=legend, margin=margin | {"b": 108})
