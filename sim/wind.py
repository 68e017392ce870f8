"""From wind speed to power: shear, power curves and storm stops. NaN stays NaN."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from sim.arrays import Flags, Floats

STANDARD_AIR_KG_M3 = 1.225
USUAL_CUT_OUT_MS = 25.0
_STEP_WIDTH_MS = 1e-4

Lookup = Literal["interpolate", "round", "truncate"]


@dataclass(frozen=True, eq=False)
class TableCurve:
    """Straight lines between points of rising speed, and zero outside them."""

    speed_ms: Floats
    power_kw: Floats

    @classmethod
    def with_steps(cls, speed_ms: Floats, power_kw: Floats) -> "TableCurve":
        """From points among which a speed may repeat. At such a step, the higher power holds."""
        apart_ms = speed_ms.copy()
        for row in np.flatnonzero(np.diff(speed_ms) == 0):
            if power_kw[row] < power_kw[row + 1]:
                apart_ms[row] -= _STEP_WIDTH_MS
            else:
                apart_ms[row + 1] += _STEP_WIDTH_MS
        return cls(apart_ms, power_kw)

    def __call__(self, speed_ms: Floats) -> Floats:
        return np.asarray(np.interp(speed_ms, self.speed_ms, self.power_kw, left=0.0, right=0.0))

    @property
    def rated_kw(self) -> float:
        return float(self.power_kw.max())

    @property
    def cut_in_ms(self) -> float:
        """The last point before the power turns positive, or else the first of the table."""
        return float(self.speed_ms[max(int(np.argmax(self.power_kw > 0)) - 1, 0)])

    @property
    def top_ms(self) -> float:
        """The last point with power."""
        return float(self.speed_ms[self.power_kw > 0][-1])

    @property
    def cut_out_ms(self) -> float:
        """The least speed in a storm that gives no power. The table's last point still counts."""
        beyond = self.speed_ms[self.speed_ms > self.top_ms]
        return float(beyond[0] if len(beyond) else np.nextafter(self.top_ms, np.inf))

    def as_table(self) -> "TableCurve":
        return self


@dataclass(frozen=True)
class CubicCurve:
    """A rising cubic from cut-in, capped at the rating, and zero beyond cut-out."""

    coefficients_kw: tuple[float, float, float, float]
    """From the cube down to the constant."""
    rated_kw: float
    cut_in_ms: float
    cut_out_ms: float

    def __call__(self, speed_ms: Floats) -> Floats:
        power_kw = np.minimum(np.polyval(self.coefficients_kw, speed_ms), self.rated_kw)
        return np.where((speed_ms < self.cut_in_ms) | (speed_ms > self.cut_out_ms), 0.0, power_kw)

    @property
    def top_ms(self) -> float:
        return self.cut_out_ms

    def as_table(self) -> TableCurve:
        """The same curve to within 0.01 % of the rating."""
        roots = np.roots(np.subtract(self.coefficients_kw, [0, 0, 0, self.rated_kw]))
        rated_ms = roots[np.argmin(abs(roots.imag))].real
        rising_ms = np.arange(self.cut_in_ms, rated_ms - 1e-6, 0.1).round(6)
        speed_ms = np.append(rising_ms, [rated_ms, self.cut_out_ms])
        return TableCurve(speed_ms, self(speed_ms))


Curve = TableCurve | CubicCurve


def shear_factor(height_m: float, hub_height_m: float, exponent: float) -> float:
    """Hub speed over measured speed, by the power law."""
    return float((hub_height_m / height_m) ** exponent)


def density_factor(air_kg_m3: float, curve_air_kg_m3: float) -> float:
    """What to multiply a speed by so that it carries the same power in the curve's own air."""
    return float((air_kg_m3 / curve_air_kg_m3) ** (1 / 3))


def look_up_speed(speed_ms: Floats, lookup: Lookup) -> Floats:
    """The speed at which a curve is read: as it is, or a whole m/s. Halves round up."""
    if lookup == "interpolate":
        return speed_ms
    # A speed converted from another unit can fall a hair short of the whole number that it is.
    return np.floor(speed_ms + (0.5 if lookup == "round" else 0.0) + 1e-9)


def storm_stops(speed_ms: Floats, cut_out_ms: float, restart_ms: float | None = None) -> Flags:
    """True from each cut-out until the wind has fallen to the restart speed, across gaps too."""
    trips = speed_ms >= cut_out_ms
    if restart_ms is None:
        return trips
    deciding = trips | (speed_ms <= restart_ms)
    latest = np.maximum.accumulate(np.where(deciding, np.arange(len(speed_ms)), 0))
    return trips[latest]
