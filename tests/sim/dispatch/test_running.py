"""Neither the cores nor the lanes change what a design does."""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from sim.dispatch import running
from sim.dispatch.battery import Battery
from sim.dispatch.context import ControllerContext
from sim.dispatch.controllers.moving_average import MovingAverage
from sim.dispatch.controllers.reserve import Reserve
from sim.dispatch.engine import Engine
from sim.dispatch.judges import LIMITS
from sim.dispatch.judges.parts import BLOCK
from sim.dispatch.lanes import GROUP
from sim.dispatch.signal import Signal
from sim.dispatch.system import System
from sim.waiting import Cores
from sizing.kinds.controllers import CONTROLLER_KINDS
from tests.sim.dispatch.cases import Case
from tests.sizing.plants import gusty


@pytest.mark.parametrize("kind", CONTROLLER_KINDS)
@pytest.mark.parametrize("seed", range(8))
def test_several_cores_give_what_one_gives(seed, kind, monkeypatch):
    monkeypatch.setattr(running, "_SHARED_SAMPLES", 0)
    case = Case(seed, kind, samples=2000)
    sizes = case.energy_kwh * np.geomspace(0.01, 300, 150), np.linspace(0, 1200, 150)

    def answers(cores):
        engine = Engine(replace(case.system, cores=Cores(cores)), case.controller)
        stops = ({}, {"enough_passes": 1}, {"enough_passes": 40}, {"enough_fails": 33})
        runs = [(engine.passes(*sizes, **stop).tolist(), engine.work) for stop in stops]
        return runs, engine.scores(*sizes).value_kw.tolist()

    assert answers(1) == answers(2) == answers(5)


@pytest.mark.parametrize("cores", [1, 3])
def test_a_run_stops_with_the_group_that_makes_enough(cores, monkeypatch):
    monkeypatch.setattr(running, "_SHARED_SAMPLES", 0)
    plant_kw = np.where(np.arange(5000) < 3000, 0.0, 1000.0)
    limits = [LIMITS["ramp"](1, 500.0)]
    system = System(Signal.bridge(plant_kw, 1.0), Battery(), limits, Cores(cores))
    engine, powers_kw = Engine(system, MovingAverage(2, 0)), 460.0 + np.arange(200)
    passed = engine.passes(1e4, powers_kw, enough_passes=1)
    assert passed.tolist() == (powers_kw[: 2 * GROUP] >= 500).tolist()
    assert set(engine.survived_steps[passed]) == {5000}
    assert set(engine.survived_steps[~passed]) == {3000 // BLOCK * BLOCK}


@pytest.mark.parametrize("steps", [1, 2, 7, 45])
@pytest.mark.parametrize("efficiency", [1.0, 0.9])
def test_a_reserve_design_does_not_feel_the_other_lanes(steps, efficiency):
    """Its kernel skips what no lane needs."""
    signal, rng = Signal.bridge(gusty(1200).to_numpy(), 1.0), np.random.default_rng(steps)
    system = System(signal, Battery(efficiency, efficiency), [LIMITS["range"](steps, 150.0)])
    context = ControllerContext(system, 1000, (0, 1000))
    energies_kwh = context.guaranteed_size[0] * rng.uniform(0.3, 1.3, 20)
    smoothing, feedback = rng.uniform(0.05, 1, 20), rng.choice([0, 0.01, 0.3], 20)
    together = Engine(system, Reserve(smoothing, feedback, context.staircase))
    for at, trace in enumerate(together.traces(energies_kwh, 900)):
        alone = Engine(system, Reserve(smoothing[at], feedback[at], context.staircase))
        np.testing.assert_array_equal(trace.grid_kw, alone.trace(energies_kwh[at], 900).grid_kw)


RUN = """
import sys, sim.jit
sim.jit.has_wide_vectors = lambda: {wide}
import sizing
from sim.dispatch.lanes import LANES
from tests.sizing.plants import HOURLY_ALLOWED, config, hourly_years
search = {{"confidence": 0.8, "step_kwh": 5, "step_kw": 5}}
checked = config([HOURLY_ALLOWED], controller={{"kind": "tracking"}}, search=search)
result = sizing.run(checked, hourly_years())
print(LANES, result["trial_cost"].values.tolist(), sizing.summary(result)["finish"])
"""


@pytest.mark.slow
def test_a_search_is_the_same_with_wide_vectors_and_without(cache):
    def run(wide):
        settings = os.environ | {"NUMBA_CACHE_DIR": str(cache.mkdir(f"kernels-wide-{wide}"))}
        command = [sys.executable, "-c", RUN.format(wide=wide)]
        return subprocess.check_output(command, env=settings, text=True).split(maxsplit=1)

    (narrow, one), (wide, other) = run(False), run(True)
    assert (narrow, wide) == ("16", "32")
    assert one == other
