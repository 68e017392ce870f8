"""Public downloads: the real files that pvlib ships, and made-up ones in other layouts."""

import csv
import json
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pyarrow as pa
import pytest
from pyarrow import parquet

import sizing
from sizing import InputError
from sizing.plant.build import build_plant
from tests.sizing.readers.downloads import DOWNLOADS, TMY2, aemo, epw, nem12_day, solaranywhere, srw
from tests.sizing.readers.samples import SPEEDS, column, doubts, rows, start, warned
from tests.sizing.readers.test_formats import workbook, zipped

PVLIB_DATA = Path(pvlib.__file__).parent / "data"


@pytest.mark.parametrize("name", DOWNLOADS)
@pytest.mark.parametrize("keys", [{}, {"timezone": "Asia/Tokyo"}, {"stamps": "end"}])
def test_a_download_gives_its_series_whatever_the_plants_clock(read, name, keys):
    download = DOWNLOADS[name]
    record = read(download.text, **download.keys, **keys)
    np.testing.assert_allclose(column(record)[:4], SPEEDS)
    assert record.units[record.values.columns[0]] == download.unit
    is_moved = keys.get("stamps") and download.stamps == "start"
    first = pd.Timestamp("2021-07-14") - pd.Timedelta(seconds=record.step_s if is_moved else 0)
    assert (record.values.index[0], record.utc) == (first, True)


@pytest.mark.parametrize("name", DOWNLOADS)
def test_init_finds_the_series(tmp_path, name):
    download = DOWNLOADS[name]
    (tmp_path / "data").write_text(download.text)
    config = sizing.load_config(sizing.init(tmp_path, data=tmp_path / "data")["config"])
    facts = sizing.inspect(config.data.file, config.data.column, where=config.data.where)
    assert facts["max"] == pytest.approx(max(SPEEDS))
    assert facts["unit"] == download.unit


@pytest.mark.parametrize("name", ["tmy3", "entsoe", "ninja", "nem12", "aemo"])
def test_a_download_that_went_through_a_spreadsheet(read, name):
    download = DOWNLOADS[name]
    table = list(csv.reader(download.text.splitlines()))
    width = max(map(len, table))
    resaved = "".join(";".join(row + [""] * (width - len(row))) + "\r\n" for row in table)
    for content in (resaved, workbook(data=table)):
        record = read(content, **download.keys)
        assert (start(record), column(record)[:4].tolist()) == ("2021-07-14 00:00Z", SPEEDS)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("tmy3", str.upper),
        ("solaranywhere", lambda text: text.replace("ObservationTime", "OBSERVATION TIME")),
        ("pvgis-parts", str.upper),
        ("cams", lambda text: text.replace("# Observation period;", '"# Observation period";')),
        ("nem12", lambda text: text.replace(",", ", ")),
    ],
)
def test_a_download_whose_headings_were_retyped(read, name, change):
    download = DOWNLOADS[name]
    record = read(change(download.text), **download.keys)
    assert (start(record), list(record.units.values())) == ("2021-07-14 00:00Z", [download.unit])


@pytest.mark.parametrize("name", ["703165TY.csv", "723170TYA.CSV"])
def test_real_tmy3_agrees_with_pvlib(read, name):
    theirs, _ = pvlib.iotools.read_tmy3(PVLIB_DATA / name, coerce_year=2001)
    record = read((PVLIB_DATA / name).read_bytes(), column=["ghi", "wind_speed"])
    np.testing.assert_array_equal(record.values, theirs[["ghi", "wind_speed"]])
    assert list(record.values.index) == list(theirs.index.tz_convert(None) - pd.Timedelta("1h"))


def test_real_tmy2_agrees_with_pvlib(read):
    theirs, _ = pvlib.iotools.read_tmy2(PVLIB_DATA / "12839.tm2")
    names = ["GHI", "DNI", "DHI", "Wdir", "Wspd", "DryBulb"]
    record = read((PVLIB_DATA / "12839.tm2").read_bytes(), column=names)
    np.testing.assert_allclose(record.values, theirs[names] / [1, 1, 1, 1, 10, 10])
    assert (start(record), len(record.joins)) == ("2001-01-01 05:00Z", 11)


