"""Whole runs on the mast year, in scalar design-years."""

import sizing
from benchmarks.harness import heading, line, need_data, peak_mb, side_by_side
from benchmarks.mast import case_1, mast_signal, scalar_years
from sizing.config.schema import Config
from sizing.plant.build import build_plant
from sizing.progress import silent
from sizing.search.optimise import optimise
from sizing.search.problem.problem import Problem

UNITS = 200
PATENT = case_1({"controller.kind": "moving_average", "search.margin": 0})


def run_mb(config: Config) -> float:
    return peak_mb(f"import sizing; sizing.run({config.as_dict()!r}, jobs=1)")


def wind() -> None:
    heading("Runs on the mast year, from the file to the dataset, one core")
    unit, plant = scalar_years(mast_signal(), UNITS), build_plant(PATENT)
    units_s, patent_s, default_s = side_by_side(
        unit, lambda: sizing.run(PATENT, jobs=1), lambda: sizing.run(case_1(), jobs=1), rounds=3
    )
    for name, time_s, target in (
        ("moving average, margin 0", patent_s, "<= 15,000"),
        ("default: every controller, margin", default_s, ""),
    ):
        line(f"{name} ({time_s:.1f} s)", f"{time_s / units_s * UNITS:,.0f} units", target)
    line("peak memory, moving average", f"{run_mb(PATENT):.0f} MB", "< 500")

    heading("The search on two cores against one")
    for name, config, target in (("moving average", PATENT, ">= 1.7"), ("default", case_1(), "")):
        searches = (
            lambda j=j, c=config: optimise(Problem.build(c, plant, j), silent) for j in (1, 2)
        )
        one_s, two_s = side_by_side(*searches, rounds=3)
        line(f"{name} ({one_s:.1f} and {two_s:.1f} s)", f"{one_s / two_s:.2f} x", target)


if __name__ == "__main__":
    need_data()
    wind()
