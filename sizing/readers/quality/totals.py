"""Energy that is not that of one row: of several, or since midnight as from many inverters."""

from collections.abc import Sequence

import numpy as np

from sim.arrays import Flags, Floats, Ints
from sizing.config.fields import seconds
from sizing.readers.columns.channels import Channel
from sizing.readers.columns.units import is_energy, quantity_of
from sizing.readers.log import Log, spell_time
from sizing.readers.time.dates import DAY_US, HOUR_US, SECOND_US
from sizing.readers.time.rows import Rows, stride
from sizing.readers.time.step import spell_step

# As a share of the largest total. Packing to 16 bits makes a steady total waver.
_NOISE = 1e-4
_RISES_A_DAY = 4
_PROBE_ROWS = 5000
_FEWEST_LEVELS = 6


def at_own_step(rows: Rows, channels: Sequence[Channel], step: str | None, log: Log) -> Rows:
    """Half-hourly kWh in a table of quarter-hours are half-hourly rows, with fillers between."""
    if not (energies := [channel.name for channel in channels if is_energy(channel.unit)]):
        return rows
    is_own = np.asarray(np.nan_to_num(rows.values).any(axis=1))
    # Zeros may be fillers too, unless the plant just switches on and off.
    if stride(is_own) == 1 or len(np.unique(rows.values[is_own])) < _FEWEST_LEVELS:
        is_own = rows.is_filled
    if stride(is_own) == 1 or not (own_us := int(np.median(abs(np.diff(rows.time_us[is_own]))))):
        return rows
    log.warn(
        f"{energies[0]!r} has a value only every {spell_step(own_us)}, which was taken as the "
        "energy of all that time."
    )
    is_own |= (rows.time_us - rows.time_us[is_own.argmax()]) % own_us == 0
    rows.values[~is_own] = np.nan
    longest_us = seconds(step) * SECOND_US if step else HOUR_US
    return rows if own_us > longest_us and not own_us % longest_us else rows.take(is_own)


def difference_totals(rows: Rows, channels: Sequence[Channel], log: Log) -> None:
    """Turn each such column into the energy of each step, in place."""
    for channel, values in zip(channels, rows.values.T, strict=True):
        if channel.is_direction or (channel.unit and not is_energy(channel.unit)):
            continue
        if not _seldom_falls(rows.time_us[:_PROBE_ROWS], values[:_PROBE_ROWS]):
            continue
        valid = np.flatnonzero(~np.isnan(values) & ~(dropouts := _dropouts(rows.time_us, values)))
        time_us, first, again = np.unique(rows.time_us[valid], True, True)
        totals = values[valid[first]]
        if len(totals) <= _RISES_A_DAY or not np.array_equal(totals[again], values[valid]):
            continue
        resets = _resets(time_us, totals, quantity_of(channel.unit) == "irradiance")
        if resets is None:
            continue
        when = spell_time(time_us[resets.argmax()], rows.utc)
        problem = f"{channel.name!r} is a running total that starts anew each day, as at {when}"
        if channel.unit:
            values[dropouts] = np.nan
            values[valid] = _differences(time_us, totals, resets)[again]
            log.warn(f"{problem}. It was read as its differences: the energy of each step.")
        else:
            log.warn(f'{problem}. To read its differences, set data.unit to its unit, as "kWh".')


def _seldom_falls(time_us: Ints, values: Floats) -> bool:
    """A quick look, which spares ordinary columns the rest."""
    ordered = values[np.argsort(time_us, kind="stable")]
    falls = np.diff(ordered) < -_NOISE * np.fmax.reduce(np.abs(values), initial=0)
    return bool(len(values) and np.count_nonzero(falls) <= 3 + 3 * np.ptp(time_us) / DAY_US)


def _dropouts(time_us: Ints, values: Floats) -> Flags:
    """Zeros after which the total carries on where it was, as when a logger loses its link."""
    order = np.argsort(time_us, kind="stable")
    live, zeros = (np.flatnonzero(found[order]) for found in (values > 0, values == 0))
    following = np.searchsorted(live, zeros)
    is_inside = (following > 0) & (following < len(live))
    before, after = (order[live[following[is_inside] - back]] for back in (1, 0))
    is_brief = time_us[after] - time_us[before] <= 4 * HOUR_US
    found = np.zeros(len(values), bool)
    found[order[zeros[is_inside]]] = is_brief & (values[after] >= values[before])
    return found


def _resets(time_us: Ints, totals: Floats, is_sunlight: bool) -> Flags | None:
    """The rows that begin a new total, or None if the column is not of that kind."""
    noise, changes = _NOISE * totals.max(), np.diff(totals)
    falls, rises = np.flatnonzero(changes < -noise) + 1, np.count_nonzero(changes > noise)
    if totals.min() < -noise or rises < _RISES_A_DAY * max(len(falls), 1):
        return None
    step_us = np.median(np.diff(time_us))
    resets: Flags = np.arange(len(totals)) == 0
    if not len(falls):
        # Within one day there is no reset to see, but sunlight does not stay at its peak.
        is_held = np.count_nonzero(totals >= totals.max() - noise) * step_us >= 3 * HOUR_US
        return resets if is_sunlight and is_held and np.ptp(time_us) <= DAY_US else None
    is_fresh = totals[falls] <= np.maximum(1.5 * changes.max(), 0.05 * totals[falls - 1])
    # A fall after a gap may hide its reset anywhere within the gap.
    waits_us = time_us[falls] - time_us[falls - 1]
    seen_us = time_us[falls[waits_us <= 1.5 * waits_us.min()]] % DAY_US
    clocks_us, counts = np.unique(seen_us, return_counts=True)
    usual_us = clocks_us[counts.argmax()]
    late_us = (time_us[falls] - usual_us + HOUR_US) % DAY_US
    # An inverter may instead start anew when it shuts down for the night.
    is_asleep = totals[falls] + np.append(totals, 0)[falls + 1] == 0
    is_on_time = (late_us <= 2 * HOUR_US + waits_us) | is_asleep
    is_reset = is_on_time & (is_fresh | (waits_us > 1.5 * step_us))
    is_deep = np.median(totals[falls] / totals[falls - 1]) < 0.5
    too_soon = np.count_nonzero(np.diff(time_us[falls]) < DAY_US / 2)
    if np.mean(is_reset) < 0.9 or not is_deep or too_soon > 0.1 * len(falls):
        return None
    resets[0] = (time_us[0] - usual_us + step_us / 2) % DAY_US < step_us
    resets[falls[is_reset & (waits_us <= 1.5 * step_us)]] = True
    return resets


def _differences(time_us: Ints, totals: Floats, resets: Flags) -> Floats:
    """NaN where the total before is unknown, unless nothing has been added yet."""
    noise, waits_us = _NOISE * totals.max(), np.diff(time_us)
    steps = np.append(np.nan, np.diff(totals))
    is_unknown = np.append(True, waits_us > 1.5 * np.median(waits_us))
    is_glitch = (steps < -noise) & ~resets & ~is_unknown
    is_unknown |= is_glitch | np.roll(is_glitch, 1)
    steps = np.where(resets, totals, np.where(is_unknown, np.nan, steps))
    steps[np.isnan(steps) & (totals <= noise) & ~is_glitch] = 0
    # A meter that is read just after its reset has lost the last step of the day.
    is_running = (np.roll(steps, 1) > noise) & (np.roll(steps, -1) > noise)
    steps[resets & (totals == 0) & is_running] = np.nan
    return np.asarray(np.maximum(steps, 0))
