import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim.site import hill
from sim.site.compass import coming_from_deg, signed_deg, to_map_frame
from sim.site.field import Cloud, Nodes, Spots, field_of, nearest
from sim.site.mesh import Lattice, Triangles, mesh_of


def spots(*rows):
    return Spots(*np.array(rows, dtype=float).T)


def grid(direction_deg=270.0, heights=(30.0, 200.0), axis=(-500, -100, 0, 50, 500)):
    along, left, height = (v.ravel() for v in np.meshgrid(axis, axis, heights))
    return Spots(*to_map_frame(1.0 * along, 1.0 * left, direction_deg), height)


def plane(at):
    return 5 + at.x_m / 1000 - at.y_m / 2000 + at.height_m / 100


def nodes(at, direction_deg=270.0, **more):
    return Nodes(direction_deg, at, plane(at), np.zeros(len(at)), holds_shear=False, **more)


@given(st.floats(0, 360), st.floats(-340, 340), st.floats(-340, 340), st.floats(30, 200))
def test_a_linear_field_is_exact_on_a_stretched_grid_at_any_angle(angle, x, y, height):
    at = spots((x, y, height))
    wind = field_of(nodes(grid(angle), angle)).interpolate(at)
    assert wind.speed == pytest.approx(plane(at), abs=1e-4)


def test_a_grid_turned_by_another_angle_than_its_wind_is_triangulated():
    at, turned = spots((12, -77, 80), (900, 0, 80)), grid(17.0, heights=(30.0,))
    assert isinstance(mesh_of(turned.x_m, turned.y_m, 17.0), Lattice)
    assert isinstance(mesh_of(turned.x_m, turned.y_m, 90.0), Triangles)
    speed = field_of(nodes(grid(17.0), 90.0)).interpolate(at).speed
    assert speed == pytest.approx([plane(at)[0], np.nan], nan_ok=True)


def test_coordinates_rounded_in_a_file_still_form_a_lattice():
    turned = grid(22.5, heights=(30.0,))
    assert isinstance(mesh_of(turned.x_m.round(), turned.y_m.round(), 22.5), Lattice)


def test_a_scattered_cloud_gives_a_linear_field_back_and_nothing_outside():
    random = np.random.default_rng(0)
    field = field_of(nodes(Spots(*random.uniform([-2e3, -2e3, 5], [2e3, 2e3, 250], (3000, 3)).T)))
    at = spots((10, 20, 80), (-1500, 900, 31), (2100, 0, 80), (0, 0, 260))
    assert isinstance(field, Cloud)
    assert field.interpolate(at).speed == pytest.approx(
        [*plane(at)[:2], np.nan, np.nan], nan_ok=True
    )


def test_speeds_are_interpolated_in_log_height_and_speed_ups_in_height():
    at, hub = grid(), spots((0, 0, 80))
    values, none = np.log(at.height_m), np.zeros(len(at))
    assert field_of(Nodes(0, at, values, none)).interpolate(hub).speed == pytest.approx(np.log(80))
    speed_ups = field_of(Nodes(0, at, values, none, holds_shear=False))
    assert speed_ups.interpolate(hub).speed == pytest.approx(
        np.log(30) + np.log(200 / 30) * 50 / 170
    )


def test_turning_is_blended_as_vectors():
    at = grid(axis=(0, 100))
    field = field_of(Nodes(0, at, plane(at), np.where(at.x_m > 50, 170.0, -170.0)))
    assert abs(field.interpolate(spots((50, 50, 80))).turning_deg) == pytest.approx(180)


def test_a_blank_spoils_its_own_cells_only():
    at = grid()
    speed = np.where((at.x_m == 50) & (at.y_m == 50) & (at.height_m == 30), np.nan, plane(at))
    field = field_of(Nodes(0, at, speed, np.zeros(len(at))))
    found = field.interpolate(spots((10, 10, 80), (0, 10, 80), (10, 10, 200), (-10, 10, 80))).speed
    assert np.isnan(found).tolist() == [True, False, False, False]


@pytest.mark.parametrize("spot", [(501, 0, 80), (0, -501, 80), (0, 0, 29), (0, 0, 201)])
def test_nothing_is_extrapolated(spot):
    field = field_of(nodes(grid()))
    assert np.isnan(field.interpolate(spots(spot)).speed)
    assert np.isnan(nearest(field, spots(spot)).speed)


def test_nearest_is_the_closest_node_in_three_dimensions_over_a_slope():
    at = grid(40.0, heights=(10.0, 30.0, 60.0, 100.0), axis=np.linspace(-500, 500, 11))
    field = field_of(nodes(at, 40.0, ground_m=0.6 * at.x_m))
    asked = Spots(*np.random.default_rng(1).uniform([-300, -300, 10], [300, 300, 100], (50, 3)).T)

    def points(some):
        return np.column_stack([some.x_m, some.y_m, some.height_m + 0.6 * some.x_m])

    closest = np.linalg.norm(points(asked)[:, None] - points(at), axis=2).argmin(axis=1)
    assert nearest(field, asked).speed == pytest.approx(plane(at)[closest])


@pytest.mark.parametrize("direction_deg", [0.0, 22.5, 200.0, 337.5])
def test_the_hills_grid_gives_its_formula_back(direction_deg):
    at = spots((0, 0, 60), (-430, 310, 83), (700, -150, 40))
    east, north = hill.wind(at, direction_deg)
    wind = field_of(hill.nodes(direction_deg)).interpolate(at)
    assert wind.speed == pytest.approx(np.hypot(east, north), rel=2e-3)
    turning_deg = signed_deg(coming_from_deg(east, north) - direction_deg)
    assert wind.turning_deg == pytest.approx(turning_deg, abs=0.1)


def test_the_summits_speed_up_is_its_height_over_its_radius_near_the_ground():
    east, north = hill.wind(spots((0, 0, 0.5), (1e6, 0, 0.5)), 270)
    assert east[0] / east[1] == pytest.approx(1 + hill.SUMMIT_M / hill.RADIUS_M, rel=1e-3)
    assert north == pytest.approx(0)
