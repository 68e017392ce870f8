"""Whether designs pass on years that they were not sized on, and what the estimate costs."""

import time
from collections.abc import Iterable
from importlib import import_module
from statistics import median
from unittest import mock

import sizing
from benchmarks.calibration import (
    Sized,
    observed,
    on_a_smooth_fleet,
    on_real_years,
    on_synthetic_years,
    stated,
    with_no_allowance,
)
from benchmarks.harness import heading, line, need_data
from benchmarks.marks import MARKS, RECORDS
from benchmarks.mast import case_1
from sizing.studies.design.further_designs import FurtherDesigns


def real(sized: Iterable[tuple[str, str, list[Sized], list[Sized]]]) -> None:
    heading("Sized on one real year and judged on the others: cheapest; for 90 %; more cost")
    pairs: dict[str, list[tuple[Sized, Sized]]] = {}
    for record, _, cheapest, surer in sized:
        pairs.setdefault(record, []).extend(zip(cheapest, surer, strict=True))
    pairs["All"] = [pair for own in pairs.values() for pair in own]
    for record, own in pairs.items():
        passed = [[p for design in side for p in design.passed] for side in zip(*own, strict=True)]
        counts = "; ".join(f"{sum(side)} of {len(side)}" for side in passed)
        more = [sure.cost / cheap.cost - 1 for cheap, sure in own]
        costs = f"{median(more):.0%} ({min(more):.0%} to {max(more):.0%})"
        line(record, f"{counts}; {costs}", ">= 85% pass; median <= 35%" * (record == "All"))


def synthetic(title: str, cases: Iterable[tuple[str, dict[float | None, list[Sized]]]]) -> None:
    heading(f"{title}: the share of years that passed, at each confidence")
    for name, sized in cases:
        for confidence, designs in sized.items():
            text = f"{observed(designs):.0%}"
            if confidence and None in sized:
                pairs = zip(designs, sized[None], strict=True)
                text += (
                    f", for {median(own.cost / cheap.cost - 1 for own, cheap in pairs):.0%} more"
                )
            line(f"{name}, {confidence or 'cheapest'}", text, f"{stated(designs):.0%} +- 10")


def added_time() -> None:
    """Both parts are timed inside one run, since no key turns them off."""
    heading("What the estimate and the two further designs add to a default run, one core")
    parts = (
        (FurtherDesigns, "search"),
        (import_module("sizing.studies.design.evaluation"), "_chances"),
        (import_module("sizing.studies.design.result"), "year_variables"),
    )
    sizing.run(case_1({"search.trials": 1}))
    runs = {"mast year, case 1": (case_1(), None)}
    for mark in (MARKS[0], MARKS[3], MARKS[6]):
        config = sizing.load_config(mark.config({}).as_given() | {"search": {}})
        runs[f"{mark.record}, {100 * mark.allowance:g} % allowed"] = config, RECORDS[mark.record]()
    for name, (config, power_kw) in runs.items():
        spent_s: list[float] = []
        patches = [mock.patch.object(m, f, _timed(getattr(m, f), spent_s)) for m, f in parts]
        with patches[0], patches[1], patches[2]:
            start = time.perf_counter()
            sizing.run(config, power_kw, jobs=1)
            whole_s = time.perf_counter() - start
        line(
            f"{name} ({whole_s:.0f} s)", f"{sum(spent_s) / (whole_s - sum(spent_s)):.0%}", "<= 33%"
        )


def _timed(function, spent_s):
    def timed(*arguments):
        start = time.perf_counter()
        answer = function(*arguments)
        spent_s.append(time.perf_counter() - start)
        return answer

    return timed


if __name__ == "__main__":
    need_data()
    real(on_real_years())
    synthetic("Synthetic wind and sun", on_synthetic_years())
    synthetic("The same with no allowance", with_no_allowance())
    synthetic("A smooth solar fleet", on_a_smooth_fleet())
    added_time()
