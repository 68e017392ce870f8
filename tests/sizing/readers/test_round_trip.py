"""Any dialect gives back the same series, or a message that says what to set."""

import os

import pandas as pd
import pytest

from sizing import InputError
from tests.sizing.readers.dialects import random_case

CASES = int(os.environ.get("BESS_SIZING_CASES", 300))
ONCE_MISREAD = (418, 568, 875)


def settling_keys(message, choices):
    if "data.time_format" in message and "ambiguous" in message:
        order = {"%d": "day-first", "%m": "month-first"}[choices["date"][:2]]
        return {"time_format": order}
    assert "data.decimal" in message
    return {"decimal": choices["decimal"]}


@pytest.mark.parametrize("seed", [*range(CASES), *(seed for seed in ONCE_MISREAD if seed >= CASES)])
def test_any_dialect_reads_back_the_same_series(read, seed):
    case = random_case(seed)
    try:
        record = read(case.files, **case.keys)
    except InputError as error:
        record = read(case.files, **case.keys, **settling_keys(str(error), case.choices))
    pd.testing.assert_series_equal(
        record.values.iloc[:, 0], case.expected, check_names=False, check_freq=False, rtol=1e-12
    )
    assert record.step_s == case.choices["step_s"]
