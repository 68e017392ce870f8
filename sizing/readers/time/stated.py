"""Settle the zone of a file's times, from what it states, what its rows show and the config."""

from dataclasses import replace
from datetime import tzinfo

import numpy as np

from sim.arrays import Ints
from sizing.config.data import zone
from sizing.readers.log import Log
from sizing.readers.time.clock import Clock, StatedZone, standard_time
from sizing.readers.time.dates import HOUR_US
from sizing.readers.time.numeric import NO_TIME
from sizing.readers.time.rows import Rows, thinned
from sizing.readers.time.zones import both_readings, to_utc, zone_of_offsets


def zoned(rows: Rows, offset_us: Ints | None, clock: Clock, given: str | None, log: Log) -> Rows:
    """The rows in UTC, if anything gives their zone. `given` is `data.timezone`."""
    if offset_us is not None and (offset_us != NO_TIME).all():
        log.note("Zone", "as stamped")
        rows = to_utc(rows, offset_us, None, log)
        if rows.zone or not len(rows):
            return rows
        some = slice(None, None, len(rows) // 500 + 1)
        offsets = np.broadcast_to(offset_us, len(rows))
        return replace(rows, zone=zone_of_offsets(rows.time_us[some], offsets[some]))
    stated = clock.zone
    # "GMT" or "UTC+1" may head a clock with summer time, which the rows then show.
    if given and stated and len(rows) and _clocks_change(rows, given):
        stated = None
    if stated and (stated.is_certain or not given):
        name = _as_the_rows_show(rows, stated, log)
        log.note("Zone", name)
        _blank_padding(rows, name)
        rows = to_utc(rows, offset_us, name, log)
        return replace(rows, stated_zone=rows.zone) if stated.may_be_shared else rows
    if given and clock.is_standard_time:
        given = standard_time(given)
    if given:
        log.note("Zone", given)
    elif clock.unread_zone:
        log.warn(
            f"{rows.name} seems to state a zone, {clock.unread_zone[:80]!r}, which could not be "
            "read, so its times were left as they are. Set data.timezone to that zone."
        )
    if given and stated and not _agree(rows, given, stated):
        log.warn(
            f"{rows.name} gives its zone as {stated.name}, but data.timezone says {given}, which "
            "was used. Remove data.timezone if the file is right."
        )
    return to_utc(rows, offset_us, given, log)


def assumed_zone(subject: str, stated: tzinfo) -> str:
    """The warning for times with no zone that are lined up with those of a file that states one."""
    return (
        f"{subject} states no zone, so it was taken to be in {stated} like the rest. Set its "
        "timezone to confirm or change that."
    )


def _as_the_rows_show(rows: Rows, stated: StatedZone, log: Log) -> str:
    """People write PST or CET for a clock that changes, and CET/CEST over one that does not."""
    if stated.other is None or not len(rows):
        return stated.name
    fixed, changing = sorted((stated.name, stated.other), key=lambda name: "/" in name)
    changes = _clocks_change(rows, changing)
    if changes is None:
        is_open = stated.doubtful_word == "CST" or not _same_instants(rows, fixed, changing)
        if stated.doubtful_word and not stated.is_certain and is_open:
            log.warn(
                f"{rows.name} gives its times in {stated.doubtful_word}, which was taken as "
                f"{fixed} all year. If that is not its clock, set data.timezone; with summer "
                f'time it is "{changing}".'
            )
        return stated.name
    if not changes and stated.name == changing:
        log.warn(
            f"{rows.name} names a zone with summer time, but its rows run straight through the "
            f"change of the clocks, so it was read as {fixed}. Set data.timezone to confirm."
        )
    return changing if changes else fixed


def _clocks_change(rows: Rows, changing: str) -> bool | None:
    """Whether the rows skip and repeat the hours that the zone does. None if they do not show."""
    hours = rows.time_us // HOUR_US
    first = int(np.median(thinned(hours))) - 50 * 8766  # which leaves stray dates out
    inside = (hours >= first) & (hours < first + 100 * 8766)
    first = int(hours[inside].min())
    count = np.bincount(hours[inside] - first)
    earlier, later = both_readings((first + np.arange(len(count))) * HOUR_US, changing)
    votes = []
    for at in np.flatnonzero((earlier == NO_TIME) | (earlier != later)):
        if at < 1 or at + 2 >= len(count) or not count[at - 1] or not count[at + 2]:
            continue
        surplus = count[at] + count[at + 1] - count[at - 1] - count[at + 2]
        if earlier[at] != NO_TIME:
            votes += [surplus > 0] if surplus >= 0 else []
        elif surplus < 0:
            votes.append(True)
        else:
            before, skipped = (rows.values[hours == first + hour] for hour in (at - 1, at))
            if np.nan_to_num(skipped).any():
                votes.append(False)
            elif np.isnan(skipped).all() and not np.isnan(before).all():  # not just a blank night
                votes.append(True)
    return all(votes) if votes else None


def _blank_padding(rows: Rows, name: str) -> None:
    """Some exports fill the hour that never was with zeros."""
    if zone(name).utcoffset(None) is None:
        zeros = np.flatnonzero(~np.nan_to_num(rows.values).any(axis=1))
        skipped = zeros[both_readings(rows.time_us[zeros], name)[0] == NO_TIME]
        rows.values[skipped[np.isin(rows.time_us[skipped] + HOUR_US, rows.time_us)]] = np.nan


def _agree(rows: Rows, given: str, stated: StatedZone) -> bool:
    names = filter(None, (stated.name, stated.other))
    return any(_same_instants(rows, given, name) for name in names)


def _same_instants(rows: Rows, one: str, other: str) -> bool:
    time_us = rows.time_us[:: len(rows) // 500 + 1]
    a, b = (both_readings(time_us, name)[0] for name in (one, other))
    return bool(((a == b) | (a == NO_TIME) | (b == NO_TIME)).all())
