"""Tables that stack several series, and tables with a day in each row."""

import json
from datetime import date, time, timedelta

import numpy as np
import pandas as pd
import pytest

import sizing
from sizing import InputError
from tests.sizing.readers.samples import SPEEDS, column, doubts, rows, start, warned
from tests.sizing.readers.test_formats import workbook


def stacked(heading="turbine", names=("T1", "T2", "T10"), by_time=True):
    """The second series is `SPEEDS`."""
    blocks = [
        rows(f"{{t}},{name},ok,{{v}}", values=[v + n - 1 for v in SPEEDS]).splitlines(True)
        for n, name in enumerate(names)
    ]
    lines = zip(*blocks, strict=True) if by_time else blocks
    return f"time,{heading},status,P (kW)\n" + "".join(line for part in lines for line in part)


@pytest.mark.parametrize("by_time", [True, False])
@pytest.mark.parametrize(
    ("heading", "names", "wanted"),
    [
        ("turbine", ("T1", "T2", "T10"), "T2"),
        ("Anything", ("North", " South ", "West"), "south"),
        ("TurbID", (1, 2, 3), 2),
        ("no", ("01", "02", "03"), 2),
        ("unit", ("1", "01", "001"), "01"),
    ],
)
def test_where_keeps_one_series_and_without_it_the_values_are_listed(
    read, heading, names, wanted, by_time
):
    text = stacked(heading, names, by_time)
    record = read(text, where={heading: wanted})
    assert (column(record).tolist(), doubts(record)) == (SPEEDS, [])
    for keys in ({}, {"column": "P"}, {"column": "P", "step": "20min"}):
        with pytest.raises(
            InputError, match=rf"3 series, told apart by '{heading}'.*data\.where"
        ) as error:
            read(text, **keys)
        assert all(repr(str(name).strip()) in str(error.value) for name in names)


def test_where_on_parquet(read):
    times = pd.date_range("2021", periods=4, freq="h").repeat(2)
    table = pd.DataFrame(
        {"time": times, "id": [7, 8] * 4, "P": np.repeat(SPEEDS, 2) * ([1, 2] * 4)}
    )
    for frame in (table, table.astype({"id": "str"}).astype({"id": "category"})):
        assert column(read(frame.to_parquet(), where={"id": 7})).tolist() == SPEEDS
        with pytest.raises(InputError, match="told apart by 'id': '7', '8'"):
            read(frame.to_parquet(), column="P")


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ({"turbine": "T3"}, "no row whose 'turbine' is 'T3'.*'T1', 'T2', 'T10'"),
        ({"machine": "T2"}, r"data\.where: data\.csv has no column 'machine'"),
        ({"status": "ok"}, 'data.where = { status = "ok", turbine = "T1" }'),
    ],
)
def test_a_where_that_does_not_settle_it(read, where, words):
    with pytest.raises(InputError, match=words):
        read(stacked(), where=where)


@pytest.mark.parametrize("where", ["T2", {"turbine": ["T1", "T2"]}])
def test_a_where_of_the_wrong_shape(where):
    with pytest.raises(InputError, match=r"data\.where.*give"):
        sizing.load_config({"data": {"file": "a.csv", "where": where}})


def test_data_duplicates_still_settles_a_stack(read):
    record = read(stacked(names=("T1", "T2")), duplicates="last")
    assert (column(record).tolist(), warned(record, "data.where")) == (SPEEDS, True)


def test_units_that_never_share_a_time_get_a_warning(read):
    text = "time,turbine,P (kW)\n" + rows("{t},{v},5", values=["A", "B", "A", "B"])
    assert warned(read(text), 'data.where = { turbine = "A" }')


def test_init_sweeps_and_stored_results_know_where(tmp_path, cli):
    (tmp_path / "farm.csv").write_text(
        stacked("Wind turbine", ('"T""1"', "T2")).replace("7.0", "3.0")
    )
    assert "one of 'T\"1', 'T2'" in cli("init", "--data", "farm.csv").stdout
    assert sizing.load_config("sizing.toml").data.where == {"Wind turbine": 'T"1'}
    swept = {"sweep.data.where.Wind turbine": ['T"1', "T2"], "search.trials": 1}
    result = sizing.sweep(sizing.load_config("sizing.toml", swept))
    assert len(np.unique(result["cost"])) == 2
    assert sizing.load_config(json.loads(result.attrs["config"])).data.where == {
        "Wind turbine": 'T"1'
    }


def across(headings, dates=("2021-03-14", "2021-03-15"), first="Date", title="Output (kW)\n"):
    """Each cell holds its place in time, from 0."""
    count = len(headings)
    lines = [[first, *headings]] + [
        [day, *range(n * count, (n + 1) * count)] for n, day in enumerate(dates)
    ]
    return title + "".join(",".join(map(str, line)) + "\n" for line in lines)


