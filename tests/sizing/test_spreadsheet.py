import csv

import numpy as np
import pandas as pd
import pytest

from sizing.disk.spreadsheet import write_csv


def written(tmp_path, table):
    write_csv(pd.DataFrame(table), tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_text_stays_text_and_numbers_stay_numbers(tmp_path):
    table = {
        "=name,\n風": ["=1+1", ' @a,"b"\n', None],
        "kind": pd.Categorical(["-x", "y", "y"]),
        "mixed": [-3, "+4", np.nan],
        "kw": [-0.0, -1 / 3, np.nan],
        "passed": [True, False, True],
    }
    assert written(tmp_path, table) == [
        ["'=name,\n風", "kind", "mixed", "kw", "passed"],
        ["'=1+1", "'-x", "-3", "0", "true"],
        ['\' @a,"b"\n', "y", "'+4", repr(-1 / 3), "false"],
        ["", "y", "", "", "true"],
    ]


@pytest.mark.parametrize(
    ("step", "zone", "second"),
    [
        ("D", None, "2021-01-02"),
        ("h", None, "2021-01-01 01:00:00"),
        ("h", "Asia/Tokyo", "2020-12-31 16:00:00Z"),
        ("1500ms", None, "2021-01-01 00:00:01.500000"),
    ],
)
def test_times_have_the_digits_that_they_need(tmp_path, step, zone, second):
    times = pd.date_range("2021", periods=2, freq=step, tz=zone)
    assert written(tmp_path, {"time": times})[2] == [second]


def test_a_table_with_no_rows_keeps_its_header(tmp_path):
    assert written(tmp_path, {"a": [], "time": pd.DatetimeIndex([])}) == [["a", "time"]]
