"""How a field's vertical columns lie on the map, and how to interpolate between them."""

from dataclasses import dataclass
from operator import attrgetter

import numpy as np
from scipy.spatial import Delaunay, KDTree

from sim.arrays import Floats, Ints
from sim.site.compass import to_wind_frame

# A spot this near an edge or a level is on it: coordinates are rounded in files.
ON_IT_M = 1e-3


@dataclass(frozen=True)
class Stencil:
    """For each spot, the columns around it and their weights. The weights are NaN outside."""

    column: Ints
    weight: Floats


@dataclass(frozen=True)
class Lattice:
    """Columns in straight rows, turned to face a wind. The spacing may vary."""

    facing_deg: float
    along_m: Floats
    left_m: Floats
    column: Ints
    """The column at each crossing, or -1 where there is none."""
    slack_m: float

    def stencil(self, x_m: Floats, y_m: Floats) -> Stencil:
        along_m, left_m = to_wind_frame(x_m, y_m, self.facing_deg)
        i, s = _cell(self.along_m, along_m, self.slack_m)
        j, t = _cell(self.left_m, left_m, self.slack_m)
        column = self.column[np.add.outer(i, [0, 1, 0, 1]), np.add.outer(j, [0, 0, 1, 1])]
        weight = np.column_stack([(1 - s) * (1 - t), s * (1 - t), (1 - s) * t, s * t])
        return Stencil(column, np.where((column < 0) & (weight > 0), np.nan, weight))


class Triangles:
    """Columns in any other pattern, joined into triangles."""

    def __init__(self, x_m: Floats, y_m: Floats) -> None:
        # Map coordinates run to millions of metres, which would cost Qhull its precision.
        self._centre = np.array([x_m.mean(), y_m.mean()])
        self._mesh = Delaunay(np.column_stack([x_m, y_m]) - self._centre)

    def stencil(self, x_m: Floats, y_m: Floats) -> Stencil:
        spots = np.column_stack([x_m, y_m]) - self._centre
        triangle = self._mesh.find_simplex(spots, tol=1e-7)
        transform = self._mesh.transform[triangle]
        two = np.einsum("nij,nj->ni", transform[:, :2], spots - transform[:, 2])
        weight = np.column_stack([two, 1 - two.sum(axis=1)])
        weight[weight < 1e-9] = 0
        weight[triangle < 0] = np.nan
        return Stencil(self._mesh.simplices[triangle], weight)


Mesh = Lattice | Triangles


def mesh_of(x_m: Floats, y_m: Floats, direction_deg: float) -> Mesh:
    """A lattice if the distinct spots form one, square to the map or to the wind."""
    spots = np.column_stack([x_m, y_m])
    some = spots[:: max(len(spots) // 5000, 1)]
    gap_m = KDTree(spots, balanced_tree=False).query(some, k=2)[0][:, 1].min()
    tried = (_lattice(x_m, y_m, facing_deg, gap_m / 10) for facing_deg in (270.0, direction_deg))
    return min(filter(None, tried), key=attrgetter("slack_m"), default=None) or Triangles(x_m, y_m)


def blend(values: Floats, weight: Floats) -> Floats:
    """The weighted sum along the last axis. A blank with no weight does no harm."""
    return np.asarray((np.where(weight == 0, 0, values) * weight).sum(axis=-1))


def _lattice(x_m: Floats, y_m: Floats, facing_deg: float, tolerance_m: float) -> Lattice | None:
    along_m, left_m = to_wind_frame(x_m, y_m, facing_deg)
    (rows_m, i), (files_m, j) = _lines(along_m, tolerance_m), _lines(left_m, tolerance_m)
    stray_m = max(np.abs(rows_m[i] - along_m).max(), np.abs(files_m[j] - left_m).max())
    shape = len(rows_m), len(files_m)
    if min(shape) < 2 or shape[0] * shape[1] > 3 * len(x_m) or stray_m > tolerance_m:
        return None
    column = np.full(shape, -1)
    column[i, j] = np.arange(len(x_m))
    return Lattice(facing_deg, rows_m, files_m, column, stray_m + ON_IT_M)


def _lines(values_m: Floats, tolerance_m: float) -> tuple[Floats, Ints]:
    """The distinct coordinates, taking close ones as one, and which of them each value is."""
    order = np.argsort(values_m)
    line = np.empty(len(order), dtype=np.int64)
    line[order] = np.cumsum(np.diff(values_m[order], prepend=values_m[order[0]]) > tolerance_m)
    return np.bincount(line, values_m) / np.bincount(line), line


def _cell(axis_m: Floats, at_m: Floats, slack_m: float) -> tuple[Ints, Floats]:
    """The interval that holds each coordinate and the share of the way through it."""
    low = np.clip(np.searchsorted(axis_m, at_m) - 1, 0, len(axis_m) - 2)
    share = (at_m - axis_m[low]) / (axis_m[low + 1] - axis_m[low])
    share[np.abs(at_m - axis_m[low]) <= slack_m] = 0
    share[np.abs(at_m - axis_m[low + 1]) <= slack_m] = 1
    return low, np.where((share < 0) | (share > 1), np.nan, share)
