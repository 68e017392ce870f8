"""A wind plant: identical turbines in the wind of one anemometer."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sim.arrays import Flags, Floats
from sim.pairs import grid_pairs
from sim.wind import shear_factor
from sizing.config.plant import BUILT_IN_TURBINES, PlantConfig
from sizing.errors import InputError
from sizing.language.phrases import spell_duration
from sizing.plant.series import PlantSeries, from_record
from sizing.plant.smoothing import OVERSTATED, Smoothing
from sizing.plant.turbines import Turbine, load_turbine
from sizing.readers.columns.derived import is_component
from sizing.readers.columns.units import convert, height_in_name
from sizing.readers.record import Record
from sizing.readers.table.headings import Heading

_STORMY_SHARE = 0.1
_RATING_TOLERANCE = 1.25
_HEIGHT_TOLERANCE = 0.03
_LOWEST_USUAL_CUT_OUT_MS = 18.0
_USUAL_SPACING_DIAMETERS = 5
_WIDEST_SPACING_DIAMETERS = 30


def wind_plant(record: Record, plant: PlantConfig) -> PlantSeries:
    """The output of `plant.count` turbines, by the static or the dynamic model."""
    if plant.turbine is None:
        raise InputError(
            f"A wind plant needs plant.turbine: a power-curve file, or one of "
            f"{', '.join(BUILT_IN_TURBINES)}. If the record is not wind speed, set plant.kind."
        )
    turbine = load_turbine(plant.turbine, plant)
    if plant.model == "dynamic" and not turbine.lag:
        raise InputError(
            'plant.model = "dynamic" needs a lag, and this turbine has none. Set '
            "plant.time_constant_s, or find it with `sizing fit-turbine`."
        )
    wind_ms = hub_wind_ms(record, plant)
    if plant.model == "static":
        power_kw = turbine.power_kw(wind_ms)
    else:
        power_kw = turbine.dynamic_power_kw(wind_ms, record.step_s)
    stopped = turbine.stopped(wind_ms) & ~np.isnan(wind_ms)
    series = from_record(
        record,
        power_kw * plant.count,
        plant.rated_kw or turbine.rated_kw * plant.count,
        cut_out=stopped,
        hashes=[turbine.input_hash],
        reach_kw=(turbine.reach_kw[0] * plant.count, turbine.reach_kw[1] * plant.count),
        warnings=[
            *turbine.warnings,
            *column_doubts(record, "plant.height_m", plant.height_m),
            *_doubts_about_keys(plant, turbine, record.step_s),
            *_doubts_about_wind(wind_ms, power_kw, stopped),
            *_doubts_about_table(turbine, stopped),
        ],
    )
    return _as_farm(series, plant, turbine, float(np.nanmean(wind_ms)))


def hub_wind_ms(record: Record, plant: PlantConfig) -> Floats:
    """The record's first column in m/s, raised to the hub."""
    wind_ms = convert(record, 0, "speed")
    if plant.height_m and plant.hub_height_m and plant.shear_exponent:
        return wind_ms * shear_factor(plant.height_m, plant.hub_height_m, plant.shear_exponent)
    return wind_ms


def column_doubts(record: Record, key: str, height_m: float | None) -> Iterator[str]:
    """Warnings if the first column is named for part of the wind, or another height than `key`."""
    name = record.values.columns[0]
    if is_component(Heading(name, record.units[name])) and record.values.iloc[:, 0].min() < 0:
        yield (
            f"The column {name!r} is one component of the wind, and not its speed. Choose the "
            "wind_speed column that `sizing inspect` lists where the file has both components."
        )
    named_m = height_in_name(name)
    # Names are often rounded, as in Spd80m for a cup at 78.5 m.
    if height_m and named_m and abs(named_m - height_m) > max(1, _HEIGHT_TOLERANCE * named_m):
        yield (
            f"{key} is {height_m:g}, but the column {name!r} is named for {named_m:.4g} m. The "
            f"wind was taken to be from {height_m:g} m; correct {key} if the name is right."
        )


