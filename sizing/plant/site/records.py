"""The mast's wind, and the records of standing turbines on the mast's clock."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Self

import numpy as np
import pandas as pd

from sim.arrays import Flags, Floats
from sim.gaps import bridged
from sim.refine.means import between_centres
from sizing.config.data import Column, DataConfig, zone
from sizing.config.site import MeasuredConfig, SiteConfig
from sizing.errors import InputError
from sizing.language.phrases import spell_duration
from sizing.plant.series import Read
from sizing.plant.wind import column_doubts
from sizing.readers.columns import compass
from sizing.readers.columns.units import convert
from sizing.readers.load import record_from_pandas
from sizing.readers.record import Record
from sizing.readers.table.headings import Headings, named
from sizing.readers.time.stated import assumed_zone

_CALM_MS = 1.0
_MOST_SECTORS = 36


@dataclass(frozen=True)
class Mast:
    """The reference wind. The speed is NaN where missing; the direction is NaN in a calm too."""

    record: Record
    speed_ms: Floats
    direction_deg: Floats
    zone: tzinfo | None
    """That of `data.timezone`, or else the one that the file states."""

    @property
    def local_time(self) -> pd.DatetimeIndex:
        """The times on the clock of `zone`, which months and hours of the day follow."""
        if not (self.record.utc and self.zone):
            return self.time
        return self.time.tz_localize("UTC").tz_convert(self.zone).tz_localize(None)

    @property
    def time(self) -> pd.DatetimeIndex:
        return self.record.values.index

    @property
    def known(self) -> Flags:
        return ~np.isnan(self.speed_ms)

    @property
    def speed_record(self) -> Record:
        """The speed alone, as it is used."""
        name = self.record.values.columns[0]
        values = pd.DataFrame({name: self.speed_ms}, self.time)
        return replace(self.record, values=values, units={name: "m/s"})

    def with_speed(self, fine: Record) -> Self:
        """At a finer step. The vane turns steadily, or each turn would be a ramp on the hour."""
        speed_ms, parts = convert(fine, 0, "speed"), len(fine.values) // len(self.time)
        angle = np.radians(self.direction_deg)
        east, north = (between_centres(bridged(own(angle)), parts) for own in (np.sin, np.cos))
        direction_deg = np.degrees(np.arctan2(east, north)).ravel() % 360
        direction_deg[~(speed_ms > 0)] = np.nan
        return replace(self, record=fine, speed_ms=speed_ms, direction_deg=direction_deg)


@dataclass(frozen=True)
class Measured:
    """A standing turbine's wind and power at the mast's times; all NaN if it has none."""

    config: MeasuredConfig
    speed_ms: Floats
    power_kw: Floats
    input_hash: str
    warnings: tuple[str, ...]


def frame_reader(frame: pd.Series | pd.DataFrame, read: Read, own: DataConfig) -> Read:
    """A reader that takes from a DataFrame what would have come from the file of [data]."""
    if not isinstance(frame, pd.DataFrame) or frame.shape[1] < 2:
        raise InputError(
            "A site needs the wind's direction too. Give a DataFrame with the speed in its first "
            "column and the direction in the one that site.direction_column names."
        )
    headings = Headings(named(str(name)) for name in frame.columns)

    def from_frame(
        data: DataConfig,
        columns: Sequence[Column] | None = None,
        *,
        directions: Sequence[Column] = (),
    ) -> Record:
        if (data.file, data.example) != (own.file, own.example):
            return read(data, columns, directions=directions)
        bearings = [headings.find(name, "The DataFrame") for name in directions]
        wanted = columns or data.columns or [1 + (bearings == [0])]
        others = [headings.find(name, "The DataFrame") for name in wanted]
        chosen = {headings[i].name: frame.iloc[:, i] for i in others}
        chosen |= {
            f"{headings[i].name} (wind direction)": _degrees(frame.iloc[:, i]) for i in bearings
        }
        if len(chosen) < len(others + bearings):
            raise InputError("The DataFrame's wind and power need a column each, named apart.")
        table = pd.DataFrame({name: cells.array for name, cells in chosen.items()}, frame.index)
        record = record_from_pandas(table, data, None)
        units = [headings[i].unit for i in others + bearings]
        if data.unit and (columns is None or data.columns):
            units[0] = data.unit
        return replace(record, units=dict(zip(record.values.columns, units, strict=True)))

    return from_frame


def _degrees(cells: pd.Series) -> pd.Series:
    named_deg = cells.map(lambda cell: compass.degrees(cell) if isinstance(cell, str) else None)
    return pd.to_numeric(cells, errors="coerce").fillna(named_deg.astype(float))


def read_mast(data: DataConfig, site: SiteConfig, read: Read) -> Mast:
    """A sample with wind but no direction is missing, since its sector is unknown."""
    record = read(data, directions=(site.direction_column,))
    if record.values.shape[1] != 2:
        raise InputError("A site takes one wind speed. Name a single column in data.column.")
    speed_ms, raw_deg = convert(record, 0, "speed"), record.values.iloc[:, 1].to_numpy(float)
    if (raw_deg > 0).any() and np.array_equal(speed_ms, raw_deg, equal_nan=True):
        raise InputError("site.direction_column is the column of speed. Name the vane's column.")
    raw_deg = np.where((raw_deg >= -180) & (raw_deg <= 540), raw_deg, np.nan)
    aimless = np.isnan(raw_deg) & (speed_ms > _CALM_MS)
    speed_ms = np.where(aimless | (speed_ms < 0), np.nan, speed_ms)
    direction_deg = np.where(speed_ms > 0, (raw_deg + site.direction_offset_deg) % 360, np.nan)
    if np.isnan(direction_deg).all() or np.count_nonzero(~np.isnan(speed_ms)) < 2:
        raise InputError(
            "The record has too little wind with a speed and a direction. Check data.column, "
            "site.direction_column, data.start and data.end with `sizing inspect`."
        )
    warnings = (
        *record.warnings,
        *_doubts_about_vane(raw_deg, aimless),
        *column_doubts(record, "site.mast.height_m", site.mast.height_m if site.mast else None),
    )
    clock = zone(data.timezone) if data.timezone else record.stated_zone
    return Mast(replace(record, warnings=warnings), speed_ms, direction_deg, clock)


def _doubts_about_vane(raw_deg: Floats, aimless: Flags) -> Iterator[str]:
    if count := np.count_nonzero(aimless):
        yield f"{count:,} samples have wind but no usable direction, and count as missing."
    if len(raw_deg) > 1000 and 0 <= np.nanmin(raw_deg) < np.nanmax(raw_deg) <= _MOST_SECTORS:
        yield (
            f"No direction is above {np.nanmax(raw_deg):g}°. If the column holds radians or "
            "sector numbers, convert it to degrees."
        )


def read_measured(config: MeasuredConfig, data: DataConfig, mast: Mast, read: Read) -> Measured:
    """A finer record is averaged to the mast's step."""
    own = config.data or DataConfig()
    if own.file is None and own.example is None:
        stated = {key: value for key, value in own if value not in (None, ())}
        own = data.model_copy(update={"column": None, "unit": None} | stated)
    columns = [*own.columns[:1], *([] if config.power_column is None else [config.power_column])]
    record = _in_one_zone(read(own, columns), mast.record, config.turbine)
    absent = np.full(len(mast.time), np.nan)
    speed_ms = power_kw = absent
    if own.columns:
        speed_ms = _on_clock(convert(record, 0, "speed"), record, mast, config.turbine)
    if config.power_column is not None:
        power_kw = convert(record, len(columns) - 1, "power", config.power_unit)
        power_kw = _on_clock(power_kw, record, mast, config.turbine)
    return Measured(config, speed_ms, power_kw, record.input_hash, record.warnings)


