"""Faults that leave a file readable: dates that jump back, interpolation and running totals."""

import numpy as np
import pandas as pd
import pytest

from sizing import InputError
from sizing.config.data import DataConfig
from sizing.readers.columns.units import height_in_name
from sizing.readers.load import read_record
from tests.sizing.readers.samples import column, csv, warned

TIMES = pd.date_range("2021-03-14 12:00", periods=432, freq="10min")
DAY = pd.Timedelta("1D")


def table(times, values, name="P (kW)"):
    return f"time,{name}\n" + "".join(f"{t},{v}\n" for t, v in zip(times, values, strict=True))


def noise(count, seed=0):
    return np.random.default_rng(seed).uniform(100, 900, count).round(1)


@pytest.mark.parametrize(
    ("first", "stop", "days"), [(72, 75, 1), (216, 219, 1), (300, 301, 20), (429, 432, 9)]
)
def test_rows_whose_date_jumps_back(read, first, stop, days):
    times = [t - days * DAY if first <= row < stop else t for row, t in enumerate(TIMES)]
    assert warned(read(table(times, noise(432))), f"line {first + 2}: the time jumps back")


@pytest.mark.parametrize(
    "order",
    [
        np.r_[200:432, 0:200],
        np.r_[0:300, 100:432],
        np.r_[0:100, 300:432, 100:300],
        np.r_[431:-1:-1],
        np.random.default_rng(0).permutation(432),
    ],
    ids=["halves", "overlap", "moved", "backwards", "shuffled"],
)
def test_rows_that_are_only_out_of_order(read, order):
    record = read(table(TIMES[order], noise(432)[order]))
    assert column(record).tolist() == noise(432).tolist()
    assert not warned(record, "jumps back")


@pytest.mark.parametrize("decimals", [0, 1, 8])
@pytest.mark.parametrize(
    ("step", "every", "phase", "coarse"),
    [
        ("10min", 6, 0, "1h"),
        ("5min", 12, 6, "1h"),
        ("1min", 10, 3, "10min"),
        ("30min", 2, 1, "1h"),
        ("1h", 3, 0, "3h"),
    ],
)
def test_straight_lines_between_coarser_samples(read, step, every, phase, coarse, decimals):
    knots = every * np.arange(60)
    values = np.interp(np.arange(phase, knots[-1]), knots, noise(60)).round(decimals)
    values[100:110] = np.nan
    record = read(csv(values, "P (kW)", step=step))
    assert warned(record, f"straight lines between samples {coarse} apart")
    assert warned(record, f'data.step = "{coarse}"') == (coarse != "3h")


@pytest.mark.parametrize("seed", range(3))
def test_measured_smooth_and_held_values_are_not_interpolated(read, seed):
    rows = np.arange(3000)
    for values in (
        noise(3000, seed),
        np.random.default_rng(seed).normal(0, 0.4, 3000).cumsum().round() + 500,
        (500 + 400 * np.sin(rows / (20 + 40 * seed))).round(),
        np.maximum(0, 900 * np.sin(2 * np.pi * rows / 144)).round(seed),
        np.repeat(noise(500, seed), 6),
        rows / 3,
    ):
        assert not warned(read(csv(values, "P (kW)")), "straight lines")


def sunlight(days=3):
    """The energy of each hour, from 00:00."""
    return (
        np.tile(np.maximum(0, np.sin((np.arange(24) - 5.5) * np.pi / 12)), days) * noise(24 * days)
    ).round(1)


@pytest.mark.parametrize("reset_hour", [0, 9, 14])
@pytest.mark.parametrize("hourly", [sunlight(4), noise(96)], ids=["sun", "wind"])
def test_totals_since_midnight_are_differenced(read, hourly, reset_hour):
    """ERA5-Land starts anew at midnight UTC, which is by day in much of the world."""
    hourly = hourly[reset_hour : reset_hour + 72]
    totals = hourly.reshape(3, 24).cumsum(axis=1).ravel().round(1)
    times = pd.date_range("2021-03-14 01:00", periods=72, freq="h")
    record = read(table(times, totals, "E (kWh)"), stamps="end")
    np.testing.assert_allclose(column(record), hourly, atol=1e-9)
    assert warned(record, "read as its differences")

    part = read(table(times, totals, "E (kWh)"), start="2021-03-15 03:00", end="2021-03-15 06:00")
    np.testing.assert_allclose(column(part), hourly[26:29], atol=1e-9)


