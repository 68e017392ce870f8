"""The report of a turbine fit: measured against modelled power."""

import numpy as np
import xarray as xr

from sim.arrays import Flags, Ints
from sizing.language.phrases import counted, percent
from sizing.language.times import duration
from sizing.reporting import drawing as draw
from sizing.reporting import words
from sizing.reporting.content import Block, Chart, Page, Section, Summary, Table, Tile
from sizing.reporting.series import time_axis, time_line
from sizing.reporting.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SHORT_DASH, SKY
from sizing.reporting.thinning import spread
from sizing.results.store import summary

_MODELS = {
    "maker": ("Maker's curve", GREEN),
    "static": ("Static fit", ORANGE),
    "dynamic": ("Dynamic fit", BLUE),
}
_STATES = {
    "normal": ("Used", SKY, "circle"),
    "curtailed": ("Curtailed", ORANGE, "square"),
    "stopped": ("Stopped", RED, "x"),
    "wind_fault": ("Anemometer fault", PURPLE, "diamond"),
}
_MOST_DOTS = 2000
_CLOSE_UP = 300  # samples


def describe(result: xr.Dataset) -> Page:
    facts = summary(result)
    best = str(result["model"].to_numpy()[-1])
    unit = draw.Unit.fitting(result["measured_kw"], "kW")
    judged = result["held_out"].to_numpy().astype(bool) & _in_state(result, "normal")
    compared: list[Block] = [_errors(facts)]
    if judged.any():
        compared[:0] = [
            _close_up(result, judged, unit),
            _scatter(result, judged, best, unit),
            _curve(result, unit),
        ]
    sections = [
        Section(
            "Measured against modelled",
            f"The record was cut into blocks of {duration(facts['block_s'])}, used for "
            "fitting and held out in turn. Every error here is on blocks that the fit did not see.",
            compared,
        ),
        Section(
            "Ramps",
            "Ramps size a battery, so a model that overstates them buys one too large.",
            _ramps(facts, unit),
        ),
        Section("The whole record", "", [_record(result, best, unit)]),
    ]
    lead = [
        f"{percent(facts['left_out_share'])} of the samples were left out as stops, "
        "curtailment or anemometer faults. The fitted turbine is in turbine.toml."
    ]
    return Page("Turbine fit", _headline(facts, best), lead, _tiles(facts, best), sections)


def _headline(facts: Summary, best: str) -> str:
    error_kw, lag_s = facts["errors"][best]["rmse_kw"], facts["time_constant_s"]
    lag = (
        "This record cannot show how far the turbine lags the wind"
        if lag_s is None
        else f"The turbine follows the wind with a time constant of {words.number(lag_s, 's')}"
    )
    if error_kw is None:
        return f"{lag}."
    return f"{lag}. The fit has an RMS error of {words.number(error_kw, 'kW', 3)} on unseen data."


def _tiles(facts: Summary, best: str) -> list[Tile]:
    lag_s, spread_s = facts["time_constant_s"], facts["time_constant_error_s"]
    return [
        Tile(
            "Time constant T",
            "Not found" if lag_s is None else words.number(lag_s, "s"),
            "" if spread_s is None else f"standard error {words.number(spread_s, 's', 2)}",
        ),
        Tile(
            "Gain K",
            f"{facts['gain']:.3f}",
            "tied to the fitted curve" if facts["curve_fitted"] else "effective over measured wind",
        ),
        Tile("Energy gain", f"{facts['energy_gain']:.3f}", "measured over modelled energy"),
        Tile("Energy error", _signed(facts["errors"][best]["energy_error_pct"]), "on unseen data"),
    ]


def _signed(error_pct: float | None) -> str:
    return "-" if error_pct is None else words.fixed_percent(error_pct / 100, 2, signed=True)


def _errors(facts: Summary) -> Table:
    rows = [
        [
            _MODELS[model][0],
            words.number(error["rmse_kw"], "kW", 3),
            _signed(error["energy_error_pct"]),
            words.number(error["rmse_all_kw"], "kW", 3),
            _signed(error["energy_error_all_pct"]),
        ]
        for model, error in facts["errors"].items()
    ]
    header = ["Model", "RMS error", "Energy error", "RMS, outages kept", "Energy, outages kept"]
    return Table(header, rows, "Errors on unseen data")


def _in_state(result: xr.Dataset, name: str) -> Flags:
    state = result["state"]
    value = state.attrs["flag_values"][state.attrs["flag_meanings"].split().index(name)]
    return np.asarray(state.to_numpy() == value)


def _some(rows: Flags, most: int) -> Ints:
    found = np.flatnonzero(rows)
    return found[spread(len(found), most)]


