import json

import pytest
import shapely

from sizing.errors import InputError
from sizing.readers.site.areas import read_areas, site_crs
from sizing.readers.site.layout import name_cell, read_layout

HEADER = "name,x_m,y_m,hub_height_m,turbine\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (HEADER + "01,263655.5,6506601,80,curves/a.csv\n風2,1,2,60,\n", "utf-8-sig"),
        (HEADER + "01,263655.5,6506601,80,curves\\a.csv\r\n風2,1,2,60,\r\n", "utf-16"),
        ("ID;Easting [m];Northing [m];Hub height;Power curve\n"
         "01;263655,5;6506601;80;curves/a.csv\n風2;1;2;60;\n", "utf-8"),
    ],
)  # fmt: skip
def test_a_layout_in_any_dialect(tmp_path, text, encoding):
    (tmp_path / "farm.csv").write_bytes(text.encode(encoding))
    first, second = read_layout(tmp_path / "farm.csv")
    assert (first.name, first.x_m, first.y_m, first.hub_height_m) == ("01", 263655.5, 6506601, 80)
    assert first.turbine == str(tmp_path / "curves" / "a.csv")
    assert (second.name, second.turbine) == ("風2", None)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,x_m,y_m\nA,1,2\nB,3,4\n", "no column hub_height_m"),
        (HEADER + "A,1,2,80,\nB,1,2,80,\nC,1,two,80,\n", "line 4: y_m is 'two'"),
        (HEADER + "A,1,2,80,\nB,1,2,-80,\n", "line 3 has a problem:\n  hub_height_m"),
        ("name,x,y,hub height (ft)\nA,1,2,260\n", "is in ft"),
    ],
)
def test_a_faulty_layout_is_explained(tmp_path, text, words):
    (tmp_path / "farm.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        read_layout(tmp_path / "farm.csv")


@pytest.mark.parametrize("first", ["1", "T1"])
def test_a_row_of_totals_is_no_turbine(tmp_path, first):
    (tmp_path / "farm.csv").write_text(HEADER + f"{first},1,2,80,\nSpare,3,4,80,\nTotal,4,6,160,\n")
    assert [row.name for row in read_layout(tmp_path / "farm.csv")] == [first, "Spare"]


def areas(tmp_path, box, crs=None, **members):
    feature = {"type": "Feature", "geometry": shapely.geometry.mapping(shapely.box(*box))}
    content = {"type": "FeatureCollection", "features": [feature], **members}
    (tmp_path / "areas.geojson").write_text(json.dumps(content))
    return read_areas(tmp_path / "areas.geojson", crs and site_crs(crs))


def test_degrees_are_projected_and_metres_are_kept(tmp_path):
    # UTM zone 29 puts 9° W on the equator at 500 km east.
    assert areas(tmp_path, (-9, 0, -8.99, 0.01), "EPSG:32629")[0].bounds[:2] == pytest.approx(
        (5e5, 0)
    )
    assert areas(tmp_path, (5e5, 0, 6e5, 9), "EPSG:32629")[0].bounds == (5e5, 0, 6e5, 9)
    assert areas(tmp_path, (-50, -50, 50, 50))[0].area == 1e4


def test_degrees_need_the_sites_coordinate_system(tmp_path):
    with pytest.raises(InputError, match=r"set site\.crs"):
        areas(tmp_path, (-9, 40, -8.99, 40.01))


@pytest.mark.parametrize(
    "text", ["", "[]", '{"type": "Polygon"}', '{"type": "Point", "coordinates": [NaN, 1]}']
)
def test_other_files_are_not_geojson(tmp_path, text):
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(InputError, match="is not GeoJSON"):
        read_areas(tmp_path / "a.json", None)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("EPSG:4326", "not a map in metres"),
        ("EPSG:2263", "not a map in metres"),
        ("mars", "not a known"),
    ],
)
def test_the_coordinate_system_must_be_in_metres(name, words):
    with pytest.raises(InputError, match=words):
        site_crs(name)


@pytest.mark.parametrize("name", ["=1+1", "-2", "@x", "Max", "合計", "'t Zandt", "'=x", "T1"])
def test_a_name_comes_back_from_the_cell_that_keeps_it_text(tmp_path, name):
    assert not name_cell(name).startswith(("=", "-", "@"))
    text = HEADER + f"A,1,2,80,\n{name_cell(name)},3,4,80,\n"
    (tmp_path / "farm.csv").write_text(text, "utf-8")
    assert [row.name for row in read_layout(tmp_path / "farm.csv")] == ["A", name]
