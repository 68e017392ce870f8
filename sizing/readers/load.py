"""From a [data] table or a pandas object to a record."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from sizing.config.data import DataConfig
from sizing.readers.record import Record
from sizing.readers.units import unit_in_name


def read_record(
    data: DataConfig,
    columns: Sequence[int | str] | None = None,
    *,
    directions: Sequence[int | str] = (),
) -> Record:
    """The given columns, then the directions, on one regular grid."""
    if data.example:
        from sizing.readers.examples import example_record

        record = example_record(data.example)
        return replace(record, values=_cut(record.values, data))
    table = pd.concat(pd.read_csv(Path(file)) for file in data.files)
    wanted = [*(data.columns or [2] if columns is None else columns), *directions]
    names = [table.columns[c - 1] if isinstance(c, int) else c for c in wanted]
    time = pd.to_datetime(table.iloc[:, 0], format=data.time_format)
    record = record_from_pandas(table[names].set_axis(pd.DatetimeIndex(time)), data, None)
    units = {name: unit_in_name(name) for name in names}
    if data.unit:
        units |= {n: data.unit for n, c in zip(names, wanted, strict=True) if c in data.columns}
    return replace(record, units=units)


def record_from_pandas(
    data: pd.Series | pd.DataFrame, config: DataConfig | None, unit: str | None
) -> Record:
    """A Series or DataFrame indexed by time, on one regular grid."""
    table = pd.DataFrame(data).astype(float).sort_index().rename(columns=str)
    utc = table.index.tz is not None
    if utc:
        table = table.tz_convert(None)
    step = table.index.to_series().diff().mode()[0]
    table = _cut(table.asfreq(step), config or DataConfig())
    digest = hashlib.sha256(table.to_numpy().tobytes()).hexdigest()
    return Record(table, step.total_seconds(), dict.fromkeys(table.columns, unit), utc, digest)


def _cut(table: pd.DataFrame, data: DataConfig) -> pd.DataFrame:
    if data.start:
        table = table[table.index >= data.start]
    return table[table.index < data.end] if data.end else table
