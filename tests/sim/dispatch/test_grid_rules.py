"""Schedules, forecasts, hours, periods and charges in the kernels, against the slow versions."""

from dataclasses import replace

import numpy as np
import pytest

from sim.dispatch.charges import record_charges
from sim.dispatch.engine import Engine
from sim.dispatch.judges.schedule import Schedule
from sim.dispatch.signal import Signal, clean_steps
from sim.dispatch.system import System
from tests.sim.dispatch import slow
from tests.sim.dispatch.cases import RATED_KW, Case, on_one_clock, sometimes
from tests.sim.dispatch.stepwise import check_every_step


def dressed(rng, limit, samples):
    """With any of hours, periods, charges and a limit of zero."""
    limit = replace(limit, rated_kw=RATED_KW)
    if rng.random() < 0.4:
        length = 3 * limit.steps + int(rng.integers(3, 30))
        place = (np.arange(samples) + rng.integers(length)) % (length + rng.integers(0, 9))
        hours = clean_steps(place >= length, np.flatnonzero(place == 0).tolist())
        limit = replace(limit, steps_into_hours=hours)
    if not limit.counts_windows:
        return limit
    ends = (*sorted(rng.choice(np.arange(1, samples), 3, replace=False).tolist()), samples)
    bands = tuple(zip(np.sort(rng.uniform(0, 500, 3)), rng.choice([0, 5, 50], 3), strict=True))
    return replace(
        limit,
        limit_kw=0.0 if rng.random() < 0.15 else limit.limit_kw,
        allowance=rng.choice([limit.allowance, rng.uniform(0.05, 0.6), 1]),
        period_ends=sometimes(rng, ends, ()),
        charges=sometimes(rng, bands[: rng.integers(1, 4)], ()),
    )


def rule_case(seed, samples=230, steps=(1, 2, 3, 7)):
    case = Case(seed, "tracking", samples)
    rng, signal, limits = case.rng, case.system.signal, case.system.limits[: 1 + seed % 3]
    if seed % 4:
        window = int(rng.choice(steps))
        schedule = Schedule(window, rng.uniform(20, 400), phase=int(rng.integers(window)))
        if seed % 7 == 0:
            supplied_kw = np.where(
                rng.random(samples) < 0.03, np.nan, rng.uniform(-50, 1100, samples)
            )
            schedule = replace(schedule, supplied_kw=supplied_kw)
        else:
            schedule = replace(schedule, lead_steps=window * int(rng.integers(0, 4)))
        limits = [*limits[1:], schedule, *[replace(schedule, limit_kw=450)] * (seed % 5 == 0)]
    if rng.random() < 0.7:
        noisy_kw = signal.power_kw + rng.normal(0, 80, samples)
        signal = replace(signal, forecast_kw=np.where(rng.random(samples) < 0.2, np.nan, noisy_kw))
    limits = [dressed(rng, limit, samples) for limit in limits]
    case.system = on_one_clock(System(signal, case.battery, limits), seed)
    case.controller = replace(
        case.controller,
        anticipation=rng.choice([0, rng.random(), rng.random()]),
        horizon_steps=int(rng.choice([1, 2, 9, 70])),
        correction=rng.random(),
        least_price=[0, 0, 50, 100, 0][seed % 5],
    )
    case.engine = Engine(case.system, case.controller)
    return case


@pytest.mark.parametrize("first_seed", range(0, 240, 20))
def test_every_step_matches_the_plain_version(first_seed):
    cases = [rule_case(seed) for seed in range(first_seed, first_seed + 20)]
    recoveries = [check_every_step(c.system, c.controller, c.energy_kwh, c.power_kw) for c in cases]
    assert sum(recoveries) > 20


@pytest.mark.parametrize("seed", [1, 2, 3, 5, 6, 7])
def test_so_do_schedules_longer_than_the_kernels_block(seed):
    case = rule_case(seed, samples=900, steps=(63, 64, 65, 100))
    check_every_step(case.system, case.controller, 20 * case.energy_kwh, case.power_kw)


def judged_cases(first_seed):
    cases = map(rule_case, range(first_seed, first_seed + 15))
    return [case for case in cases if min(case.system.windows) > 1]


