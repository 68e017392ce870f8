"""Units as files spell them, what a column's name tells, and conversion to m/s, kW and W/m2."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from sim.arrays import Floats, as_floats
from sizing.errors import InputError
from sizing.readers.record import Record
from sizing.readers.time.rows import stride

Quantity = Literal["speed", "power", "irradiance"]
BASE_UNIT: dict[Quantity, str] = {"speed": "m/s", "power": "kW", "irradiance": "W/m2"}


@dataclass(frozen=True)
class _Unit:
    quantity: Quantity
    size: float
    """In the base unit, or in the base unit times hours if `per_step`."""
    spellings: str = ""
    per_step: bool = False


_UNITS = {
    "m/s": _Unit("speed", 1, "ms-1 mps m/sec meter/second meter/sec meter/s м/с"),
    "km/h": _Unit("speed", 1 / 3.6, "kmh kph kmph km/hr kmh-1 kilometer/hour"),
    "mph": _Unit("speed", 0.44704, "mi/h mile/hour mile/h"),
    "knots": _Unit("speed", 1852 / 3600, "knot kt kts"),
    "ft/s": _Unit("speed", 0.3048, "feet/second"),
    "W": _Unit("power", 1e-3, "watt вт"),
    "kW": _Unit("power", 1, "kilowatt kwac kwe квт"),
    "MW": _Unit("power", 1e3, "megawatt mwac mwe мвт"),
    "GW": _Unit("power", 1e6, "gigawatt"),
    "Wh": _Unit("power", 1e-3, per_step=True),
    "kWh": _Unit("power", 1, per_step=True),
    "MWh": _Unit("power", 1e3, per_step=True),
    "W/m2": _Unit("irradiance", 1, "wm-2 wm2 w/sqm watt/m2 watt/meter2 watt/squaremeter"),
    "kW/m2": _Unit("irradiance", 1e3, "kwm-2 kwm2 kw/sqm"),
    "Wh/m2": _Unit("irradiance", 1, "whr/m2 whm-2", per_step=True),
    "kWh/m2": _Unit("irradiance", 1e3, "kwhr/m2 kwhm-2", per_step=True),
    "J/m2": _Unit("irradiance", 1 / 3600, "jm-2", per_step=True),
    "kJ/m2": _Unit("irradiance", 1e3 / 3600, "kjm-2", per_step=True),
    "MJ/m2": _Unit("irradiance", 1e6 / 3600, "mjm-2", per_step=True),
    "J/cm2": _Unit("irradiance", 1e4 / 3600, "jcm-2", per_step=True),
}
_SPELLINGS = {
    spelling: name
    for name, unit in _UNITS.items()
    for spelling in f"{name.lower()} {unit.spellings}".split()
}
_OTHER_UNIT = re.compile(
    r"°[cf]?|deg(rees?)?[cf]?|[cfkvahsm%-]|cel[cs]ius|[hk]?pa|mbar|millibars?|atm|mm|volts?|rpm"
    r"|hz|[km]?var?|kg/m3|kn|ts|rn|utc"
)
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")

RATING = re.compile(r"\d ?\(?[kMG]?W|capacity|rated|rating|installed|nameplate|size|nominal", re.I)
_DIRECTION = r"dir(?!ect(?!ion))|richtung|azimut|vane|風向|风向|풍향"
# Tried in order: "wind power" is a power, and "wind direction" is none of the three.
_NAME_HINTS: tuple[tuple[Quantity | None, str], ...] = (
    (None, rf"{_DIRECTION}|temp|rotor|rpm|factor|reactive|flag|品質|均質"),
    (
        "irradiance",
        r"(?<![a-z])(ghi|dni|dhi|poa|gti)(?![a-z])|irrad|radiation|global|strahlung|日射",
    ),
    ("power", r"power|pwr|leistung|puissance|potencia|generation|output|出力|発電|功率"),
    ("speed", r"speed|spd|wind|anem|vitesse|veloci|(?<![a-z])ws(?![a-z])|風速|风速|풍속"),
)


@lru_cache(maxsize=1024)
def known_unit(text: str) -> str | None:
    """The usual spelling of a speed, power or irradiance unit, or None for any other text."""
    plain = _plain(text).replace("metre", "meter")
    plain = re.sub(r"(meter|mile|watt)s", r"\1", plain).replace("per", "/")
    return _SPELLINGS.get(plain)


def is_unit(text: str) -> bool:
    """Whether a header cell is a unit of any kind."""
    bracketed = _BRACKETS.fullmatch(text.strip())
    return bool(bracketed or known_unit(text) or _OTHER_UNIT.fullmatch(_plain(text)))


def stated_unit(cell: str) -> str | None:
    """What a cell in a row of units says."""
    return known_unit(cell) or cell.strip("()[] ") or None


def unit_in_name(name: str) -> str | None:
    """The unit in a name such as "Power (kW)", "speed_m/s" or "Load (MW; meter 7)"."""
    name = unicodedata.normalize("NFKC", name).strip()
    inside = [part for group in _BRACKETS.findall(name) for part in re.split("[;,]", group)]
    words = re.split(r"[\s_,]+", name)
    # In "Speed, m/s (sensor 7)" the unit comes before the bracket.
    before = re.split(r",\s*", without_unit(name))[1:][-1:]
    endings = [words[-1].strip("()[]"), words[-1].partition("/")[2]]
    if len(words) > 1:
        endings = ["/".join(words[-2:]), " ".join(words[-2:]), *endings]
    for text in (*inside, *endings, *before):
        # A bare W is as often the west side of a mast.
        is_side = text == "W" and quantity_in_name(name) != "power"
        is_side &= text not in inside or quantity_in_name(name) == "speed"
        if (unit := known_unit(text)) and not is_side:
            return unit
    if quantity_in_name(name) == "speed" and (words[-1] == "ms" or "kn" in inside):
        return "knots" if "kn" in inside else "m/s"
    return next((text.strip() for text in inside if _OTHER_UNIT.fullmatch(_plain(text))), None)


def height_in_name(name: str) -> float | None:
    """The metres in a name such as "Spd80mN", "wind at 80 m" or "ws height=80"."""
    number = r"(?<![\d.,])(\d{1,3}(?:[.,]\d+)?)"
    found = re.findall(rf"{number} ?([mM]|ft)[NSEW]{{0,3}}(?![a-zA-Z/²^\d]| s\b)", name)
    found += [(text, "m") for text in re.findall(rf"height[=_ ]{number}(?![\d.]| ?ft)", name)]
    heights = {float(n.replace(",", ".")) * (0.3048 if unit == "ft" else 1) for n, unit in found}
    return heights.pop() if len(heights) == 1 else None


def is_in_plane(name: str) -> bool:
    """Whether an irradiance is named as that on tilted panels."""
    words = r"\(i\)|(?<![a-z])(poa|gti)(?![a-z])|plane.of.array|in.plane|tilted"
    return bool(re.search(words, name.lower()))


def without_unit(name: str) -> str:
    """The name less a bracket at its end."""
    return re.sub(rf"\s*{_BRACKETS.pattern}\s*$", "", unicodedata.normalize("NFKC", name))


def quantity_of(unit: str | None) -> Quantity | None:
    """What a unit measures, or None if it is none of the three."""
    name = known_unit(unit or "")
    return _UNITS[name].quantity if name else None


def quantity_in_name(name: str) -> Quantity | None:
    """What a column's name suggests that it holds."""
    return next((kind for kind, hint in _NAME_HINTS if re.search(hint, name.lower())), None)


