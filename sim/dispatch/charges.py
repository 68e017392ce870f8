"""Penalty charges on a limit's windows, in price bands like those of an income tax.

Each band prices only the part of a window's value that lies within it.
"""

from collections.abc import Sequence

import numpy as np

from sim.arrays import Flags, Floats
from sim.dispatch.judges.base import TOLERANCE, Limit
from sim.dispatch.judges.parts import BLOCK, CHARGES
from sim.dispatch.lanes import load, maximum, store
from sim.dispatch.signal import Signal
from sim.dispatch.trace import Trace
from sim.jit import inlined

_FROM_KW, _MORE_PER_KW = range(2)


def window_charges(limit: Limit, values_kw: Floats, step_h: float) -> Floats:
    """The charge for each of these window values, computed without the kernels."""
    mwh_per_kw, charges = _mwh_per_kw(limit, step_h), np.zeros(values_kw.shape)
    tops_kw = [*(from_kw for from_kw, _ in limit.charges[1:]), np.inf]
    for (from_kw, price), top_kw in zip(limit.charges, tops_kw, strict=False):
        within_kw = values_kw.clip(from_kw, top_kw) - from_kw
        # A controller holds a value on a band's edge only to within rounding.
        charges += within_kw * (within_kw > TOLERANCE * limit.rated_kw) * (price * mwh_per_kw)
    return charges


def record_charges(limit: Limit, trace: Trace, signal: Signal) -> float:
    """One limit's total charges over the judged windows of a trace."""
    if not limit.charges:
        return 0.0
    return float(window_charges(limit, limit.judged_kw(trace, signal), signal.step_h).sum())


def tariffs(limits: Sequence[Limit], step_h: float) -> Floats:
    """The price bands as a table for the kernels.

    By limit and band: the kW at which it begins, and how much more a kW costs there than below.
    """
    table = np.zeros((len(limits), max((len(limit.charges) for limit in limits), default=0), 2))
    for own, limit in zip(table, limits, strict=True):
        if bands := len(limit.charges):
            own[:bands] = limit.charges
            prices = own[:bands, _MORE_PER_KW] * _mwh_per_kw(limit, step_h)
            own[:bands, _MORE_PER_KW] = np.diff(prices, prepend=0)
    return table


def _mwh_per_kw(limit: Limit, step_h: float) -> float:
    return limit.stride * step_h / 1000


@inlined
def charge(tariff: Floats, bands: int, judged: Flags, weights: Floats, state: Floats) -> None:
    """Add the weighted charges of the block just judged, whose values end the limit's `state`."""
    total = load(state, CHARGES)
    for offset in range(len(judged)):
        if judged[offset]:
            value_kw = load(state, len(state) - BLOCK + offset)
            for band in range(bands):
                over_kw = maximum(value_kw - tariff[band, _FROM_KW], 0.0)
                total += over_kw * (tariff[band, _MORE_PER_KW] * weights[offset])
    store(state, CHARGES, total)
