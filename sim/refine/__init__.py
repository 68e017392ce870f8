"""Synthetic fine steps within a coarse record's intervals, as one row per interval."""

from collections.abc import Callable

from sim.arrays import Floats

Seed = tuple[int, ...]
Refiner = Callable[[float], Floats]
"""One record's fine steps at any roughness, all from the same random draws. Gaps are bridged."""