def looks_like_direction(name: str, unit: str | None) -> bool:
    return quantity_of(unit) is None and bool(re.search(_DIRECTION, name.lower()))


def is_energy(unit: str | None) -> bool:
    """Whether values in this unit are totals over a step, not rates."""
    name = known_unit(unit or "")
    return name is not None and _UNITS[name].per_step


def factor(unit: str, step_s: float = 3600) -> float:
    """What to multiply by to get m/s, kW or W/m2."""
    found = _UNITS[checked_unit(unit)]
    return found.size * 3600 / step_s if found.per_step else found.size


def checked_unit(unit: str) -> str:
    """The usual spelling of a unit that the user gave."""
    if name := known_unit("knots" if unit == "kn" else unit):
        return name
    raise InputError(f"The unit {unit!r} is not known. Use one of: {', '.join(_UNITS)}.")


def convert(record: Record, position: int, quantity: Quantity, unit: str | None = None) -> Floats:
    """A column in m/s, kW or W/m2. `unit` overrides the record's; with neither, it is as read."""
    name = record.values.columns[position]
    unit = checked_unit(unit) if unit else record.units.get(name) or BASE_UNIT[quantity]
    if quantity_of(unit) != quantity:
        choices = ", ".join(key for key, known in _UNITS.items() if known.quantity == quantity)
        raise InputError(
            f"Column {name!r} is in {unit}, but {quantity} is needed ({choices}). "
            "Check data.column and plant.kind, or set data.unit if the file is wrong."
        )
    values = record.values.iloc[:, position].to_numpy()
    rows = stride(~np.isnan(values)) if is_energy(unit) else 1  # that each energy stands for
    return as_floats(values * factor(unit, rows * record.step_s))


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).lower().replace("−", "-")
    return re.sub(r"[\s^*·.()\[\]{}]", "", text)
