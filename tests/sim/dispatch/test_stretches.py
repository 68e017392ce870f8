import numpy as np
import pytest

from sim.dispatch.battery import Battery
from sim.dispatch.judges import LIMITS
from sim.dispatch.signal import Signal
from sim.dispatch.stretches import Stretches
from sim.dispatch.system import System
from tests.sim.dispatch.cases import FOR_ANY_CONTROLLER

SAMPLES = 40_000


def system_for(limit, seed=0):
    rng = np.random.default_rng(seed)
    spells = np.exp(0.6 * rng.standard_normal(SAMPLES // 200)).repeat(200)
    power_kw = 1000 * np.abs(np.cumsum(rng.normal(0, 0.02, SAMPLES) * spells) % 2 - 1)
    power_kw[rng.integers(1, SAMPLES - 1, 300)] = np.nan
    return System(Signal.bridge(power_kw, 1.0, [777]), Battery(), [limit])


def values_kw(system):
    return system.limits[0].judged_kw(system.baseline, system.signal)


@pytest.mark.parametrize("kind", FOR_ANY_CONTROLLER)
@pytest.mark.parametrize("steps", [1, 7, 50])
@pytest.mark.parametrize("hours", [False, True])
def test_the_windows_judged_are_those_of_the_chosen_pieces(kind, steps, hours):
    steps_into_hours = (np.arange(SAMPLES, dtype=np.int32) % 500 - 100).clip(-1) if hours else None
    clock = {"phase": 3 % steps, "clock_changes": ((20_011, 5 % steps),)}
    limit = LIMITS[kind](steps, 20.0, steps_into_hours=steps_into_hours, **clock)
    whole = system_for(limit)
    stretches = Stretches.choose(whole, 5, 1000).including(np.array([0, 20_011, SAMPLES - 1]))
    chosen = np.isin(np.arange(SAMPLES) // stretches.piece_steps, stretches.pieces)
    short = stretches.system()
    assert len(short.available_kw) < SAMPLES / 3
    expected_kw = limit.changes_kw(whole.baseline)[whole.judged[0] & chosen]
    np.testing.assert_allclose(values_kw(short), expected_kw, atol=1e-9)


@pytest.mark.parametrize("direction", ["both", "up", "down"])
def test_the_worst_window_is_among_them(direction):
    whole = system_for(LIMITS["ramp"](3, 20.0, direction=direction))
    assert values_kw(Stretches.choose(whole, 5, 1000).system()).max() == values_kw(whole).max()


@pytest.mark.parametrize("seed", range(4))
def test_a_sum_keeps_its_share_of_the_limit(seed):
    whole = system_for(LIMITS["sigma"](1, 10.0), seed)
    short = Stretches.choose(whole, 5, 4000).system()
    shares = [values_kw(own).std() / own.limits[0].limit_kw for own in (whole, short)]
    assert shares[1] == pytest.approx(shares[0], rel=0.01)

    whole = system_for(LIMITS["ramp"](1, 20.0, allowance=0.01), seed)
    short = Stretches.choose(whole, 5, 4000).system()
    levels_kw = [own.limits[0].just_met_by(values_kw(own)).limit_kw for own in (whole, short)]
    assert levels_kw[1] == pytest.approx(levels_kw[0], rel=0.1)


def test_none_are_chosen_where_they_would_save_little_or_judge_nothing():
    assert Stretches.choose(system_for(LIMITS["ramp"](1, 20.0)), 200, 1000) is None
    assert Stretches.choose(system_for(LIMITS["ramp"](1, 2000.0, 0.01)), 5, 1000) is None
