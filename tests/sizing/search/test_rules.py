import pytest

import sizing
from tests.sizing.plants import RANGE, config, gusty, series

IDLE = {"controller": {"n": 1, "alpha": 0}, "battery": {"energy_kwh": 0, "power_kw": 0}}


def judged(data, limit):
    return sizing.summary(sizing.simulate(config([limit], **IDLE), data))


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ({"preset": "hokkaido"}, "needs data at steps of 1min or less"),
        ({**RANGE, "window": "25min"}, "Use 20min or 30min"),
        ({**RANGE, "window": "30d"}, "longer record or a shorter window"),
    ],
)
def test_a_rule_that_the_data_cannot_judge_is_refused(limit, words):
    with pytest.raises(sizing.InputError, match=words):
        judged(gusty(), limit)


def test_blocks_follow_the_clock_not_the_first_sample():
    data = series([900] * 3 + [0] * 10 + [500] * 10 + [0] * 4, "1min", "2024-01-01 11:57")
    summary = judged(data, {"preset": "sam"})
    assert summary["limits"][0]["value_kw"] == 500
    assert any("Fregosi" in w and "connection agreement" in w for w in summary["warnings"])


def test_with_an_allowance_the_share_decides_and_the_value_is_still_the_largest():
    data = series([0] * 50 + [1000] * 51)
    for allowance, passed in ((0.01, True), (0.009, False)):
        (limit,) = judged(data, {**RANGE, "allowance": allowance})["limits"]
        assert (limit["value_kw"], limit["exceed_share"], limit["passed"]) == (1000, 0.01, passed)
