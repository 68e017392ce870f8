"""What `fluctuation` analyses: irradiance as measured, or a plant's power."""

from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
import pandas as pd

from sim.arrays import Floats
from sizing.config.data import DataConfig, zone
from sizing.config.plant import LocationConfig
from sizing.config.schema import Config
from sizing.errors import InputError
from sizing.plant.build import SERIES_UNITS, build_plant
from sizing.plant.series import PlantSeries
from sizing.plant.solar_array import STANDARD_W_M2
from sizing.plant.solar_clock import Sky, find_sky
from sizing.plant.solar_input import irradiance_w_m2, place_of
from sizing.readers.columns.units import quantity_in_name, quantity_of
from sizing.readers.load import read_record, record_from_pandas
from sizing.readers.record import Record


@dataclass(frozen=True)
class Signals:
    """Columns on one time grid, with NaN where missing."""

    columns: dict[str, Floats]
    """In W/m2, or in kW if there is a rating."""
    rated_kw: float | None
    time: pd.DatetimeIndex
    step_s: float
    utc: bool
    joins: tuple[int, ...]
    input_hash: str
    warnings: tuple[str, ...]
    ghi_w_m2: tuple[Floats, ...] = ()
    """The irradiance behind each column, if there is one."""
    sky: Sky | None = None
    """Set for anything that follows the sun."""
    stated_zone: tzinfo | None = None
    off_centre_s: float | None = None
    """As in `Record`."""

    @property
    def full_scale(self) -> float:
        """What a range of 1 stands for."""
        return self.rated_kw or STANDARD_W_M2


def read_signals(config: Config, data: pd.Series | pd.DataFrame | None) -> Signals:
    """Irradiance if the config has no plant, and otherwise the plant's power for each column."""
    kind, config = config.plant.kind if config.plant else None, config.without_refining()
    if config.sources or kind == "site":
        plant = build_plant(config, data)
        return _with_sun_if_solar(
            _power({"plant": plant}, plant.time, plant.joins), config.location
        )
    record = _record(config, data, SERIES_UNITS[kind or "solar"])
    if kind is None:
        return _irradiance(record, config.location)
    plants = {
        str(name): _plant_of_column(config, record, position)
        for position, name in enumerate(record.values.columns)
    }
    power = _power(plants, record.values.index, record.joins)
    power = replace(power, off_centre_s=record.off_centre_s)
    if kind == "solar":
        light = _irradiance(record, config.location)
        return replace(power, ghi_w_m2=light.ghi_w_m2, sky=light.sky)
    return _with_sun_if_solar(power, config.location) if kind == "power" else power


def calendar_zone(
    config: Config, data: pd.Series | pd.DataFrame | None, signals: Signals
) -> tzinfo | None:
    """The zone whose midnights part the days of a record that is kept in UTC."""
    tables = [config.data, *(source.data for source in config.sources)]
    named = next((table.timezone for table in tables if table and table.timezone), None)
    stated = None if signals.stated_zone == zone("UTC") else signals.stated_zone
    return zone(named) if named else getattr(getattr(data, "index", None), "tz", stated)


def _record(config: Config, data: pd.Series | pd.DataFrame | None, series_unit: str) -> Record:
    if data is not None:
        return record_from_pandas(data, config.data, series_unit)
    if config.data is None:
        raise InputError(
            "The config has no [data]. Add one with a file and its columns, or with an example."
        )
    return read_record(config.data)


def _irradiance(record: Record, location: LocationConfig | None) -> Signals:
    _refuse_wind_and_power(record)
    location, warnings = place_of(record, location)
    if location is None:
        raise InputError(
            "Irradiance needs [location] with latitude and longitude, to find the hours of sun. "
            "If the data is wind or power, say so in [plant]."
        )
    columns = {}
    for position, name in enumerate(record.values.columns):
        columns[str(name)], notes = irradiance_w_m2(record, position)
        warnings += notes
    light = Signals(
        columns=columns,
        rated_kw=None,
        time=record.values.index,
        step_s=record.step_s,
        utc=record.utc,
        joins=record.joins,
        input_hash=record.input_hash,
        warnings=(*record.warnings, *warnings),
        ghi_w_m2=tuple(columns.values()),
        off_centre_s=record.off_centre_s,
    )
    return _under(light, _sky(light, location))


def _refuse_wind_and_power(record: Record) -> None:
    needs = {"speed": 'kind = "wind" and a turbine', "power": 'kind = "power" and rated_kw'}
    for name, unit in record.units.items():
        quantity = quantity_of(unit) if unit else quantity_in_name(name)
        if quantity in needs:
            raise InputError(
                f"Column {name!r} looks like a {quantity}, so it needs a [plant] with "
                f'{needs[quantity]}. If it is irradiance, set data.unit = "W/m2".'
            )


def _plant_of_column(config: Config, record: Record, position: int) -> PlantSeries:
    column = replace(record, values=record.values.iloc[:, [position]])
    with_data = config.model_copy(update={"data": config.data or DataConfig()})
    try:
        return build_plant(with_data, read=lambda *_, **__: column)
    except InputError as error:
        if record.values.shape[1] == 1:
            raise
        raise InputError(f"Column {column.values.columns[0]!r}: {error}") from None


def _power(
    plants: dict[str, PlantSeries], time: pd.DatetimeIndex, joins: tuple[int, ...]
) -> Signals:
    """Each plant has dropped the gaps at its own ends, so they are put back on the common grid."""
    columns = {}
    for name, plant in plants.items():
        before = time.searchsorted(plant.time[0])
        ends = (before, len(time) - before - len(plant.time))
        columns[name] = np.pad(plant.power_kw, ends, constant_values=np.nan)
    return Signals(
        columns=columns,
        rated_kw=plant.rated_kw,
        time=time,
        step_s=plant.step_s,
        utc=plant.utc,
        stated_zone=plant.stated_zone,
        joins=joins,
        input_hash=plant.input_hash,
        warnings=tuple(warning for each in plants.values() for warning in each.warnings),
    )


def _with_sun_if_solar(power: Signals, location: LocationConfig | None) -> Signals:
    """Measured power counts as solar if the config has a location and the nights are dark."""
    sky = _sky(power, location) if location else None
    return _under(power, sky) if sky and sky.fits else power


def _sky(signals: Signals, location: LocationConfig) -> Sky:
    """One clock serves all the columns, and the one with the most light sets it."""
    light = max(signals.columns.values(), key=lambda values: int(np.count_nonzero(values > 0)))
    clock = signals.time[0], signals.step_s, signals.utc
    return find_sky(light, signals.full_scale, *clock, location, signals.off_centre_s)


def _under(signals: Signals, sky: Sky) -> Signals:
    return replace(signals, sky=sky, warnings=(*signals.warnings, *sky.warnings))
