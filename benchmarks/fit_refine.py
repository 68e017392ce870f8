"""Remake the figures that [refine] ships: `python -m benchmarks.fit_refine`.

Each station counts the same, however long its record.
"""

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
from scipy.optimize import brentq
from scipy.spatial import KDTree

from benchmarks.harness import need_data
from benchmarks.stations import PLACES, WIND_SITES, coarsened, sunlight, wind_ms
from sim.refine import clouds
from sim.refine.clear_sky import clear_sky
from sim.refine.wind import wind_refiner
from sizing.plant.refine.figures import FILE, Figures
from sizing.plant.turbines import load_turbine
from sizing.sky import sun

_INTERVALS_MIN = (2, 5, 10, 30, 60)
_LOWEST_SUN = 0.12  # of full sun
_LEAST_INTERVALS, _LEAST_MINUTES = 150, 200  # behind each point of a table


def fit(without: str = "") -> Figures:
    stations = [name for name in PLACES if name != without]
    variability = {
        minutes: _quantiles(
            [_observed(name, minutes)[0] for name in stations],
            clouds.VARIABILITY_AXES,
            clouds.VARIABILITY_SHARES,
            _LEAST_INTERVALS,
        )
        for minutes in _INTERVALS_MIN
    }
    by_minute = [_observed(name, 60)[1] for name in stations]
    changes = _quantiles(by_minute, clouds.CHANGE_AXES, clouds.CHANGE_SHARES, _LEAST_MINUTES)
    levels = [_wind_level(name) for name in WIND_SITES if name != without]
    return Figures(clouds.CloudTables(variability, changes), _rounded_mean(levels))


@cache
def _observed(station: str, minutes: int) -> tuple[np.ndarray, np.ndarray]:
    """Rows for the two tables: each ends with its value, after its place on the table's axes."""
    intervals, steps = [], []
    for ghi in sunlight(station):
        time_s = sun.epoch_s(ghi.index[0]) + 30 + 60.0 * np.arange(len(ghi))
        place = PLACES[station]["latitude"], PLACES[station]["longitude"]
        modelled = sun.almanac(*place, time_s[0], time_s[-1]).sun(time_s).clear_sky_w_m2 / 1000
        means = coarsened(ghi, minutes).to_numpy() / 1000
        clear = clear_sky(means, minutes, modelled)
        facts = clouds.conditions(means, clear)
        index = ghi.to_numpy() / 1000 / np.maximum(clear.ravel(), 0.03)
        change = np.diff(index, prepend=np.nan)
        variability = np.sqrt(np.mean(change.reshape(-1, minutes) ** 2, axis=1))
        used = np.isfinite(variability + facts[:, 0]) & (facts[:, 2] > _LOWEST_SUN)
        intervals.append(np.column_stack([facts, variability])[used])
        scale = np.maximum(variability, 1e-4).repeat(minutes)
        last = np.nan_to_num(np.roll(change, 1) / scale)
        columns = scale, facts[:, 0].repeat(minutes), index - change, last, change / scale
        steps.append(np.column_stack(columns)[used.repeat(minutes)])
    return np.vstack(intervals), np.vstack(steps)


def _quantiles(
    stations: Sequence[np.ndarray], axes: Sequence[np.ndarray], shares: np.ndarray, least: int
) -> np.ndarray:
    """At each point of the axes, those of the rows in its cell, or else of the `least` nearest."""
    rows = np.vstack(stations)
    weights = np.concatenate([np.full(len(own), 1 / len(own)) for own in stations])
    tree = KDTree(
        np.column_stack([clouds.place_on(*pair) for pair in zip(axes, rows.T[:-1], strict=True)])
    )
    table = np.empty((*map(len, axes), len(shares)))
    for point in np.ndindex(table.shape[:-1]):
        near = tree.query_ball_point(point, 0.5, p=np.inf)
        near = near if len(near) >= least else tree.query(point, least)[1]
        own = {"weights": weights[near], "method": "inverted_cdf"}
        table[point] = np.quantile(rows[near, -1], shares, **own)
    return table


@cache
def _wind_level(site: str) -> float:
    """At which its hourly means, refined, give a turbine's 99th percentile of 10-min changes."""
    means_ms, turbine = coarsened(wind_ms(site), 6).to_numpy(), load_turbine("patent-1mw")

    def large_change_kw(speed_ms: np.ndarray) -> float:
        power_kw = turbine.power_kw(speed_ms + 0 * means_ms.repeat(6))  # with the hours' gaps
        return np.nanquantile(np.abs(np.diff(power_kw)), 0.99)

    def excess_kw(level: float) -> float:
        made_ms = wind_refiner(means_ms, 3600, 6, (0,), level)(1).ravel()
        return large_change_kw(made_ms) - large_change_kw(wind_ms(site).to_numpy())

    return brentq(excess_kw, 0.001, 0.1, xtol=1e-6)


def _rounded_mean(levels: Iterable[float]) -> float:
    return round(float(np.exp(np.mean(np.log(list(levels))))), 4)


if __name__ == "__main__":
    need_data()
    figures = fit()
    figures.save()
    print(f"{FILE.name}: {FILE.stat().st_size:,} bytes; the wind's level is {figures.wind_level}")
