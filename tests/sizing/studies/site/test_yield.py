import json

import numpy as np
import pytest
import shapely

import sizing
from sizing.errors import InputError
from sizing.plant.build import build_plant
from tests.sizing import site_cases as cases
from tests.sizing.site_cases import EAST, MAST, NORTH, assess, patent_kw, turbine, warnings_of, wind

AT_THE_SENSOR = turbine("Twin", -300, 100, 40)
LEVEL = {"shear_exponent": 0}


@pytest.fixture(scope="module")
def flow(tmp_path_factory):
    return cases.write_fields(tmp_path_factory.mktemp("flow"), rotated=True)


@pytest.fixture(scope="module")
def result(flow):
    point = {"name": "Spot", "x_m": EAST + 410, "y_m": NORTH - 275, "height_m": 80}
    layout = [turbine("A", 410, -275), AT_THE_SENSOR]
    return assess(layout, flow=flow, points=[point], map_heights_m=[40])


def test_ratios_and_turning_are_the_analytic_ones(result):
    one = result.sel(turbine="A")
    known = cases.ratio(EAST + 410, NORTH - 275, 80, result["sector"].values)
    assert one["speed_ratio"].values == pytest.approx(known, rel=1e-9)
    assert one["turning_deg"].values == pytest.approx(7.1, abs=1e-3)


@pytest.mark.parametrize("lookup", ["interpolate", "nearest"])
def test_a_turbine_at_the_sensor_has_ratio_one(flow, lookup):
    twin = assess([AT_THE_SENSOR], flow=flow, flow_lookup=lookup)
    assert (twin["speed_ratio"] == 1).all()
    assert (twin["turning_deg"] == 0).all()


@pytest.mark.parametrize(("between", "read_deg"), [("interpolate", 355), ("nearest", 0)])
def test_across_north(flow, between, read_deg):
    data = wind(8.0, [355.0, 360.0])
    found = assess([turbine("A", 410, -275)], data, flow=flow, between_sectors=between)
    ratios = cases.ratio(EAST + 410, NORTH - 275, 80, [read_deg, 0])
    assert found["wind_speed_ms"][0].values == pytest.approx(8 * ratios)
    assert found["wind_direction_deg"][0].values == pytest.approx([2.1, 7.1], abs=1e-3)


def test_energy_is_the_sum_over_the_record_however_it_is_split(result):
    data = cases.weather()
    power_kw = patent_kw(data.speed * cases.ratio(EAST + 410, NORTH - 275, 80, data.direction))
    one = result.sel(turbine="A")
    assert one["energy_mwh"] == pytest.approx(power_kw.sum() / 1000)
    assert one["annual_energy_mwh"] == pytest.approx(power_kw.mean() * 8.76)
    assert one["capacity_factor"] == pytest.approx(power_kw.mean() / 1000)
    for dim, label, rows in [
        ("month", "2024-02", data.index.month == 2),
        ("hour", 5, data.index.hour == 5),
        ("sector", 0, (data.direction < 22.5) | (data.direction >= 337.5)),
    ]:
        part = one.sel({dim: label})
        assert part[f"{dim}_energy_mwh"] == pytest.approx(power_kw[rows].sum() / 1000)
        assert part[f"{dim}_capacity_factor"] == pytest.approx(power_kw[rows].mean() / 1000)
        assert one[f"{dim}_energy_mwh"].sum() == pytest.approx(one["energy_mwh"].item())


def test_a_point_at_a_hub_has_that_turbines_wind_and_profile(result):
    assert result["place_name"].values.tolist() == ["mast", "A", "Twin", "Spot"]
    hub, spot = result.isel(place=1), result.isel(place=3)
    for name in ("place_mean_speed_ms", "weibull_scale_ms", "weibull_shape", "rose", "speed_share"):
        assert spot[name].values == pytest.approx(hub[name].values, rel=1e-5)
    profile = spot["profile_speed_ms"].dropna("height")
    rise = np.log(profile["height"].values / 0.1) / np.log(800)
    assert profile.values == pytest.approx(hub["place_mean_speed_ms"].item() * rise)
    assert 20 <= profile["height"][0] < 24
    assert result["weibull_shape"][0] == pytest.approx(2, abs=0.1)


def test_the_maps_hold_the_analytic_field(result):
    cell = result.isel(map_x=4, map_y=5).sel(map_height=40)
    x, y = cell["map_x"].item(), cell["map_y"].item()
    assert cell["map_speed_ratio"].values == pytest.approx(
        cases.ratio(x, y, 40, result["sector"].values)
    )
    known_deg = (result["sector"].values + (x - MAST["x_m"]) / 100) % 360
    assert cell["map_sector_direction_deg"].values == pytest.approx(known_deg, abs=1e-2)


