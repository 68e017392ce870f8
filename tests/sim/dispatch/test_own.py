"""The kernel that calls a user's function: what it tells it, and what it does with the answer."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from sim.dispatch.controllers.own import Own
from sim.dispatch.engine import Engine
from sizing.readers.controller import read_controller
from tests.sim.dispatch.cases import RATED_KW, Case
from tests.sim.dispatch.stepwise import check_every_step, plain_function
from tests.sim.dispatch.test_delay import as_seen, delayed
from tests.sim.dispatch.test_grid_rules import rule_case


def engine_for(function, system):
    return Engine(system, Own(function, system, RATED_KW, {}, function.start_soc))


def as_python(function):
    """numba compiles no partial."""
    slow = replace(function, control=partial(function.control), fingerprint="as Python")
    assert slow.compiled({}).caller is None
    return slow


@pytest.mark.parametrize("first_seed", range(0, 120, 20))
def test_a_function_is_told_what_the_slow_version_tells_it(first_seed):
    for seed in range(first_seed, first_seed + 20):
        case = rule_case(seed) if seed % 5 else Case(seed, ("reserve", "moving_average")[seed % 2])
        system, size = case.system, (case.energy_kwh, case.power_kw)
        system = delayed(case) if seed % 3 == 0 else system
        function = as_python(plain_function(system, case.controller))
        seen, trace = as_seen(system, engine_for(function, system).trace(*size))
        check_every_step(seen, case.controller, *size, trace)


@pytest.mark.parametrize("seed", [1, 3, 6, 7])
def test_compiled_it_gives_pythons_answer_to_the_last_bit_in_every_lane(seed):
    case = rule_case(seed)
    function = plain_function(case.system, case.controller)
    assert function.compiled({}).caller
    sizes = case.energy_kwh * case.rng.uniform(0, 3, 37), case.rng.uniform(0, 1100, 37)
    compiled, python = (engine_for(own, case.system) for own in (function, as_python(function)))
    traces = list(compiled.traces(*sizes))
    for lane in (0, 15, 16, 36):
        alone = python.trace(sizes[0][lane], sizes[1][lane])
        np.testing.assert_array_equal(alone.grid_kw, traces[lane].grid_kw)
        np.testing.assert_array_equal(alone.schedule_kw, traces[lane].schedule_kw)


@pytest.mark.parametrize("seed", range(12))
def test_skipping_failed_lanes_and_copies_changes_no_verdict(seed):
    case = Case(seed, "tracking", samples=400)
    engine = engine_for(as_python(plain_function(case.system, case.controller)), case.system)
    energies_kwh = (case.energy_kwh * 10 ** case.rng.uniform(-1, 3, 10)).repeat(2)
    passed = engine.scores(energies_kwh, 1100).passed.all(axis=0)
    assert engine.passes(energies_kwh, 1100).tolist() == passed.tolist()
    assert passed[::2].tolist() == passed[1::2].tolist()


def test_a_design_that_has_failed_is_not_called_again():
    case, calls = Case(0, "tracking", samples=2000), []
    system = replace(
        case.system, limits=[replace(case.system.limits[0], limit_kw=1e-3, allowance=0)]
    )
    function = read_controller(partial(lambda now, memory: calls.append(now.usable_kwh) or 0.0))
    assert not engine_for(function, system).passes([1, 2, 3], 100).any()
    assert len(set(calls)) == 3
    assert len(calls) < 3 * 200