def test_tmy2_is_from_the_last_century_and_its_town_may_be_two_words(read):
    record = read(TMY2, column="wind_speed")
    assert (start(record), column(record).tolist()) == ("1962-07-13 22:00Z", [5.5, 6.2, 7, 6.5])


def test_part_of_a_typical_year_needs_a_format_that_has_them(read):
    head = "".join(DOWNLOADS["tmy3"].text.splitlines(True)[:2])
    stamps = ["01/31/1994,23:00", "01/31/1994,24:00", "02/01/1987,01:00", "02/01/1987,02:00"]
    body = "".join(f"{stamp},0,{v}\n" for stamp, v in zip(stamps, SPEEDS, strict=True))
    record = read(head + body, column="ghi")
    assert (start(record), record.joins, column(record).tolist()) == (
        "2001-02-01 04:00Z",
        (2,),
        SPEEDS,
    )
    with pytest.raises(InputError, match="far from the rest"):
        read(head.partition("\n")[2] + body, column="ghi")


def test_pvwatts_keeps_standard_time_all_year(read):
    hours = pd.date_range("2001-01-01", periods=8760, freq="h")
    text = "PVWatts: Hourly PV Performance Data\nMonth,Day,Hour,AC System Output (W)\n"
    text += (
        "".join(f"{t.month},{t.day},{t.hour},{t.day_of_year + t.hour}\n" for t in hours)
        + "Totals, , ,9\n"
    )
    assert list(read(text).values.index) == list(hours)
    zoned = read(text, timezone="America/Denver")
    assert list(zoned.values.index) == list(hours + pd.Timedelta("7h"))
    counted = read(text, first_time="2019-01-01", step="1h", column=4)
    assert start(counted) == "2019-01-01 00:00"


@pytest.mark.parametrize(("first", "year"), [("2019-12-31", 2001), ("2020-02-28", 2000)])
def test_dates_with_no_year_run_on(read, first, year):
    hours = pd.date_range(first, periods=72, freq="h")
    record = read("month,day,hour,v\n" + "".join(f"{t:%m,%d,%H},5\n" for t in hours))
    assert (record.values.index[0].year, len(record.values)) == (year, 72)


def test_light_on_the_panels_is_not_tilted_again(tmp_path):
    (tmp_path / "data").write_text(DOWNLOADS["pvgis-parts"].text)
    path = sizing.init(tmp_path, data=tmp_path / "data")["config"]
    assert sizing.load_config(path).plant.tilt_deg == 0
    tilted = {"plant.tilt_deg": 30, "location.latitude": 0, "location.longitude": 170}
    result = sizing.run(sizing.load_config(path, tilted | {"search.trials": 1}))
    assert "set plant.tilt_deg = 0" in result.attrs["warnings"]


def test_json_that_is_not_whole(read):
    with pytest.raises(InputError, match="cannot be read as JSON"):
        read(DOWNLOADS["pvgis-json"].text[:-40])
    with pytest.raises(InputError, match="no table with rows of numbers"):
        read(json.dumps({"inputs": {}, "outputs": {"monthly": []}}))


def test_cams_in_solar_time_has_no_zone(read):
    text = DOWNLOADS["cams"].text.replace("Universal time (UT)", "True solar time (TST)")
    record = read(text, column="GHI")
    assert (start(record), warned(record, "true solar time")) == ("2021-07-14 00:00", True)


def test_ninjas_local_time_gives_the_same_instants(read):
    record = read(DOWNLOADS["ninja"].text, time_column="local_time", column="electricity")
    assert (start(record), str(record.zone)) == ("2021-07-14 00:00Z", "Asia/Tokyo")


