"""Site assessment: memory at full size, growth with turbines and records, and PyWake beside it."""

import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import xarray as xr
from pyarrow import csv

import sizing
from benchmarks.harness import heading, line, peak_mb, side_by_side
from sim.site import hill
from sim.site.compass import even_sectors_deg
from sim.site.field import Spots
from sizing.plant.site import site_plant
from sizing.plant.turbines import load_turbine
from sizing.readers.sources.examples import example_record

MAST = {"x_m": -1200.0, "y_m": -400.0, "height_m": 40.0}
HUB_M = 60.0
SECTORS_DEG = even_sectors_deg(16)
YEAR = example_record("synthetic-mast").values


def positions(count: int) -> tuple[np.ndarray, np.ndarray]:
    side = int(np.ceil(count**0.5))
    x_m, y_m = np.meshgrid(*[np.linspace(-1100, 1100, side)] * 2)
    return x_m.ravel()[:count], y_m.ravel()[:count]


def tables(count: int, flow: Path, **more: object) -> dict:
    layout = [
        {"name": f"T{number}", "x_m": float(x_m), "y_m": float(y_m), "hub_height_m": HUB_M}
        for number, (x_m, y_m) in enumerate(zip(*positions(count), strict=True))
    ]
    site = {"direction_column": "wind_direction", "mast": MAST, "layout": layout, "flow": str(flow)}
    return {"plant": {"kind": "site", "turbine": "patent-1mw"}, "site": site | more}


def write_large_fields(folder: Path) -> None:
    """200 x 200 x 25 nodes for each sector, turned to face its wind, as netCDF and as CSV."""
    for sector_deg in SECTORS_DEG:
        spots = hill.nodes(sector_deg, across=200, levels=25).spots
        values = [spots.x_m, spots.y_m, spots.height_m, *hill.wind(spots, sector_deg)]
        columns = dict(zip(("x", "y", "height", "u", "v"), np.float32(values), strict=True))
        field = xr.Dataset({name: ("node", column) for name, column in columns.items()})
        field.to_netcdf(folder / f"wind-{sector_deg}.nc", engine="h5netcdf")
        csv.write_csv(pa.table(columns), folder / f"wind-{sector_deg}.csv")


def full_size(folder: Path) -> None:
    heading("100 turbines, 16 sectors of 1,000,000 nodes and a 10-min year, in a fresh process")
    write_large_fields(folder)
    for label, pattern, lookup, save in [
        ("netCDF, interpolated, with every export written", "*.nc", "interpolate", True),
        ("CSV, nearest node by KD-tree", "*.csv", "nearest", False),
    ]:
        config = tables(100, folder / f"wind-{pattern}", flow_lookup=lookup)
        config["data"] = {"example": "synthetic-mast"}
        code = f"import sizing\nresult = sizing.site({config!r})\n"
        code += f"sizing.save(result, {str(folder / 'out')!r}, report=False)" if save else ""
        start = time.perf_counter()
        peak = peak_mb(code)
        line(label, f"{peak:,.0f} MB, {time.perf_counter() - start:.0f} s", "under 2,000 MB")


def speed_ups() -> xr.Dataset:
    """A small field on the map's own axes, which PyWake can read too."""
    axes = {"x": np.linspace(-1500, 1500, 31), "y": np.linspace(-1500, 1500, 31), "h": [30, 100]}
    spots = Spots(*(axis.ravel() for axis in np.meshgrid(*axes.values(), indexing="ij")))
    flat = np.log(spots.height_m / hill.ROUGHNESS_M)
    values = np.column_stack([np.hypot(*hill.wind(spots, deg)) / flat for deg in SECTORS_DEG])
    speed_up = ("x", "y", "h", "wd"), values.reshape(31, 31, 2, -1)
    return xr.Dataset({"Speedup": speed_up}, axes | {"wd": SECTORS_DEG})


def years(count: int) -> pd.DataFrame:
    time = pd.date_range("2025-01-01", periods=count * len(YEAR), freq="10min")
    return pd.concat([YEAR] * count).set_axis(time)


def growth(flow: Path) -> None:
    heading("Growth of `sizing.site`: a linear cost adds the same for each turbine or year")
    for noun, sizes, job in [
        ("turbine", (25, 75, 225), lambda n: partial(sizing.site, tables(n, flow), YEAR)),
        ("year", (1, 3, 9), lambda n: partial(sizing.site, tables(25, flow), years(n))),
    ]:
        times_s = side_by_side(*map(job, sizes), rounds=3)
        each_s = np.diff(times_s) / np.diff(sizes)
        line(f"{noun}s: {sizes}", " ".join(f"{one:.2f}" for one in times_s) + " s")
        line(
            f"  cost of a further {noun}, second step over first",
            f"{each_s[1] / each_s[0]:.2f}",
            "about 1",
        )


def beside_pywake(flow: Path) -> None:
    heading("A 10-min year without wakes, beside PyWake (NoWakeDeficit, time=True)")
    from py_wake.deficit_models import NoWakeDeficit
    from py_wake.site import XRSite
    from py_wake.wind_farm_models import PropagateDownwind
    from py_wake.wind_turbines import WindTurbine
    from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

    speed_ms = np.arange(0, 60, 0.01)
    curve = PowerCtTabular(
        speed_ms, load_turbine("patent-1mw").power_kw(speed_ms), "kW", 0 * speed_ms
    )
    field = speed_ups().assign(P=1 / 16, TI=0.1)
    model = PropagateDownwind(XRSite(field), WindTurbine("", 60, HUB_M, curve), NoWakeDeficit())
    at_mast = field["Speedup"].interp(x=MAST["x_m"], y=MAST["y_m"], h=MAST["height_m"])
    speed, direction = YEAR.to_numpy().T
    free = speed / np.interp(direction, SECTORS_DEG, at_mast, period=360)
    for count in (8, 25):
        config, total_kw = sizing.load_config(tables(count, flow)), {}

        def ours(config=config, total_kw=total_kw) -> None:
            total_kw["ours"] = site_plant(config, YEAR).power_kw.sum()

        def theirs(count=count, total_kw=total_kw) -> None:
            run = model(*positions(count), wd=direction, ws=free, time=True)
            total_kw["theirs"] = run["Power"].values.sum() / 1000

        whole = partial(sizing.site, config, YEAR)
        ours_s, whole_s, theirs_s = side_by_side(ours, whole, theirs, rounds=2)
        line(f"{count} turbines: PyWake", f"{theirs_s:.2f} s")
        line("  the power series, field read from its file", f"{theirs_s / ours_s:.1f} x as fast")
        line("  with statistics, profiles and maps too", f"{theirs_s / whole_s:.1f} x as fast")
        line("  difference in energy", f"{total_kw['ours'] / total_kw['theirs'] - 1:+.4%}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", FutureWarning)
    with tempfile.TemporaryDirectory() as scratch:
        small = Path(scratch) / "speed-ups.nc"
        speed_ups().to_netcdf(small, engine="h5netcdf")
        growth(small)
        beside_pywake(small)
        full_size(Path(scratch))