def _in_one_zone(record: Record, mast: Record, name: str) -> Record:
    """Where only one of the two files states a zone, the other is taken to keep the same clock."""
    stated = record.stated_zone or mast.stated_zone
    if record.utc == mast.utc or stated is None:
        return record
    time = record.values.index
    if record.utc:
        time = time.tz_localize("UTC").tz_convert(stated).tz_localize(None)
    else:
        time = time.tz_localize(stated, "NaT", "NaT").tz_convert(None)
    subject = "The record of [data]" if record.utc else f"The record of {name!r}"
    warnings = (*record.warnings, assumed_zone(subject, stated))
    return replace(record, values=record.values.set_axis(time), utc=mast.utc, warnings=warnings)


def _on_clock(values: Floats, record: Record, mast: Mast, name: str) -> Floats:
    step_s = mast.record.step_s
    if record.utc != mast.record.utc:
        raise InputError(
            f"Of the record of {name!r} and that of [data], only one has a time zone. Set "
            "timezone for the other, so that their times can be matched."
        )
    if record.step_s > step_s:
        raise InputError(
            f"The record of {name!r} is coarser than that of [data]. Set data.step = "
            f'"{spell_duration(record.step_s)}" to average the reference wind to its step.'
        )
    step = pd.Timedelta(seconds=step_s)
    rows = np.asarray((record.values.index - mast.time[0]) // step)
    means = pd.Series(values).groupby(rows).mean().reindex(range(len(mast.time))).to_numpy()
    if np.isnan(means[mast.known]).all():
        raise InputError(
            f"The record of {name!r} has no values at the times of [data], "
            f"{mast.time[0]:%Y-%m-%d} to {mast.time[-1]:%Y-%m-%d}. Check both periods."
        )
    return np.asarray(means)
