"""Numbers that stand for a missing sample."""

from collections.abc import Sequence

import numpy as np

from sim.arrays import Flags, Floats
from sizing.readers.log import Log, counted, spell_time
from sizing.readers.rows import Rows

_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999)
_OF_LOGGERS = (6999, -6999, 7999, -7999, -8888, 32767, -32767, -32768, 65535)
_CODES = np.array([*_NINES, *(-code for code in _NINES), *_OF_LOGGERS], np.float32)
_HUGE = 1e30


def blank_codes(rows: Rows, names: Sequence[str], given: Sequence[float], log: Log) -> None:
    """Set each column's codes to NaN, in place."""
    for name, values in zip(names, rows.values.T, strict=True):
        is_huge = np.abs(values) >= _HUGE
        _blank(rows, values, is_huge, f"{name!r} is infinite or huge", log)
        for code in given:
            found = _equals(values, code)
            values[found] = np.nan
            if found.any():
                log.note("Missing", f"{code:g} in {counted(found.sum(), 'row')} of {name!r}")
        far = values[np.abs(values) >= 99]
        suspects = np.unique(far[np.isin(far.astype(np.float32), _CODES)])
        others = values[~np.isin(values, suspects) & ~np.isnan(values)] if len(suspects) else values
        for code in suspects:
            found = values == code
            if _stands_apart(code, others):
                _blank(rows, values, found, f"{name!r} holds the code {code:g}", log)
            elif abs(code) > 100 and _is_jumped_to(values, found):
                log.warn(
                    f"{name!r} jumps to exactly {code:g} in {counted(found.sum(), 'row')}, first "
                    f"at {spell_time(rows.time_us[found].min(), rows.utc)}. Other values come near "
                    f"it, so it was kept. If it marks a gap, set data.missing = [{code:g}]."
                )


def _blank(rows: Rows, values: Floats, found: Flags, problem: str, log: Log) -> None:
    if found.any():
        values[found] = np.nan
        first = spell_time(rows.time_us[found].min(), rows.utc)
        log.warn(
            f"{problem} in {counted(found.sum(), 'row')}, first at {first}; treated as missing."
        )


def _equals(values: Floats, code: float) -> Flags:
    """A code that was stored in single precision is no longer exact."""
    return np.isclose(values, code, rtol=1e-7, atol=0)


def _stands_apart(code: float, others: Floats) -> bool:
    """9999 is a code among wind speeds, but an ordinary value for a 20 MW plant in kW."""
    if code < 0:
        return bool(np.count_nonzero(others < code / 2) <= 0.01 * len(others))
    if not (others > (0.5 if code < 100 else 0.9) * code).any():
        return True
    # A larger spike does not make a code a value.
    return bool(code > 1000 and np.count_nonzero(others > 0.8 * code) <= 0.001 * len(others))


def _is_jumped_to(values: Floats, found: Flags) -> bool:
    changes, edges = np.abs(np.diff(values)), np.diff(found)
    valid = ~np.isnan(changes)
    if not (edges & valid).any() or not (~edges & valid).any():
        return False
    return bool(np.median(changes[edges & valid]) > 2 * np.quantile(changes[~edges & valid], 0.99))
