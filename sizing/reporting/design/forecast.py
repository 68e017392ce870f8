"""How far off the forecast is."""

import numpy as np
import xarray as xr

from sizing.language.phrases import percent
from sizing.language.times import duration
from sizing.language.units import Units
from sizing.reporting import drawing as draw
from sizing.reporting.content import Chart, Facts, Section, Summary
from sizing.reporting.style import GREY

_BINS = 41


def forecast_section(result: xr.Dataset, facts: Summary) -> Section:
    forecast = facts.get("forecast")
    if not forecast or forecast["perfect"]:
        return Section("The forecast", "", [])
    known = duration(forecast["known_ahead_s"])
    errors = {
        "Mean error": "mean_error_kw",
        "Root mean square error": "rms_error_kw",
        "Bias": "bias_kw",
        f"Mean error of the power {known} before": "persistence_error_kw",
    }
    pairs = {
        "Known ahead": known,
        "Step": duration(forecast["step_s"]),
        "Covers": f"{percent(forecast['coverage'])} of the record",
        **{name: Units.of(facts).power(forecast[key], 3) for name, key in errors.items()},
    }
    intro = "An error is the forecast less the plant's power, at each step of the record."
    return Section("The forecast", intro, [_errors(result), Facts(pairs, "Its errors", half=True)])


def _errors(result: xr.Dataset) -> Chart:
    errors_kw = (result["forecast_kw"] - result["plant_kw"]).dropna("time").to_numpy()
    edge_kw = float(np.abs(errors_kw).max()) or 1.0
    counts, edges_kw = np.histogram(errors_kw, _BINS, (-edge_kw, edge_kw))
    unit, seen = draw.Unit.fitting(edge_kw, "kW"), counts > 0
    middles = unit(edges_kw[:-1] + edge_kw / _BINS)
    bars = draw.columns(middles[seen], 100 * counts[seen] / counts.sum(), "", GREY)
    y = draw.axis("Share of steps (%)", type="log", dtick=1, tickformat="~r")
    reading = (
        "The scale is logarithmic, since the rare large errors matter most. To the right, the "
        "plant gave less than was forecast."
    )
    drawn = draw.figure([bars], unit.axis("Error"), y, 270)
    return Chart("forecast_errors", "How often it is how far off", reading, drawn, half=True)
