"""Numbered periods of a day, on ordinary days and on those when the clocks change."""

import pandas as pd
import pytest

import sizing
from tests.sizing.readers.samples import column, doubts, start, warned

SPRING, AUTUMN = "2024-03-30", "2024-10-26"


def numbered(first, step, zone="Europe/Berlin", days=3):
    """The true starts, and each with its date and its number counted from midnight."""
    edges = (pd.Timestamp(first) + pd.Timedelta(days=n) for n in (0, days))
    starts = pd.date_range(*edges, freq=step, tz=zone, inclusive="left")
    table = pd.DataFrame({"date": starts.strftime("%Y-%m-%d"), "v": range(len(starts))})
    table["v"] = table["v"] * 37 % 101 + 100
    table.insert(1, "n", table.groupby("date").cumcount() + 1)
    return starts, table


def text(table, heading="Date,Period,P (kW)"):
    return f"{heading}\n" + table.to_csv(index=False, header=False)


def assert_is(record, starts, table):
    assert list(record.values.index) == list(starts.tz_convert(None))
    assert (column(record).tolist(), doubts(record)) == (table["v"].tolist(), [])


@pytest.mark.parametrize("first", ["2024-01-15", SPRING, AUTUMN])
@pytest.mark.parametrize(
    ("step", "name"),
    [
        ("1h", "Hour"), ("1h", "Hour Ending"), ("1h", "Periodo"), ("30min", "SETTLEMENT_PERIOD"),
        ("30min", "時刻コード"), ("30min", "Time"), ("15min", "MTU"), ("10min", "Slot no"),
        ("5min", "Interval"),
    ],
)  # fmt: skip
def test_periods_count_from_midnight(read, first, step, name):
    starts, table = numbered(first, step)
    assert_is(read(text(table, f"Date,{name},P (kW)"), timezone="Europe/Berlin"), starts, table)


