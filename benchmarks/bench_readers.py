"""Reading a file with no hints, against pandas.read_csv with every option given."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

import sizing
from benchmarks.harness import DATA, heading, line, peak_mb, side_by_side
from sizing.config.data import DataConfig
from sizing.readers.load import read_record

MINUTES_A_YEAR = 525_600
ISO = "%Y-%m-%d %H:%M:%S"
# File, column, time format, and the other options that pandas needs.
REAL: list[tuple[str, int, str, dict[str, Any]]] = [
    ("mast/mast.csv", 6, ISO, {"encoding": "utf-8-sig"}),
    ("turbine-3600kw/T1.csv", 2, "%d %m %Y %H:%M", {"encoding": "utf-8-sig"}),
    ("montana/*.csv", 2, "%m/%d/%y %H:%M", {"encoding": "cp1252", "skiprows": 9}),
    ("lyngby/*.csv", 2, ISO, {}),
    ("pair/Turbine1.csv", 4, "%d.%m.%Y, %H:%M", {"sep": ";", "decimal": ",", "skiprows": [1]}),
]


def with_pandas(pattern: Path, column: int, time_format: str, options: dict[str, Any]) -> object:
    tables = [
        pd.read_csv(
            path,
            usecols=[0, column - 1],
            parse_dates=[0],
            date_format=time_format,
            **options,
        )
        for path in sorted(pattern.parent.glob(pattern.name))
    ]
    table = pd.concat(tables)
    assert [dtype.kind for dtype in table.dtypes] == ["M", "f"], "pandas left a column as text"
    return table


def ours(pattern: Path, column: int) -> Callable[[], object]:
    return partial(read_record, DataConfig(file=str(pattern), column=column))


def compare(
    label: str, pattern: Path, column: int, time_format: str, options: dict[str, Any]
) -> None:
    theirs = partial(with_pandas, pattern, column, time_format, options)
    ours_s, pandas_s = side_by_side(ours(pattern, column), theirs, rounds=3)
    line(f"{label} ({ours_s * 1e3:.0f} ms)", f"{ours_s / pandas_s:.2f} x pandas", "at most 2")


def write_years(path: Path, years: int) -> Path:
    count = years * MINUTES_A_YEAR
    times = np.datetime64("2010-01-01", "s") + 60 * np.arange(count)
    speeds = np.round(
        7 + 3 * np.sin(np.arange(count) / 500) + np.random.default_rng(0).random(count), 2
    )
    csv.write_csv(pa.table({"time": times, "speed [m/s]": speeds}), path)
    return path


def scaling(paths: dict[int, Path]) -> None:
    heading("Time and memory by length, for 1-min data (linear: the same per year, or less)")
    times_s = side_by_side(*(ours(path, 2) for path in paths.values()), rounds=3)
    setup = "from sizing.readers.load import DataConfig, read_record\n"
    base_mb = peak_mb(setup)
    for (years, path), time_s in zip(paths.items(), times_s, strict=True):
        used_mb = peak_mb(f"{setup}read_record(DataConfig(file={str(path)!r}))") - base_mb
        line(
            f"{years:>2} y: {time_s:.2f} s, {used_mb:.0f} MB",
            f"{time_s / years:.3f} s, {used_mb / years:.0f} MB a year",
        )


def widths(folder: Path) -> None:
    heading("`inspect` by width, for 20 rows (linear: the same per column, or less)")
    times = pd.date_range("2021", periods=20, freq="10min", name="time")
    paths = {count: folder / f"wide-{count}.csv" for count in (250, 1000, 4000)}
    for count, path in paths.items():
        values = np.random.default_rng(0).random((20, count)).round(2)
        pd.DataFrame(values, times, [f"T{n} (kW)" for n in range(count)]).to_csv(path)
    times_s = side_by_side(*(partial(sizing.inspect, path) for path in paths.values()), rounds=3)
    for count, time_s in zip(paths, times_s, strict=True):
        line(f"{count:,} columns: {time_s:.2f} s", f"{1e3 * time_s / count:.2f} ms a column")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        paths = {years: write_years(Path(folder) / f"{years}.csv", years) for years in (1, 3, 10)}
        heading("Reading, gridding and checking, against pandas.read_csv alone")
        for name, *how in REAL if DATA.is_dir() else ():
            compare(name, DATA / name, *how)
        for years in (1, 10):
            compare(f"1-min data, {years} y", paths[years], 2, ISO, {})
        scaling(paths)
        widths(Path(folder))


if __name__ == "__main__":
    main()
