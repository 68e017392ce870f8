"""Public downloads that are ordinary delimited text, and what each publisher means by them.

pvlib reads some of these, but it loses the line numbers, and most of its readers need a path or
a whole, untouched year.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from sizing.config.data import DataConfig
from sizing.readers.columns.derived import with_column
from sizing.readers.columns.units import without_unit
from sizing.readers.table.dialect import Row
from sizing.readers.table.headings import Heading, Headings, fold
from sizing.readers.table.numbers import is_number
from sizing.readers.table.sheet import Sheet
from sizing.readers.time.clock import UTC, Clock, Stamps, fixed_zone
from sizing.readers.time.zone_words import zone_in

_TMY3_HEADER = re.compile(r"Date ?\(MM/DD/YYYY\), Time ?\(HH:MM\)|Observation ?Time", re.I)
_STAMPS: dict[str, Stamps] = {"end": "end", "middle": "middle"}
_TMY3_ALIASES = {"wspd": "wind_speed", "wdir": "wind_direction", "dry-bulb": "temp_air"}
# The (h), (i) and (n) say horizontal, in the panels' plane and normal to the sun.
_IN_PLANE = ("Gb(i)", "Gd(i)", "Gr(i)")
_PVGIS = {
    fold(heading.name): heading
    for heading in (
        Heading("P", "W", ("power",)),
        Heading("G(i)", "W/m2", ("poa_global",)),
        Heading("G(h)", "W/m2", ("ghi",)),
        Heading("Gb(n)", "W/m2", ("dni",)),
        Heading("Gd(h)", "W/m2", ("dhi",)),
        *(Heading(name, "W/m2") for name in (*_IN_PLANE, "IR(h)")),
        Heading("WS10m", "m/s", ("wind_speed",)),
        Heading("WD10m", "°", ("wind_direction",)),
        Heading("T2m", "°C", ("temp_air",)),
    )
}


def with_publisher(sheet: Sheet, above: Sequence[Row], data: DataConfig) -> Sheet:
    """`above` holds the cells of each line above the first row of data."""
    rows = [row for row in above if any(row)]
    text = unicodedata.normalize("NFKC", "\n".join(", ".join(filter(None, row)) for row in rows))
    # Tried in order. Each gives None for a file that is not its own.
    publishers: dict[str, Callable[[Sheet, Sequence[Row], str], Sheet | None]] = {
        "TMY3 or SolarAnywhere": _tmy3,
        "PVWatts": _pvwatts,
        "CAMS": _cams,
        "PVGIS": partial(_pvgis, data=data),
        "ENTSO-E": _entsoe,
        "MIDC": _midc,
    }
    for name, refine in publishers.items():
        if refined := refine(sheet, rows, text):
            return replace(refined, format=f"{name}: {sheet.format}")
    return sheet


def _tmy3(sheet: Sheet, rows: Sequence[Row], text: str) -> Sheet | None:
    """The station's line gives its zone. Stamps end the hour, unless SolarAnywhere says not."""
    stations = (row for row in rows if len(row) >= 7 and all(map(is_number, [row[0], *row[3:7]])))
    station = next(stations, None)
    if station is None or not _TMY3_HEADER.search(text):
        return None
    hours, north, east = (
        float(re.sub(r"[^-\d.]", "", c.replace(",", ".")) or 0) for c in station[3:6]
    )
    headings = [replace(h, aliases=(*h.aliases, *_short_names(h.name))) for h in sheet.headings]
    method = re.search(r"(?i)Averaging Method: (\w+)", text)
    minutes = re.search(r"(?i)Time Resolution: (\d+) min", text)
    stamps = _STAMPS.get(method[1].lower(), "start") if method else "end"
    step_s = 60 * int(minutes[1]) if minutes else None
    clock = Clock(fixed_zone(hours), stamps, (), "MM/DD/YYYY", step_s=step_s, may_be_typical=True)
    is_placed = abs(north) <= 90 and abs(east) <= 180
    sheet = replace(
        sheet, headings=Headings(headings), location=(north, east) if is_placed else None
    )
    return replace(sheet, clock=clock, likeliest=sheet.headings.first("ghi"))


