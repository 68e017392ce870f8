"""A delay and a headroom in the kernels, against the plain versions, and the guarantee."""

from dataclasses import replace

import numpy as np
import pytest

from sim.dispatch.battery import Battery
from sim.dispatch.context import ControllerContext
from sim.dispatch.controllers.reserve import Reserve
from sim.dispatch.controllers.tracking import TrackingWithHeadroom
from sim.dispatch.engine import Engine
from sim.dispatch.judges import LIMITS
from sim.dispatch.signal import Signal
from sim.dispatch.system import System
from tests.sim.dispatch import slow
from tests.sim.dispatch.cases import Case, hostile_inputs, random_battery, random_limit, sometimes
from tests.sim.dispatch.stepwise import check_every_step
from tests.sim.dispatch.test_grid_rules import rule_case


def delayed(case):
    """Under one step, over one, a whole number of them, or longer than the record."""
    rng = case.rng
    steps = rng.choice([rng.random(), rng.random(), rng.uniform(1, 5), 1, 2, 70.5, 1000])
    return replace(case.system, delay_steps=float(steps))


def as_seen(system, trace):
    """The system that the controller works in, and the trace without what it did not see."""
    seen_kw = np.array(slow.seen(system.signal.power_kw.tolist(), system.delay_steps))
    seen = System(replace(system.signal, power_kw=seen_kw), system.battery, system.limits)
    return seen, replace(trace, grid_kw=trace.grid_kw - system.signal.power_kw + seen_kw)


def with_headroom(controller, headroom):
    return TrackingWithHeadroom(**vars(controller), headroom=headroom)


@pytest.mark.parametrize("kind", ["moving_average", "reserve"])
@pytest.mark.parametrize("seed", range(30))
def test_every_step_matches_the_plain_version(seed, kind):
    case = Case(seed, kind, samples=170)
    system, size = delayed(case), (case.energy_kwh, case.power_kw)
    seen, trace = as_seen(system, Engine(system, case.controller).trace(*size))
    check_every_step(seen, case.controller, *size, trace)


@pytest.mark.parametrize("first_seed", range(0, 120, 20))
def test_so_does_tracking_with_a_headroom_of_its_own_in_each_lane(first_seed):
    for seed in range(first_seed, first_seed + 20):
        case = rule_case(seed) if seed % 3 else Case(seed, "tracking")
        system, size = delayed(case), (case.energy_kwh, case.power_kw)
        headrooms, lane = case.rng.uniform(0, 0.9, 37), int(case.rng.integers(37))
        traces = list(Engine(system, with_headroom(case.controller, headrooms)).traces(*size))
        seen, trace = as_seen(system, traces[lane])
        check_every_step(seen, with_headroom(case.controller, headrooms[lane]), *size, trace)


@pytest.mark.parametrize("kind", ["moving_average", "reserve", "tracking"])
@pytest.mark.parametrize("seed", range(20))
def test_the_limits_are_judged_on_what_the_grid_gets_at_their_full_size(seed, kind):
    case = rule_case(seed) if kind == "tracking" else Case(seed, kind)
    system, controller = delayed(case), case.controller
    engine = Engine(system, with_headroom(controller, 0.3) if kind == "tracking" else controller)
    sizes = case.energy_kwh * case.rng.uniform(0, 3, 37), case.rng.uniform(0, 1100, 37)
    scores, traces = engine.scores(*sizes), list(engine.traces(*sizes))
    assert engine.passes(*sizes).tolist() == scores.passed.all(axis=0).tolist()
    for lane, trace in ((lane, traces[lane]) for lane in (0, 31, 36)):
        flows_kw = system.signal.power_kw + trace.battery_kw - trace.curtailed_kw
        np.testing.assert_allclose(trace.grid_kw, flows_kw, atol=1e-8)
        for j, limit in enumerate(system.limits):
            grid_kw = trace.grid_kw.tolist()
            by_end = slow.windows(limit, grid_kw, case.missing, case.joins, trace.schedule_kw)
            if len(by_end) > 1:
                value_kw, _ = slow.verdict(limit, list(by_end.values()))
                assert scores.value_kw[j, lane] == pytest.approx(value_kw, abs=1e-6)
                assert scores.passed[j, lane] == slow.passes_each_period(limit, by_end)


@pytest.mark.parametrize("seed", range(20))
def test_the_baseline_is_what_no_battery_delivers(seed):
    case = rule_case(seed)
    system = replace(delayed(case), battery=case.battery._replace(curtailment=False))
    trace = Engine(system, case.controller).trace(0, 0)
    np.testing.assert_allclose(trace.grid_kw, system.baseline.grid_kw, atol=1e-9)


@pytest.mark.parametrize("seed", range(120))
def test_no_input_breaks_a_design_that_is_guaranteed_with_a_delay(seed):
    rng = np.random.default_rng(seed)
    battery, low_kw = random_battery(rng, 1000), sometimes(rng, -15.0, 0.0)
    drawn = [random_limit(rng, 1000, ("range", "ramp", "block")) for _ in range(rng.choice([1, 2]))]
    limits = [replace(limit, allowance=0.0) for limit in drawn]
    delay_steps = rng.uniform(0.01, 0.95) * min(limit.limit_kw for limit in limits) / 2030
    span_kw, window = (low_kw, min(1000, battery.export_limit_kw)), max(d.steps for d in drawn)

    def system(power_kw):
        return System(Signal.bridge(power_kw, 1 / 60), battery, limits, delay_steps=delay_steps)

    context = ControllerContext(system(np.zeros(2)), 1000, span_kw, 1000 - low_kw)
    headroom = rng.choice([context.safe_headroom, rng.uniform(context.safe_headroom, 0.97)])
    assert context.guaranteed_size_with(0.999 * context.safe_headroom) is None
    if (size := context.guaranteed_size_with(headroom)) is None:
        assert low_kw
        return
    for shares in hostile_inputs(rng, 300 + 40 * window, window):
        gains = rng.choice([1, 0.01, rng.random()]), rng.choice([0, 1, rng.random()])
        controller = Reserve(*gains, context.staircase_with(headroom))
        engine = Engine(system(low_kw + shares * (1000 - low_kw)), controller)
        assert engine.passes(size[0] * np.array([1, 1.2]), size[1]).all()


def context_for(limit_kw, delay_steps, power_kw=(0.0, 0.0)):
    signal, limits = Signal.bridge(np.array(power_kw), 1 / 60), [LIMITS["ramp"](1, limit_kw)]
    return ControllerContext(
        System(signal, Battery(), limits, delay_steps=delay_steps), 1000, (0, 1000), 1000
    )


def test_two_seconds_take_two_thirds_of_ten_percent_a_minute():
    context = context_for(100, 2 / 60)
    assert context.safe_headroom == pytest.approx(2 / 3)
    assert context.guaranteed_size == pytest.approx((14_500 / 60, 2900 / 3))


@pytest.mark.parametrize(("limit_kw", "delay_s"), [(10, 2), (100, 3), (5000, 60), (5000, 90)])
def test_no_guarantee_where_the_error_fills_the_limit_or_the_delay_a_step(limit_kw, delay_s):
    assert context_for(limit_kw, delay_s / 60).guaranteed_size is None


def test_a_little_less_headroom_is_broken_by_a_spike_on_a_falling_output():
    context = context_for(100, 1 / 60, [1000.0] * 9 + [0, 0, 0, 1000, 0, 0, 0])
    for share, passes in ((1, True), (0.97, False)):
        controller = Reserve(1, 0, context.staircase_with(share * context.safe_headroom))
        assert Engine(context.system, controller).passes(5000, 1000)[0] == passes