@pytest.mark.parametrize("day", ["2025-03-29", "2025-10-25"])
def test_entsoe_names_the_zone_only_around_a_change(read, day):
    edges = pd.date_range(day, periods=289, freq="15min", tz="Europe/Berlin")
    near = [t.day != edges[0].day and t.hour in (2, 3) for t in edges]
    ends = [
        f"{t:%d/%m/%Y %H:%M:%S}" + f" ({t:%Z})" * mark for t, mark in zip(edges, near, strict=True)
    ]
    lines = [f'"{a} - {b}","BZN|X","{n}"\n' for n, (a, b) in enumerate(pairwise(ends))]
    record = read('"MTU (CET/CEST)","Area","Generation (MW)"\n' + "".join(lines))
    assert list(record.values.index) == list(edges[:-1].tz_convert(None))
    assert column(record).tolist() == list(range(288))


@pytest.mark.parametrize("minutes", [(15, 30, 45, 60), (15, 30, 45, 0), (0, 15, 30, 45), (60,) * 4])
def test_epw_within_the_hour_however_its_minutes_are_written(read, minutes):
    record = read(epw(minutes), column="wind_speed")
    assert (start(record), record.step_s) == ("2021-07-14 00:00Z", 900)
    assert column(record).tolist() == SPEEDS * 2


def test_a_missing_part_of_the_light_on_the_panels_is_not_added_up(read):
    text = DOWNLOADS["pvgis-parts"].text
    whole = read(text, column="G(i)").values.iloc[:, 0]
    head, _, rest = text.partition(",1.0,-1.0,")
    text = f"{head},1.0,-1.0,{rest.replace(',1.0,-1.0,', ',777,-1.0,', 1)}"
    assert read(text, column="G(i)").values.iloc[1, 0] == whole.iloc[1] + 776
    assert read(text, column="G(i)", missing=[777]).values.iloc[:, 0].max() <= whole.max()


def test_an_epw_from_pvgis_is_in_utc_whatever_its_zone(read):
    text = epw((15, 30, 45, 60)).replace("Town,-,XYZ,made up", "unknown,-,unknown,ECMWF/ERA")
    assert start(read(text, column="wind_speed")) == "2021-07-14 01:00Z"


@pytest.mark.parametrize(
    ("stated", "count", "step_s", "is_doubted"),
    [
        ("0.0833", 100, 300, False),
        ("1", 8760, 3600, False),
        ("0.5", 8760, 1800, False),
        ("", 100, 3600, True),
        ("", 17_520, 1800, True),
        ("1", 17_520, 1800, True),
    ],
)
def test_the_step_of_an_srw_file(read, stated, count, step_s, is_doubted):
    record = read(srw(stated, count), column="speed")
    assert (record.step_s, warned(record, "Set data.step")) == (step_s, is_doubted)
    assert not warned(read(srw(stated, count), column="speed", step="1min"), "Set data.step")


def test_nem12_channels_keep_their_own_intervals_and_qualities(read):
    text = (
        "100,NEM12,202107200000,A,B\n200,M1,B1,,B1,,7,KWH,30,\n"
        + nem12_day("20210714", [2] * 48, "V")
        + "400,1,2,N,,\n400,3,4,S14,,\n400,5,48,A,,\n"
        + nem12_day("20210715", [0] * 48, "N")
        + nem12_day("20210716", [3] * 47)
        + nem12_day("20210717", [4] * 48)
        + "200,M2,B1,,B1,,8,WH,5,\n"
        + nem12_day("20210714", [7] * 288)
        + "900\n"
    )
    first = read(text, column="M1 B1")
    np.testing.assert_array_equal(column(first), [np.nan] * 2 + [2] * 46 + [np.nan] * 96 + [4] * 48)
    assert warned(first, "line 3: 'M1 B1' has 2 values that the meter's provider estimated")
    assert warned(first, "line 8: the day does not have the 48 values")
    second = read(text, column="M2 B1")
    assert (second.step_s, second.units, len(second.values)) == (300, {"M2 B1": "Wh"}, 288)
    with pytest.raises(InputError, match="2 'M1 B1', 3 'M2 B1'"):
        read(text, column="B1")


