"""Each turbine's series, and its energy in all and by month, hour of day and sector."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sim.arrays import Floats, Ints
from sim.site.compass import sector_of
from sim.years import YIELD_YEAR_H
from sizing.errors import InputError
from sizing.plant.site.farm import Farm
from sizing.progress import Progress
from sizing.studies.site.variables import labels, share
from sizing.studies.variables import Variables, described

_MOST_CELLS = 100_000_000


@dataclass(frozen=True)
class Series:
    """A row for each turbine. Single precision halves what is by far the result's largest part."""

    speed_ms: NDArray[np.float32]
    direction_deg: NDArray[np.float32]
    power_kw: NDArray[np.float32]
    plant_kw: Floats
    """Their sum, smoothed under `site.smoothing`: what a battery is sized for."""
    mean_kw: Floats
    free_kw: Floats
    """The mean power without wakes."""


def run_farm(farm: Farm, progress: Progress) -> Series:
    """Every turbine through the whole record."""
    count, times = len(farm.layout.turbines), len(farm.known)
    if count * times > _MOST_CELLS:
        raise InputError(
            f"{count:,} turbines at {times:,} times are more than the {_MOST_CELLS:,} values "
            'that a result may hold. Set data.step = "10min", or use a shorter period.'
        )
    speed_ms, direction_deg, power_kw = (np.empty((count, times), np.float32) for _ in range(3))
    plant_kw, mean_kw, free_kw = np.zeros(times), np.empty(count), np.empty(count)
    for row in range(count):
        output = farm.output(row)
        speed_ms[row], power_kw[row] = output.speed_ms, output.power_kw
        direction_deg[row] = farm.direction_deg(row)
        plant_kw += output.power_kw
        mean_kw[row], free_kw[row] = np.nanmean(output.power_kw), np.nanmean(output.free_kw)
        progress("Turbines", row + 1, count, "")
    if farm.site.config.smoothing:
        record = farm.site.mast.record
        plant_kw = farm.smoothing.power_kw(plant_kw, record.step_s, record.joins)
    return Series(speed_ms, direction_deg, power_kw, plant_kw, mean_kw, free_kw)


def months_of(time: pd.DatetimeIndex) -> tuple[Ints, list[str]]:
    """Each time's month, counted from the first, and the months' names."""
    month = time.to_numpy().astype("datetime64[M]")
    return (month - month[0]).astype(np.int64), [str(m) for m in np.arange(month[0], month[-1] + 1)]


def yield_variables(farm: Farm, series: Series) -> Variables:
    """The series and their sums."""
    mast, centres_deg = farm.site.mast, farm.site.flow.centres_deg
    local_time = mast.local_time
    month, month_names = months_of(local_time)
    calm = np.isnan(mast.direction_deg)
    sector = np.where(calm, -1, sector_of(centres_deg, np.nan_to_num(mast.direction_deg)))
    hours = np.count_nonzero(farm.known) * mast.record.step_s / 3600
    mean_kw, over = series.mean_kw, "turbine time"
    wake_loss = 1 - share(mean_kw, series.free_kw)
    return {
        "month": labels("month", month_names, "Month"),
        "hour": described("hour", np.arange(24), "h", "Hour of the day"),
        "sector": described("sector", centres_deg, "degree", "Wind direction at the mast"),
        "mast_speed_ms": described("time", mast.speed_ms, "m/s", "Reference wind speed"),
        "mast_direction_deg": described(
            "time", mast.direction_deg, "degree", "Reference direction"
        ),
        "wind_speed_ms": described(over, series.speed_ms, "m/s", "Wind speed at the hub"),
        "wind_direction_deg": described(
            over, series.direction_deg, "degree", "Direction at the hub"
        ),
        "power_kw": described(over, series.power_kw, "kW", "Turbine power"),
        "plant_kw": described("time", series.plant_kw, "kW", "Farm power"),
        "speed_ratio": described("turbine sector", farm.ratios.speed, "1", "Hub over mast speed"),
        "turning_deg": described(
            "turbine sector", farm.ratios.turning_deg, "degree", "Hub less mast direction"
        ),
        "hours": described("", hours, "h", "Time with data"),
        "mean_speed_ms": described(
            "turbine",
            [np.nanmean(row, dtype=float) for row in series.speed_ms],
            "m/s",
            "Mean wind speed at the hub",
        ),
        "energy_mwh": described(
            "turbine", mean_kw * hours / 1000, "MWh", "Energy over the time with data"
        ),
        "annual_energy_mwh": described(
            "turbine", mean_kw * YIELD_YEAR_H / 1000, "MWh", "Energy in a year at that mean power"
        ),
        "capacity_factor": described(
            "turbine", mean_kw / farm.layout.rated_kw, "1", "Mean over rated power"
        ),
        "wake_loss": described(
            "turbine",
            wake_loss if farm.site.config.wakes else np.full(len(mean_kw), np.nan),
            "1",
            "Share of the energy lost to wakes",
        ),
        **_split(farm, series, "month", month, len(month_names)),
        **_split(farm, series, "hour", local_time.hour.to_numpy(), 24),
        **_split(farm, series, "sector", sector, len(centres_deg)),
    }


def _split(farm: Farm, series: Series, dim: str, group: Ints, count: int) -> Variables:
    """Energy and capacity factor in each group. Samples in group -1 belong to none."""
    rows, step_h = farm.known & (group >= 0), farm.site.mast.record.step_s / 3600
    group = group[rows]
    hours = np.bincount(group, minlength=count) * step_h
    energy_kwh = np.array([np.bincount(group, kw[rows], count) for kw in series.power_kw]) * step_h
    factor = share(energy_kwh, np.outer(farm.layout.rated_kw, hours))
    return {
        f"{dim}_hours": described(dim, hours, "h", f"Time with data by {dim}"),
        f"{dim}_energy_mwh": described(
            f"turbine {dim}", energy_kwh / 1000, "MWh", f"Energy by {dim}"
        ),
        f"{dim}_capacity_factor": described(
            f"turbine {dim}", factor, "1", f"Capacity factor by {dim}"
        ),
    }
