"""The controller settings that a search may try."""

import itertools

import numpy as np

from sizing.config.settings import Values, extent
from sizing.kinds.controllers.base import ControllerKind, Settings
from sizing.kinds.dimension import Dimension, Space
from sizing.search.problem import Problem

_DURATIONS = 6


def space_for(problem: Problem, kind: ControllerKind, scale_steps: int) -> Space:
    """The kind's own ranges, but for the settings that the user gave."""
    space = kind.space(problem.duty, scale_steps)
    for name in (name for name in space if kind.keys[name].moves_schedule):
        space[name] = space[name].narrowed_to(0, problem.most_correction)
    for name in problem.config.controller.given(space):
        setting = problem.config.controller.setting(name) or 0.0
        listed = setting.values if isinstance(setting, Values) else ()
        space[name] = space[name].narrowed_to(*extent(setting), listed)
    for name, dimension in space.items():
        if kind.keys[name].duration and not dimension.listed:
            space[name] = _in_whole_steps(problem, dimension)
    return space


def _in_whole_steps(problem: Problem, dimension: Dimension) -> Dimension:
    """A few values only, since a run of many designs does work for each one in use."""
    count = dimension.grid_values if problem.config.search.method == "grid" else _DURATIONS
    step_s = problem.plant.step_s
    steps = np.geomspace(dimension.low / step_s, dimension.high / step_s, count).round()
    spans_s = (steps * step_s).tolist()
    return dimension.narrowed_to(spans_s[0], spans_s[-1], tuple(spans_s))


def first_guess(space: Space) -> Settings:
    return {name: dimension.value(dimension.first_draw) for name, dimension in space.items()}


def combinations(space: Space, every: bool) -> list[Settings]:
    grids = (dimension.grid(every) for dimension in space.values())
    return [dict(zip(space, values, strict=True)) for values in itertools.product(*grids)]
