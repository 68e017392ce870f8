"""From a [data] table or a pandas object to a record."""

import hashlib
from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from datetime import UTC
from functools import partial

import numpy as np
import pandas as pd

from sizing.config.data import Columns, DataConfig
from sizing.errors import InputError
from sizing.readers.assemble import Parsed, assemble
from sizing.readers.columns.channels import Channel
from sizing.readers.columns.units import checked_unit, looks_like_direction
from sizing.readers.files import parse_files, read_files, record_of
from sizing.readers.log import Log, spell_time
from sizing.readers.record import Record
from sizing.readers.sources.examples import example_record
from sizing.readers.sources.source import check_rows, if_damaged
from sizing.readers.table.headings import Heading, Headings
from sizing.readers.time.numeric import NO_TIME
from sizing.readers.time.rows import Rows
from sizing.readers.time.zones import instant, to_utc

_PANDAS = "the pandas data"
_FILE_KEYS = "where time_column time_format first_time duplicates decimal sheet encoding"


def read_record(
    data: DataConfig, columns: Columns | None = None, *, directions: Columns = ()
) -> Record:
    """`columns` (by default `data.column`), then `directions` in degrees, on one regular grid."""
    wanted = data.columns if columns is None else columns
    if data.example:
        return _example(data, [*(wanted or [2]), *directions])
    return read_files(data, wanted, directions, Log())


def period_reader(
    data: DataConfig, columns: Columns | None, directions: Columns
) -> Callable[[DataConfig], Record]:
    """`read_record` for the tables that differ from `data` only in their period. It parses once."""
    if data.example:
        return partial(read_record, columns=columns, directions=directions)
    log = Log()
    parsed = parse_files(data, data.columns if columns is None else columns, directions, log)
    return lambda period: record_of(deepcopy(parsed), period, deepcopy(log))


def record_from_pandas(
    data: pd.Series | pd.DataFrame, config: DataConfig | None, unit: str | None
) -> Record:
    """A Series or DataFrame indexed by time, through the same grid and checks as a file."""
    config, log = config or DataConfig(), Log()
    rows, names = _pandas_rows(data)
    digest = _digest(rows)
    if (rows.time_us == NO_TIME).any():
        log.warn("Rows of the pandas data whose time is NaT were left out.")
        rows = rows.take(rows.time_us != NO_TIME)
    if not rows.utc:
        rows = to_utc(rows, None, config.timezone, log)
    channels = [
        Channel(name, "°", True)
        if position and looks_like_direction(name, None)
        else Channel(name, checked_unit(unit) if unit else None)
        for position, name in enumerate(names)
    ]
    return assemble(Parsed(rows, channels, digest), config, log)


def _pandas_rows(data: pd.Series | pd.DataFrame) -> tuple[Rows, list[str]]:
    if not isinstance(data, pd.Series | pd.DataFrame):
        raise InputError(
            f"data must be a pandas Series indexed by time, not {type(data).__name__}. "
            "For a file, set data.file in the config."
        )
    table = data.to_frame("data" if data.name is None else data.name) if data.ndim == 1 else data
    check_rows(len(table), "The pandas data")
    time = _time_index(table.index)
    with if_damaged("The pandas data must hold numbers", "Convert it with pandas.to_numeric."):
        is_plain = all(isinstance(t, np.dtype) and t.kind in "fiu" for t in table.dtypes)
        values = (table if is_plain else table.astype("Float64")).to_numpy(float, True, np.nan)
    time_us = (time if time.unit == "us" else time.as_unit("us")).asi8
    lines: np.ndarray = np.arange(1, len(table) + 1, dtype=np.int32)
    rows = Rows(time_us, values, lines, (_PANDAS,), time.tz is not None, time.tz)
    return rows, [str(name) for name in table.columns]


def _digest(rows: Rows) -> str:
    """Even times are told by the first two."""
    digest = hashlib.sha256()
    for column in (rows.time_us[:2] if rows.even_step_us else rows.time_us, *rows.values.T):
        digest.update(np.ascontiguousarray(column).data)
    return digest.hexdigest()


def _time_index(index: pd.Index) -> pd.DatetimeIndex:
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if index.dtype.kind == "M" or index.inferred_type in ("datetime", "datetime64"):
        try:
            return pd.DatetimeIndex(index, copy=False)
        except (TypeError, ValueError):  # several UTC offsets
            return pd.to_datetime(index, utc=True)
    raise InputError(
        f"The pandas data must be indexed by time, not by {index.dtype} values. Set its index "
        "from pandas.to_datetime or pandas.date_range."
    )


def _example(data: DataConfig, columns: Columns) -> Record:
    """A built-in record is sound, so it keeps its own warnings and skips the checks."""
    record = example_record(data.example or "")
    headings = Headings(map(Heading, ("time", *record.values.columns)))
    label = f"The example {data.example!r}"
    positions = [max(headings.find(column, label) - 1, 0) for column in columns]
    rows, names = _pandas_rows(record.values.iloc[:, positions])
    rows = replace(rows, sources=(label,), utc=record.utc, zone=UTC if record.utc else None)
    if data.timezone and not record.utc:
        # It is unbroken, so it starts by that zone's clock and runs on through any change.
        start = spell_time(rows.time_us[0])
        shift_us = instant(start, data.timezone, utc=True) - rows.time_us[0]
        rows = replace(rows, time_us=rows.time_us + shift_us, utc=True)
    channels = [
        Channel(n, record.units[n], looks_like_direction(n, record.units[n])) for n in names
    ]
    unused = list(data.given(_FILE_KEYS.split()))
    if data.unit and checked_unit(data.unit) not in record.units.values():
        unused.append("unit")
    log = Log([f"data.{key} has no effect on a built-in example. Remove it." for key in unused])
    cut = assemble(Parsed(rows, channels, record.input_hash), data, log, check=False)
    return replace(cut, warnings=record.warnings + cut.warnings)
