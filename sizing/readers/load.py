"""From a [data] table or a pandas object to a record."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC

import numpy as np
import pandas as pd

from sizing.config.data import DataConfig
from sizing.errors import InputError
from sizing.readers.assemble import assemble
from sizing.readers.columns.channels import Channel
from sizing.readers.columns.units import checked_unit, looks_like_direction
from sizing.readers.files import read_files
from sizing.readers.log import Log, spell_time
from sizing.readers.record import Record
from sizing.readers.sources.source import check_rows
from sizing.readers.table.headings import Heading, find_column
from sizing.readers.time.numeric import NO_TIME
from sizing.readers.time.rows import Rows
from sizing.readers.time.zones import instant, to_utc

_PANDAS = "the pandas data"
_FILE_KEYS = (
    "where", "time_column", "time_format", "first_time", "duplicates", "decimal", "sheet",
)  # fmt: skip


def read_record(
    data: DataConfig,
    columns: Sequence[int | str] | None = None,
    *,
    directions: Sequence[int | str] = (),
) -> Record:
    """`columns` (by default `data.column`), then `directions` in degrees, on one regular grid."""
    wanted = data.columns if columns is None else columns
    if data.example:
        return _example(data, [*(wanted or [2]), *directions])
    return read_files(data, wanted, directions, Log())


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
    return assemble(rows, channels, config, digest, log)


def _pandas_rows(data: pd.Series | pd.DataFrame) -> tuple[Rows, list[str]]:
    if not isinstance(data, pd.Series | pd.DataFrame):
        raise InputError(
            f"data must be a pandas Series indexed by time, not {type(data).__name__}. "
            "For a file, set data.file in the config."
        )
    table = (
        data.to_frame("data" if data.name is None else data.name)
        if isinstance(data, pd.Series)
        else data
    )
    check_rows(len(table), "The pandas data")
    time = _time_index(table.index)
    try:
        is_plain = all(isinstance(t, np.dtype) and t.kind in "fiu" for t in table.dtypes)
        values = (table if is_plain else table.astype("Float64")).to_numpy(float, True, np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The pandas data must hold numbers: {error}. Convert it with pandas.to_numeric."
        ) from None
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


def _example(data: DataConfig, columns: Sequence[int | str]) -> Record:
    """A built-in record is sound, so it keeps its own warnings and skips the checks."""
    from sizing.readers.sources.examples import example_record

    record = example_record(data.example or "")
    headings = [Heading("time"), *map(Heading, record.values.columns)]
    label = f"The example {data.example!r}"
    positions = [max(find_column(headings, column, label) - 1, 0) for column in columns]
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
    unused = list(data.given(_FILE_KEYS))
    if data.unit and checked_unit(data.unit) not in record.units.values():
        unused.append("unit")
    log = Log([f"data.{key} has no effect on a built-in example. Remove it." for key in unused])
    cut = assemble(rows, channels, data, record.input_hash, log, check=False)
    return replace(cut, warnings=record.warnings + cut.warnings)
