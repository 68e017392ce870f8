"""Named formats, binary formats, archives and sets of files."""

import gzip
import io
import tarfile
import zipfile
from datetime import date, time

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

from sizing import InputError
from sizing.config.data import DataConfig
from sizing.readers.load import read_record
from sizing.readers.sources import source as sources
from tests.sizing.readers.samples import RECORDS, SPEEDS, csv, rows

TIMES = pd.date_range("2021-03-14 10:00", periods=4, freq="10min", name="time")
SERIES = pd.Series(SPEEDS, TIMES, name="speed [m/s]")


def assert_is_the_series(record):
    assert list(record.values.index) == list(TIMES)
    assert record.values.iloc[:, 0].tolist() == SPEEDS
    assert record.units[record.values.columns[0]] == "m/s"


def saved(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, table in sheets.items():
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append(row)
    return saved(book.save)


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize("name", RECORDS)
def test_named_formats(read, name):
    raw, keys = RECORDS[name]
    record = read(raw, **keys)
    assert_is_the_series(record)
    assert record.utc == (name in ("symphonie", "midc", "wind-toolkit", "surfrad"))


def test_jma_flags_and_directions(read):
    text = RECORDS["jma"][0].decode("cp932").replace("6.25,8,南西", "6.25,1,静穏")
    record = read(text.replace("7.0,8,南西,8", "7.0,5,北北西,8"), column=2, directions=["風向"])
    expected = [[5.5, 225], [np.nan, np.nan], [7, 337.5], [6.5, 225]]
    np.testing.assert_array_equal(record.values, expected)


def test_surfrad_flags(read):
    record = read(RECORDS["surfrad"][0].replace(b"6.25 0", b"6.25 2"), column="windspd")
    assert record.values.iloc[:, 0].isna().tolist() == [False, True, False, False]


def test_srw_needs_no_keys(read):
    head = b"".join(RECORDS["srw"][0].splitlines(True)[:5])
    index = read(head + b"1,2,3\n" * 8760, column=3).values.index
    assert (str(index[0]), str(index[-1])) == ("2013-01-01 00:00:00", "2013-12-31 23:00:00")


def test_epw(read):
    head = "LOCATION,Town,ST,USA,made up,0,40.5,-100.5,-7.0,900\n" + "COMMENTS 1,x\n" * 6
    body = "".join(f"1999,1,1,{h},60,?9?9{',0' * 15},{h}.5{',0' * 13}\n" for h in (1, 2, 3))
    record = read(f"{head}DATA PERIODS,1,1,Data,Sunday,1/1,12/31\n{body}", column="wind_speed")
    assert str(record.values.index[0]) == "1999-01-01 07:00:00"
    assert record.values.iloc[:, 0].tolist() == [1.5, 2.5, 3.5]


def test_workbooks(read):
    table = [["Mast 4"], [], ["time", "speed"], [None, "m/s"], *SERIES.items()]
    assert_is_the_series(read(workbook(notes=[["Height", 60], ["Boom", 3]], data=table)))
    split = [
        ["date", "time", "v (m/s)"],
        *([date(2021, 3, 14), time(10, t.minute), v] for t, v in SERIES.items()),
    ]
    assert_is_the_series(read(workbook(data=split)))
    both = workbook(march=table, other=split)
    assert_is_the_series(read(both, sheet="MARCH"))
    assert_is_the_series(read(both, column="v"))
    with pytest.raises(InputError, match=r"'march', 'other'.*data\.sheet"):
        read(both)


def test_a_number_in_a_workbook_has_no_thousands_mark(read):
    values = [900, 950, 1.234, 0]
    record = read(workbook(data=[["time", "v"], *zip(TIMES, values, strict=True)]))
    assert record.values["v"].tolist() == values


def test_a_workbook_with_a_far_cell_is_refused(read):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    with pytest.raises(InputError, match="XFD1000000"):
        read(saved(book.save))


def test_parquet(read):
    zoned = SERIES.tz_localize("UTC").tz_convert("Asia/Tokyo").astype("float32")
    assert_is_the_series(read(saved(zoned.to_frame().to_parquet)))
    assert_is_the_series(read(saved(SERIES.reset_index().astype(str).to_parquet)))


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_netcdf(read, engine):
    speeds = np.array([np.ones(4), SPEEDS])[:, :, None]
    dataset = xr.Dataset(
        {"ws": (("height", "time", "site"), speeds, {"units": "m s-1"})},
        {"time": TIMES, "height": [10, 80]},
    )
    raw = bytes(dataset.to_netcdf(engine=engine))
    assert_is_the_series(read(raw, column="ws height=80"))
    with pytest.raises(InputError, match="'ws height=10', 3 'ws height=80'"):
        read(raw, column="ws")


@pytest.mark.parametrize(
    "raw",
    [
        workbook(data=[["time", "v"], *SERIES.items()]),
        saved(SERIES.to_frame().to_parquet),
        bytes(SERIES.rename("v").to_xarray().to_netcdf(engine="h5netcdf")),
        bytes(SERIES.rename("v").to_xarray().to_netcdf(engine="scipy")),
        gzip.compress(csv().encode()),
        b"\xd0\xcf\x11\xe0" + bytes(range(256)) * 8,
        b"%PDF-1.7\n" + bytes(range(256)) * 8,
    ],
    ids=["xlsx", "parquet", "netcdf4", "netcdf3", "gzip", "xls", "pdf"],
)
def test_half_a_binary_file_is_a_clear_error(read, raw):
    with pytest.raises(InputError, match=r"^data\.csv"):
        read(raw[: len(raw) // 2])


def test_archives(read):
    late, early = csv(SPEEDS[1:], start=TIMES[1]), csv(SPEEDS[:2])
    members = {"a.csv": late, "b/b.csv.gz": gzip.compress(early.encode()), "__MACOSX/._a.csv": "\0"}
    record = read(zipped(members | {"LICENCE": "Version 2 of these terms applies to all of it."}))
    assert_is_the_series(record)
    assert "LICENCE" in record.warnings[0]

    buffer, entry = io.BytesIO(), tarfile.TarInfo("a.csv")
    entry.size = len(csv())
    with tarfile.open(fileobj=buffer, mode="w:xz") as bundle:
        bundle.addfile(entry, io.BytesIO(csv().encode()))
    assert_is_the_series(read(buffer.getvalue()))


def test_a_hidden_member_of_an_archive_is_never_unpacked(read):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("a.csv", csv())
        archive.writestr(".DS_Store", "as packed")
    assert_is_the_series(read(buffer.getvalue().replace(b"as packed", b"corrupted")))


@pytest.mark.parametrize("pack", [gzip.compress, lambda raw: zipped({"a.csv": raw})])
def test_an_archive_that_expands_too_far_is_refused(read, pack):
    with pytest.raises(InputError, match="expands to more than 50 MB"):
        read(pack(b"0\n" * 26_000_000))


def test_too_many_rows_or_bytes_are_refused(read, monkeypatch):
    monkeypatch.setattr(sources, "MAX_ROWS", 6)
    with pytest.raises(InputError, match="the most that can be read is 6"):
        read({"a": csv(), "b": csv()})
    monkeypatch.setattr(sources, "MAX_BYTES", 10)
    with pytest.raises(InputError, match="the most that one file may hold"):
        read(csv())


def test_folders_globs_and_lists_agree(tmp_path):
    folder = tmp_path / "mast [2021]"
    folder.mkdir()
    (folder / "z.csv").write_text("time,speed [m/s],T\n" + rows("{t},{v},1", values=SPEEDS[:2]))
    (folder / "a.csv").write_text(
        "time,T,speed [m/s]\n" + rows("{t},1,{v}", TIMES[2], values=SPEEDS[2:])
    )
    hashes = set()
    for file in (folder, folder / "*.csv", [folder / "z.csv", folder / "a.csv"]):
        for column in ("speed", 3):
            record = read_record(DataConfig(file=file, column=column))
            assert_is_the_series(record)
            hashes.add(record.input_hash)
    assert len(hashes) == 1
    with pytest.raises(InputError, match="No file is found"):
        read_record(DataConfig(file=folder / "*.txt"))


def test_files_in_different_units_are_refused(read):
    with pytest.raises(InputError, match="in kW in a but in MW in b"):
        read({"a": csv(name="P (kW)"), "b": csv(name="P (MW)")})
