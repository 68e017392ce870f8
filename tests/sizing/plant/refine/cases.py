"""Coarse records and their configs, made from the built-in ones."""

from functools import cache

import sizing
from sizing.plant.build import build_plant
from sizing.readers.sources.examples import example_record

PLACE = {"latitude": 36.3, "longitude": 139.4}
SOLAR = {"plant": {"kind": "solar", "rated_kw": 1000}, "location": PLACE}
FLAT = {"plant": {"kind": "solar", "rated_kw": 1000, "tilt_deg": 0}}
WIND = {"plant": {"turbine": "patent-1mw"}}
POWER = {"plant": {"kind": "power", "rated_kw": 1000}}
PER_MINUTE = {"kind": "ramp", "window": "1min", "max_pct": 10}


@cache
def _example(name):
    return example_record(name).values


def ghi(step="1h", days=30, first_day=90):
    minutes = _example("synthetic-solar")["ghi"].iloc[1440 * first_day : 1440 * (first_day + days)]
    return minutes.tz_localize("UTC").resample(step).mean()


def mast(step="10min", days=30):
    table = _example("synthetic-mast").iloc[: 144 * days]
    return table.resample(step).agg({"wind_speed": "mean", "wind_direction": "first"})


def wind(step="10min", days=30):
    return mast(step, days)["wind_speed"]


def plant(tables, data=None, sample=None, **refine):
    return build_plant(sizing.load_config({**tables, "refine": refine}), data, sample=sample)
