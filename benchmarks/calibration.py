"""Size on one year, judge on others, and set the stated chance beside the share that passed."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.marks import BATTERY, RATED_KW
from benchmarks.years import real_years, synthetic_fleet_kw, synthetic_solar_kw, synthetic_wind_kw
from sizing.config.load import load_config
from sizing.kinds.controllers import CONTROLLER_KINDS
from sizing.plant.build import build_plant
from sizing.progress import silent
from sizing.search.optimise import optimise
from sizing.search.problem.confidence import with_confidence_target
from sizing.search.problem.problem import Problem
from sizing.search.workers import job_count
from sizing.studies.design.evaluation import Evaluation

Limits = list[dict[str, Any]]

CONFIDENCES = (0.5, 0.75, 0.9)
QUICK = {"trials": 40, "step_kwh": 4, "step_kw": 4}
_SYNTHETIC_YEARS = 120  # of each plant
_SIZED_YEARS = 9  # for each plant and rule; no year is sized on twice


def _rules(window: str, ramp_kw: float, sigma_kw: float) -> dict[str, Limits]:
    ramp = {"kind": "ramp", "window": window, "max_kw": ramp_kw}
    return {
        "ramp, 1 % allowed": [ramp | {"allowance": 0.01}],
        "ramp, 0.1 % allowed": [ramp | {"allowance": 0.001}],
        "sigma": [{"kind": "sigma", "window": window, "max_kw": sigma_kw}],
    }


_TEN_MINUTES = _rules("10min", 100, 30)
_RULES = {"Lyngby": _TEN_MINUTES, "Fleet": _rules("5min", 15, 5), "Mast": _TEN_MINUTES}
_BOTH = _TEN_MINUTES["ramp, 1 % allowed"] + [{"kind": "sigma", "window": "10min", "max_kw": 45}]
NO_ALLOWANCE = {
    "ramp of 100 kW": [{"kind": "ramp", "window": "10min", "max_kw": 100}],
    "ramp of 400 kW": [{"kind": "ramp", "window": "10min", "max_kw": 400}],
    "range of 200 kW in 30 min": [{"kind": "range", "window": "30min", "max_kw": 200}],
}
_FLEET_RULES = {
    f"ramp of {max_kw} kW, {100 * share:g} % allowed": [
        {"kind": "ramp", "window": "15min", "max_kw": max_kw, "allowance": share}
    ]
    for max_kw, share in ((25, 0.01), (15, 0.01), (20, 0.03))
}


class Sized(NamedTuple):
    cost: float
    stated: float
    passed: list[bool]
    """On each of the other years."""


def observed(designs: Iterable[Sized]) -> float:
    return float(np.mean([passed for design in designs for passed in design.passed]))


def stated(designs: Iterable[Sized]) -> float:
    return float(np.mean([design.stated for design in designs]))


def on_real_years(
    rules: dict[str, dict[str, Limits]] = _RULES, **search: int
) -> Iterator[tuple[str, str, list[Sized], list[Sized]]]:
    """By record and rule: each year's cheapest design, and its design for 90 % of years."""
    for record, years in real_years().items():
        for rule, limits in rules[record].items():
            posed = [_problem(limits, power_kw) for power_kw in years.values()]
            plain, confident = (
                [
                    _judged(
                        _size(limits, power_kw, "tracking", c, **search),
                        posed[:i] + posed[i + 1 :],
                    )
                    for i, power_kw in enumerate(years.values())
                ]
                for c in (None, 0.9)
            )
            yield record, rule, plain, confident


@cache
def _synthetic_years(make: Callable[[int], pd.Series], count: int) -> list[pd.Series]:
    return [make(seed) for seed in range(count)]