def test_aemo_files_of_one_interval_each_in_a_zip_of_zips(read):
    ends = pd.date_range("2021-07-14 10:05", periods=5, freq="5min")
    units = [{"COAL1": 600, "WF1": v} for v in SPEEDS] + [{"COAL1": 600}]
    inner = {
        f"{n}.zip": zipped({"x.CSV": aemo({t: u})})
        for n, (t, u) in enumerate(zip(ends, units, strict=True))
    }
    record = read(zipped(inner), where={"DUID": "WF1"})
    assert (start(record), column(record).tolist(), doubts(record)) == (
        "2021-07-14 00:00Z",
        SPEEDS,
        [],
    )
    with pytest.raises(InputError, match=r"told apart by 'DUID': 'COAL1', 'WF1'"):
        read(zipped(inner))
    with pytest.raises(InputError, match=r"no row whose 'DUID' is 'WF2'.*'COAL1', 'WF1'"):
        read(zipped(inner), where={"DUID": "WF2"})


def test_aemo_tables_are_chosen_by_their_columns_or_by_name(read):
    prices = "".join(
        f'D,DISPATCH,PRICE,5,"2021/07/14 10:{n % 2}5:00",1,{n % 2}\n' for n in range(3000)
    )
    head, _, rest = DOWNLOADS["aemo"].text.partition("\n")
    text = f"{head}\nI,DISPATCH,PRICE,5,SETTLEMENTDATE,RUNNO,RRP\n{prices}{rest}".replace(
        "6.25", "?!"
    )
    assert warned(read(text, where={"DUID": "WF1"}), "line 3007: 'SCADAVALUE' holds '?!'")
    assert column(read(text, column="RRP")).tolist() == [0, 1]
    assert column(read(text, sheet="price", column=7)).tolist() == [0, 1]
    with pytest.raises(InputError, match=r"DISPATCH_PRICE, DISPATCH_UNIT_SCADA.*data\.sheet"):
        read(text, sheet="bids")


def test_parquet_columns_of_one_name(read):
    times = pd.date_range("2021", periods=4, freq="h")
    sink = pa.BufferOutputStream()
    parquet.write_table(pa.table([[1] * 4, times, SPEEDS, [3] * 4], ["P", "time", "P", "P"]), sink)
    raw = sink.getvalue().to_pybytes()
    assert [column(read(raw, column=n))[0] for n in (1, 3, 4)] == [1, SPEEDS[0], 3]


def test_stamps_in_the_middle_of_the_period(read):
    text = solaranywhere("Middle of Period", "2021-07-13 19:30")
    assert start(read(text, column="GHI")) == "2021-07-14 00:00Z"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("time,P,G(i)\n,kW,W/m2\n" + rows("{t},{v},1"), "P"),
        ("time,MTU power [kW]\n" + rows("{t},{v}"), "MTU power"),
        (
            "A,Hill,NRG,10,45.2,-100.3,500\nDate (MM/DD/YYYY),Time (HH:MM),P (kW)\n"
            + rows("{t:%m/%d/%Y,%H:%M},{v}"),
            "P",
        ),
    ],
    ids=["pvgis", "entsoe", "tmy3"],
)
def test_a_file_that_only_resembles_a_download(read, text, name):
    record = read(text, column=name, stamps="end")
    assert (start(record), list(record.units.values())) == ("2021-03-14 09:50", ["kW"])


def test_an_aemo_table_in_two_versions_gets_a_warning(read):
    text = DOWNLOADS["aemo"].text
    record = read(text + text.replace("UNIT_SCADA,1", "UNIT_SCADA,2"), where={"DUID": "WF1"})
    assert warned(record, "in version 1, whose rows were left out")