@pytest.mark.parametrize("first_seed", range(0, 150, 15))
def test_judges_and_charges_match_the_slow_version_in_every_lane(first_seed):
    verdicts, charged = set(), 0
    for case in judged_cases(first_seed):
        sizes = case.energy_kwh * case.rng.uniform(0, 3, 37), case.rng.uniform(0, 1100, 37)
        signal, weights = case.system.signal, case.rng.random(len(case.missing))
        scores, traces = case.engine.scores(*sizes, weights), list(case.engine.traces(*sizes))
        assert case.engine.passes(*sizes).tolist() == scores.passed.all(axis=0).tolist()
        assert ((scores.usage > 1 + 1e-9) == ~scores.passed).all()
        for lane in (0, 31, 36):
            trace = traces[lane]
            for j, limit in enumerate(case.system.limits):
                grid_kw = trace.grid_kw.tolist()
                by_end = slow.windows(limit, grid_kw, case.missing, case.joins, trace.schedule_kw)
                again, passed = limit.judge(trace, signal), slow.passes_each_period(limit, by_end)
                value_kw, _ = slow.verdict(limit, list(by_end.values()))
                assert np.flatnonzero(case.system.judged[j]).tolist() == list(by_end)
                assert scores.value_kw[j, lane] == pytest.approx(value_kw, abs=1e-6)
                assert again.value_kw == pytest.approx(value_kw, abs=1e-6)
                assert scores.passed[j, lane] == again.passed == passed
                charges = {t: slow.charge(limit, value, case.dt) for t, value in by_end.items()}
                weighted = sum(charge * weights[t] for t, charge in charges.items())
                assert scores.charges[j, lane] == pytest.approx(weighted, abs=1e-7)
                total = pytest.approx(sum(charges.values()), abs=1e-7)
                assert record_charges(limit, trace, signal) == total
                verdicts.add(passed)
                charged += weighted > 0
    assert verdicts == {True, False}
    assert charged


def test_a_period_can_fail_where_the_whole_record_passes():
    failing = 0
    for case in (case for first in range(0, 90, 15) for case in judged_cases(first)):
        whole = replace(
            case.system, limits=[replace(x, period_ends=()) for x in case.system.limits]
        )
        sizes = case.energy_kwh * np.geomspace(0.1, 10, 32), case.power_kw
        by_period, as_one = (
            Engine(system, case.controller).scores(*sizes).passed for system in (case.system, whole)
        )
        assert not (by_period & ~as_one).any()
        failing += (as_one & ~by_period).any()
    assert failing >= 5


@pytest.mark.parametrize("seed", range(12))
def test_a_lane_with_its_own_horizon_runs_as_it_would_alone(seed):
    case = rule_case(seed)
    own = {
        "anticipation": case.rng.random(40),
        "horizon_steps": case.rng.choice([1, 4, 30], 40),
        "correction": case.rng.random(40),
    }
    size = np.full(40, case.energy_kwh), case.power_kw
    traces = list(Engine(case.system, replace(case.controller, **own)).traces(*size))
    for lane in (0, 7, 31, 39):
        alone = replace(case.controller, **{name: row[lane] for name, row in own.items()})
        trace = Engine(case.system, alone).trace(case.energy_kwh, case.power_kw)
        np.testing.assert_array_equal(trace.grid_kw, traces[lane].grid_kw)


@pytest.mark.parametrize("seed", [seed for seed in range(60) if seed % 4 and seed % 7])
def test_a_schedule_depends_on_nothing_after_its_declaration_but_the_forecast(seed):
    case = rule_case(seed)
    system, cut = case.system, int(case.rng.integers(40, 150))  # after the gap
    other_kw = np.where(case.missing, np.nan, system.signal.power_kw)
    other_kw[cut:] = case.rng.uniform(0, 1000, len(other_kw) - cut)
    changed = Signal.bridge(other_kw, case.dt, case.joins)
    changed = replace(changed, forecast_kw=system.signal.forecast_kw)
    one, other = (
        Engine(each, case.controller).trace(case.energy_kwh, case.power_kw).schedule_kw
        for each in (system, replace(system, signal=changed))
    )
    # Every block that starts by then was declared no later than the cut.
    known = cut + system.schedule.lead_steps + 1
    np.testing.assert_array_equal(one[:known], other[:known])
    assert not np.array_equal(one, other, equal_nan=True)


def test_with_no_battery_the_kernel_declares_what_the_baseline_does():
    for case in map(rule_case, (1, 2, 3, 5, 6, 7, 9, 10, 11, 14)):
        declared_kw = case.engine.trace(0, 0).schedule_kw
        np.testing.assert_array_equal(declared_kw, case.system.baseline.schedule_kw)
