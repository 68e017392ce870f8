"""How wrong the battery is when a real record is coarsened and refined, and how long that takes.

Each station is left out of its own fit. Name parts to run only those: sun, wind, power, time.
"""

import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import pvlib

import sizing
from benchmarks import refined_cases as cases
from benchmarks.farms import haute_borne_kw
from benchmarks.harness import DATA, heading, line, need_data, side_by_side
from benchmarks.marks import RECORDS
from benchmarks.stations import WIND_SITES, coarsened, lyngby, sunlight, whole_hours
from sim.refine.wind import wind_refiner
from sizing.plant.build import build_plant
from sizing.plant.refine.figures import shipped
from sizing.plant.refine.sample import fit_roughness
from sizing.plant.refine.weather import Sunlight
from sizing.readers.load import record_from_pandas


def shown(title: str, found: Iterable[cases.Case]) -> list[cases.Case]:
    heading(f"{title}: true cost; roughness; cost, range and cautious design over it")
    done = []
    for case in found:
        _, pct, allowance = case.rule
        text = f"${case.true_cost:,.0f}; {case.roughness:g}; {case.cost:.2f}; {case.low:.2f} to "
        text += f"{case.high:.2f}; {case.cautious:.2f}, {'passes' if case.passes else 'FAILS'}"
        line(f"{case.name}, {pct:g} %, {100 * allowance:g} % allowed", text)
        done.append(case)
    return done


def pooled(title: str, done: list[cases.Case], error: str = "") -> None:
    heading(f"{title}, {len(done)} cases")
    errors = [abs(case.cost - 1) for case in done]
    line("error in cost: median; largest", f"{median(errors):.1%}; {max(errors):.0%}", error)
    line("the range holds the true cost", f"{sum(case.in_range for case in done)}", ">= 85%")
    line("the cautious design passes", f"{sum(case.passes for case in done)}", ">= 85%")
    line("its median cost over the true one", f"{median(c.cautious for c in done):.2f}", "<= 2")


def sun() -> None:
    for title, rules, sampled, error in (
        ("Irradiance", cases.SOLAR_RULES, False, "<= 20%"),
        ("Irradiance with a month's sample", cases.SOLAR_RULES, True, "<= 10%"),
        ("Irradiance with no allowance", (("1min", 10, 0),), False, ""),
    ):
        steps = ((n, cases.solar(n, rules, sampled)) for n in (60, 10))
        pooled(title, [c for n, own in steps for c in shown(f"{title}, from {n} min", own)], error)
    heading("The roughness from each month's minutes, for hourly means: least; median; most")
    for name in ("lyngby", "qiqihar", "graz"):
        light = Sunlight(cases.solar_station(name).config(cases.SOLAR_RULES[0]).location)
        ghi = sunlight(name)[0]
        months = (record_from_pandas(own, None, "W/m2") for _, own in ghi.groupby(ghi.index.month))
        with cases.left_out(name):
            found = [
                fit_roughness(month, light, ghi.to_numpy(), 3600, 60, (0, 0)).roughness
                for month in months
            ]
        line(name, f"{min(found):g}; {median(found):.2f}; {max(found):g}")


def wind() -> None:
    for title, rules, sampled in (
        ("Wind from hourly means", cases.WIND_RULES, False),
        ("Wind with a month's sample", cases.WIND_RULES, True),
        ("Wind with no allowance", (("10min", 10, 0),), False),
    ):
        found = (case for name in WIND_SITES for case in cases.wind(name, rules, sampled))
        pooled(title, shown(title, found))
    with tempfile.TemporaryDirectory() as folder:
        rules = (*cases.WIND_RULES, ("10min", 10, 0))
        shown("From ERA5 to La Haute Borne's own power", cases.era5(Path(folder), rules))
    wind_minutes()


def wind_minutes() -> None:
    heading("Wind from 10 min to 1 min: sigma of a minute's change in speed, over the real one")
    roof = lyngby()
    chevak = pd.read_parquet(DATA / "farms" / "chevak.parquet").filter(like="wind").iloc[:, 0]
    for name, own in (("Lyngby's roof", roof["wind_speed_avg"]), ("Chevak's snapshots", chevak)):
        real_ms = whole_hours(own.astype(float), "1min")
        means_ms = coarsened(real_ms, 10).to_numpy()
        rows_ms, gaps = real_ms.to_numpy().reshape(-1, 10), 0 * means_ms[:, None]
        ratios = []
        for std_ms in (None, rows_ms.std(axis=1, ddof=1)):
            refiner = wind_refiner(means_ms, 600, 10, (0,), shipped().wind_level, std_ms=std_ms)
            made, real = (np.nanstd(np.diff((ms + gaps).ravel())) for ms in (refiner(1), rows_ms))
            ratios.append(f"{made / real:.2f}")
        line(f"{name}: by default; with the minutes' own deviation", "; ".join(ratios))


def power() -> None:
    records = (
        ("T1", RECORDS["T1"](), "10min", cases.WIND_RULES),
        ("La Haute Borne", haute_borne_kw()[0], "10min", cases.WIND_RULES),
        ("Fleet", RECORDS["Fleet"](), "5min", (("5min", 1, 0.01), ("5min", 2, 0.001))),
        ("Lyngby's PV", RECORDS["Lyngby"](), "1min", cases.SOLAR_RULES),
    )
    title = "Power from hourly means, with its June as the sample"
    pooled(title, shown(title, (case for own in records for case in cases.measured(*own))))


def time() -> None:
    heading("A year from the file to the dataset, one core: the run; the share that refining takes")
    typical_year = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
    mast = {"file": str(DATA / "mast" / "mast.csv"), "start": "2016-06", "end": "2017-06"}
    runs = {
        "a typical year under puerto-rico": {
            "data": {"file": str(typical_year), "column": "ghi"},
            "refine": {},
            "plant": {"kind": "solar", "rated_kw": 1000},
            "location": {"latitude": 36.1, "longitude": -79.95},
            "limits": [{"preset": "puerto-rico"}],
        },
        "the mast as 20 turbines under hokkaido": {
            "data": mast | {"column": "Spd80mN"},
            "refine": {"std_column": "Spd80mNStd"},
            "plant": {"turbine": "patent-1mw", "count": 20, "spacing_m": 400},
            "limits": [{"preset": "hokkaido"}],
        },
    }
    for name, tables in runs.items():
        config = sizing.load_config(tables)
        run_s, refined_s, plain_s = side_by_side(
            lambda config=config: sizing.run(config, jobs=1),
            lambda config=config: build_plant(config),
            lambda config=config: build_plant(config.without_refining()),
            rounds=2,
        )
        line(name, f"{run_s:.1f} s; {(refined_s - plain_s) / run_s:.0%}", "<= 20%")


if __name__ == "__main__":
    need_data()
    parts = {part.__name__: part for part in (sun, wind, power, time)}
    for name in sys.argv[1:] or parts:
        parts[name]()
