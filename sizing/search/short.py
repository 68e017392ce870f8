"""A short search, with no sampler and no exact finish: for scouts, and beside the answer."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from sizing.kinds.controllers.base import ControllerKind, Settings
from sizing.kinds.dimension import Space
from sizing.search.lattice import Design, Lattice
from sizing.search.narrowing import can_narrow, narrowed
from sizing.search.problem import Problem
from sizing.search.ranges import lattice_to_search, shortest_average
from sizing.search.screen import Screen
from sizing.search.sizer import Sizer
from sizing.search.space import first_guess, space_for
from sizing.search.trials import Trial, try_settings

_FIRST_STRIDE = 0.08  # of a setting's range
_LEAST_STRIDE = 0.005
_CLOSE, _RIVAL_DESIGNS = 0.15, 500
_FAR, _NEAR = 0.8, 0.1  # how far from a size to look: under other limits, and with other settings


def short_search(
    problem: Problem,
    kinds: Iterable[ControllerKind],
    won: Sequence[Trial],
    scale_steps: int,
    more_trials: int = 0,
) -> Trial:
    """Each kind tries the settings with which it `won` at that scale before, and its first guess.

    `more_trials` are then spent around the best of those.
    """
    screen = Screen.of(problem, scale_steps)
    stage = screen.problem if screen else problem
    scale_steps = shortest_average(stage)
    lattice, tried = lattice_to_search(problem, scale_steps), []
    for kind in kinds:
        space = space_for(problem, kind, scale_steps)
        guess = first_guess(space)
        before = next((trial for trial in won if trial.kind is kind), None)
        # This problem may leave a setting only one value.
        fixed = {name: guess[name] for name in space if space[name].count == 1}
        kept = (before.settings if before else guess) | fixed
        near = before.design if before and before.passed else None
        for settings in [kept] if guess == kept else [kept, guess]:
            tried.append((_size_near(stage, lattice, kind, settings, near), space))
            near = tried[-1][0].design if tried[-1][0].passed else near
    best, space = min(tried, key=lambda pair: pair[0].rank)
    *_, best = descent(stage, lattice, space, best, lambda done: done < more_trials)
    if not screen:
        return best
    proved = screen.proved(lattice, best)
    # A screen only estimates a sum, so it may put close rivals in the wrong order.
    for rival, _ in tried:
        affordable = problem.affordable(rival.kind) >= _RIVAL_DESIGNS
        if affordable and rival is not best and rival.within(_CLOSE, best):
            proved = _better(problem, lattice, proved, rival, 2 * _NEAR) or proved
    return proved


def _size_near(
    problem: Problem,
    lattice: Lattice,
    kind: ControllerKind,
    settings: Settings,
    near: Design | None,
) -> Trial:
    """From a size that suits other limits or settings, where the grid would be slow."""
    if near and can_narrow(problem, lattice):
        sizer = Sizer(problem, lattice, kind, settings)
        if design := narrowed(sizer, near, _FAR):
            return Trial(kind, settings, design, passed=True)
    return try_settings(problem, lattice, kind, settings)


def descent(
    problem: Problem,
    lattice: Lattice,
    space: Space,
    best: Trial,
    go_on: Callable[[int], bool],
    stride: float = _FIRST_STRIDE,
) -> Iterator[Trial]:
    """Move one setting at a time while that helps, in ever smaller strides.

    It gives `best`, then each better trial. `go_on` is asked with the count of trials made.
    """
    least = lattice.cost(float(lattice.energy.at(0)), float(lattice.power.at(0)))
    seen = [best.settings]
    yield best
    while stride >= _LEAST_STRIDE:
        for name, dimension in space.items():
            for way in (-stride, stride):
                while not (best.passed and best.design.objective <= least):
                    settings = best.settings | {name: dimension.moved(best.settings[name], way)}
                    if settings in seen or not go_on(len(seen) - 1):
                        break
                    seen.append(settings)
                    if not (
                        trial := _better(problem, lattice, best, replace(best, settings=settings))
                    ):
                        break
                    yield (best := trial)
        stride /= 2


def _better(
    problem: Problem, lattice: Lattice, best: Trial, rival: Trial, reach: float = _NEAR
) -> Trial | None:
    """The rival's settings with a size near its own, if that beats the best."""
    if not (best.passed and can_narrow(problem, lattice)):
        trial = try_settings(problem, lattice, rival.kind, rival.settings)
        return trial if trial.rank < best.rank else None
    # The grid may have found that size beyond our own range.
    sizer = Sizer(problem, lattice.reaching(best.design.objective), rival.kind, rival.settings)
    design = narrowed(sizer, rival.design, reach, best.design.objective)
    return design and replace(rival, design=design)
