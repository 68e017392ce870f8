"""A farm's power is smoother than one turbine's, because gusts differ from place to place.

As in Sørensen's farm model, two turbines `d` apart in a mean wind `U` share the part
`exp(-a f d / U)` of their changes at frequency `f`. The farm's gain is the root of that part's
mean over all pairs. It falls and is convex, so the filter's weights are never negative (Pólya's
criterion): the output is a weighted mean of the input, and cannot ring.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from sim.arrays import Floats
from sim.gaps import bridged
from sim.pairs import Pairs

_DECAY = 8.0
_CALM_MS = 1.0
_LONGEST_BRIDGE_S = 3600
# The weights fall as 1 / time squared. About 0.1 % of them lie beyond this many time scales.
_REACH_SCALES = 50
# In samples. The upper bound holds memory down, and changes only swings that are slower than it.
_LEAST_REACH, _MOST_REACH = 64, 1 << 19
_GAINS = 2048
_CHUNK = 1 << 18


def gain(pairs: Pairs, mean_ms: float, frequency_hz: Floats) -> Floats:
    """The farm's changes over those of turbines that move as one: from 1 down to 1 / sqrt(N)."""
    return np.sqrt(np.exp(-np.outer(frequency_hz, _scales_s(pairs, mean_ms))) @ pairs.share)


def over_farm(
    power_kw: Floats, step_s: float, pairs: Pairs, mean_ms: float, joins: Sequence[int] = ()
) -> Floats:
    """The farm's power, from that of turbines that all see one wind, with no shift in time.

    Gaps stay gaps. Each stretch between long gaps and joins is filtered alone, and keeps its
    energy and its bounds.
    """
    scale_s = pairs.share @ _scales_s(pairs, mean_ms)
    if not scale_s:
        return power_kw
    reach = int(np.clip(_REACH_SCALES * scale_s / step_s, _LEAST_REACH, _MOST_REACH))
    # A table, since a large farm at a fine step needs the gain at very many frequencies.
    table_hz = np.append(0, np.geomspace(1 / reach, 1, _GAINS)) / (2 * step_s)
    table = gain(pairs, mean_ms, table_hz)

    @cache
    def weights(half: int) -> Floats:
        pulse = np.fft.irfft(np.interp(np.linspace(0, table_hz[-1], half + 1), table_hz, table))
        # The two ends are one sample of the periodic response, so they share its weight.
        pulse[half] /= 2
        return np.concatenate([pulse[half:], pulse[: half + 1]])

    smooth_kw = power_kw.copy()
    for rows in _stretches(power_kw, int(_LONGEST_BRIDGE_S / step_s), joins):
        raw_kw = power_kw[rows]
        _filter(bridged(raw_kw), weights(min(reach, len(raw_kw))), smooth_kw[rows])
        _restore(smooth_kw[rows], raw_kw)
    return smooth_kw


def _scales_s(pairs: Pairs, mean_ms: float) -> Floats:
    return _DECAY * pairs.distance_m / max(mean_ms, _CALM_MS)


def _stretches(values: Floats, longest_gap: int, joins: Sequence[int]) -> Iterator[slice]:
    """The parts of two samples or more that hold no join and no longer gap, and end in none."""
    for first, stop in pairwise([0, *sorted(joins), len(values)]):
        edges = np.diff(~np.isnan(values[first:stop]), prepend=False, append=False)
        starts, stops = first + np.flatnonzero(edges).reshape(-1, 2).T
        if len(starts):
            parted = starts[1:] - stops[:-1] > longest_gap
            ends = zip(starts[np.append(True, parted)], stops[np.append(parted, True)], strict=True)
            yield from (slice(start, end) for start, end in ends if end - start > 1)


def _filter(values: Floats, weights: Floats, out: Floats) -> None:
    """Mirrored ends give back what the weights would carry out of the stretch."""
    from scipy.signal import oaconvolve  # slow to import, and most plants are not smoothed

    spare, chunk = len(weights) - 1, max(_CHUNK, len(weights))
    padded = np.pad(values, spare // 2, mode="symmetric")
    for start in range(0, len(values), chunk):
        part = padded[start : start + chunk + spare]
        out[start : start + chunk] = oaconvolve(part, weights, mode="valid")


def _restore(smooth_kw: Floats, raw_kw: Floats) -> None:
    """In place: the gaps, the little energy that went into them, and the bounds after rounding."""
    missing = np.isnan(raw_kw)
    low_kw, high_kw = np.nanmin(raw_kw), np.nanmax(raw_kw)
    if missing.any():
        smooth_kw[missing] = np.nan
        lost_kw = np.nansum(raw_kw - smooth_kw)
        room_kw = (high_kw if lost_kw > 0 else low_kw) - smooth_kw
        if total_kw := np.nansum(room_kw):
            smooth_kw += room_kw * (lost_kw / total_kw)
    np.clip(smooth_kw, low_kw, high_kw, out=smooth_kw)
