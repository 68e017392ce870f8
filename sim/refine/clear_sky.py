"""What a clear sky gives at a site, minute by minute, judged from the record's brightest days."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sim.arrays import Floats
from sim.gaps import bridged
from sim.refine.means import between_centres, smooth_curve

_DAYS_EITHER_SIDE = 15
_CLEAR_QUANTILE = 0.9
# As shares of full sun.
_WELL_LIT, _TWILIGHT = 0.1, 0.001
_LEAST_CLEAR = 0.92  # of the model's, since a dull month may hold no clear hour


def clear_sky(means: Floats, minutes: int, modelled: Floats | None = None) -> Floats:
    """A row of `minutes` for each interval. All are shares of full sun, and none is zero.

    A `modelled` clear sky gives the shape, and the record then only corrects it for the site's
    air, horizon and sensor.
    """
    hours = _hourly(np.maximum(means, 0).repeat(minutes))
    if modelled is None:
        clear = smooth_curve(_bright(hours), 60).ravel()[: len(means) * minutes]
    else:
        model_hours = _hourly(modelled)
        factor = _bright(hours / np.where(model_hours > _WELL_LIT, model_hours, np.nan))
        factor = np.convolve(np.pad(factor, 1, mode="edge"), [0.25, 0.5, 0.25], "valid")
        by_minute = between_centres(np.maximum(factor, _LEAST_CLEAR), 60)
        clear = modelled * by_minute.ravel()[: len(modelled)]
    return np.asarray(clear.reshape(-1, minutes) + _TWILIGHT)


def _hourly(by_minute: Floats) -> Floats:
    """A row of 24 for each day, NaN where any minute is missing."""
    padded = np.pad(by_minute, (0, -len(by_minute) % 1440), constant_values=np.nan)
    return np.asarray(padded.reshape(-1, 24, 60).mean(axis=2))


def _bright(hours: Floats) -> Floats:
    """For each hour, a high quantile of that hour on the days around it."""
    padded = np.pad(hours, ((_DAYS_EITHER_SIDE,) * 2, (0, 0)), constant_values=np.nan)
    ranked = np.sort(sliding_window_view(padded, 2 * _DAYS_EITHER_SIDE + 1, axis=0))
    rank = np.ceil(_CLEAR_QUANTILE * (np.isfinite(ranked).sum(axis=-1, keepdims=True) - 1))
    bright = np.take_along_axis(ranked, rank.astype(np.int64), axis=-1).ravel()
    return np.ones_like(bright) if np.isnan(bright).all() else bridged(bright)
