"""A plant and limits that suit a data file, for `init` to start a user from."""

import math
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from sim.arrays import Floats
from sizing.config.data import Column, DataConfig
from sizing.config.load import load_config
from sizing.errors import InputError
from sizing.language.phrases import spell_duration
from sizing.plant.build import build_plant
from sizing.plant.series import PlantSeries
from sizing.readers.columns.derived import is_component
from sizing.readers.columns.units import (
    BASE_UNIT,
    Quantity,
    convert,
    is_energy,
    is_in_plane,
    quantity_in_name,
    quantity_of,
    without_unit,
)
from sizing.readers.load import read_record
from sizing.readers.quality.checks import likely_quantity
from sizing.readers.record import Record
from sizing.readers.survey import Survey, survey
from sizing.readers.table.stacks import StackError
from sizing.readers.time.zones import ClockChangeError

_SECOND_CHOICE = re.compile(
    r"forecast|theoret|expected|available|setpoint|basepoint|limit|load|std|deviation|gust|accum"
    r"|max|min(?!ute)|(?<![a-z])(sd|dni|dhi|uw)(?![a-z])|direct|diffuse"
    r"|cl(ea)?r.?sky|beam|consumption|_(lw|diff|up)(_|$)|toa_",
    re.I,
)
_DEVIATION = re.compile(r"standard.?dev\w*|stdev|std(.?dev)?|(?<![a-z])sd(?![a-z])|sigma", re.I)
_STATISTIC = re.compile(rf"{_DEVIATION.pattern}|average|avg|mean", re.I)
_RENEWABLE = re.compile(r"wind|solar|pv|photovolt", re.I)
_WINDOW_S = 600
_RANGE_PCTS = (40, 20, 10, 4, 2)


@dataclass
class Guess:
    """Config tables, and why each guessed key has its value."""

    tables: dict[str, dict[str, Any]]
    reasons: dict[str, str] = field(default_factory=dict)
    """By dotted key."""
    assumed_unit: str | None = None
    """What a column with no unit is taken to be in."""
    window: str = "10min"
    range_pct: int = _RANGE_PCTS[0]
    samples: int = 0
    step_s: float = 0
    std_column: Column | None = None
    """The one that is named as the standard deviation of the chosen wind speed."""
    warnings: tuple[str, ...] = ()

    def put(self, table: str, key: str, value: object, reason: str) -> None:
        self.tables.setdefault(table, {})[key] = value
        self.reasons[f"{table}.{key}"] = reason


def first_guess(data: DataConfig) -> Guess:
    """Read the data and build the plant from it, so that the config is known to load."""
    guess = Guess({"data": data.model_dump(mode="json", exclude_defaults=True)})
    found = survey(data)
    if len(data.columns) > 1:
        raise InputError("A plant takes one column. Give a single name or number in --column.")
    if data.columns:
        position = found.headings.find(data.columns[0], found.source)
        guess.tables["data"]["column"] = found.label(position)
    else:
        reason = "the likeliest column; `sizing inspect` lists them all"
        guess.put("data", "column", found.label(_likeliest_column(found)), reason)
    record = _read(guess)
    _guess_plant(guess, record, found.location)
    plant = build_plant(load_config(guess.tables), None, lambda *_, **__: record)
    steps = _window_steps(plant)
    guess.window = spell_duration(steps * plant.step_s)
    guess.range_pct = _binding_range_pct(plant, steps)
    guess.samples, guess.warnings = len(plant.power_kw), plant.warnings
    guess.step_s = plant.step_s
    if guess.tables["plant"]["kind"] == "wind":
        guess.std_column = _std_column(found, record.values.columns[0])
    return guess


def _std_column(found: Survey, speed: str) -> Column | None:
    """Loggers name it as the speed, with "Std" or "SD" added or in place of "Avg"."""

    def stem(name: str) -> str:
        return re.sub(r"[\W_]", "", _STATISTIC.sub("", without_unit(name))).casefold()

    named = (at for at in found.measured if _DEVIATION.search(found.headings[at].name))
    alike = [at for at in named if stem(found.headings[at].name) in (stem(speed), "")]
    return found.label(alike[0]) if len(alike) == 1 else None


