"""A plant whose power was measured. Its values are used as they are, or times one factor."""

from collections.abc import Iterator

import numpy as np

from sim.arrays import Floats
from sizing.plant.series import PlantSeries, from_record
from sizing.readers.columns.units import convert
from sizing.readers.record import Record

# Real plants overshoot a little, and a dull week can stay far below the rating.
_HIGHEST_PEAK = 1.25
_LOWEST_PEAK = 0.2
_NOTABLE_SCALE = 2.0


def power_plant(record: Record, rated_kw: float, scale: float = 1.0) -> PlantSeries:
    """The record times `scale`. `rated_kw` is the rating after that."""
    power_kw = convert(record, 0, "power")
    if scale != 1:
        power_kw = power_kw * scale
        # Rounding must not lift a record that ends at its rating over the scaled one.
        power_kw[np.abs(power_kw - rated_kw) < 1e-12 * rated_kw] = rated_kw
    strays = bool(((power_kw < 0) | (power_kw > rated_kw)).any())
    doubts = [*rating_doubts(power_kw, rated_kw, scale), *_doubts_about_scale(scale)]
    return from_record(record, power_kw, rated_kw, warnings=doubts, strays=strays)


def rating_doubts(power_kw: Floats, rated_kw: float, scale: float = 1.0) -> Iterator[str]:
    """A warning if the rating, the unit or the sign looks wrong."""
    known_kw = power_kw[~np.isnan(power_kw)]
    if not len(known_kw):
        return
    peak_kw = float(known_kw.max())
    if known_kw.mean() < 0 and -known_kw.min() > peak_kw:
        yield (
            f"The power is mostly negative, down to {known_kw.min():,g} kW. Generation must be "
            "positive: check data.column, and the meter's sign."
        )
    elif peak_kw == 0:
        yield "The plant never generates. Check data.column, data.start and data.end."
    elif not _LOWEST_PEAK <= peak_kw / rated_kw <= _HIGHEST_PEAK:
        scaled = f" The peak and the rating are both after plant.scale = {scale:g}." * (scale != 1)
        yield (
            f"The power peaks at {peak_kw:,g} kW, {peak_kw / rated_kw:.3g} times the rating of "
            f"{rated_kw:,g} kW. Check plant.rated_kw and data.unit (W, kW or MW).{scaled}"
        )


def _doubts_about_scale(scale: float) -> Iterator[str]:
    stated = f"plant.scale = {scale:g} keeps the record's ramps as a share of the rating. A real"
    if scale > _NOTABLE_SCALE:
        yield f"{stated} plant that much larger is smoother, so its ramps are overstated."
    elif scale < 1 / _NOTABLE_SCALE:
        yield f"{stated} plant that much smaller is rougher, so its ramps are understated."
