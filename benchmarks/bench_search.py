"""Whole runs on the mast year and on a 1-minute solar year, in scalar design-years."""

import sizing
from benchmarks.harness import DATA, heading, line, need_data, peak_mb, side_by_side
from benchmarks.mast import CASE_1, MAST_YEAR, case_1, mast_signal, scalar_years
from benchmarks.release import FIRST_RELEASE, ROOT, code_at, run_s
from sizing.config.schema import Config
from sizing.plant.build import build_plant
from sizing.progress import silent
from sizing.search.optimise import optimise
from sizing.search.problem import Problem

UNITS = 200
PATENT = case_1({"controller.kind": "moving_average", "search.margin": 0})
SOLAR = {
    "data": {"file": str(DATA / "lyngby" / "*.csv"), "column": "GHI", "unit": "W/m2"},
    "location": {"latitude": 55.79064, "longitude": 12.52505},
    "plant": {"kind": "solar", "rated_kw": 1000},
    "limits": [{"kind": "ramp", "window": "1min", "max_pct": 10}],
}


def run_mb(config: Config) -> float:
    return peak_mb(f"import sizing; sizing.run({config.as_dict()!r}, jobs=1)")


def wind() -> float:
    """Returns the default run's time."""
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
            lambda j=j, c=config: optimise(Problem.pose(c, plant, j), silent) for j in (1, 2)
        )
        one_s, two_s = side_by_side(*searches, rounds=3)
        line(f"{name} ({one_s:.1f} and {two_s:.1f} s)", f"{one_s / two_s:.2f} x", target)
    return default_s


def against_release() -> None:
    heading("The default run against the first release's, which had two controllers")
    config = {**MAST_YEAR, "limits": CASE_1}
    with code_at(FIRST_RELEASE) as released:
        rounds = [(run_s(released, config), run_s(ROOT, config)) for _ in range(5)]
    then_s, now_s = map(min, zip(*rounds, strict=True))
    line(f"case 1 ({now_s:.1f} and {then_s:.1f} s)", f"{now_s / then_s:.2f} x", "<= 1.3")


def solar(default_s: float) -> None:
    heading("A default run on a 1-minute leap year of sunshine, 10 % a minute, one core")
    config = sizing.load_config(SOLAR)
    (solar_s,) = side_by_side(lambda: sizing.run(config, jobs=1), rounds=1)
    line(f"against the default mast run ({solar_s:.0f} s)", f"{solar_s / default_s:.1f} x", "<= 12")
    line("peak memory", f"{run_mb(config):.0f} MB", "< 1,000")


if __name__ == "__main__":
    need_data()
    solar(wind())
    against_release()
