from collections import Counter

import numpy as np
import pytest
import rainflow as reference

from sim import money, wear


def counted(values):
    total = Counter()
    for depth, count in zip(*wear.rainflow(np.array(values, dtype=float)), strict=True):
        total[depth] += count
    return sorted(total.items())


def test_the_worked_example_of_astm_e1049():
    expected = [(3, 0.5), (4, 1.5), (6, 0.5), (8, 1.0), (9, 0.5)]
    assert counted([-2, 1, -3, 5, -1, 3, -4, 4, -2]) == expected


@pytest.mark.parametrize("seed", range(30))
def test_counts_equal_the_rainflow_package(seed):
    values = np.cumsum(np.random.default_rng(seed).integers(-3, 4, 300)).tolist()
    assert counted(values) == reference.count_cycles(values)


def test_a_flat_or_empty_series_has_no_cycles():
    assert counted([]) == counted([0.5] * 4) == []


@pytest.mark.parametrize(
    ("depth", "cycles"),
    [(0.3, 17_500), (1.0, 3_500), (0.01, 630_000), (np.sqrt(0.3 * 0.4), np.sqrt(17_500 * 10_500))],
)
def test_the_table_is_read_log_log_and_keeps_depth_times_cycles_below_it(depth, cycles):
    assert wear.damage_per_cycle(np.array([depth]), wear.CYCLE_LIFE) == pytest.approx(1 / cycles)


@pytest.mark.parametrize(("life", "at"), [(10, [10]), (6.5, [6.5, 13, 19.5]), (20, []), (25, [])])
@pytest.mark.parametrize("rate", [0, 3e-18, 0.07])
def test_replacements_fall_before_the_projects_end(life, at, rate):
    assert money.replacement_factor(life, 20, rate) == pytest.approx(
        sum((1 + rate) ** -t for t in at)
    )
    assert money.annuity(20, rate) == pytest.approx(sum((1 + rate) ** -t for t in range(1, 21)))


def test_the_least_rate_above_zero_counts_as_zero():
    assert money.replacement_factor(0.3, 20, 5e-324) == 66
