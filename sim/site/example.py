"""A seeded vane for the built-in mast."""

import numpy as np
from numpy.random import RandomState

from sim.arrays import Floats

_PREVAILING_DEG = 250.0
_MEMORY_STEPS = 200


def vane_deg(size: int, seed: int) -> Floats:
    """Ten-minute directions that wander over a day or two, and most often lie west-south-west."""
    random = RandomState(seed)
    kicks = random.standard_normal(size) + 1j * random.standard_normal(size)
    # Two lags in a row, applied to the spectrum, so that the wind veers smoothly.
    gain = (1 + 2j * np.pi * np.fft.fftfreq(size) * _MEMORY_STEPS / 2) ** -2
    wander = np.fft.ifft(np.fft.fft(kicks) * gain)
    angle_deg = np.rad2deg(np.angle(0.7 + wander / wander.std()))
    return np.asarray((_PREVAILING_DEG + angle_deg + 3 * random.standard_normal(size)) % 360)
