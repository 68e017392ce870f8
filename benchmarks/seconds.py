"""A year of sunshine at 1 s: Lyngby's minutes, interpolated, with seeded noise."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.marks import LYNGBY
from sizing.config.load import load_config
from sizing.readers.load import read_record

_NOISE = 0.02  # of the light


def write_year(path: Path) -> dict[str, Any]:
    """Write it as Parquet, and give the tables of a solar plant that reads it."""
    minutes = read_record(load_config(LYNGBY).data).values.iloc[:, 0]
    seconds = np.arange(60 * (len(minutes) - 1) + 1)
    light = np.interp(seconds / 60, np.arange(len(minutes)), minutes.to_numpy())
    light *= 1 + _NOISE * np.random.default_rng(0).standard_normal(len(light))
    time = pd.date_range(minutes.index[0], periods=len(light), freq="s", tz="UTC")
    pd.DataFrame({"time": time, "GHI": light}).to_parquet(path, index=False)
    return {**LYNGBY, "data": {"file": str(path), "column": "GHI", "unit": "W/m2"}}
