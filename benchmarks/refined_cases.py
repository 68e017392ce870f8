"""Real records, coarsened and refined again, each sized beside the real record."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
import pandas as pd

import sizing
from benchmarks.farms import farm, haute_borne_kw
from benchmarks.fit_refine import fit
from benchmarks.harness import DATA
from benchmarks.marks import BATTERY, RATED_KW
from benchmarks.stations import PLACES, coarsened, sunlight, whole_hours, wind_ms
from sizing.plant.refine import figures

Rule = tuple[str, float, float]
"""A ramp limit's window, its percentage of the rating, and its allowance."""
SOLAR_RULES: tuple[Rule, ...] = (("1min", 10, 0.001), ("1min", 2, 0.01))
WIND_RULES: tuple[Rule, ...] = (("10min", 10, 0.01), ("10min", 10, 0.001))
SEARCH: dict[str, Any] = {"search.margin": 0, "search.allowances": []}
TURBINE = {"plant": {"kind": "wind", "turbine": "patent-1mw"}}


class Case(NamedTuple):
    """Costs are over that for the real record."""

    name: str
    rule: Rule
    true_cost: float
    roughness: float
    cost: float
    low: float
    high: float
    cautious: float
    passes: bool
    """Whether the cautious design passes on the real record."""

    @property
    def in_range(self) -> bool:
        return self.low <= 1 <= self.high


class Real(NamedTuple):
    """A plant's tables, and the fine record that goes through them."""

    name: str
    tables: dict[str, Any]
    record: pd.Series

    def config(self, rule: Rule, overrides: dict[str, Any] | None = None) -> Any:
        limit = dict(zip(("window", "max_pct", "allowance"), rule, strict=True), kind="ramp")
        tables = {**self.tables, "limits": [limit], "battery": BATTERY}
        return sizing.load_config(tables, SEARCH | (overrides or {}))


_TRUE_COSTS: dict[tuple[str, Rule], float] = {}
_fit_without = cache(fit)


def left_out(station: str) -> AbstractContextManager[Any]:
    """Refining, with figures that were fitted to the other stations."""
    return mock.patch.object(figures, "shipped", return_value=_fit_without(station))


def judged(
    real: Real, coarse: Real, rule: Rule, refine: dict[str, Any], sample: pd.Series | None = None
) -> Case:
    if (real.name, rule) not in _TRUE_COSTS:
        _TRUE_COSTS[real.name, rule] = sizing.run(real.config(rule), real.record)["cost"].item()
    true_cost = _TRUE_COSTS[real.name, rule]
    with left_out(real.name.partition(",")[0]):
        result = sizing.run(coarse.config(rule, {"refine": refine}), coarse.record, sample=sample)
    refined = sizing.summary(result)["refined"]
    design = refined["cautious"]
    given = {f"battery.{key}": design[key] for key in ("energy_kwh", "power_kw")}
    replay = sizing.simulate(
        real.config(rule, given | {"controller": design["controller"]}), real.record
    )
    costs = result["cost"].item(), refined["cost_low"], refined["cost_high"], design["cost"]
    ratios = (cost / true_cost for cost in costs)
    return Case(
        coarse.name, rule, true_cost, refined["roughness"], *ratios, replay["passed"].item()
    )


def solar_station(name: str) -> Real:
    """Flat panels, whose power in kW is close to the irradiance in W/m2, up to 1,000."""
    plant = {"kind": "solar", "rated_kw": RATED_KW, "tilt_deg": 0}
    return Real(name, {"plant": plant, "location": PLACES[name]}, sunlight(name)[-1])


def june_sample(name: str) -> pd.Series | None:
    """For a station that has other months. Golden's record is of 2023, and its sample of 2018."""
    *earlier, ghi = sunlight(name)
    if earlier:
        return earlier[0]
    return ghi[ghi.index.month == 6] if len(ghi) > 100 * 1440 else None


def solar(minutes: int, rules: tuple[Rule, ...], sampled: bool = False) -> Iterator[Case]:
    for name in PLACES:
        real, sample = solar_station(name), june_sample(name) if sampled else None
        if sample is not None or not sampled:
            coarse = real._replace(record=coarsened(real.record, minutes))
            yield from (judged(real, coarse, rule, {}, sample) for rule in rules)


def wind(name: str, rules: tuple[Rule, ...], sampled: bool = False) -> Iterator[Case]:
    real = Real(name, TURBINE, wind_ms(name))
    coarse = real._replace(record=coarsened(real.record, 6))
    sample = real.record.iloc[: 30 * 144] if sampled else None
    yield from (judged(real, coarse, rule, {"step": "10min"}, sample) for rule in rules)


def measured(name: str, power_kw: pd.Series, step: str, rules: tuple[Rule, ...]) -> Iterator[Case]:
    """From its hourly means, with its June as the sample."""
    record = whole_hours(power_kw, step)
    real = Real(f"{name}, power", {"plant": {"kind": "power", "rated_kw": RATED_KW}}, record)
    coarse = real._replace(record=coarsened(record, pd.Timedelta("1h") // pd.Timedelta(step)))
    sample = record[record.index.month == 6]
    yield from (judged(real, coarse, rule, {"step": step}, sample) for rule in rules)


def era5(folder: Path, rules: tuple[Rule, ...]) -> Iterator[Case]:
    """Scaled to La Haute Borne's mean wind, through its mean curve, as four turbines."""
    power_kw, speed_ms, places = farm("la-haute-borne-2014", "la-haute-borne")
    both = pd.DataFrame({"speed_ms": speed_ms.stack(), "power_kw": power_kw.stack()}).dropna()
    curve = both.groupby(both["speed_ms"] // 0.5).mean() * [1, RATED_KW / 4 / 2050]
    curve.loc[np.inf] = 25, curve["power_kw"].max()
    curve.to_csv(folder / "curve.csv", index=False)
    apart_m = np.hypot(*(np.subtract.outer(own, own) for own in places.to_numpy().T[:2]))
    spacing_m = np.sort(apart_m)[:, 1].mean()
    plant = {"turbine": str(folder / "curve.csv"), "count": 4, "spacing_m": spacing_m}
    hourly_ms = pd.read_parquet(DATA / "farms" / "la-haute-borne-2014-era5.parquet").iloc[:, 0]
    hourly_ms = hourly_ms * both["speed_ms"].mean() / hourly_ms.mean()
    coarse = Real("ERA5", {"plant": plant | {"rated_kw": RATED_KW}}, hourly_ms)
    farm_kw = haute_borne_kw()[0]
    real = Real("haute-borne, farm", {"plant": {"kind": "power", "rated_kw": RATED_KW}}, farm_kw)
    yield from (judged(real, coarse, rule, {"step": "10min"}) for rule in rules)
