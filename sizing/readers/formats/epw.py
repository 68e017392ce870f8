"""EnergyPlus weather files: eight lines of header, no names, and hours from 1 to 24."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from sizing.config.data import DataConfig
from sizing.readers.formats.delimited import text_sheet
from sizing.readers.formats.preamble import sampled_after_s
from sizing.readers.sources.source import Source
from sizing.readers.table.dialect import Dialect, split
from sizing.readers.table.headings import Heading
from sizing.readers.table.numbers import plain_numbers
from sizing.readers.table.sheet import Body, Sheet
from sizing.readers.time.clock import UTC, Clock, fixed_zone

_LOCATION = re.compile(r"LOCATION,.*" + r", *(-?\d+\.?\d*)" * 3 + r", *-?[\d.]+,* *$", re.I)
_PERIODS = r'(?i)"?DATA PERIODS"?([,;\t])'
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


def read(source: Source, data: DataConfig) -> Sheet | None:
    if len(source.head) < 9 or not (mark := re.match(_PERIODS, source.head[7])):
        return None
    head = [",".join(c.replace(",", ".") for c in split(line, mark[1])) for line in source.head[:9]]
    if not (place := _LOCATION.match(head[0])):
        return None
    north, east, hours = map(float, place.groups())
    stated = re.match(r"[^,]*,[^,]*,(\d\d?),", head[7])
    per_hour = int(stated[1]) if stated else 1
    named = _HEADINGS | ({_MINUTE: Heading("minute")} if per_hour > 1 else {})
    width = head[8].count(",") + 1
    headings = [named.get(position, Heading("")) for position in range(width)]
    sheet = text_sheet(source, Dialect(mark[1], 8, width, width), headings)
    # PVGIS writes the rows of its CSV, which are in UTC, under the site's zone.
    after_s = sampled_after_s(head[6])
    is_pvgis = after_s is not None or "unknown,-,unknown,ecmwf/era" in head[0].lower()
    zone = UTC if is_pvgis else fixed_zone(hours)
    return replace(
        sheet,
        format=f"EPW: {sheet.format}",
        fetch=partial(_within_hours, sheet.fetch, per_hour) if per_hour > 1 else sheet.fetch,
        clock=Clock(zone, "end", may_be_typical=True, sampled_after_s=after_s),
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
