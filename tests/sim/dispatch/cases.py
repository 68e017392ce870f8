"""Seeded random records, batteries and limits."""

from dataclasses import replace

import numpy as np

from sim.dispatch.battery import UNLIMITED, Battery
from sim.dispatch.controllers.moving_average import MovingAverage
from sim.dispatch.controllers.reserve import Reserve
from sim.dispatch.controllers.tracking import Tracking
from sim.dispatch.engine import Engine
from sim.dispatch.judges import LIMITS
from sim.dispatch.signal import Signal
from sim.dispatch.staircase import staircase_for
from sim.dispatch.system import System

FOR_ANY_CONTROLLER = ("range", "ramp", "sigma", "block")


def sometimes(rng, value, usual):
    return value if rng.random() < 0.4 else usual


def random_battery(rng, rated_kw):
    if rng.random() < 0.2:
        return Battery()
    return Battery(
        sometimes(rng, rng.uniform(0.6, 1), 1.0),
        sometimes(rng, rng.uniform(0.6, 1), 1.0),
        sometimes(rng, rng.uniform(0, 0.3), 0.0),
        sometimes(rng, rng.uniform(0.7, 1), 1.0),
        curtailment=sometimes(rng, True, False),
        grid_charging=sometimes(rng, False, True),
        export_limit_kw=sometimes(rng, rated_kw * rng.uniform(0.7, 1.1), UNLIMITED),
    )


def random_limit(rng, rated_kw, kinds=FOR_ANY_CONTROLLER, steps=(1, 1, 2, 3, 7, 23), least=0.15):
    kind, window = rng.choice(kinds), int(rng.choice(steps))
    direction = rng.choice(["both", "up", "down"]) if kind in ("ramp", "block") else "both"
    allowance = 0.0 if kind == "sigma" else sometimes(rng, rng.uniform(0, 0.3), 0.0)
    limit_kw = rated_kw * rng.uniform(least, 0.9)
    return LIMITS[kind](window, limit_kw, allowance, str(direction), int(rng.integers(window)))


def on_one_clock(system, seed):
    """With a clock for the blocks of all its limits. At an odd seed, the clock jumps twice."""
    rng, samples = np.random.default_rng([seed, 1]), len(system.signal.power_kw)
    jumps = sorted(rng.choice(np.arange(1, samples), 2 * (seed % 2), replace=False).tolist())
    ahead = rng.integers(0, 1000, 1 + len(jumps)).tolist()

    def on_it(limit):
        phases = [own % limit.steps for own in ahead]
        moves = zip(jumps, phases[1:], phases, strict=False)
        changes = tuple((step, phase) for step, phase, before in moves if phase != before)
        return replace(limit, phase=phases[0], clock_changes=changes)

    steps = np.arange(samples) + np.repeat(ahead, np.diff([0, *jumps, samples]))
    signal = replace(system.signal, clock_s=steps * round(3600 * system.signal.step_h, 6))
    limits = [on_it(limit) if limit.follows_clock else limit for limit in system.limits]
    return replace(system, signal=signal, limits=limits)


def hostile_inputs(rng, samples, window):
    """Shares of the span that try to catch a controller with the wrong charge."""
    t = np.arange(samples)
    for period in sorted({*range(1, 2 * window + 4), *rng.integers(1, samples // 3, 6)}):
        yield (t // period) % 2.0
    for start in (0, 1):
        for at in range(1, min(window, 4) + 2):
            yield np.where(t < at, start, 1.0 - start)
    for _ in range(4):
        yield rng.random(samples)
        yield rng.integers(0, 2, samples).astype(float)
        yield np.abs(np.cumsum(rng.normal(0, rng.uniform(0.02, 0.5), samples)) % 2 - 1)
        levels = rng.choice([0, 1, rng.random(), rng.random()], samples)
        yield np.repeat(levels, rng.integers(1, 3 * window + 2, samples))[:samples]


RATED_KW = 1000


class Case:
    """A record with nights, gaps and a join, under any battery, limits and controller."""

    def __init__(self, seed, kind, samples=170):
        rng = self.rng = np.random.default_rng(seed)
        levels = rng.choice([-4, 0, 0, RATED_KW, 1020, *rng.integers(0, RATED_KW, 8)], samples)
        plant = np.repeat(levels, rng.integers(1, 5, samples))[:samples].astype(float)
        gap = rng.integers(1, 20)
        plant[gap : gap + rng.integers(0, 6)] = np.nan
        self.missing, self.joins = np.isnan(plant), sometimes(rng, (30,), ())
        self.dt = rng.choice([1 / 3600, 1 / 60, 1 / 6, 1])
        self.battery = random_battery(rng, RATED_KW)
        limits = [
            random_limit(rng, RATED_KW, least=0.04 if seed % 5 == 0 else 0.2)
            for _ in range(rng.integers(1, 4))
        ]
        signal = Signal.bridge(plant, self.dt, self.joins)
        self.system = on_one_clock(System(signal, self.battery, limits), seed)
        if kind == "reserve":
            way = staircase_for(limits, -4, min(1020, self.battery.export_limit_kw), self.dt)
            self.controller = Reserve(rng.uniform(0.05, 1), rng.random(), way)
        elif kind == "tracking":
            gains = rng.random(), rng.uniform(0, 2), rng.uniform(0.05, 1), rng.random()
            recovery = rng.choice([0, rng.random(), rng.random()])
            peak_kw = min(1020, self.battery.export_limit_kw)
            self.controller = Tracking(*gains, recovery, RATED_KW, peak_kw)
        else:
            alpha, dead_zone_kw = 10 ** rng.uniform(-6, -1.5), sometimes(rng, 50.123, 0)
            self.controller = MovingAverage(
                int(rng.choice([1, 2, 5, 12, 300])), alpha, dead_zone_kw
            )
        self.engine = Engine(self.system, self.controller)
        self.energy_kwh = RATED_KW * self.dt * 10 ** rng.uniform(-1, 1.7)
        self.power_kw = rng.uniform(50, 1100)
