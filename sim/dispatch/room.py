"""How closely a design is fitted to its record, from how far each of its sizes could shrink.

A limit with no allowance passes another year only if none of the events that set the design is
outdone. A cheapest design is set by several at once, and one with room to spare by the worst alone.
"""

from collections.abc import Callable

import numpy as np

from sim.arrays import Flags, Floats

Keeps = Callable[[Floats], Flags]
"""From a column per design, with kWh and kW first, to whether each limit holds on the record."""

_SHRINKS = (0.02, 0.04, 0.06, 0.08)
_EVENTS_PER_SIZE = np.geomspace(1.35, 0.5, len(_SHRINKS) + 1)  # by the shrinks that it survives


def fitted_events(designs: Floats, keeps: Keeps, tried: Flags, full_swing_kw: Floats) -> Floats:
    """By limit and design: how many of the record's events set the design, from 1 to 2.7.

    Only the limits and designs marked in `tried` are simulated; the others count as having no room.
    No event can outdo an inverter of the limit's `full_swing_kw`, so none counts for it.
    """
    at_risk = np.ones((len(tried), 2, designs.shape[1]), dtype=bool)  # by limit, size and design
    at_risk[:, 1] = designs[1] < full_swing_kw[:, None]
    holding, survived = at_risk & tried[:, None], np.zeros(at_risk.shape, dtype=int)
    for shrink in _SHRINKS:
        size, design = np.nonzero(holding.any(axis=0))
        if not len(design):
            break
        smaller = designs[:, design]
        smaller[size, np.arange(len(design))] *= 1 - shrink
        holding[:, size, design] &= keeps(smaller)
        survived += holding
    return np.asarray(np.maximum((_EVENTS_PER_SIZE[survived] * at_risk).sum(axis=1), 1))
