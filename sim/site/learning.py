"""What a standing turbine's own record says about its wind and its power curve."""

import numpy as np

from sim.arrays import Flags, Floats
from sim.site.compass import sector_of

FEWEST_IN_SECTOR = 10
_FEWEST_IN_BIN = 3
_BIN_MS = 0.5


def sector_ratios(
    centres_deg: Floats, direction_deg: Floats, reference_ms: Floats, own_ms: Floats
) -> tuple[Floats, Flags]:
    """Each sector's ratio of summed speeds, and which sectors had too few samples.

    Those take the ratio over all the sectors.
    """
    sector, count = sector_of(centres_deg, direction_deg), len(centres_deg)
    thin = np.bincount(sector, minlength=count) < FEWEST_IN_SECTOR
    own = np.where(thin, own_ms.sum(), np.bincount(sector, own_ms, count))
    reference = np.where(thin, reference_ms.sum(), np.bincount(sector, reference_ms, count))
    return own / reference, thin


def binned_curve(speed_ms: Floats, power_kw: Floats) -> tuple[Floats, Floats]:
    """The method of bins: mean speed and mean power in each 0.5 m/s that has three samples."""
    which = np.rint(speed_ms / _BIN_MS).astype(np.int64)
    counts = np.bincount(which)
    kept = counts >= _FEWEST_IN_BIN
    return (
        np.bincount(which, speed_ms)[kept] / counts[kept],
        np.bincount(which, power_kw)[kept] / counts[kept],
    )
