"""Cut several periods from files that are parsed once."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import partial

from sizing.config.data import Column, DataConfig
from sizing.readers.files import parse_files
from sizing.readers.load import read_record
from sizing.readers.log import Log
from sizing.readers.record import Record


def without_period(data: DataConfig) -> DataConfig:
    return data.model_copy(update={"start": None, "end": None, "exclude": ()})


def period_reader(
    data: DataConfig, columns: Sequence[Column] | None, directions: Sequence[Column]
) -> Callable[[DataConfig], Record]:
    """`read_record` for the tables that differ from `data` only in their period."""
    if data.example:
        return partial(read_record, columns=columns, directions=directions)
    log = Log()
    parsed = parse_files(data, data.columns if columns is None else columns, directions, log)
    return lambda period: deepcopy(parsed).record(period, deepcopy(log))
