"""JSON in the layouts that services answer with."""

import json

import pandas as pd
import pytest

from sizing import InputError
from tests.sizing.readers.samples import SPEEDS, column, csv, doubts, start, warned

TIMES = pd.date_range("2021-07-14", periods=4, freq="h")
STAMPS = list(map(str, TIMES))
RECORDS = [{"time": t, "v": v} for t, v in zip(STAMPS, SPEEDS, strict=True)]
FRAME = pd.DataFrame({"v": SPEEDS}, TIMES)
LAYOUTS = {
    "records": json.dumps(RECORDS),
    "indented": json.dumps({"data": {"items": RECORDS, "next": None}}, indent=2),
    "lines": "".join(json.dumps(record) + "\r\n" for record in RECORDS),
    "columns": json.dumps({"hourly": {"time": STAMPS, "v": SPEEDS}}),
    "rows": json.dumps({"series": [{"id": 7, "data": [*zip(STAMPS, SPEEDS, strict=True)]}]}),
    "by time": json.dumps({"result": {"v": dict(zip(STAMPS, SPEEDS, strict=True))}}),
    "by compact time": json.dumps(
        {"v": dict(zip(TIMES.strftime("%Y%m%d%H"), SPEEDS, strict=True))}
    ),
    "pandas index": FRAME.to_json(orient="index", date_format="iso"),
    "pandas columns": FRAME.to_json(date_format="iso"),
    "pandas split": FRAME.to_json(orient="split", date_format="iso"),
    "pandas numbered columns": FRAME.reset_index().to_json(date_format="iso"),
    "pandas numbered rows": FRAME.reset_index().to_json(orient="index", date_format="iso"),
    "nested": json.dumps([{"at": {"time": r["time"]}, "wind": {"v": r["v"]}} for r in RECORDS]),
    "numbers as text": json.dumps([r | {"v": str(r["v"]).replace(".", ",")} for r in RECORDS]),
    "beside a list": json.dumps({"sites": [{"id": 1}, {"id": 2}], "rows": RECORDS}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout(read, layout):
    record = read(LAYOUTS[layout], unit="m/s")
    assert (start(record), column(record).tolist()) == ("2021-07-14 00:00", SPEEDS)
    assert not doubts(record)


@pytest.mark.parametrize("keys", [{}, {"timezone": "Asia/Tokyo"}])
@pytest.mark.parametrize(
    "fields",
    [
        {"utc_offset_seconds": 3600, "timezone": "Europe/Rome", "hourly_units": {"v": "km/h"}},
        {"header": {"time_standard": "UTC+1"}, "parameters": {"v": {"units": "km/h"}}},
        {"tz": "+01:00", "unit": "km/h"},
    ],
)
def test_the_zone_and_unit_beside_the_table(read, fields, keys):
    record = read(json.dumps(fields | {"hourly": RECORDS}), **keys)
    assert (start(record), record.units) == ("2021-07-13 23:00Z", {"v": "km/h"})


def test_three_decimals_are_not_thousands(read):
    assert column(read(json.dumps([r | {"v": 1.234} for r in RECORDS])))[0] == 1.234


def test_several_series_are_never_mixed_or_chosen_unasked(read):
    other = [record | {"v": 1} for record in RECORDS]
    meters = [{"type": "Consumption", "values": other}, {"type": "Production", "values": RECORDS}]
    with pytest.raises(InputError, match="told apart by 'type'"):
        read(json.dumps({"meters": meters}))
    assert column(read(json.dumps(meters), where={"type": "Production"})).tolist() == SPEEDS
    both = json.dumps({"load": other, "solar": RECORDS})
    with pytest.raises(InputError, match=r"'load', 'solar'\. Name one in data\.sheet"):
        read(both)
    assert column(read(both, sheet="solar")).tolist() == SPEEDS


def test_json_beside_or_above_a_table_is_no_series(read):
    about = json.dumps({"sensors": [{"id": 1}], "people": [{"id": 2}]})
    assert warned(read({"a.csv": csv(), "about.json": about}), "Left out")
    assert column(read(f"{about}\n{csv()}")).tolist() == SPEEDS


@pytest.mark.parametrize(
    "text",
    [
        "[" * 50_000 + "]" * 50_000,
        '{"a":' * 40 + "1" + "}" * 40,
        '[{"a":' * 400 + "1" + "}]" * 400,
        f'[{{"v": {"9" * 5000}}}]',
    ],
    ids=["lists", "objects", "both", "digits"],
)
def test_json_past_a_limit(read, text):
    with pytest.raises(InputError, match="cannot be read as JSON"):
        read(text)
