"""What the lines above a table say about its zone, its stamps, its gaps and its place."""

import re
from collections.abc import Sequence
from dataclasses import replace

from sizing.readers.columns.units import known_unit
from sizing.readers.table.sheet import Sheet
from sizing.readers.time.clock import Clock, StatedZone, offset_name, zone_in

_IS = r"""["']?\s*[:=,;\t]\s*["']?"""
_NUMBER = r"[-+]?\d+(?:\.\d+)?"
_OFFSET = r"\(?(?:UTC|GMT)?\s*([-+]?)(1[0-4]|0?\d)(?::?([0-5]\d)|\.(\d+))?(?![\d:.])"
# The WIND Toolkit gives the site's zone as well as the data's.
_ZONE = re.compile(
    rf"(?<!site )(?<!local )time ?zone{_IS}(?:{_OFFSET}|(UTC|GMT)(?!\s*[-+\w]))", re.I
)
_ZONE_IN_WORDS = re.compile(
    r"(?<!site )(?<!local )\b(?:time[ _]?(?:zone|reference|standard)|tz|zeitzone|"
    r"(?:time|time ?stamp|date)s? (?:(?:are|is) )?(?:given |shown |expressed )?in|"
    r"(?:time|time ?stamp)s are)\b\W*"
    r"((?:UTC|GMT) ?[-+][\d:]+|\w+/[\w/]+|[A-Z]{3,4}\b|(?:\w+ ){1,2}time\b)(?![^\n]*summer)",
    re.I,
)
_AT_END = re.compile(
    r"(?:time ?stamps?|\btimes)\W+(?:(?:indicates?|marks?|denotes?|represents?|refers? to|is|are)"
    r" )?(?:at )?(?:the )?end\b"
    r"|\b(?:hour|period|interval)[ -]ending(?:[\s,;.)\"]*$| (?:time|value|data|averag|mean))"
    r"|(?:averag|stamp|convention)[^\n]*\bend of (?:the )?(?:period|interval)",
    re.I,
)
_AT_START = re.compile(r"begin|start|\bnot\b", re.I)
_MISSING = re.compile(rf"(?:missing|no[ _]?data|fill)[ _]?(?:data|values?)?{_IS}({_NUMBER})", re.I)
_UNIT = re.compile(rf"^\W*units?{_IS}([^\s,;\"]+)", re.I | re.M)
_MAKERS = {
    r"^\W*TOA5": "Campbell TOA5",
    r"by Windographer": "Windographer",
    r"^NRG |SymphoniePRO": "NRG SymphoniePRO",
    r"^SiteID.*Timezone": "WIND Toolkit",
}


def with_preamble(sheet: Sheet, lines: Sequence[str]) -> Sheet:
    """The sheet, with the facts found in `lines`."""
    text = "\n".join([*lines, *_pairs(lines)])
    maker = next((name for mark, name in _MAKERS.items() if re.search(mark, text)), None)
    # A count of missing values is not a code for them.
    codes = [code for code in _MISSING.findall(text) if re.match(r"-|999", code)]
    units = dict(re.findall(r"^(.+) Units: (.+)$", text, re.M))
    headings = tuple(
        replace(h, unit=h.unit or known_unit(units.get(h.name, ""))) for h in sheet.headings
    )
    if len(headings) == 2 and headings[1].unit is None:
        headings = (headings[0], replace(headings[1], unit=stated_unit_above(lines)))
    # The header is no guide, since only the time column that is used counts.
    names = [heading.name for heading in headings if heading.name]
    notes = [x for x in text.split("\n") if not names or not all(name in x for name in names)]
    is_ended = any(
        (said := _AT_END.search(note)) and not _AT_START.search(note, 0, said.end())
        for note in notes
    )
    return replace(
        sheet,
        headings=headings,
        format=f"{maker}: {sheet.format}" if maker else sheet.format,
        clock=Clock(_zone("\n".join(notes)), "end" if is_ended else None),
        missing=tuple(map(float, codes)) + ((-1000.0,) if maker == "NRG SymphoniePRO" else ()),
        location=_location(text),
    )


def stated_unit_above(lines: Sequence[str]) -> str | None:
    """What a line such as "Unit: kW" gives, if there is just one."""
    units = list(filter(None, map(known_unit, _UNIT.findall("\n".join(lines)))))
    return units[0] if len(units) == 1 else None


def _pairs(lines: Sequence[str]) -> list[str]:
    """A row of keys above a row of values, as in the NSRDB, written as "key: value"."""
    if len(lines) < 3 or "Latitude" not in lines[0]:
        return []
    keys, values = lines[0].split(","), lines[1].split(",")
    if "Time Zone" not in keys:
        return []
    return [f"{key}: {value}" for key, value in zip(keys, values, strict=False)]


def _zone(text: str) -> StatedZone | None:
    """A logger's setting or a comment may be wrong, so `data.timezone` overrules them."""
    match = _ZONE.search(text)
    if match is None:
        named = next(filter(None, map(zone_in, _ZONE_IN_WORDS.findall(text))), None)
        return named and replace(named, is_certain=False)
    sign, hours, minutes, fraction = match.groups()[:4]
    size = float(f"{hours or 0}.{fraction or 0}") + int(minutes or 0) / 60
    is_modelled = re.search(r"^SiteID.*Timezone|NSRDB", text) is not None
    return StatedZone(offset_name(-size if sign == "-" else size), is_modelled)


def _location(text: str) -> tuple[float, float] | None:
    """A logger that was given no place writes 0 for both."""
    north, east = _degrees(text, "lat(?:itude)?", "S"), _degrees(text, "lon(?:gitude)?", "W")
    if north is None or east is None or north == east == 0:
        return None
    return (north, east) if abs(north) <= 90 and abs(east) <= 180 else None


def _degrees(text: str, key: str, negative: str) -> float | None:
    pattern = rf"\b{key}(?: \([^)]*\))?{_IS}([NSEW]?) ?({_NUMBER})(?:°? ?([NSEW])\b)?"
    match = re.search(pattern, text, re.I)
    if match is None:
        return None
    letters = (match[1] + (match[3] or "")).upper()
    return -abs(float(match[2])) if negative in letters else float(match[2])
