"""A power curve from the data alone."""

import numpy as np
from scipy.optimize import isotonic_regression

from sim.arrays import Floats
from sim.fitting.outages import bin_starts, peak_kw
from sim.wind import TableCurve

_KNOT_MS = 0.5  # closer knots follow the noise, and a jagged curve invents ramps
_FEWEST_PER_KNOT = 30
_STIFFNESS = 1e-3  # in samples: enough to hold a knot that has none
_LOWEST_CUT_OUT_MS = 15.0


def knots_for(speed_ms: Floats) -> Floats:
    """Speeds that span the data, further apart where it is thin."""
    ordered_ms = np.sort(speed_ms)
    knots_ms = ordered_ms[bin_starts(ordered_ms, _KNOT_MS, _FEWEST_PER_KNOT)]
    return np.append(knots_ms, max(ordered_ms[-1], knots_ms[-1] + _KNOT_MS))


def knot_power_kw(knots_ms: Floats, speed_ms: Floats, power_kw: Floats) -> tuple[Floats, Floats]:
    """The least-squares broken line's power at each knot, and how many samples bear on it."""
    size = len(knots_ms)
    position = np.interp(speed_ms, knots_ms, np.arange(size))
    left = np.minimum(position.astype(np.int64), size - 2)
    right_share = position - left
    left_share = 1 - right_share

    def gathered(on_left: Floats, on_right: Floats) -> Floats:
        return np.asarray(np.bincount(left, on_left, size) + np.bincount(left + 1, on_right, size))

    beside = np.bincount(left, left_share * right_share, size - 1)
    normal = np.diag(gathered(left_share**2, right_share**2))
    normal += np.diag(beside, 1) + np.diag(beside, -1)
    slopes = np.diff(np.eye(size), axis=0)
    knot_kw = np.linalg.solve(
        normal + _STIFFNESS * slopes.T @ slopes,
        gathered(left_share * power_kw, right_share * power_kw),
    )
    return np.asarray(knot_kw), gathered(left_share, right_share)


def free_curve(speed_ms: Floats, power_kw: Floats, cut_out_ms: float) -> TableCurve:
    """A curve that never falls, held level from the strongest wind seen to the cut-out."""
    knots_ms = knots_for(np.maximum(speed_ms, 0.0))
    knot_kw, weight = knot_power_kw(knots_ms, speed_ms, power_kw)
    knot_kw = np.minimum(isotonic_regression(knot_kw, weights=weight + 1e-9).x, power_kw.max())
    if knot_kw[0] > 0 and knots_ms[0] > _KNOT_MS:
        # A table that began in mid-air would make a step of every lull.
        knots_ms, knot_kw = np.append(knots_ms[0] * 0.75, knots_ms), np.append(0.0, knot_kw)
    below = knots_ms < cut_out_ms - 0.01
    return TableCurve(
        np.append(knots_ms[below].round(3), cut_out_ms), np.append(knot_kw[below], knot_kw[-1])
    )


def seen_cut_out_ms(wind_ms: Floats, power_kw: Floats) -> float | None:
    """The storm speed above which the turbine never ran, if the record reaches it."""
    running = power_kw > 0.25 * peak_kw(power_kw)
    highest_ms = wind_ms[running].max(initial=0.0)
    beyond_ms = wind_ms[wind_ms > highest_ms]
    if highest_ms < _LOWEST_CUT_OUT_MS or len(beyond_ms) < 2:
        return None
    return float(highest_ms + beyond_ms.min()) / 2
