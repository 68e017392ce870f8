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


@pytest.mark.parametrize("with_text", [False, True])
@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_a_long_table_is_written_in_pieces_that_are_all_alike(
    tmp_path, monkeypatch, with_text, zone
):
    monkeypatch.setattr("sizing.disk.spreadsheet._ROWS_AT_ONCE", 2)
    spelt = ["2024-01-01 09:00:00.0", "2024-01-02 09:00:00.0", None, "2024-01-03 09:00:00.5"]
    table = pd.DataFrame({"time": pd.DatetimeIndex(spelt, tz=zone), "kw": [-0.0, None, 2.5, 1]})
    write_csv(table.assign(name="a,b") if with_text else table, tmp_path / "t.csv")
    hour, mark, text = *(("00", "Z") if zone else ("09", "")), ',"a,b"' * with_text
    quote = '"' * bool(zone and with_text)
    assert (tmp_path / "t.csv").read_text().splitlines()[1:] == [
        f"{quote}2024-01-01 {hour}:00:00.000000{mark}{quote},0{text}",
        f"{quote}2024-01-02 {hour}:00:00.000000{mark}{quote},{text}",
        f",2.5{text}",
        f"{quote}2024-01-03 {hour}:00:00.500000{mark}{quote},1{text}",
    ]
