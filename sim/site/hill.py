"""An analytic hill and the wind over it, for the example and the tests.

The hill is the bell `H / (1 + r²/L²)^1.5`. Linearised potential flow over it has a closed form,
which here scales a logarithmic profile. It has no separation and no lee, so it shows how the
tool works and is no model of a real site.
"""

import numpy as np

from sim.arrays import Floats
from sim.site.compass import coming_from_deg, signed_deg, to_map_frame, to_wind_frame
from sim.site.field import Nodes, Spots

SUMMIT_M = 150.0
RADIUS_M = 600.0
ROUGHNESS_M = 0.05


def ground_m(x_m: Floats, y_m: Floats) -> Floats:
    """The height of the ground. The summit is at (0, 0)."""
    return SUMMIT_M / (1 + (x_m**2 + y_m**2) / RADIUS_M**2) ** 1.5


def wind(spots: Spots, direction_deg: float) -> tuple[Floats, Floats]:
    """The east and north components, in units of the friction velocity over 0.4."""
    along_m, left_m = to_wind_frame(spots.x_m, spots.y_m, direction_deg)
    squared_m2 = along_m**2 + left_m**2 + (RADIUS_M + spots.height_m) ** 2
    strength = SUMMIT_M * RADIUS_M**2 / squared_m2**1.5
    onward = 1 + strength * (1 - 3 * along_m**2 / squared_m2)
    sideways = -3 * strength * along_m * left_m / squared_m2
    profile = np.log(spots.height_m / ROUGHNESS_M)
    return to_map_frame(profile * onward, profile * sideways, direction_deg)


def nodes(direction_deg: float, across: int = 61, levels: int = 12) -> Nodes:
    """The field on a 4.8 km square from 10 to 300 m, turned to face the wind."""
    axis_m = np.linspace(-2400, 2400, across)
    grid = np.meshgrid(axis_m, axis_m, np.geomspace(10, 300, levels), indexing="ij")
    along_m, left_m, height_m = (part.ravel() for part in grid)
    spots = Spots(*to_map_frame(along_m, left_m, direction_deg), height_m)
    east, north = wind(spots, direction_deg)
    turning_deg = signed_deg(coming_from_deg(east, north) - direction_deg)
    return Nodes(
        direction_deg, spots, np.hypot(east, north), turning_deg, ground_m(spots.x_m, spots.y_m)
    )
