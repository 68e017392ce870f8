"""Size on one year, judge on others, and set the stated chance beside the share that passed."""

from collections.abc import Iterable, Iterator
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.marks import BATTERY, RATED_KW
from benchmarks.years import real_years, synthetic_solar_kw, synthetic_wind_kw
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
_WORST = [{"kind": "ramp", "window": "10min", "max_kw": 100}]


class Sized(NamedTuple):
    cost: float
    stated: float
    passed: list[bool]
    """On each of the other years."""


def observed(designs: Iterable[Sized]) -> float:
    return float(np.mean([passed for design in designs for passed in design.passed]))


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


def on_synthetic_years() -> Iterator[tuple[str, dict[float, list[Sized]]]]:
    """By case and confidence. The controllers take turns, and so do wind and sun."""
    plants = [
        [make(seed) for seed in range(_SYNTHETIC_YEARS)]
        for make in (synthetic_wind_kw, synthetic_solar_kw)
    ]
    cases = [(rule, limits, 1, CONFIDENCES) for rule, limits in _TEN_MINUTES.items()]
    cases += [
        ("ramp and sigma together", _BOTH, 1, CONFIDENCES),
        ("ramp, 1 % allowed, three years of record", cases[0][1], 3, CONFIDENCES),
        ("ramp, none allowed", _WORST, 1, (0.5,)),
    ]
    first = 0
    for name, limits, length, confidences in cases:
        sized: dict[float, list[Sized]] = {confidence: [] for confidence in confidences}
        starts = range(first, first := first + _SIZED_YEARS * length, length)
        for years in plants:
            posed = [_problem(limits, power_kw) for power_kw in years]
            for start, kind in zip(starts, cycle(CONTROLLER_KINDS)):
                record_kw = _joined(years[start : start + length])
                for confidence in confidences:
                    design = _size(limits, record_kw, kind, confidence, **QUICK)
                    sized[confidence].append(
                        _judged(design, posed[:start] + posed[start + length :])
                    )
        yield name, sized


def _joined(years: list[pd.Series]) -> pd.Series:
    power_kw = np.concatenate(years)
    return pd.Series(power_kw, pd.date_range("2025", periods=len(power_kw), freq="10min"))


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
