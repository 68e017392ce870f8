"""Random problems with charges, and the runs that should never beat their default run."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import sizing

RATED_KW = 1000
SETTINGS = {
    "rest_soc": (0, 0.2, 0.5, 1),
    "soc_slope": (0, 0.5, 1, 2),
    "smoothing": (0.1, 0.5, 1),
    "feedback": (0, 0.01, 0.1, 1),
    "recovery": (0, 0.5, 1),
}


class ChargedProblem(NamedTuple):
    tables: dict[str, Any]
    power_kw: pd.Series
    series: dict[str, pd.Series]
    """Any forecast or schedule."""

    def run(self, overrides: dict[str, Any] | None = None) -> dict[str, Any]:
        config = sizing.load_config(self.tables, overrides)
        return sizing.summary(sizing.run(config, self.power_kw, jobs=1, **self.series))


def draw(seed: int) -> ChargedProblem:
    """Three to ten days at 10 min, under charges at which a battery is near to paying."""
    rng = np.random.default_rng(seed)
    power_kw, series = _record(rng), {}
    kind = rng.choice(
        ["declared", "supplied", "ramp", "block", "range"], p=[0.4, 0.25, 0.15, 0.1, 0.1]
    )
    limit: dict[str, Any] = {"kind": str(kind), "window": str(rng.choice(["10min", "30min"]))}
    tables: dict[str, Any] = {"plant": {"kind": "power", "rated_kw": RATED_KW}, "limits": [limit]}
    errors_kw = np.convolve(rng.normal(0, 40, len(power_kw)), 0.7 ** np.arange(12), "same")
    guess_kw = (power_kw.rolling(5, center=True, min_periods=1).mean() + errors_kw).clip(
        0, RATED_KW
    )
    if kind == "supplied":
        limit["kind"], series["schedule"] = "schedule", guess_kw
    elif kind == "declared":
        limit |= {"kind": "schedule", "lead": str(rng.choice(["30min", "1h"]))}
        if rng.random() < 0.25:
            tables["forecast"], series["forecast"] = {"known_ahead": "2h"}, guess_kw
    bands = rng.choice([1, 2, 3], p=[0.25, 0.5, 0.25])
    starts_pct = np.sort(rng.choice([0, 2, 3, 5, 8, 10, 15, 20, 25], bands, replace=False))
    top_price = np.exp(rng.uniform(np.log(100), np.log(5000)))
    prices = top_price * np.exp(rng.uniform(np.log(0.01), np.log(0.5))) ** np.arange(bands)[::-1]
    limit["charges"] = [
        [int(a), float(f"{b:.3g}")] for a, b in zip(starts_pct, prices, strict=True)
    ]
    if rng.random() < 0.3:
        limit |= {
            "max_pct": int(rng.choice([30, 40, 60])),
            "allowance": float(rng.choice([0, 0.01])),
        }
    tables["battery"] = {
        "preset": str(rng.choice(["patent", "li-ion"])),
        "curtailment": bool(rng.random() < 0.25),
    }
    return ChargedProblem(tables, power_kw, series)


def _record(rng: np.random.Generator) -> pd.Series:
    """Wind as a random walk with a few sudden moves, or that as the clouds over a solar plant."""
    samples = 144 * int(rng.integers(3, 11))
    moves = rng.normal(0, rng.uniform(0.03, 0.1), samples)
    moves += rng.choice([0, 0.5, -0.5], samples, p=[0.98, 0.01, 0.01])
    share = np.clip(1.2 * np.abs(np.cumsum(moves) % 2 - 1) - 0.1, 0, 1)
    if rng.random() < 0.3:
        share = (0.2 + 0.8 * share) * np.maximum(-np.cos(np.arange(samples) * np.pi / 72), 0)
    return pd.Series(RATED_KW * share, pd.date_range("2025-03-01", periods=samples, freq="10min"))


def rivals(problem: ChargedProblem, seed: int) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each property, with the overrides of a run that must not be cheaper than the default run."""
    rng, limit = np.random.default_rng([seed, 1]), problem.tables["limits"][0]
    prices = [price for _, price in limit["charges"]]
    choices = SETTINGS | {"least_price": (0, *prices[1:])}
    for name in rng.choice(list(choices), 2, replace=False):
        fixed = {
            "controller.kind": "tracking",
            f"controller.{name}": float(rng.choice(choices[name])),
        }
        yield "a setting fixed", fixed
    stricter = [
        {"limits.0.charges": [[pct, 1.02 * price] for pct, price in limit["charges"]]},
        {"limits.0.max_pct": limit.get("max_pct", 70), "limits.0.allowance": 0},
        {"battery.curtailment": False},
    ]
    can_tighten = [True, limit.get("allowance") != 0, problem.tables["battery"]["curtailment"]]
    yield "a stricter rule", stricter[rng.choice(np.flatnonzero(can_tighten))]
    battery = sizing.load_config(problem.tables).battery
    key = str(rng.choice(["cost_per_kwh", "cost_per_kw"]))
    yield "a higher price", {f"battery.{key}": 1.03 * getattr(battery, key)}


def excesses(seed: int) -> dict[str, float]:
    """By property: the share by which the default run is dearer than it should be, at worst."""
    problem = draw(seed)
    costs = [problem.run({"search.seed": own})["lifetime_cost"] for own in range(3)]
    found = {"three seeds": _excess(max(costs), min(costs))}
    for name, overrides in rivals(problem, seed):
        rival = problem.run(overrides)
        excess = _excess(costs[0], rival["lifetime_cost"]) if rival["passed"] else 0.0
        found[name] = max(found.get(name, 0.0), excess)
    return found


def _excess(cost: float, other: float) -> float:
    return max(cost - other, 0) / max(other, 1)
