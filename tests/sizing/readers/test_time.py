"""Dates, zones and the grid."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from sizing import InputError
from sizing.config.data import DataConfig
from sizing.readers.load import record_from_pandas
from tests.sizing.readers.samples import SPEEDS, column, csv, rows, warned

NAN = np.nan


def stamped(times, values=None):
    values = range(1, len(times) + 1) if values is None else values
    return "time,v\n" + "".join(f"{t},{v}\n" for t, v in zip(times, values, strict=True))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("time", "{t:%Y-%m-%dT%H:%M:%S}Z"),
        ("time", "{t:%Y-%m-%d %H:%M:%S} UTC"),
        ("time", "{t:%Y-%m-%d %H:%M:%S}.0000000+00"),
        ("time", "{t:%Y%m%dT%H%M%S}+00:00"),
        ("time", "{t:%Y%m%d:%H%M}"),
        ("time", "{t:%Y-%m-%d_%H-%M-%S}"),
        ("time", "{t:%d.%m.%Y %H.%M}"),
        ("time", "{t:%d %m %Y %H:%M}"),
        ("time", "{t:%d%b%Y:%H:%M:%S}"),
        ("time", "{t:%d}. März {t:%Y %H:%M}"),
        ("time", "{t:%A, %B %d, %Y %I:%M %p}"),
        ("time", "{t:%a %b %d %H:%M:%S %Y}"),
        ("time", "{t:%H:%M %d/%m/%Y}"),
        ("time", "{t:%m/%d/%Y %I:%M} p.m."),
        ("time", "{t:%Y}年{t:%m}月{t:%d}日 {t:%H}時{t:%M}分"),
        ("time", "{t:%Y/%m/%d}(日) {t:%H:%M}"),
        ("MTU", "{t:%d.%m.%Y %H:%M} - 15.03.2021 00:00 (UTC)"),
        ("anything", "{t:%Y%m%d%H%M}"),
        ("anything", "{t.value}"),
        ("time;date", "{t:%H:%M};{t:%d/%m/%Y}"),
        ("date;time", "{t:%Y-%m-%d} 00:00:00;{t:%H:%M}"),
        ("date;time", "{t:%Y-%m-%d};1899-12-30 {t:%H:%M}"),
        ("date;time", "{t:%Y%m%d};{t:%H%M}"),
        ("date;time", "{t:%Y%m%d};{t:%H%M%S}"),
        ("date;time", "{t:%d.%m.%Y};{t:%H.%M}"),
        ("date;hour;min", "{t:%Y-%m-%d;%H;%M}"),
        ("Year;DOY;HHMM", "{t:%Y;%j;%H%M}"),
        ("#YY;MM;DD;hh;mm", "{t:%Y;%m;%d;%H;%M}"),
        ("Day;Month;Year;Time", "{t:%d;%b;%y;%H:%M}"),
        ("年;月;日;時;分", "{t:%Y;%m;%d;%H;%M}"),
    ],
)
def test_ways_to_write_a_time(read, header, cells):
    record = read(f"{header};v\n" + rows(cells + ";{v}", "2021-03-14 13:40"))
    assert list(record.values.index) == list(
        pd.date_range("2021-03-14 13:40", periods=4, freq="10min")
    )
    assert column(record).tolist() == SPEEDS


@pytest.mark.parametrize("pattern", ["%y%m%d%H%M", "%y%m%d%H%M%S"])
def test_compact_times_with_two_digit_years_are_not_epoch_seconds(read, pattern):
    times = pd.date_range("2016-03-14", periods=200, freq="10min")
    assert list(read(stamped(times.strftime(pattern))).values.index) == list(times)


def test_market_periods_are_not_minutes(read):
    def day(last):
        return "date,time,v\n" + "".join(f"2021-03-14,{n},5\n" for n in range(1, last + 1))

    assert read(day(48)).step_s == 1800
    with pytest.raises(InputError, match="time cannot be read"):
        read(day(40))


def test_hours_from_1_to_24(read):
    record = read("date,hour,v\n2021-03-14,23,1\n2021-03-14,24,2\n2021-03-15,1,3\n")
    assert (str(record.values.index[1]), column(record)[1]) == ("2021-03-15 00:00:00", 2)


def test_a_pattern_and_a_time_column_can_be_given(read):
    text = "a,b,v\n" + rows("2020-01-01 00:00,{t:%Hh%M on %j of %Y},{v}")
    record = read(text, time_column="b", time_format="%Hh%M on %j of %Y", column="v")
    assert str(record.values.index[0]) == "2021-03-14 10:00:00"
    with pytest.raises(InputError, match=r"line 2.*data\.time_format"):
        read(csv(), time_format="%d/%m/%Y %H:%M")


def test_day_against_month_is_decided_by_all_the_files(read):
    early = "time,v\n" + rows("{t:%d/%m/%Y %H:%M},{v}", "2021-03-12 23:20")
    late = "time,v\n" + rows("{t:%d/%m/%Y %H:%M},{v}", "2021-03-13 00:00")
    assert str(read({"a": late, "b": early}).values.index[0]) == "2021-03-12 23:20:00"
    with pytest.raises(
        InputError, match=r'"day-first" for 2021-03-12 or "month-first" for 2021-12'
    ):
        read(early)
    assert read(early, time_format="month-first").values.index[0].month == 12
    assert read(early.replace("time", "time (dd/mm/yyyy)")).values.index[0].month == 3


def test_dates_decided_only_by_running_on_come_with_a_warning(read):
    record = read("time,v\n" + rows("{t:%m/%d/%Y %H:%M},{v}", "2021-03-04 23:40"))
    assert str(record.values.index[-1]) == "2021-03-05 00:10:00"
    assert warned(record, "month-first")


def test_a_file_that_mixes_the_two_orders_is_refused(read):
    times = pd.date_range("2021-03-13", periods=96, freq="h")
    mixed = [*times[:48].strftime("%d/%m/%Y %H:%M"), *times[48:].strftime("%m/%d/%Y %H:%M")]
    with pytest.raises(InputError, match=r"data\.time_format"):
        read(stamped(mixed))


@pytest.mark.parametrize("swapped", ["%Y-%d-%m %H:%M", "%m/%d/%Y %H:%M"])
def test_dates_that_a_spreadsheet_half_swapped_are_refused(read, swapped):
    """Over a whole year, they fill the grid exactly, in the wrong order."""
    times = pd.date_range("2021", periods=8760, freq="h")
    with pytest.raises(InputError, match=r"line 26: .* day and month swapped"):
        read(stamped([t.strftime(swapped if t.day <= 12 else "%d/%m/%Y %H:%M") for t in times]))


@pytest.mark.parametrize("step", ["10min", "1h"])
@pytest.mark.parametrize("start", ["2021-03-14 04:00", "2021-11-07 03:00"])
def test_both_clock_changes(read, start, step):
    utc = pd.date_range(start, periods=40, freq=step, tz="UTC")
    local = utc.tz_convert("America/New_York")
    for text, keys in (
        (stamped(local.tz_localize(None)), {"timezone": "america/new_york"}),
        (stamped(local), {}),
        (stamped(local.strftime("%m/%d/%Y %H:%M %Z")), {"time_format": "month-first"}),
    ):
        record = read(text, **keys)
        assert record.utc
        assert list(record.values.index) == list(utc.tz_localize(None))
        assert column(record).tolist() == list(range(1, 41))


def test_clock_changes_that_cannot_be_settled(read):
    local = pd.date_range("2021-10-30 22:00", periods=40, freq="10min", tz="UTC")
    local = local.tz_convert("Europe/Berlin").tz_localize(None)
    with pytest.raises(InputError, match=r"2021-10-31 02:00.*data\.timezone"):
        read(stamped(local))
    once = read(stamped(local.unique()), timezone="Europe/Berlin")
    assert np.isnan(column(once)).sum() == 12
    assert warned(once, "which of the two hours")
    with pytest.raises(InputError, match=r'does not exist.*"\+01:00"'):
        read(csv(start="2021-03-28 01:40"), timezone="Europe/Berlin")


def test_zoned_and_plain_times_do_not_mix(read):
    files = {"a": csv(start="2021-03-14 09:20Z"), "b": csv(start="2021-03-14 19:00")}
    with pytest.raises(InputError, match=r"data\.timezone"):
        read(files)
    assert column(read(files, timezone="+09:00")).tolist() == SPEEDS * 2


def test_jitter_is_snapped_even_at_the_edge_of_the_period(read):
    times = ["09:49:58", "09:59:57", "10:10:02", "10:20:01", "10:29:59", "10:39:58"]
    text = stamped([f"2021-03-14 {time}" for time in times])
    record = read(text, start="2021-03-14 10:00", end="2021-03-14 10:40")
    assert (str(record.values.index[0]), column(record).tolist()) == (
        "2021-03-14 10:00:00",
        [2, 3, 4, 5],
    )


def test_a_grid_off_the_hour_stays_where_it_is(read):
    assert str(read(csv(start="2021-03-14 10:03:07")).values.index[1]) == "2021-03-14 10:13:07"


def test_a_clock_that_drifts_and_is_pulled_back(read):
    late_ms = 37 * np.arange(300) % 200
    times = pd.date_range("2021", periods=300, freq="s") + pd.to_timedelta(late_ms, "ms")
    record = read(stamped(times))
    assert (record.step_s, column(record).tolist()) == (1, list(range(1, 301)))


def test_a_clock_that_restarts_between_steps_is_refused(read):
    text = csv() + rows("{t},{v}", "2021-03-14 10:44")
    with pytest.raises(InputError, match=r"line 6: .* falls between.*data\.step"):
        read(text)
    assert column(read(text, step="10min")).tolist() == SPEEDS * 2


def test_the_step_shows_through_many_gaps(read):
    record = read(stamped([f"2021-03-14 10:{minute}0" for minute in (0, 2, 4, 5)]))
    np.testing.assert_array_equal(column(record), [1, NAN, 2, NAN, 3, 4])


def test_rows_with_no_readable_time_are_reported(read):
    times = [
        *pd.date_range("2021", periods=3, freq="h"),
        "",
        "2021-13-01 04:00",
        "2021-01-01 05:00",
    ]
    assert warned(read(stamped(times)), "line 5: the time cannot be read (2 such rows)")


def test_duplicates(read):
    times = list(pd.date_range("2021-03-14", periods=4, freq="10min"))
    assert column(read(stamped(times * 2, [1, 2, "", 4, 1, 2, 3, 4]))).tolist() == [1, 2, 3, 4]
    one = read(stamped([*times, times[1]]))
    np.testing.assert_array_equal(column(one), [1, NAN, 3, 4])
    assert warned(one, "conflicting values at 2021-03-14 00:10")
    with pytest.raises(InputError, match=r"line 6.*line 2.*data\.duplicates"):
        read(stamped(times * 2))
    assert column(read(stamped(times * 2), duplicates="first")).tolist() == [1, 2, 3, 4]
    assert column(read(stamped(times * 2), duplicates="last")).tolist() == [5, 6, 7, 8]


@pytest.mark.parametrize(("coarse", "fine"), [(100, 30), (30, 300), (20, 20)])
def test_a_step_that_changes_is_refused_until_settled(read, coarse, fine):
    later = pd.date_range("2021-03-14", periods=fine, freq="1min")
    times = [*pd.date_range(end="2021-03-13 23:50", periods=coarse, freq="10min"), *later]
    text = stamped(times, [0] * coarse + [*range(10)] * (fine // 10))
    with pytest.raises(InputError, match=r'step changes.*data\.step = "10min"'):
        read(text)
    assert read(text, start="2021-03-14").step_s == 60
    assert column(read(text, step="10min")).tolist() == [0] * coarse + [4.5] * (fine // 10)


def test_directions_are_averaged_round_the_circle(read):
    text = "time,v,dir\n" + rows("{t},1,{v}", values=[350, 20, 80, 100])
    record = read(text, column="v", directions=["dir"], step="20min")
    np.testing.assert_allclose(record.values["dir"], [5, 90])


@pytest.mark.parametrize(
    ("step", "words"), [("100ms", "data.step"), ("2h", "1s to 1h"), ("1D", "1s to 1h")]
)
def test_steps_out_of_range(read, step, words):
    with pytest.raises(InputError, match=words):
        read(csv(step=step))


def test_midnight_with_the_date_of_the_day_it_ends(read):
    times = pd.date_range("2021-03-14 01:00", periods=72, freq="h")
    record = read(stamped([t - pd.Timedelta(days=int(t.hour == 0)) for t in times]))
    assert list(record.values.index) == list(times)
    assert column(record).tolist() == list(range(1, 73))
    assert warned(record, "line 25: the time jumps back")


def test_another_daily_jump_back_is_reported(read):
    times = pd.date_range("2021-03-14 03:00", periods=96, freq="h")
    assert warned(
        read(stamped([t - pd.Timedelta(days=int(t.hour < 2)) for t in times])), "jumps back"
    )


def test_a_leap_day_that_is_left_out_is_a_gap(read):
    times = pd.date_range("2020-02-28", "2020-03-02", freq="h")
    assert np.isnan(column(read(stamped(times[times.day != 29])))).sum() == 24


@pytest.mark.parametrize("first_hour", [0, 1])
def test_a_typical_year(read, first_hour):
    years = [2005, 2004, 2004, 1998, 1999, 2010, 2010, 2003, 2001, 2007, 1996, 2009]
    hours = pd.date_range("2001-01-01", periods=8760, freq="h")
    record = read(
        stamped([f"{t:%m/%d}/{years[t.month - 1]} {t.hour + first_hour}:00" for t in hours])
    )
    assert column(record).tolist() == list(range(1, 8761))
    assert [hours[join].month for join in record.joins] == [2, 4, 5, 6, 8, 9, 10, 11, 12]
    assert all(hours[join].day == 1 and hours[join].hour == 0 for join in record.joins)


@pytest.mark.parametrize("stray", ["1970-01-01 00:00", "0221-03-14 10:40", "2921-03-14 10:40"])
@pytest.mark.parametrize("keys", [{}, {"timezone": "Asia/Tokyo"}])
def test_a_stray_date_is_refused_by_its_line(read, stray, keys):
    text = csv() + f"{stray},5\n"
    with pytest.raises(InputError, match=r"line 6: the date .* is far from the rest"):
        read(text, **keys)
    assert column(read(text, start=2021, end=2022, **keys)).tolist() == SPEEDS


def test_a_grid_past_the_limit_is_refused(read):
    with pytest.raises(InputError, match="the most is 40,000,000"):
        read(csv(step="1s") + rows("{t},{v}", "2024-01-01", "1s"))


def test_start_end_and_exclude(read):
    text = csv(range(72), start="2021-03-14", step="1h")
    record = read(
        text,
        start=date(2021, 3, 15),
        end="2021-03-15 04:00",
        exclude=["2021-03-15 01:00", "2021-03-15 03:00"],
    )
    np.testing.assert_array_equal(column(record), [24, NAN, NAN, 27])
    assert column(read(text, timezone="+09:00", start="2021-03-15"))[0] == 24
    assert column(read(text, timezone="+09:00", start="2021-03-15 00:00 UTC"))[0] == 33
    assert column(read(text, stamps="end", start="2021-03-15"))[0] == 25
    with pytest.raises(InputError, match="runs from 2021-03-14 00:00 to 2021-03-16 23:00"):
        read(text, start=2022)


@pytest.mark.parametrize("resolution", ["s", "ms", "us", "ns"])
@pytest.mark.parametrize("dtype", ["float32", "Float64", "Int64", "object", "double[pyarrow]"])
@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_a_series_goes_through_the_same_grid(resolution, dtype, zone):
    index = pd.date_range("2021-03-14 10:00", periods=7, freq="1min", unit=resolution, tz=zone)
    series = pd.Series([1, 2, None, 4, -999, 6, 7], index, dtype).iloc[[6, 0, 1, 2, 4, 5]]
    before = series.copy()
    record = record_from_pandas(series, None, "kW")
    np.testing.assert_array_equal(column(record), [1, 2, NAN, NAN, NAN, 6, 7])
    assert (record.step_s, record.utc, record.values.index[0].hour) == (
        60,
        bool(zone),
        1 if zone else 10,
    )
    pd.testing.assert_series_equal(series, before)


@pytest.mark.parametrize(
    "data",
    [
        [1.0, 2.0],
        pd.Series([1.0, 2.0]),
        pd.Series(["a", "b"], pd.date_range("2021", periods=2, freq="h")),
        pd.Series([], pd.DatetimeIndex([]), float),
        pd.Series(NAN, pd.date_range("2021", periods=2, freq="h")),
    ],
)
def test_unusable_pandas_data(data):
    with pytest.raises(InputError, match="pandas"):
        record_from_pandas(data, DataConfig(), "kW")