def _short_names(name: str) -> list[str]:
    """pvlib's, and the GHI of "Global Horizontal Irradiance (GHI) W/m2"."""
    own = _TMY3_ALIASES.get(fold(without_unit(name)))
    return [own] if own else re.findall(r"irradiance ?\((\w{3})\)", fold(name))


def _pvwatts(sheet: Sheet, rows: Sequence[Row], text: str) -> Sheet | None:
    """Hours 0 to 23 of a typical year, in the site's standard time, which it does not name."""
    if "pvwatts" not in text.lower():
        return None
    clock = replace(sheet.clock, is_standard_time=True)
    return replace(sheet, clock=clock, likeliest=sheet.headings.first("AC System Output"))


def _cams(sheet: Sheet, rows: Sequence[Row], text: str) -> Sheet | None:
    """The times are UT, or true solar time on request."""
    if not sheet.headings.matching("Observation period"):
        return None
    is_solar_time = bool(re.search("Time reference: True solar", text, re.I))
    warning = (
        f"{sheet.source} is in true solar time, which is no zone's clock. Download it in universal "
        "time to line it up with other records."
    )
    return replace(
        sheet,
        clock=Clock(None if is_solar_time else UTC, "interval"),
        likeliest=sheet.headings.first("GHI", "Clear sky GHI"),
        warnings=(*sheet.warnings, *[warning] * is_solar_time),
    )


def _pvgis(sheet: Sheet, rows: Sequence[Row], text: str, data: DataConfig) -> Sheet | None:
    """Its times are in UTC. Light on the panels may come in three parts, which are added up."""
    names = [fold(heading.name) for heading in sheet.headings]
    is_stamped = any(re.fullmatch(r"\d{8}:\d{4}", cell) for row in sheet.sample[:1] for cell in row)
    if not ((is_stamped or "time(utc)" in names) and {*names} & {"g(i)", "g(h)", "gb(i)"}):
        return None
    sheet = replace(sheet, headings=Headings(map(_PVGIS.get, names, sheet.headings)))
    parts = [at for at, name in enumerate(names) if name in map(fold, _IN_PLANE)]
    if "g(i)" not in names and len(parts) == len(_IN_PLANE):
        sheet = with_column(sheet, data, _PVGIS["g(i)"], parts, lambda *p: np.sum(p, 0))
    clock = replace(sheet.clock, zone=UTC, may_be_typical=True)
    return replace(sheet, clock=clock, likeliest=sheet.headings.first("P", "G(i)", "G(h)"))


def _entsoe(sheet: Sheet, rows: Sequence[Row], text: str) -> Sheet | None:
    """Each market time unit is written whole, day first. Its CET has summer time."""
    at = next((at for at, h in enumerate(sheet.headings) if re.match(r"mtu\b", fold(h.name))), None)
    if at is None or not any(re.search(r":\d\d.* - \d", cell) for cell in sheet.column(at)[:1]):
        return None
    said = " ".join([sheet.name(at), *(cell[-12:] for cell in sheet.column(at)[:1])])
    zone = zone_in(re.sub(r"\(([CEW])ET\)", r"(\1ET/\1EST)", said))
    zone = replace(zone, is_certain=True) if zone else sheet.clock.zone
    return replace(sheet, clock=Clock(zone, "interval", date_pattern="DD/MM/YYYY"))


def _midc(sheet: Sheet, rows: Sequence[Row], text: str) -> Sheet | None:
    """The time's heading is the station's standard time, which it keeps all year."""
    name = re.search(r"(?:DATE \(MM/DD/YYYY\)|Year, DOY), ([A-Z]{1,2}ST),", text, re.I)
    zone = zone_in(name[1]) if name else None
    if zone is None:
        return None
    return replace(sheet, clock=replace(sheet.clock, zone=replace(zone, is_certain=True)))