@pytest.mark.parametrize("first", [SPRING, AUTUMN])
@pytest.mark.parametrize("step", ["1h", "30min"])
def test_periods_across_newest_first_from_zero_or_in_a_stated_zone(read, first, step):
    starts, table = numbered(first, step)
    across = table.pivot(index="date", columns="n", values="v")
    across = across.reindex(columns=range(1, 1 + pd.Timedelta("25h") // pd.Timedelta(step)))
    zone = {"timezone": "Europe/Berlin"}
    assert_is(read("Unit: kW\n" + across.to_csv(), **zone), starts, table)
    assert_is(read(text(table[::-1]), **zone), starts, table)
    assert_is(read(text(table.assign(n=table["n"] - 1)), **zone), starts, table)
    assert_is(read(text(table), stamps="end", **zone), starts, table)
    assert_is(read("Time zone: Europe/Berlin\n" + text(table)), starts, table)


@pytest.mark.parametrize("left_out", [2, 3])
def test_a_short_day_may_leave_out_a_number(read, left_out):
    starts, table = numbered(SPRING, "1h")
    table["n"] += (table["date"] == "2024-03-31") & (table["n"] >= left_out)
    assert_is(read(text(table, "Date,HE,P (kW)"), timezone="Europe/Berlin"), starts, table)


@pytest.mark.parametrize("first", ["2024-01-15", AUTUMN])
def test_an_hour_and_its_interval(read, first):
    starts, table = numbered(first, "15min")
    table = table.assign(n=starts.hour + 1)
    table.insert(2, "quarter", starts.minute // 15 + 1)
    heading = "Delivery Date,Delivery Hour,Delivery Interval,P (kW)"
    assert_is(read(text(table, heading), timezone="Europe/Berlin"), starts, table)


def test_a_stray_interval_spoils_only_its_row(read):
    body = "".join(f"2024-01-15,{h},{q},{h}\n" for h in range(1, 25) for q in range(1, 5))
    record = read("Date,Hour,Interval,v\n" + body.replace(",20,2,", ",20,12,"))
    assert (record.step_s, len(record.values), record.values.count().item()) == (900, 96, 95)
    assert warned(record, "line 79: the time cannot be read")


def test_a_long_day_with_a_row_missing(read):
    starts, table = numbered(AUTUMN, "30min")
    record = read(text(table.drop(70)), timezone="Europe/Berlin")
    assert list(record.values.index) == list(starts.tz_convert(None))
    assert record.values.dropna().iloc[:, 0].tolist() == table["v"].drop(70).tolist()


@pytest.mark.parametrize("keys", [{}, {"timezone": "Asia/Tokyo"}])
def test_a_long_day_in_no_zone_that_has_one(read, keys):
    record = read(text(numbered(AUTUMN, "30min")[1]), **keys)
    assert len(record.values) == 144
    assert warned(record, "line 98: the day does not have 48 periods")


def test_a_short_day_in_no_zone(read):
    assert warned(read(text(numbered(SPRING, "30min")[1])), "line 50: the day does not have 48")


def test_a_file_that_goes_from_hours_to_quarters(read):
    quarters = numbered("2024-01-18", "15min")[1]
    with pytest.raises(sizing.InputError, match="line 2: the step changes"):
        read(text(pd.concat([numbered("2024-01-15", "1h")[1], quarters])))
    outage = quarters.drop(range(96 + 24, 192))
    assert read(text(outage)).values.count().item() == len(outage)


def test_more_layouts_of_markets(read):
    starts, table = numbered(AUTUMN, "15min")
    zone = {"timezone": "Europe/Berlin", "unit": "kW"}
    with_hour = table.assign(hour=(table["n"] + 3) // 4)[["date", "hour", "n", "v"]]
    nameless = table.to_csv(index=False, header=False).replace("-", ",")
    in_utc = table.assign(date=table["date"] + "T00:00:00Z")
    across = table.pivot(index="date", columns="n", values="v").add_prefix("TP").to_csv()
    assert_is(read(text(with_hour, "Data,Ora,Periodo,v"), column="v", **zone), starts, table)
    for content in (nameless, text(in_utc), across):
        assert_is(read(content, **zone), starts, table)


def test_a_total_under_each_day(read):
    starts, table = numbered("2024-01-15", "1h")
    lines = text(table, "Date,Hour,P (kW)").replace(
        "\n2024-01-16,1,", "\n2024-01-15,Total,9\n2024-01-16,1,"
    )
    assert_is(read(lines + "2024-01-17,Total,9\n", timezone="Europe/Berlin"), starts, table)


def test_part_of_a_day_leaves_its_length_in_doubt(read):
    assert warned(read(text(numbered("2024-01-15", "30min")[1][:30])), "taken to have 48")


@pytest.mark.parametrize("other", ["{t.hour}", "60", "{band}"])
def test_other_columns_named_like_periods_leave_the_hours_alone(read, other):
    hours = pd.date_range("2024-01-15", periods=48, freq="h")
    line = "{t:%Y-%m-%d},{t.hour}," + other + ",{t.hour}\n"
    body = "".join(line.format(t=t, band=t.hour // 8 + 1) for t in hours)
    record = read("Date,Hour,Period,v\n" + body, column="v")
    assert (start(record), record.step_s, len(record.values)) == ("2024-01-15 00:00", 3600, 48)


@pytest.mark.parametrize("first", [0, 1])
def test_a_row_of_totals_does_not_make_minutes_of_hours(read, first):
    body = "".join(f"2024,1,15,{hour + first},5\n" for hour in range(24))
    record = read(f"YEAR,MO,DY,HR,v\n{body}Total,24,360,276,120\n")
    assert (start(record), record.step_s, len(record.values)) == ("2024-01-15 00:00", 3600, 24)


def test_the_real_half_hours_of_a_market(shared_data):
    facts = sizing.inspect(shared_data / "prices" / "jepx-2023.csv", "システムプライス")
    assert (facts["start"], facts["step_s"]) == ("2023-01-01T00:00:00", 1800)
    assert (facts["samples"], facts["missing"]) == (17_520, 0)
    assert facts["mean"] == pytest.approx(11.913902)
