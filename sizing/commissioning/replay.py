"""Run the handed-over file on the record, at the plant's control cycle, and judge the output."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from sim.arrays import Floats
from sim.dispatch.charges import record_charges
from sim.dispatch.controllers.own import Own
from sim.dispatch.engine import Engine
from sim.dispatch.judges.base import TOLERANCE, Limit
from sim.dispatch.trace import Trace
from sim.own.function import OwnFunction
from sim.regrid import Intervals
from sizing.commissioning.plain import plain_module
from sizing.commissioning.source import Source, source_of
from sizing.commissioning.stored import StoredDesign
from sizing.config.schema import Config
from sizing.errors import InputError
from sizing.kinds.controllers.base import Settings
from sizing.language.phrases import listed, spell_duration
from sizing.plant.clock import clock_s
from sizing.plant.refine.steps import in_us, interpolated
from sizing.plant.series import PlantSeries
from sizing.readers.controller import MOST_MEMORY, controller_in
from sizing.results.rules import Row
from sizing.search.problem.problem import Problem
from sizing.search.workers import Workers, job_count

MOST_STEPS = 16_000_000
"""That are interpolated for a replay: a year at 2 s."""
_MOST_WORK = 2e10  # values that the controller reads, which take about a nanosecond each


@dataclass(frozen=True)
class Replay:
    """The controller runs once a cycle. The limits are judged at that or at the record's step."""

    design: StoredDesign
    settings: Settings
    """As the kernels would take them at the cycle."""
    source: Source
    function: OwnFunction
    cycled: Problem
    judged: Problem
    """The same problem, unless the battery holds its power over several of the record's steps."""
    trace: Trace
    """At the cycle, and at the end of life."""
    verdicts: dict[str, list[Row]]
    """By limit, for `energy_kwh` and for a larger `install_kwh`."""
    is_whole: bool
    """Whether all of the record was replayed."""

    @classmethod
    def of(cls, config: Config, plant: PlantSeries, design: StoredDesign, cycle_s: float) -> Self:
        _check_cycle(config, cycle_s)
        step_s = math.gcd(in_us(plant.step_s), in_us(cycle_s)) / 1e6
        ratio, parts = cycle_s / plant.step_s, round(plant.step_s / step_s)
        converted = plain_module(design.kind.name).at_cycle
        settings = design.settings if ratio == 1 else converted(design.settings, ratio, cycle_s)

        def prepared(most_steps: float) -> tuple[Problem, Problem, Source]:
            part = _part(plant, most_steps / parts)
            judged, cycled = _problems(config, interpolated(part, parts, "--cycle"), cycle_s)
            own = {name: value for name, value in settings.items() if name != "curtail"}
            curtails = bool(cycled.system.battery.curtailment and settings.get("curtail", 1))
            controller = design.kind.build(cycled.context, own)
            return judged, cycled, source_of(design.kind, controller, cycled.system, curtails)

        judged, cycled, source = prepared(MOST_STEPS if parts > 1 else math.inf)
        if source.plain.memory > MOST_MEMORY:
            raise InputError(
                f"At a cycle of {spell_duration(cycle_s)} the controller would remember "
                f"{source.plain.memory:,} values, and the limit is {MOST_MEMORY:,}. Give a longer "
                "--cycle."
            )
        if (share := _MOST_WORK / (source.plain.work * cycled.samples)) < 1:
            judged, cycled, source = prepared(share * judged.samples)
        function = controller_in(source.text, "controller.py")
        function.compiled({})
        sizes_kwh = {design.figures[name]: name for name in ("install_kwh", "energy_kwh")}
        power_kw = design.figures["power_kw"]
        tasks = [
            partial(_run, function, cycled, judged, kwh, power_kw) for kwh in sorted(sizes_kwh)
        ]
        traces, verdicts = zip(*Workers.of(judged).each(tasks), strict=True)
        by_size = dict(zip(map(sizes_kwh.__getitem__, sorted(sizes_kwh)), verdicts, strict=True))
        is_whole = (
            judged.plant.time[-1] >= plant.time[-1]
            and (judged.plant.time[0] - plant.time[0]).total_seconds() < cycle_s
        )
        return cls(design, settings, source, function, cycled, judged, traces[0], by_size, is_whole)

    @property
    def passed(self) -> bool:
        return all(limit["passed"] for own in self.verdicts.values() for limit in own)


