"""Built-in records, made from a seed, so that every command can be tried without a file."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sim import synthetic
from sim.arrays import Floats
from sim.site.example import vane_deg
from sizing.config.plant import LocationConfig
from sizing.errors import InputError, nearest
from sizing.readers.record import Record

_START = pd.Timestamp("2025-01-01")
_SOLAR_PLACE = LocationConfig(latitude=36.3, longitude=139.4)


@dataclass(frozen=True)
class _Example:
    step_s: int
    make: Callable[[], Floats]
    column: str = "wind_speed"
    unit: str = "m/s"
    utc: bool = False
    has_vane: bool = False


def _wind_ms(seed: int = 0) -> Floats:
    return synthetic.mast_wind_ms(days=365, seed=seed)


def _gusts_ms() -> Floats:
    from sim.gusts import gusty_wind_ms

    return gusty_wind_ms(days=3, seed=0)


def _ghi_w_m2() -> Floats:
    from sizing.sky import sun  # pvlib is slow to import, and wind has no need of it

    index = synthetic.clear_sky_index(days=365, seed=1)
    time_s = sun.epoch_s(_START) + np.arange(len(index)) * float(synthetic.CLOUD_STEP_S)
    almanac = sun.almanac(_SOLAR_PLACE.latitude, _SOLAR_PLACE.longitude, time_s[0], time_s[-1])
    return index * almanac.sun(time_s).clear_sky_w_m2


_EXAMPLES = {
    "synthetic-wind": _Example(synthetic.WIND_STEP_S, _wind_ms),
    "synthetic-wind-forecast": _Example(
        3600, lambda: synthetic.hourly_forecast_ms(_wind_ms(), seed=3)
    ),
    "synthetic-solar": _Example(synthetic.CLOUD_STEP_S, _ghi_w_m2, "ghi", "W/m2", utc=True),
    "synthetic-gusts": _Example(5, _gusts_ms),
    # 6.1 m/s: a site worth building on
    "synthetic-mast": _Example(synthetic.WIND_STEP_S, lambda: 1.7 * _wind_ms(2), has_vane=True),
}


def example_record(name: str) -> Record:
    """The built-in record of that name."""
    if name not in _EXAMPLES:
        raise InputError(f"data.example: there is no example {name!r}. {nearest(name, _EXAMPLES)}")
    example = _EXAMPLES[name]
    # Rounded as a logger would, which also hides last-digit differences between machines.
    values = np.round(example.make(), 1 if example.unit == "W/m2" else 3)
    time = pd.date_range(_START, periods=len(values), freq=f"{example.step_s}s", name="time")
    vane = {"wind_direction": vane_deg(len(values), seed=0).round(1)} if example.has_vane else {}
    return Record(
        values=pd.DataFrame({example.column: values, **vane}, index=time),
        step_s=float(example.step_s),
        units={example.column: example.unit, **dict.fromkeys(vane, "deg")},
        utc=example.utc,
        input_hash=f"{name}:{hashlib.sha256(values.tobytes()).hexdigest()}",
    )


def example_location(record: Record) -> LocationConfig | None:
    """Where the record's sun shines, if it is the built-in solar one."""
    return _SOLAR_PLACE if record.input_hash.startswith("synthetic-solar:") else None
