import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from sim.regrid import Intervals


@given(
    values=st.lists(st.floats(-100, 100) | st.just(np.nan), min_size=12, max_size=40),
    old_step=st.integers(1, 4),
    longer_by=st.integers(0, 4),
    offset=st.integers(0, 3),
)
def test_means_match_those_of_the_series_cut_into_seconds(values, old_step, longer_by, offset):
    new_step = old_step + longer_by
    seconds = np.repeat(values, old_step)[offset:]
    count = len(seconds) // new_step
    expected = seconds[: count * new_step].reshape(count, new_step).mean(axis=1)
    edges = (offset + new_step * np.arange(count + 1)) / old_step
    np.testing.assert_allclose(Intervals(edges).means(np.array(values)), expected, atol=1e-10)
