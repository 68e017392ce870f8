"""A plant with the series that go with it: a forecast, and a schedule of the user's own."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo

import numpy as np
import pandas as pd

from sim.arrays import Floats
from sim.regrid import Intervals
from sizing.config.data import DataConfig
from sizing.config.data import zone as zone_named
from sizing.config.fields import seconds
from sizing.config.forecast import Companion, ScheduleConfig
from sizing.config.plant import PlantConfig
from sizing.config.schema import Config
from sizing.errors import InputError
from sizing.language.phrases import spell_duration
from sizing.plant.build import build_plant
from sizing.plant.forecast_quality import forecast_doubts
from sizing.plant.second_series import is_about_coverage, retold
from sizing.plant.series import Forecast, PlantSeries, Read, joint_hash
from sizing.readers.load import read_record, record_from_pandas
from sizing.readers.quality.checks import HELD
from sizing.readers.time.stated import assumed_zone

_PERFECT = (
    "The forecast is perfect: the controller is told what the plant will give. That is a best "
    "case: expect a real forecast to save less."
)
_NOTABLE_GAPS = 0.05


@dataclass(frozen=True)
class Given:
    """The pandas data that stand in for the files of [data], [forecast], [schedule] and
    `refine.sample`."""

    data: pd.Series | None = None
    forecast: pd.Series | None = None
    schedule: pd.Series | None = None
    sample: pd.Series | None = None


def plant_with_companions(config: Config, given: Given, read: Read = read_record) -> PlantSeries:
    plant = build_plant(config, given.data, read, given.sample)
    if config.forecast or given.forecast is not None:
        plant = _with_forecast(plant, config, given, read)
    if config.schedule or given.schedule is not None:
        plant = _with_schedule(plant, config, given.schedule, read)
    return plant


def _with_forecast(plant: PlantSeries, config: Config, given: Given, read: Read) -> PlantSeries:
    table = config.forecast
    if table is None or (table.kind and given.forecast is not None):
        raise InputError(
            "forecast= needs forecast.known_ahead in the config, and no forecast.kind: say how "
            'long before its time each value is known, such as "2h".'
        )
    if table.kind:
        perfect = Forecast(plant.power_kw, plant.step_s, math.inf)
        return replace(plant, forecast=perfect, warnings=(_PERFECT, *plant.warnings))
    known_ahead_s = seconds(table.known_ahead or "")
    if known_ahead_s < plant.step_s:
        raise InputError(
            f"forecast.known_ahead: {table.known_ahead} is less than the record's step of "
            f"{spell_duration(plant.step_s)}, so the forecast would tell nothing. Check it."
        )

    def build(data: DataConfig) -> PlantSeries:
        if config.sources:  # which have no one quantity but their power
            return _built(_as_power(plant, data), given.forecast, table, read)
        if config.plant and config.plant.kind == "site":
            from sizing.plant.site.farm import site_in_other_wind

            return site_in_other_wind(config, given.data, read, data, given.forecast)
        same = config.model_copy(update={"data": data, "location": plant.location, "refine": None})
        return _built(same, given.forecast, table, read)

    other = _read("forecast", plant, config, table, given.forecast, build)
    plant, power_kw = _joined("forecast", plant, other, "the last measured power stands in")
    plant = replace(plant, forecast=Forecast(power_kw, other.step_s, known_ahead_s))
    return replace(plant, warnings=(*forecast_doubts(plant), *plant.warnings))


def _with_schedule(
    plant: PlantSeries, config: Config, series: pd.Series | None, read: Read
) -> PlantSeries:
    table = config.schedule or ScheduleConfig()
    if config.data and not (config.plant and config.plant.kind == "power"):
        # The record's unit is that of its weather.
        config = config.model_copy(update={"data": config.data.model_copy(update={"unit": None})})

    # It was declared for the plant that was measured, so it is scaled with that plant.
    scale = config.plant.scale if config.plant else None

    def build(data: DataConfig) -> PlantSeries:
        return _built(_as_power(plant, data, scale), series, table, read)

    other = _read("schedule", plant, config, table, series, build)
    plant, power_kw = _joined("schedule", plant, other, "those blocks are not judged")
    return replace(plant, schedule_kw=power_kw)


def _as_power(plant: PlantSeries, data: DataConfig, scale: float | None = None) -> Config:
    return Config(data=data, plant=PlantConfig(kind="power", rated_kw=plant.rated_kw, scale=scale))


def _built(config: Config, series: pd.Series | None, table: Companion, read: Read) -> PlantSeries:
    if series is not None and table.unit:  # and not the one that a Series is usually in
        return build_plant(config, read=lambda data: record_from_pandas(series, data, table.unit))
    return build_plant(config, series, read)


def _at_its_own_step(other: PlantSeries) -> PlantSeries:
    """An hourly column in a 10-minute file has a value in every sixth row."""
    apart = np.diff(np.flatnonzero(~other.missing))
    every = int(np.gcd.reduce(apart))
    if every == 1 or len(apart) < 2 or np.median(apart) > every:
        return other
    step_s = every * other.step_s
    note = f"it has a value every {spell_duration(step_s)}, which was taken to hold until the next."
    power_kw, time = other.power_kw[::every], other.time[::every]
    return replace(
        other, power_kw=power_kw, time=time, step_s=step_s, warnings=(note, *other.warnings)
    )


def _read(
    name: str,
    plant: PlantSeries,
    config: Config,
    table: Companion,
    series: pd.Series | None,
    build: Callable[[DataConfig], PlantSeries],
) -> PlantSeries:
    """On the plant's clock."""
    data = table.as_data(config.data)
    if series is None and not (table.file or table.example):
        if not (data.file or data.example):
            raise InputError(f"[{name}] has no file to read. Give {name}.file.")
        if not (table.column or table.where):
            raise InputError(f"[{name}] must say what to read. Give {name}.column or {name}.file.")
    try:
        other = build(data)
        if plant.utc and not other.utc:
            zone = plant.stated_zone or plant.zone or UTC
            other = build(data.model_copy(update={"timezone": _named(zone)}))
            other = replace(other, warnings=(assumed_zone("it", zone), *other.warnings))
    except InputError as error:
        raise InputError(retold(str(error), name)) from None
    if other.utc and not plant.utc:
        raise InputError(
            f"The times of the {name} have a zone and those of the record have none, so they "
            "cannot be lined up. Set data.timezone."
        )
    return _at_its_own_step(other)


