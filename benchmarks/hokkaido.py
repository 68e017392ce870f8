"""Hokkaido's rule of 2016 judged from a result's `dispatch.csv`, with pandas alone."""

from pathlib import Path

import pandas as pd


def hokkaido_shares(path: Path, zone: str, rated_kw: float) -> list[float]:
    """The share of the one-minute changes that break each of its four limits."""
    table = pd.read_csv(path, index_col="time", parse_dates=True)
    change_kw = table["grid_kw"].tz_convert(zone).diff().dropna()

    def within(*spans: tuple[str, str]) -> pd.Series:
        # A change that ends on the hour's first sample began before it.
        return pd.concat(change_kw.between_time(*span, inclusive="neither") for span in spans)

    nothing_kw = 1e-9 * rated_kw
    over = (
        change_kw.abs() > 0.01 * rated_kw * (1 + 1e-9),
        within(("07:00", "10:00"), ("16:00", "19:00")) < -nothing_kw,
        within(("11:30", "13:30")).abs() > nothing_kw,
        within(("20:00", "23:00")) > nothing_kw,
    )
    return [float(flags.mean()) for flags in over]