def rating_fits(rated_kw: float, peak_kw: float) -> bool:
    """Whether a stated rating is near enough to the turbines' peak to need no warning."""
    return 1 / _RATING_TOLERANCE <= rated_kw / peak_kw <= _RATING_TOLERANCE


def _as_farm(
    series: PlantSeries, plant: PlantConfig, turbine: Turbine, mean_ms: float
) -> PlantSeries:
    """Smoothed if there is a spacing. Otherwise a usual one shows whether that is worth a word."""
    if plant.count == 1 and plant.spacing_m is None:
        return series
    diameter_m = turbine.likely_diameter_m
    spacing_m = plant.spacing_m or _USUAL_SPACING_DIAMETERS * diameter_m
    smoothing = Smoothing(grid_pairs(plant.count, spacing_m), mean_ms)
    doubts: list[str] = []
    if plant.spacing_m:
        series = smoothing.applied_to(series)
        doubts += _doubts_about_spacing(plant.count, spacing_m, diameter_m)
    elif smoothing.matters_at(series.step_s):
        doubts.append(
            f"{OVERSTATED} Set plant.spacing_m, the distance between neighbouring turbines, to "
            "smooth them."
        )
    return replace(series, warnings=(*series.warnings, *doubts))


def _doubts_about_spacing(count: int, spacing_m: float, diameter_m: float) -> Iterator[str]:
    stated, rotor = f"plant.spacing_m is {spacing_m:,g}", f"about {diameter_m:.3g} m"
    if count == 1:
        yield "plant.spacing_m has no effect on one turbine. Set plant.count too."
    elif spacing_m < diameter_m:
        yield (
            f"{stated}, less than the rotor's diameter of {rotor}, so the farm's ramps are still "
            "overstated. Give it in metres, not in km or in diameters."
        )
    elif spacing_m > _WIDEST_SPACING_DIAMETERS * diameter_m:
        yield (
            f"{stated}, over {_WIDEST_SPACING_DIAMETERS} rotor diameters of {rotor}. If that is "
            "not the distance in metres between neighbours, the farm's ramps are understated."
        )


def _doubts_about_keys(plant: PlantConfig, turbine: Turbine, step_s: float) -> Iterator[str]:
    lag = turbine.lag
    if lag and plant.model != "static" and step_s > lag.time_constant_s:
        yield (
            f"The data's step of {spell_duration(step_s)} is too coarse for the turbine's lag of "
            f"{lag.time_constant_s:g} s to matter: the gusts that it smooths are not in the "
            'record. Use wind at a few seconds, or set plant.model = "static".'
        )
    peak_kw = turbine.rated_kw * plant.count
    if plant.rated_kw and not rating_fits(plant.rated_kw, peak_kw):
        yield (
            f"plant.rated_kw is {plant.rated_kw:,g}, but the turbines peak at {peak_kw:,g} kW. "
            "The rating does not scale their output: check plant.count and plant.curve_unit."
        )


def _doubts_about_table(turbine: Turbine, stopped: Flags) -> Iterator[str]:
    if turbine.curve.top_ms < _LOWEST_USUAL_CUT_OUT_MS and stopped.any():
        yield (
            f"The power curve ends at {turbine.curve.top_ms:g} m/s, so stronger wind counts as a "
            f"cut-out, in {np.count_nonzero(stopped):,} samples. If the turbine runs on, extend "
            "the table to its real cut-out."
        )


def _doubts_about_wind(wind_ms: Floats, power_kw: Floats, stopped: Flags) -> Iterator[str]:
    known_ms = wind_ms[~np.isnan(wind_ms)]
    if not len(known_ms):
        return
    remedy = f"The hub wind averages {known_ms.mean():.3g} m/s: check data.unit and the shear."
    if (share := np.count_nonzero(stopped) / len(known_ms)) > _STORMY_SHARE:
        yield f"Storms stop the turbine for {100 * share:.0f} % of the record. {remedy}"
    elif not (power_kw > 0).any():
        yield f"The turbine never generates. {remedy}"
