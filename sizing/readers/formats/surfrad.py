"""NOAA SURFRAD daily files: no names, end stamps in UTC, and a flag after every value."""

import re
from dataclasses import replace

from sizing.config.data import DataConfig
from sizing.readers.formats.delimited import text_sheet
from sizing.readers.sources.source import Source
from sizing.readers.table.dialect import Dialect
from sizing.readers.table.headings import Heading
from sizing.readers.table.sheet import QualityFlag, Sheet
from sizing.readers.time.clock import UTC, Clock

_STATION = re.compile(r"\s*(-?\d+\.\d+)\s+(-?\d+\.\d+)\s+-?\d+\s+m\s+version")
_UNITS = {
    **dict.fromkeys(("dw_solar", "uw_solar", "direct_n", "diffuse", "dw_ir", "uw_ir"), "W/m2"),
    "windspd": "m/s",
    "winddir": "°",
}


def recognises(source: Source) -> bool:
    return len(source.head) > 2 and bool(_STATION.match(source.head[1]))


def read(source: Source, data: DataConfig) -> Sheet:
    # pvlib's own reader takes only a path, so just its names are used, both NOAA's and its own.
    from pvlib.iotools.surfrad import SURFRAD_COLUMNS, VARIABLE_MAP

    headings = [
        Heading(name, _UNITS.get(name), (VARIABLE_MAP.get(name, name),)) for name in SURFRAD_COLUMNS
    ]
    flags = {
        position - 1: QualityFlag(position, (0,))
        for position, name in enumerate(SURFRAD_COLUMNS)
        if name.endswith("_flag")
    }
    north, west = map(float, _STATION.findall(source.head[1])[0])
    sheet = text_sheet(source, Dialect(" ", 2, len(headings), len(headings)), headings)
    return replace(
        sheet,
        format=f"SURFRAD: {sheet.format}",
        flags=flags,
        clock=Clock(UTC, "end"),
        location=(north, -abs(west)),  # every station is in the USA, and the sign varies
    )
