"""The moments that a result singles out."""

from collections.abc import Iterator
from typing import Any

from sizing.search.problem.problem import Problem
from sizing.studies.design.drivers import breaking_events, drivers, peaks
from sizing.studies.design.evaluation import Evaluation
from sizing.studies.design.variables import table
from sizing.studies.variables import Variables

_WORST_WINDOWS = 3


def event_variables(problem: Problem, design: Evaluation) -> Variables:
    """Synthetic steps hold no event that anyone could look up."""
    events = table("event", [] if problem.plant.refined else list(_event_rows(problem, design)))
    return events | table("worst", list(_worst_rows(problem)))


def _event_rows(problem: Problem, design: Evaluation) -> Iterator[dict[str, Any]]:
    passed = [verdict.passed for verdict in design.verdicts]
    events = breaking_events(problem, design.trace, "limit", passed) or drivers(
        problem, design.engine(), design.energy_kwh, design.power_kw
    )
    time = problem.plant.time
    for event in events:
        move = event.move._asdict()
        yield {
            "time": time[event.sample].to_datetime64(),
            **{name: getattr(event, name) for name in ("sets", "limit", "value_kw")},
            "plant_time": time[move.pop("sample")].to_datetime64(),
            **move,
        }


def _worst_rows(problem: Problem) -> Iterator[dict[str, Any]]:
    """The plant's own worst windows, for a close look at what the battery did."""
    system = problem.system
    for j, limit in enumerate(system.limits):
        sizes_kw = limit.sizes_kw(system.baseline, system.signal)
        for sample, value_kw in peaks(sizes_kw, 24 * max(limit.reach, limit.steps), _WORST_WINDOWS):
            yield {
                "time": problem.plant.time[sample].to_datetime64(),
                "limit": j,
                "value_kw": value_kw,
            }
