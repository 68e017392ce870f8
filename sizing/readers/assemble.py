"""The last steps, which files and pandas objects share: codes, the grid, units and checks."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sim.arrays import Ints
from sizing.config.data import DataConfig, moment, zone
from sizing.errors import InputError
from sizing.readers.columns.channels import Channel
from sizing.readers.columns.units import is_energy
from sizing.readers.log import Log
from sizing.readers.quality.checks import check_column, check_direction, check_length
from sizing.readers.quality.codes import blank_codes
from sizing.readers.quality.totals import difference_totals
from sizing.readers.record import Record
from sizing.readers.time.calendars import as_typical_year
from sizing.readers.time.grid import Grid, to_grid
from sizing.readers.time.jumps import warn_of_jumps_back
from sizing.readers.time.rows import Rows


def assemble(
    rows: Rows,
    channels: Sequence[Channel],
    data: DataConfig,
    input_hash: str,
    log: Log,
    check: bool = True,
    may_be_typical: bool = False,
) -> Record:
    """The record of these rows, whose values it may overwrite."""
    names = [channel.name for channel in channels]
    blank_codes(rows, names, data.missing, log)
    rows, join_times = as_typical_year(rows, log, may_be_typical)
    warn_of_jumps_back(rows, log)
    difference_totals(rows, channels, log)
    _warn_of_period_in_utc(rows, data, log)
    grid = to_grid(rows, data, channels, log)
    _refuse_unusable(grid, channels, rows.name)
    log.warn(*check_length(grid))
    for position, channel in enumerate(channels if check else ()):
        if channel.is_direction:
            log.warn(*check_direction(grid, position, channel.name))
        else:
            log.warn(*check_column(grid, position, channel.name, channel.unit))
    late_us = grid.step_us if data.stamps == "end" else 0
    joins = [grid.index(int(time_us) - late_us) for time_us in join_times]
    times = pd.DatetimeIndex(_times_us(grid, rows).view("M8[us]"), name="time", copy=False)
    return Record(
        pd.DataFrame(grid.values, times, names, copy=False),
        grid.step_us / 1e6,
        {channel.name: channel.unit for channel in channels},
        grid.utc,
        input_hash,
        tuple(join for join in joins if 0 < join < len(times)),
        tuple(log.warnings),
        zone(data.timezone) if data.timezone else rows.zone,
        rows.stated_zone,
        data.stamps is not None,
    )


def _warn_of_period_in_utc(rows: Rows, data: DataConfig, log: Log) -> None:
    """Someone who copies a time from such a file would miss by the zone's offset."""
    if data.timezone or rows.stated_zone in (None, zone("UTC")):
        return
    excluded = [time for period in data.exclude for time in period]
    given: dict[str, Sequence[str | None]] = {
        "start": [data.start],
        "end": [data.end],
        "exclude": excluded,
    }
    for key, times in given.items():
        if any(time and moment(time).tzinfo is None for time in times):
            log.warn(
                f"data.{key} is read in UTC, but {rows.name} is written in {rows.stated_zone}. To "
                f'give it by that clock, set data.timezone = "{rows.stated_zone}".'
            )


def _times_us(grid: Grid, rows: Rows) -> Ints:
    """The rows' own times if they are the grid's, which saves a copy."""
    count = len(grid.values)
    if (rows.even_step_us, rows.time_us[0], len(rows)) == (grid.step_us, grid.first_us, count):
        return rows.time_us
    return np.arange(grid.first_us, grid.first_us + grid.step_us * count, grid.step_us)


def _refuse_unusable(grid: Grid, channels: Sequence[Channel], source: str) -> None:
    if np.isnan(grid.values).all():
        raise InputError(
            f"{source} has no numbers in {channels[0].name!r} from {grid.when(0)} to "
            f"{grid.when(len(grid.values))}. Check data.column, and the period in data.start, "
            "data.end and data.exclude."
        )
    totals = [channel for channel in channels if is_energy(channel.unit)]
    if grid.is_averaged and totals:
        raise InputError(
            f"{totals[0].name!r} is the energy in each step ({totals[0].unit}), which cannot be "
            "averaged to another step. Leave data.step out."
        )
