from dataclasses import replace

import numpy as np
import pytest

from sim.dispatch.battery import Battery
from sim.dispatch.controllers.tracking import Tracking
from sim.dispatch.engine import Engine
from sim.dispatch.judges import LIMITS
from sim.dispatch.signal import Signal
from sim.dispatch.system import System
from tests.sim.dispatch.cases import Case, on_one_clock, random_limit
from tests.sim.dispatch.stepwise import check_every_step

FOLLOW = Tracking(0.5, 0, 1, 0, 0, 1000, 1000)
Ramp, Range, Block = (LIMITS[kind] for kind in ("ramp", "range", "block"))


@pytest.mark.parametrize("first_seed", range(0, 240, 20))
def test_every_step_matches_the_plain_version(first_seed):
    cases = [Case(seed, "tracking") for seed in range(first_seed, first_seed + 20)]
    recoveries = [check_every_step(c.system, c.controller, c.energy_kwh, c.power_kw) for c in cases]
    assert sum(recoveries) > 20


@pytest.mark.parametrize("seed", range(12))
def test_so_do_windows_longer_than_a_block(seed):
    case = Case(seed, "tracking", samples=700)
    kind = ("range", "ramp", "block")[seed % 3]
    limit = random_limit(case.rng, 400, [kind], steps=[(63, 64, 65, 150)[seed % 4]])
    system = on_one_clock(replace(case.system, limits=[limit]), seed)
    check_every_step(system, case.controller, 10 * case.energy_kwh, case.power_kw)


@pytest.mark.parametrize("seed", range(20))
def test_a_lane_with_its_own_settings_runs_as_it_would_alone(seed):
    case = Case(seed, "tracking")
    settings = case.rng.uniform(0.01, 1, (5, 45))
    settings[4, ::3] = 0
    energies_kwh = case.energy_kwh * case.rng.uniform(0, 3, 45)
    together = Engine(case.system, Tracking(*settings, 1000, 1020))
    traces = list(together.traces(energies_kwh, case.power_kw))
    values_kw = together.scores(energies_kwh, case.power_kw).value_kw
    for lane in (0, 7, 31, 32, 44):
        alone = Engine(case.system, Tracking(*settings[:, lane], 1000, 1020))
        size = energies_kwh[lane], case.power_kw
        np.testing.assert_array_equal(alone.trace(*size).grid_kw, traces[lane].grid_kw)
        np.testing.assert_array_equal(alone.scores(*size).value_kw[:, 0], values_kw[:, lane])


def output(plant_kw, limits, size=(1e6, 1e4), battery=None, **settings):
    system = System(Signal.bridge(np.array(plant_kw, float), 1.0), battery or Battery(), limits)
    return Engine(system, replace(FOLLOW, **settings)).trace(*size).grid_kw.round(6).tolist()


def test_each_corridor_by_hand():
    fall = [500, 500, 0, 0, 0, 0]
    assert output(fall, [Ramp(1, 200.0)]) == [500, 500, 300, 100, 0, 0]
    assert output(fall, [Ramp(1, 200.0, direction="up")]) == fall
    assert output(fall, [Range(2, 200.0)]) == [500, 500, 300, 300, 100, 100]
    # The first step of the block is cut short by the inverter, and the second makes up for it.
    assert output([500, 500, 0, 300], [Block(2, 200.0)], (1e6, 250)) == [500, 500, 250, 350]


def test_a_lost_range_window_is_let_go_but_no_other():
    # 700 is lost against 1,000. It is still within the limit of 900, which binds the next step.
    plant = [1000, 900, 400, 500, 500]
    assert output(plant, [Range(3, 250.0)], (1e6, 300)) == [1000, 900, 700, 650, 650]


def test_where_corridors_conflict_the_smaller_allowance_wins_and_then_the_first():
    # After a forced jump, the last step allows 500 to 700 and the one before it 0 to 200.
    plant, size = [100, 1000, 400], (1e6, 400)
    short, long = Ramp(1, 100.0), Ramp(2, 100.0)
    assert output(plant, [short, long], size) == [100, 600, 500]
    assert output(plant, [long, short], size) == [100, 600, 200]
    assert output(plant, [replace(short, allowance=0.1), long], size) == [100, 600, 200]


def test_recovery_refills_in_a_lost_step_but_keeps_a_limit_that_it_can():
    plant, size, tight = [800, 500, 200], (500, 1000), Ramp(1, 100.0, 0.1)
    assert output(plant, [tight], size) == [800, 700, 250]
    assert output(plant, [tight], size, recovery=0.5) == [800, 700, 100]
    assert output(plant, [tight, Ramp(1, 550.0, 0.2)], size, recovery=0.5) == [800, 700, 150]


def test_it_curtails_only_what_is_above_the_corridor():
    battery = Battery(curtailment=True)
    grid = output([0, 250, 250, 250, 250], [Ramp(1, 100.0)], (0, 0), battery, smoothing=0.01)
    assert grid == [0, 100, 200, 250, 250]


def test_a_plant_above_its_rating_is_still_ramped_down():
    assert output([1300, 0, 0], [Ramp(1, 100.0)], peak_kw=1300) == [1300, 1200, 1100]
