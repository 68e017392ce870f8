"""The fluctuation index against pandas rolling windows, and on a year of seconds."""

import time

import numpy as np
import pandas as pd

import sizing
from benchmarks.harness import heading, line, peak_mb, side_by_side
from sim.fluctuation import DOMAINS, fluctuation_index, span_ranges, spans_s

CONFIG = {"location": {"latitude": 36.3, "longitude": 139.4}}


def seconds_of_sun(days: int) -> pd.Series:
    """One jagged day of irradiance, repeated."""
    hour = np.arange(86_400) / 3600
    clouds = 0.65 + 0.35 * np.sin(np.random.default_rng(0).normal(0, 0.1, len(hour)).cumsum())
    day = 1000 * np.maximum(np.sin((hour - 5.7) / 12 * np.pi), 0) * clouds
    index = pd.date_range("2025-01-01", periods=days * len(day), freq="1s", tz="+09:00")
    return pd.Series(np.tile(day, days), index, copy=False)


def with_pandas(values: pd.Series) -> list[float]:
    """The index alone, taking the repeated span only once."""
    means = {}
    for span_s in set(spans_s()):
        windows = values.rolling(int(span_s) + 1)
        means[span_s] = (windows.max() - windows.min()).mean()
    return [100 * sum(means[span_s] for span_s in spans_s()[:count]) for count in DOMAINS.values()]


def main() -> None:
    heading("Output Fluctuation Index, on 1-s data")
    day = seconds_of_sun(1) / 1000

    def ours() -> np.ndarray:
        return fluctuation_index(span_ranges(day.to_numpy(), 1, bins=75, bin_width=0.02))

    np.testing.assert_allclose(ours(), with_pandas(day), rtol=1e-9)
    ours_s, pandas_s = side_by_side(ours, lambda: with_pandas(day))
    line("a day with pandas rolling windows", f"{pandas_s * 1e3:.1f} ms")
    line("a day, with the distribution too", f"{ours_s * 1e3:.1f} ms")
    line("times faster than pandas", f"{pandas_s / ours_s:.1f}", "at least 5")

    sizing.fluctuation(CONFIG, seconds_of_sun(1))
    year = seconds_of_sun(365)
    ticks = [time.perf_counter()]
    sizing.fluctuation(CONFIG, year, progress=lambda *_: ticks.append(time.perf_counter()))
    year_s = time.perf_counter() - ticks[0]
    line("a year through sizing.fluctuation", f"{year_s:.1f} s")
    line("  of which before the first day is done", f"{ticks[1] - ticks[0]:.1f} s")
    line("  times faster than 365 days of pandas", f"{365 * pandas_s / year_s:.1f}")
    del year
    make = "from benchmarks.bench_fluctuation import *; year = seconds_of_sun(365)"
    line("peak memory of holding that year", f"{peak_mb(make):.0f} MB")
    line("  and of analysing it", f"{peak_mb(f'{make}; sizing.fluctuation(CONFIG, year)'):.0f} MB")


if __name__ == "__main__":
    main()
