"""One direction's flow field, and the wind at any spot in it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import ConvexHull, KDTree

from sim.arrays import Flags, Floats, Ints
from sim.site.compass import angle_deg, arrows
from sim.site.mesh import ON_IT_M, blend, mesh_of

_FITTED_NODES = 24


@dataclass(frozen=True)
class Spots:
    """Positions on the map, with heights above the ground."""

    x_m: Floats
    y_m: Floats
    height_m: Floats

    def __len__(self) -> int:
        return len(self.x_m)

    def __getitem__(self, which: Flags | Ints | slice) -> "Spots":
        return Spots(self.x_m[which], self.y_m[which], self.height_m[which])

    @staticmethod
    def joined(parts: "list[Spots]") -> "Spots":
        return Spots(*np.concatenate([_stacked(part) for part in parts]).T)


@dataclass(frozen=True)
class Nodes:
    """A flow model's result for one direction, as a list of nodes in any order."""

    direction_deg: float
    spots: Spots
    speed: Floats
    """Horizontal speed on any scale; NaN where blank."""
    turning_deg: Floats
    """The local direction less `direction_deg`."""
    ground_m: Floats | None = None
    holds_shear: bool = True
    """False for speed-ups, which compare each height with the same height over flat ground."""


@dataclass(frozen=True)
class Wind:
    """What a field gives at some spots: NaN for those outside it or among its blanks."""

    speed: Floats
    turning_deg: Floats
    height_m: Floats
    """The height that was read, which differs from the spot's if a node was taken as it is."""


class Columns:
    """Nodes that stand in vertical columns, as those of nearly every flow model do."""

    def __init__(self, nodes: Nodes, order: Ints, starts: Ints) -> None:
        self.nodes = nodes
        feet = order[starts]
        self._mesh = mesh_of(nodes.spots.x_m[feet], nodes.spots.y_m[feet], nodes.direction_deg)
        self._feet, self._order, self._starts = feet, order, starts
        self._ends = np.append(starts[1:], len(order))
        # One rising sequence of all the columns' heights lets one search serve them all.
        self._lift_m = np.ptp(nodes.spots.height_m) + abs(nodes.spots.height_m.min()) + 1e4
        column = np.repeat(np.arange(len(starts)), self._ends - starts)
        self._stacked_m = nodes.spots.height_m[order] + column * self._lift_m

    def ground_m(self, x_m: Floats, y_m: Floats) -> Floats:
        stencil = self._mesh.stencil(x_m, y_m)
        return blend(_ground_m(self.nodes)[self._feet[stencil.column]], stencil.weight)

    def interpolate(self, spots: Spots) -> Wind:
        """Linear across the map. Upward, linear in log height if the field holds shear."""
        stencil = self._mesh.stencil(spots.x_m, spots.y_m)
        column, at_m = np.maximum(stencil.column, 0), spots.height_m[:, None]
        found = np.searchsorted(self._stacked_m, at_m + column * self._lift_m)
        first, last = self._starts[column], self._ends[column] - 1
        below = self._order[np.clip(found - 1, first, last)]
        above = self._order[np.clip(found, first, last)]
        share = self._share(
            self.nodes.spots.height_m[below], self.nodes.spots.height_m[above], at_m
        )
        weight = np.hstack([stencil.weight * (1 - share), stencil.weight * share])
        weight[np.tile(stencil.weight == 0, 2)] = 0
        return _blended(self.nodes, np.hstack([below, above]), weight, spots)

    def _share(self, low_m: Floats, high_m: Floats, at_m: Floats) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            share = (at_m - low_m) / (high_m - low_m)
            if self.nodes.holds_shear:
                in_log = np.log(at_m / low_m) / np.log(high_m / low_m)
                share = np.where(low_m > ON_IT_M, in_log, share)
        share[(at_m < low_m) | (at_m > high_m)] = np.nan
        share[np.abs(at_m - low_m) <= ON_IT_M] = 0
        share[np.abs(at_m - high_m) <= ON_IT_M] = 1
        return share


