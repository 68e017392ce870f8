"""Real records under rules with allowances, each with a cost to check the search against.

The marks are from an independent implementation, by differential evolution over the tracking
controller's sizes and settings; the last of `MARKS` is the first release's answer,
which that did not beat.
"""

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

import sizing
from benchmarks.harness import DATA
from benchmarks.mast import MAST_YEAR
from sizing.config.load import load_config
from sizing.config.schema import Config
from sizing.plant.build import build_plant

RATED_KW = 1000
BATTERY = {
    "cost_per_kwh": 310,
    "cost_per_kw": 311,
    "charge_efficiency": 0.96,
    "discharge_efficiency": 0.96,
    "grid_charging": False,
}


LYNGBY = {
    "data": {"file": str(DATA / "lyngby" / "*.csv"), "column": "GHI"},
    "plant": {"kind": "solar", "rated_kw": RATED_KW},
    "location": {"latitude": 55.79064, "longitude": 12.52505},
}


def power_kw(tables: dict[str, Any], data: pd.Series | None = None) -> pd.Series:
    plant = build_plant(load_config(tables), data)
    return pd.Series(plant.power_kw, plant.time)


@cache
def solar_kw() -> pd.Series:
    """A leap year of minutes at Lyngby."""
    return power_kw(LYNGBY)


def whole_solar_kw() -> pd.Series:
    """SAM takes no gaps and no leap year, so this is 365 days with the gaps bridged."""
    return solar_kw().interpolate().iloc[: 8760 * 60]


def _turbine_kw() -> pd.Series:
    data = {"file": str(DATA / "turbine-3600kw" / "T1.csv"), "column": 2}
    own_kw = power_kw({"data": data, "plant": {"kind": "power", "rated_kw": 3600}})
    return (own_kw / 3.6).clip(0, RATED_KW)


def fleet_kw(files: Path = DATA / "fleet" / "*.csv", column: int = 3) -> pd.Series:
    """Its column 2 is the operator's forecast."""
    data = {"file": str(files), "column": column, "unit": "MW"}
    plant = {"kind": "power", "rated_kw": 4_515_000}
    return power_kw({"data": data | {"timezone": "America/Los_Angeles"}, "plant": plant}) / 4515


RECORDS = {
    "Lyngby, 10-min means": lambda: whole_solar_kw().resample("10min").mean(),
    "Mast year": lambda: power_kw(MAST_YEAR),
    "T1": _turbine_kw,
    "Fleet": fleet_kw,
    "Lyngby": solar_kw,
}


class Mark(NamedTuple):
    record: str
    max_kw: float
    window: str
    allowance: float
    cost: float

    def config(self, overrides: dict[str, Any]) -> Config:
        limit = {"kind": "ramp", "window": self.window, "max_kw": self.max_kw}
        return _config(limit | {"allowance": self.allowance}, overrides)


class RuleMark(NamedTuple):
    record: str
    rule: str
    limit: dict[str, Any]
    cost: float
    has_forecast: bool = False

    def run(self, overrides: dict[str, Any]) -> xr.Dataset:
        known = {"forecast.known_ahead": "2h"} if self.has_forecast else {}
        forecast = fleet_kw(column=2) if self.has_forecast else None
        config = _config(self.limit, known | overrides)
        return sizing.run(config, RECORDS[self.record](), forecast=forecast)


def _config(limit: dict[str, Any], overrides: dict[str, Any]) -> Config:
    tables = {
        "plant": {"kind": "power", "rated_kw": RATED_KW},
        "limits": [limit],
        "battery": BATTERY,
        "search": {"margin": 0, "allowances": []},
    }
    return load_config(tables, overrides)


MARKS = (
    Mark("Lyngby, 10-min means", 100, "10min", 0.01, 118_959),
    Mark("Lyngby, 10-min means", 100, "10min", 0.001, 225_660),
    Mark("Mast year", 100, "10min", 0.01, 152_971),
    Mark("Mast year", 100, "10min", 0.001, 282_462),
    Mark("T1", 100, "10min", 0.01, 84_127),
    Mark("Fleet", 20, "5min", 0, 147_035),
    Mark("Fleet", 20, "5min", 0.001, 36_167),
    Mark("Lyngby", 100, "1min", 0.003, 141_442),
)

_QUARTERS = {"kind": "schedule", "window": "15min", "lead": "1h", "max_kw": 50, "allowance": 0.01}
HALF_HOURS = {"kind": "schedule", "window": "30min", "lead": "1h", "max_kw": 100}
NO_FALL = {
    "kind": "ramp",
    "window": "10min",
    "direction": "down",
    "max_kw": 0,
    "during": ["07:00-10:00", "16:00-19:00"],
}
RULE_MARKS = (
    RuleMark("Fleet", "15-min schedule, 50 kW, 1 %, its own forecast", _QUARTERS, 145_608, True),
    RuleMark("Fleet", "The same with no forecast", _QUARTERS, 191_182),
    RuleMark(
        "Mast year", "30-min schedule, 100 kW, 5 %", HALF_HOURS | {"allowance": 0.05}, 362_993
    ),
    RuleMark("Mast year", "No fall in two peaks, 5 %", NO_FALL | {"allowance": 0.05}, 102_881),
)
