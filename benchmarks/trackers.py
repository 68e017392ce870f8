"""A tracking plant on real records of irradiance, by this package and by pvlib's plain chain."""

import pandas as pd
from pvlib import inverter, irradiance, pvsystem, solarposition, tracking

import sizing
from benchmarks.marks import RATED_KW
from benchmarks.stations import PLACES, ghi_w_m2
from sizing.plant.build import build_plant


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
