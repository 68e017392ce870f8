import numpy as np
import pytest
from scipy import stats

from sim.site.climate import mean_power_kw, rose, weibull
from sim.site.compass import even_sectors_deg, sector_of
from sim.site.learning import binned_curve, sector_ratios
from sim.site.rotor import likely_diameter_m, likely_thrust
from sim.site.siting import best_free, nearest_diameters
from sim.site.transfer import Sectors, drift

FOUR = even_sectors_deg(4)


def test_sectors_wrap_across_north_and_need_not_be_even():
    assert sector_of(FOUR, np.array([359, 360, 0, 44.9, 45, 315, -10])).tolist() == [
        0,
        0,
        0,
        0,
        1,
        0,
        0,
    ]
    uneven = Sectors(np.array([10.0, 100, 350])).mix(np.array([0.0, 55, 225]))
    assert uneven.ratio(np.array([1.0, 2, 3])) == pytest.approx([2, 1.5, 2.5])


def test_between_sectors_the_ratio_is_that_of_the_blended_speeds():
    mast, hub = np.array([0.2, 1, 1, 1]), np.array([1.0, 1.4, 1, 1])
    mix = Sectors(FOUR, mast_speed=mast).mix(np.array([0.0, 45, 90]))
    assert mix.ratio(hub / mast) == pytest.approx([5, 1.2 / 0.6, 1.4])


def test_a_calm_takes_the_mean_ratio_and_totals_add_up():
    mix, ratios = Sectors(FOUR).mix(np.array([0, 0, 100, np.nan])), np.array([1.0, 4, 2, 9])
    speed = np.array([3.0, 4, 5, 0.3])
    assert mix.ratio(ratios)[-1] == pytest.approx(2)
    assert mix.totals(speed) @ ratios == pytest.approx(speed @ mix.ratio(ratios))


def test_weibull_is_scipys_maximum_likelihood_fit():
    speed = 8 * np.random.default_rng(0).weibull(2.3, 2000)
    shape, _, scale = stats.weibull_min.fit(speed, floc=0)
    assert weibull(np.append(speed, [0, np.nan])) == pytest.approx((scale, shape), rel=1e-4)
    assert np.isnan(weibull(np.full(9, 5.0))).all()


def test_a_rose_leaves_calms_over_and_gaps_out():
    speed, direction = np.array([1, 7, 7, 0, np.nan]), np.array([359, 1, 90, np.nan, np.nan])
    shares = rose(speed, direction, FOUR, np.array([0.0, 5]))
    assert shares.tolist() == [[0.25, 0.25], [0, 0.25], [0, 0], [0, 0]]


@pytest.mark.parametrize("interpolate", [True, False])
def test_binned_power_is_within_a_thousandth_of_the_sum_over_samples(interpolate):
    random, sectors = np.random.default_rng(0), Sectors(even_sectors_deg(16), interpolate)
    speed, direction = (
        8 * random.weibull(2, 20000),
        random.vonmises(0, 1, 20000) * 180 / np.pi % 360,
    )
    ratios = random.uniform(0.5, 1.6, (5, 16))

    def curve(speed_ms):
        return np.interp(speed_ms, [3, 8, 12, 25], [0, 400, 1000, 1000], right=0)

    exact = [curve(speed * sectors.mix(direction).ratio(r)).mean() for r in ratios]
    found = mean_power_kw(ratios, sectors, (speed, direction), curve)
    assert found == pytest.approx(exact, rel=1e-3)


def test_the_wind_arrives_later_downwind_and_never_across_a_join():
    moving = drift(np.full(10, 10.0), np.full(10, 270.0), 10, joins=(6,))
    assert moving.source(200, 0).tolist() == [-1, -1, 0, 1, 2, 3, -1, -1, 6, 7]
    assert moving.source(-100, 0).tolist() == [1, 2, 3, 4, 5, -1, 7, 8, 9, -1]
    assert moving.source(0, 900).tolist() == list(range(10))


def test_a_wind_that_wavers_across_north_still_travels_south():
    moving = drift(np.full(400, 10.0), np.tile([355.0, 5.0], 200), 10)
    assert moving.source(0, -500)[200] == 195


def test_spacing_counts_in_the_larger_rotor():
    x_m, y_m, diameter_m = np.array([[0.0, 300, -400], [0, 400, 0], [50, 100, 50]])
    nearest, spacing = nearest_diameters(x_m, y_m, diameter_m)
    assert (nearest.tolist(), spacing.tolist()) == ([1, 0, 0], [5, 5, 8])


def test_free_spots_keep_clear_of_turbines_and_of_each_other():
    line = np.column_stack([np.arange(10.0), np.zeros(10)])
    merit = np.array([9, 8, 7, 6, 5, 4, np.nan, 2, 1, 0])
    assert best_free(line, merit, np.zeros((1, 2)), np.array([2.0]), 2, 9).tolist() == [2, 4, 7, 9]


def test_a_thin_sector_takes_the_overall_ratio():
    direction, reference = np.repeat([0.0, 90], [10, 2]), np.full(12, 5.0)
    ratios, thin = sector_ratios(FOUR, direction, reference, np.repeat([6.0, 3], [10, 2]))
    assert ratios == pytest.approx([1.2, 1.1, 1.1, 1.1])
    assert thin.tolist() == [False, True, True, True]


def test_bins_with_under_three_samples_are_dropped():
    speed, power = binned_curve(np.array([4.9, 5, 5.1, 9]), np.array([1.0, 2, 6, 50]))
    assert (speed, power) == (pytest.approx([5]), pytest.approx([3]))


def test_a_rotor_is_inferred_from_its_curve():
    speed = np.arange(0, 26.0)
    power = np.minimum(0.5 * 1.225 * np.pi * 40**2 * 0.45 * speed**3 / 1000, 2000) * (speed >= 4)
    assert likely_diameter_m(speed, power) == pytest.approx(80)
    thrust = likely_thrust(speed, power)
    assert thrust[[3, 4, 10]] == pytest.approx([0, 0.8, 0.8])
    assert (np.diff(thrust[12:]) < 0).all()
