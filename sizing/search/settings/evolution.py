"""Search sizes and settings together by differential evolution, in populations that race.

The step is the current-to-pbest of Zhang and Sanderson's JADE. scipy's has no such step, and cannot
leave out a child that is too dear to win before running it.

One population settles in the first good valley that it meets. So several start from unlike plain
rules, and those that stay behind are dropped as the search goes on. Each keeps to one mode, such
as a band to steer for, or no recovery: the best gains in one mode say nothing about another.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sim.arrays import Floats, Ints
from sim.dispatch.lanes import GROUP
from sizing.kinds.controllers.base import ControllerKind
from sizing.kinds.dimension import Space
from sizing.search.context import SearchContext
from sizing.search.settings.encoding import SIZE_GENES, Encoding
from sizing.search.settings.scoring import Scorer
from sizing.search.settings.space import plain_starts
from sizing.search.settings.trials import Report, Trial
from sizing.search.workers import Workers

CHILDREN = 2 * GROUP
"""Of one population in one generation."""
_MEMBERS = 40
_LAG = 2  # a generation knows the results up to this many back, however many cores there are
_ELITE = 0.2  # the share of the members that children are drawn towards
_CROSSOVER = 0.9
_STRIDE = (0.5, 1.0)
_PATH_FROM, _SCATTER = 0.25, 0.02  # the start of a path is still far off, and its end one point
_DRAWS = 4  # children drawn for each that is run
_RACE = (0.15, 0.8)  # shares of the generations: the first drop, and the last
_START_SIZES = np.stack(np.meshgrid(np.linspace(0.1, 0.95, 8), np.linspace(0.2, 0.95, 4)), -1)


class Effort(NamedTuple):
    trials: int
    """An evolution runs one generation for each."""
    populations: int = 1
    """At the start."""


class _Start(NamedTuple):
    genes: Floats
    score: float
    mode: dict[int, float]
    """The genes that its population keeps, by their place."""


def evolve(
    search: SearchContext,
    kind: ControllerKind,
    space: Space,
    known: Sequence[Trial],
    effort: Effort,
    report: Report = lambda trial, count: None,
    path: Sequence[Trial] = (),
) -> list[Trial]:
    """Each trial is the best design of one generation, or of the plain rules.

    A population starts from each `known` trial, and any others from plain rules. Their other
    members lie at random or, in the first, along the `path` that an earlier search took.
    """
    least_cost = min((trial.cost for trial in known if trial.passed), default=np.inf)
    encoding = Encoding.of(search, space, search.objective.most_price(least_cost))
    scorer, seed = Scorer(search, kind, encoding), search.problem.config.search.seed
    starts = [
        _start(scorer, encoding.genes_of(own.design, own.settings), scorer.score_of(own))
        for own in known
    ]
    best_score, trials = min((start.score for start in starts), default=np.inf), list[Trial]()
    if effort.populations > len(starts):
        plain, best_plain = _plain_starts(scorer, best_score)
        starts, trials = starts + plain, [best_plain]
    if effort.populations == 1:  # with no other to try the other modes
        starts = [starts[0]._replace(mode={})]
    populations = [
        _Population(
            scorer, starts[at % len(starts)], np.random.default_rng([seed, at] if at else seed)
        )
        for at in range(effort.populations)
    ]
    if path:
        populations[0].spread_along([encoding.genes_of(own.design, own.settings) for own in path])
    race = _Race(populations, best_score)

    def score(generation: _Generation) -> tuple[_Generation, Floats, Trial]:
        return generation, *scorer.score(
            generation.genes, generation.parent_scores, generation.best_score
        )

    def accept(outcome: tuple[_Generation, Floats, Trial]) -> None:
        generation, scores, best = outcome
        race.select(generation, scores)
        trials.append(best)
        report(best, effort.trials)

    Workers.of(search.problem).pipeline(race.generations(effort.trials), score, accept, _LAG)
    return trials


def _plain_starts(scorer: Scorer, best_score: float) -> tuple[list[_Start], Trial]:
    """Each plain rule at the best of a few sizes, each mode's best first. Also the best of all."""
    encoding, sizes = scorer.encoding, _START_SIZES.reshape(-1, SIZE_GENES)
    rules = [encoding.setting_genes(own) for own in plain_starts(scorer.kind, encoding.space)]
    genes = np.hstack([np.tile(sizes, (len(rules), 1)), np.repeat(rules, len(sizes), axis=0)])
    scores, trial = scorer.score(genes, np.full(len(genes), np.inf), best_score)
    best = scores.reshape(len(rules), -1).argmin(axis=1) + len(sizes) * np.arange(len(rules))
    starts = [
        _start(scorer, genes[at], scores[at])
        for at in best[np.argsort(scores[best], kind="stable")]
    ]
    modes = [start.mode for start in starts]
    rank_within_mode = [modes[:at].count(mode) for at, mode in enumerate(modes)]
    return [starts[at] for at in np.argsort(rank_within_mode, kind="stable")], trial


