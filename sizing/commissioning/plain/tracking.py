"""The tracking controller, in plain Python."""

import math
from typing import Any, NamedTuple

import numpy as np

from sim.dispatch.battery import UNLIMITED
from sim.dispatch.controllers.tracking import Tracking
from sim.dispatch.judges import WITH_CORRIDOR
from sim.dispatch.judges.base import Limit
from sim.dispatch.judges.spread import Range
from sim.dispatch.system import System
from sizing.commissioning.plain import base
from sizing.commissioning.plain.base import Constant, Plain
from sizing.kinds.controllers.base import Settings
from sizing.kinds.limits import LIMIT_KINDS

_CELLS_PER_LIMIT = 3  # of memory


class Corridor(NamedTuple):
    """A limit as the file keeps it."""

    kind: str
    label: str
    number: int
    """Its place among the result's limits, from 0."""
    cycles: int
    fall_kw: float
    rise_kw: float
    tolerance_kw: float
    has_hours: bool
    at: int
    """Its first cell of memory."""


def at_cycle(settings: Settings, ratio: float, cycle_s: float) -> Settings:
    """`correction` acts once in a schedule's block, and so stays as it is."""
    converted = settings | {
        "smoothing": base.lag_at_cycle(settings["smoothing"], ratio),
        "feedback": base.emptying_at_cycle(settings["feedback"], ratio),
        "recovery": base.emptying_at_cycle(settings["recovery"], ratio),
    }
    return converted | (
        {"horizon": max(settings["horizon"], cycle_s)} if "horizon" in settings else {}
    )


def plain(controller: Tracking, system: System, curtails: bool) -> Plain:
    corridors, schedule = _corridors(controller, system), system.schedule
    sliding = [own.cycles for own in corridors if not system.limits[own.number].follows_clock]
    window, first_output = max(sliding, default=0), 1 + _CELLS_PER_LIMIT * len(corridors)
    options = {
        "corridors": corridors,
        "kinds": {own.kind for own in corridors},
        "window": window,
        "first_output": first_output,
        "recovers": bool(np.any(controller.recovery) and corridors),
        "anticipates": bool(np.any(controller.anticipation))
        and system.signal.forecast_kw is not None,
        "declares": schedule is not None and schedule.supplied_kw is None,
        "lead_s": schedule.lead_steps * system.signal.step_s if schedule else 0,
        "grid_charging": system.battery.grid_charging,
        "limits_export": system.battery.export_limit_kw < UNLIMITED,
    }
    return Plain(
        "tracking.py.jinja",
        _settings(controller, system, options),
        memory=first_output + 2 * window,
        history=max((system.limits[own.number].reach + 1 for own in corridors), default=1),
        work=1 + sum(own.cycles if own.kind == Range.kind else 1 for own in corridors),
        equations=_equations(options, curtails),
        options=options,
    )


def _corridors(controller: Tracking, system: System) -> list[Corridor]:
    """By priority: the smallest allowance first, and then as written."""
    share, corridors = 1 - float(getattr(controller, "headroom", 0)), list[Corridor]()
    for number, limit in sorted(enumerate(system.limits), key=lambda pair: pair[1].allowance):
        if limit.kind in WITH_CORRIDOR and (kept := limit.as_corridor(controller.least_price)):
            at = 1 + _CELLS_PER_LIMIT * len(corridors)
            corridors.append(_corridor(kept, number, share, at))
    return corridors


def _corridor(limit: Limit, number: int, share: float, at: int) -> Corridor:
    return Corridor(
        limit.kernel_kind,
        limit.label or limit.kind,
        number,
        limit.steps,
        fall_kw=math.inf if limit.direction == "up" else share * limit.limit_kw,
        rise_kw=math.inf if limit.direction == "down" else share * limit.limit_kw,
        tolerance_kw=limit.bound_kw - limit.limit_kw,
        has_hours=limit.steps_into_hours is not None,
        at=at,
    )


