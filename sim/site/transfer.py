"""Carry a mast's record to another spot through a table of ratios by sector."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from sim.arrays import Flags, Floats, Ints
from sim.site.compass import angle_deg, arrows, bracket, to_wind_frame

# Air that is nearly still would take hours to cross a farm, and makes no power on arrival.
_SLOWEST_TRAVEL_MS = 3.0


@dataclass(frozen=True)
class Mixture:
    """How much each sample draws on the sector before its direction and on the one after."""

    before: Ints
    after: Ints
    share: Floats
    calm: Flags
    """Samples with no direction, which take the mean over the sectors."""
    frequency: Floats

    def ratio(self, by_sector: Floats) -> Floats:
        """Each sample's speed ratio."""
        low = by_sector[self.before]
        blended = low + self.share * (by_sector[self.after] - low)
        return np.where(self.calm, self.frequency @ by_sector, blended)

    def turning_deg(self, by_sector_deg: Floats) -> Floats:
        """Each sample's turning, blended as vectors."""
        vectors = arrows(by_sector_deg)
        low = vectors[self.before]
        return angle_deg(low + self.share * (vectors[self.after] - low))

    def totals(self, values: Floats) -> Floats:
        """The sum of `values` that falls to each sector, so that `totals @ ratios` is their sum."""
        count, known = len(self.frequency), np.where(self.calm, 0, values)
        return np.asarray(
            np.bincount(self.before, known * (1 - self.share), count)
            + np.bincount(self.after, known * self.share, count)
            + values[self.calm].sum() * self.frequency
        )


@dataclass(frozen=True)
class Sectors:
    """The columns of a table of ratios, and how to read between them."""

    centres_deg: Floats
    interpolate: bool = True
    mast_speed: Floats | None = None
    """The flow model's speed at the mast, which each sector's ratios were divided by."""

    def mix(self, direction_deg: Floats) -> Mixture:
        """Place each direction, NaN for calm, among the sectors."""
        calm, count = np.isnan(direction_deg), len(self.centres_deg)
        before, after, share = bracket(self.centres_deg, np.where(calm, 0, direction_deg))
        counts = np.bincount(np.where(share < 0.5, before, after)[~calm], minlength=count)
        frequency = counts / counts.sum() if counts.any() else np.full(count, 1 / count)
        if not self.interpolate:
            share = np.where(share < 0.5, 0.0, 1.0)
        elif self.mast_speed is not None:
            # So weighted, a blend of ratios is the ratio of the blended fields. A plain blend
            # would let the huge ratios of a sector that shelters the mast leak into the next.
            later = share * self.mast_speed[after]
            share = later / (later + (1 - share) * self.mast_speed[before])
        return Mixture(before, after, share, calm, frequency)


@dataclass(frozen=True)
class Drift:
    """The mean wind that carries gusts across the farm, as a delay per metre east and north."""

    east_steps: Floats
    north_steps: Floats
    stretch: Ints
    """Numbers the unbroken stretches of the record."""

    def source(self, east_m: float, north_m: float) -> Ints:
        """Which of the mast's samples is at this offset at each time; -1 if it has none.

        Whole samples are moved, since blending two would smooth the very ramps being studied.
        """
        delay = np.rint(east_m * self.east_steps + north_m * self.north_steps).astype(np.int64)
        source = np.arange(len(delay)) - delay
        inside = np.clip(source, 0, len(delay) - 1)
        return np.where((source == inside) & (self.stretch[inside] == self.stretch), source, -1)


def drift(
    speed_ms: Floats, direction_deg: Floats, step_s: float, joins: tuple[int, ...] = ()
) -> Drift:
    """Frozen turbulence: the air moves with the mean wind of the half hour around each sample."""
    width = max(round(1800 / step_s), 1) | 1
    known = ~np.isnan(speed_ms + direction_deg)
    weight_ms = np.where(known, speed_ms, 0)
    vectors = weight_ms * arrows(np.where(known, direction_deg, 0))
    mean_deg = angle_deg(uniform_filter1d(vectors, width))
    share_known = np.maximum(uniform_filter1d(known.astype(float), width), 1 / width)
    mean_ms = np.maximum(uniform_filter1d(weight_ms, width) / share_known, _SLOWEST_TRAVEL_MS)
    one, none = np.ones(1), np.zeros(1)
    return Drift(
        to_wind_frame(one, none, mean_deg)[0] / (mean_ms * step_s),
        to_wind_frame(none, one, mean_deg)[0] / (mean_ms * step_s),
        np.searchsorted(sorted(joins), np.arange(len(speed_ms)), side="right"),
    )
