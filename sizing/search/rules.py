"""From the config's limits, in time and percent, to the kernels', in steps and kW."""

import numpy as np

from sim.dispatch.judges.base import Limit
from sim.dispatch.signal import Signal
from sizing.config.limits import LimitConfig
from sizing.errors import InputError
from sizing.kinds.limits import LIMIT_KINDS
from sizing.language.phrases import spell_duration
from sizing.plant.clock import phases
from sizing.plant.series import PlantSeries


def limits_for(configs: tuple[LimitConfig, ...], plant: PlantSeries, signal: Signal) -> list[Limit]:
    """Refuses, all at once, the limits that this record cannot judge."""
    if not configs:
        raise InputError(
            'The config has no [[limits]]. Add one, such as kind = "range", window = "10min", '
            "max_pct = 40."
        )
    limits, faults = [], []
    for position, config in enumerate(configs):
        try:
            limits.append(_limit(config, plant, signal))
        except InputError as error:
            faults.append(f"limits.{position}.window: {error}")
    if faults:
        raise InputError("\n".join(faults))
    return limits


def _limit(config: LimitConfig, plant: PlantSeries, signal: Signal) -> Limit:
    exact, step = config.window_s / plant.step_s, spell_duration(plant.step_s)
    steps = round(exact)
    if exact < 1 - 1e-9:
        raise InputError(
            f"{config.window} is finer than data at {step} steps can judge. This rule needs data "
            f"at steps of {config.window} or less; with this data, use a window of {step} or more."
        )
    if abs(exact - steps) > 1e-9 * steps:
        below, above = (spell_duration((int(exact) + more) * plant.step_s) for more in (0, 1))
        raise InputError(
            f"{config.window} is not a whole number of the data's {step} steps. "
            f"Use {below} or {above}, or data at a step that divides it."
        )
    rule = LIMIT_KINDS[config.kind or ""].rule
    (_, phase), *changes = phases(plant, steps) if rule.follows_clock else [(0, 0)]
    limit_kw = config.limit_for(plant.rated_kw)
    limit = rule(steps, limit_kw, config.allowance, config.direction, phase, tuple(changes))
    if steps >= len(signal.power_kw) or not can_judge(limit, signal):
        longest = spell_duration(float(signal.clean_steps.max()) * plant.step_s)
        raise InputError(
            f"the record holds too few whole windows of {config.window} to judge; its longest "
            f"stretch without a gap is {longest}. Use a longer record or a shorter window."
        )
    return limit


def can_judge(limit: Limit, signal: Signal) -> bool:
    """A statistic needs two windows."""
    return bool(np.count_nonzero(limit.judged(signal)) >= (1 if limit.counts_windows else 2))
