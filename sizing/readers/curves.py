"""Power curves, from a delimited table or a WAsP .wtg file."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from sim.arrays import Floats
from sim.wind import STANDARD_AIR_KG_M3
from sizing.errors import InputError
from sizing.readers.columns.units import (
    checked_unit,
    factor,
    is_energy,
    quantity_in_name,
    quantity_of,
)
from sizing.readers.sources.source import Source, if_damaged, read_source
from sizing.readers.table.small import SmallTable, parse_table

_NOT_POWER = re.compile(r"coef|\bc[_ ]?[pt]\b|thrust", re.I)
_DENSITY = re.compile(r"(?<![\d.,])(?:0[.,][89]|1[.,][0-3])\d{0,2}(?!\d| ?[kM]W)")
LARGEST_TURBINE_KW = 50_000
"""No turbine is rated at 50 MW, so a larger figure with no unit is in watts."""
_FASTEST_MS = 100


@dataclass(frozen=True)
class PowerCurve:
    """Power against hub speed. Speeds rise; one may repeat where the power steps."""

    speed_ms: Floats
    power_kw: Floats
    """Negative where the file gives the turbine's own consumption."""
    input_hash: str
    warnings: tuple[str, ...] = ()
    rotor_diameter_m: float | None = None
    air_density_kg_m3: float | None = None
    cut_out_ms: float | None = None
    restart_ms: float | None = None
    """The speed to which the wind must fall after a cut-out."""
    thrust_coefficient: Floats | None = None


def read_curve(
    path: str | Path, unit: str | None = None, air_density_kg_m3: float | None = None
) -> PowerCurve:
    """Read a curve. `unit` is that of its power, and overrides the file's.

    Of several tables or columns, one for each air density, that nearest the given one is taken.
    """
    if unit and (quantity_of(checked_unit(unit)) != "power" or is_energy(unit)):
        raise InputError(f"A power curve cannot be in {unit}. Use W, kW or MW.")
    source, density = read_source(Path(path)), air_density_kg_m3 or STANDARD_AIR_KG_M3
    if source.text[0].lstrip().startswith(b"<"):
        curve = _from_wtg(source, unit or "W", density)
    else:
        curve = _from_table(parse_table(source), unit, density)
    return _in_order(curve, source.name)


def _from_table(table: SmallTable, unit: str | None, air_density_kg_m3: float) -> PowerCurve:
    speed_at, powers = _columns(table)
    densities = {
        at: float(match[0].replace(",", "."))
        for at in powers
        if (match := _DENSITY.search(table.headings[at].name))
    }
    power_at, density, warnings = powers[0], None, []
    if len(set(densities.values())) == len(powers) > 1:
        power_at = min(powers, key=lambda at: abs(densities[at] - air_density_kg_m3))
        density = densities[power_at]
    elif len(powers) > 1:
        name = table.headings[power_at].name
        warnings.append(f"{table.source} has several power columns; the first, {name!r}, is used.")
    speed, power = table.numbers(speed_at), table.numbers(power_at)
    speed_unit, stated = table.headings[speed_at].unit, table.headings[power_at].unit
    if unit is None and stated == "%":
        raise InputError(f"{table.source} gives the power in % of a rating. Give it in kW.")
    if unit is None and quantity_of(stated) == "power":
        unit = stated
    if unit is None:
        unit = "W" if power.max() > LARGEST_TURBINE_KW else "kW"
        warnings.append(
            f"{table.source} states no unit, so its peak of {power.max():,.6g} is taken as {unit}. "
            'If that is wrong, head the column "Power [W]", "Power [kW]" or "Power [MW]".'
        )
    if speed_unit and quantity_of(speed_unit) == "speed":
        speed = speed * factor(speed_unit)
    curve = PowerCurve(speed, power * factor(unit), table.input_hash, tuple(warnings))
    thrust_at = table.headings.first("ct", "c_t", "thrust coefficient")
    try:
        thrust = None if thrust_at is None else table.numbers(thrust_at)
    except InputError:  # only wake models use it
        thrust = None
    return replace(curve, air_density_kg_m3=density, thrust_coefficient=thrust)


def _columns(table: SmallTable) -> tuple[int, list[int]]:
    """The speed's position, and those that may hold the power: by name, or else from the left."""
    if len(table.headings) < 2:
        raise InputError(f"{table.source} needs two columns: wind speed, then power.")
    speeds, powers = _positions(table, "speed"), _positions(table, "power")
    free = [at for at in range(len(table.headings)) if at not in (*speeds[:1], *powers[:1])]
    likely = [at for at in free if not _is_aside(table, at)]
    free = likely if len(likely) >= (not speeds) + (not powers) else free
    speed_at = speeds[0] if speeds else free.pop(0)
    return speed_at, powers or free[:1]


