"""EnergyPlus weather files: eight lines of header, no names, and hours from 1 to 24."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from sizing.config.data import DataConfig
from sizing.readers.formats.delimited import text_sheet
from sizing.readers.sources.source import Source
from sizing.readers.table.dialect import Dialect
from sizing.readers.table.headings import Heading
from sizing.readers.table.numbers import plain_numbers
from sizing.readers.table.sheet import Body, Sheet
from sizing.readers.time.clock import UTC, Clock, fixed_zone

_LOCATION = re.compile(r"LOCATION,.*" + r", *(-?\d+\.?\d*)" * 3 + r", *-?[\d.]+,* *$")
_HOUR, _MINUTE = 3, 4
# The minute field is 0 or 60 in hourly files, and means nothing.
_HEADINGS = {
    **dict(enumerate(map(Heading, ("year", "month", "day", "hour")))),
    6: Heading("temp_air", "°C"),
    13: Heading("ghi", "W/m2"),
    14: Heading("dni", "W/m2"),
    15: Heading("dhi", "W/m2"),
    20: Heading("wind_direction", "°"),
    21: Heading("wind_speed", "m/s"),
}


def recognises(source: Source) -> bool:
    head = source.head
    return len(head) > 8 and head[7].startswith("DATA PERIODS") and bool(_LOCATION.match(head[0]))


def read(source: Source, data: DataConfig) -> Sheet:
    north, east, hours = map(float, _LOCATION.findall(source.head[0])[0])
    stated = re.match(r"DATA PERIODS,[^,]*, *(\d\d?) *,", source.head[7])
    per_hour = int(stated[1]) if stated else 1
    named = _HEADINGS | ({_MINUTE: Heading("minute")} if per_hour > 1 else {})
    width = source.head[8].count(",") + 1
    headings = [named.get(position, Heading("")) for position in range(width)]
    sheet = text_sheet(source, Dialect(",", 8, width, width), headings)
    # PVGIS writes the rows of its CSV, which are in UTC, under the site's zone.
    is_pvgis = source.head[0].startswith("LOCATION,unknown,-,unknown,ECMWF/ERA")
    return replace(
        sheet,
        format=f"EPW: {sheet.format}",
        fetch=partial(_within_hours, sheet.fetch, per_hour) if per_hour > 1 else sheet.fetch,
        clock=Clock(UTC if is_pvgis else fixed_zone(hours), "end", may_be_typical=True),
        location=(north, east),
    )


def _within_hours(
    fetch: Callable[[Sequence[int]], Body], per_hour: int, positions: Sequence[int]
) -> Body:
    """Hour 1, minute 15 ends at 00:15. Where the minutes do not run to 60, the order tells."""
    body = fetch([*positions, _HOUR, _MINUTE])
    hour, minute = (plain_numbers(body.cells[at]) for at in (_HOUR, _MINUTE))
    if not ((minute == 60).any() and ((minute > 0) & (minute < 60)).any()):
        rows = np.arange(len(hour))
        first_of_hour = np.maximum.accumulate(np.where(np.diff(hour, prepend=0) != 0, rows, 0))
        minute = (rows - first_of_hour + 1) * 60 / per_hour
    cells = {**body.cells, _HOUR: pa.array(hour - 1), _MINUTE: pa.array(minute)}
    return replace(body, cells=cells)
