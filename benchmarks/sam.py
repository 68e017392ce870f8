"""SAM's PV smoothing dispatch on a given plant output, and a search for its smallest battery."""

import math
import time
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
from PySAM import Battery
from PySAM.BatteryTools import battery_model_sizing
from scipy.optimize import brentq

RATED_KW = INVERTER_KW = 1000
EFFICIENCY = 0.96
SOC_MIN, SOC_MAX = 0.15, 0.95
BLOCK = pd.Timedelta("10min")
LIMIT_KW = 100
TOLERANCE_KW = 1e-5 * RATED_KW  # SAM's own

_SEARCHED_KWH = (50, 1200)
_TUNING_RUNS = 18


class Gains(NamedTuple):
    """The defaults are SAM's."""

    kp: float = 1.2
    ki: float = 1.8
    soc_rest: float = 50
    kf: float = 0.3
    """On the forecast, if that is on."""


class Outcome(NamedTuple):
    energy_kwh: float
    violations: int
    lost_pct: float
    cpu_s: float
    own_count: int
    """What the tool itself reports."""


def violations(power_kw: pd.Series) -> int:
    """The one judge of both tools."""
    return int((power_kw.resample(BLOCK).mean().diff().abs() > LIMIT_KW + TOLERANCE_KW).sum())


def outcome(
    plant_kw: pd.Series, grid_kw: np.ndarray, energy_kwh: float, cpu_s: float, own_count: int
) -> Outcome:
    lost_pct = 100 * (1 - grid_kw.sum() / plant_kw.sum())
    judged = violations(pd.Series(grid_kw, plant_kw.index))
    return Outcome(energy_kwh, judged, lost_pct, cpu_s, own_count)


@dataclass
class Sam:
    """SAM on one plant. It remembers its runs, since each takes seconds."""

    plant_kw: pd.Series
    curtailment: bool
    forecast_blocks: int = 0
    """Of true power that its forecast sees, from the present one on; 0 turns it off."""
    runs: dict[tuple[int, Gains], Outcome] = field(default_factory=dict)

    def simulate(self, energy_kwh: int, gains: Gains) -> Outcome:
        if (energy_kwh, gains) not in self.runs:
            self.runs[energy_kwh, gains] = self._execute(energy_kwh, gains)
        return self.runs[energy_kwh, gains]

    def smallest(self, allowed: int, gains: Gains) -> int:
        """The smallest size that passed while Brent's method closed in on `allowed` violations."""

        def excess(energy_kwh: float) -> float:
            count = self.simulate(round(energy_kwh), gains).violations
            return math.log((count + 1) / (allowed + 1.5))

        least_kwh, most_kwh = _SEARCHED_KWH
        brentq(excess, least_kwh / (1 + bool(self.forecast_blocks)), most_kwh, xtol=1)
        return min(
            energy_kwh
            for (energy_kwh, tried), result in self.runs.items()
            if tried == gains and result.violations <= allowed
        )

    def tuned(self, energy_kwh: int, runs: int = _TUNING_RUNS) -> Gains:
        """A compass search for the fewest violations at one size."""

        def count(gains: Gains) -> int:
            return self.simulate(energy_kwh, gains).violations

        last_run = len(self.runs) + runs
        # With curtailment, EPRI's own tuning rests the battery full.
        best = min([Gains(), Gains(soc_rest=95)] if self.curtailment else [Gains()], key=count)
        steps = {"kp": -0.4, "ki": -0.6, "soc_rest": -10.0}
        steps |= {"kf": 0.8} if self.forecast_blocks else {}
        for _ in range(runs):
            for name, step in steps.items():
                if len(self.runs) >= last_run:
                    return best
                moved = round(min(max(getattr(best, name) + step, 0), 100), 3)
                trial = best._replace(**{name: moved})
                if count(trial) < count(best):
                    best = trial
                else:
                    steps[name] = -0.7 * step
        return best

    def _execute(self, energy_kwh: int, gains: Gains) -> Outcome:
        model = Battery.default("CustomGenerationBatterySingleOwner")
        battery_model_sizing(model, INVERTER_KW, energy_kwh, 500, size_by_ac_not_dc=False)
        for name, value in self._inputs(gains).items():
            model.value(name, value)
        start = time.process_time()
        model.execute(0)
        cpu_s = time.process_time() - start

        outputs = model.Outputs
        own_count = int(outputs.batt_pvs_violation_count)
        planned = violations(pd.Series(outputs.batt_pvs_outpower, self.plant_kw.index))
        if planned != own_count:
            raise RuntimeError(f"SAM counts {own_count} violations in its plan, not {planned}.")
        grid_kw = np.array(model.SystemOutput.gen)
        built_kwh = outputs.batt_bank_installed_capacity
        return outcome(self.plant_kw, grid_kw, built_kwh, cpu_s, own_count)

    def _inputs(self, gains: Gains) -> dict[str, object]:
        step = self.plant_kw.index[1] - self.plant_kw.index[0]
        smoothing = {
            **gains._asdict(),
            "nameplate_ac": RATED_KW,
            "max_ramp": 100 * LIMIT_KW / RATED_KW,
            "timestep_multiplier": BLOCK // step,
            "short_forecast_enable": int(self.forecast_blocks > 0),
            "forecast_shift_periods": self.forecast_blocks or 3,
            "curtail_as_control": int(self.curtailment),
            "ac_lb_enable": 1,
            "ac_lb": 0,
        }
        return {
            "gen": self.plant_kw.tolist(),
            "analysis_period": 1,
            "system_use_lifetime_output": 0,
            "batt_dispatch_choice": 1,
            **{f"batt_dispatch_pvs_{name}": value for name, value in smoothing.items()},
            "batt_dispatch_auto_can_gridcharge": 0,
            "batt_minimum_SOC": 100 * SOC_MIN,
            "batt_maximum_SOC": 100 * SOC_MAX,
            "batt_ac_dc_efficiency": 100 * EFFICIENCY,
            "batt_dc_ac_efficiency": 100 * EFFICIENCY,
            "batt_power_charge_max_kwac": INVERTER_KW,
            "batt_power_discharge_max_kwac": INVERTER_KW,
            # Our battery has none of the handicaps below, so SAM's is spared them too.
            "batt_power_charge_max_kwdc": 2 * INVERTER_KW,
            "batt_power_discharge_max_kwdc": 2 * INVERTER_KW,
            "batt_resistance": 1e-6,
            "batt_minimum_modetime": 0,
            "batt_replacement_option": 0,
            "batt_calendar_choice": 0,
            "batt_lifetime_matrix": [(depth, n, 100) for depth in (20, 80) for n in (0, 5000)],
            "cap_vs_temp": [(-20, 100), (60, 100)],
        }
