"""The dispatch kernels against scalar loops, and how their time grows."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable

import numpy as np

from benchmarks import scalar
from benchmarks.harness import heading, line, need_data, side_by_side
from benchmarks.mast import mast_signal, scalar_years
from sim.dispatch.battery import Battery
from sim.dispatch.controllers.base import Controller
from sim.dispatch.controllers.moving_average import MovingAverage
from sim.dispatch.controllers.reserve import Reserve
from sim.dispatch.controllers.tracking import Tracking
from sim.dispatch.engine import Engine
from sim.dispatch.judges import LIMITS
from sim.dispatch.signal import Signal
from sim.dispatch.staircase import Staircase
from sim.dispatch.system import System

DESIGNS = 256
AVERAGE = MovingAverage(4, 2e-4)
RESERVE = Reserve(0.186, 0.3, Staircase(0, 1000, 400, 400))
LOSSLESS = Battery()

COMPILE = """
import time
from numba.core import event
import sizing
config = {"data": {"example": "synthetic-wind"}, "plant": {"turbine": "patent-1mw"},
          "limits": [{"kind": "range", "window": "10min", "max_kw": 400}], "search": {"trials": 2}}
with event.install_recorder("numba:compile") as seen, event.install_timer("numba:compile", print):
    sizing.run(config, jobs=1)
print(len(seen.buffer) // 2)
"""


def kernel(
    signal: Signal, controller: Controller, battery: Battery = LOSSLESS, steps: int = 1
) -> Callable[[], object]:
    """A job of `DESIGNS` designs over the whole record, with no early exit."""
    limits = [LIMITS["range"](steps, 400.0), LIMITS["sigma"](steps, 28.7)]
    engine = Engine(System(signal, battery, limits), controller)
    energies_kwh = np.linspace(500, 900, DESIGNS)
    return lambda: engine.scores(energies_kwh, 600).value_kw[:, 0]


def against_scalar(signal: Signal) -> None:
    heading("Kernel against its scalar loop, one core, no early exit")

    def scalar_reserve() -> object:
        inputs = signal.power_kw, signal.clean_steps, (3000.0, 600.0, 1.0)
        return [scalar.reserve(*inputs, (0.186, 0.3, 1000.0, 400.0)) for _ in range(16)][-1]

    pairs = {
        "moving average": (scalar_years(signal, 16), kernel(signal, AVERAGE)),
        "moving average with losses": (
            scalar_years(signal, 16, efficiency=0.9),
            kernel(signal, AVERAGE, Battery(0.9, 0.9)),
        ),
        "reserve": (scalar_reserve, kernel(signal, RESERVE)),
    }
    for name, (slow, fast) in pairs.items():
        np.testing.assert_allclose(fast(), slow(), rtol=1e-9)  # the same work, or no comparison
        slow_s, fast_s = np.divide(side_by_side(slow, fast, rounds=40), (16, DESIGNS))
        times = f"{slow_s * 1e3:.3f} and {fast_s * 1e3:.3f} ms a design-year"
        line(f"{name} ({times})", f"{slow_s / fast_s:.1f} x", "" if name == "reserve" else ">= 12")


def tracking(signal: Signal) -> None:
    heading("The tracking controller's time, relative to the moving average's")
    controller = Tracking(0.01, 0.9, 0.2, 0.3, 0.3, 1000, 1000)
    windows = (1, 2, 60, 600)
    jobs = (kernel(signal, controller, steps=w) for w in windows)
    average_s, *times_s = side_by_side(kernel(signal, AVERAGE), *jobs, rounds=10)
    for steps, time_s in zip(windows, times_s, strict=True):
        line(f"{steps} steps", f"{time_s / average_s:.1f} x")


def growth(signal: Signal) -> None:
    heading("Time against the limits' window, relative to the quickest")
    windows = (2, 6, 60, 600)
    times_s = side_by_side(*(kernel(signal, AVERAGE, steps=w) for w in windows), rounds=30)
    for steps, time_s in zip(windows, times_s, strict=True):
        line(f"{steps} steps", f"{time_s / min(times_s):.2f} x", "< 1.5")

    heading("Time per year against the record's length, relative to one year")
    years = (1, 3, 10)
    records = (Signal.bridge(np.tile(signal.power_kw, count), 1 / 6) for count in years)
    times_s = side_by_side(*(kernel(record, AVERAGE) for record in records), rounds=10)
    for count, time_s in zip(years[1:], times_s[1:], strict=True):
        line(f"{count} years", f"{time_s / count / times_s[0]:.2f} x", "about 1")


def reserve_windows(signal: Signal) -> None:
    heading("The reserve controller's time with windows of 2, 6, 20 and 600 steps, against one")

    def job(steps: int, limit_kw: float, shares: tuple[float, float]) -> Callable[[], object]:
        way = Staircase(0, 1000, limit_kw, limit_kw, steps)
        energy_kwh, power_kw = way.guaranteed_size(LOSSLESS, signal.step_h)
        system = System(signal, LOSSLESS, [LIMITS["range"](steps, limit_kw)])
        engine = Engine(system, Reserve(0.5, 0.3 / steps, way))
        return lambda: engine.scores(np.linspace(*shares, DESIGNS) * energy_kwh, power_kw)

    for limit_kw in (100.0, 400.0):
        for shares in ((0.2, 0.5), (0.7, 1), (1, 1.2), (3, 4)):
            jobs = (job(steps, limit_kw, shares) for steps in (1, 2, 6, 20, 600))
            one_s, *times_s = side_by_side(*jobs)
            label = "{:g} kW, {:g} to {:g} of the guaranteed size".format(limit_kw, *shares)
            line(label, ", ".join(f"{time_s / one_s:.1f}" for time_s in times_s), "about 1")


def compiling() -> None:
    heading("Compiling, for a whole run")
    with tempfile.TemporaryDirectory() as folder:
        environment = {**os.environ, "NUMBA_CACHE_DIR": folder}
        first, second = (
            subprocess.check_output(
                [sys.executable, "-c", COMPILE], env=environment, text=True
            ).split()
            for _ in range(2)
        )
    line("first process", f"{float(first[0]):.1f} s", "< 20")
    line("functions compiled by a second process", second[-1], "0")


if __name__ == "__main__":
    need_data()
    mast = mast_signal()
    against_scalar(mast)
    growth(mast)
    reserve_windows(mast)
    tracking(mast)
    compiling()
