"""NEM12 meter data: a 200 line names a channel, and each 300 line below it is one day."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from sizing.config.data import DataConfig
from sizing.errors import InputError
from sizing.language.phrases import counted
from sizing.readers.columns.units import stated_unit
from sizing.readers.sources.source import Source, check_rows
from sizing.readers.table.dialect import Row, split
from sizing.readers.table.headings import Heading, Headings
from sizing.readers.table.numbers import Style
from sizing.readers.table.sheet import Body, Sheet
from sizing.readers.time.clock import Clock, StatedZone

MARKET_TIME = StatedZone("+10:00")
"""Australia's national market keeps it all year."""
_START = re.compile(r'^"?200"?([,;\t]).*\n+"?300"?\1 *"?\d{8}\b', re.M)
_MINUTES_A_DAY = 1440
_SUBSTITUTED = ("E", "F", "S")


@dataclass
class _Day:
    date: str
    line: int
    cells: list[str]
    quality: list[str]


@dataclass
class _Channel:
    unit: str
    days: list[_Day] = field(default_factory=list)


def read(source: Source, data: DataConfig) -> Sheet | None:
    if not (start := _START.search("\n".join(source.head[:12]))):
        return None
    delimiter = start[1]
    warnings: list[str] = []
    found = _channels(source, delimiter, warnings)
    is_one_meter = len({meter for meter, _ in found}) == 1
    headings = [
        Heading(suffix if is_one_meter else f"{meter} {suffix}", stated_unit(c.unit), (suffix,))
        for (meter, suffix), c in found.items()
    ]
    channels = list(found.values())
    for heading, channel in zip(headings, channels, strict=True):
        if count := sum(flag in _SUBSTITUTED for day in channel.days for flag in day.quality):
            line = next(day.line for day in channel.days if {*day.quality} & {*_SUBSTITUTED})
            warnings.append(
                f"{source.name}, line {line}: {heading.name!r} has {counted(count, 'value')} that "
                "the meter's provider estimated. They were kept; data.exclude leaves them out."
            )
    # A channel whose suffix begins with B is energy sent to the grid.
    exports = (at for at, (_, suffix) in enumerate(found, 1) if suffix.upper().startswith("B"))
    return Sheet(
        source.name,
        "NEM12",
        Headings([Heading("time"), *headings]),
        [["2001-01-01 00:00", *["0"] * len(channels)]],
        lambda positions: _body(channels, positions),
        Style(delimiter, "." if delimiter == "," else None),
        clock=Clock(MARKET_TIME, "interval"),
        likeliest=next(exports, None),
        warnings=tuple(warnings),
    )


def _channels(
    source: Source, delimiter: str, warnings: list[str]
) -> dict[tuple[str, str], _Channel]:
    channels: dict[tuple[str, str], _Channel] = {}
    channel, day, count = _Channel(""), None, 0
    check_rows(source.text[0].count(delimiter.encode()), source.name)
    for line, text in enumerate(source.text[0].decode().split("\n"), 1):
        row = split(text, delimiter)
        if row[0] == "200":
            count, day = _intervals(row, f"{source.name}, line {line}"), None
            channel = channels.setdefault((row[1], row[4]), _Channel(row[7]))
            if channel.unit.lower() != row[7].lower():
                raise InputError(
                    f"{source.name}, line {line}: {row[4]} changes from {channel.unit} to "
                    f"{row[7]}. Ask for a file of each period."
                )
        elif row[0] == "300" and count:
            day, flag = None, row[count + 2][:1] if len(row) > count + 2 else ""
            if flag.isalpha() and not row[count + 1][:1].isalpha():
                day = _Day(row[1], line, row[2 : count + 2], [flag] * count)
                channel.days.append(day)
            elif len(warnings) < 3:
                warnings.append(
                    f"{source.name}, line {line}: the day does not have the {count} values that "
                    "its 200 line announces; treated as missing."
                )
        elif row[0] == "400" and day and len(row) > 3 and (row[1] + row[2]).isdecimal():
            for at in range(max(int(row[1] or 1), 1) - 1, min(int(row[2] or 0), count)):
                day.quality[at] = row[3][:1]
    return channels


def _intervals(row: Row, where: str) -> int:
    minutes = int(row[8]) if len(row) > 8 and row[8].isdecimal() else 0
    if not minutes or _MINUTES_A_DAY % minutes:
        raise InputError(
            f"{where}: the ninth field of a 200 line must be the interval in minutes, such as 5 "
            "or 30. Ask for the file again."
        )
    return _MINUTES_A_DAY // minutes


def _body(channels: Sequence[_Channel], positions: Sequence[int]) -> Body:
    """Only the days of the channels asked for, since each may have its own interval."""
    wanted = [position for position in dict.fromkeys(positions) if position]
    rows: dict[tuple[str, int, int], dict[int, _Day]] = {}
    for position in wanted:
        seen: Counter[str] = Counter()
        for day in channels[position - 1].days:
            seen[day.date] += 1
            rows.setdefault((day.date, len(day.cells), seen[day.date]), {})[position] = day
    cells: dict[int, list[str]] = {position: [] for position in (0, *wanted)}
    lines: list[int] = []
    for (date, count, _), days in rows.items():
        minutes = range(0, _MINUTES_A_DAY, _MINUTES_A_DAY // count)
        cells[0] += (f"{date} {minute // 60:02}:{minute % 60:02}" for minute in minutes)
        lines += [next(iter(days.values())).line] * count
        for position in wanted:
            cells[position] += _known(days[position]) if position in days else [""] * count
    columns = {position: pa.array(texts, pa.string()) for position, texts in cells.items()}
    return Body(columns, np.array(lines, np.int64))


def _known(day: _Day) -> list[str]:
    """A quality of N means no data, though the value is written as 0."""
    return ["" if flag == "N" else cell for cell, flag in zip(day.cells, day.quality, strict=True)]
