"""The real fine records that refining is fitted to, and judged on."""

from functools import cache

import pandas as pd

from benchmarks.harness import DATA
from benchmarks.marks import LYNGBY
from sizing.config.data import DataConfig
from sizing.readers.columns.units import convert
from sizing.readers.load import read_record

PLACES = {
    "lyngby": LYNGBY["location"],
    "qiqihar": {"latitude": 47.796, "longitude": 124.485},
    "graz": {"latitude": 47.0472, "longitude": 15.4364},
    "golden": {"latitude": 39.742, "longitude": -105.18, "altitude_m": 1829},
    "payerne": {"latitude": 46.815, "longitude": 6.944},
    "brasilia": {"latitude": -15.601, "longitude": -47.713},
}
_ANEMOMETERS = {
    "mast": {"file": "mast/mast.csv", "column": "Spd80mN", "start": "2016-06", "end": "2017-06"},
    "haute-borne": {"file": "farms/la-haute-borne-2014.parquet", "column": "wind_ms_R80711"},
    "t1": {"file": "turbine-3600kw/T1.csv", "column": 3},
    "montana": {"file": "montana/USDOE_fergus_electric.csv", "column": 2, "unit": "mph"},
    "pair": {"file": "pair/Turbine1.csv", "column": 2, "missing": 0},
}
WIND_SITES = tuple(_ANEMOMETERS)


@cache
def lyngby() -> pd.DataFrame:
    """Every column of its year of minutes. The times are in UTC, and do not say so."""
    files = sorted((DATA / "lyngby").glob("*.csv"))
    return pd.concat(pd.read_csv(file, index_col=0, parse_dates=True) for file in files)


@cache
def ghi_w_m2(name: str) -> pd.Series:
    if name != "lyngby":
        return pd.read_parquet(DATA / "minutes" / f"{name}.parquet")["ghi_w_m2"].astype(float)
    return lyngby()["GHI"].tz_localize("UTC")


def sunlight(name: str) -> list[pd.Series]:
    """Whole hours of minutes, with NaN in the gaps. Golden has two stretches, years apart."""
    ghi = ghi_w_m2(name).clip(lower=0)
    stretches = [ghi[:"2019"], ghi["2022":]] if name == "golden" else [ghi]
    return [whole_hours(own, "1min") for own in stretches]


@cache
def wind_ms(name: str) -> pd.Series:
    """Whole hours of 10-min means."""
    keys = _ANEMOMETERS[name]
    record = read_record(DataConfig(**keys | {"file": str(DATA / keys["file"])}))
    return whole_hours(pd.Series(convert(record, 0, "speed"), record.values.index), "10min")


def whole_hours(series: pd.Series, step: str) -> pd.Series:
    ends = series.index[0].floor("h"), series.index[-1].floor("h") + pd.Timedelta("1h")
    return series.reindex(pd.date_range(*ends, freq=step, inclusive="left"))


def coarsened(series: pd.Series, parts: int) -> pd.Series:
    """The mean of each `parts` samples, which is missing if any of them is."""
    return pd.Series(series.to_numpy().reshape(-1, parts).mean(axis=1), series.index[::parts])