def test_a_total_after_a_gap_or_from_mid_day_is_unknown(read):
    hourly, times = noise(72), pd.date_range("2021-03-14", periods=72, freq="h")
    totals = hourly.reshape(3, 24).cumsum(axis=1).ravel()
    kept = np.r_[5:30, 33:46, 50:72]
    expected = np.where(np.isin(np.arange(72), kept), hourly, np.nan)
    expected[[5, 33, 50]] = np.nan
    np.testing.assert_allclose(
        column(read(table(times[kept], totals[kept], "E (kWh)"))), expected[5:]
    )


def test_the_energy_of_each_step_is_left_alone(read):
    on_off = np.tile(np.repeat([0, 500, 0], 8), 3)
    for values in (sunlight(), sunlight(1), noise(72), on_off, np.arange(72)):
        record = read(csv(values, "E (kWh)", start="2021-03-14", step="1h"))
        assert column(record).tolist() == values.tolist()


def test_totals_with_no_unit_get_only_a_warning(read):
    totals = sunlight().reshape(3, 24).cumsum(axis=1).ravel()
    record = read(csv(totals, "yield", step="1h"))
    assert (column(record).tolist(), warned(record, "set data.unit")) == (totals.tolist(), True)


@pytest.mark.parametrize(
    ("name", "height_m"),
    [
        ("Spd80mN", 80),
        ("wind speed at 100m (m/s)", 100),
        ("Speed 62.5 m [m/s]", 62.5),
        ("Ch1_Anem_60.00m_W_Avg_m/s", 60),
        ("WS10m", 10),
        ("ws height=120", 120),
        ("Speed 100 ft", 30.48),
        ("WS 10min", None),
        ("Anemometer 2 m/s", None),
        ("Wind 2 (m s-1)", None),
        ("ratio 80m to 40m", None),
    ],
)
def test_the_height_in_a_name(name, height_m):
    assert height_in_name(name) == pytest.approx(height_m)


@pytest.mark.parametrize(
    ("file", "columns", "keys"),
    [
        ("mast/mast.csv", ["Spd80mN", "Spd40mN"], {}),
        ("turbine-3600kw/T1.csv", [2, 3], {}),
        ("montana/*.csv", [2], {}),
        ("fleet", [3], {"timezone": "America/Los_Angeles"}),
        ("years/Wind*", [3], {"timezone": "America/Los_Angeles"}),
        ("lyngby", ["GHI", "wind_speed_avg"], {}),
        ("pair/Turbine1.csv", ["Wind", "Leistung"], {}),
        ("seconds/melpitz-1s.csv", [2, 3], {}),
        ("seconds/epri-solar-1.csv", [1], {"first_time": "2020", "step": "1s"}),
        ("formats/serf_east_1min_ac_power.csv", [2], {}),
        ("formats/sam.srw", [3], {}),
    ],
)
def test_real_records_raise_none_of_these_doubts(shared_data, file, columns, keys):
    record = read_record(DataConfig(file=shared_data / file, column=columns, **keys))
    for words in ("jumps back", "straight lines", "running total", "data.where", "Set data.step"):
        assert not warned(record, words)


@pytest.mark.parametrize("day", [0, 2])
def test_a_total_that_drops_out_for_a_moment(read, day):
    hourly = noise(96)
    totals = hourly.reshape(4, 24).cumsum(axis=1).ravel()
    totals[24 * day + 12], hourly[24 * day + 12 : 24 * day + 14] = 0, np.nan
    record = read(csv(totals, "E (kWh)", start="2021-03-14", step="1h"))
    np.testing.assert_allclose(column(record), hourly)


def test_a_total_that_starts_anew_at_dusk(read):
    hourly = sunlight(4)
    totals = hourly.reshape(4, 24).cumsum(axis=1)
    for day, dusk in enumerate((19, 23, 20, 22)):
        totals[day, dusk:] = 0
    record = read(csv(totals.ravel(), "E (kWh)", start="2021-03-14", step="1h"))
    np.testing.assert_allclose(column(record), hourly, atol=1e-9)


def test_energy_over_a_longer_step_is_never_taken_for_that_of_a_short_one(read):
    def meter(coarse):
        later = pd.date_range("2021-03-14", periods=2000, freq="5min")
        times = [*pd.date_range(end="2021-03-13 23:30", periods=coarse, freq="30min"), *later]
        return table(times, [6] * coarse + [1] * 2000, "E (kWh)")

    assert np.nanmax(column(read(meter(14)))) == 1
    with pytest.raises(InputError, match=r"Choose one part with data\.start and data\.end\.$"):
        read(meter(100))
