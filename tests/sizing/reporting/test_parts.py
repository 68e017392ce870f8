import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sizing.language.phrases import figure, money, percent
from sizing.language.times import duration, moment
from sizing.reporting import words
from sizing.reporting.content import Views
from sizing.reporting.drawing import Unit, plain
from sizing.reporting.thinning import peaks_kept


@given(st.lists(st.floats(-9, 9) | st.just(np.nan), min_size=1, max_size=90), st.integers(1, 9))
def test_thinning_keeps_each_stretchs_extremes_in_order(values, stretches):
    values = np.array(values)
    kept = peaks_kept(values, stretches)
    assert (kept[0], kept[-1]) == (0, len(values) - 1)
    assert (np.diff(kept) > 0).all()
    assert len(kept) <= 2 * stretches + 2
    width = -(-len(values) // stretches)
    for start in range(0, len(values), width):
        whole, own = values[start : start + width], values[kept[kept // width == start // width]]
        for extreme in (np.fmin, np.fmax):
            np.testing.assert_equal(extreme.reduce(own) + 0, extreme.reduce(whole) + 0)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (figure(9999.7), "10,000"),
        (figure(0.00001234), "0.00001234"),
        (figure(-0.0), "0"),
        (money(1299200, "$"), "$1,299,200"),
        (money(47.8, "EUR"), "47.80 EUR"),
        (money(np.float64(-1200), "$"), "-$1,200"),
        (money(np.nan, "$"), "-"),
        (percent(0.99996), "99.996 %"),
        (percent(1.0004), "100.04 %"),
        (percent(1 + 1e-12), "100 %"),
        (words.fixed_percent(0.021, signed=True), "+2.1 %"),
        (words.fixed_percent(-1e-9, signed=True), "0.0 %"),
        (duration(5400), "90 min"),
        (duration(0.5), "0.5 s"),
        (duration(172800), "2 days"),
        (moment("2025-03-01T10:00:00"), "1 Mar 2025, 10:00"),
        (words.limit_title("ramp down over 1.5s"), "Ramp down over 1.5 s"),
        (plain("<i>%{x} $a$ &lt;"), "&lt;i&gt;%&#123;x} &#36;a&#36; &amp;lt;"),
        (plain("north field, turbine 17", 10), "nort…ne 17"),
    ],
)
def test_wording(text, expected):
    assert text.replace("\xa0", " ") == expected


@pytest.mark.parametrize(
    ("values", "base", "name", "largest"),
    [
        ([0.5, np.nan], "kW", "kW", 0.5),
        ([5e6], "kW", "MW", 5000),
        ([3e7], "kWh", "GWh", 30),
        ([9e5], "EUR", "thousand EUR", 900),
        ([4e9], "EUR", "million EUR", 4000),
    ],
)
def test_a_unit_keeps_ticks_short(values, base, name, largest):
    unit = Unit.fitting(values, base)
    assert (unit.name, np.nanmax(unit(values))) == (name, largest)


def test_views_with_one_name_are_all_kept():
    assert list(Views.of("Place", [("mast", {}), ("mast", {})]).figures) == ["mast", "mast (2)"]
