"""The real records and limits that the sizing benchmarks share, and their unit of time."""

from collections.abc import Callable
from typing import Any

from benchmarks import scalar
from benchmarks.harness import DATA
from sim.dispatch.signal import Signal
from sizing.config.load import load_config
from sizing.config.schema import Config
from sizing.plant.build import build_plant

MAST_YEAR = {
    "data": {
        "file": str(DATA / "mast" / "mast.csv"),
        "column": "Spd40mN",
        "unit": "m/s",
        "start": "2016-06-01",
        "end": "2017-06-01",
    },
    "plant": {"kind": "wind", "turbine": "patent-1mw"},
}
CASE_1 = [
    {"kind": "range", "window": "10min", "max_pct": 40},
    {"kind": "sigma", "window": "10min", "band_pct": 10, "probability": 0.9995},
]


def case_1(overrides: dict[str, Any] | None = None) -> Config:
    """The mast year under the limits of the patent's first case."""
    return load_config({**MAST_YEAR, "limits": CASE_1}, overrides)


def mast_signal() -> Signal:
    return Signal.bridge(build_plant(case_1()).power_kw, 1 / 6)


def scalar_years(signal: Signal, count: int, efficiency: float = 1.0) -> Callable[[], object]:
    """A job of `count` units: design-years of the scalar moving-average loop."""

    def job() -> object:
        record = signal.power_kw, signal.clean_steps
        design = 3000.0, 600.0, efficiency
        return [scalar.moving_average(*record, design, 4, 2e-4, 0.0) for _ in range(count)][-1]

    job()
    return job
