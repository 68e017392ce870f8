"""The shipped figures, and the quickest of the benchmark's cases."""

import numpy as np
import pytest

from benchmarks import refined_cases as cases
from benchmarks.fit_refine import fit
from benchmarks.stations import coarsened
from sizing.plant.refine.figures import FILE, shipped

pytestmark = pytest.mark.usefixtures("shared_data")


def test_the_shipped_figures_are_small_and_what_the_command_makes():
    made, stored = fit(), shipped()
    assert FILE.stat().st_size < 64_000
    assert made.wind_level == stored.wind_level
    assert made.clouds.variability.keys() == stored.clouds.variability.keys()
    pairs = [(made.clouds.changes, stored.clouds.changes)]
    pairs += [(own, stored.clouds.variability[n]) for n, own in made.clouds.variability.items()]
    # Another machine's rounding may put a minute in the next cell.
    assert all(np.mean(np.abs(ours - theirs) > 0.0006) < 0.01 for ours, theirs in pairs)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["payerne", "brasilia"])
@pytest.mark.parametrize("rule", cases.SOLAR_RULES)
def test_a_station_left_out_of_the_fit_is_sized_from_its_hours(name, rule):
    real = cases.solar_station(name)
    case = cases.judged(real, real._replace(record=coarsened(real.record, 60)), rule, {})
    assert case.cost == pytest.approx(1, abs=0.2)
    assert case.in_range
    assert case.passes
    assert case.cautious <= 2


@pytest.mark.slow
def test_a_farm_is_sized_from_a_reanalysis(tmp_path):
    for case in cases.era5(tmp_path, cases.WIND_RULES):
        assert case.cost == pytest.approx(1, abs=0.25)
        assert case.in_range
        assert case.passes
