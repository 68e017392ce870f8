"""From the config's limits, in time and percent, to the kernels', in steps and kW."""

from dataclasses import replace
from typing import Any

import numpy as np

from sim.dispatch.judges.base import Limit
from sim.dispatch.judges.schedule import Schedule
from sim.dispatch.signal import Signal
from sim.own.function import OwnFunction
from sizing.config.limits import LimitConfig
from sizing.config.plant import LocationConfig
from sizing.config.schema import Config
from sizing.config.settings import Values, extent
from sizing.errors import InputError
from sizing.kinds.controllers import CONTROLLER_KEYS
from sizing.kinds.limits import LIMIT_KINDS
from sizing.language.phrases import listed, spell_duration
from sizing.plant.clock import phases
from sizing.plant.hours import open_steps
from sizing.plant.periods import Periods
from sizing.plant.refine.steps import ways_to_judge
from sizing.plant.series import PlantSeries


def limits_for(config: Config, plant: PlantSeries, signal: Signal) -> list[Limit]:
    """Refuses, all at once, the limits that this record cannot judge."""
    if not config.limits:
        raise InputError(
            'The config has no [[limits]]. Add one, such as kind = "range", window = "10min", '
            "max_pct = 40."
        )
    limits, faults = [], []
    for entry, keys in config.stated_limits(plant.rated_kw):
        try:
            limits.append(_limit(keys, plant, signal, config.location))
        except InputError as error:
            faults.append(f"limits.{entry}.{error}")
    if len({(lim.steps, lim.lead_steps) for lim in limits if isinstance(lim, Schedule)}) > 1:
        faults.append("A plant declares one schedule, so give its limits the same window and lead.")
    if faults:
        faults.append(ways_to_judge(config, plant))
        raise InputError("\n".join(dict.fromkeys(faults)).strip())
    return limits


def check_horizon(config: Config, plant: PlantSeries) -> None:
    """The settings that look into the forecast must not look further than it is known."""
    durations = (name for name, key in CONTROLLER_KEYS.items() if key.duration)
    for name in config.controller.given(durations) if plant.forecast else ():
        setting = config.controller.setting(name) or 0.0
        for span_s in setting.values if isinstance(setting, Values) else extent(setting):
            _whole_steps(f"controller.{name}", span_s, plant)
            _check_known(f"controller.{name}: {spell_duration(span_s)}", span_s, plant, "it")


def check_own_horizon(function: OwnFunction, plant: PlantSeries) -> None:
    if (span_s := function.horizon_s) and plant.forecast:
        subject = f"{function.name}: control.horizon_s"
        _whole_steps(subject, span_s, plant)
        _check_known(f"{subject} = {span_s:g}", span_s, plant, "it")


def _limit(
    keys: LimitConfig, plant: PlantSeries, signal: Signal, location: LocationConfig | None
) -> Limit:
    """An error starts with the key at fault."""
    kind, steps = LIMIT_KINDS[keys.kind or ""], _window_steps(keys, plant)
    (_, phase), *changes = phases(plant, steps) if kind.rule.follows_clock else [(0, 0)]
    limit = kind.rule(
        steps,
        keys.limit_for(plant.rated_kw),
        keys.allowance if keys.has_maximum else 1.0,
        keys.direction,
        phase,
        tuple(changes),
        plant.rated_kw,
        period_ends=Periods.of(plant, ~plant.missing).ends(keys.per) if keys.per else (),
        charges=tuple((pct * plant.rated_kw / 100, price) for pct, price in keys.charges or ()),
        label=_label(keys),
        **_declaring(keys, plant) if kind.has_lead else {},
    )
    if steps >= len(signal.power_kw) or not can_judge(limit, signal):
        longest = spell_duration(float(signal.clean_steps.max()) * plant.step_s)
        scheduled = " that have a schedule" * kind.has_lead
        raise InputError(
            f"window: the record holds too few whole windows of {keys.window}{scheduled} to judge; "
            f"its longest stretch without a gap is {longest}. Use a longer record or a shorter "
            f"window{', and check the lead or the schedule' * kind.has_lead}."
        )
    return _in_hours(limit, keys, plant, signal, location) if keys.during else limit


def _label(keys: LimitConfig) -> str:
    way = "" if keys.direction == "both" else f" {keys.direction}"
    label = f"{keys.kind}{way} over {spell_duration(keys.window_s)}"
    if not keys.during:
        return label
    return f"{label} in {keys.during if isinstance(keys.during, str) else listed(keys.during)}"


def _window_steps(keys: LimitConfig, plant: PlantSeries) -> int:
    if keys.window_s < plant.step_s * (1 - 1e-9):
        step = spell_duration(plant.step_s)
        raise InputError(
            f"window: {keys.window} is finer than data at {step} steps can judge. This rule needs "
            f"data at steps of {keys.window} or less; with this data, use a window of {step} or "
            "more."
        )
    return _whole_steps("window", keys.window_s, plant, keys.window)


def _whole_steps(key: str, span_s: float, plant: PlantSeries, written: str | None = None) -> int:
    exact = span_s / plant.step_s
    if abs(exact - round(exact)) > 1e-9 * exact:
        near = (spell_duration(n * plant.step_s) for n in (int(exact), int(exact) + 1) if n)
        raise InputError(
            f"{key}: {written or spell_duration(span_s)} is not a whole number of the data's "
            f"{spell_duration(plant.step_s)} steps. Use {' or '.join(near)}, or data at a step "
            "that divides it."
        )
    return round(exact)


def _declaring(keys: LimitConfig, plant: PlantSeries) -> dict[str, Any]:
    if plant.schedule_kw is not None:
        return {"supplied_kw": plant.schedule_kw}
    if keys.lead is None:
        raise InputError(
            'lead: give the time from a declaration to the start of its block, such as "1h", or '
            "supply your own schedule under [schedule]."
        )
    reach_s = keys.lead_s + keys.window_s
    subject = f"lead: a block of {keys.window} that is declared {keys.lead} ahead"
    _check_known(subject, reach_s, plant, "the lead")
    return {"lead_steps": round(keys.lead_s / plant.step_s)}


def _check_known(subject: str, reach_s: float, plant: PlantSeries, shorter: str) -> None:
    if plant.forecast and reach_s > plant.forecast.known_ahead_s * (1 + 1e-9):
        raise InputError(
            f"{subject} needs the forecast {spell_duration(reach_s)} ahead, and "
            f"forecast.known_ahead is {spell_duration(plant.forecast.known_ahead_s)}. Shorten "
            f"{shorter}, or use a forecast that is known sooner."
        )


def _in_hours(
    limit: Limit,
    keys: LimitConfig,
    plant: PlantSeries,
    signal: Signal,
    location: LocationConfig | None,
) -> Limit:
    try:
        by_name = open_steps(plant, keys.during or (), location)
    except InputError as error:
        raise InputError(f"during: {error}") from None
    for name, own in by_name.items():
        if not can_judge(replace(limit, steps_into_hours=own), signal):
            raise InputError(
                f"during: no window of {keys.window} in the record lies wholly in {name}. One "
                f"takes {spell_duration((limit.reach + 1) * plant.step_s)} with all its samples"
                f"{', from the start of a block' * limit.follows_clock}. Widen the hours, shorten "
                "the window, or check data.timezone."
            )
    return replace(limit, steps_into_hours=np.max(list(by_name.values()), axis=0))


def can_judge(limit: Limit, signal: Signal) -> bool:
    return bool(np.count_nonzero(limit.judged(signal)) >= limit.least_windows)