def _settings(controller: Any, system: System, options: dict[str, Any]) -> list[Constant]:
    battery, cycle_s = system.battery, system.signal.step_s
    rows = [
        ("REST_SOC", controller.rest_soc, "The charge's target at no output, as a share"),
        ("SOC_SLOPE", controller.soc_slope, "How far it rises from there to the plant's rating"),
        *base.smoothing_and_feedback(controller.smoothing, controller.feedback, cycle_s),
        ("PEAK_KW", controller.peak_kw, "The most that the plant can give"),
    ]
    if options["recovers"]:
        rows += [
            (
                "RECOVERY_S",
                base.emptying_s(controller.recovery, cycle_s),
                "Time constant with which the charge returns, when a breach is certain",
            ),
            ("CHARGE_EFFICIENCY", battery.charge_efficiency, "From the grid into the store"),
            ("DISCHARGE_EFFICIENCY", battery.discharge_efficiency, "And out of it"),
        ]
        if options["limits_export"]:
            rows += [("EXPORT_LIMIT_KW", battery.export_limit_kw, "The most that the grid takes")]
    if options["anticipates"]:
        rows += [
            (
                "ANTICIPATION",
                controller.anticipation,
                "Share of the way to forecast_kw that it aims",
            ),
            ("HORIZON_S", controller.horizon_steps * cycle_s, "The span ahead of forecast_kw"),
        ]
    if options["declares"] and system.schedule:
        rows += [
            (
                "CORRECTION_S",
                base.emptying_s(controller.correction, system.schedule.steps * cycle_s),
                "Time constant with which the declarations return the charge to its target",
            ),
            ("MOST_DECLARED_KW", system.lookahead.most_kw, "The most that may be declared"),
        ]
    for own in options["corridors"]:
        rows += [
            (f"LIMIT_{own.number}_S", own.cycles * cycle_s, f"The window of the {own.label}"),
            (
                f"LIMIT_{own.number}_KW",
                min(own.fall_kw, own.rise_kw),
                "What the controller allows itself there, after any headroom",
            ),
        ]
    return [Constant(name, float(value), meaning) for name, value, meaning in rows]


def _equations(options: dict[str, Any], curtails: bool) -> list[str]:
    lines = [
        "p is plant_kw, and y is last_grid_kw.",
        "",
        "spare(x)    = stored_kwh - usable_kwh * clip(REST_SOC + SOC_SLOPE * x / rated_kw, 0, 1)",
        "aim         = p + spare(y) * 3600 / FEEDBACK_S",
        *["aim         = aim + ANTICIPATION * (forecast_kw - p)"] * options["anticipates"],
        "wish        = y + (aim - y) * CYCLE_S / (SMOOTHING_S + CYCLE_S)",
        "low, high   = the outputs that keep every limit; in a conflict, the first below wins",
    ]
    if options["recovers"]:
        lines += [
            "room_kw     = (usable_kwh - stored_kwh) * 3600 / CYCLE_S / CHARGE_EFFICIENCY",
            "charge_kw   = stored_kwh * 3600 / CYCLE_S * DISCHARGE_EFFICIENCY",
            "least       = p - min(inverter_kw, room_kw)",
            *["least       = max(least, min(p, 0))"] * (not options["grid_charging"]),
            *["least       = min(least, 0)"] * curtails,
            "most        = p + min(inverter_kw, charge_kw)",
            *["most        = min(most, EXPORT_LIMIT_KW)"] * options["limits_export"],
            "if low > most or high < least, a breach is certain, and:",
            "  wish      = p + spare(p) * 3600 / RECOVERY_S",
            "  low, high = least to most, narrowed to each limit in turn that it can still keep",
        ]
    lines += [
        "wish        = min(clip(wish, low, high), max(rated_kw, p, min(low, PEAK_KW)))",
        "battery_kw  = wish - p",
        *["ceiling_kw  = high"] * curtails,
    ]
    if options["declares"]:
        lines += [
            "declared_kw = clip(b + spare(b) * 3600 / CORRECTION_S, 0, MOST_DECLARED_KW),",
            "              where b is block_forecast_kw. It is due in a block's first cycle,",
            f"              for the block that begins {options['lead_s']:g} s later.",
        ]
    limits = (line for own in options["corridors"] for line in _corridor_text(own))
    return [*lines, *limits, "", "At the start, spare(p) is zero."]


def _corridor_text(own: Corridor) -> list[str]:
    size, span = f"LIMIT_{own.number}_KW", f"LIMIT_{own.number}_S"
    way = {own.fall_kw: ", upwards only", own.rise_kw: ", downwards only"}.get(math.inf, "")
    hours = f", while limit_applies[{own.number}]" * own.has_hours
    meaning = LIMIT_KINDS[own.kind].corridor.format(size=size, span=span)
    return ["", f"The {own.label}{way}{hours}:", *(f"  {line}" for line in meaning.splitlines())]