def test_a_turbine_built_on_a_free_position_makes_what_was_promised(flow, result):
    best = result.sel(free=1)
    built = assess(
        [turbine("New", best["free_x_m"].item() - EAST, best["free_y_m"].item() - NORTH)], flow=flow
    )
    assert built["annual_energy_mwh"].item() == pytest.approx(
        best["free_energy_mwh"].item(), rel=1e-3
    )
    assert built["mean_speed_ms"].item() == pytest.approx(best["free_speed_ms"].item())


def test_free_positions_keep_the_spacing_and_the_setback(flow, tmp_path):
    area = shapely.box(EAST + 200, NORTH - 2000, EAST + 2000, NORTH + 2000)
    (tmp_path / "forest.geojson").write_text(shapely.to_geojson(area))
    layout = [turbine("A", 410, -275), turbine("B", 410, -175), turbine("C", 0, -600)]
    found = assess(
        layout, flow=flow, exclusions=str(tmp_path / "forest.geojson"), setback_m=100, map_cells=40
    )
    free = found["free_x_m"].values + 1j * found["free_y_m"].values
    others = np.append(free, found["x_m"].values + 1j * found["y_m"].values)
    assert np.sort(np.abs(free[:, None] - others))[:, 1].min() >= 3 * found["rotor_diameter_m"][0]
    assert EAST < free.real.max() < EAST + 100
    assert (np.diff(found["free_energy_mwh"]) <= 0).all()
    assert found["excluded"].values.tolist() == [True, True, False]
    assert found["too_close"].values.tolist() == [True, True, False]
    assert found["exclusion_x_m"].min() == pytest.approx(EAST + 100)
    assert "The closest are 'A' and 'B', at 1.62" in warnings_of(found)
    assert "exclusion areas take in 'A', 'B'" in warnings_of(found)


def test_layouts_side_by_side_are_each_as_alone(flow, tmp_path):
    for name, rows in {
        "west": f"A,{EAST - 500},{NORTH},60",
        "east": f"A,{EAST + 500},{NORTH},90",
    }.items():
        (tmp_path / f"{name}.csv").write_text(f"name,x_m,y_m,hub_height_m\n{rows}\n")
    files, plant = (
        [str(tmp_path / "west.csv"), str(tmp_path / "east.csv")],
        {"turbine": "patent-1mw"},
    )
    both = assess(files, plant=plant, flow=flow)
    alone = [assess(file, plant=plant, flow=flow)["annual_energy_mwh"].item() for file in files]
    assert both["layout"].values.tolist() == ["west", "east"]
    assert both["layout_annual_energy_mwh"].values == pytest.approx(alone)


def test_whatever_is_outside_the_field_is_named(flow):
    with pytest.raises(InputError, match=r"turbine 'Far' \(x 505000.*turbine 'Tall'.*20 to 120 m"):
        assess([turbine("In"), turbine("Far", 5000), turbine("Tall", 0, 0, 150)], flow=flow)
    with pytest.raises(InputError, match=r"the mast \(x 0, y 0"):
        assess([turbine("In")], flow=flow, mast={"x_m": 0, "y_m": 0, "height_m": 40})
    with pytest.raises(InputError, match=r"from 45°.*turbine 'Corner'"):
        assess([turbine("Corner", 950, 950)], flow=flow)


def test_snapping_far_in_height_is_flagged(flow):
    found = assess([turbine("A")], flow=flow, flow_lookup="nearest")
    assert "nearest to turbine 'A' is 50 m above the ground, not 80 m" in warnings_of(found)


def test_flat_ground_follows_the_shear_law():
    given = assess([turbine("A")], plant={"shear_exponent": 0.25}, sectors=12)
    assert given["speed_ratio"].values == pytest.approx(np.full((1, 12), 2**0.25))
    default = sizing.site({"site": cases.config([turbine("A")])["site"]}, cases.weather())
    assert default["speed_ratio"].values == pytest.approx(np.full((1, 16), 2 ** (1 / 7)))
    assert "1/7" in warnings_of(default)
    assert "1/7" not in warnings_of(given)


@pytest.mark.parametrize(
    ("lookup", "read_ms"), [("interpolate", 8.9), ("round", 9), ("truncate", 8)]
)
def test_the_three_ways_to_read_a_curve(lookup, read_ms):
    found = assess([turbine("A")], wind(8.9, [0, 0]), LEVEL | {"lookup": lookup})
    assert found["plant_kw"].values == pytest.approx(patent_kw(np.full(2, read_ms)))


