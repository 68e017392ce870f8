from concurrent.futures import CancelledError

import numpy as np
import pytest

from sim.dispatch.battery import Battery
from sim.dispatch.controllers.moving_average import MovingAverage
from sim.dispatch.engine import Engine
from sim.dispatch.judges import LIMITS
from sim.dispatch.signal import Signal
from sim.dispatch.system import System
from sizing.kinds.controllers import CONTROLLER_KINDS
from tests.sim.dispatch import slow
from tests.sim.dispatch.cases import FOR_ANY_CONTROLLER, Case
from tests.sim.dispatch.stepwise import check_every_step

every_kind = pytest.mark.parametrize("kind", CONTROLLER_KINDS)


@pytest.mark.parametrize("kind", ["moving_average", "reserve"])
@pytest.mark.parametrize("seed", range(40))
def test_every_step_matches_the_plain_version(seed, kind):
    case = Case(seed, kind, samples=170)
    check_every_step(case.system, case.controller, case.energy_kwh, case.power_kw)


@every_kind
@pytest.mark.parametrize("seed", range(60))
def test_bounds_and_energy_balance(seed, kind):
    case = Case(seed, kind)
    battery, plant_kw = case.battery, case.system.signal.power_kw
    trace = case.engine.trace(case.energy_kwh, case.power_kw)
    assert np.abs(trace.battery_kw).max() <= case.power_kw
    assert battery.soc_min <= trace.soc.min() <= trace.soc.max() <= battery.soc_max
    assert trace.grid_kw.max() <= battery.export_limit_kw + 1e-9
    assert (trace.curtailed_kw <= np.maximum(plant_kw, 0) + 1e-9).all()
    if not battery.grid_charging:
        assert (trace.grid_kw >= np.minimum(plant_kw, 0) - 1e-9).all()
    if not battery.curtailment:
        beyond_kw = np.maximum(plant_kw - battery.export_limit_kw, 0)
        np.testing.assert_allclose(trace.curtailed_kw, beyond_kw, atol=1e-9)

    out_kw, in_kw = np.maximum(trace.battery_kw, 0), np.maximum(-trace.battery_kw, 0)
    lost_kw = out_kw * (1 / battery.discharge_efficiency - 1) + in_kw * (
        1 - battery.charge_efficiency
    )
    stored_kw = np.diff(trace.soc) * case.energy_kwh / case.dt
    accounted_kw = (trace.grid_kw + lost_kw + trace.curtailed_kw)[1:] + stored_kw
    np.testing.assert_allclose(accounted_kw, plant_kw[1:], atol=1e-7)


@every_kind
@pytest.mark.parametrize("seed", range(40))
def test_judges_match_the_slow_version_in_every_lane(seed, kind):
    case = Case(seed, kind)
    energies_kwh = case.energy_kwh * case.rng.uniform(0, 3, 37)
    powers_kw = case.rng.uniform(0, 1100, 37)
    scores = case.engine.scores(energies_kwh, powers_kw)
    assert (
        case.engine.passes(energies_kwh, powers_kw).tolist() == scores.passed.all(axis=0).tolist()
    )
    traces = list(case.engine.traces(energies_kwh, powers_kw))
    for lane in (0, 13, 31, 36):
        grid_kw = traces[lane].grid_kw
        for j, limit in enumerate(case.system.limits):
            values = slow.window_values(limit, grid_kw.tolist(), case.missing, case.joins)
            value_kw, passed = slow.verdict(limit, values)
            again = limit.judge(traces[lane], case.system.signal)
            assert case.system.windows[j] == len(values)
            assert scores.value_kw[j, lane] == pytest.approx(value_kw, abs=1e-6)
            assert again.value_kw == pytest.approx(value_kw, abs=1e-6)
            assert scores.passed[j, lane] == again.passed == passed


@every_kind
@pytest.mark.parametrize("seed", range(30))
def test_the_trace_is_the_searched_dispatch_to_the_last_bit(seed, kind):
    case = Case(seed, kind, samples=2000)
    system = System(case.system.signal, case.battery, [LIMITS["ramp"](3, 100.0)])
    engine = Engine(system, case.controller)
    trace = engine.trace(case.energy_kwh, case.power_kw)
    searched_kw = engine.scores(case.energy_kwh, case.power_kw).value_kw.item()
    assert searched_kw == system.limits[0].judge(trace, system.signal).value_kw


@every_kind
@pytest.mark.parametrize("seed", range(30))
def test_no_output_depends_on_later_weather(seed, kind):
    case = Case(seed, kind)
    system, cut = case.system, int(case.rng.integers(26, 160))  # after the gap
    other_kw = np.where(case.missing, np.nan, system.signal.power_kw)
    other_kw[cut:] = case.rng.uniform(0, 1000, len(other_kw) - cut)
    changed = System(Signal.bridge(other_kw, case.dt, case.joins), case.battery, system.limits)
    one, other = (
        Engine(each, case.controller).trace(case.energy_kwh, case.power_kw)
        for each in (system, changed)
    )
    assert (one.battery_kw != other.battery_kw).any() or (one.grid_kw != other.grid_kw).any()
    for name in ("grid_kw", "battery_kw", "soc"):
        np.testing.assert_array_equal(getattr(one, name)[:cut], getattr(other, name)[:cut])


@pytest.mark.parametrize("kind", FOR_ANY_CONTROLLER)
@pytest.mark.parametrize("steps", [63, 64, 65, 600])
def test_windows_longer_than_a_block(kind, steps):
    plant_kw = np.cumsum(np.random.default_rng(steps).normal(0, 9, 2500))
    limit = LIMITS[kind](steps, 1.0, phase=5)
    engine = Engine(System(Signal.bridge(plant_kw, 1.0), Battery(), [limit]), MovingAverage(3, 0))
    expected_kw, _ = slow.verdict(
        limit, slow.window_values(limit, plant_kw.tolist(), [False] * 2500)
    )
    assert engine.scores(0, 0).value_kw.item() == pytest.approx(expected_kw)


def step_engine(samples):
    plant_kw = np.where(np.arange(samples) < 10, 0.0, 1000.0)
    system = System(Signal.bridge(plant_kw, 1.0), Battery(), [LIMITS["range"](1, 500.0)])
    return Engine(system, MovingAverage(2, 0))


def test_a_batch_stops_once_every_lane_has_failed():
    engine = step_engine(100_000)
    assert not engine.passes(1e4, np.arange(32.0)).any()
    assert engine.work < 10_000


def test_a_record_longer_than_one_call_resumes_where_it_stopped():
    plant_kw = np.random.default_rng(0).random(600_000)
    system = System(Signal.bridge(plant_kw, 1.0), Battery(), [LIMITS["sigma"](1, 1.0)])
    sigma_kw = Engine(system, MovingAverage(2, 0)).scores([0, 1e7], 1).value_kw[0]
    averaged_kw = (plant_kw + np.r_[plant_kw[0], plant_kw[:-1]]) / 2
    np.testing.assert_allclose(sigma_kw, [np.diff(p).std(ddof=1) for p in (plant_kw, averaged_kw)])


def test_a_value_at_the_limit_passes_and_a_hair_over_fails():
    assert step_engine(20).passes(1e4, [500, 500 - 1e-7, 500 - 1e-5]).tolist() == [
        True,
        True,
        False,
    ]


def test_cancelling_stops_the_run():
    engine = step_engine(20)
    engine.system.cores.cancel.set()
    with pytest.raises(CancelledError):
        engine.passes(1, 1)
