"""A short search, for the designs that stand beside the answer: no sampler and no exact finish."""

from collections.abc import Iterable, Mapping

from sizing.kinds.controllers.base import ControllerKind, Settings
from sizing.kinds.dimension import Space
from sizing.search.lattice import Lattice
from sizing.search.optimise import lattice_to_search
from sizing.search.problem import Problem
from sizing.search.ranges import shortest_average
from sizing.search.space import first_guess, space_for
from sizing.search.trials import Trial, try_settings

_FIRST_STRIDE = 0.08  # of a setting's range
_LEAST_STRIDE = 0.005


def short_search(
    problem: Problem,
    kinds: Iterable[ControllerKind],
    won: Mapping[str, Settings],
    more_trials: int = 0,
) -> Trial:
    """Each kind tries the settings with which it `won` before, and its first guess.

    `more_trials` are then spent around the best of those.
    """
    scale_steps = shortest_average(problem)
    lattice, tried = lattice_to_search(problem, scale_steps), []
    for kind in kinds:
        space = space_for(problem, kind, scale_steps)
        guess = first_guess(space)
        # This problem may leave a setting only one value.
        fixed = {name: guess[name] for name in space if space[name].count == 1}
        kept = won.get(kind.name, guess) | fixed
        for settings in [kept] if guess == kept else [kept, guess]:
            tried.append((try_settings(problem, lattice, kind, settings), space))
    best, space = min(tried, key=lambda pair: pair[0].rank)
    return _descend(problem, lattice, space, best, more_trials)


def _descend(problem: Problem, lattice: Lattice, space: Space, best: Trial, trials: int) -> Trial:
    """Move one setting at a time while that helps, in ever smaller strides."""
    least = lattice.cost(float(lattice.energy.at(0)), float(lattice.power.at(0)))
    seen, stride = [best.settings], _FIRST_STRIDE
    while stride >= _LEAST_STRIDE:
        for name, dimension in space.items():
            for way in (-stride, stride):
                while len(seen) <= trials and not (best.passed and best.design.objective <= least):
                    share = min(max(dimension.share_of(best.settings[name]) + way, 0), 1)
                    if (settings := best.settings | {name: dimension.at(share)}) in seen:
                        break
                    seen.append(settings)
                    trial = try_settings(problem, lattice, best.kind, settings)
                    if trial.rank >= best.rank:
                        break
                    best = trial
        stride /= 2
    return best
