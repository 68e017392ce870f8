import numpy as np
import pytest

from sim.gusts import gusty_wind_ms


def test_a_seed_gives_one_record():
    assert np.array_equal(gusty_wind_ms(0.25, 1), gusty_wind_ms(0.25, 1))
    assert not np.array_equal(gusty_wind_ms(0.25, 1), gusty_wind_ms(0.25, 2))
    assert len(gusty_wind_ms(0.25, 1)) == 4320


def test_ten_minute_statistics_are_those_of_real_wind():
    blocks = gusty_wind_ms(3, 0).reshape(-1, 120)
    assert blocks.mean() == pytest.approx(7.5, abs=0.5)
    assert 0.11 < np.mean(blocks.std(axis=1) / blocks.mean(axis=1)) < 0.16
    assert np.ptp(blocks.mean(axis=1)) > 5
