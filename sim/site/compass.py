"""Arithmetic on directions, in degrees clockwise from north."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.arrays import Floats, Ints

Arrows = NDArray[np.complex128]


def arrows(angle_deg: ArrayLike) -> Arrows:
    """Unit vectors, as complex numbers, so that sums of directions are right across north."""
    return np.asarray(np.exp(1j * np.deg2rad(angle_deg)))


def angle_deg(vectors: Arrows) -> Floats:
    """The angle of each vector, from -180 to 180."""
    return np.asarray(np.rad2deg(np.angle(vectors)))


def signed_deg(angle: ArrayLike) -> Floats:
    """The same angle, from -180 up to 180."""
    return np.asarray(np.add(angle, 180.0) % 360 - 180)


def coming_from_deg(east_ms: Floats, north_ms: Floats) -> Floats:
    """The direction of a wind with these components."""
    return np.asarray(np.rad2deg(np.arctan2(-east_ms, -north_ms)) % 360)


def to_wind_frame(x_m: Floats, y_m: Floats, direction_deg: ArrayLike) -> tuple[Floats, Floats]:
    """Distances downwind and to the left of it. A west wind leaves x and y as they are."""
    turned = (x_m + 1j * y_m) * arrows(np.subtract(direction_deg, 270))
    return turned.real, turned.imag


def to_map_frame(along_m: Floats, left_m: Floats, direction_deg: float) -> tuple[Floats, Floats]:
    """The inverse of `to_wind_frame`."""
    turned = (along_m + 1j * left_m) * arrows(270 - direction_deg)
    return turned.real, turned.imag


def even_sectors_deg(count: int) -> Floats:
    """The centres of equal sectors, the first on north."""
    return np.arange(count, dtype=float) * 360 / count


def bracket(centres_deg: Floats, direction_deg: Floats) -> tuple[Ints, Ints, Floats]:
    """The sectors before and after each direction, and the share of the way between them.

    The centres rise from 0 up to 360, and need not be evenly spaced.
    """
    ring = np.append(centres_deg, centres_deg[0] + 360) - centres_deg[0]
    past_first = (direction_deg - centres_deg[0]) % 360
    before = np.minimum(np.searchsorted(ring, past_first, side="right"), len(centres_deg)) - 1
    share = (past_first - ring[before]) / np.diff(ring)[before]
    return before, (before + 1) % len(centres_deg), share


def sector_of(centres_deg: Floats, direction_deg: Floats) -> Ints:
    """The nearest sector. A direction on a border goes to the clockwise one."""
    before, after, share = bracket(centres_deg, direction_deg)
    return np.where(share < 0.5, before, after)
