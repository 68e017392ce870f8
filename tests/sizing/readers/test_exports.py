"""One known series, as various programs and locales write it."""

import numpy as np
import pandas as pd
import pytest

from sizing import InputError
from sizing.config.data import DataConfig
from sizing.readers.load import read_record
from sizing.readers.survey import survey

TIMES = pd.date_range("2021-01-12", periods=432, freq="10min")
SPEEDS = np.round(7 + 3 * np.sin(np.arange(len(TIMES)) / 9), 2)
STEP = pd.Timedelta("10min")


def body(line, times=TIMES):
    """`line` is a format, or a function, of the time `t` and the value `v`."""
    write = line.format if isinstance(line, str) else line
    return "".join(write(t=t, v=v) + "\n" for t, v in zip(times, SPEEDS, strict=False))


def assert_same(record, times=TIMES):
    assert list(record.values.index) == list(times)
    np.testing.assert_allclose(record.values.iloc[:, 0], SPEEDS[: len(times)], rtol=1e-7)


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("time,ws", "{t:%d.%m.%Y klo %H.%M.%S},{v}"),
        ("time,ws", "{t:%d.%m.%Y %H:%M} Uhr,{v}"),
        ("time,ws", "{t:%d%m%Y %H%M},{v}"),
        ("time,ws", "{t:%Y-%m-%d %H:%M} Europe/Berlin,{v}"),
        ("time,ws", "{t:%a %b %d %Y %H:%M:%S} GMT+0000 (Coordinated Universal Time),{v}"),
        ("time,ws", lambda t, v: f"{t:%Y/%m/%d} {'上下'[t.hour > 11]}午 {t:%I:%M:%S},{v}"),
        (
            "time,ws",
            lambda t, v: f"{t:%Y}년 {t:%m}월 {t:%d}일 오{'전후'[t.hour > 11]} {t:%I:%M},{v}",
        ),
        ("date,time,half,ws", "{t:%m/%d/%Y,%I:%M,%p},{v}"),
        ("time,offset,ws", lambda t, v: f"{t + 6 * STEP},+01:00,{v}"),
        ("time (UTC),offset,ws", "{t},+01:00,{v}"),
        ("date,period,ws", lambda t, v: f"{t:%Y-%m-%d,%H:%M}-{t + STEP:%H:%M},{v}"),
        ("time,ws", lambda t, v: f"{t:%Y-%m-%d %H:%M}-{t + STEP:%H:%M},{v}"),
        ("time,ws", lambda t, v: f"{t - 30 * STEP:%Y-%m-%d %H:%M}-05:00,{v}"),
        ("date,time,ws", lambda t, v: f"{t.date() if t == t.normalize() else ''},{t:%H:%M},{v}"),
        ('"time,ws"', '"{t},{v}"'),
        ('"time,""ws"""', '"{t},""{v}"""'),
        ('"time\nstamp","ws\n(m/s)"', "{t},{v}"),
        ('"time" "ws"', '"1" "{t}" {v}'),
        ("#YY MM DD hh mm WS\n#yr mo dy hr mn m/s", "{t:%Y %m %d %H %M} {v}"),
    ],
)
def test_layouts_and_times(read, header, line):
    record = read(f"{header}\n{body(line)}", column="ws")
    assert_same(record)
    assert record.values.columns[0].lower().startswith("ws")


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("时间,风速", "gbk"),
        ("采集,轮毂", "gbk"),
        ("時間,風速", "big5"),
        ("日時,風速", "cp932"),
        ("일시,풍속", "cp949"),
        ("Время,Ветер", "cp1251"),
        ("Czas,Prędkość", "cp1250"),
        ("Zeit,Böe Ø", "cp1252"),
    ],
)
def test_short_names_in_a_code_page(read, header, encoding):
    record = read(f"{header}\n{body('{t},{v}')}".encode(encoding))
    assert record.values.columns[0] == header.split(",")[1]


@pytest.mark.parametrize(("before", "after"), [(b"", b"\xff\n"), (b"Mast \xb0\n", b"")])
def test_a_stray_byte_leaves_utf8_names_alone(read, before, after):
    record = read(before + f"日時,風速\n{body('{t},{v}')}".encode() + after, column="風速")
    assert_same(record)


@pytest.mark.parametrize(
    ("name", "unit"), [("Wind Speed, km/h (S/N: 7)", "km/h"), ("Мощность, МВт", "MW")]
)
def test_a_unit_after_a_comma(read, name, unit):
    assert read(f"time;{name}\n{body('{t};{v}')}").units == {name: unit}


@pytest.mark.parametrize("code", ["1e20", "-888", "9990", "-9900", "-999.25", "-2147483648"])
def test_the_codes_of_models_and_databases(read, code):
    record = read(f"time,ws\n{body('{t},{v}')}{TIMES[-1] + STEP},{code}\n")
    assert list(np.flatnonzero(record.values.isna())) == [len(TIMES)]


def test_a_bare_column_with_decimal_commas(read):
    keys = {"first_time": "2021-01-12", "step": "10min", "column": 1}
    assert_same(read(body("{v:g}").replace(".", ","), **keys))
    fixed = body("{v:.2f}").replace(".", ",")
    with pytest.raises(InputError, match=r"7,00 may be one number or two.*data\.decimal"):
        read(fixed, **keys)
    assert_same(read(fixed, decimal=",", **keys))
    assert list(read(fixed, decimal=".", **keys).values.iloc[:, 0]) == list(SPEEDS // 1)


@pytest.mark.parametrize("day", ["2021-03-27", "2021-10-30"])
@pytest.mark.parametrize("step", ["10min", "1h"])
def test_a_meter_that_ends_an_interval_by_the_old_clock(read, day, step):
    starts = pd.date_range(day, periods=400, freq=step, tz="Europe/Berlin")
    ends = starts.tz_localize(None) + pd.Timedelta(step)
    record = read(f"time,ws\n{body('{t},{v}', ends)}", timezone="Europe/Berlin", stamps="end")
    assert_same(record, starts.tz_convert(None))


def test_an_overlap_in_single_precision(read):
    single = body(lambda t, v: f"{t},{float(np.float32(v))}")
    assert_same(read({"a.csv": body("{t},{v}"), "b.csv": single}))


def test_a_partitioned_parquet_folder(tmp_path):
    table = pd.DataFrame({"ws": SPEEDS, "day": TIMES.day}, TIMES)
    table.to_parquet(tmp_path, partition_cols=["day"])
    (tmp_path / "_SUCCESS").touch()
    assert_same(read_record(DataConfig(file=tmp_path, column="ws")))


@pytest.mark.parametrize(
    ("latitude", "longitude", "place"),
    [
        ("51.5", "0.0", (51.5, 0)),
        ("0", "36.5", (0, 36.5)),
        ("0", "0", None),
        ("12.5 S", "105.25 W", (-12.5, -105.25)),
        ("-12.5 S", "-105.25 W", (-12.5, -105.25)),
        ("12.5 s", "w 105.25", (-12.5, -105.25)),
    ],
)
def test_the_place_above_a_table(tmp_path, latitude, longitude, place):
    path = tmp_path / "mast.csv"
    head = f"Latitude: {latitude}\nLongitude: {longitude}\n\ntime,speed (m/s)\n"
    path.write_text(head + body("{t},{v}"))
    assert survey(DataConfig(file=path)).location == place
