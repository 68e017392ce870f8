"""One turbine: its curve, how it follows the wind, and when a storm stops it."""

from dataclasses import dataclass

import numpy as np

from sim.arrays import Flags, Floats
from sim.lag import Lag, effective_wind_ms
from sim.wind import Curve, Lookup, look_up_speed, storm_stops


@dataclass(frozen=True)
class TurbineModel:
    """Power from the wind at the hub. NaN stays NaN."""

    curve: Curve
    rated_kw: float
    cut_in_ms: float
    cut_out_ms: float
    restart_ms: float | None = None
    gain: float = 1.0
    time_constant_s: float | None = None
    energy_gain: float = 1.0
    density_factor: float = 1.0
    lookup: Lookup = "interpolate"

    @property
    def lag(self) -> Lag | None:
        if self.time_constant_s is None:
            return None
        return Lag(self.gain, self.time_constant_s, self.cut_in_ms, self.cut_out_ms)

    @property
    def steady_gain(self) -> float:
        return self.lag.steady_gain if self.lag else self.gain

    @property
    def reach_kw(self) -> tuple[float, float]:
        """No wind gives less or more. A curve is negative where the turbine draws power."""
        power_kw = self.curve.as_table().power_kw * self.energy_gain
        return min(float(power_kw.min()), 0.0), min(float(power_kw.max()), self.rated_kw)

    def stopped(self, wind_ms: Floats) -> Flags:
        """Where a storm has stopped the turbine, in a series in order of time."""
        return storm_stops(wind_ms, self.cut_out_ms, self.restart_ms)

    def power_kw(self, wind_ms: Floats) -> Floats:
        """The static model: what the turbine settles at in each wind of a series."""
        effective_ms = wind_ms * self.steady_gain
        if self.lag:
            effective_ms[wind_ms < self.cut_in_ms] = 0.0
        return self.output_kw(effective_ms, wind_ms, self.stopped(wind_ms))

    def dynamic_power_kw(self, wind_ms: Floats, step_s: float) -> Floats:
        """The dynamic model, which is the static one for a turbine with no lag."""
        if not self.lag:
            return self.power_kw(wind_ms)
        stopped = self.stopped(wind_ms)
        effective_ms = effective_wind_ms(wind_ms, step_s, self.lag, stopped)
        return self.output_kw(effective_ms, wind_ms, stopped)

    def output_kw(self, effective_ms: Floats, wind_ms: Floats, stopped: Flags) -> Floats:
        """The curve read at the effective wind. Only the true wind can stop the turbine."""
        read_ms = look_up_speed(effective_ms * self.density_factor, self.lookup)
        read_ms = np.minimum(read_ms, np.maximum(wind_ms, self.curve.top_ms))
        power_kw = np.minimum(self.curve(read_ms) * self.energy_gain, self.rated_kw)
        power_kw[stopped & ~np.isnan(wind_ms)] = 0.0
        return power_kw
