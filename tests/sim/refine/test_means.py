import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim.refine.means import smooth_curve, with_means

MEANS = st.lists(st.sampled_from([0, 1e-9, 0.01, 0.3, 0.7, 0.999, 1]), min_size=1, max_size=30)


@given(MEANS, st.integers(2, 60), st.integers(0, 99), st.sampled_from([1, np.inf]))
def test_any_rows_get_their_means_within_the_bounds(means, parts, seed, most):
    means = np.array(means, float)
    fine = with_means(np.random.default_rng(seed).normal(0.3, 1, (len(means), parts)), means, most)
    assert fine.mean(axis=1) == pytest.approx(means, abs=1e-9)
    assert 0 <= fine.min() <= fine.max() <= most


def test_a_smooth_curve_has_no_step_where_intervals_meet():
    means = 5 + 3 * np.sin(np.arange(48))
    changes = np.abs(np.diff(smooth_curve(means, 60).ravel()))
    assert changes[59::60].max() < 1.05 * np.delete(changes, np.s_[59::60]).max()
    assert changes.max() < np.abs(np.diff(means)).max() / 30
