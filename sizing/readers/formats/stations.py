"""Two networks of solar stations, SURFRAD and SRML: no names, and a flag after every value."""

import re
from dataclasses import replace

import numpy as np

from sizing.config.data import DataConfig
from sizing.readers.columns.derived import with_column
from sizing.readers.formats.delimited import text_sheet
from sizing.readers.sources.source import Source
from sizing.readers.table.dialect import Dialect
from sizing.readers.table.headings import Heading
from sizing.readers.table.sheet import QualityFlag, Sheet
from sizing.readers.time.clock import UTC, Clock

_SURFRAD = re.compile(r"\s*(-?\d+\.\d+)\s+(-?\d+\.\d+)\s+-?\d+\s+m\s+version")
_SRML = re.compile(r"\d{5}([\t,;])((?:19|20)\d\d)(?:\1\d{4}\1[0])+\s*")
_ELEMENTS = {"100": "ghi", "201": "dni", "300": "dhi", "920": "winddir", "921": "windspd"}
_LIGHT = ("dw_solar", "uw_solar", "direct_n", "diffuse", "dw_ir", "uw_ir", "ghi", "dni", "dhi")
_UNITS = {**dict.fromkeys(_LIGHT, "W/m2"), "windspd": "m/s", "winddir": "°"}


def read_surfrad(source: Source, data: DataConfig) -> Sheet | None:
    if not (len(source.head) > 2 and (station := _SURFRAD.match(source.head[1]))):
        return None
    # pvlib's own reader takes only a path, so just its names are used, both NOAA's and its own.
    from pvlib.iotools.surfrad import SURFRAD_COLUMNS, VARIABLE_MAP

    headings = [Heading(n, _UNITS.get(n), (VARIABLE_MAP.get(n, n),)) for n in SURFRAD_COLUMNS]
    sheet = _flagged(source, "SURFRAD", " ", 2, headings, good=(0,))
    place = float(station[1]), -abs(float(station[2]))  # all are in the USA, and the sign varies
    return replace(sheet, clock=Clock(UTC, "end"), location=place)


def read_srml(source: Source, data: DataConfig) -> Sheet | None:
    """Line 1 gives the station, the year and each column's code. A flag of 99 marks a bad value."""
    if not (header := _SRML.fullmatch("".join(source.head[:1]).replace('"', ""))):
        return None
    headings = [Heading("doy"), Heading("hhmm")]
    for code in header[0].split(header[1])[2::2]:
        name = _ELEMENTS.get(code[:3], "element")
        headings += Heading(f"{name} {code}", _UNITS.get(name), (name,)), Heading(f"{code}_flag")
    sheet = _flagged(source, "SRML", header[1], 1, headings, good=tuple(range(99)))
    sheet = with_column(sheet, data, Heading("year"), [0], lambda day: np.full_like(day, header[2]))
    return replace(sheet, clock=Clock(stamps="end", is_standard_time=True))


def _flagged(
    source: Source, form: str, mark: str, first: int, headings: list[Heading], good: tuple[int, ...]
) -> Sheet:
    sheet = text_sheet(source, Dialect(mark, first, len(headings), len(headings)), headings)
    flags = {at - 1: QualityFlag(at, good) for at, h in enumerate(headings) if "_flag" in h.name}
    return replace(sheet, format=f"{form}: {sheet.format}", flags=flags)
