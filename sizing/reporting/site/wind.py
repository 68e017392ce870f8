"""The wind at each place: rose, distribution and profile; and how it differs from the mast's."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
import xarray as xr

from sizing.language.phrases import capital, listed
from sizing.reporting import drawing as draw
from sizing.reporting import words
from sizing.reporting.content import Block, Chart, Figure, Section, Table, Views
from sizing.reporting.site.compass import TICKS, polar_figure
from sizing.reporting.style import BLUE, GREY, INK, ORANGE, SHADES, SIGNED_SHADES, SKY

_MOST_CURVES = 7
_PLACE = (
    "place_name place_kind place_height_m place_mean_speed_ms weibull_scale_ms weibull_shape "
    "calm_share rose speed_share profile_speed_ms"
)


def wind_section(result: xr.Dataset) -> Section:
    """The first turbine leads, as it is the one that prints."""
    kinds, own = result["place_kind"].to_numpy(), result[_PLACE.split()]
    diameters_m = np.full(len(kinds), np.nan)
    diameters_m[kinds == "turbine"] = result["rotor_diameter_m"].to_numpy()
    own = own.assign(diameter_m=("place", diameters_m))
    places = [own.isel(place=at) for at in np.argsort(kinds != "turbine", kind="stable")]

    def chart(name: str, title: str, reading: str, drawn: Callable[[xr.Dataset], Figure]) -> Chart:
        views = Views.of("Place", [(place["place_name"].item(), drawn(place)) for place in places])
        return Chart(name, title, reading, views, half=True)

    blocks: list[Block] = [
        chart(
            "rose",
            "Wind rose",
            "Each petal points to where the wind comes from, and its length is the share of the "
            "time. Darker bands are faster.",
            _rose,
        ),
        chart(
            "speed_distribution",
            "Speed distribution",
            "Bars are the share of the time in each 1 m/s band. The line is the Weibull law fitted "
            "to them, with scale A and shape k.",
            _distribution,
        ),
        chart(
            "profile",
            "Vertical profile",
            "Mean speed against height, without wakes. At a turbine, the tower and the rotor are "
            "drawn to the height scale, so the shaded band is the wind that the blades sweep.",
            _profile,
        ),
        _table(places),
    ]
    return Section(
        "The wind",
        "At the turbines, the mast and any named point. The three charts show one place together.",
        blocks,
    )


def _table(places: list[xr.Dataset]) -> Table:
    rows = [
        [
            place["place_name"].item(),
            capital(place["place_kind"].item()),
            words.number(place["place_height_m"].item(), "m"),
            words.fixed(place["place_mean_speed_ms"].item(), "m/s"),
            words.fixed(place["weibull_scale_ms"].item(), "m/s"),
            words.fixed(place["weibull_shape"].item()),
            words.fixed_percent(place["calm_share"].item()),
        ]
        for place in places
    ]
    header = ["Place", "Kind", "Height", "Mean speed", "Weibull A", "Weibull k", "Calm"]
    return Table(header, rows, "The wind at each place")


def _rose(place: xr.Dataset) -> Figure:
    bands_ms, shares = place["speed_band"].to_numpy(), 100 * place["rose"].to_numpy()
    names = [f"{low:g}–{high:g}" for low, high in pairwise(bands_ms)]
    traces = [
        {
            "type": "barpolar",
            "theta": place["bearing"].to_numpy(),
            "r": share,
            "name": name,
            "marker": {"color": shade, "line": {"color": GREY, "width": 0.4}},
            "hovertemplate": "%{theta}: %{r:.2f} %",
        }
        for name, share, shade in zip(
            [*names, f"{bands_ms[-1]:g}+"], shares.T, SHADES, strict=False
        )
    ]
    legend: draw.Part = {"title": {"text": "m/s", "side": "top"}}
    legend |= {"orientation": "v", "x": 1.1, "y": 0.5, "yanchor": "middle"}
    # The scale goes where the petals are shortest, between two of the named points.
    clear_deg = place["bearing"].to_numpy()[1::2][shares.sum(axis=1)[1::2].argmin()]
    return polar_figure(traces, float(clear_deg), 380, legend=legend)


def _distribution(place: xr.Dataset) -> Figure:
    shares = 100 * place["speed_share"].to_numpy()
    top_ms = int(np.flatnonzero(shares > 0.005).max(initial=0)) + 2
    middles_ms = place["speed_bin"].to_numpy()[:top_ms] + 0.5
    traces = [draw.columns(middles_ms, shares[:top_ms], "Record", SKY)]
    scale_ms, shape = place["weibull_scale_ms"].item(), place["weibull_shape"].item()
    if np.isfinite(scale_ms * shape):
        # The law's share in a band 1 m/s wide, which is what the bars show.
        speeds_ms = np.linspace(0.5, top_ms, 80)
        with np.errstate(over="ignore"):
            above = np.exp(-((np.add.outer([-0.5, 0.5], speeds_ms) / scale_ms) ** shape))
        name = f"Weibull, A = {scale_ms:.2f} m/s, k = {shape:.2f}"
        traces.append(draw.line(speeds_ms, 100 * (above[0] - above[1]), name, INK))
    x, y = draw.axis("Wind speed (m/s)"), draw.axis("Share of the time (%)")
    return draw.figure(traces, x, y, 380, bargap=0.08)


def _profile(place: xr.Dataset) -> Figure:
    """The turbine has an x axis of its own, in metres and locked to the height's scale."""
    heights_m, hub_m = place["height"].to_numpy(), place["place_height_m"].item()
    speeds_ms, radius_m = place["profile_speed_ms"].to_numpy(), place["diameter_m"].item() / 2
    traces = [draw.line(speeds_ms, heights_m, "Mean speed", BLUE, width=2.5)]
    name = {"turbine": "Hub", "mast": "Sensor"}.get(place["place_kind"].item(), "Point")
    shapes = [draw.rule(f"{name}, {words.number(hub_m, 'm')}", y=hub_m, colour=GREY)]
    drawn = draw.figure(
        traces,
        draw.axis("Mean wind speed (m/s)", rangemode="tozero"),
        draw.axis("Height above the ground (m)", range=[0, heights_m[-1]]),
        380,
        shapes=shapes,
    )
    if np.isfinite(radius_m):
        swept = {"xref": "paper", "x0": 0, "x1": 1, "y0": hub_m - radius_m, "y1": hub_m + radius_m}
        shapes.append(draw.band("", 0, 1, "rgba(230,159,0,0.12)") | swept | {"yref": "y"})
        drawn["data"] += [trace | {"xaxis": "x2"} for trace in _turbine(hub_m, radius_m)]
        drawn["layout"]["xaxis2"] = {
            **{"overlaying": "x", "visible": False, "scaleanchor": "y"},
            **{"range": [-1.2 * radius_m, 1.2 * radius_m], "constraintoward": "left"},
        }
    return drawn