class Cloud:
    """Nodes in no pattern, as an unstructured mesh gives them."""

    def __init__(self, nodes: Nodes) -> None:
        self.nodes = nodes
        self._points = _stacked(nodes.spots)
        self._centre = self._points.mean(axis=0)
        self._spread = np.maximum(self._points.std(axis=0), ON_IT_M)

    @cached_property
    def _tree(self) -> KDTree:
        # In plain metres, the neighbours in a wide, shallow cloud would all lie on one vertical.
        return KDTree((self._points - self._centre) / self._spread, balanced_tree=False)

    @cached_property
    def _outline(self) -> Floats:
        return np.asarray(ConvexHull(self._points[:, :2] - self._centre[:2]).equations)

    def ground_m(self, x_m: Floats, y_m: Floats) -> Floats:
        spots = Spots(x_m, y_m, np.full(len(x_m), self._centre[2]))
        node, weight = self._fit(spots)
        return blend(_ground_m(self.nodes)[node], weight)

    def interpolate(self, spots: Spots) -> Wind:
        """A plane through the nearest nodes, weighted to the closest."""
        return _blended(self.nodes, *self._fit(spots), spots)

    def _fit(self, spots: Spots) -> tuple[Ints, Floats]:
        at = (_stacked(spots) - self._centre) / self._spread
        distance, node = self._tree.query(at, k=min(_FITTED_NODES, len(self._points)))
        reach = distance[:, -1:]
        offset = (self._tree.data[node] - at[:, None]) / reach[..., None]
        closeness = 1 / (distance / reach + 1e-6)
        design = np.dstack([np.ones_like(distance), offset]) * closeness[..., None]
        weight = np.linalg.pinv(design)[:, 0] * closeness
        weight[~self._holds(spots)] = np.nan
        return node, weight

    def _holds(self, spots: Spots) -> Flags:
        across = _stacked(spots)[:, :2] - self._centre[:2]
        beyond_m = (across @ self._outline[:, :2].T + self._outline[:, 2]).max(axis=1)
        heights_m = self.nodes.spots.height_m
        off_m = np.abs(spots.height_m - np.clip(spots.height_m, heights_m.min(), heights_m.max()))
        return np.asarray(np.maximum(beyond_m, off_m) <= ON_IT_M)


Field = Columns | Cloud


def field_of(nodes: Nodes) -> Field:
    """Arrange the nodes for look-up."""
    spots = nodes.spots
    order, starts = in_columns(spots.x_m, spots.y_m, spots.height_m)
    if 2 * len(starts) <= len(spots) or np.ptp(spots.height_m) <= ON_IT_M:
        return Columns(nodes, order, starts)
    return Cloud(nodes)


def in_columns(x_m: Floats, y_m: Floats, z_m: Floats) -> tuple[Ints, Ints]:
    """The order that lists the nodes column by column, upward, and where each column starts."""
    order = np.lexsort((z_m, y_m, x_m))
    moved = (np.diff(x_m[order]) != 0) | (np.diff(y_m[order]) != 0)
    return order, np.flatnonzero(np.append(True, moved))


def nearest(field: Field, spots: Spots) -> Wind:
    """The wind at the node nearest in three dimensions, for spots that lie inside the field."""
    nodes = field.nodes
    ground_m = field.ground_m(spots.x_m, spots.y_m)
    inside = np.isfinite(field.interpolate(spots).speed + ground_m)
    usable = np.isfinite(nodes.speed + nodes.turning_deg + _ground_m(nodes))
    filled = np.flatnonzero(usable & (nodes.spots.height_m > ON_IT_M))
    found = np.full((3, len(spots)), np.nan)
    if inside.any() and len(filled):
        points = _stacked(_raised(nodes.spots, _ground_m(nodes))[filled])
        tree = KDTree(points, balanced_tree=False, compact_nodes=False)
        node = filled[tree.query(_stacked(_raised(spots, ground_m)[inside]))[1]]
        found[:, inside] = nodes.speed[node], nodes.turning_deg[node], nodes.spots.height_m[node]
    return Wind(*found)


def _blended(nodes: Nodes, node: Ints, weight: Floats, spots: Spots) -> Wind:
    turned = arrows(nodes.turning_deg[node])
    turning_deg = angle_deg(blend(turned.real, weight) + 1j * blend(turned.imag, weight))
    speed = blend(nodes.speed[node], weight)
    blank = np.isnan(speed + turning_deg)
    speed[blank] = turning_deg[blank] = np.nan
    return Wind(np.maximum(speed, 0), turning_deg, spots.height_m)


def _ground_m(nodes: Nodes) -> Floats:
    return np.zeros(len(nodes.spots)) if nodes.ground_m is None else nodes.ground_m


def _raised(spots: Spots, ground_m: Floats) -> Spots:
    return replace(spots, height_m=spots.height_m + ground_m)


def _stacked(spots: Spots) -> Floats:
    return np.column_stack([spots.x_m, spots.y_m, spots.height_m])
