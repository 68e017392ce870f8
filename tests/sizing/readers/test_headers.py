"""A zone, a unit or a place that the lines above a table state, however the file was saved."""

import pytest

from sizing.config.data import DataConfig
from sizing.readers.survey import survey
from tests.sizing.readers.samples import doubts, rows, start, warned

JANUARY = "2021-01-14 10:00"
KEYS_ABOVE_VALUES = (
    "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
    "52.5,-13.25,38.0,7200,Europe/Berlin,GMT+2\n\ntime,wind_speed_100m (km/h)\n"
    + rows("{t:%Y-%m-%dT%H:%M},{v}", JANUARY)
)
LEGEND = (
    "-BEGIN HEADER-\nDates (month/day/year): 01/14/2021 through 01/14/2021 in UTC\n"
    "Location: Latitude  52.5   Longitude -13.25\nParameter(s):\n"
    "WS50M     Wind Speed at 50 Meters (km/h)\nWS50M_MAX  Gust (m/s)\n-END HEADER-\n"
    "YEAR,MO,DY,HR,WS50M\n" + rows("{t:%Y,%m,%d,%H},{v}", "2021-01-14 08:00", "1h")
)
SAVED = {
    "as it is": str,
    "capitals": str.upper,
    "small letters": str.lower,
    "tabs": lambda text: text.replace(",", "\t"),
    "bars": lambda text: text.replace(",", "|"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
}


def table(above, heading="time,v"):
    return f"{above}\n{heading}\n" + rows("{t}" + ",{v}" * heading.count(","), JANUARY)


def place(text, tmp_path):
    (tmp_path / "placed.csv").write_text(text, "utf-8")
    return survey(DataConfig(file=tmp_path / "placed.csv")).location


@pytest.mark.parametrize("keys", [{}, {"timezone": "Asia/Tokyo"}])
@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("text", [KEYS_ABOVE_VALUES, LEGEND], ids=["keys", "legend"])
def test_a_downloads_header(read, tmp_path, text, saved, keys):
    record = read(SAVED[saved](text), **keys)
    assert (start(record), [*record.units.values()]) == ("2021-01-14 08:00Z", ["km/h"])
    assert (doubts(record), place(SAVED[saved](text), tmp_path)) == ([], (52.5, -13.25))


@pytest.mark.parametrize(
    ("above", "first"),
    [
        ("UTC offset: -5", "15:00"),
        ("utc_offset (minutes),330", "04:30"),
        ("Offset from UTC: +09:00", "01:00"),
        ("Timezone: (UTC-05:00) Eastern Time (US & Canada)", "15:00"),
        ("# All times UTC", "10:00"),
        ("# Data in GMT+1", "09:00"),
        ("Name,Height,Time zone\nHill,80,2", "08:00"),
        ("タイムゾーン,JST", "01:00"),
        ("UTC offset: 330 minutes", "04:30"),
        ("Time zone: UTC + 5:30", "04:30"),
        ("Time zone: UTC−5", "15:00"),
        ("Time zone: UTC (+2)", "08:00"),
    ],
)
def test_more_ways_to_state_a_zone(read, above, first):
    record = read(table(above, "time,v (kW)"))
    assert (start(record), doubts(record)) == (f"2021-01-14 {first}Z", [])


@pytest.mark.parametrize(
    ("above", "heading", "quoted"),
    [
        ("Time zone: Romance Standard Time", "time", "Romance Standard Time"),
        ("Time zone: Mars/Olympus", "time", "Mars/Olympus"),
        ("UTC offset: 3600", "time", "3600"),
        ("utcOffset: 120", "time", "120"),
        ("timezone_offset: -18000", "time", "-18000"),
        ("Timezone: W. Europe Standard Time", "time", "W. Europe"),
        ("Dates: 01/14/2021 through 01/15/2021 in LST", "time", "LST"),
        ("Times in local time (UTC+1 in winter / UTC+2 in summer)", "time", "UTC+1 in winter"),
        ("dates: 01/14/2021 through 01/15/2021 in lst", "time", "lst"),
        ("From 2021-01-14 00:00 UTC", "time", "00:00 UTC"),
        ("", "Time (IST)", "IST"),
    ],
)
def test_a_zone_that_cannot_be_read_gets_a_warning(read, above, heading, quoted):
    text = table(above, f"{heading},v (kW)")
    [warning] = doubts(record := read(text))
    assert start(record) == JANUARY
    assert quoted in warning
    assert "Set data.timezone" in warning
    assert not doubts(read(text, timezone="+01:00"))


@pytest.mark.parametrize(
    "above",
    [
        "# Exported 2021-02-01 08:00 UTC",
        "Creation time (UTC): 2021-02-01 08:00",
        "Site time zone: UTC-8",
        "Time zone: local",
        "Customer: GMT Solar Ltd",
        "Time zone:,",
        "Times are at the start. Dates in dd/mm/yyyy",
        "Time in 10 minute steps",
    ],
)
def test_words_that_state_no_zone_get_no_warning(read, above):
    record = read(table(above, "time,v (kW)"))
    assert (start(record), doubts(record)) == (JANUARY, [])


@pytest.mark.parametrize("zone", ["Europe/Berlin (UTC+01:00)", "Europe/Berlin (CET)"])
def test_a_named_zone_keeps_its_summer(read, zone):
    record = read(f"Time zone: {zone}\nTime,v (kW)\n" + rows("{t},{v}", "2021-07-14 10:00"))
    assert (start(record), doubts(record)) == ("2021-07-14 08:00Z", [])


@pytest.mark.parametrize(
    ("heading", "pattern"), [("HourUTC", "{t:%Y-%m-%d %H:%M}"), ("period", "{t:%Y-%m-%dT%H}-05")]
)
def test_a_zone_joined_to_a_heading_or_an_hour(read, heading, pattern):
    first = JANUARY if "UTC" in heading else "2021-01-14 05:00"
    text = f"{heading},v\n" + rows(pattern + ",{v}", first, "1h")
    assert start(read(text, timezone="Europe/Oslo")) == f"{JANUARY}Z"


def test_local_standard_time_has_no_summer(read):
    text = "Time (LST),v (kW)\n" + rows("{t},{v}", "2021-07-14 10:00")
    assert start(read(text, timezone="Europe/Rome")) == "2021-07-14 09:00Z"


@pytest.mark.parametrize(
    ("above", "heading", "units"),
    [
        ("Unit: MW", "time,Coal,Wind,Solar", ["MW"] * 3),
        ("All values in MW", "time,a,b", ["MW"] * 2),
        ("Hourly output (MWh)", "time,farm", ["MWh"]),
        ("単位:kW", "time,v", ["kW"]),
        ("Units: m/s", "time,Speed,Dir,Temp,Battery", ["m/s", None, None, None]),
        ("# P: active power [MW]\n# Q: speed [km/h]", "time,P,Q", ["MW", "km/h"]),
        ("Power in MW\nSpeed in mph", "time,Power,Speed", ["MW", "mph"]),
        ("Rated power (MW)\n3", "time,Power", [None]),
        ("Power in MW, energy in MWh", "time,Power", ["MW"]),
        ("Plant,Capacity (MW)\nHill,0.8", "time,Power", [None]),
        ("Plant,Latitude (N),Longitude (W)\nHill,40,105", "time,Power", [None]),
        ("Operator: Grid West (GW)", "time,Power", [None]),
        ("Energy and power report (kWh)", "time,Power", [None]),
        ("Nominal power [MW]\n2.5", "time,Power", [None]),
        ("Daily energy (kWh)", "time,Power", [None]),
        ("Power: 2 MW", "time,Power", [None]),
        ("Wind speed (m/s)", "time,Power", [None]),
        ("Unit: MW", "time,P (kW)", ["kW"]),
        ("Zeit,Eins,Zwei (MW)", "time,a,b", [None, "MW"]),
    ],
)
def test_units_above_the_table(read, above, heading, units):
    record = read(table(above, heading), column=list(range(2, 2 + len(units))))
    assert [*record.units.values()] == units
    assert warned(record, "states no unit") == (None in units)


@pytest.mark.parametrize(
    "above",
    [
        "Lat (deg N):,33.5\nLong (deg W):,70.75",
        "Latitude (decimal degrees): 33.5\nLongitude (decimal degrees): -70.75",
        "Latitude: 33°30'N\nLongitude: 70°45'00\"W",
        'Location:,"Lat, Lon: 33.5, -70.75"',
        "Position: 33.5N 70.75W",
    ],
)
def test_ways_to_state_a_place(tmp_path, above):
    assert place(table(above), tmp_path) == (33.5, -70.75)
