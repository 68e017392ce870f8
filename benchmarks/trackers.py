"""A tracking plant on real records of irradiance, by this package and by pvlib's plain chain."""

import pandas as pd
from pvlib import inverter, irradiance, pvsystem, solarposition, tracking

import sizing
from benchmarks.harness import DATA
from benchmarks.marks import LYNGBY, RATED_KW
from sizing.plant.build import build_plant

PLACES = {
    "lyngby": LYNGBY["location"],
    "qiqihar": {"latitude": 47.796, "longitude": 124.485},
    "graz": {"latitude": 47.0472, "longitude": 15.4364},
    "golden": {"latitude": 39.742, "longitude": -105.18, "altitude_m": 1829},
    "payerne": {"latitude": 46.815, "longitude": 6.944},
    "brasilia": {"latitude": -15.601, "longitude": -47.713},
}


def ghi_w_m2(name: str) -> pd.Series:
    if name != "lyngby":
        return pd.read_parquet(DATA / "minutes" / f"{name}.parquet")["ghi_w_m2"].astype(float)
    files = sorted((DATA / "lyngby").glob("*.csv"))
    table = pd.concat(pd.read_csv(file, index_col=0, parse_dates=True) for file in files)
    return table["GHI"].tz_localize("UTC")


def tracked_kw(ghi: pd.Series, place: dict[str, float], **keys: float) -> pd.Series:
    plant = {"kind": "solar", "rated_kw": RATED_KW, "tracker": True, **keys}
    built = build_plant(sizing.load_config({"plant": plant, "location": place}), ghi)
    return pd.Series(built.power_kw, built.time.tz_localize("UTC"))


def plain_chain_kw(
    ghi: pd.Series, place: dict[str, float], gcr: float = 0.35, max_angle_deg: float = 55
) -> pd.Series:
    """For the samples that have light."""
    ghi = ghi[ghi > 0]
    sun = solarposition.get_solarposition(ghi.index, place["latitude"], place["longitude"])
    day = ghi.index.day_of_year.to_numpy()
    split = irradiance.erbs(ghi, sun["zenith"], day)
    angles = sun["apparent_zenith"], sun["azimuth"]
    rows = tracking.singleaxis(*angles, max_angle=max_angle_deg, gcr=gcr).fillna(0)
    light = irradiance.get_total_irradiance(
        *(rows["surface_tilt"], rows["surface_azimuth"], *angles, split["dni"], ghi, split["dhi"]),
        dni_extra=irradiance.get_extra_radiation(day),
        albedo=0.2,
        model="haydavies",
    )
    dc_kw = 0.86 * pvsystem.pvwatts_dc(light["poa_global"], 25, 1.2 * RATED_KW, 0)
    return inverter.pvwatts(dc_kw, RATED_KW / 0.96)


def energy_error(name: str) -> float:
    """Our energy over the plain chain's, less 1."""
    ghi, place = ghi_w_m2(name), PLACES[name]
    return tracked_kw(ghi, place).sum() / plain_chain_kw(ghi, place).sum() - 1