def clocks(step, first="00:00", pattern="%H:%M"):
    count = pd.Timedelta("1D") // pd.Timedelta(step)
    return list(pd.date_range(f"2021-01-01 {first}", periods=count, freq=step).strftime(pattern))


@pytest.mark.parametrize(
    "headings",
    [
        range(24),
        range(1, 25),
        range(1, 49),
        [f"HE{n:02}" for n in range(1, 25)],
        [f"Hour {n}" for n in range(1, 25)],
        [f"{n}時" for n in range(1, 25)],
        [f"{n}:00" for n in range(1, 25)],
        [f"{n}-{n + 1}" for n in range(24)],
        [*clocks("1h")[1:], "23:59"],
        clocks("15min"),
        clocks("30min", "00:30"),
        clocks("1h", pattern="%I %p"),
        [f"{n:02}:00-{n + 1:02}:00" for n in range(24)],
    ],
    ids=lambda headings: f"{headings[0]}..{headings[-1]}",
)
def test_hours_across(read, headings):
    record = read(across(headings))
    assert (start(record), record.step_s) == ("2021-03-14 00:00", 86_400 / len(headings))
    assert column(record).tolist() == list(range(2 * len(headings)))
    assert record.units == {"Output (kW)": "kW"}


@pytest.mark.parametrize(
    ("headings", "first"), [(range(1, 25), "2021-03-14 00:00"), (clocks("1h"), "2021-03-13 23:00")]
)
def test_hours_across_that_are_said_to_end_their_intervals(read, headings, first):
    assert start(read(across(headings), stamps="end")) == first
    assert start(read(across(headings, title="Times are hour ending\n"))) == first


def test_a_rating_in_the_title_is_not_the_unit(read):
    record = read(across(range(24), title="Wind farm 2 (50 MW)\nOutput in kW\n"))
    assert record.units == {"Output in kW": "kW"}


@pytest.mark.parametrize(
    ("first", "dates"),
    [
        ("Date", ("20210314", "20210315")),
        ("Date", ("44269", "44270")),
        ("Day", ("14/03/2021", "15/03/2021")),
        ("Year,Month,Day", ("2021,3,14", "2021,3,15")),
        ("Meter,Weekday,Date", ("7,Sun,2021-03-14", "7,Mon,2021-03-15")),
    ],
)
def test_ways_to_give_the_day(read, first, dates):
    record = read(across(range(1, 25), dates, first, title="Unit: MW\n"))
    assert (start(record), column(record).tolist()) == ("2021-03-14 00:00", list(range(48)))
    assert list(record.units.values()) == ["MW"]


def test_days_newest_first_stacked_and_in_daylight_only(read):
    dates = [f"{unit},2021-03-{day}" for day in (17, 16, 14) for unit in "AB"]
    record = read(across(clocks("1h")[6:18], dates, "Unit,Date"), where={"Unit": "B"})
    assert (start(record), column(record)[0], column(record)[-1]) == ("2021-03-14 06:00", 60, 23)
    assert not warned(record, "jumps back")
    with pytest.raises(InputError, match="told apart by 'Unit': 'A', 'B'"):
        read(across(range(24), dates, "Unit,Date"))


@pytest.mark.parametrize("last", [timedelta(hours=24), time(0)])
def test_times_of_day_as_a_workbooks_headings(read, last):
    table = [["Date", *(time(hour) for hour in range(1, 24)), last, "Total"]]
    table += [[date(2021, 3, 14 + n), *range(24 * n, 24 * n + 24), 999] for n in range(2)]
    record = read(workbook(data=table))
    assert (start(record), column(record).tolist()) == ("2021-03-14 00:00", list(range(48)))


def test_a_bad_cell_names_its_line_and_a_25th_hour_gets_a_warning(read):
    record = read(across(range(1, 26)).replace(",30,", ",oops,"))
    assert warned(record, "line 4: 'Output (kW)' holds 'oops'")
    assert warned(record, "line 3: the day does not have 24 periods")


@pytest.mark.parametrize(
    ("first", "pattern"),
    [
        ("time", "{t}"),
        ("date,hour", "{t:%Y-%m-%d,%H}"),
        ("Datum,Zeit", "{t:%d.%m.%Y,%H%M}"),
        ("time,Day", "{t.value},1"),
    ],
)
def test_turbines_numbered_1_to_24_are_not_hours(read, first, pattern):
    text = f"{first},{','.join(map(str, range(1, 25)))}\n" + rows(pattern + ",{v}" * 24, step="1h")
    assert column(read(text, column="24")).tolist() == SPEEDS
