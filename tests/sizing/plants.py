"""Small plants and configs for the tests of the search and its commands."""

import numpy as np
import pandas as pd

import sizing

RANGE = {"kind": "range", "window": "10min", "max_kw": 400}
SIGMA = {"kind": "sigma", "window": "10min", "band_kw": 100, "probability": 0.9995}
HOURLY_WORST = {"kind": "ramp", "window": "1h", "max_kw": 100}
HOURLY_ALLOWED = {**HOURLY_WORST, "allowance": 0.02}
HOURLY_SIGMA = {"kind": "sigma", "window": "1h", "max_kw": 45}


def series(values, step="10min", start="2024-01-01"):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq=step), dtype=float)


def gusty(samples=1500, seed=0, rated_kw=1000, step="10min"):
    """A random walk between zero and the rating, with a few sudden moves."""
    rng = np.random.default_rng(seed)
    moves = rng.normal(0, 0.05, samples) + rng.choice([0, 0.8, -0.8], samples, p=[0.98, 0.01, 0.01])
    return series(rated_kw * np.clip(1.2 * np.abs(np.cumsum(moves) % 2 - 1) - 0.1, 0, 1), step)


def hourly_years(years=1, seed=0, start="2021-01-01", levels=None):
    """Power that wanders in calm and gusty spells. `levels` scales each year's changes."""
    rng, hours = np.random.default_rng(seed), round(8760 * years)
    spells = np.exp(0.35 * rng.standard_normal(hours // 48 + 1)).repeat(48)[:hours]
    level = np.repeat(levels, 8760)[:hours] if levels else 1
    moves = rng.normal(0, 0.06, hours) * spells * level
    return series(1000 * np.abs(np.cumsum(moves) % 2 - 1), "1h", start)


def config(limits=(RANGE,), rated_kw=1000, **tables):
    """A quick search unless `search` says otherwise."""
    search = {"trials": 8, "allowances": [], **tables.pop("search", {})}
    plant = {"kind": "power", "rated_kw": rated_kw}
    return sizing.load_config({"plant": plant, "limits": list(limits), "search": search, **tables})


def run(data, *arguments, **tables):
    return sizing.summary(sizing.run(config(*arguments, **tables), data, jobs=1))
