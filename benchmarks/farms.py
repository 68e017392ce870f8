"""Real wind farms, each predicted from one of its turbines and compared with its own output."""

from functools import cache

import numpy as np
import pandas as pd

import sizing
from benchmarks.harness import DATA
from benchmarks.marks import RATED_KW, Mark
from sim.farm import over_farm
from sim.pairs import layout_pairs

_HAUTE_BORNE_KW = 2050
_BIN_MS = 0.5


@cache
def farm(record: str, positions: str) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Power, wind and positions, by the turbines' names."""
    table = pd.read_parquet(DATA / "farms" / f"{record}.parquet")
    places = pd.read_csv(DATA / "farms" / f"{positions}-positions.csv", index_col="name")
    power_kw, wind_ms = (
        table[[f"{quantity}_{name}" for name in places.index]].set_axis(places.index, axis=1)
        for quantity in ("power_kw", "wind_ms")
    )
    return power_kw.astype(float), wind_ms.astype(float), places


def smoothed(power_kw: pd.Series, wind_ms: pd.Series, places: pd.DataFrame) -> pd.Series:
    pairs = layout_pairs(places["x_m"].to_numpy(), places["y_m"].to_numpy(), np.ones(len(places)))
    return pd.Series(over_farm(power_kw.to_numpy(), 600, pairs, wind_ms.mean()), power_kw.index)


def haute_borne_kw() -> tuple[pd.Series, dict[str, tuple[pd.Series, pd.Series]]]:
    """Per MW: the farm's power, and each turbine's wind through its curve, plain and smoothed."""
    power_kw, wind_ms, places = farm("la-haute-borne-2014", "la-haute-borne")
    power_kw = power_kw * RATED_KW / _HAUTE_BORNE_KW
    predicted = {}
    for name in places.index:
        both = pd.DataFrame({"wind": wind_ms[name], "power": power_kw[name]}).dropna()
        curve = both.groupby(both["wind"] // _BIN_MS).mean()
        plain_kw = pd.Series(np.interp(wind_ms[name], curve["wind"], curve["power"]), wind_ms.index)
        predicted[name] = plain_kw, smoothed(plain_kw, wind_ms[name], places)
    return power_kw.mean(axis=1, skipna=False), predicted


def cost(power_kw: pd.Series, allowance: float) -> float:
    """Of the battery that holds 1 MW to 10 % in 10 minutes."""
    config = Mark("", RATED_KW / 10, "10min", allowance, np.nan).config({})
    return sizing.run(config, power_kw, jobs=1)["cost"].item()


def sdwpf_sigmas(count: int) -> tuple[float, float]:
    """One turbine's sigma of 10-min changes over that of the `count` nearest: plain and smoothed.

    Each is the median over all the turbines.
    """
    power_kw, wind_ms, places = farm("sdwpf", "sdwpf")
    ratios = []
    for name, place in places.iterrows():
        near = ((places - place) ** 2).sum(axis=1).nsmallest(count).index
        real_kw = power_kw[near].mean(axis=1).diff().std()
        both = power_kw[name], smoothed(power_kw[name], wind_ms[name], places.loc[near])
        ratios.append([each.diff().std() / real_kw for each in both])
    plain, smooth = np.nanmedian(ratios, axis=0)
    return plain, smooth
