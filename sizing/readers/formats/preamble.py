"""What the lines above a table say about its zone, its stamps, its gaps and its place."""

import re
from collections.abc import Sequence
from dataclasses import replace

from sizing.readers.sheet import Sheet
from sizing.readers.units import known_unit

_IS = r"""["']?\s*[:=,;\t]\s*["']?"""
_NUMBER = r"[-+]?\d+(?:\.\d+)?"
_OFFSET = r"\(?(?:UTC|GMT)?\s*([-+]?)(1[0-4]|0?\d)(?::?([0-5]\d)|\.(\d+))?(?![\d:.])"
# The WIND Toolkit gives the site's zone as well as the data's.
_ZONE = re.compile(
    rf"(?<!site )(?<!local )time ?zone{_IS}(?:{_OFFSET}|(UTC|GMT)(?!\s*[-+\w]))", re.I
)
_AT_END = re.compile(r"time ?stamps? (?:indicates?|marks?|(?:is|are) at) the end", re.I)
_MISSING = re.compile(rf"(?:missing|no[ _]?data|fill)[ _]?(?:data|values?)?{_IS}({_NUMBER})", re.I)
_UNIT = re.compile(rf"^\W*units?{_IS}([^\s,;\"]+)", re.I | re.M)
_MAKERS = {
    r"^\W*TOA5": "Campbell TOA5",
    r"by Windographer": "Windographer",
    r"^NRG |SymphoniePRO": "NRG SymphoniePRO",
    r"^SiteID.*Timezone": "WIND Toolkit",
    r"DATE \(MM/DD/YYYY\),.ST,": "MIDC",
}


def with_preamble(sheet: Sheet, lines: Sequence[str]) -> Sheet:
    """The sheet, with the facts found in `lines`."""
    text = "\n".join([*lines, *_pairs(lines)])
    maker = next((name for mark, name in _MAKERS.items() if re.search(mark, text)), None)
    north, east = _degrees(text, "lat(?:itude)?", "S"), _degrees(text, "lon(?:gitude)?", "W")
    is_placed = north and east and abs(north) <= 90 and abs(east) <= 180
    # A count of missing values is not a code for them.
    codes = [code for code in _MISSING.findall(text) if re.match(r"-|999", code)]
    headings, units = sheet.headings, list(filter(None, map(known_unit, _UNIT.findall(text))))
    if len(headings) == 2 and len(units) == 1 and headings[1].unit is None:
        headings = (headings[0], replace(headings[1], unit=units[0]))
    return replace(
        sheet,
        headings=headings,
        format=f"{maker}: {sheet.format}" if maker else sheet.format,
        timezone=_zone(text),
        stamps_at_end=bool(_AT_END.search(text)),
        missing=tuple(map(float, codes)) + ((-1000.0,) if maker == "NRG SymphoniePRO" else ()),
        location=(north or 0, east or 0) if is_placed else None,
    )


def offset_name(hours: float) -> str:
    """An offset as `data.timezone` takes it."""
    minutes = round(abs(hours) * 60)
    return f"{'-' if hours < 0 else '+'}{minutes // 60:02}:{minutes % 60:02}"


def _pairs(lines: Sequence[str]) -> list[str]:
    """A row of keys above a row of values, as in the NSRDB, written as "key: value"."""
    if len(lines) < 3 or "Latitude" not in lines[0]:
        return []
    keys, values = lines[0].split(","), lines[1].split(",")
    return [
        f"{key}: {value}" for key, value in zip(keys, values, strict=False) if "Time Zone" in keys
    ]


def _zone(text: str) -> str | None:
    match = _ZONE.search(text)
    if match is None or match[5]:
        return "UTC" if match else None
    sign, hours, minutes, fraction = match.groups()[:4]
    size = float(f"{hours}.{fraction or 0}") + int(minutes or 0) / 60
    return offset_name(-size if sign == "-" else size)


def _degrees(text: str, key: str, negative: str) -> float | None:
    pattern = rf"\b{key}(?: \([^)]*\))?{_IS}([NSEW]?) ?({_NUMBER})(?:°? ?([NSEW])\b)?"
    match = re.search(pattern, text, re.I)
    if match is None:
        return None
    return float(match[2]) * (-1 if negative in (match[1], match[3]) else 1)
