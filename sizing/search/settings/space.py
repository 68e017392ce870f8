"""The controller settings that a search may try."""

import itertools

import numpy as np

from sim.arrays import Floats
from sizing.config.settings import Values, extent
from sizing.kinds.controllers.base import ControllerKind, Settings
from sizing.kinds.dimension import Dimension, Space
from sizing.search.context import SearchContext
from sizing.search.problem.problem import Problem
from sizing.search.settings.trials import try_settings

_DURATIONS = 6
_WORTH_A_SEARCH = 0.98  # of the usual value's score, at the first guess


def space_for(search: SearchContext, kind: ControllerKind) -> Space:
    """The kind's own ranges, but for the settings that the user gave."""
    problem = search.problem
    space = kind.space(problem.context, search.scale_steps)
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


def spaces_to_search(search: SearchContext, kind: ControllerKind) -> list[Space]:
    """One for each value worth trying of a setting that all the designs of a search must share."""
    space, controller = space_for(search, kind), search.problem.config.controller
    name = next((name for name in space if kind.keys[name].for_all_lanes), None)
    if name is None:
        return [space]
    values = space[name].listed or (space[name].low, space[name].high)
    usual, *others = (space | {name: space[name].narrowed_to(v, v)} for v in values)
    if controller.setting(name) is not None:
        return [usual, *others]
    # A controller whose gains are all given is taken as given.
    if not others or all(space[k].count == 1 for k in space if kind.keys[k].default is None):
        return [usual]
    scores = [try_settings(search, kind, first_guess(own)).score for own in (usual, *others)]
    rival = int(np.argmin(scores[1:]))
    return [usual, others[rival]] if scores[1 + rival] < _WORTH_A_SEARCH * scores[0] else [usual]


def _in_whole_steps(problem: Problem, dimension: Dimension) -> Dimension:
    """A few values only, since a run of many designs does work for each one in use."""
    count = dimension.grid_values if problem.config.search.method == "grid" else _DURATIONS
    step_s = problem.plant.step_s
    steps = np.geomspace(dimension.low / step_s, dimension.high / step_s, count).round()
    spans_s = (steps * step_s).tolist()
    return dimension.narrowed_to(spans_s[0], spans_s[-1], tuple(spans_s))


def first_guess(space: Space) -> Settings:
    return {name: dimension.value(dimension.first_draw) for name, dimension in space.items()}


def settings_at(space: Space, shares: Floats) -> Floats:
    """By setting and design: the values that lie these shares of the way along their ranges."""
    rows = zip(space.values(), shares.tolist(), strict=True)
    return np.array([[dimension.at(share) for share in row] for dimension, row in rows])


def combinations(space: Space, every: bool) -> list[Settings]:
    grids = (dimension.grid(every) for dimension in space.values())
    return [dict(zip(space, values, strict=True)) for values in itertools.product(*grids)]
