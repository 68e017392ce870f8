"""Fine series that keep each coarse interval's mean, with no step where two intervals meet."""

import numpy as np

from sim.arrays import Floats

# Each round at least halves what is left of the error.
_ROUNDS = 8


def between_centres(values: Floats, parts: int) -> Floats:
    """Straight lines from each interval's middle to the next, as a row of `parts` per interval."""
    offset = (np.arange(parts) + 0.5) / parts - 0.5
    weights = np.array([np.maximum(-offset, 0), 1 - np.abs(offset), np.maximum(offset, 0)])
    padded = np.pad(values, 1, mode="edge")
    neighbours = np.column_stack([padded[:-2], values, padded[2:]])
    return np.asarray(np.einsum("ij,jk->ik", neighbours, weights))


def smooth_curve(means: Floats, parts: int) -> Floats:
    """The gentlest course with these means. None may be negative or missing."""
    return with_means(between_centres(means, parts), means)


def with_means(fine: Floats, means: Floats, most: float = np.inf) -> Floats:
    """`fine` times a smooth factor that gives each row its mean, held to between 0 and `most`."""
    fine = np.clip(fine, 0, most) * (means > 0)[:, None]
    for _ in range(_ROUNDS):
        # Bounded, since a nearly dark interval would pass its huge factor on to the next.
        factor = np.clip(_shortfall(fine, means), 0.5, 2)
        fine = np.minimum(fine * between_centres(factor, fine.shape[1]), most)
    fine = np.minimum(fine * _shortfall(fine, means)[:, None], most)
    # What a factor cannot reach, in a row of zeros or at `most`, fills the room that is left.
    room = most - fine if np.isfinite(most) else np.ones_like(fine)
    share = (means - fine.mean(axis=1)) / np.maximum(room.mean(axis=1), 1e-300)
    return np.asarray(np.minimum(fine + np.maximum(share, 0)[:, None] * room, most))


def _shortfall(fine: Floats, means: Floats) -> Floats:
    own = fine.mean(axis=1)
    return np.asarray(np.divide(means, own, out=np.ones_like(own), where=own > 1e-12 * means))
