"""What the lines above a table say about its clock, its units, its gaps and its place."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from sizing.readers.columns.units import RATING, is_unit, known_unit, quantity_in_name, quantity_of
from sizing.readers.table.dialect import Kind, Row
from sizing.readers.table.headings import Headings
from sizing.readers.table.numbers import is_number
from sizing.readers.table.sheet import Sheet
from sizing.readers.time.zone_words import clock_in_notes, zone_in

_IS = r"""["']?[ \t:=,;]+["']?"""
_NUMBER = r"[-+]?\d+(?:[.,]\d+)?"
_AT_END = re.compile(
    r"(?:time ?stamps?|\btimes)\W+(?:(?:indicates?|marks?|denotes?|represents?|refers? to|is|are)"
    r" )?(?:at )?(?:the )?end\b"
    r"|\b(?:hour|period|interval)[ -]ending(?:[\s,;.)\"]*$| (?:time|value|data|averag|mean))"
    r"|(?:averag|stamp|convention)[^\n]*\bend of (?:the )?(?:period|interval)",
    re.I,
)
_AT_START = re.compile(r"begin|start|\bnot\b", re.I)
# A count of missing values is not a code for them.
_MISSING = rf"(?i)(?:missing|no[ _]?data|fill)[ _]?(?:data|values?)?{_IS}(?=-|999)({_NUMBER})"
_SAMPLED_AFTER_H = rf"(?i)irradiance.time.offset(?: ?\(h\))?{_IS}([-+]?[01](?:[.,]\d+)?)(?!\d)"
_LAST_BRACKET = r".*[(\[]([^()\[\]\n]+)[)\]]\W*$"
_UNIT = rf"(?i)(?:\bunit(?:s|é|à|ad)?|einheit|uom|[単单]位){_IS}([^\s,;\"]+)"
_MEASURED = r"(?:value|data|werte|energy|power|output|generat|product|yield|speed|irrad)"
_TITLE = rf"(?i)(?!.*(?: and |daily|monthly)).*{_MEASURED}(?:.* in (\S+?)\W*$|{_LAST_BRACKET})"
_NO_QUANTITY = r"(?i)^(year|month|day|hour|minute|period|date|time)s?$|dir(?!ect\b)|temp|stat|flag"
_ANGLE = rf"([NSEW]?) ?({_NUMBER})(?:° ?({_NUMBER})['′] ?(?:({_NUMBER})[\"″']*)?)?°? ?([NSEW]\b)?"
_PLACE = r"(?i)(?:location|position|coordinates|lat\w*\W+lon\w*|API\) -)\W+?"
_MAKERS = {
    r"^\W*TOA5": "Campbell TOA5",
    r"by Windographer": "Windographer",
    r"^NRG |SymphoniePRO": "NRG SymphoniePRO",
    r"^SiteID.*Timezone": "WIND Toolkit",
    r"Renewables\.ninja": "Renewables.ninja",
}


def with_preamble(sheet: Sheet, above: Sequence[Row], fields: Sequence[str] = ()) -> Sheet:
    """`above` holds each line's cells. `fields` are a program's "key: value", which are trusted."""
    # The header is no guide, since only the time column that is used counts.
    names = {heading.name for heading in sheet.headings if heading.name}
    rows = [r for r in above if not names or names - {" ".join(c.split()).strip("# ") for c in r}]
    for keys, values in pairwise(rows):
        if not any(map(is_number, keys)) and any(map(is_number, values[::2])):
            fields = [*fields, *map("{}: {}".format, keys, values)]
    notes = "\n".join(", ".join(filter(None, row)) for row in rows)
    text, clock = "\n".join([notes, *fields]), clock_in_notes(notes, "\n".join(fields))
    maker = next((name for mark, name in _MAKERS.items() if re.search(mark, text, re.I)), None)
    ends = filter(None, map(_AT_END.search, notes.split("\n")))
    if any(not _AT_START.search(said.string, 0, said.end()) for said in ends):
        clock = replace(clock, stamps="end")
    codes = re.findall(_MISSING, text) + ["-1000"] * (maker == "NRG SymphoniePRO")
    units = _legend(sheet, text) or _one_unit(sheet, text)
    headings = (replace(h, unit=units.get(h.name.lower(), h.unit)) for h in sheet.headings)
    return replace(
        sheet,
        headings=Headings(headings),
        format=f"{maker}: {sheet.format}" if maker else sheet.format,
        clock=replace(clock, sampled_after_s=sampled_after_s(text)),
        missing=tuple(map(_number, codes)),
        location=_location(text),
    )


def sampled_after_s(text: str) -> float | None:
    """PVGIS gives the light of one moment, when the satellite saw it."""
    return 3600 * _number(said[1]) if (said := re.search(_SAMPLED_AFTER_H, text)) else None


def _legend(sheet: Sheet, text: str) -> dict[str, str]:
    """Units by name, from lines such as "GHI Units: W/m2", "P in kW" or "WS2M Speed (m/s)"."""
    names = sorted((re.escape(h.name) for h in sheet.headings if h.name), key=len, reverse=True)
    after = rf"(?=[.:=]|  | [-(\[])(?!.*, ){_LAST_BRACKET}|(?:\.? units?)?(?: in|[:,=]) +([^,\n]+)"
    pattern = rf"(?im)(?:^[^\w\n]*|[.,:;] )({'|'.join(names)})(?!\w)(?={after})"
    return {
        name.lower(): known_unit(unit) or unit.strip('"')
        for name, *found in (re.findall(pattern, text) if names and text.strip() else ())
        for unit in filter(None, found)
        if known_unit(unit) or (not quantity_in_name(name) and (is_unit(unit) or zone_in(unit)))
    }


def _one_unit(sheet: Sheet, text: str) -> dict[str, str]:
    """The same, from a line such as "Unit: kW" or "Output (MW)", if nothing gives another."""
    lines = [line for line in text.split("\n") if not RATING.search(line)]
    said = [re.search(_UNIT, line) or re.match(_TITLE, line[:300]) for line in lines]
    units = {unit for found in said if found and (unit := known_unit(found[found.lastindex or 0]))}
    if len(units) != 1 or any(quantity_of(heading.unit) for heading in sheet.headings):
        return {}
    unit = units.pop()
    names = (h.name for at, h in enumerate(sheet.headings) if sheet.kind(at) is not Kind.DATE)
    kinds = {name: quantity_in_name(name) for name in names if not re.search(_NO_QUANTITY, name)}
    # A column called "Wind" may be a fleet's output.
    fitting = (quantity_of(unit),) if quantity_of(unit) in kinds.values() else (None, "speed")
    return {name.lower(): unit for name, kind in kinds.items() if kind in fitting}


def _location(text: str) -> tuple[float, float] | None:
    """A logger that was given no place writes 0 for both."""
    if pair := re.search(rf"{_PLACE}(-?\d\d?\.\d+°? ?[NS]?)[,;/ ]+(-?\d+\.\d+.*)", text):
        text = f"lat {pair[1]}\nlon {pair[2]}"
    north, east = _degrees(text, "lat(?:itude)?", "S"), _degrees(text, "lon(?:g|gitude)?", "W")
    if north is None or east is None or north == east == 0:
        return None
    return (north, east) if abs(north) <= 90 and abs(east) <= 180 else None


def _degrees(text: str, key: str, negative: str) -> float | None:
    match = re.search(rf"(?i)(?<![a-z]){key}(?: ?[(\[]([^)\]]*)[)\]]|_deg\w*)?{_IS}{_ANGLE}", text)
    if match is None:
        return None
    bracket, before, degrees, minutes, seconds, after = match.groups("")
    size = abs(_number(degrees)) + _number(minutes or "0") / 60 + _number(seconds or "0") / 3600
    side = before + after + "".join(re.findall(r"(?i)(?:deg\w* |positive |° ?)([SW])", bracket))
    return -size if negative in side.upper() or "-" in degrees else size


def _number(text: str) -> float:
    return float(text.replace(",", "."))
