"""Small plants and configs for the tests of the search and its commands."""

import numpy as np
import pandas as pd

import sizing

RANGE = {"kind": "range", "window": "10min", "max_kw": 400}
SIGMA = {"kind": "sigma", "window": "10min", "band_kw": 100, "probability": 0.9995}


def series(values, step="10min", start="2024-01-01"):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq=step), dtype=float)


def gusty(samples=1500, seed=0, rated_kw=1000, step="10min"):
    """A random walk between zero and the rating, with a few sudden moves."""
    rng = np.random.default_rng(seed)
    moves = rng.normal(0, 0.05, samples) + rng.choice([0, 0.8, -0.8], samples, p=[0.98, 0.01, 0.01])
    return series(rated_kw * np.clip(1.2 * np.abs(np.cumsum(moves) % 2 - 1) - 0.1, 0, 1), step)


def config(limits=(RANGE,), rated_kw=1000, **tables):
    """A quick search unless `search` says otherwise."""
    search = {"trials": 8, "allowances": [], **tables.pop("search", {})}
    plant = {"kind": "power", "rated_kw": rated_kw}
    return sizing.load_config({"plant": plant, "limits": list(limits), "search": search, **tables})


def run(data, *arguments, **tables):
    return sizing.summary(sizing.run(config(*arguments, **tables), data, jobs=1))
