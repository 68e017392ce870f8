"""Schedules and hours: their chance on other years, and a whole rule checked with pandas."""

import tempfile
from pathlib import Path

import sizing
from benchmarks.bench_years import real
from benchmarks.calibration import QUICK, on_real_years
from benchmarks.harness import DATA, heading, line, need_data
from benchmarks.hokkaido import hokkaido_shares
from benchmarks.marks import HALF_HOURS, NO_FALL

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


if __name__ == "__main__":
    need_data()
    other_years()
    hokkaido()
