import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from sim import farm
from sim.farm import gain, over_farm
from sim.pairs import grid_pairs, layout_pairs

HZ = np.append(0, np.geomspace(1e-6, 1, 40))
FARM = grid_pairs(25, 400)


def slow_gain(x_m, y_m, mean_ms, frequency_hz, rated_kw=None):
    distance_m = np.hypot(x_m[:, None] - x_m, y_m[:, None] - y_m)
    weights = None if rated_kw is None else np.outer(rated_kw, rated_kw)
    shared = (np.exp(-8 * hz * distance_m / mean_ms) for hz in frequency_hz)
    return np.sqrt([np.average(each, weights=weights) for each in shared])


def grid_m(count, spacing_m):
    return spacing_m * np.array(np.divmod(np.arange(count), np.ceil(np.sqrt(count))))


@pytest.mark.parametrize("count", [1, 2, 3, 4, 5, 7, 12, 50, 134])
def test_a_grids_gain_is_the_mean_over_all_its_pairs(count):
    expected = slow_gain(*grid_m(count, 400), 7, HZ)
    assert_allclose(gain(grid_pairs(count, 400), 7, HZ), expected, rtol=1e-4)


def test_a_layouts_pairs_count_by_their_ratings():
    x_m, y_m, rated_kw = np.random.default_rng(0).uniform(100, 5000, (3, 80))
    expected = slow_gain(x_m, y_m, 9, HZ, rated_kw)
    assert_allclose(gain(layout_pairs(x_m, y_m, rated_kw), 9, HZ), expected, rtol=1e-4)


def test_a_million_turbines_take_few_numbers_and_reach_one_over_their_root():
    pairs = grid_pairs(1_000_000, 400)
    assert len(pairs.share) < 400
    assert_allclose(gain(pairs, 7, np.array([0, 1.0])), [1, 1e-3])


@pytest.mark.parametrize(("step_s", "period_s"), [(600, 1500), (600, 86400), (1, 7), (1, 3000)])
def test_a_wave_is_damped_by_the_gain_and_not_shifted(step_s, period_s):
    wave = np.sin(2 * np.pi * np.arange(200_000) * step_s / period_s)
    [expected] = slow_gain(*grid_m(25, 400), 7, [1 / period_s])
    middle = slice(90_000, 110_000)
    assert_allclose(over_farm(wave, step_s, FARM, 7)[middle], expected * wave[middle], atol=1e-3)


@given(
    st.lists(st.sampled_from([np.nan, np.nan, -5.0, 0.0, 300.0, 1000.0]), min_size=2, max_size=200),
    st.sampled_from([1, 600, 3600]),
    st.sampled_from([2, 30, 5000]),
    st.sampled_from([0, 7]),
    st.sets(st.integers(1, 199), max_size=3),
)
def test_energy_gaps_and_bounds_are_kept(values, step_s, count, mean_ms, joins):
    raw_kw = np.array([*values, 0.0])
    joins = [row for row in joins if row < len(raw_kw)]
    smooth_kw = over_farm(raw_kw, step_s, grid_pairs(count, 400), mean_ms, joins)
    assert_array_equal(raw_kw[:-1], values)
    assert_array_equal(np.isnan(smooth_kw), np.isnan(raw_kw))
    assert np.nansum(smooth_kw) == pytest.approx(np.nansum(raw_kw), abs=1e-6)
    assert np.nanmin(raw_kw) <= np.nanmin(smooth_kw) <= np.nanmax(smooth_kw) <= np.nanmax(raw_kw)


def test_a_step_is_spread_without_ringing_and_the_ends_do_not_meet():
    smooth_kw = over_farm(np.repeat([0.0, 1000.0], 2000), 600, FARM, 7)
    assert np.diff(smooth_kw).min() > -1e-9
    mean_gain = slow_gain(*grid_m(25, 400), 7, (np.arange(500) + 0.5) / 500 / 1200).mean()
    assert np.diff(smooth_kw).max() == pytest.approx(1000 * mean_gain, rel=1e-3)
    assert_allclose(smooth_kw[[0, -1]], [0, 1000], atol=1e-9)


@pytest.mark.parametrize(("gap", "joins"), [(7, ()), (0, (50,))])
def test_nothing_crosses_a_long_gap_or_a_join(gap, joins):
    before, after = np.random.default_rng(0).uniform(0, 1000, (2, 50))
    whole = over_farm(np.concatenate([before, np.full(gap, np.nan), after]), 600, FARM, 7, joins)
    assert_array_equal(whole[:50], over_farm(before, 600, FARM, 7))
    assert_array_equal(whole[-50:], over_farm(after, 600, FARM, 7))


def test_short_gaps_leave_the_smoothing_as_it_was():
    raw_kw = 500 + 400 * np.sin(np.arange(3000) / 20)
    holed_kw = np.where(np.arange(3000) % 10 == 5, np.nan, raw_kw)
    change_kw = over_farm(holed_kw, 10, FARM, 7) - over_farm(raw_kw, 10, FARM, 7)
    assert np.nanmax(np.abs(change_kw)) < 0.5


def test_chunks_leave_no_seam(monkeypatch):
    raw_kw = np.random.default_rng(0).uniform(0, 1000, 3000)
    whole_kw = over_farm(raw_kw, 600, FARM, 7)
    monkeypatch.setattr(farm, "_CHUNK", 1)
    assert_allclose(over_farm(raw_kw, 600, FARM, 7), whole_kw, atol=1e-9)