def _likeliest_column(found: Survey) -> int:
    """The plant's own output if it is there, or else the leftmost wind or irradiance."""

    def rank(position: int) -> tuple[bool, ...]:
        heading = found.headings[position]
        quantity = quantity_of(heading.unit) if heading.unit else quantity_in_name(heading.name)
        is_second = bool(_SECOND_CHOICE.search(heading.name)) or is_energy(heading.unit)
        is_other_fuel = quantity == "power" and not _RENEWABLE.search(heading.name)
        is_unusable = quantity is None or is_component(heading)
        return is_unusable, position in found.blank, is_second, quantity != "power", is_other_fuel

    if not found.measured:
        raise InputError(
            f"{found.source} shows no column of numbers. Name one with --column: "
            f"{found.headings.listing()}."
        )
    return min(found.measured, key=rank) if found.likeliest is None else found.likeliest


def _read(guess: Guess) -> Record:
    try:
        return read_record(DataConfig(**guess.tables["data"]))
    except ClockChangeError as error:
        reason = "the file's clocks change as they do there; put the site's own zone"
        guess.put("data", "timezone", error.timezone, reason)
    except StackError as error:
        where = guess.tables["data"].get("where", {})
        if where.keys() >= error.where.keys():
            raise
        guess.put("data", "where", {**where, **error.where}, f"one of {error.values}")
    return _read(guess)


def _guess_plant(guess: Guess, record: Record, location: tuple[float, float] | None) -> None:
    quantity, reason = _quantity(record)
    if record.units[record.values.columns[0]] is None:
        guess.assumed_unit = BASE_UNIT[quantity]
    kind = {"speed": "wind", "power": "power", "irradiance": "solar"}[quantity]
    guess.put("plant", "kind", kind, reason)
    if kind == "wind":
        guess.put("plant", "turbine", "patent-1mw", "a 1 MW stand-in; name your power-curve file")
    elif kind == "power":
        rated_kw = _rating_kw(convert(record, 0, "power"))
        guess.put("plant", "rated_kw", rated_kw, "the record's peak, rounded up")
    else:
        guess.put("plant", "rated_kw", 1000, "a stand-in for the plant's AC rating")
        if location and record.utc and not is_in_plane(record.values.columns[0]):
            guess.tables["location"] = dict(zip(("latitude", "longitude"), location, strict=True))
        else:
            guess.put("plant", "tilt_deg", 0, "the panels lie as the sensor does")


def _quantity(record: Record) -> tuple[Quantity, str]:
    name = record.values.columns[0]
    unit = record.units[name]
    if quantity := quantity_of(unit):
        return quantity, f"the column is in {unit}"
    if unit:
        raise InputError(
            f"Column {name!r} is in {unit}, which is no wind speed, power or irradiance. Choose "
            "another with --column, or add --set data.unit=... if the file is wrong."
        )
    values = record.values.iloc[:, 0].dropna()
    if quantity := likely_quantity(name, values.to_numpy()):
        return quantity, "from the column's name"
    is_like_wind = values.min() >= 0 and values.quantile(0.999) < 45 and values.quantile(0.25) > 0.5
    return (
        "speed" if is_like_wind else "power",
        'from the values alone; or "wind", "power", "solar"',
    )


def _rating_kw(power_kw: Floats) -> float:
    peak = float(np.nanmax(power_kw))
    held = np.minimum(power_kw[1:], power_kw[:-1])
    held_peak = float(np.max(held[~np.isnan(held)], initial=0))
    is_spike = power_kw > 1.3 * held_peak
    if held_peak > 0 and is_spike.sum() <= max(1, 0.001 * len(power_kw)):
        peak = float(np.nanmax(power_kw[~is_spike]))
    if peak <= 0:
        raise InputError("The column is never above zero. Choose the plant's output with --column.")
    unit = 10.0 ** (math.floor(math.log10(peak)) - 2)
    rating = float(f"{math.ceil(round(peak / unit, 6)) * unit:.3g}")
    return int(rating) if rating.is_integer() else rating


def _window_steps(plant: PlantSeries) -> int:
    """Ten minutes, or the next whole number of steps; one step if the record is very short."""
    steps = math.ceil(_WINDOW_S / plant.step_s)
    return steps if len(plant.power_kw) > 3 * steps else 1


def _binding_range_pct(plant: PlantSeries, steps: int) -> int:
    """The loosest round limit that the plant breaks, since a large fleet meets 40 % unaided."""
    windows = pd.Series(plant.power_kw).rolling(steps + 1)
    worst_pct = 100 * (windows.max() - windows.min()).max() / plant.rated_kw
    return next((pct for pct in _RANGE_PCTS if pct < worst_pct), _RANGE_PCTS[0])
