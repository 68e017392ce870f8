"""Follow a controller's kernel one step at a time with its plain version, as it is handed over."""

import math
import statistics
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from sim.dispatch.controllers.moving_average import MovingAverage
from sim.dispatch.controllers.reserve import Reserve
from sim.dispatch.engine import Engine
from sim.own.callers import checked
from sizing.commissioning.source import source_of
from sizing.kinds.controllers import CONTROLLER_KINDS
from sizing.readers.controller import controller_in
from tests.sim.dispatch import slow
from tests.sim.dispatch.cases import RATED_KW


def plain_source(system, controller):
    name = {MovingAverage: "moving_average", Reserve: "reserve"}.get(type(controller), "tracking")
    return source_of(CONTROLLER_KINDS[name], controller, system, system.battery.curtailment)


def plain_function(system, controller):
    return controller_in(plain_source(system, controller).text, "controller.py")


class Declarer:
    """Keeps the schedule as a plant would, by the first step of each block."""

    def __init__(self, system):
        self.limit, self.samples = system.schedule, len(system.available_kw)
        forecast, most = system.signal.forecast_kw, system.battery.export_limit_kw
        self.forecast = None if forecast is None else np.minimum(forecast, most).tolist()
        self.declared = {}

    def block_forecast(self, t, measured_before):
        """NaN unless the controller is to declare now. A supplied block is declared here."""
        if not (limit := self.limit):
            return math.nan
        start = t + limit.lead_steps
        times = range(start, min(start + limit.steps, self.samples))
        if not (times and slow.block_starts_at(limit, start)):
            return math.nan
        if limit.supplied_kw is not None:
            self.declared[start] = statistics.fmean(limit.supplied_kw[at] for at in times)
        elif slow.declares_at(limit, t):
            return slow.expected(self.forecast, times, measured_before)
        return math.nan

    def due(self, t):
        if not (limit := self.limit):
            return math.nan
        since, phase = slow.alignment(limit, t)
        start = t - (t + phase) % limit.steps
        return self.declared.get(start, math.nan) if start >= since else math.nan


def check_every_step(system, controller, energy_kwh, power_kw, trace=None):
    """Each step starts from the kernel's own state, since a high gain amplifies rounding.

    Returns how many steps a recovery changed.
    """
    battery, dt = system.battery, system.signal.step_h
    trace = trace or Engine(system, controller).trace(energy_kwh, power_kw)
    function, declarer = plain_function(system, controller), Declarer(system)
    recovers = getattr(controller, "recovery", 0) > 0
    without = plain_function(system, replace(controller, recovery=0)) if recovers else function
    plant = np.minimum(system.signal.power_kw, battery.export_limit_kw).tolist()
    outputs, memory = [plant[0], *trace.grid_kw.tolist()], [0.0] * function.memory
    usable_kwh, floor_kwh = (
        energy_kwh * (battery.soc_max - battery.soc_min),
        energy_kwh * battery.soc_min,
    )
    recoveries, measured, step_s = 0, plant[0], round(3600 * dt, 6)
    for t, plant_kw in enumerate(plant):
        block_forecast_kw = declarer.block_forecast(t, measured)
        measured = plant_kw if system.signal.clean_steps[t] >= 0 else measured
        coming = range(t + 1, t + 1 + round(function.horizon_s / step_s))
        now = SimpleNamespace(
            plant_kw=plant_kw,
            last_grid_kw=outputs[t],
            stored_kwh=trace.soc[t - 1] * energy_kwh - floor_kwh,
            usable_kwh=usable_kwh,
            inverter_kw=power_kw,
            rated_kw=RATED_KW,
            step_s=step_s,
            time_of_day_s=system.signal.clock_s[t] % 86400,
            clock_s=system.signal.clock_s[t],
            forecast_kw=slow.expected(declarer.forecast, coming, measured) if coming else math.nan,
            block_forecast_kw=block_forecast_kw,
            schedule_kw=declarer.due(t),
            limit_applies=[slow.applies(limit, t) for limit in system.limits],
        )
        if t == 0:
            start = function.start_soc
            now.stored_kwh = usable_kwh * (start(now) if callable(start) else start)
        otherwise_kw = checked(without.control(now, list(memory)))[0]
        request_kw, ceiling_kw, declared_kw = checked(function.control(now, memory))
        recoveries += request_kw != otherwise_kw
        if not math.isnan(block_forecast_kw):
            declarer.declared[t + system.schedule.lead_steps] = declared_kw
        if system.schedule:
            assert trace.schedule_kw[t] == pytest.approx(declarer.due(t), abs=1e-6, nan_ok=True)
        flow_kw, stored_kwh = slow.battery_step(
            battery, request_kw, plant_kw, floor_kwh + now.stored_kwh, energy_kwh, power_kw, dt
        )
        spare_kw = max(plant_kw + min(flow_kw, 0), 0) * battery.curtailment
        curtailed_kw = min(max(plant_kw + flow_kw - ceiling_kw, 0), spare_kw)
        assert trace.battery_kw[t] == pytest.approx(flow_kw, abs=1e-6)
        assert outputs[t + 1] == pytest.approx(plant_kw + flow_kw - curtailed_kw, abs=1e-6)
        assert trace.soc[t] == pytest.approx(stored_kwh / energy_kwh, abs=1e-7)
    return recoveries
