import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim.wind import TableCurve, look_up_speed, storm_stops


def table(*points):
    return TableCurve.with_steps(*np.array(points, float).T)


def test_a_table_is_interpolated_and_zero_outside():
    curve = table((2, -5), (3, 0), (5, 100), (20, 100))
    speeds = np.array([1.9, 2, 2.5, 4, 20, 20.01, np.nan])
    np.testing.assert_array_equal(curve(speeds), [0, -5, -2.5, 50, 100, 0, np.nan])
    assert (curve.cut_in_ms, curve.rated_kw) == (3, 100)
    assert 20 < curve.cut_out_ms < 20 + 1e-12


def test_trailing_zeros_do_not_move_the_cut_out():
    assert table((3, 0), (25, 9), (26, 0), (40, 0)).cut_out_ms == 26


def test_at_a_step_the_higher_power_holds():
    curve = table((3, 0), (3, 40), (25, 90), (25, 0), (30, 0))
    np.testing.assert_array_equal(curve(np.array([2.999, 3, 25, 25.001])), [0, 40, 90, 0])
    assert curve.cut_out_ms == pytest.approx(25, abs=1e-3)


@pytest.mark.parametrize(
    ("lookup", "expected"),
    [("round", [4, 5, 6, 7, np.nan]), ("truncate", [4, 4, 5, 7, np.nan])],
)
def test_whole_speeds(lookup, expected):
    speeds = np.array([4.49, 4.5, 5.5, 7 - 1e-15, np.nan])
    np.testing.assert_array_equal(look_up_speed(speeds, lookup), expected)


@given(st.lists(st.sampled_from([5, 20, 22, 25, 30, np.nan]), min_size=1, max_size=30))
def test_storm_stops_match_a_plain_loop(speeds):
    off, expected = False, []
    for speed in speeds:
        off = speed >= 25 or (off and not speed <= 20)
        expected.append(off)
    assert storm_stops(np.array(speeds, float), 25, 20).tolist() == expected
