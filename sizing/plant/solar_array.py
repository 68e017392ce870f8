"""From global horizontal irradiance to an array's AC power, with pvlib's models."""

from dataclasses import dataclass

import numpy as np
from pvlib import atmosphere, clearsky, inverter, irradiance, tracking

from sim.arrays import Floats
from sizing.sky.sun import Sun

STANDARD_W_M2 = 1000.0

# The defaults of NREL's PVWatts.
_DC_LOSSES = 0.14
_INVERTER_EFFICIENCY = 0.96
_ALBEDO = 0.2
# About the cleanest air that occurs. No beam is taken to be stronger than through it.
_CLEAN_LINKE_TURBIDITY = 2.0
_BEAM_FADES_BELOW_DEG = 5.0


@dataclass(frozen=True)
class Plane:
    """How the panels are set, and how high they stand."""

    tilt_deg: float | Floats
    azimuth_deg: float | Floats
    altitude_m: float


@dataclass(frozen=True)
class Tracker:
    """Rows that turn about level north-south axes, and turn back so as not to shade each other."""

    gcr: float
    max_angle_deg: float
    altitude_m: float

    def plane(self, sun: Sun) -> Plane:
        """Backtracking lays the rows flat as the sun sets, so flat at night makes no step."""
        azimuth_deg = np.degrees(np.arctan2(sun.east, sun.north))
        turned = tracking.singleaxis(
            sun.zenith_deg, azimuth_deg, max_angle=self.max_angle_deg, backtrack=True, gcr=self.gcr
        )
        westward_deg = -np.nan_to_num(turned["tracker_theta"])
        return Plane(np.abs(westward_deg), np.where(westward_deg > 0, 270.0, 90.0), self.altitude_m)


def in_plane_w_m2(ghi_w_m2: Floats, sun: Sun, plane: Plane) -> Floats:
    """Irradiance on the panels, by Hay and Davies. It equals GHI where they lie flat."""
    tilt, azimuth = np.radians(plane.tilt_deg), np.radians(plane.azimuth_deg)
    ahead = sun.east * np.sin(azimuth) + sun.north * np.cos(azimuth)
    facing = np.maximum(sun.up * np.cos(tilt) + ahead * np.sin(tilt), 0)
    dni = _beam_w_m2(ghi_w_m2, sun, plane.altitude_m)
    # The glow around the sun is scaled by facing / up. Raising both keeps that finite at dawn.
    lift = np.maximum(np.sin(np.radians(_BEAM_FADES_BELOW_DEG)) - sun.up, 0)
    sky = irradiance.haydavies(
        plane.tilt_deg,
        plane.azimuth_deg,
        dhi=ghi_w_m2 - dni * sun.up,
        dni=dni,
        dni_extra=sun.normal_w_m2,
        projection_ratio=(facing + lift) / (sun.up + lift),
    )
    ground = irradiance.get_ground_diffuse(plane.tilt_deg, ghi_w_m2, _ALBEDO)
    return np.asarray(dni * facing + sky + ground)


def ac_per_unit(in_plane_w_m2: Floats, dc_ac_ratio: float) -> Floats:
    """AC power as a share of the rating, clipped at 1, by the PVWatts inverter curve."""
    dc = in_plane_w_m2 * (dc_ac_ratio * (1 - _DC_LOSSES) / STANDARD_W_M2)
    # The curve is flat beyond these bounds, but divides by zero and turns down far outside them.
    dc = np.clip(dc, 1e-6, 2)
    ac = inverter.pvwatts(dc, pdc0=1 / _INVERTER_EFFICIENCY, eta_inv_nom=_INVERTER_EFFICIENCY)
    return np.asarray(np.minimum(ac, 1))


def _beam_w_m2(ghi_w_m2: Floats, sun: Sun, altitude_m: float) -> Floats:
    """Direct normal irradiance by Erbs and Driesse, held to what a low sun can give.

    The split divides by the sun's height, and pvlib cuts it off at 3 degrees. Either would put a
    false step into every clear dawn, so the beam is capped and fades out towards the horizon.
    """
    zenith_deg = np.minimum(sun.zenith_deg, 89.9)
    split = irradiance.erbs_driesse(ghi_w_m2, zenith_deg, dni_extra=sun.normal_w_m2, max_zenith=90)
    air_mass = atmosphere.get_absolute_airmass(
        atmosphere.get_relative_airmass(zenith_deg), atmosphere.alt2pres(altitude_m)
    )
    clean = clearsky.ineichen(
        zenith_deg, air_mass, _CLEAN_LINKE_TURBIDITY, altitude_m, sun.normal_w_m2
    )
    fade = np.clip((89.9 - zenith_deg) / _BEAM_FADES_BELOW_DEG, 0, 1)
    return np.asarray(np.minimum(split["dni"], clean["dni"]) * fade)
