"""Several years of one plant's power, real or synthetic, each scaled to a rating of 1 MW."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.special import expit

from benchmarks.harness import DATA
from benchmarks.marks import LYNGBY, RATED_KW, fleet_kw, power_kw
from benchmarks.mast import MAST_YEAR
from benchmarks.stations import ghi_w_m2
from sim import synthetic
from sizing.sky import sun

# From one year to the next, as a standard deviation over the mean.
WIND_SPEED_SPREAD = 0.05
SUNSHINE_SPREAD = 0.03

_SYNTHETIC_TIME = pd.date_range("2025", periods=365 * 144, freq="10min")
_FLEET_TIME = pd.date_range("2025", periods=365 * 96, freq="15min")
_HUB_OVER_MAST = 1.7


@cache
def real_years() -> dict[str, dict[str, pd.Series]]:
    """The mast's record is 22 months long, so its two years share seven weeks."""
    later = {"file": str(DATA / "years" / "lyngby-2017-10min.csv"), "column": "GHI"}
    solar = {key: LYNGBY[key] for key in ("plant", "location")}
    mast = {key: MAST_YEAR["data"][key] for key in ("file", "column", "unit")}
    mast_kw = power_kw({**MAST_YEAR, "data": mast})
    return {
        "Lyngby": {
            "2016": power_kw(solar, ghi_w_m2("lyngby").resample("10min").mean()),
            "2017": power_kw({**solar, "data": later}),
        },
        "Fleet": {
            "2012": fleet_kw(DATA / "years" / "*2012*.csv"),
            "2013": fleet_kw(DATA / "years" / "*2013*.csv"),
            "2014": fleet_kw(),
        },
        "Mast": {"2016": mast_kw.iloc[: 365 * 144], "2017": mast_kw.iloc[-365 * 144 :]},
    }


def synthetic_wind_kw(seed: int) -> pd.Series:
    level = np.exp(WIND_SPEED_SPREAD * np.random.default_rng(seed).standard_normal())
    speed_ms = _HUB_OVER_MAST * level * synthetic.mast_wind_ms(365, seed)
    return power_kw({"plant": MAST_YEAR["plant"]}, pd.Series(speed_ms, _SYNTHETIC_TIME))


def synthetic_solar_kw(seed: int) -> pd.Series:
    level = np.exp(SUNSHINE_SPREAD * np.random.default_rng(seed).standard_normal())
    minutes_w_m2 = level * synthetic.clear_sky_index(365, seed) * _clear_sky_w_m2()
    share = minutes_w_m2.reshape(-1, 10).mean(axis=1) / 1000
    return pd.Series(RATED_KW * share.clip(0, 1), _SYNTHETIC_TIME)


def synthetic_fleet_kw(seed: int) -> pd.Series:
    """A country's solar plants at 51 degrees north: no cloud shows, only the day's weather."""
    rng = np.random.default_rng(seed)

    def weather(hours: float) -> np.ndarray:
        noise = gaussian_filter1d(rng.standard_normal(len(_FLEET_TIME)), 4 * hours, mode="wrap")
        return noise / noise.std()

    level = np.exp(SUNSHINE_SPREAD * rng.standard_normal())
    clearness = 0.2 + 0.75 * expit(0.2 + 1.2 * weather(18) + 0.3 * weather(1.5))
    return pd.Series(0.85 * RATED_KW * level * clearness * _fleet_clear_sky(), _FLEET_TIME)


@cache
def _fleet_clear_sky() -> np.ndarray:
    time_s = sun.epoch_s(_FLEET_TIME[0]) + 900.0 * np.arange(len(_FLEET_TIME))
    places = (sun.almanac(51, east, time_s[0], time_s[-1]) for east in (-4, 0, 4))
    return np.mean([place.sun(time_s).clear_sky_w_m2 for place in places], axis=0) / 1000


@cache
def _clear_sky_w_m2() -> np.ndarray:
    time_s = sun.epoch_s(_SYNTHETIC_TIME[0]) + 60.0 * np.arange(365 * 1440)
    return sun.almanac(40, 0, time_s[0], time_s[-1]).sun(time_s).clear_sky_w_m2
