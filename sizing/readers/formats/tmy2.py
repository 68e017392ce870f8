"""NREL's TMY2: fixed widths, and hours 1 to 24 that end each interval in standard time."""

import re
from dataclasses import replace

from sizing.config.data import DataConfig
from sizing.readers.formats.delimited import text_sheet
from sizing.readers.sources.source import Source
from sizing.readers.table.dialect import Dialect
from sizing.readers.table.headings import Heading
from sizing.readers.table.sheet import Sheet
from sizing.readers.time.clock import Clock, fixed_zone

# pvlib's reader takes only a path, and fails on a town with a space in its name.
_STATION = re.compile(r"\s*\d{5} .*?(-?\d+) +([NS]) +(\d+) +(\d+) +([EW]) *(\d+) +(\d+) +-?\d+\s*$")
_ROW = re.compile(r"\s*\d{20}[A-Z?]\d")
_FIELDS = (
    # The heading, where its digits start and stop in a row, and how many are decimals.
    (Heading("month"), 2, 4, 0),
    (Heading("day"), 4, 6, 0),
    (Heading("hour"), 6, 8, 0),
    (Heading("ghi", "W/m2"), 16, 20, 0),
    (Heading("dni", "W/m2"), 22, 26, 0),
    (Heading("dhi", "W/m2"), 28, 32, 0),
    (Heading("temp_air", "°C", ("DryBulb",)), 66, 70, 1),
    (Heading("wind_direction", "°", ("Wdir",)), 89, 92, 0),
    (Heading("wind_speed", "m/s", ("Wspd",)), 94, 97, 1),
)


def read(source: Source, data: DataConfig) -> Sheet | None:
    head = [line for line in source.head[:10] if line.strip()]
    if not (len(head) > 1 and (station := _STATION.match(head[0])) and _ROW.match(head[1])):
        return None
    lines = source.text[0].decode().replace("\x1a", "").replace("\0", "").split("\n")
    top = next(number for number, line in enumerate(lines) if line.strip())
    hours, *place = station.groups()
    text = "\n" * (top + 1) + "".join(_fields(line.strip()) + "\n" for line in lines[top + 1 :])
    headings = [Heading("year"), *(heading for heading, *_ in _FIELDS)]
    dialect = Dialect(",", top + 1, len(headings), len(headings))
    return replace(
        text_sheet(Source(source.name, text.encode()), dialect, headings),
        format="TMY2",
        clock=Clock(fixed_zone(int(hours)), "end", may_be_typical=True),
        location=(_degrees(*place[:3]), _degrees(*place[3:])),
    )


def _fields(row: str) -> str:
    """Its years are 1961 to 1990. A row cut short loses fields, and so counts as damaged."""
    cells = (
        f"{row[start : stop - 1]}.{row[stop - 1]}" if decimals else row[start:stop]
        for _, start, stop, decimals in _FIELDS
        if stop <= len(row)
    )
    century = "19" if row[:2] >= "50" else "20"
    return ",".join([century + row[:2], *cells]) if row else ""


def _degrees(side: str, degrees: str, minutes: str) -> float:
    return round(int(degrees) + int(minutes) / 60, 4) * (-1 if side in "SW" else 1)
