"""Tables with a day in each row and its hours across, turned into a row for each time."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from sim.years import DAY_S
from sizing.config.data import DataConfig
from sizing.readers.columns.units import (
    RATING,
    known_unit,
    quantity_in_name,
    unit_in_name,
    without_unit,
)
from sizing.readers.table.dialect import Kind, Row, kind_of
from sizing.readers.table.headings import Heading, Headings, fold, named
from sizing.readers.table.sheet import Body, Sheet
from sizing.readers.time.cells import as_text
from sizing.readers.time.columns import find_time_columns
from sizing.readers.time.dates import SECOND_US, read_stamp
from sizing.readers.time.periods import PERIODS_A_DAY

_NUMBERED = re.compile(
    r"(?i)(?:h[er]?|hour(?: ending)?|hora|stunde|[st]?p|period|interval|block)?"
    r"[ _.]*(\d{1,3}) ?[h時]?"
)
_FEWEST_CLOCKS = 8
_DAY_NUMBER = re.compile(r"(19|20)\d{6}|[345]\d{4}")  # as in 20210314, or a spreadsheet's count


def _interval_starts(names: Sequence[str]) -> tuple[dict[int, str], bool]:
    """Each part of the day, as its start or its number, by its position; empty if there are none.

    Also whether the headings leave no doubt of that, as 1 to 24 do and 00:00 to 23:00 do not.
    """
    if len(names) <= _FEWEST_CLOCKS:
        return {}, False
    bare = [without_unit(name).strip() for name in names]
    numbers = {at: int(m[1]) for at, name in enumerate(bare) if (m := _NUMBERED.fullmatch(name))}
    first = next(iter(numbers.values()), 0)
    for count in PERIODS_A_DAY:
        # A few more are for the day on which the clocks go back.
        is_whole = count <= len(numbers) <= count + count // 24 and first in (0, 1)
        if is_whole and [*numbers.values()][:count] == [*range(first, first + count)]:
            parts = {
                at: str(n) if first else spell_clock(n * DAY_S // count)
                for at, n in numbers.items()
            }
            return parts, first == 1
    timelike = {at: name for at, name in enumerate(bare) if name[:1].isdigit()}
    clocks = {at: s for at, name in timelike.items() if (s := _clock_s(name)) is not None}
    seconds = np.array(list(clocks.values()))
    if len(seconds) < _FEWEST_CLOCKS:
        return {}, False
    seconds[-1] = seconds[-1] or DAY_S
    step_s = seconds[1] - seconds[0]
    if step_s <= 0 or (np.diff(seconds) != step_s).any():
        return {}, False
    is_ended = seconds[-1] == DAY_S and seconds[0] > 0
    starts = dict(zip(clocks, (seconds - step_s * is_ended).tolist(), strict=True))
    is_sure = is_ended or bool(re.search(r"\d ?[-–~] ?\d\d?(:|$)", bare[next(iter(clocks))]))
    return {at: spell_clock(start_s) for at, start_s in starts.items() if start_s < DAY_S}, is_sure


def with_a_row_for_each_time(sheet: Sheet, titles: Sequence[str]) -> Sheet:
    """The other columns, then the time of day, then the values, which `titles` may name."""
    starts, is_sure = _interval_starts([heading.name for heading in sheet.headings])
    others = [at for at in range(len(sheet.headings)) if at not in starts]
    if not starts or not _has_days(sheet, others):
        return sheet
    hours, clocks, clock_at = list(starts), list(starts.values()), len(others)

    def fetch(positions: Sequence[int]) -> Body:
        kept = [position for position in positions if position < clock_at]
        wide = sheet.fetch([*hours, *(others[position] for position in kept)])
        day, hour = np.divmod(np.arange(len(wide.lines) * len(hours)), len(hours))
        long = replace(wide, cells={p: wide.cells[others[p]] for p in kept}).take(day)
        values = pa.concat_arrays([as_text(wide.cells[at]) for at in hours])
        own = pa.array(clocks).take(hour), values.take(hour * len(wide.lines) + day)
        return replace(long, cells={**long.cells, clock_at: own[0], clock_at + 1: own[1]})

    sample = [
        [*(row[at] for at in others), clocks[turn], row[hours[turn]]]
        for row in sheet.sample[:30]
        for turn in range(0, len(hours), len(hours) // 6)
    ]
    values = _heading(titles, known_unit(sheet.headings[hours[0]].unit or ""))
    return replace(
        sheet,
        format=f"{sheet.format}, a day in each row",
        headings=Headings([*(sheet.headings[at] for at in others), Heading("time"), values]),
        sample=sample,
        fetch=fetch,
        clock=replace(sheet.clock, stamps="interval") if is_sure else sheet.clock,
        labels=frozenset(range(clock_at)),
    )


def is_header(row: Row) -> bool:
    """Whether a line that is mostly numbers is the header of such a table."""
    return bool(row) and kind_of(row[0]) is Kind.TEXT and bool(_interval_starts(row)[0])


def spell_clock(clock_s: int) -> str:
    return f"{clock_s // 3600:02}:{clock_s // 60 % 60:02}:{clock_s % 60:02}"


def _clock_s(name: str) -> int | None:
    """A workbook writes 24:00 as the start of its first day."""
    name = re.sub(r"^(1900-01-01|1899-12-3\d)( |$)", "", name) or ("0:00" if name else "")
    name = re.sub(r"^23:59(:59)?$", "24:00", name)
    name = re.sub(r"^(\d\d?) ?[-–] ?\d\d? ?h?$", r"\1:00", name)
    name = re.sub(r"(?<=\d)[-–]\d.*", "", name)  # an interval counts from its start
    stamp = read_stamp(re.sub(r"^(\d\d?) ?([ap]m)$", r"\1:00\2", name, flags=re.I))
    return (stamp.clock_us or 0) // SECOND_US if stamp and stamp.date is None else None


def _has_days(sheet: Sheet, others: Sequence[int]) -> bool:
    """As against turbines numbered 1 to 24, whose rows have a time of day."""
    roles = find_time_columns(sheet, DataConfig()).keys()
    if roles & {"clock", "hour", "period"}:
        return False
    dated = [at for at in others if sheet.kind(at) is Kind.DATE]
    if dated:
        stamps = filter(None, map(read_stamp, sheet.column(dated[0])))
        return not any(s.clock_us for s in stamps)
    columns = [sheet.column(at) for at in others]
    is_counted = any(cells and all(map(_DAY_NUMBER.fullmatch, cells)) for cells in columns)
    has_day = any(fold(sheet.name(at)) == "day" for at in others)
    return is_counted or "day" in roles or (has_day and "stamp" not in roles)


def _heading(titles: Sequence[str], unit: str | None) -> Heading:
    """Of the lines above the table, the one with a unit, or else with a quantity's name."""
    title = min(
        (title for title in titles if not RATING.search(title)),
        key=lambda text: (not known_unit(unit_in_name(text) or ""), not quantity_in_name(text)),
        default="",
    )
    heading = named(title or "value")
    return Heading(heading.name, known_unit(heading.unit or "") or unit, ("value",))
