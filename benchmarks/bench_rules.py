"""Schedules and hours: their chance on other years, a whole rule, and what they cost other runs."""

import tempfile
from pathlib import Path

import sizing
from benchmarks.bench_years import real
from benchmarks.calibration import QUICK, on_real_years
from benchmarks.harness import DATA, heading, line, need_data
from benchmarks.hokkaido import hokkaido_shares
from benchmarks.marks import BATTERY, HALF_HOURS, NO_FALL
from benchmarks.mast import CASE_1, MAST_YEAR
from benchmarks.release import ROOT, code_at, timed

WITHOUT_THEM = "8fb303e"  # the last commit whose kernels had none of these rules
ZONE = "Europe/Copenhagen"


def other_years() -> None:
    rules = {
        "schedule": [HALF_HOURS | {"allowance": 0.02}],
        "no fall": [NO_FALL | {"allowance": 0.05}],
    }
    real(on_real_years(dict.fromkeys(("Lyngby", "Fleet", "Mast"), rules), **QUICK))


def hokkaido() -> None:
    heading("hokkaido-2016 on a year of Lyngby's wind at 1 min: the result's share over; pandas'")
    data = {"file": str(DATA / "lyngby" / "*.csv"), "column": "wind_speed_avg", "unit": "m/s"}
    shear = {"height_m": 10, "hub_height_m": 60, "shear_exponent": 0.5}
    config = {
        "data": data | {"timezone": ZONE},
        "plant": {"turbine": "patent-1mw", **shear},
        "limits": [{"preset": "hokkaido-2016", "allowance": 0.01}],
    }
    result = sizing.run(config)
    with tempfile.TemporaryDirectory() as folder:
        sizing.save(result, folder, report=False)
        shares = hokkaido_shares(Path(folder) / "dispatch.csv", ZONE, 1000)
    summary = sizing.summary(result)
    line(
        "passed" if summary["passed"] else "FAILED",
        "{energy_kwh:g} kWh, {power_kw:g} kW".format(**summary),
    )
    for limit, share in zip(summary["limits"], shares, strict=True):
        line(limit["label"], f"{limit['exceed_share']:.4%}; {share:.4%}", "<= 1%")


def other_runs() -> None:
    heading("A run that uses none of them, against the code without them, on one core")
    ramp = {"kind": "ramp", "window": "10min", "max_kw": 100, "allowance": 0.01}
    tracking = {"limits": [ramp], "battery": BATTERY, "controller": {"kind": "tracking"}}
    with code_at(WITHOUT_THEM) as before:
        for name, tables in (("case 1", {"limits": CASE_1}), ("tracking, 1 % allowed", tracking)):
            rounds = [
                [timed(tree, MAST_YEAR | tables).run_s for tree in (before, ROOT)] for _ in range(4)
            ]
            then_s, now_s = map(min, zip(*rounds, strict=True))
            line(f"{name} ({now_s:.1f} and {then_s:.1f} s)", f"{now_s / then_s:.2f} x", "<= 1")


if __name__ == "__main__":
    need_data()
    other_years()
    hokkaido()
    other_runs()
