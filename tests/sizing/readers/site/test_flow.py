"""Every way of writing one analytic field gives its known ratios and turning."""

import struct

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from sim.site.field import Spots, field_of
from sizing.config.site import Position
from sizing.errors import InputError
from sizing.readers.site.flow import read_flow
from sizing.readers.site.grids import read_grid
from tests.sizing import site_cases as cases
from tests.sizing.site_cases import EAST, NORTH, field_table, write_fields, write_grid

AT = Spots(EAST + np.array([-333.0, 410]), NORTH + np.array([120.0, -275]), np.array([40.0, 80]))
FOUR = [0, 90, 180, 270]


def assert_is_the_field(pattern, sectors=4, pivot=None):
    found = read_flow(pattern, pivot).sectors
    assert [sector.direction_deg for sector in found] == list(np.arange(sectors) * 360 / sectors)
    for sector in found:
        wind = field_of(sector.read()).interpolate(AT)
        known = cases.speed(AT.x_m, AT.y_m, AT.height_m, sector.direction_deg)
        assert wind.speed == pytest.approx(known, rel=1e-6)
        assert wind.turning_deg == pytest.approx(cases.turning_deg(AT.x_m, AT.y_m), abs=1e-3)


def refusal(pattern):
    with pytest.raises(InputError) as caught:
        [sector.read() for sector in read_flow(str(pattern)).sectors]
    return str(caught.value)


def from_the_sea(table):
    ground_m = cases.ground_m(table.x, table.y)
    return table.assign(z=table.height + ground_m, elevation=ground_m).drop(columns="height")


def with_a_wall(table):
    wall = table[table.height == table.height.min()].assign(height=0.0, u=0.0, v=0.0)
    return from_the_sea(pd.concat([wall, table])).drop(columns="elevation")


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table,
        lambda table: table.sample(frac=1, random_state=0),
        lambda table: table.rename(columns={"height": "z"}),
        lambda t: t.rename(columns={"height": "z"}).assign(elevation=cases.ground_m(t.x, t.y)),
        lambda table: table.set_axis(["X [m]", "Y [m]", "Height (m)", "U:0", "U:1", "U:2"], axis=1),
        from_the_sea,
        with_a_wall,
    ],
)
def test_point_clouds_on_rotated_grids(tmp_path, change):
    assert_is_the_field(write_fields(tmp_path, 5, change, rotated=True), 5)


def test_a_grid_in_the_winds_own_frame(tmp_path):
    for sector_deg in np.arange(5) * 72:
        table, back = field_table(sector_deg, True), np.exp(1j * np.deg2rad(sector_deg - 270))
        place = ((table.x - EAST + 1j * (table.y - NORTH)) * back).to_numpy().round(6)
        wind = ((table.u + 1j * table.v) * back).to_numpy()
        own = table.assign(x=place.real, y=place.imag, u=wind.real, v=wind.imag)
        own.to_csv(tmp_path / f"{sector_deg}.csv", index=False)
    assert_is_the_field(str(tmp_path), 5, Position(x_m=EAST, y_m=NORTH))
    assert "site.flow_pivot" in refusal(tmp_path)


@pytest.mark.parametrize(
    "names",
    [
        ["s1 v2", "s2 v2", "s3 v2", "s4 v2"],
        ["00", "01", "02", "03"],
        ["wind_N", "wind_E", "wind_S", "wind_W"],
        ["北", "東", "南", "西"],
        ["360/U", "90/U", "180/U", "270/U"],
    ],
)
def test_sectors_are_told_from_names(tmp_path, names):
    for name, sector_deg in zip(names, FOUR, strict=True):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        field_table(sector_deg).to_csv(tmp_path / f"{name}.csv", index=False)
    assert_is_the_field(str(tmp_path / "**" / "*.csv"))


@pytest.mark.parametrize(
    ("labels", "options"),
    [
        (FOUR, {}),
        ([1, 2, 3, 4], {"sep": ";", "decimal": ",", "encoding": "utf-16"}),
        (list("NESW"), {"sep": " ", "lineterminator": "\r\n"}),
    ],
)
def test_one_file_with_a_sector_column(tmp_path, labels, options):
    tables = (
        field_table(deg).assign(sector=label) for deg, label in zip(FOUR, labels, strict=True)
    )
    pd.concat(tables).to_csv(tmp_path / "flow.csv", index=False, **options)
    assert_is_the_field(str(tmp_path / "flow.csv"))