def _is_aside(table: SmallTable, position: int) -> bool:
    """A coefficient, or the rows' numbers, which pandas and R write under no name."""
    name = table.headings[position].name
    is_counter = re.fullmatch(r"|#|no\.?|nr\.?|bin|index|unnamed: 0", name, re.I)
    has_names = any(heading.name for heading in table.headings)
    return bool(_NOT_POWER.search(name) or (position == 0 and has_names and is_counter))


def _positions(table: SmallTable, quantity: str) -> list[int]:
    return [
        position
        for position, heading in enumerate(table.headings)
        if (quantity_of(heading.unit) or quantity_in_name(heading.name)) == quantity
        and not _NOT_POWER.search(heading.name)
    ]


def _from_wtg(source: Source, unit: str, air_density_kg_m3: float) -> PowerCurve:
    text = re.sub(r"^\s*<\?xml[^>]*\?>", "", source.text[0].decode())
    remedy = "Export it again from WAsP, or give the curve as CSV."
    if "<!ENTITY" in text:
        raise InputError(f"{source.name} declares XML entities, which no .wtg does. {remedy}")
    with if_damaged(f"{source.name} is not a sound .wtg file", remedy, ElementTree.ParseError):
        root = ElementTree.fromstring(text)
        tables = root.findall(".//{*}PerformanceTable")
        if not tables:
            raise ValueError("it has no PerformanceTable")
        densities = [_figure(table, "AirDensity") or STANDARD_AIR_KG_M3 for table in tables]
        nearest = int(np.abs(np.array(densities) - air_density_kg_m3).argmin())
        points = tables[nearest].findall(".//{*}DataPoint")
        speed, power, thrust = (
            np.array([_figure(point, name) for point in points], float)
            for name in ("WindSpeed", "PowerOutput", "ThrustCoEfficient")
        )
        if np.isnan(speed + power).any():
            raise ValueError("a DataPoint lacks its WindSpeed or PowerOutput")
        strategy = tables[nearest].find("{*}StartStopStrategy")
        return PowerCurve(
            speed,
            power * factor(unit),
            source.digest,
            rotor_diameter_m=_figure(root, "RotorDiameter") or None,
            air_density_kg_m3=densities[nearest],
            cut_out_ms=_figure(strategy, "HighSpeedCutOut") or None,
            restart_ms=_figure(strategy, "HighSpeedCutIn") or None,
            thrust_coefficient=None if np.isnan(thrust).any() else thrust,
        )


def _figure(element: ElementTree.Element | None, name: str) -> float | None:
    text = "" if element is None else element.get(name, "").strip()
    if text and not np.isfinite(float(text.replace(",", "."))):
        raise ValueError(f"{name} is {text}")
    return float(text.replace(",", ".")) if text else None


def _in_order(curve: PowerCurve, name: str) -> PowerCurve:
    """Sort by speed and drop repeated rows. Two powers at one speed must be a step to or from 0."""
    _, rows = np.unique(np.c_[curve.speed_ms, curve.power_kw], axis=0, return_index=True)
    speed, power = curve.speed_ms[rows], curve.power_kw[rows]
    if len(np.unique(speed)) < 2 or power.max() <= 0:
        raise InputError(f"{name} needs at least two speeds, and some power above zero.")
    if speed[0] < 0 or speed[-1] > _FASTEST_MS:
        raise InputError(
            f"{name} has wind speeds from {speed[0]:g} to {speed[-1]:g} m/s. "
            'Head its columns "Wind speed [m/s]" and "Power [kW]", and check its rows.'
        )
    for i in np.flatnonzero(np.diff(speed) == 0):
        if power[i] > 0 or power[i + 1] <= 0:
            raise InputError(
                f"{name} gives both {power[i]:g} and {power[i + 1]:g} kW at {speed[i]:g} m/s. "
                "Keep one row for each speed."
            )
        if speed[i] >= speed[power.argmax()]:  # a cut-out steps down
            rows[[i, i + 1]] = rows[[i + 1, i]]
    thrust = curve.thrust_coefficient
    return replace(
        curve,
        speed_ms=curve.speed_ms[rows],
        power_kw=curve.power_kw[rows],
        thrust_coefficient=None if thrust is None else thrust[rows],
    )
