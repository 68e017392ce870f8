"""Public downloads that are ordinary delimited text, and what each publisher means by them.

pvlib reads some of these, but it loses the line numbers, and most of its readers need a path or
a whole, untouched year.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace

from sizing.readers.columns.units import known_unit, stated_unit, without_unit
from sizing.readers.table.dialect import Row
from sizing.readers.table.headings import Heading, first_matching, fold, matching
from sizing.readers.table.numbers import is_number
from sizing.readers.table.sheet import Sheet
from sizing.readers.time.clock import UTC, Clock, fixed_zone, zone_in

_TMY3_HEADER = re.compile(r"Date ?\(MM/DD/YYYY\), Time ?\(HH:MM\)|Observation ?Time", re.I)
_TMY3_ALIASES = {"wspd": "wind_speed", "wdir": "wind_direction", "dry-bulb": "temp_air"}


def with_publisher(sheet: Sheet, above: Sequence[Row]) -> Sheet:
    """`above` holds the cells of each line above the first row of data."""
    rows = [row for row in above if any(row)]
    text = unicodedata.normalize("NFKC", "\n".join(", ".join(filter(None, row)) for row in rows))
    for name, refine in _PUBLISHERS.items():
        if rows and (refined := refine(sheet, rows, text)):
            return replace(refined, format=f"{name}: {sheet.format}")
    return sheet


def _tmy3(sheet: Sheet, rows: Sequence[Row], text: str) -> Sheet | None:
    """The station's line gives its zone. Stamps end the hour, in standard time."""
    stations = (row for row in rows if len(row) >= 7 and all(map(is_number, [row[0], *row[3:7]])))
    station = next(stations, None)
    if station is None or not _TMY3_HEADER.search(text):
        return None
    hours, north, east = (
        float(re.sub(r"[^-\d.]", "", c.replace(",", ".")) or 0) for c in station[3:6]
    )
    headings = [replace(h, aliases=(*h.aliases, *_short_names(h.name))) for h in sheet.headings]
    clock = Clock(fixed_zone(hours), "end", date_pattern="MM/DD/YYYY", may_be_typical=True)
    is_placed = abs(north) <= 90 and abs(east) <= 180
    sheet = replace(sheet, headings=tuple(headings), location=(north, east) if is_placed else None)
    return replace(sheet, clock=clock, likeliest=first_matching(sheet.headings, "ghi"))


def _short_names(name: str) -> list[str]:
    """pvlib's, and the GHI of "Global Horizontal Irradiance (GHI) W/m2"."""
    own = _TMY3_ALIASES.get(fold(without_unit(name)))
    return [own] if own else re.findall(r"irradiance ?\((\w{3})\)", fold(name))


def _solaranywhere(sheet: Sheet, rows: Sequence[Row], text: str) -> Sheet | None:
    """Like TMY3, but the station's line says which part of the period a stamp marks."""
    method = re.search(r"Averaging Method: (\w+)", text)
    refined = _tmy3(sheet, rows, text) if method else None
    if method is None or refined is None:
        return None
    minutes = re.search(r"Time Resolution: (\d+) min", text)
    clock = replace(refined.clock, step_s=60 * int(minutes[1]) if minutes else None)
    if method[1].lower() != "end":
        clock = replace(clock, stamps="middle" if method[1].lower() == "middle" else "start")
    return replace(refined, clock=clock)


def _pvwatts(sheet: Sheet, rows: Sequence[Row], text: str) -> Sheet | None:
    """Hours 0 to 23 of a typical year, in the site's standard time, which it does not name."""
    if "PVWatts" not in text:
        return None
    clock = replace(sheet.clock, is_standard_time=True)
    return replace(sheet, clock=clock, likeliest=first_matching(sheet.headings, "AC System Output"))


def _cams(sheet: Sheet, rows: Sequence[Row], text: str) -> Sheet | None:
    """A numbered legend gives the units. The times are UT, or true solar time on request."""
    if not matching(sheet.headings, "Observation period"):
        return None
    units = dict(re.findall(r"^\W*(\d+)\. .*\((.*)\)\W*$", text, re.M))
    headings = [
        Heading(heading.name, heading.unit or known_unit(units.get(str(number), "")))
        for number, heading in enumerate(sheet.headings, 1)
    ]
    is_solar_time = bool(re.search("Time reference: True solar", text, re.I))
    warning = (
        f"{sheet.source} is in true solar time, which is no zone's clock. Download it in universal "
        "time to line it up with other records."
    )
    return replace(
        sheet,
        headings=tuple(headings),
        clock=Clock(None if is_solar_time else UTC, "interval"),
        likeliest=first_matching(sheet.headings, "GHI", "Clear sky GHI"),
        warnings=(*sheet.warnings, *[warning] * is_solar_time),
    )


def _ninja(sheet: Sheet, rows: Sequence[Row], text: str) -> Sheet | None:
    """A comment gives each column's unit, and for a time its zone."""
    line = re.search(r"Units: (time in .*)", text)
    if line is None:
        return None
    units = dict(re.findall(r'(\w+) in ([^,"]+)', line[1]))
    headings = [
        replace(heading, unit=stated_unit(units[heading.name]))
        if heading.name in units
        else heading
        for heading in sheet.headings
    ]
    place = re.search(r"API\) - (-?\d\d?\.\d+), (-?\d{1,3}\.\d+)", text)
    location = (float(place[1]), float(place[2])) if place else None
    return replace(sheet, headings=tuple(headings), location=location)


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
    name = re.search(r"(?:DATE \(MM/DD/YYYY\)|Year, DOY), ([A-Z]{1,2}ST),", text)
    zone = zone_in(name[1]) if name else None
    if zone is None:
        return None
    return replace(sheet, clock=replace(sheet.clock, zone=replace(zone, is_certain=True)))


# Tried in order. Each gives None for a file that is not its own.
_PUBLISHERS: dict[str, Callable[[Sheet, Sequence[Row], str], Sheet | None]] = {
    "SolarAnywhere": _solaranywhere,
    "TMY3": _tmy3,
    "PVWatts": _pvwatts,
    "CAMS": _cams,
    "Renewables.ninja": _ninja,
    "ENTSO-E": _entsoe,
    "MIDC": _midc,
}