@pytest.mark.parametrize("engine", ["h5netcdf", "scipy"])
def test_netcdf_on_axes(tmp_path, engine):
    table = pd.concat(field_table(deg).assign(wd=deg) for deg in FOUR)
    field = table.set_index(["height", "wd", "y", "x"]).to_xarray().sortby("y", ascending=False)
    field.expand_dims("time").to_netcdf(tmp_path / "flow.nc", engine=engine)
    assert_is_the_field(str(tmp_path / "flow.nc"))


def test_netcdf_with_coordinates_that_turn_with_the_sector(tmp_path):
    sectors = [from_the_sea(field_table(deg, rotated=True)) for deg in np.arange(5) * 72]
    shape, dims = (5, 11, 11, 3), ("sector", "i", "j", "k")
    values = {name: (dims, np.reshape([t[name] for t in sectors], shape)) for name in sectors[0]}
    xr.Dataset(values).to_netcdf(tmp_path / "flow.nc", engine="h5netcdf")
    assert_is_the_field(str(tmp_path / "flow.nc"), 5)


def test_netcdf_as_pywake_saves_a_site(tmp_path):
    axes = {"x": [0, 100], "y": [0, 100], "h": [30, 130], "wd": [0, 180, 360], "ws": [3, 4]}
    field = {"Speedup": (("h", "wd"), [[1, 2, 1], [3, 4, 3]]), "Turning": ("wd", [5, -5, 5])}
    xr.Dataset(field, axes).to_netcdf(tmp_path / "site.nc", engine="h5netcdf")
    _, south = read_flow(str(tmp_path)).sectors
    wind = field_of(south.read()).interpolate(Spots(*np.array([[50.0], [50], [80]])))
    assert (wind.speed.item(), wind.turning_deg.item()) == pytest.approx((3, -5))


@pytest.mark.parametrize("blank", ["", "NaN", "1.70141E+38", "-9999"])
def test_blank_cells_are_missing(tmp_path, blank):
    table = field_table(0).astype(object)
    table.loc[(table.x == EAST + 400) & (table.y == NORTH - 200), "v"] = blank
    table.to_csv(tmp_path / "0.csv", index=False)
    wind = field_of(read_flow(str(tmp_path)).sectors[0].read()).interpolate(AT)
    assert np.isnan(wind.speed).tolist() == [False, True]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda table: table.drop(columns="v"), "no column for u and v"),
        (lambda table: from_the_sea(table).drop(columns="elevation"), "how high its nodes are"),
        (lambda table: table.assign(u=-table.u, v=-table.v), "its wind comes from 180°"),
        (lambda table: table.rename(columns={"x": "x (km)"}), "is in km"),
        (lambda table: table[table.x == EAST], "cover no area"),
        (lambda table: pd.concat([table, table]), "each node more than once"),
        (lambda table: table.assign(u=0, v=0), "holds no wind"),
        (lambda table: table.astype(object).replace({table.u[4]: "oops"}), "line 6: u is 'oops'"),
        (lambda table: table.assign(sector="up"), "has a sector 'up'"),
    ],
)
def test_faulty_point_clouds_are_explained(tmp_path, change, words):
    assert words in refusal(write_fields(tmp_path, 4, change))


def test_faulty_sets_of_files_are_explained(tmp_path):
    for name in ("a1", "a2", "a4", "b0", "b360", "c", "d2024"):
        field_table(0).to_csv(tmp_path / f"{name}.csv", index=False)
    (tmp_path / "e0.csv").write_text(field_table(0).to_csv(index=False) + "500000,65")
    (tmp_path / "f0.nc").write_text("not netCDF")
    assert "no sector 3" in refusal(tmp_path / "a*")
    assert "both for wind from 0°" in refusal(tmp_path / "b*")
    assert "does not say which wind direction" in refusal(tmp_path / "c*")
    assert "which is no direction" in refusal(tmp_path / "d*")
    assert "the number of fields differs" in refusal(tmp_path / "e*")
    assert "as netCDF" in refusal(tmp_path / "f*")


@pytest.mark.parametrize("kept", [1, 4])
@pytest.mark.parametrize("share", [0, 0.5])
def test_rows_that_are_cut_short_are_refused_however_many(tmp_path, kept, share):
    table = field_table(0)
    table.insert(0, "node", range(len(table)))
    lines = table.to_csv(index=False).splitlines()
    start = len(lines) - 1 - int(share * len(lines) / 2)
    lines[start:] = [",".join(line.split(",")[:kept]) for line in lines[start:]]
    (tmp_path / "0.csv").write_text("\n".join(lines) + "\n")
    assert f"line {start + 1}: the number of fields differs" in refusal(tmp_path)