@pytest.mark.parametrize("mark", [",", ";", "\t"])
@pytest.mark.parametrize("names", ["Temp,Velocity", "PRES,speed"])
def test_an_srw_file_under_its_other_names(read, names, mark):
    text = srw("0.5", 6).replace("Temperature,Speed", names).replace(",", mark)
    record = read(text.replace(".", ",") if mark == ";" else text, column="speed")
    assert (start(record), record.step_s, column(record)[1]) == ("2013-01-01 00:00", 1800, 7)


@pytest.mark.parametrize("change", [str.lower, lambda t: t.replace(",", ";").replace(".", ",")])
def test_an_epw_file_that_was_saved_again(read, change):
    record = read(change(epw((15, 30, 45, 60))), column="wind_speed")
    assert (start(record), column(record).tolist()) == ("2021-07-14 00:00Z", SPEEDS * 2)


def test_an_srw_file_in_a_workbook(read):
    record = read(workbook(data=list(csv.reader(srw("0.5", 6).splitlines()))), column="speed")
    assert (start(record), record.step_s, column(record)[1]) == ("2013-01-01 00:00", 1800, 7)


def test_srml_flags_and_its_year(read):
    rows = ["366\t2330\t5\t12\t1\t12", "366\t2345\t6\t99\t1\t12", "366\t2400\t7\t12\t1\t12"]
    text = "\n".join(["94255\t2020\t1000\t0\t9300\t0", *rows, ""])
    record = read(text, column="ghi")
    assert (start(record), [*record.units.values()]) == ("2020-12-31 23:15", ["W/m2"])
    np.testing.assert_array_equal(column(record), [5, np.nan, 7])


def test_pvgis_places_the_sun_at_its_time_offset_in_every_format(tmp_path):
    times = pd.date_range("2021-03-14", periods=72, freq="h")
    moments = times.tz_localize("UTC") + pd.Timedelta(hours=0.1761)
    sun = pvlib.solarposition.get_solarposition(moments, 45, 8)
    ghi = pvlib.clearsky.haurwitz(sun["apparent_zenith"])["ghi"].round(1)
    pairs = list(zip(times, ghi, strict=True))
    place = {"latitude": 45, "longitude": 8, "irradiance_time_offset": 0.1761}
    records = [{"time(UTC)": f"{t:%Y%m%d:%H%M}", "G(h)": v} for t, v in pairs]
    texts = {
        "csv": "Irradiance Time Offset (h): 0.1761\ntime(UTC),G(h)\n"
        + "".join(f"{t:%Y%m%d:%H%M},{v}\n" for t, v in pairs),
        "json": json.dumps({"inputs": {"location": place}, "outputs": {"tmy_hourly": records}}),
        "epw": "LOCATION,unknown,-,unknown,ECMWF/ERA,unknown,45,8,1,250\n"
        + "COMMENTS 1,x\n" * 5
        + "COMMENTS 2,Irradiance Time Offset (h):-0.8239\nDATA PERIODS,1,1,Data,Sunday,3/14,3/16\n"
        + "".join(f"{t:%Y,%m,%d},{t.hour + 1},0,?{',0' * 7},{v}{',0' * 21}\n" for t, v in pairs),
        # The same light as means over hours that are centred on those moments.
        "centred": "start,ghi (W/m2)\n"
        + "".join(f"{t - pd.Timedelta('30min')},{v}\n" for t, v in zip(moments, ghi, strict=True)),
    }
    power_kw = {}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
        config = {
            "data": {"file": tmp_path / name, "column": "ghi"},
            "location": {"latitude": 45, "longitude": 8},
            "plant": {"kind": "solar", "rated_kw": 1000, "tilt_deg": 60, "azimuth_deg": 100},
        }
        power_kw[name] = build_plant(sizing.load_config(config)).power_kw
    for name in ("csv", "json", "epw"):
        np.testing.assert_allclose(power_kw[name], power_kw["centred"], atol=0.01)
