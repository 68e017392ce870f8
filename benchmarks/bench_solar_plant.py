"""The solar plant against pvlib's plain chain and against measurements."""

import tracemalloc

import numpy as np
import pandas as pd
from pvlib import irradiance, solarposition
from scipy.spatial import ConvexHull

import sizing
from benchmarks import stations
from benchmarks.harness import DATA, heading, line, need_data, side_by_side
from benchmarks.stations import PLACES, ghi_w_m2
from benchmarks.trackers import energy_error, plain_chain_kw, tracked_kw
from sizing.plant.build import build_plant
from sizing.plant.solar_area import over_area
from sizing.plant.solar_array import ac_per_unit

LYNGBY = {"latitude": 55.79064, "longitude": 12.52505}


def ours_kw(ghi: pd.Series, **keys: float) -> pd.Series:
    tables = {"plant": {"kind": "solar", "rated_kw": 1000, **keys}, "location": LYNGBY}
    plant = build_plant(sizing.load_config(tables), ghi)
    return pd.Series(plant.power_kw, plant.time.tz_localize("UTC"))


def pvlib_kw(light: pd.DataFrame) -> pd.Series:
    """The same array by pvlib's plain chain, with Erbs's split unless DNI and DHI are given."""
    sun = solarposition.spa_python(light.index, **LYNGBY)
    day = light.index.day_of_year.to_numpy()
    if "dni" not in light:
        light = light.assign(**irradiance.erbs(light["ghi"], sun["zenith"], day))
    parts = irradiance.get_total_irradiance(
        *(35, 180, sun["apparent_zenith"], sun["azimuth"]),
        **light[["dni", "ghi", "dhi"]],
        dni_extra=irradiance.get_extra_radiation(day),
        albedo=0.2,
        model="haydavies",
    )
    return pd.Series(1000 * ac_per_unit(parts["poa_global"].to_numpy(), 1.2), light.index)


def lyngby() -> None:
    table = stations.lyngby()
    light = table[["GHI", "DNI", "DHI"]].rename(columns=str.lower).tz_localize("UTC").clip(lower=0)
    ghi = light["ghi"]

    heading("Solar plant, Lyngby: a 1-min leap year")
    ours_s, area_s, plain_s = side_by_side(
        lambda: ours_kw(ghi),
        lambda: ours_kw(ghi, area_km2=1),
        lambda: pvlib_kw(light[["ghi"]]),
        rounds=2,
    )
    line("building the plant; with smoothing by area", f"{ours_s:.2f} s; {area_s:.2f} s")
    line("times faster than pvlib's plain chain", f"{plain_s / ours_s:.0f}")
    tracemalloc.start()
    ours_kw(ghi, area_km2=1)
    line("memory allocated at the peak", f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
    tracemalloc.stop()

    powers = pd.DataFrame(
        {
            "measured DNI and DHI": pvlib_kw(light),
            "ours, from GHI": ours_kw(ghi),
            "plain Erbs, from GHI": pvlib_kw(light[["ghi"]]),
        }
    )
    powers = powers.where(powers.notna().all(axis=1), axis=0)
    low_sun = solarposition.spa_python(powers.index, **LYNGBY)["elevation"] < 5
    line("", "MWh; kW per min at 99.9 %, worst, and worst with the sun under 5 degrees")
    for name, power_kw in powers.items():
        ramps = power_kw.diff().abs()
        figures = (
            power_kw.sum() / 60_000,
            ramps.quantile(0.999),
            ramps.max(),
            ramps[low_sun].max(),
        )
        line(name, "; ".join(f"{figure:.0f}" for figure in figures))


def trackers() -> None:
    heading("Trackers: energy against pvlib's plain chain")
    for name in PLACES:
        line(name, f"{100 * energy_error(name):+.2f} %", "within 1 %")
    ghi = ghi_w_m2("lyngby")
    ours_s, fixed_s, plain_s = side_by_side(
        lambda: tracked_kw(ghi, LYNGBY),
        lambda: ours_kw(ghi),
        lambda: plain_chain_kw(ghi, LYNGBY),
        rounds=2,
    )
    line("a 1-min year: tracked; fixed", f"{ours_s:.2f} s; {fixed_s:.2f} s")
    line("times faster than the plain chain on the lit samples", f"{plain_s / ours_s:.0f}")


def melpitz() -> None:
    sensors = pd.read_csv(DATA / "seconds" / "melpitz-1s.csv", index_col=0)
    places = pd.read_csv(DATA / "seconds" / "melpitz-positions.csv", index_col=0)[["E", "N"]]
    # The array has a dense core, which stands for a plant, and a few far outposts.
    core = places[np.hypot(*(places - places.median()).to_numpy().T) < 200]
    sensors, area_km2 = sensors[core.index], ConvexHull(core).volume / 1e6
    heading(f"Smoothing by area, Melpitz: {len(core)} sensors on {area_km2:.3f} km2")
    line("", "largest change in W/m2 over 1 s; 10 s; 60 s")
    signals = {"measured mean": sensors.mean(axis=1).to_frame(), "one sensor (median)": sensors}
    for speed_ms in (10, 20):
        smoothed = sensors.apply(
            lambda each, speed_ms=speed_ms: over_area(each.to_numpy(), 1, area_km2, speed_ms)
        )
        signals[f"one sensor smoothed, clouds at {speed_ms} m/s (median)"] = smoothed
    for name, table in signals.items():
        line(name, "; ".join(f"{table.diff(s).abs().max().median():.0f}" for s in (1, 10, 60)))


if __name__ == "__main__":
    need_data()
    lyngby()
    trackers()
    melpitz()
