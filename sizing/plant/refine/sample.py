"""The roughness at which a sample's own averages, refined, change as much as the sample does."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from sim.arrays import Floats
from sim.refine import Seed
from sim.years import DAY_S
from sizing.errors import InputError
from sizing.language.phrases import counted, listed, spell_duration
from sizing.plant.refine.weather import Weather
from sizing.readers.quality.checks import HELD, ON_LINES
from sizing.readers.record import Record

_LEAST_DAYS, _ENOUGH_DAYS = 7, 21
_LEAST_OF_A_DAY_S = 6 * 3600
_LEAST_OF_AN_INTERVAL = 0.8
_LEAST_PEAK = 0.65  # of the record's: a winter's clouds say little of a summer's
_CALMEST, _ROUGHEST = 0.05, 6.0
_DAYS_DRAWN = 150  # a short sample is refined several times, so that chance averages out


@dataclass(frozen=True)
class Fitted:
    roughness: float
    is_suspect: bool
    """Whether it is too doubtful to narrow the range of cost."""
    warnings: list[str]


def fit_roughness(
    sample: Record, weather: Weather, record: Floats, from_s: float, to_s: float, seed: Seed
) -> Fitted:
    """`record` holds the means to refine, `from_s` is their step, and `to_s` the one to make."""
    step_s = _step_to_compare(sample.step_s, from_s, to_s)
    values, warnings = weather.read(sample)
    fine, coarse = _averaged(sample, values, step_s, from_s)
    means = coarse.values.iloc[:, 0].to_numpy()
    days = _days(coarse)
    own = _mean_change(fine, weather.moment) if days else 0.0
    if days < _LEAST_DAYS or not own:
        fault = f"has data on {counted(days, 'day')}" if days < _LEAST_DAYS else "never changes"
        raise InputError(
            f"it {fault}, and a roughness needs at least {_LEAST_DAYS} days of real "
            "weather; a month is better. Give a longer sample, or check its column and period."
        )
    model = weather.for_sample(coarse, means)
    draws = range(-(-_DAYS_DRAWN // days))
    refiners = [model.refiner(coarse, means, fine.shape[1], (*seed, 1 + draw)) for draw in draws]

    @cache
    def excess(log_roughness: float) -> float:
        # Adding zero times the sample gives its gaps to each.
        made = (one(np.exp(log_roughness)) + 0 * fine for one in refiners)
        ratio = np.mean([_mean_change(steps, weather.moment) for steps in made]) / own
        return float(ratio ** (1 / weather.moment) - 1)

    low, high = np.log([_CALMEST, _ROUGHEST])
    if excess(low) < 0 < excess(high):
        roughness = round(float(np.exp(brentq(excess, low, high, xtol=0.01))), 2)
    else:
        roughness = _CALMEST if excess(low) >= 0 else _ROUGHEST
        warnings.append(
            f"it is {'smoother' if roughness == _CALMEST else 'rougher'} than any steps that can "
            f"be made, so the roughness is left at {roughness:g}. Check that it was measured at "
            "its own step, and has no spikes."
        )
    is_filled = any(HELD in text or ON_LINES in text for text in sample.warnings)
    peak, record_peak = (np.nanquantile(own, 0.99) for own in (means, record))
    faults = {
        f"holds {counted(days, 'day')}": days < _ENOUGH_DAYS,
        f"shows no change within {spell_duration(step_s)}": step_s > to_s,
        "was filled in from coarser data": is_filled,
        "stays far below the record's highest values": peak < _LEAST_PEAK * record_peak,
        "does not fit the sun at [location]": model.is_elsewhere(coarse, means),
    }
    if found := [fault for fault, holds in faults.items() if holds]:
        warnings.append(
            f"it {listed(found)}, so the range of cost stays wide. Give {_ENOUGH_DAYS} days or "
            f"more measured at {spell_duration(to_s)} near the site, in its strongest season."
        )
    return Fitted(roughness, bool(found) or roughness in (_CALMEST, _ROUGHEST), warnings)


def _step_to_compare(sample_s: float, from_s: float, to_s: float) -> float:
    """The finest that the sample can show, of the steps that lie between the two."""
    for step_s in np.arange(to_s, from_s, to_s):
        if step_s >= sample_s and not from_s % step_s:
            return float(step_s)
    raise InputError(
        f"its step of {spell_duration(sample_s)} is no finer than the record's "
        f"{spell_duration(from_s)}, or too little finer to show the changes within one. Give "
        f"measurements at {spell_duration(to_s)}."
    )


def _averaged(
    sample: Record, values: Floats, step_s: float, from_s: float
) -> tuple[Floats, Record]:
    """A row of means over `step_s` for each of the record's steps, and a record of the rows."""
    time, parts = sample.values.index, round(from_s / step_s)
    first = time[0].floor(pd.Timedelta(seconds=from_s))
    place = np.asarray((time - first) // pd.Timedelta(seconds=step_s))
    rows = place[-1] // parts + 1
    means = pd.Series(np.maximum(values, 0)).groupby(place).mean().reindex(range(rows * parts))
    fine = pd.DataFrame(means.to_numpy().reshape(rows, parts))
    fine[fine.count(axis=1) < _LEAST_OF_AN_INTERVAL * parts] = np.nan
    starts = pd.date_range(first, periods=rows, freq=pd.Timedelta(seconds=from_s))
    table = fine.mean(axis=1).set_axis(starts).to_frame(sample.values.columns[0])
    return fine.to_numpy(), replace(sample, values=table, step_s=from_s, off_centre_s=0.0)


def _days(coarse: Record) -> int:
    """A logger may sleep at night, so part of a day counts as one."""
    known = coarse.values.iloc[:, 0].notna().to_numpy()
    day = (np.arange(len(known)) * coarse.step_s // DAY_S).astype(np.int64)
    return int(np.count_nonzero(np.bincount(day, known) * coarse.step_s >= _LEAST_OF_A_DAY_S))


def _mean_change(fine: Floats, moment: int) -> float:
    """The mean of that power of the changes from step to step."""
    return float(np.nanmean(np.diff(fine.ravel()) ** moment))