def on_records(
    limits: Limits,
    starts: range,
    confidences: Iterable[float | None],
    makers: Iterable[Callable[[int], pd.Series]] = (synthetic_wind_kw, synthetic_solar_kw),
    years: int = _SYNTHETIC_YEARS,
    kinds: Iterable[str] = CONTROLLER_KINDS,
    search: dict[str, Any] = QUICK,
) -> dict[float | None, list[Sized]]:
    """By confidence, a design for each plant's record from each start. The kinds take turns."""
    sized: dict[float | None, list[Sized]] = {confidence: [] for confidence in confidences}
    for plant in (_synthetic_years(make, years) for make in makers):
        posed = [_problem(limits, power_kw) for power_kw in plant]
        for start, kind in zip(starts, cycle(kinds)):
            stop = start + starts.step
            for confidence, designs in sized.items():
                design = _size(limits, _joined(plant[start:stop]), kind, confidence, **search)
                designs.append(_judged(design, posed[:start] + posed[stop:]))
    return sized


def on_synthetic_years() -> Iterator[tuple[str, dict[float | None, list[Sized]]]]:
    """By case and confidence."""
    cases = [(rule, limits, 1) for rule, limits in _TEN_MINUTES.items()]
    cases += [
        ("ramp and sigma together", _BOTH, 1),
        ("ramp, 1 % allowed, three years of record", cases[0][1], 3),
    ]
    first = 0
    for name, limits, length in cases:
        starts = range(first, first := first + _SIZED_YEARS * length, length)
        yield name, on_records(limits, starts, CONFIDENCES)


def with_no_allowance() -> Iterator[tuple[str, dict[float | None, list[Sized]]]]:
    """The cheapest design, and one sized for the most that its record can show."""
    for place, (name, limits) in enumerate(NO_ALLOWANCE.items()):
        yield name, on_records(limits, range(30 * place, 30 * place + 30), (None, 0.5))
    limits = NO_ALLOWANCE["ramp of 100 kW"]
    yield "ramp of 100 kW, three years of record", on_records(limits, range(0, 90, 3), (None, 0.75))


def on_a_smooth_fleet() -> Iterator[tuple[str, dict[float | None, list[Sized]]]]:
    search = {"trials": 24, "step_kwh": 1, "step_kw": 0.5}
    for place, (name, limits) in enumerate(_FLEET_RULES.items()):
        starts = range(18 * place, 18 * place + 18)
        keys = {"makers": [synthetic_fleet_kw], "kinds": ["tracking"], "search": search}
        yield name, on_records(limits, starts, (None, *CONFIDENCES), **keys)


def _joined(years: list[pd.Series]) -> pd.Series:
    power_kw, step = np.concatenate(years), years[0].index[1] - years[0].index[0]
    return pd.Series(power_kw, pd.date_range("2025", periods=len(power_kw), freq=step))


def _problem(limits: Limits, power_kw: pd.Series, keys: dict[str, Any] | None = None) -> Problem:
    tables = {"plant": {"kind": "power", "rated_kw": RATED_KW}, "limits": limits}
    config = load_config({**tables, "battery": BATTERY, "search": {"margin": 0}}, keys)
    return Problem.build(config, build_plant(config, power_kw), job_count(None))


def _size(
    limits: Limits, power_kw: pd.Series, kind: str, confidence: float | None, **search: int
) -> Evaluation:
    keys = {"controller.kind": kind} | {f"search.{key}": value for key, value in search.items()}
    keys |= {"search.confidence": confidence} if confidence else {}
    problem = with_confidence_target(_problem(limits, power_kw, keys))
    design = Evaluation.of(problem, optimise(problem, silent).best.trial)
    if not design.passed:
        raise RuntimeError(f"No {kind} design passes {limits} at a confidence of {confidence}.")
    return design


def _judged(design: Evaluation, others: list[Problem]) -> Sized:
    engines = (other.engine(design.kind, design.settings) for other in others)
    passed = [bool(engine.passes(design.energy_kwh, design.power_kw)[0]) for engine in engines]
    return Sized(design.cost, design.pass_probability, passed)
