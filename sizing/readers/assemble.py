"""The last steps, which files and pandas objects share: codes, the grid, units and checks."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sim.arrays import Ints
from sizing.config.data import DataConfig, moment, zone
from sizing.errors import InputError
from sizing.readers.columns.channels import Channel
from sizing.readers.log import Log
from sizing.readers.quality.checks import check_column, check_direction, check_length
from sizing.readers.quality.codes import blank_codes
from sizing.readers.quality.totals import at_own_step, difference_totals
from sizing.readers.record import Record
from sizing.readers.time.calendars import as_typical_year
from sizing.readers.time.clock import Clock
from sizing.readers.time.grid import Grid, to_grid
from sizing.readers.time.order import warn_of_jumps_back
from sizing.readers.time.rows import Rows


@dataclass(frozen=True)
class Parsed:
    """What a source holds, before a period is cut from it."""

    rows: Rows
    channels: Sequence[Channel]
    input_hash: str
    clock: Clock = field(default_factory=Clock)
    missing: tuple[float, ...] = ()


def assemble(parsed: Parsed, data: DataConfig, log: Log, check: bool = True) -> Record:
    """The record of these rows, whose values it may overwrite."""
    rows, channels, clock = parsed.rows, parsed.channels, parsed.clock
    data = data.model_copy(update={"stamps": clock.stamps or data.stamps})
    names = [channel.name for channel in channels]
    blank_codes(rows, names, [*dict.fromkeys(data.missing + parsed.missing)], log)
    rows, join_times = as_typical_year(rows, log, clock.may_be_typical)
    warn_of_jumps_back(rows, log)
    rows = at_own_step(rows, channels, data.step, log)
    difference_totals(rows, channels, log)
    _warn_of_period_in_utc(rows, data, log)
    grid = to_grid(rows, data, channels, log)
    if np.isnan(grid.values).all():
        raise InputError(
            f"{rows.name} has no numbers in {names[0]!r} from {grid.when(0)} to "
            f"{grid.when(len(grid.values))}. Check data.column, and the period in data.start, "
            "data.end and data.exclude."
        )
    log.warn(*check_length(grid))
    for position, channel in enumerate(channels if check else ()):
        if channel.is_direction:
            log.warn(*check_direction(grid, position, channel.name))
        else:
            log.warn(*check_column(grid, position, channel.name, channel.unit))
    late_us = grid.step_us if data.stamps == "end" else 0
    off_centre_s = 0.0 if data.stamps else None
    if clock.sampled_after_s is not None:
        off_centre_s = clock.sampled_after_s + (late_us - grid.step_us / 2) / 1e6
    joins = [grid.index(int(time_us) - late_us) for time_us in join_times]
    times = pd.DatetimeIndex(_times_us(grid, rows).view("M8[us]"), name="time", copy=False)
    return Record(
        pd.DataFrame(grid.values, times, names, copy=False),
        grid.step_us / 1e6,
        {channel.name: channel.unit for channel in channels},
        grid.utc,
        parsed.input_hash,
        tuple(join for join in joins if 0 < join < len(times)),
        tuple(log.warnings),
        zone(data.timezone) if data.timezone else rows.zone,
        rows.stated_zone,
        off_centre_s,
    )


def _warn_of_period_in_utc(rows: Rows, data: DataConfig, log: Log) -> None:
    """Someone who copies a time from such a file would miss by the zone's offset."""
    if data.timezone or rows.stated_zone in (None, zone("UTC")):
        return
    excluded = [time for period in data.exclude for time in period]
    for key, times in ("start", [data.start]), ("end", [data.end]), ("exclude", excluded):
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