def _close_up(result: xr.Dataset, judged: Flags, unit: draw.Unit) -> Chart:
    """The stretch in which the output moves most while it is judged."""
    moves = np.nan_to_num(np.abs(np.diff(result["measured_kw"].to_numpy(), prepend=np.nan)))
    starts = np.arange(0, len(moves), _CLOSE_UP)
    score = np.add.reduceat(moves * judged, starts) * np.add.reduceat(judged.astype(int), starts)
    start = starts[score.argmax()]
    part = result.isel(time=slice(start, start + _CLOSE_UP))
    time = part["time"].to_numpy()
    models = [
        draw.line(time, unit(part["model_kw"].sel(model=model)), *_MODELS[model], width=1.3)
        for model in part["model"].to_numpy()
    ]
    power = [*models, draw.line(time, unit(part["measured_kw"]), "Measured", INK, width=1.3)]
    wind = [draw.line(time, part["wind_ms"], "Wind", GREY, width=1.2)]
    rows = [(unit.axis("Power"), 2.6, power), (draw.axis("Wind (m/s)"), 1, wind)]
    reading = (
        "A lively stretch of the record. The closer a model stays to the black line, the better."
    )
    return Chart("close_up", "A close look", reading, draw.panels(rows, time_axis(result), 420))


def _scatter(result: xr.Dataset, judged: Flags, best: str, unit: draw.Unit) -> Chart:
    part = result.isel(time=_some(judged, _MOST_DOTS))
    measured = unit(part["measured_kw"])
    traces = [
        draw.dots(
            measured, unit(part["model_kw"].sel(model=m)), *_MODELS[m], size=3.5, opacity=0.45
        )
        for m in dict.fromkeys(("static", best))
    ]
    ends = [0, np.nanmax(measured)]
    traces.append(draw.line(ends, ends, "Equal", INK, width=1.2, dash=SHORT_DASH))
    drawn = draw.figure(
        traces,
        unit.axis("Measured power"),
        unit.axis("Modelled power"),
        360,
        legend={"itemsizing": "constant"},
    )
    reading = (
        f"{counted(len(measured), 'unseen sample')}, evenly spread. A perfect model would "
        "put every dot on the dashed line."
    )
    return Chart("measured_against_modelled", "Sample by sample", reading, drawn, half=True)


def _curve(result: xr.Dataset, unit: draw.Unit) -> Chart:
    wind_ms, measured = result["wind_ms"].to_numpy(), unit(result["measured_kw"])
    every = max(len(wind_ms) // _MOST_DOTS, 1)
    traces = []
    for state, (name, colour, symbol) in _STATES.items():
        flags = _in_state(result, state)
        if len(rows := _some(flags, -(-int(flags.sum()) // every))):
            look = {"symbol": symbol, "size": 3.5, "opacity": 0.6}
            traces.append(draw.dots(wind_ms[rows], measured[rows], name, colour, **look))
    speeds_ms = np.linspace(0, np.fmin(np.nanmax(wind_ms), result["cut_out_ms"].item()), 200)
    table = result["speed_ms"].to_numpy(), result["curve_kw"].to_numpy()
    curve_kw = np.interp(result["gain"].item() * speeds_ms, *table, left=0)
    steady_kw = np.minimum(curve_kw * result["energy_gain"].item(), result["rated_kw"].item())
    traces.append(draw.line(speeds_ms, unit(result["turbines"].item() * steady_kw), "Fit", INK))
    x = draw.axis("Wind at the hub (m/s)", range=[0, 1.05 * np.nanmax(wind_ms)])
    drawn = draw.figure(traces, x, unit.axis("Power"), 360, legend={"itemsizing": "constant"})
    reading = (
        "Dots are measured samples, and the line is the fitted output in steady wind. Gusts "
        "scatter the dots around it."
    )
    return Chart("power_curve", "Power against wind", reading, drawn, half=True)


def _ramps(facts: Summary, unit: draw.Unit) -> list[Block]:
    spans = list(facts["measured_ramp_kw"])
    sources = [(*_MODELS[model], error["ramp_kw"]) for model, error in facts["errors"].items()]
    traces = []
    for name, colour, ramps in [("Measured", INK, facts["measured_ramp_kw"]), *sources]:
        sizes_kw = [ramps.get(span, {}).get("p99") for span in spans]
        traces.append(draw.columns(np.arange(len(spans)), unit(sizes_kw), name, colour))
    x = draw.named_axis("Span of the ramp", map(words.limit_title, spans))
    drawn = draw.figure(
        traces, x, unit.axis("99th percentile of ramps"), hovermode="x unified", bargap=0.4
    )
    reading = "One ramp in a hundred is larger than this. A good model's bar matches the black one."
    return [Chart("ramps", "Large ramps, measured and modelled", reading, drawn)] if spans else []


def _record(result: xr.Dataset, best: str, unit: draw.Unit) -> Chart:
    time, measured = result["time"].to_numpy(), unit(result["measured_kw"])
    error = unit(result["model_kw"].sel(model=best)) - measured
    rows = [
        (unit.axis("Power"), 1.6, [time_line(time, measured, "Measured", GREY, 0.8)]),
        (unit.axis("Error"), 1, [time_line(time, error, "Modelled less measured", BLUE, 0.8)]),
    ]
    reading = (
        "Thinned so that every peak survives, with outages kept. An error that lasts points to a "
        "stop, curtailment or a drifting sensor."
    )
    return Chart("record", "From start to end", reading, draw.panels(rows, time_axis(result), 380))