def _turbine(hub_m: float, radius_m: float) -> list[draw.Part]:
    rim = hub_m * 1j + radius_m * np.exp(1j * np.linspace(0, 2 * np.pi, 61))
    tips = hub_m * 1j + radius_m * np.exp(1j * np.deg2rad([90, 210, 330]))
    body = np.array([point for end in (0, *tips) for point in (hub_m * 1j, end)])
    name = f"Rotor, {words.number(2 * radius_m, 'm', 3)}"
    return [
        draw.line(body.real, body.imag, "", GREY, width=2.5) | {"hoverinfo": "skip"},
        draw.line(rim.real, rim.imag, name, ORANGE, width=1.5) | {"hoverinfo": "skip"},
    ]


def transfer_section(result: xr.Dataset) -> Section:
    charts = [
        _by_sector(
            result,
            "speed_ratio",
            "Speed ratio",
            "Hub over mast speed (ratio)",
            "Above 1, the turbine's hub has more wind than the mast's sensor.",
        )
    ]
    if np.abs(result["turning_deg"].to_numpy()).max() > 0.01:
        reading = "Above zero, the wind at the hub is turned clockwise from the mast's."
        charts.append(_by_sector(result, "turning_deg", "Turning", "Turning (°)", reading))
    sources = listed(dict.fromkeys(result["ratio_source"].to_numpy()))
    intro = f"Each turbine's wind is the mast's, scaled and turned by direction. Source: {sources}."
    return Section("From mast to turbine", intro, charts)


def _by_sector(result: xr.Dataset, name: str, title: str, label: str, reading: str) -> Chart:
    """Curves for a few turbines, and a heat map for many."""
    sectors_deg, names = result["sector"].to_numpy(), result["turbine"].to_numpy()
    values = result[name].to_numpy()
    x = draw.axis("Wind direction at the mast", **TICKS)
    if len(names) <= _MOST_CURVES:
        traces = [
            draw.curve(sectors_deg, row, draw.plain(turbine), series)
            for series, (turbine, row) in enumerate(zip(names, values, strict=True))
        ]
        y = draw.axis(label, **({"rangemode": "tozero"} if np.ptp(values) < 1e-3 else {}))
        drawn = draw.figure(traces, x, y, hovermode="x unified")
    else:
        area = draw.heat(sectors_deg, np.arange(len(names)), values, label)
        if values.min() < 0:
            area |= {"colorscale": draw.scale(SIGNED_SHADES), "zmid": 0}
        y = draw.named_axis("", names, 14, range=[len(names) - 0.5, -0.5])
        drawn = draw.figure([area], x, y, 480)
    return Chart(name.removesuffix("_deg"), title, reading, drawn, half=True)
