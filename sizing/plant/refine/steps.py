"""The finer step that a rule needs: its times, how to get it, and a stand-in for a guarantee."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from sim.gaps import bridged
from sim.refine.means import between_centres, with_means
from sizing.config.bounds import MAX_ROWS
from sizing.config.limits import LimitConfig
from sizing.config.refine import MINUTE_S
from sizing.config.schema import Config
from sizing.errors import InputError
from sizing.kinds.limits import guaranteeable
from sizing.language.phrases import spell_duration
from sizing.plant.series import PlantSeries, Refined

_INTERPOLATED = (
    "The steps are only interpolated. A guaranteed size does not rest on them, but the wear and "
    "the lifetime cost are understated; [refine] adds the fast changes that they lack."
)


def fine_times(time: pd.DatetimeIndex, parts: int, step_s: float, key: str) -> pd.DatetimeIndex:
    """`parts` steps from each of these times. `key` is what asked for them."""
    if (count := len(time) * parts) > MAX_ROWS:
        raise InputError(
            f"{key}: at steps of {spell_duration(step_s)} the record would have {count:,} samples, "
            f"and the limit is {MAX_ROWS:,}. Use a shorter period, with data.start and data.end."
        )
    step = pd.Timedelta(seconds=step_s)
    return pd.date_range(time[0], periods=count, freq=step, name=time.name, unit="us")


def for_guarantee(config: Config, plant: PlantSeries) -> PlantSeries:
    """Interpolated, if a guarantee is asked of a finer rule: its size rests on no record."""
    unjudged = _unjudged(config, plant)
    if not (config.search.guarantee and unjudged and all(map(_is_provable, unjudged))):
        return plant
    parts = round(plant.step_s / _common_step_s(unjudged, plant.step_s))
    return interpolated(plant, parts, "search.guarantee")


def interpolated(plant: PlantSeries, parts: int, key: str) -> PlantSeries:
    """With each step cut into `parts`, on a smooth curve that keeps its mean."""
    if parts == 1:
        return plant
    step_s = round(plant.step_s / parts, 6)
    time = fine_times(plant.time, parts, step_s, key)
    low_kw, high_kw = plant.span_kw
    above_kw = bridged(plant.power_kw) - low_kw
    fine_kw = low_kw + with_means(between_centres(above_kw, parts), above_kw, high_kw - low_kw)
    forecast = plant.forecast
    return replace(
        plant,
        power_kw=np.where(plant.missing[:, None], np.nan, fine_kw.clip(low_kw, high_kw)).ravel(),
        time=time,
        step_s=step_s,
        joins=tuple(parts * row for row in plant.joins),
        cut_out=None if plant.cut_out is None else plant.cut_out.repeat(parts),
        reach_kw=plant.span_kw,
        forecast=forecast and replace(forecast, power_kw=forecast.power_kw.repeat(parts)),
        schedule_kw=None if plant.schedule_kw is None else plant.schedule_kw.repeat(parts),
        daylight=None if plant.daylight is None else plant.daylight.repeat(parts),
        refined=Refined(
            plant.refined.from_step_s if plant.refined else plant.step_s, 0.0, "", _INTERPOLATED
        ),
    )


def ways_to_judge(config: Config, plant: PlantSeries) -> str:
    """What to add where a window is no whole number of steps. Empty if nothing would help."""
    if not (unjudged := _unjudged(config, plant)):
        return ""
    step_s, ways = _common_step_s(unjudged, plant.step_s), []
    if not step_s % MINUTE_S:
        step = spell_duration(step_s)
        line = f'add [refine] with step = "{step}" to the config, or --set refine.step={step}'
        line = f'set refine.step = "{step}"' if config.refine else line
        line += ", also in each [sources.refine]" * any(part.refine for part in config.sources)
        ways.append(f"To size on synthetic steps of {step}, {line}.")
        if "power" in config.plant_kinds and not plant.refined:
            ways.append("Measured power also needs refine.sample, some weeks at that step.")
    if all(map(_is_provable, unjudged)) and not any(
        limit.beyond_others for _, limit in config.stated_limits(plant.rated_kw)
    ):
        ways.append("With search.guarantee = true, the size needs no finer data.")
    return " ".join(ways)


def _unjudged(config: Config, plant: PlantSeries) -> list[LimitConfig]:
    limits = (limit for _, limit in config.stated_limits(plant.rated_kw))
    return [limit for limit in limits if in_us(limit.window_s) % in_us(plant.step_s)]


def _is_provable(limit: LimitConfig) -> bool:
    return limit.kind in guaranteeable() and limit.has_maximum and not limit.charges


def _common_step_s(limits: list[LimitConfig], step_s: float) -> float:
    return math.gcd(in_us(step_s), *(in_us(limit.window_s) for limit in limits)) / 1e6


def in_us(span_s: float) -> int:
    return round(span_s * 1e6)