def _start(scorer: Scorer, genes: Floats, score: float) -> _Start:
    values = scorer.encoding.values(genes[None])[:, 0]
    keys = (scorer.kind.keys[name] for name in scorer.encoding.space)
    places = (at for at, key in enumerate(keys) if key.sets_mode(values[at]))
    return _Start(genes, score, {SIZE_GENES + at: values[at] for at in places})


class _Population:
    """A child takes its parent's place if it scores no worse."""

    def __init__(self, scorer: Scorer, start: _Start, rng: np.random.Generator) -> None:
        self._scorer, self._rng = scorer, rng
        self._genes = rng.random((_MEMBERS, len(start.genes)))
        self._scores = np.full(_MEMBERS, np.inf)
        self._genes[0], self._scores[0] = start.genes, start.score
        # Children only move by the differences among members, so these genes stay as they are.
        kept = list(start.mode)
        self._genes[:, kept] = start.genes[kept]

    @property
    def best_score(self) -> float:
        return float(self._scores.min())

    def spread_along(self, path: Sequence[Floats]) -> None:
        places = np.linspace(_PATH_FROM, 1, _MEMBERS) * (len(path) - 1)
        along = np.array([path[round(place)] for place in places])
        self._genes[1:] = (along + _SCATTER * (self._genes - 0.5)).clip(0, 1)[1:]

    def breed(self) -> tuple[Floats, Ints, Floats]:
        """Children's genes, their parents, and those parents' scores."""
        parents = np.resize(self._rng.permutation(_MEMBERS), _DRAWS * CHILDREN)
        genes = self._children(parents)
        futile = self._scorer.floors(genes) > self._scores[parents]
        chosen = np.argsort(futile, kind="stable")[:CHILDREN]
        return genes[chosen], parents[chosen], self._scores[parents[chosen]]

    def select(self, genes: Floats, parents: Ints, scores: Floats) -> None:
        for child in np.flatnonzero(scores <= self._scores[parents]).tolist():
            if scores[child] <= self._scores[parent := parents[child]]:  # a sibling may be better
                self._genes[parent], self._scores[parent] = genes[child], scores[child]

    def _children(self, parents: Ints) -> Floats:
        rng, members, count = self._rng, self._genes, len(parents)
        elite = np.argsort(self._scores, kind="stable")[: round(_ELITE * _MEMBERS)]
        own, leader = members[parents], members[rng.choice(elite, count)]
        one, other = members[rng.integers(_MEMBERS, size=(2, count))]
        moved = own + rng.uniform(*_STRIDE, (count, 1)) * (leader - own + one - other)
        genes = np.where(rng.random(own.shape) < _CROSSOVER, moved, own)
        # Past an edge, go half way to it: clipping would pile the members up there.
        return np.where(genes < 0, own / 2, np.where(genes > 1, (1 + own) / 2, genes))


class _Generation(NamedTuple):
    """The children of each population in turn."""

    populations: list[_Population]
    genes: Floats
    parents: Ints
    parent_scores: Floats
    best_score: float
    """Both as they were when the children were drawn."""


class _Race:
    def __init__(self, populations: list[_Population], best_score: float) -> None:
        self._populations, self._best_score = populations, best_score

    def generations(self, count: int) -> Iterator[_Generation]:
        """During the race, the number of populations falls by the same factor in each."""
        at_start = len(self._populations)
        for done in range(count):
            left = round(at_start ** (1 - np.interp(done / count, _RACE, (0, 1))))
            self._populations = sorted(self._populations, key=lambda own: own.best_score)[:left]
            bred = zip(*(own.breed() for own in self._populations), strict=True)
            genes, parents, scores = map(np.concatenate, bred)
            yield _Generation(self._populations, genes, parents, scores, self._best_score)

    def select(self, generation: _Generation, scores: Floats) -> None:
        for at, population in enumerate(generation.populations):
            own = slice(at * CHILDREN, (at + 1) * CHILDREN)
            population.select(generation.genes[own], generation.parents[own], scores[own])
        self._best_score = min(self._best_score, float(scores.min()))
