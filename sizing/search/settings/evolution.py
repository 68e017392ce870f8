"""Search sizes and settings together, with other settings in each lane.

This is differential evolution, with the current-to-pbest step of Zhang and Sanderson's JADE.
scipy's has no such step, and cannot leave out a child that is too dear to win before running it.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sim.arrays import Floats, Ints
from sim.dispatch.lanes import GROUP
from sizing.kinds.controllers.base import ControllerKind
from sizing.kinds.dimension import Space
from sizing.search.context import SearchContext
from sizing.search.settings.encoding import Box
from sizing.search.settings.space import first_guess
from sizing.search.settings.trials import Report, Trial, try_settings
from sizing.search.workers import Workers

_BROOD = 2 * GROUP  # designs in a trial
_MEMBERS = 40
_LAG = 2  # a brood knows the results up to this many back, however many cores there are
_ELITE = 0.2  # the share of the members that children are drawn towards
_CROSSOVER = 0.9
_STRIDE = (0.5, 1.0)
_PATH_FROM, _SCATTER = 0.25, 0.02  # the start of a path is still far off, and its end one point
_DRAWS = 4  # children drawn for each that is run


def from_first_guess(
    search: SearchContext, kind: ControllerKind, space: Space, report: Report
) -> list[Trial]:
    """The patent's grid sizes the first trial."""
    count = search.problem.config.search.trials
    first = try_settings(search, kind, first_guess(space))
    report(first, count)
    rest = evolve(search, space, first, count - 1, lambda t, _: report(t, count))
    return [first, *rest]


def evolve(
    search: SearchContext,
    space: Space,
    start: Trial,
    count: int,
    report: Report,
    path: Sequence[Trial] = (),
) -> list[Trial]:
    """`count` trials, each the best of a brood.

    The members start at random, or along the `path` that an earlier search took.
    """
    box, trials = (
        Box.around(start, search.problem, search.objective, search.lattice, start.kind, space),
        list[Trial](),
    )
    population = _Population(
        box, start, path, np.random.default_rng(search.problem.config.search.seed)
    )

    def judge(brood: _Brood) -> tuple[_Brood, Floats, Trial]:
        return brood, *box.judge(brood.genes, brood.bars, brood.record)

    def accept(outcome: tuple[_Brood, Floats, Trial]) -> None:
        population.select(*outcome)
        trials.append(outcome[-1])
        report(trials[-1], count)

    Workers.of(search.problem).pipeline(population.broods(count), judge, accept, _LAG)
    return trials


class _Brood(NamedTuple):
    genes: Floats
    parents: Ints
    bars: Floats
    """The parents' scores when they were drawn."""
    record: float
    """And the best."""


class _Population:
    """A child takes its parent's place if it scores no worse."""

    def __init__(
        self, box: Box, first: Trial, path: Sequence[Trial], rng: np.random.Generator
    ) -> None:
        self._box, self._rng = box, rng
        genes = box.genes_of(first)
        self._genes = rng.random((_MEMBERS, len(genes)))
        if path:
            places = np.linspace(_PATH_FROM, 1, _MEMBERS) * (len(path) - 1)
            along = np.array([box.genes_of(path[round(place)]) for place in places])
            self._genes = (along + _SCATTER * (self._genes - 0.5)).clip(0, 1)
        self._scores = np.full(_MEMBERS, np.inf)
        self._genes[0], self._scores[0] = genes, first.score
        self._record = first.score

    def broods(self, count: int) -> Iterator[_Brood]:
        for _ in range(count):
            parents = np.resize(self._rng.permutation(_MEMBERS), _DRAWS * _BROOD)
            genes = self._children(parents)
            # A price is known without a run, and no design's objective is under it.
            futile = self._box.points(genes).price > self._scores[parents]
            chosen = np.argsort(futile, kind="stable")[:_BROOD]
            parents = parents[chosen]
            yield _Brood(genes[chosen], parents, self._scores[parents], self._record)

    def select(self, brood: _Brood, scores: Floats, best: Trial) -> None:
        for genes, parent, score in zip(brood.genes, brood.parents, scores, strict=True):
            if score <= self._scores[parent]:
                self._genes[parent], self._scores[parent] = genes, score
        self._record = min(self._record, best.score)

    def _children(self, parents: Ints) -> Floats:
        rng, members, count = self._rng, self._genes, len(parents)
        elite = np.argsort(self._scores, kind="stable")[: round(_ELITE * _MEMBERS)]
        own, leader = members[parents], members[rng.choice(elite, count)]
        one, other = members[rng.integers(_MEMBERS, size=(2, count))]
        moved = own + rng.uniform(*_STRIDE, (count, 1)) * (leader - own + one - other)
        genes = np.where(rng.random(own.shape) < _CROSSOVER, moved, own)
        # Past an edge, go half way to it: clipping would pile the members up there.
        return np.where(genes < 0, own / 2, np.where(genes > 1, (1 + own) / 2, genes))