def _check_cycle(config: Config, cycle_s: float) -> None:
    spans_s = {own for _, lim in config.stated_limits() for own in (lim.window_s, lim.lead_s)}
    if odd_s := sorted(own for own in spans_s if in_us(own) % in_us(cycle_s)):
        longest_s = math.gcd(*map(in_us, spans_s)) / 1e6
        raise InputError(
            f"--cycle {spell_duration(cycle_s)}: the rule's {listed(map(spell_duration, odd_s))} "
            "would be no whole number of cycles. Give one that divides "
            f"{spell_duration(longest_s)}."
        )


def _part(plant: PlantSeries, samples: float) -> PlantSeries:
    """At most this many samples, about the plant's largest change."""
    if samples >= len(plant.time):
        return plant
    count, measured = max(int(samples), 2), np.flatnonzero(~plant.missing)
    worst = int(np.nan_to_num(np.abs(np.diff(plant.power_kw))).argmax())
    first = min(max(worst - count // 2, 0), len(plant.time) - count)
    kept = measured[(measured >= first) & (measured < first + count)]
    return plant.part(slice(kept[0], kept[-1] + 1))


def _problems(config: Config, plant: PlantSeries, cycle_s: float) -> tuple[Problem, Problem]:
    """The one to judge by and the one to run. A slower controller samples the plant."""
    if (hold := round(cycle_s / plant.step_s)) == 1:
        judged = cycled = Problem.build(config, plant, job_count(None))
    else:
        late = round(clock_s(plant.part(slice(1)))[0] / plant.step_s) % hold
        plant = plant.part(slice(-late % hold, None))
        judged = Problem.build(config, plant, job_count(None))
        slow = plant.part(slice(0, None, hold))
        slow = replace(slow, power_kw=judged.system.seen.power_kw[::hold].copy())
        if plant.forecast and slow.forecast:
            edges = np.append(np.arange(0.0, len(plant.time), hold), len(plant.time))
            means_kw = Intervals(edges).means(plant.forecast.power_kw)
            slow = replace(slow, forecast=replace(slow.forecast, power_kw=means_kw))
        cycled = Problem.build(config, slow)
        cycled = cycled.with_system(replace(cycled.system, delay_steps=0.0))  # it is in the samples
    signal = replace(cycled.system.signal, clock_s=clock_s(cycled.plant))
    cycled = cycled.with_system(replace(cycled.system, signal=signal))
    return cycled if hold == 1 else judged, cycled


def _run(
    function: OwnFunction, cycled: Problem, judged: Problem, energy_kwh: float, power_kw: float
) -> tuple[Trace, list[Row]]:
    controller = Own(function, cycled.system, cycled.plant.rated_kw, {}, function.start_soc)
    trace = Engine(cycled.system, controller).trace(energy_kwh, power_kw)
    delivered = trace if judged is cycled else _held(trace, cycled, judged)
    return trace, [_judged(limit, delivered, judged) for limit in judged.system.limits]


def _judged(limit: Limit, trace: Trace, problem: Problem) -> Row:
    signal = problem.system.signal
    verdict = limit.judge(trace, signal)
    value_kw = verdict.value_kw * (verdict.value_kw > TOLERANCE * limit.rated_kw)
    return vars(verdict) | {"value_kw": value_kw, "charges": record_charges(limit, trace, signal)}


def _held(trace: Trace, cycled: Problem, judged: Problem) -> Trace:
    """The battery keeps its power through a cycle, and a curtailed plant its output."""

    def held(values: Floats) -> Floats:
        return values.repeat(round(cycled.plant.step_s / judged.plant.step_s))[: judged.samples]

    system, free_kw = judged.system, cycled.system.available_kw + trace.battery_kw
    is_curtailed = trace.grid_kw < free_kw - TOLERANCE * cycled.plant.rated_kw
    ceiling_kw = held(np.where(is_curtailed, trace.grid_kw, system.battery.export_limit_kw))
    grid_kw = np.minimum(system.seen_kw + held(trace.battery_kw), ceiling_kw)
    grid_kw += system.unseen_kw if system.delay_steps else 0
    return Trace.idle(grid_kw, None if trace.schedule_kw is None else held(trace.schedule_kw))
