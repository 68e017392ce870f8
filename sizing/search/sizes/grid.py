"""The cheapest size for one set of controller settings: the patent's coarse-to-fine grid.

Passing is not monotone in battery size, so nothing here bisects.
"""

import sys
from bisect import bisect, insort
from collections import defaultdict

import numpy as np

from sim.arrays import Flags, Floats, Ints
from sim.dispatch.lanes import GROUP
from sizing.kinds.controllers.base import ControllerKind, Settings
from sizing.search.problem.problem import Problem
from sizing.search.sizes.axis import Axis
from sizing.search.sizes.lattice import Design, Lattice, Points

COARSE = 21  # points along each axis
_MOST_PARTS = 20  # that a nested grid cuts a cell into
KEPT = 3  # the patent refines around the three cheapest points
MOST_MARGIN_SIZES = 20_000  # checked within the margin of an answer
TRIAL_MARGIN_SIZES = 8 * GROUP  # and of a trial
_WIDENINGS = 3


class SizeGrid:
    """Runs one controller over the lattice, and remembers which sizes failed."""

    def __init__(
        self, problem: Problem, lattice: Lattice, kind: ControllerKind, settings: Settings
    ) -> None:
        self.problem, self.lattice = problem, lattice
        self.kind, self.settings = kind, settings
        # A kind that passes in narrow bands of size needs a denser grid, and its margin checked
        # on every grid.
        self._coarse, self._margin_sizes = (2 * COARSE - 1, GROUP) if kind.patchy else (COARSE, 0)
        self.engine = problem.engine(kind, settings)
        self.grids: list[Points] = []
        """The coarse grid, then the nested ones."""
        self.breaches: list[Floats] = []
        """The kWh, the kW and about the step of the failures in `passes` and `holds`, as rows."""
        self._passed: defaultdict[float, set[float]] = defaultdict(set)
        self._failed: defaultdict[float, list[float]] = defaultdict(list)

    def passes(self, points: Points) -> Flags:
        return self._run_and_record(*points[:2])

    def _run_and_record(
        self, energy_kwh: Floats, power_kw: Floats, enough_fails: int = sys.maxsize
    ) -> Flags:
        passed = self.engine.passes(energy_kwh, power_kw, enough_fails=enough_fails)
        run = slice(len(passed))
        self.breaches.append(
            np.array([energy_kwh[run], power_kw[run], self.engine.survived_steps])[:, ~passed]
        )
        return passed

    def holds(self, energy_kwh: float, power_kw: float, most: int = MOST_MARGIN_SIZES) -> bool:
        """Whether a design holds its margin: all sizes up to the installed one pass.

        At most `most` of them are tried.
        """
        passed, failed = self._passed[power_kw], self._failed[power_kw]
        install_kwh = self.lattice.margin.install_kwh(energy_kwh)
        if bisect(failed, energy_kwh) < bisect(failed, install_kwh):
            return False
        sizes = [
            s for s in self.lattice.margin.sizes_kwh(energy_kwh, most).tolist() if s not in passed
        ]
        verdicts = self._run_and_record(np.array(sizes), np.full(len(sizes), power_kw), 1).tolist()
        for size, verdict in zip(sizes, verdicts, strict=False):
            if verdict:
                passed.add(size)
            elif size != install_kwh:  # which is off the lattice, and so binds no other design
                insort(failed, size)
        return all(verdicts)

    def cheapest(
        self, points: Points, count: int = 1, most: int = MOST_MARGIN_SIZES
    ) -> list[Design]:
        """The first `count` points that pass and hold the margin. Dearer ones are never run."""
        points = points.part(points.power_kw >= self.problem.system.min_feasible_inverter_kw)
        found: list[Design] = []
        while len(points.price) and len(found) < count:
            passed = self.engine.passes(*points[:2], enough_passes=count - len(found))
            for design in map(points.design, np.flatnonzero(passed).tolist()):
                if len(found) < count and self.holds(design.energy_kwh, design.power_kw, most):
                    found.append(design)
            points = points.part(slice(len(passed), None))
        return found

    def search(self, through: Design | None = None) -> Design | None:
        """The grid's answer. Open-ended ranges widen while it sits on their edge.

        The coarse grid gains a row and a column `through` a design that is known to pass.
        """
        for _ in range(_WIDENINGS + 1):
            design = self._refine(through)
            wider = self.lattice.widened(
                energy=not design or _on_edge(design.energy_kwh, self.lattice.energy),
                power=design is not None and _on_edge(design.power_kw, self.lattice.power),
            )
            if wider == self.lattice or not (design or self._more_energy_helps()):
                break
            self.lattice = wider
        return design

    def closest(self) -> tuple[Design, float]:
        """Of a sparse grid, the point that breaks its limits least, and its share of the worst."""
        points = self.lattice.spread(5)
        points = points if len(points.price) else self.lattice.spread(COARSE)
        usage = self.engine.scores(*points[:2]).usage.max(axis=0)
        best = int(usage.round(9).argmin())
        return points.design(best), float(usage[best])

    def _refine(self, through: Design | None) -> Design | None:
        lattice = self.lattice
        rows, columns = lattice.energy.spread(self._coarse, 2), lattice.power.spread(self._coarse)
        for sure in (self.problem.context.guaranteed_size, through):  # the grid would miss them
            if sure:
                rows = _with_point(rows, lattice.energy, sure[0])
                columns = _with_point(columns, lattice.power, sure[1])
        self.grids = [lattice.points(rows[:, None], columns)]
        best = self.cheapest(self.grids[0], KEPT, self._margin_sizes)
        if not best:
            return None
        energies_kwh, powers_kw, _ = zip(*best, strict=True)
        at = lattice.indices(energies_kwh, powers_kw)
        cells = np.array([widest_gap(rows, at[0]), widest_gap(columns, at[1])])
        # Cut each cell so that the second nested grid reaches the lattice itself, if it can.
        parts = np.clip(np.ceil(np.sqrt(cells)), 1, _MOST_PARTS).astype(np.int64)
        for count in (KEPT, 1):
            self.grids.append(self._around(best, cells, parts))
            best = self.cheapest(self.grids[-1], count, self._margin_sizes)
            cells = -(-cells // parts)
        return self.confirmed(best[0], TRIAL_MARGIN_SIZES) if best else None

    def confirmed(self, design: Design, most: int) -> Design | None:
        """This design if it holds at `most` sizes within the margin, or else the grids' next."""
        if self.holds(design.energy_kwh, design.power_kw, most):
            return design
        points = Points(*np.hstack(self.grids))
        points = points.part(np.argsort(points.price, kind="stable"))
        return next(iter(self.cheapest(points.part(points.price >= design.cost), 1, most)), None)

    def _around(self, best: list[Design], cells: Ints, parts: Ints) -> Points:
        """A finer grid over the cells on each side of each design."""
        offsets = [
            np.linspace(-c, c, 2 * p + 1).round().astype(np.int64)
            for c, p in zip(cells, parts, strict=True)
        ]
        return self.lattice.about(best, offsets)

    def _more_energy_helps(self) -> bool:
        energy, power = self.lattice.energy, self.lattice.power
        sizes_kwh = energy.top * 4.0 ** np.arange(1, _WIDENINGS + 1)
        least_kw = sizes_kwh * self.lattice.c_rate[0] * power.open_ended
        powers_kw = np.maximum(power.at(power.spread(10)), least_kw[:, None])
        return bool(
            self.engine.passes(sizes_kwh.repeat(powers_kw.shape[1]), powers_kw.ravel()).any()
        )


def _with_point(indices: Ints, axis: Axis, size: float) -> Ints:
    return np.union1d(indices, np.minimum(axis.first_from(size), axis.count - 1))


def widest_gap(indices: Ints, beside: Ints) -> int:
    """Of a coarse grid's gaps, on either side of any of these points."""
    gaps = np.diff(indices, prepend=indices[0], append=indices[-1])
    places = np.searchsorted(indices, beside)
    return int(np.maximum(gaps[places], gaps[np.minimum(places + 1, len(indices))]).max())


def _on_edge(size: float, axis: Axis) -> bool:
    return size >= 0.95 * axis.top
