"""EnergyPlus weather files: eight lines of header, no names, and hours from 1 to 24."""

import re
from dataclasses import replace

from sizing.config.data import DataConfig
from sizing.readers.dialect import Dialect
from sizing.readers.formats.delimited import text_sheet
from sizing.readers.formats.preamble import offset_name
from sizing.readers.headings import Heading
from sizing.readers.sheet import Sheet
from sizing.readers.sources import Source

_LOCATION = re.compile(r"LOCATION,.*" + r", *(-?\d+\.?\d*)" * 3 + r", *-?[\d.]+,* *$")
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
    width = source.head[8].count(",") + 1
    headings = [_HEADINGS.get(position, Heading("")) for position in range(width)]
    sheet = text_sheet(source, Dialect(",", 8, width, width), headings)
    return replace(
        sheet,
        format=f"EPW: {sheet.format}",
        timezone=offset_name(hours) if abs(hours) <= 14 else None,
        stamps_at_end=True,
        location=(north, east),
    )