def write_wasp(folder, name, value):
    for sector in (1, 2):
        for height in (30, 200):
            path = folder / f"My hill   Sector {sector}   Height {height}m   {name}.grd"
            write_grid(path, np.full((2, 3), value(height)))


def test_surfer_rows_run_north_and_blanks_are_missing(tmp_path):
    write_grid(tmp_path / "a.grd", [[1, 2, 3], [4, 5, 1.70141e38]])
    found = read_grid(tmp_path / "a.grd").at(np.array([50.0, 0, 150]), np.array([0.0, 100, 50]))
    assert found == pytest.approx([1.5, 4, np.nan], nan_ok=True)


def test_mean_speeds_are_preferred_to_speed_ups(tmp_path):
    hub = Spots(np.array([50.0]), np.array([50.0]), np.array([80.0]))
    write_wasp(tmp_path, "Orographic speed", lambda height: 1.5)
    write_wasp(tmp_path, "Roughness speed", lambda height: 0.9)
    assert field_of(read_flow(str(tmp_path)).sectors[1].read()).interpolate(
        hub
    ).speed == pytest.approx(1.35)
    write_wasp(tmp_path, "Mean speed", np.log)
    sector = read_flow(str(tmp_path)).sectors[1]
    assert sector.direction_deg == 180
    assert field_of(sector.read()).interpolate(hub).speed == pytest.approx(np.log(80))


def test_faulty_surfer_grids_are_explained(tmp_path):
    write_wasp(tmp_path, "Mean speed", np.log)
    path = tmp_path / "My hill   Sector 2   Height 30m   Mean speed.grd"
    path.write_text(path.read_text()[:-12])
    assert "announces 3 by 2 nodes" in refusal(tmp_path)
    path.write_bytes(b"DSRB\4\0\0\0")
    assert "does not begin with DSAA" in refusal(tmp_path)
    path.unlink()
    assert 'no grid "Sector 2 Height 30m Mean speed"' in refusal(tmp_path)


def surfer_6(values):
    return (
        struct.pack("<4s2h6d", b"DSBB", 3, 2, 0, 200, 0, 100, 0, 9) + np.float32(values).tobytes()
    )


def surfer_7(values, version=1, blank=1.70141e38):
    sections = [
        (b"DSRB", struct.pack("<i", version)),
        (b"NOTE", b"skipped"),
        (b"GRID", struct.pack("<2i8d", 2, 3, 0, 0, 100, 100, 0, 9, 0, blank)),
        (b"DATA", np.float64(values).tobytes()),
    ]
    return b"".join(struct.pack("<4si", tag, len(raw)) + raw for tag, raw in sections)


@pytest.mark.parametrize(
    "raw",
    [
        surfer_6([1, 2, 3, 4, 1.70141e38, 6]),
        surfer_7([1, 2, 3, 4, 1.70141e38, 6]),
        surfer_7([1, 2, 3, 4, -9999, 6], version=2, blank=-9999),
    ],
    ids=["6", "7", "7 with its own blank"],
)
def test_binary_grids_are_as_the_text_one(tmp_path, raw):
    write_grid(tmp_path / "text.grd", [[1, 2, 3], [4, 1.70141e38, 6]])
    (tmp_path / "binary.grd").write_bytes(raw)
    text, binary = read_grid(tmp_path / "text.grd"), read_grid(tmp_path / "binary.grd")
    np.testing.assert_array_equal([*vars(binary).values()], [*vars(text).values()])
    for length in range(4, len(raw)):
        (tmp_path / "binary.grd").write_bytes(raw[:length])
        with pytest.raises(InputError, match="Export it again"):
            read_grid(tmp_path / "binary.grd")


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_64BIT_DATA"])
def test_netcdf_nodes_that_were_never_written(tmp_path, form):
    axes = {"x": [0.0, 100], "y": [0.0, 100], "height": [30.0, 130]}
    packed = np.array([-32767, *[100] * 7], "i2").reshape(2, 2, 2)
    field = {"speed": (tuple(axes), packed, {"scale_factor": 0.01, "add_offset": 400.0})}
    xr.Dataset(field, axes).to_netcdf(tmp_path / "wind-0.nc", format=form, engine="netcdf4")
    [sector] = read_flow(str(tmp_path)).sectors
    np.testing.assert_allclose(sector.read().speed, [np.nan, *[401] * 7])
