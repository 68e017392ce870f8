import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from sim import fluctuation
from sim.fluctuation import fluctuation_index, span_ranges, spans_s


def slow_ranges(values, steps, joins=()):
    """The range of every window that holds no gap and crosses no join."""
    return [
        np.ptp(values[start : start + steps + 1])
        for start in range(len(values) - steps)
        if not np.isnan(values[start : start + steps + 1]).any()
        and not any(start < join <= start + steps for join in joins)
    ]


def slow_index(values, step_s, joins=()):
    """The paper's sum of range times probability in percent, for each domain."""
    terms = {}
    for power in range(1, 26):
        if (span_s := round(1.5**power)) >= step_s:
            found = slow_ranges(values, round(span_s / step_s), joins)
            sizes, counts = np.unique(found, return_counts=True)
            terms[power] = sizes @ (100 * counts / len(found)) if found else np.nan
    domains = [
        [term for power, term in terms.items() if power <= last] for last in (11, 17, 22, 25)
    ]
    return [sum(domain) if domain else np.nan for domain in domains]


@st.composite
def records(draw):
    size = draw(st.integers(0, 120))
    values = np.random.default_rng(draw(st.integers(0, 999))).normal(0, 0.3, size).cumsum()
    places = st.lists(st.integers(0, size - 1), max_size=3) if size else st.just([])
    values[draw(places)] = np.nan
    return values, draw(st.sampled_from([1, 2, 5, 60, 86, 600, 3600])), draw(places)


def test_the_spans_are_the_papers():
    assert spans_s()[[0, 1, 2, 10, 16, 21, 24]].tolist() == [2, 2, 3, 86, 985, 7482, 25251]


@given(records())
def test_the_index_matches_the_slow_version(record):
    assert_allclose(fluctuation_index(span_ranges(*record)), slow_index(*record), rtol=1e-9)


@given(records(), st.sampled_from([7, 1000]))
def test_ranges_and_their_distribution_match_the_slow_version_in_any_chunks(record, chunk):
    values, step_s, joins = record
    before = values.copy()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fluctuation, "_CHUNK", chunk)
        ranges = span_ranges(values, step_s, joins, bins=4, bin_width=0.5)
    for at, span_s in enumerate(ranges.span_s):
        found = slow_ranges(values, round(span_s / step_s), joins)
        assert_array_equal(ranges.counts[at], np.histogram(found, [0, 0.5, 1, 1.5, np.inf])[0])
        assert_allclose(ranges.largest[at], max(found, default=np.nan))
        assert_allclose(ranges.mean[at], np.mean(found or np.nan))
    assert_array_equal(values, before)


def test_the_longest_windows_match_pandas_across_chunks():
    values = pd.Series(np.random.default_rng(0).normal(size=200_000).cumsum())
    values[140_000] = np.nan
    ranges = span_ranges(values.to_numpy(), 1)
    for at in (0, 15, -1):
        windows = values.rolling(int(ranges.span_s[at]) + 1)
        expected = windows.max() - windows.min()
        assert (ranges.largest[at], ranges.mean[at]) == pytest.approx(
            (expected.max(), expected.mean())
        )


def test_spans_under_the_step_are_left_out_and_the_rest_are_rounded():
    ranges = span_ranges(np.arange(100.0), 600)
    assert ranges.span_s[:4].tolist() == [657, 985, 1478, 2217]
    assert ranges.window_s[:4].tolist() == [600, 1200, 1200, 2400]
    assert ranges.largest[:4].tolist() == [1, 2, 2, 4]