@pytest.mark.parametrize("from_file", [True, False])
def test_compass_names_calms_and_gaps(tmp_path, from_file):
    data = wind([8, 8, 0.2, 8, np.nan, 8], ["北北東", "SW", "静穏", None, "N", "西"], "1h")
    data.to_csv(tmp_path / "mast.csv", encoding="cp932")
    tables = cases.config([turbine("A")], LEVEL)
    source = {"data": {"file": str(tmp_path / "mast.csv"), "column": "speed"}}
    found = sizing.site(tables | source) if from_file else sizing.site(tables, data)
    nan = np.nan
    assert found["mast_direction_deg"].values == pytest.approx(
        [22.5, 225, nan, nan, nan, 270], nan_ok=True
    )
    assert found["hours"] == 4
    assert found["capacity_factor"].item() == pytest.approx(0.75 * patent_kw(8) / 1000)
    assert found["calm_share"][0] == 0.25
    assert json.loads(found.attrs["data"])["missing"] == 2


def test_months_and_hours_follow_the_local_clock():
    tables = cases.config([turbine("A")]) | {"data": {"timezone": "Asia/Tokyo"}}
    found = sizing.site(tables, wind([8, 0, 0], 0, "1h"))
    assert found["time"][0] == np.datetime64("2023-12-31T15")
    assert found["month"].values.tolist() == ["2024-01"]
    assert found["hour_energy_mwh"].idxmax("hour").item() == 0


def test_an_offset_turns_the_vane():
    found = assess([turbine("A")], wind(8, [350, 10]), direction_offset_deg=20)
    assert found["wind_direction_deg"][0].values.tolist() == [10, 30]


def test_a_stuck_vane_is_flagged():
    assert "200.5" in warnings_of(assess([turbine("A")], wind(np.arange(80) / 9, 200.5, "1h")))


def test_the_plant_is_the_layouts_sum(flow, result):
    tables = cases.config([turbine("A", 410, -275), AT_THE_SENSOR], flow=flow)
    plant = build_plant(sizing.load_config(tables), cases.weather())
    assert plant.power_kw == pytest.approx(result["power_kw"].sum("turbine").values, rel=1e-6)
    assert plant.rated_kw == 2000
    assert "overstates the farm's ramps" in " ".join(plant.warnings)
    assert "Wakes are left out" in " ".join(plant.warnings)


def test_travel_time_spreads_a_gust_over_the_farm():
    speed = np.full(400, 8.0)
    speed[200] = 10
    layout = [turbine("Near", -300, 100), turbine("Far", 500, 100)]

    def farm(step, **site):
        return assess(layout, wind(speed, 270, step), LEVEL, **site)

    late = farm("10s", travel_time=True)
    assert late["wind_speed_ms"].fillna(0).argmax("time").values.tolist() == [200, 210]
    assert np.isnan(late["power_kw"][:, :10]).all()
    assert np.nanmax(np.diff(late["plant_kw"])) == pytest.approx(
        np.diff(farm("10s")["plant_kw"]).max() / 2
    )
    coarse = farm("10min", travel_time=True)
    assert coarse["plant_kw"].equals(farm("10min")["plant_kw"])
    assert "too coarse" in warnings_of(coarse)


@pytest.mark.parametrize(
    ("layout", "site", "words"),
    [
        ([turbine("A"), turbine("A", 500)], {}, "2 turbines named 'A'"),
        ([turbine("A", turbine=None)], {}, "'A' has no power curve"),
        ([turbine("A1")], {"reference_turbine": "A2"}, "no turbine 'A2'"),
        ([turbine("A")], {"reference_turbine": "A", "mast": MAST}, "either mast"),
        ([turbine("A")], {"direction_column": "vane"}, "no column 'vane'"),
        ([turbine("A", hub_height_m=-1)], {}, r"a problem:\n  site\.layout\.0\.hub_height_m"),
        ([turbine("A")], {"measured": [{"turbine": "Z", "power_column": 1}]}, "no turbine 'Z'"),
        ([], {}, "empty list"),
    ],
)
def test_bad_input_is_explained(layout, site, words):
    with pytest.raises(InputError, match=words):
        assess(layout, **site)


def test_a_series_alone_has_no_direction():
    with pytest.raises(InputError, match="Give a DataFrame"):
        assess([turbine("A")], cases.weather()["speed"])


def test_the_config_loads_back_and_every_input_is_hashed(flow, result):
    config = sizing.load_config(json.loads(result.attrs["config"]))
    assert sizing.load_config(config.as_dict()) == config
    variants = [([turbine("A")], None), ([turbine("A", 1)], None), ([turbine("A")], flow)]
    assert len({assess(rows, flow=files).attrs["input_hash"] for rows, files in variants}) == 3


@pytest.mark.parametrize(
    ("file", "diameter_m"),
    [("DOE_GE_1.5MW_77", 77), ("NREL_Reference_5MW_126", 126), ("VestasV82_1.65MW_82", 82)],
)
def test_a_rotor_that_is_not_given_is_inferred_and_flagged(shared_data, file, diameter_m):
    found = assess([turbine("A", turbine=str(shared_data / "curves" / f"{file}.csv"))])
    assert found["rotor_diameter_m"].item() == pytest.approx(diameter_m, rel=0.1)
    assert "Give rotor_diameter_m" in warnings_of(found)
