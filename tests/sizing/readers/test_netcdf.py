"""netCDF by the CF conventions, ERA5, and the wind from its components."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sizing
from sizing import InputError
from tests.sizing.readers.samples import SPEEDS, column, doubts, rows, start, warned
from tests.sizing.readers.test_formats import zipped

NAN = np.nan
HOURS = "hours since 2021-07-14 00:00:00"


def netcdf(variables, units=HOURS, calendar="standard", counts=range(4), engine="h5netcdf", **more):
    """Written as given, with nothing encoded on the way."""
    time = (
        "time",
        np.array(counts, float),
        {"units": units, "calendar": calendar} | more.pop("time", {}),
    )
    attrs = more.pop("attrs", {})
    return bytes(xr.Dataset(variables, {"time": time, **more}, attrs).to_netcdf(engine=engine))


def speeds(values=SPEEDS, dtype=float, **attrs):
    return {"ws": ("time", np.array(values, dtype), {"units": "m s-1", **attrs})}


@pytest.mark.parametrize(
    ("ending", "first"),
    [
        ("00:00 +09:00", "2021-07-13 15:00Z"),
        ("00:00:00.0 -6:00", "2021-07-14 06:00Z"),
        ("00:00:00 +0530", "2021-07-13 18:30Z"),
        ("00:00:00-6", "2021-07-14 06:00Z"),
        ("00:00:00 0:00", "2021-07-14 00:00Z"),
        ("00:00:00Z", "2021-07-14 00:00Z"),
        ("UTC", "2021-07-14 00:00Z"),
    ],
)
@pytest.mark.parametrize("keys", [{}, {"timezone": "Asia/Tokyo"}])
def test_the_zone_in_the_time_units_counts_once(read, ending, first, keys):
    assert start(read(netcdf(speeds(), f"hours since 2021-07-14 {ending}"), **keys)) == first


@pytest.mark.parametrize("units", [HOURS, "hours since 2021-7-14", "hours since 2021-07-14 00"])
def test_times_with_no_zone_are_in_utc_only_if_the_file_claims_cf(read, units):
    assert start(read(netcdf(speeds(), units))) == "2021-07-14 00:00"
    assert (
        start(read(netcdf(speeds(), units, attrs={"Conventions": "CF-1.8"}))) == "2021-07-14 00:00Z"
    )


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_times_as_text(read, engine):
    times = [f"2021-07-14 0{hour}:00" for hour in range(4)]
    raw = bytes(xr.Dataset(speeds(), {"time": times}).to_netcdf(engine=engine))
    assert (start(read(raw)), column(read(raw)).tolist()) == ("2021-07-14 00:00", SPEEDS)


def test_calendars(read):
    def times(calendar, since, count):
        values = speeds(5 + np.arange(count) % 3)
        record = read(netcdf(values, f"hours since {since}", calendar, range(count)))
        return record, record.values.dropna().index

    record, known = times("noleap", "2020-02-28", 48)
    assert (str(known[-1]), len(record.values)) == ("2020-03-01 23:00:00", 72)
    record, known = times("360_day", "2021-02-28", 96)
    assert list(known) == list(pd.date_range("2021-02-27", periods=96, freq="h"))
    assert warned(record, "calendar of 360 days")
    old = netcdf(speeds(), "hours since 1-1-1 00:00:0.0", counts=17_711_664 + np.arange(4))
    assert start(read(old)) == "2021-07-14 00:00"


def test_bounds_give_the_start_of_each_interval(read):
    bounds = {"time_bnds": (("time", "nv"), np.c_[np.arange(4.0), np.arange(1, 5)])}
    for counts in (np.arange(1, 5), np.arange(0.5, 4)):
        raw = netcdf(speeds() | bounds, counts=counts, time={"bounds": "time_bnds"})
        assert {start(read(raw)), start(read(raw, stamps="end"))} == {"2021-07-14 00:00"}


PACKED = {"scale_factor": 0.5, "add_offset": 5.0, "_FillValue": np.int16(-32767)}


@pytest.mark.parametrize(
    ("variable", "expected"),
    [
        (speeds([5, 60, -1, 7], valid_range=[0.0, 50.0]), [5, NAN, NAN, 7]),
        (speeds([5, 60, 0.1, 7], "f4", valid_min=0.1, valid_max=50.0), [5, NAN, 0.1, 7]),
        (
            speeds([2, 41, -32767, 40], "i2", valid_range=np.int16([0, 40]), **PACKED),
            [6, NAN, NAN, 25],
        ),
        (speeds([2, 41, 71, 70], "i2", valid_range=[0.0, 40.0], **PACKED), [6, 25.5, NAN, 40]),
        (speeds([2, -5, -6, 4], "i1", _Unsigned="true", valid_max=np.int8(-6)), [2, NAN, 250, 4]),
    ],
)
@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_valid_range_and_packing(read, variable, expected, engine):
    np.testing.assert_allclose(column(read(netcdf(variable, engine=engine))), expected, 1e-6)


def era5(engine="h5netcdf", **values):
    units = {"ssrd": "J m**-2"}
    variables = {
        name: (
            ("time", "latitude", "longitude"),
            np.reshape(v, (4, 1, 1)),
            {"units": units.get(name, "m s**-1")},
        )
        for name, v in values.items()
    }
    return netcdf(variables, engine=engine, latitude=[52.25], longitude=[355.5])


def test_speed_and_direction_from_components(read):
    raw = era5(u100=[0, -3, 0, 3.0], v100=[-5, -4, 6, 0.0])
    record = read(
        raw, column="wind_speed_100m", directions=["wind_direction_100m"], timezone="+09:00"
    )
    np.testing.assert_allclose(record.values, [[5, 0], [5, 36.8699], [6, 180], [3, 270]], atol=1e-4)
    assert (start(record), record.units["wind_speed_100m"]) == ("2021-07-14 00:00Z", "m/s")


@pytest.mark.parametrize(
    ("names", "speed"),
    [
        ("U50M,V50M", "wind_speed_50m"),
        ("u (m/s),v (m/s)", "wind_speed"),
        ("u_component_of_wind_10m,v_component_of_wind_10m", "wind_speed_10m"),
        ("eastward_wind,northward_wind", "wind_speed"),
    ],
)
def test_components_in_a_table(read, names, speed):
    text = f"time,{names}\n" + rows("{t},{v},4", values=[3, -999, "", -3])
    np.testing.assert_array_equal(column(read(text, column=speed)), [5, NAN, NAN, 5])


@pytest.mark.parametrize("names", ["U,V", "U1,V1", "U10 (V),V10 (V)", "u10,v100"])
def test_other_columns_are_no_components(read, names):
    with pytest.raises(InputError, match="has 2 columns of values"):
        read(f"time,{names}\n" + rows("{t},{v},4"))


def test_a_download_with_a_file_for_each_kind_of_variable(read, tmp_path):
    sun = [0, 360_000, 720_000, 360_000]
    raw = zipped(
        {"accum.nc": era5(ssrd=sun), "u.nc": era5(u10=[3.0] * 4), "v.nc": era5(v10=[4.0] * 4)}
    )
    wind, light = read(raw, column="wind_speed_10m"), read(raw, column="ssrd")
    assert (start(wind), column(wind).tolist()) == ("2021-07-14 00:00Z", [5] * 4)
    assert (start(light), column(light).tolist(), doubts(light)) == ("2021-07-13 23:00Z", sun, [])
    assert warned(read(raw, column=["ssrd", "u10"]), "'ssrd' covers the step before each stamp")
    config = sizing.load_config(sizing.init(tmp_path, tmp_path / "data.csv", "ssrd")["config"])
    assert (config.location.latitude, config.location.longitude) == (52.25, -4.5)


def test_final_and_preliminary_months_are_one_series(read):
    values = [[5.5, NAN], [6.25, NAN], [NAN, 7], [NAN, 6.5]]
    raw = netcdf({"si10": (("time", "expver"), values)}, expver=[1, 5])
    assert column(read(raw)).tolist() == SPEEDS


def test_forecasts_with_a_start_and_a_lead(read):
    valid = (("time", "step"), [[1, 2], [3, 4]], {"units": HOURS})
    raw = netcdf(
        {"ssrd": (("time", "step"), np.reshape(SPEEDS, (2, 2)))}, counts=[0, 2], valid_time=valid
    )
    assert (start(read(raw)), column(read(raw)).tolist()) == ("2021-07-14 00:00Z", SPEEDS)


def test_a_point_of_a_grid(read):
    values = np.ones((4, 20, 20))
    values[:, 3, 7] = SPEEDS
    axes = {"latitude": 53 - np.arange(20) / 4, "longitude": 350 + np.arange(20) / 4}
    raw = netcdf({"ws": (("time", *axes), values)}, **axes)
    with pytest.raises(InputError, match=r"data\.where, by latitude and longitude"):
        read(raw)
    assert column(read(raw, where={"latitude": 52.3, "longitude": -8.25})).tolist() == SPEEDS
    with pytest.raises(InputError, match=r"no latitude of 60.*53\.0, 52\.75 and on to 48\.25"):
        read(raw, where={"latitude": 60, "longitude": -8.25})


def test_only_a_reanalysis_outranks_data_timezone(read):
    own = netcdf({"u10": ("time", SPEEDS), "t2m": ("time", SPEEDS)})
    assert start(read(own, column="u10", timezone="+09:00")) == "2021-07-13 15:00Z"
    merra = netcdf(speeds(), attrs={"Title": "MERRA2 tavg1_2d_slv_Nx"})
    assert start(read(merra, timezone="+09:00")) == "2021-07-14 00:00Z"


def test_era5_as_csv_files_for_several_points(read):
    def file(name, value):
        lines = rows(f"{{t}},{value},52.0,4.5\n{{t}},{{v}},52.25,4.5", step="1h")
        return f"valid_time,{name},latitude,longitude\n{lines}"

    raw = zipped({"a.csv": file("u10", 3), "b.csv": file("v10", 4)})
    assert column(read(raw, column="wind_speed_10m", where={"latitude": 52})).tolist() == [5] * 4
    with pytest.raises(InputError, match=r"told apart by 'latitude': '52\.0', '52\.25'"):
        read(raw, column="u10")


def written_by_the_c_library(path, form, kind, count, **attrs):
    """The last samples are never written, so they hold the type's own fill value."""
    import netCDF4

    with netCDF4.Dataset(path, "w", format=form) as file:
        file.createDimension("time", 6)
        file.createVariable("time", "f8", ["time"]).units = HOURS
        file["time"][:] = range(6)
        file.createVariable("ws", kind, ["time"]).setncatts({"units": "m s-1", **attrs})
        file["ws"][:count] = SPEEDS[:count]
    return path.read_bytes()


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA"])
@pytest.mark.parametrize(
    ("kind", "attrs"),
    [
        ("f4", {}),
        ("i4", {"scale_factor": 0.25}),
        ("i2", {"scale_factor": 0.001, "add_offset": 33.0}),
        ("i2", {"scale_factor": 0.001, "add_offset": 33.0, "missing_value": np.int16(9)}),
        ("i2", {"scale_factor": 0.001, "add_offset": 33.0, "valid_min": np.int16(-32767)}),
    ],
)
def test_the_default_fill_value_is_missing(read, tmp_path, form, kind, attrs):
    record = read(written_by_the_c_library(tmp_path / "c.nc", form, kind, 4, **attrs))
    np.testing.assert_allclose(column(record), [*SPEEDS, NAN, NAN])


def test_a_stated_fill_value_frees_the_default(read):
    packed = speeds([-32767, 0, 1, 2], "i2", add_offset=32767.0, _FillValue=np.int16(1))
    np.testing.assert_array_equal(column(read(netcdf(packed))), [0, 32767, NAN, 32769])
