"""A PV plant's output from global horizontal irradiance."""

from dataclasses import replace

import numpy as np

from sim.arrays import Floats
from sizing.config.plant import LocationConfig, PlantConfig
from sizing.errors import InputError
from sizing.plant.series import PlantSeries, from_record
from sizing.plant.solar_area import over_area
from sizing.plant.solar_array import STANDARD_W_M2, Plane, Tracker, ac_per_unit, in_plane_w_m2
from sizing.plant.solar_clock import Sky, find_sky
from sizing.plant.solar_input import irradiance_w_m2, place_of
from sizing.readers.columns.units import is_in_plane
from sizing.readers.record import Record

_DC_AC_RATIO = 1.2
_STEEPEST_DEFAULT_TILT_DEG = 35.0
_GCR = 0.35
_MAX_ANGLE_DEG = 55.0
# Fast clouds smooth least, and they bring the ramps that size a battery.
_CLOUD_SPEED_MS = 20.0
# From about this size, a point sensor overstates the changes in a minute or less.
_LARGE_PLANT_KW = 5000
# pvlib holds dozens of arrays at once, so it is given this many samples at a time.
_CHUNK = 1 << 15


def solar_plant(
    record: Record, plant: PlantConfig, location: LocationConfig | None, sky: Sky | None = None
) -> PlantSeries:
    """Irradiance on the panels, smoothed over the plant's area, through the inverter.

    A refined record comes with its `sky`, since its dawns are no evidence of its clock.
    """
    assert plant.rated_kw is not None  # the config has checked it
    measured, warnings = irradiance_w_m2(record, 0)
    location, notes = place_of(record, location)
    warnings += notes
    light = np.maximum(measured, 0)
    as_it_is = "remove plant.tracker and " * bool(plant.tracker) + "set plant.tilt_deg = 0"
    if location is not None:
        sky = sky or sky_over(record, light, location)
        mount = _mount(plant, location)
        light = _on_panels_w_m2(light, sky, mount)
        warnings += [*sky.warnings, *_facing_warnings(mount, location)]
        is_tilted = isinstance(mount, Tracker) or mount.tilt_deg
        if is_tilted and is_in_plane(name := record.values.columns[0]):
            warnings.append(
                f"{name!r} is named as the light on tilted panels, but was taken as horizontal and "
                f"tilted again. If the name is right, {as_it_is}."
            )
    elif plant.tilt_deg != 0:
        raise InputError(
            "A solar plant needs [location] with latitude and longitude, to find the sun. If the "
            f"sensor lies in the plane of the panels, {as_it_is} instead."
        )
    if plant.area_km2 is not None:
        speed_ms = plant.cloud_speed_ms or _CLOUD_SPEED_MS
        light = np.where(light == 0, 0, over_area(light, record.step_s, plant.area_km2, speed_ms))
    else:
        warnings += _point_warnings(plant, plant.rated_kw, record.step_s)
    power_kw = plant.rated_kw * ac_per_unit(light, plant.dc_ac_ratio or _DC_AC_RATIO)
    series = from_record(record, power_kw, plant.rated_kw, warnings=warnings, solar=True)
    return replace(series, location=location)


def sky_over(record: Record, ghi_w_m2: Floats, location: LocationConfig) -> Sky:
    clock = record.values.index[0], record.step_s, record.utc
    return find_sky(np.maximum(ghi_w_m2, 0), STANDARD_W_M2, *clock, location, record.off_centre_s)


def _mount(plant: PlantConfig, location: LocationConfig) -> Plane | Tracker:
    if plant.tracker:
        return Tracker(
            plant.gcr or _GCR, plant.max_angle_deg or _MAX_ANGLE_DEG, location.altitude_m
        )
    tilt_deg = min(abs(location.latitude), _STEEPEST_DEFAULT_TILT_DEG)
    return Plane(
        tilt_deg=tilt_deg if plant.tilt_deg is None else plant.tilt_deg,
        azimuth_deg=_equator_deg(location) if plant.azimuth_deg is None else plant.azimuth_deg,
        altitude_m=location.altitude_m,
    )


def _equator_deg(location: LocationConfig) -> float:
    return 180.0 if location.latitude >= 0 else 0.0


def _on_panels_w_m2(ghi_w_m2: Floats, sky: Sky, mount: Plane | Tracker) -> Floats:
    """Darkness stays zero and gaps stay missing, so only lit samples need the sun."""
    on_panels = ghi_w_m2.copy()
    for start in range(0, len(ghi_w_m2), _CHUNK):
        lit = start + np.flatnonzero(ghi_w_m2[start : start + _CHUNK] > 0)
        sun = sky.sun(lit.astype(float))
        plane = mount.plane(sun) if isinstance(mount, Tracker) else mount
        on_panels[lit] = in_plane_w_m2(ghi_w_m2[lit], sun, plane) * sky.twilight(sun)
    return on_panels


def _facing_warnings(plane: Plane | Tracker, location: LocationConfig) -> list[str]:
    """Some tools count azimuth from the south, so that 0 is an easy slip."""
    if isinstance(plane, Tracker):
        return []
    poleward = np.cos(np.radians(plane.azimuth_deg - _equator_deg(location))) < -0.9
    if not (poleward and plane.tilt_deg > 0 and abs(location.latitude) > 23.5):
        return []
    return [
        f"plant.azimuth_deg = {plane.azimuth_deg:g} faces the panels away from the sun. It counts "
        f"clockwise from north, so the equator is at {_equator_deg(location):g}."
    ]


def _point_warnings(plant: PlantConfig, rated_kw: float, step_s: float) -> list[str]:
    if plant.cloud_speed_ms is not None:
        return ["plant.cloud_speed_ms has no effect without plant.area_km2. Set the area too."]
    if rated_kw >= _LARGE_PLANT_KW and step_s <= 60:
        return [
            f"One sensor changes faster than a plant of {rated_kw:,.0f} kW, so the ramps are "
            "overstated. Set plant.area_km2 to smooth them over the plant's area."
        ]
    return []
