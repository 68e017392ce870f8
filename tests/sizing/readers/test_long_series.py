"""Long records are checked a block at a time."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

from sizing.readers.load import record_from_pandas
from sizing.readers.time.rows import blocks

JOINT = next(blocks(10**9)).stop


def wind(count):
    values = np.round(7 + 3 * np.sin(np.arange(count) / 9), 2)
    return pd.Series(values, pd.date_range("2021", periods=count, freq="s", unit="us"))


@pytest.mark.parametrize("row", [0, JOINT - 1, JOINT, 2 * JOINT])
@pytest.mark.parametrize("unit", ["m/s", "kW"])
def test_a_spike_at_the_edge_of_a_block(row, unit):
    series = wind(2 * JOINT + 1)
    series.iloc[row] = 40
    when = f"{series.index[row]}".removesuffix(":00")
    assert f"1 lone spike: 40 at {when}." in record_from_pandas(series, None, unit).warnings[-1]


def test_a_gap_between_two_blocks():
    series = wind(2 * JOINT)
    record = record_from_pandas(series.drop(series.index[JOINT]), None, "m/s")
    assert list(np.flatnonzero(record.values.isna())) == [JOINT]


def test_a_regular_series_is_copied_once_and_left_as_it_was():
    series = wind(4_000_000)
    series.iloc[5] = -999
    tracemalloc.start()
    record = record_from_pandas(series, None, "m/s")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * series.to_numpy().nbytes
    assert (series.iloc[5], record.values.isna().sum().item()) == (-999, 1)


def test_the_hash_covers_values_and_times():
    series = wind(100)
    others = [series, series + 1, series.shift(freq="s"), series.drop(series.index[50])]
    assert len({record_from_pandas(s, None, "m/s").input_hash for s in others}) == len(others)
