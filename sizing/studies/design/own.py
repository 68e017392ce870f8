"""What a study adds for a user's own controller: our best beside it, and its warnings."""

import json
from collections.abc import Iterator
from dataclasses import replace

from sim.own.reached import fingerprint
from sizing.kinds.controllers import CONTROLLER_KEYS
from sizing.kinds.controllers.base import Settings
from sizing.kinds.controllers.own import OwnKind
from sizing.language.phrases import listed
from sizing.progress import Progress, within
from sizing.search.catalogue import choose
from sizing.search.problem.problem import Problem
from sizing.search.strategy.candidates import Candidate


def built_in_candidates(problem: Problem, progress: Progress) -> list[Candidate]:
    """The best of each of our kinds, from the search that a run without the function makes."""
    if not problem.own:
        return []
    told = within(progress, "Built-in", notes=False)
    return choose(replace(problem, own=None), told).outcome.candidates


def own_attributes(kind: OwnKind | None) -> dict[str, str]:
    """A result names the function, and holds none of its code."""
    if not (kind and (function := kind.function)):
        return {}
    return {"own_controller": json.dumps({"name": function.name, "hash": function.fingerprint})}


def slow_warnings(kind: OwnKind | None) -> Iterator[str]:
    if kind and kind.function and not kind.compiled.caller:
        yield (
            f"{kind.function.name} runs as Python, which is slow: {kind.compiled.why_not}. A "
            "search on a year can take hours. Keep to numbers, `math`, numpy and plain functions, "
            "or fix the settings and shorten the record."
        )


def examined_warnings(
    problem: Problem, settings: Settings, energy_kwh: float, power_kw: float
) -> Iterator[str]:
    """From running one design once more. It raises if the compiled function departs from Python."""
    if not ((kind := problem.own) and kind.function):
        return
    seen, name = (
        kind.build(problem.context, settings).examined(energy_kwh, power_kw),
        kind.function.name,
    )
    if seen.gave_ceiling and not problem.system.battery.curtailment:
        yield f"{name} gives a ceiling, which curtails nothing without battery.curtailment = true."
    if fingerprint(kind.function.control, None) != kind.first_state:
        yield (
            f"{name} changed a value outside `memory` while it ran. Many designs share the "
            "function, so if its answers depend on that value, this result is wrong."
        )


def overruled_warnings(problem: Problem) -> Iterator[str]:
    """For the commands that compare nothing, and so have no use for a built-in controller."""
    controller = problem.config.controller
    keys = ["kind"] * bool(controller.named) + controller.given(CONTROLLER_KEYS)
    if problem.own and keys:
        names = listed(f"controller.{key}" for key in keys)
        yield f"Your own controller was run, so {names} had no effect."
