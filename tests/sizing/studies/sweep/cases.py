"""Sweeps whose points take milliseconds, and ways to watch them."""

import os
import time
from dataclasses import fields

import pandas as pd

import sizing
from sim.synthetic import mast_wind_ms
from sizing.plant.build import build_plant
from sizing.plant.series import PlantSeries
from sizing.studies.sweep.point import Task

LIMITS = {"limits.0.max_kw": [100, 200, 300]}


def tables(axes, **changes):
    """Three days of wind and a fixed controller, unless `changes` replaces a table."""
    return {
        "data": {"example": "synthetic-mast", "end": "2025-01-04"},
        "plant": {"turbine": "patent-1mw"},
        "limits": [{"kind": "range", "window": "10min", "max_kw": 200}],
        "controller": {"kind": "reserve", "smoothing": 0.5, "feedback": 0.05},
        "search": {"trials": 3, "step_kwh": 5, "step_kw": 5, "allowances": []},
        "sweep": axes,
        **changes,
    }


def searched(count):
    """A sweep whose points each run Optuna past its random start."""
    config = tables({"limits.0.max_kw": list(range(100, 100 + 10 * count, 10))})
    return {**config, "controller": {"kind": "reserve"}, "search": {"trials": 16}}


def write_wind(path, seed, days=3):
    speed_ms = (1.7 * mast_wind_ms(days=days, seed=seed)).round(2)
    times = pd.date_range("2025-01-01", periods=len(speed_ms), freq="10min", name="time")
    path.parent.mkdir(parents=True, exist_ok=True)
    pd.Series(speed_ms, times, name="speed (m/s)").to_csv(path)
    return path


def saved_files(folder):
    return sorted((folder / "points").glob("*.json"))


def wait_until(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


class Fatal(PlantSeries):
    """Ends the process that unpacks it, as running out of memory would."""

    def __reduce__(self):
        return os._exit, (1,)


def tasks_with_a_fatal_one(count):
    """Their keys are "0", "1" and so on, and "1" is the fatal one."""
    config = sizing.load_config(tables(None))
    plant = build_plant(config)
    fatal = Fatal(*(getattr(plant, field.name) for field in fields(plant)))
    return [Task(str(i), config, fatal if i == 1 else plant) for i in range(count)]
