"""Optuna proposes settings, and the patent's grid sizes each."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

import optuna
from optuna.distributions import FloatDistribution, IntDistribution

from sizing.kinds.controllers.base import ControllerKind, Settings
from sizing.kinds.dimension import Dimension, Space
from sizing.search.context import SearchContext
from sizing.search.settings.trials import Report, Trial, try_settings
from sizing.search.workers import Workers

# A trial sees the results up to this many trials back, however many cores there are.
_LAG = 4
_RANDOM_TRIALS = 12  # also how often the ranges may widen


def by_optuna(
    search: SearchContext,
    kind: ControllerKind,
    space: Space,
    count: int,
    report: Report,
    starts: Sequence[Settings] = (),
) -> list[Trial]:
    """It tries the first guess, and then any other `starts`."""
    seed, trials = search.problem.config.search.seed, list[Trial]()
    with _quiet_optuna():
        sampler = _Sampler(space, seed, count)

        def accept(trial: Trial) -> None:
            trials.append(trial)
            sampler.tell(trial)
            report(trial, count)

        size = partial(try_settings, search, kind)
        Workers.of(search.problem).pipeline(sampler.draws(starts), size, accept, _LAG)
    return trials


class _Sampler:
    """Optuna's TPE, over a space that widens when the best trial sits on its edge."""

    def __init__(self, space: Space, seed: int, count: int) -> None:
        self._space, self._count = space, count
        self._tpe = _tpe(seed)
        self._asked: list[optuna.Trial] = []
        self._told: list[tuple[dict[str, float], float]] = []
        self._best: Trial | None = None
        self._restart()

    def draws(self, starts: Sequence[Settings] = ()) -> Iterator[Settings]:
        for start in ({name: d.first for name, d in self._space.items()}, *starts):
            self._study.enqueue_trial(
                {name: d.draw_for(start[name]) for name, d in self._space.items()}
            )
        for _ in range(self._count):
            trial = self._study.ask({**self._distributions})
            self._asked.append(trial)
            yield {name: self._space[name].value(draw) for name, draw in trial.params.items()}

    def tell(self, trial: Trial) -> None:
        score = trial.score  # TPE uses only the order
        asked = self._asked[len(self._told)]
        self._told.append((asked.params, score))
        if asked.study is self._study:
            self._study.tell(asked, score)
        else:
            self._add(asked.params, score)
        if self._best is None or trial.rank < self._best.rank:
            self._best = trial
        if len(self._told) % _RANDOM_TRIALS == 0:
            wider = {k: d.widened_around(self._best.settings[k]) for k, d in self._space.items()}
            if wider != self._space:
                self._space = wider
                self._restart()

    def _restart(self) -> None:
        self._distributions = {name: _distribution(d) for name, d in self._space.items()}
        self._study = optuna.create_study(sampler=self._tpe, direction="minimize")
        for told in self._told:
            self._add(*told)

    def _add(self, draws: dict[str, float], score: float) -> None:
        # A range that began past its widest is cut back to that, which may leave a draw outside.
        draws = {name: min(draws[name], own.high) for name, own in self._distributions.items()}
        self._study.add_trial(
            optuna.trial.create_trial(
                params=draws, distributions={**self._distributions}, value=score
            )
        )


def _tpe(seed: int) -> optuna.samplers.TPESampler:
    """Optuna's defaults differ by version, so every option that it still takes is given."""
    with warnings.catch_warnings():  # before version 5, two of them count as experimental
        warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
        return optuna.samplers.TPESampler(
            seed=seed,
            n_startup_trials=_RANDOM_TRIALS,
            n_ei_candidates=24,
            multivariate=True,
            group=False,
            constant_liar=True,
        )


def _distribution(dimension: Dimension) -> IntDistribution | FloatDistribution:
    if dimension.listed:
        return IntDistribution(0, len(dimension.listed) - 1)
    if dimension.whole:
        return IntDistribution(int(dimension.low), int(dimension.high), log=not dimension.linear)
    return FloatDistribution(dimension.lowest_draw, dimension.high, log=not dimension.linear)


@contextmanager
def _quiet_optuna() -> Iterator[None]:
    before = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(before)
