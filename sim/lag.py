"""The effective wind that a rotor follows (Ishimaru and Harada, 2015).

    T dx/dt = K * (gated wind - weight * max(x - lowpass(wind), 0)) - x,    x >= 0

The wind is a straight line between samples, for which a first-order lag has an exact solution.
"""

import math
from dataclasses import dataclass

import numpy as np

from sim.arrays import Flags, Floats
from sim.gaps import bridged
from sim.jit import kernel

_LOWPASS_S = 15.0
_DECLINE_WEIGHT = 2.0

# The gate and the fast decline switch between samples, so a step is cut into parts.
_PART_S = 1.0
_MOST_PARTS = 60


@dataclass(frozen=True)
class Lag:
    """The model's constants. The gate is open, and so has no effect, unless it is given."""

    gain: float
    time_constant_s: float
    cut_in_ms: float = 0.0
    cut_out_ms: float = 1e9
    decline_weight: float = _DECLINE_WEIGHT
    """0 turns the fast decline off."""

    @property
    def steady_gain(self) -> float:
        """Effective over steady wind. Above a gain of 1 the fast decline never lets go."""
        held_back = (1 + self.decline_weight) / (1 + self.decline_weight * self.gain)
        return self.gain * min(held_back, 1.0)


def effective_wind_ms(
    wind_ms: Floats, step_s: float, lag: Lag, stopped: Flags | None = None
) -> Floats:
    """The effective wind, from a settled start. It runs on through gaps, which stay NaN.

    `stopped` closes the gate while a turbine waits to restart.
    """
    missing = np.isnan(wind_ms)
    if missing.all():
        return np.full(len(wind_ms), np.nan)
    parts = min(math.ceil(step_s / _PART_S), _MOST_PARTS)
    part_s, stiffness = step_s / parts, 1 + lag.gain * lag.decline_weight
    effective_ms = _follow(
        bridged(wind_ms),
        np.zeros(len(wind_ms), np.bool_) if stopped is None else np.array(stopped, np.bool_),
        parts,
        (float(lag.cut_in_ms), float(lag.cut_out_ms)),
        float(lag.decline_weight),
        float(lag.steady_gain),
        _weights(part_s / _LOWPASS_S, 1.0),
        _weights(part_s / lag.time_constant_s, lag.gain),
        _weights(part_s / lag.time_constant_s * stiffness, lag.gain / stiffness),
    )
    effective_ms[missing] = np.nan
    return effective_ms


def ramp_response_ms(slope_ms2: float, time_s: Floats, gain: float, lag_s: float) -> Floats:
    """The plain lag's answer to a wind that rises steadily from rest (the paper's equation 8)."""
    return gain * slope_ms2 * (time_s + lag_s * np.expm1(-time_s / lag_s))


_Weights = tuple[float, float, float]


def _weights(time_constants: float, gain: float) -> _Weights:
    """The exact weights of a lag's state, and of its input at each end of a straight piece."""
    kept = math.exp(-time_constants)
    mean_kept = -math.expm1(-time_constants) / time_constants
    return kept, gain * (mean_kept - kept), gain * (1 - mean_kept)


@kernel
def _advance(weights: _Weights, state: float, start: float, end: float) -> float:
    return weights[0] * state + (weights[1] * start + weights[2] * end)


@kernel
def _follow(
    wind_ms: Floats,
    stopped: Flags,
    parts: int,
    gate_ms: tuple[float, float],
    weight: float,
    steady_gain: float,
    lowpass: _Weights,
    free: _Weights,
    declining: _Weights,
) -> Floats:
    cut_in_ms, cut_out_ms = gate_ms
    effective_ms = np.empty_like(wind_ms)
    wind = smooth = wind_ms[0]
    gated = wind if cut_in_ms <= wind < cut_out_ms and not stopped[0] else 0.0
    state = effective_ms[0] = steady_gain * gated
    for t in range(1, len(wind_ms)):
        rise = (wind_ms[t] - wind_ms[t - 1]) / parts
        waiting = stopped[t - 1] and stopped[t]
        for left in range(parts - 1, -1, -1):
            wind_0, smooth_0, gated_0 = wind, smooth, gated
            wind = wind_ms[t] - rise * left
            smooth = _advance(lowpass, smooth, wind_0, wind)
            gated = wind if cut_in_ms <= wind < cut_out_ms and not waiting else 0.0
            # The slope is the lesser of two linear laws, with and without the decline.
            plain = _advance(free, state, gated_0, gated)
            fast = _advance(declining, state, gated_0 + weight * smooth_0, gated + weight * smooth)
            state = max(min(plain, fast), 0.0)
        effective_ms[t] = state
    return effective_ms
