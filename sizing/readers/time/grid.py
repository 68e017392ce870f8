"""Put timed rows on one regular grid."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sim.arrays import Floats, Ints
from sizing.config.bounds import MAX_ROWS
from sizing.config.data import DataConfig, zone
from sizing.config.fields import seconds
from sizing.errors import InputError
from sizing.language.phrases import counted
from sizing.readers.columns.channels import Channel
from sizing.readers.columns.units import is_energy
from sizing.readers.log import Log, spell_time
from sizing.readers.time.averaging import averaged
from sizing.readers.time.dates import DAY_US, SECOND_US
from sizing.readers.time.order import merged
from sizing.readers.time.rows import Rows, stride
from sizing.readers.time.step import JITTER, check_step, find_phase, find_step, spell_step, steady
from sizing.readers.time.zones import instant, offsets_at

_FEW = 0.01


@dataclass(frozen=True)
class Grid:
    """Values at even times, with NaN where missing."""

    first_us: int
    step_us: int
    values: Floats
    utc: bool

    def index(self, time_us: int) -> int:
        """The first sample at or after a time."""
        return min(max(-((self.first_us - time_us) // self.step_us), 0), len(self.values))

    def when(self, index: int | np.integer) -> str:
        return spell_time(self.first_us + int(index) * self.step_us, self.utc)


def to_grid(rows: Rows, data: DataConfig, channels: Sequence[Channel], log: Log) -> Grid:
    """Sort, cut to the period, merge and place."""
    if rows.even_step_us and not data.step:
        _in_period(rows, data, 0)  # for its error, which says when the record runs
        check_step(rows.even_step_us, rows.name)
        grid = Grid(int(rows.time_us[0]), rows.even_step_us, rows.values, rows.utc)
    else:
        grid = _evened(rows, data, channels, log)
    if data.stamps == "end":
        log.note("Stamps", "at the end of each interval, so moved one step earlier")
        grid = replace(grid, first_us=grid.first_us - grid.step_us)
    return _with_exclusions(_within(grid, data), data, log)


def _evened(rows: Rows, data: DataConfig, channels: Sequence[Channel], log: Log) -> Grid:
    if (rows.time_us[1:] < rows.time_us[:-1]).any():
        rows = rows.take(np.argsort(rows.time_us, kind="stable"))
        log.note("Order", "rows sorted by time")
    inside = _in_period(rows, data, 0)
    _refuse_strays(inside)
    distinct = merged(inside, data.duplicates, log)
    step_us = find_step(distinct.time_us)
    energies = [at for at, channel in enumerate(channels) if is_energy(channel.unit)]
    if data.step and _must_average(distinct, step_us, data.step, bool(energies)):
        log.note("Step", f"rows averaged to {data.step}")
        wanted_us = round(seconds(data.step) * SECOND_US)
        if energies:  # which tell a power only if each row's length is known
            distinct = _snapped(steady(distinct, step_us, True, log), step_us, data, log)
        grid = _averaged(distinct, wanted_us, data, channels)
        for at in energies:
            own_us = step_us * stride(~np.isnan(distinct.values[:, at]))
            grid.values[:, at] *= max(wanted_us / own_us, 1)
        return grid
    check_step(step_us, rows.name)
    # A stamp a little early belongs to the sample that it is nearest.
    nudged = _in_period(rows, data, round(JITTER * step_us))
    if not np.array_equal(nudged.origin[[0, -1]], inside.origin[[0, -1]]):
        distinct = merged(nudged, data.duplicates, log)
    distinct = steady(distinct, step_us, bool(energies), log)
    return _placed(_snapped(distinct, step_us, data, log), step_us)


def _bounds(data: DataConfig, utc: bool) -> tuple[int, int]:
    start = instant(data.start, data.timezone, utc) if data.start else -(2**62)
    return start, instant(data.end, data.timezone, utc) if data.end else 2**62


def _in_period(rows: Rows, data: DataConfig, slack_us: int) -> Rows:
    start, end = _bounds(data, rows.utc)
    late = int(data.stamps == "end")
    first, last = np.searchsorted(rows.time_us, [start + late - slack_us, end + late + slack_us])
    inside = rows.take(slice(first, last))
    if len(inside) and inside.time_us[0] != inside.time_us[-1]:
        return inside
    if not len(rows) or rows.time_us[0] == rows.time_us[-1]:
        raise InputError(
            f"{rows.name} has fewer than two different times. Give a longer record, or list its "
            "date and time columns in data.time_column."
        )
    begins, ends = (spell_time(time, rows.utc) for time in rows.time_us[[0, -1]])
    raise InputError(
        f"data.start and data.end leave fewer than two rows of {rows.name}, which runs from "
        f"{begins} to {ends}. Choose a period within that."
    )


def _within(grid: Grid, data: DataConfig) -> Grid:
    first, last = map(grid.index, _bounds(data, grid.utc))
    if last - first < 2:
        raise InputError(
            f"Fewer than two samples are left at a step of {spell_step(grid.step_us)}. "
            "Give a longer record, or check data.start, data.end and data.step."
        )
    first_us = grid.first_us + first * grid.step_us
    return replace(grid, first_us=first_us, values=grid.values[first:last])


def _refuse_strays(rows: Rows) -> None:
    """A few rows, further from the rest than 300 days and than it is long, up to ten years."""
    time_us = rows.time_us
    gap = int(np.diff(time_us).argmax())
    is_early = gap < len(rows) / 2
    rest = time_us[gap + 1 :] if is_early else time_us[: gap + 1]
    is_far = time_us[gap + 1] - time_us[gap] > np.clip(np.ptp(rest), 300 * DAY_US, 3650 * DAY_US)
    if is_far and len(rows) - len(rest) <= max(2, _FEW * len(rows)):
        row = gap if is_early else gap + 1
        first, last = (spell_time(time, rows.utc) for time in rest[[0, -1]])
        remedy = f'data.start = "{first}"' if is_early else f"data.end just after {last}"
        raise InputError(
            f"{rows.where(row)}: the date {spell_time(time_us[row], rows.utc)} is far from the "
            f"rest, which runs from {first} to {last}. Correct that line, or set {remedy}."
        )


def _must_average(rows: Rows, step_us: int, step: str, has_energy: bool) -> bool:
    wanted_us = round(seconds(step) * SECOND_US)
    check_step(wanted_us, "data.step says that the record")
    steps = np.diff(rows.time_us)
    if np.mean(steps > (1 if has_energy else 1 + 2 * JITTER) * wanted_us) > 0.9:
        raise InputError(
            f"data.step is {step}, but {rows.name} has a row only every {spell_step(step_us)}. "
            "Leave data.step out: no finer detail can be made up."
        )
    is_other = step_us != wanted_us or steps.min() < step_us / 2
    return bool(is_other or (np.abs(_offsets(rows, step_us)) > JITTER * step_us).any())


def _offsets(rows: Rows, step_us: int) -> Ints:
    """How far each row is from its nearest grid point."""
    half = step_us // 2
    return (rows.time_us - (find_phase(rows.time_us, step_us) - half)) % step_us - half


def _snapped(rows: Rows, step_us: int, data: DataConfig, log: Log) -> Rows:
    offsets = _offsets(rows, step_us)
    if not offsets.any():
        return rows
    is_off = np.abs(offsets) > JITTER * step_us
    if is_off.any():
        row = is_off.argmax()
        problem = (
            f"{rows.where(row)}: {spell_time(rows.time_us[row], rows.utc)} falls between the "
            f"steps of {spell_step(step_us)} ({counted(is_off.sum(), 'such row')})."
        )
        if is_off.sum() > max(1, _FEW * len(rows)):
            raise InputError(
                f"{problem} The step changes or the clock is irregular. Choose one part with "
                "data.start and data.end, or set data.step to average powers or speeds to one step."
            )
        log.warn(f"{problem} They were left out; set data.step to average them in.")
    moved = np.abs(offsets[~is_off])
    if moved.any():
        times = counted(np.count_nonzero(moved), "time")
        fact = f"{times} moved to the grid, by up to {moved.max() / SECOND_US:g} s"
        log.note("Clock jitter", fact)
        if moved.max() > max(SECOND_US, 0.05 * step_us):
            log.warn(f"{rows.where(np.abs(offsets * ~is_off).argmax())}: the clock is off; {fact}.")
    return merged(replace(rows, time_us=rows.time_us - offsets).take(~is_off), data.duplicates, log)


def _placed(rows: Rows, step_us: int) -> Grid:
    first_us = int(rows.time_us[0])
    size = _checked_size(rows, step_us)
    if size == len(rows):
        return Grid(first_us, step_us, np.array(rows.values), rows.utc)
    values = np.full((size, rows.values.shape[1]), np.nan)
    values[(rows.time_us - first_us) // step_us] = rows.values
    return Grid(first_us, step_us, values, rows.utc)


def _averaged(rows: Rows, step_us: int, data: DataConfig, channels: Sequence[Channel]) -> Grid:
    """Means over intervals that are aligned with the plant's clock."""
    _checked_size(rows, step_us)
    clock = zone(data.timezone) if data.timezone else rows.zone
    ahead_us = int(offsets_at(rows.time_us[:1], clock)[0]) % step_us if clock and rows.utc else 0
    angles = [at for at, channel in enumerate(channels) if channel.is_direction]
    local_us = rows.time_us + ahead_us
    first_us, means = averaged(local_us, rows.values, step_us, angles, data.stamps == "end")
    return Grid(first_us - ahead_us, step_us, means, rows.utc)


def _checked_size(rows: Rows, step_us: int) -> int:
    size = int(rows.time_us[-1] - rows.time_us[0]) // step_us + 1
    if size > MAX_ROWS:
        first, last = (spell_time(time, rows.utc) for time in rows.time_us[[0, -1]])
        raise InputError(
            f"{rows.name} runs from {first} to {last}, which makes {size:,} samples of "
            f"{spell_step(step_us)}; the most is {MAX_ROWS:,}. Look for a wrong date at "
            f"{rows.where(np.diff(rows.time_us).argmax() + 1)}, or set data.start and data.end."
        )
    return size


def _with_exclusions(grid: Grid, data: DataConfig, log: Log) -> Grid:
    for period in data.exclude:
        first, last = (grid.index(instant(text, data.timezone, grid.utc)) for text in period)
        grid.values[first:last] = np.nan
        if first < last:
            log.note("Excluded", f"{counted(last - first, 'sample')} from {grid.when(first)}")
        else:
            log.warn(f"data.exclude from {period[0]} to {period[1]} covers no sample. Check it.")
    return grid
