"""Whether designs pass on years that they were not sized on, and what the estimate costs."""

import time
from importlib import import_module
from statistics import median
from unittest import mock

import sizing
from benchmarks.calibration import observed, on_real_years, on_synthetic_years
from benchmarks.harness import heading, line, need_data
from benchmarks.marks import MARKS, RECORDS
from benchmarks.mast import case_1


def real() -> None:
    heading("Sized on one real year at a confidence of 0.9, and judged on the others")
    plain, confident = [], []
    for _, _, cheapest, surer in on_real_years():
        plain, confident = plain + cheapest, confident + surer
    pairs = sum(len(design.passed) for design in confident)
    line(f"passed, of {pairs} combinations", f"{observed(confident):.0%}", ">= 85%")
    line("the same without the confidence", f"{observed(plain):.0%}")
    more = median(sure.cost / cheap.cost - 1 for cheap, sure in zip(plain, confident, strict=True))
    line("more cost, median", f"{more:.0%}", "<= 35%")


def synthetic() -> None:
    heading("The share of synthetic years that passed, at each confidence")
    for name, sized in on_synthetic_years():
        for confidence, designs in sized.items():
            stated = sum(design.stated for design in designs) / len(designs)
            line(f"{name}, {confidence}", f"{observed(designs):.0%}", f"{stated:.0%} +- 10")


def added_time() -> None:
    """Both parts are timed inside one run, since no key turns them off."""
    heading("What the estimate and the two further designs add to a default run, one core")
    parts = (
        (import_module("sizing.studies.run"), "options"),
        (import_module("sizing.search.evaluation"), "_chances"),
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
    real()
    synthetic()
    added_time()
