"""The rose, the speed distribution and the profile at the mast, the turbines and named points."""

from collections.abc import Iterator

import numpy as np

from sim.arrays import Floats
from sim.site.climate import rose, weibull
from sim.site.compass import even_sectors_deg
from sim.site.field import Spots
from sizing.config.site import SiteConfig
from sizing.plant.site.farm import Farm
from sizing.plant.site.inputs import Site
from sizing.plant.site.ratios import Ratios
from sizing.studies.site.variables import labels
from sizing.studies.site.yields import Series
from sizing.studies.variables import Variables, described

_BEARINGS_DEG = even_sectors_deg(16)
_BANDS_MS = np.array([0.0, 3, 6, 9, 12, 15])
_SPEED_BINS = 41
_PROFILE_LEVELS = 40


def point_spots(config: SiteConfig) -> Spots:
    rows = [(point.x_m, point.y_m, point.height_m) for point in config.points]
    return Spots(*np.array(rows).reshape(-1, 3).T)


def place_spots(site: Site) -> Spots:
    """The mast, if there is one, then the turbines, then the points."""
    mast = [site.sensor_spot] if site.config.mast else []
    return Spots.joined([*mast, site.layouts[0].spots, point_spots(site.config)])


def _profile_heights_m(site: Site) -> Floats:
    """Up to a fifth above the highest blade tip, the sensor's and the first hub's among them."""
    layout = site.layouts[0]
    tips_m = layout.spots.height_m + layout.diameters_m / 2
    top_m = 1.2 * max(tips_m.max(), place_spots(site).height_m.max())
    even_m = np.linspace(0, top_m, _PROFILE_LEVELS + 1)[1:].round(2)
    return np.union1d(even_m, [site.sensor[3], layout.spots.height_m[0]])


def profile_spots(site: Site) -> Spots:
    places, heights_m = place_spots(site), _profile_heights_m(site)
    x_m, y_m = (np.repeat(values, len(heights_m)) for values in (places.x_m, places.y_m))
    return Spots(x_m, y_m, np.tile(heights_m, len(places)))


def place_variables(farm: Farm, series: Series, points: Ratios, profiles: Ratios) -> Variables:
    """The wind's statistics at each place."""
    site, spots = farm.site, place_spots(farm.site)
    names = [
        *([("mast", "mast")] if site.config.mast else []),
        *((placed.name, "turbine") for placed in farm.layout.turbines),
        *((point.name, "point") for point in site.config.points),
    ]
    facts = [_climate(*wind) for wind in _winds(farm, series, points)]
    mean_ms, scale_ms, shape, roses, speeds = (np.array(fact) for fact in zip(*facts, strict=True))
    heights_m = _profile_heights_m(site)
    ratio = profiles.speed.reshape(len(spots), len(heights_m), -1)
    return {
        "place_name": labels("place", (name for name, _ in names), "Name of the place"),
        "place_kind": labels("place", (kind for _, kind in names), "Mast, turbine or point"),
        "place_x_m": described("place", spots.x_m, "m", "East"),
        "place_y_m": described("place", spots.y_m, "m", "North"),
        "place_height_m": described("place", spots.height_m, "m", "Height above the ground"),
        "place_mean_speed_ms": described("place", mean_ms, "m/s", "Mean wind speed"),
        "weibull_scale_ms": described("place", scale_ms, "m/s", "Weibull scale A"),
        "weibull_shape": described("place", shape, "1", "Weibull shape k"),
        "bearing": described("bearing", _BEARINGS_DEG, "degree", "Wind direction at the place"),
        "speed_band": described("speed_band", _BANDS_MS, "m/s", "Least speed of the band"),
        "rose": described("place bearing speed_band", roses, "1", "Share of the time"),
        "calm_share": described(
            "place",
            np.maximum(1 - roses.sum(axis=(1, 2)), 0).round(12),
            "1",
            "Share with no direction",
        ),
        "speed_bin": described(
            "speed_bin", np.arange(_SPEED_BINS), "m/s", "Least speed of the bin"
        ),
        "speed_share": described("place speed_bin", speeds, "1", "Share of the time"),
        "height": described("height", heights_m, "m", "Height above the ground"),
        "profile_speed_ms": described(
            "place height", ratio @ farm.sector_weights_ms, "m/s", "Mean wind speed, without wakes"
        ),
        "profile_speed_ratio": described(
            "place height sector", ratio.astype(np.float32), "1", "Speed over the mast's"
        ),
    }


def _winds(farm: Farm, series: Series, points: Ratios) -> Iterator[tuple[Floats, Floats]]:
    mast = farm.site.mast
    if farm.site.config.mast:
        yield mast.speed_ms, mast.direction_deg
    for speed_ms, direction_deg in zip(series.speed_ms, series.direction_deg, strict=True):
        yield speed_ms.astype(float), direction_deg.astype(float)
    for ratio, turning_deg in zip(points.speed, points.turning_deg, strict=True):
        yield (
            mast.speed_ms * farm.mixture.ratio(ratio),
            mast.direction_deg + farm.mixture.turning_deg(turning_deg),
        )


def _climate(speed_ms: Floats, direction_deg: Floats) -> tuple[float, float, float, Floats, Floats]:
    known_ms = speed_ms[~np.isnan(speed_ms)]
    counts = np.bincount(np.minimum(known_ms, _SPEED_BINS - 1).astype(int), minlength=_SPEED_BINS)
    return (
        float(known_ms.mean()),
        *weibull(known_ms),
        rose(speed_ms, direction_deg, _BEARINGS_DEG, _BANDS_MS),
        counts / len(known_ms),
    )