def _named(zone: tzinfo) -> str:
    try:
        return str(zone_named(str(zone)))
    except ValueError:  # pandas takes zones that have no name
        raise InputError(
            "its times have no zone, and the record's do. Set data.timezone."
        ) from None


def _joined(
    name: str, plant: PlantSeries, other: PlantSeries, in_gaps: str
) -> tuple[PlantSeries, Floats]:
    """The plant with the other's hash and warnings, and the other's power on the plant's grid."""
    power_kw = _on_grid(other, plant)
    covered = np.count_nonzero(~np.isnan(power_kw) & ~plant.missing) / np.sum(~plant.missing)
    if not covered:
        raise InputError(
            f"The {name} does not overlap the record: it covers {other.period_text}, and the "
            f"record {plant.period_text}. Give a {name} of the same period."
        )
    # Its own length, gaps and step are of no matter, only how much of the record it covers.
    own = (
        text
        for text in other.warnings
        if not is_about_coverage(text) and (HELD not in text or text.endswith("energy."))
    )
    warnings = [retold(text, name) for text in own if text not in plant.warnings]
    if covered < 1 - _NOTABLE_GAPS:
        warnings.append(
            f"The {name} covers {100 * covered:.0f} % of the record; elsewhere {in_gaps}."
        )
    input_hash = joint_hash([plant.input_hash, other.input_hash])
    return replace(plant, input_hash=input_hash, warnings=(*plant.warnings, *warnings)), power_kw


def _on_grid(other: PlantSeries, plant: PlantSeries) -> Floats:
    """Each value holds for its own step, so a finer series is averaged and a coarser one held."""
    edges = other.edges_of(plant.time, plant.step_s)
    first, stop = np.searchsorted(edges, 0), np.searchsorted(edges, len(other.time), "right")
    power_kw = np.full(len(plant.time), np.nan)
    if stop - first > 1:
        power_kw[first : stop - 1] = Intervals(edges[first:stop]).means(other.power_kw)
    return power_kw
