"""Codes for missing samples, units, and the warnings about values."""

import numpy as np
import pandas as pd
import pytest

from sizing import InputError
from sizing.config.data import DataConfig
from sizing.readers.columns.units import convert, unit_in_name
from sizing.readers.load import record_from_pandas
from sizing.readers.sources.examples import example_record
from tests.sizing.readers.samples import csv, rows


@pytest.fixture(scope="module")
def wind():
    return example_record("synthetic-mast").values.iloc[:, 0]


def power_of(wind):
    return (wind**3).clip(upper=1000).where(wind > 3, 0)


def warnings_of(series, unit, **keys):
    return " ".join(record_from_pandas(series, DataConfig(**keys), unit).warnings)


def changed(series, first, last, value):
    series = series.copy()
    series[first:last] = value
    return series


@pytest.mark.parametrize(
    "code", [-999, -9999, 9999, -999.9, 999.9, 99.0, -99, -7999, "inf", 9.96921e36]
)
def test_codes_are_missing_and_counted(read, code):
    record = read(csv([5, code, code, 6]))
    assert record.values.iloc[:, 0].isna().tolist() == [False, True, True, False]
    assert "in 2 rows, first at 2021-03-14 10:10" in record.warnings[0]


def test_a_code_that_the_plant_passes_through_is_a_value(read):
    values = list(range(9990, 10010))
    record = read(csv(values, "P (kW)"))
    assert record.values.iloc[:, 0].tolist() == values
    assert len(record.warnings) == 1


def test_a_code_within_range_that_is_jumped_to_is_reported(wind):
    farm = changed(
        20 * power_of(wind).rolling(200, min_periods=1).mean(),
        "2025-06-01",
        "2025-06-01 00:20",
        9999,
    )
    assert "data.missing = [9999]" in warnings_of(farm, "kW")
    assert record_from_pandas(farm, DataConfig(missing=9999), "kW").values.isna().sum().item() == 3


def test_a_negative_code_stands_out_in_a_fleet_of_any_size(read):
    assert read(csv([0, 4e6, -999, 5e6], "P (kW)")).values.isna().sum().item() == 1


def test_a_code_that_the_file_declares(read):
    assert read("Missing value: -5\n" + csv([1, -5, 2])).values.isna().sum().item() == 1


def test_quality_columns(read):
    words = read(
        "time,v,v_quality\n" + rows("{t},1,{v}", values=["Good", "Bad", "Good"]), column="v"
    )
    assert words.values["v"].isna().tolist() == [False, True, False]
    codes = read("time,v,flag\n" + rows("{t},1,{v}", values=[0, 4, 0]), column="v")
    assert "were not applied" in codes.warnings[0]


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("Wind (m/s)", "m/s"),
        ("wind_speed_ms", "m/s"),
        ("WS_m_s", "m/s"),
        ("風速（ｍ／ｓ）", "m/s"),
        ("speed [km/h]", "km/h"),
        ("Wind speed, kts", "knots"),
        ("power_kw", "kW"),
        ("P/MW", "MW"),
        ("AC power W", "W"),
        ("Load (MW; meter 7)", "MW"),
        ("GHI [W/m²]", "W/m2"),
        ("Spd 80m W", None),
        ("Speed 80m (W)", None),
        ("Spd80mN", None),
    ],
)
def test_units_in_names(name, unit):
    assert unit_in_name(name) == unit


@pytest.mark.parametrize(
    ("unit", "quantity", "expected"),
    [
        ("mph", "speed", 4.4704),
        ("km/h", "speed", 10 / 3.6),
        ("knots", "speed", 5.144444),
        ("W", "power", 0.01),
        ("MW", "power", 10_000),
        ("kWh", "power", 60),
        ("kW/m2", "irradiance", 10_000),
    ],
)
def test_conversion(read, unit, quantity, expected):
    assert convert(read(csv([10, 10], f"x ({unit})")), 0, quantity)[0] == pytest.approx(expected)


def test_where_the_unit_comes_from(read):
    bare, overridden = read(csv(name="Spd")), read(csv(), unit="MPH")
    assert convert(bare, 0, "speed")[0] == 5.5
    assert "states no unit for 'Spd'" in bare.warnings[0]
    assert list(overridden.units.values()) == ["mph"]
    assert "data.unit says mph" in overridden.warnings[0]
    with pytest.raises(InputError, match="is in m/s, but power is needed"):
        convert(read(csv()), 0, "power")
    with pytest.raises(InputError, match="'furlongs' is not known"):
        read(csv(), unit="furlongs")


def test_a_unit_above_the_table(read):
    assert read("Unit: MW\n" + csv(name="P")).units == {"P": "MW"}


def test_ordinary_years_raise_no_warning(wind):
    assert warnings_of(wind, "m/s") == ""
    assert warnings_of(power_of(1.5 * wind), "kW") == ""
    assert warnings_of(example_record("synthetic-solar").values.iloc[:, 0], "W/m2") == ""


@pytest.mark.parametrize(
    ("first", "last", "value", "words"),
    [
        (
            "2025-06-01",
            "2025-06-01",
            4.2,
            "stuck: it stays at 4.2 from 2025-06-01 00:00 to 2025-06-02 00:00",
        ),
        ("2025-06-01", "2025-06-05", 0, "stuck: it stays at 0 from"),
        ("2025-06-01 10:00", "2025-06-01 10:00", -3, "impossible values: -3 at 2025-06-01 10:00"),
        ("2025-06-01 10:00", "2025-06-01 10:10", 120, "impossible values: 120 at"),
        ("2025-06-01 10:00", "2025-06-01 10:00", 40, "1 lone spike: 40 at 2025-06-01 10:00"),
        ("2025-06-01", "2025-08-31", np.nan, "gap is from 2025-06-01 00:00 to 2025-09-01 00:00"),
    ],
)
def test_faults_in_wind_are_dated_and_left_as_they_are(wind, first, last, value, words):
    faulty = changed(wind, first, last, value)
    record = record_from_pandas(faulty, None, "m/s")
    assert len(record.warnings) == 1
    assert words in record.warnings[0]
    np.testing.assert_array_equal(record.values.iloc[:, 0], faulty)


def test_excluding_a_fault_ends_its_warning(wind):
    stuck = changed(wind, "2025-06-01", "2025-06-01", 4.2)
    assert warnings_of(stuck, "m/s", exclude=[["2025-06-01", "2025-06-02"]]) == ""


def test_faults_in_power(wind):
    power, noon = power_of(wind), "2025-06-01 12:00"
    assert f"spike: 5000 at {noon}" in warnings_of(changed(power, noon, noon, 5000), "kW")
    assert "impossible values: -800" in warnings_of(changed(power, noon, noon, -800), "kW")
    assert "running total" in warnings_of(power.cumsum(), "kWh")


def test_units_that_look_wrong(wind):
    assert "mph, km/h or knots" in warnings_of(wind * 3.6, "m/s")
    sun = pd.Series(np.sin(np.arange(144) * np.pi / 72).clip(0), wind.index[:144])
    assert "Check data.unit" in warnings_of(sun, "W/m2")
    assert "Check data.unit" in warnings_of(1000 * sun, "kW/m2")
    assert "Check data.unit" not in warnings_of(sun, "kW/m2")
