"""Numbers that stand for a missing sample."""

from collections.abc import Sequence

import numpy as np

from sim.arrays import Flags, Floats
from sizing.language.phrases import counted
from sizing.readers.log import Log, spell_time
from sizing.readers.time.rows import Rows, blocks, thinned

_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999)
_OF_LOGGERS = (6999, -6999, 7999, -7999, -888, -8888, -999.25, -9900, 9990, -9990)
_OF_INTEGERS = (2**15 - 1, 1 - 2**15, -(2**15), 2**16 - 1, 2**31 - 1, -(2**31), 2**32 - 1)
_CODES = np.array([*_NINES, *(-code for code in _NINES), *_OF_LOGGERS, *_OF_INTEGERS], np.float32)
_HUGE = 1e19


def blank_codes(rows: Rows, names: Sequence[str], given: Sequence[float], log: Log) -> None:
    """Set each column's codes to NaN, in place."""
    for name, values in zip(names, rows.values.T, strict=True):
        is_huge = (values >= _HUGE) | (values <= -_HUGE)
        _blank(rows, values, is_huge, f"{name!r} is infinite or huge", log)
        for code in given:
            found = _equals(values, code)
            values[found] = np.nan
            if found.any():
                log.note("Missing", f"{code:g} in {counted(found.sum(), 'row')} of {name!r}")
        _blank_usual_codes(rows, name, values, log)


def _blank_usual_codes(rows: Rows, name: str, values: Floats, log: Log) -> None:
    suspects = _suspects(values)
    is_other = ~np.isnan(values)
    for code in suspects:
        is_other &= values != code
    for code in suspects:
        found = values == code
        if _stands_apart(code, values, is_other):
            _blank(rows, values, found, f"{name!r} holds the code {code:g}", log)
        elif abs(code) > 100 and _is_jumped_to(values, found):
            log.warn(
                f"{name!r} jumps to exactly {code:g} in {counted(found.sum(), 'row')}, first "
                f"at {spell_time(rows.time_us[found].min(), rows.utc)}. Other values come near "
                f"it, so it was kept. If it marks a gap, set data.missing = [{code:g}]."
            )


def _suspects(values: Floats) -> list[float]:
    """The values that are usual codes, in single or double precision."""
    found: set[float] = set()
    for block in blocks(len(values)):
        single = values[block].astype(np.float32)
        for code in _CODES[(np.fmin.reduce(single) <= _CODES) & (np.fmax.reduce(single) >= _CODES)]:
            found.update(np.unique(values[block][single == code]).tolist())
    return sorted(found)


def _blank(rows: Rows, values: Floats, found: Flags, problem: str, log: Log) -> None:
    if found.any():
        values[found] = np.nan
        first = spell_time(rows.time_us[found].min(), rows.utc)
        log.warn(
            f"{problem} in {counted(found.sum(), 'row')}, first at {first}; treated as missing."
        )


def _equals(values: Floats, code: float) -> Flags:
    """A code that was stored in single precision is no longer exact."""
    slack = 1e-7 * abs(code)
    return (values >= code - slack) & (values <= code + slack)


def _stands_apart(code: float, values: Floats, is_other: Flags) -> bool:
    """9999 is a code among wind speeds, but an ordinary value for a 20 MW plant in kW."""

    def share(found: Flags) -> float:
        return int(np.count_nonzero(found & is_other)) / max(int(np.count_nonzero(is_other)), 1)

    if code < 0:
        return share(values < code / 2) <= 0.01
    if not share(values > (0.5 if code < 100 else 0.9) * code):
        return True
    # A larger spike does not make a code a value.
    return code > 1000 and share(values > 0.8 * code) <= 0.001


def _is_jumped_to(values: Floats, found: Flags) -> bool:
    is_edge = np.diff(found)
    edges = np.flatnonzero(is_edge)
    jumps = np.abs(values[edges + 1] - values[edges])
    changes = np.abs(thinned(values[1:]) - thinned(values[:-1]))[~thinned(is_edge)]
    if np.isnan(jumps).all() or np.isnan(changes).all():
        return False
    return bool(np.nanmedian(jumps) > 2 * np.nanquantile(changes, 0.99))
