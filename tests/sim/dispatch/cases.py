"""Seeded random records, batteries and limits."""

import numpy as np

from sim.dispatch.battery import UNLIMITED, Battery
from sim.dispatch.judges import LIMITS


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


def random_limit(rng, rated_kw, kinds=tuple(LIMITS), steps=(1, 1, 2, 3, 7, 23), least=0.15):
    kind, window = rng.choice(kinds), int(rng.choice(steps))
    direction = rng.choice(["both", "up", "down"]) if kind in ("ramp", "block") else "both"
    allowance = 0.0 if kind == "sigma" else sometimes(rng, rng.uniform(0, 0.3), 0.0)
    limit_kw = rated_kw * rng.uniform(least, 0.9)
    return LIMITS[kind](window, limit_kw, allowance, str(direction), int(rng.integers(window)))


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
