"""The dynamic turbine: its kernel, and how well a fit recovers it."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import signal

import sizing
from benchmarks.harness import DATA, heading, line, need_data, side_by_side
from sim.gusts import gusty_wind_ms
from sim.lag import effective_wind_ms
from sizing.plant.turbines import load_turbine

TURBINE = load_turbine("tokai-1kw")
GAIN, LAG_S = 0.86, 109.7
KNOWN = {"plant": {"turbine": "tokai-1kw"}}
DAYS = 10


def kernel() -> None:
    heading("Three days at 5 s")
    wind_ms, lag = gusty_wind_ms(3, 0), TURBINE.lag
    time_s = 5.0 * np.arange(len(wind_ms))
    ours_s, theirs_s = side_by_side(
        lambda: effective_wind_ms(wind_ms, 5, lag),
        lambda: signal.lsim(([GAIN], [LAG_S, 1]), wind_ms, time_s),
        rounds=3,
    )
    line("whole model against scipy's lsim of the plain lag", f"{theirs_s / ours_s:.0f} x faster")


def noisy_day(seed: int, gain: float = GAIN) -> pd.DataFrame:
    wind_ms = gusty_wind_ms(1, seed)
    noise = np.random.default_rng([seed, 1]).normal(1, 0.03, len(wind_ms))
    time = pd.date_range("2025", periods=len(wind_ms), freq="5s")
    power_kw = replace(TURBINE, gain=gain).dynamic_power_kw(wind_ms, 5) * noise
    return pd.DataFrame({"wind": wind_ms, "power": power_kw}, time)


def recovery() -> None:
    heading(f"Worst error over {DAYS} synthetic days at 5 s, with 3 % noise on power")
    days = [noisy_day(100 + day) for day in range(DAYS)]
    minutes = [day.resample("1min").mean() for day in days]
    paper = KNOWN | {"fit": {"power_column": 2, "method": "paper"}}
    for label, config, records, target in [
        ("least squares, true curve", KNOWN, days, "within 5 %"),
        ("least squares, no curve", {}, days, "T within 5 %"),
        ("least squares, true curve, 1-min means", KNOWN, minutes, ""),
        ("the paper's procedure", paper, days, ""),
    ]:
        fits = [sizing.fit_turbine(config, record) for record in records]
        gains, lags_s = np.array([(fit["gain"], fit["time_constant_s"]) for fit in fits]).T
        worst = f"T {100 * np.nanmax(abs(lags_s / LAG_S - 1)):.1f} %"
        if config:
            worst = f"K {100 * abs(gains / GAIN - 1).max():.1f} %, {worst}"
        untold = np.isnan(lags_s).sum()
        line(label + (f" (no T on {untold})" if untold else ""), worst, target)


def gain_above_one() -> None:
    heading("Worst error in T over 3 synthetic days, where the true K is 1 or more")
    for gain in (1.0, 1.1, 1.2):
        days = [noisy_day(seed, gain) for seed in range(3)]
        for label, config in (("true curve", KNOWN), ("no curve", {})):
            lags_s = [float(sizing.fit_turbine(config, day)["time_constant_s"]) for day in days]
            worst = max((lag_s / LAG_S - 1 for lag_s in lags_s), key=abs)
            line(f"K = {gain:g}, {label}", f"{100 * worst:+.1f} %")


def real_records() -> None:
    heading("Energy of the held-out weeks, outages left out / kept")
    need_data()
    for file, wind, power in [
        ("turbine-3600kw/T1.csv", "Wind Speed (m/s)", "LV ActivePower (kW)"),
        ("pair/Turbine1.csv", "Wind", "Leistung"),
        ("pair/Turbine2.csv", "Wind", "Leistung"),
    ]:
        config = {"data": {"file": DATA / file, "column": wind}, "fit": {"power_column": power}}
        summary = sizing.summary(sizing.fit_turbine(config))
        errors = summary["errors"]["static"]
        line(
            f"{file}, {100 * summary['left_out_share']:.2f} % left out",
            f"{errors['energy_error_pct']:+.2f} % / {errors['energy_error_all_pct']:+.2f} %",
            "the first within 3 %",
        )


if __name__ == "__main__":
    kernel()
    recovery()
    gain_above_one()
    real_records()
