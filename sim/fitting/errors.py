"""How far a model's power is from the measured one."""

import numpy as np

from sim.arrays import Flags, Floats

_RAMP_QUANTILE = 0.99


def rmse_kw(model_kw: Floats, measured_kw: Floats, use: Flags) -> float:
    return float(np.sqrt(np.mean((model_kw - measured_kw)[use] ** 2))) if use.any() else np.nan


def energy_error_pct(model_kw: Floats, measured_kw: Floats, use: Flags) -> float:
    """Positive where the model gives too much."""
    measured = measured_kw[use].sum()
    return float(100 * (model_kw[use].sum() / measured - 1)) if measured > 0 else np.nan


def ramp_sizes_kw(power_kw: Floats, use: Flags, steps: int) -> tuple[float, float, float]:
    """The mean, the 99th percentile and the largest change over windows wholly in use."""
    unused = np.concatenate([[0], np.cumsum(~use)])
    whole = unused[steps + 1 :] == unused[: -steps - 1]
    sizes_kw = abs(power_kw[steps:] - power_kw[:-steps])[whole]
    if not len(sizes_kw):
        return np.nan, np.nan, np.nan
    return sizes_kw.mean(), float(np.quantile(sizes_kw, _RAMP_QUANTILE)), sizes_kw.max()
