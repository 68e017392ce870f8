"""`sizing fluctuation`: how much a record fluctuates, on which time scales and on which days."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from sim.arrays import Floats
from sim.fluctuation import DOMAINS, fluctuation_index, resolved_spans_s, span_ranges, spans_s
from sizing.config.load import ConfigSource
from sizing.errors import InputError
from sizing.language.phrases import spell_duration
from sizing.plant.days import Days, calendar_days, solar_days
from sizing.progress import Progress, silent, warn_early
from sizing.studies.fluctuation_input import Signals, calendar_zone, read_signals
from sizing.studies.provenance import config_as_used, coverage, stamp
from sizing.studies.variables import described

_BINS = 75
_BIN_WIDTH = 0.02


@dataclass(frozen=True)
class _Day:
    """One column on one day. The field names are those of the dataset's variables."""

    ofi: Floats
    clearness: float
    coverage: float
    largest_range: Floats
    mean_range: Floats
    probability: Floats


def fluctuation(
    config: ConfigSource,
    data: pd.Series | pd.DataFrame | None = None,
    *,
    progress: Progress = silent,
) -> xr.Dataset:
    """The Output Fluctuation Index of each column and day, and the ranges that it sums.

    Without a plant the data is irradiance; with one, the plant's power is analysed. Several
    columns also give their mean, as a last column.
    """
    checked = config_as_used(config, data)
    signals = read_signals(checked, data)
    samples = len(signals.time)
    warnings = [*signals.warnings, *_span_warnings(signals.step_s)]
    if checked.refine or any(source.refine for source in checked.sources):
        warnings.append(
            "[refine] was not used: these figures are of the record as it was measured."
        )
    if signals.sky:
        days = solar_days(signals.sky, samples)
    else:
        zone = calendar_zone(checked, data, signals) if signals.utc else None
        days = calendar_days(signals.time[0], signals.step_s, samples, zone)
        if signals.utc and zone is None:
            warnings.append("Days run from midnight UTC. Set data.timezone to get local days.")
    warn_early(warnings)
    rows = []
    for day, date in enumerate(days.dates):
        rows.append(_analyse_day(signals, days, day))
        progress("Days", day + 1, len(days.dates), f"{date:%Y-%m-%d}")
    result = _trimmed(_dataset(rows, signals, days))
    missing = np.zeros(samples, bool)
    for values in signals.columns.values():
        missing |= np.isnan(values)
    result = result.assign_attrs(coverage(signals.time, missing, signals.step_s, signals.utc))
    warnings += _absence_warnings(result)
    return stamp(result, "fluctuation", checked, signals.input_hash, warnings)


def _analyse_day(signals: Signals, days: Days, day: int) -> list[_Day]:
    """Each column's day, then that of their mean."""
    start, stop = days.edges[day : day + 2]
    outside = days.extraterrestrial_w_m2(day)
    counted = np.ones(stop - start, bool) if outside is None else outside > 0
    joins = [row - start for row in signals.joins if start < row < stop]

    def cut(columns: list[Floats]) -> list[Floats]:
        parts = [np.where(counted, _padded(values, start, stop), np.nan) for values in columns]
        return [*parts, _mean_of(parts)] if len(parts) > 1 else parts

    columns = cut(list(signals.columns.values()))
    lights = cut(list(signals.ghi_w_m2))
    found = []
    for position, values in enumerate(columns):
        ranges = span_ranges(
            values / signals.full_scale, signals.step_s, joins, bins=_BINS, bin_width=_BIN_WIDTH
        )
        windows = ranges.counts.sum(axis=1, keepdims=True)
        found.append(
            _Day(
                ofi=fluctuation_index(ranges),
                clearness=_clearness(lights[position], outside) if lights else np.nan,
                coverage=_ratio(int(np.isfinite(values).sum()), int(counted.sum())),
                largest_range=ranges.largest,
                mean_range=ranges.mean,
                probability=100 * ranges.counts / np.where(windows > 0, windows, np.nan),
            )
        )
    return found


def _padded(values: Floats, start: int, stop: int) -> Floats:
    """A slice that is missing wherever it reaches beyond the record."""
    part = np.full(stop - start, np.nan)
    inside = values[max(start, 0) : max(stop, 0)]
    part[max(-start, 0) :][: len(inside)] = inside
    return part


def _mean_of(columns: list[Floats]) -> Floats:
    """The mean of the columns that have data, missing wherever one of them is.

    Averaging whichever are left at each moment would turn a sensor's dropout into a step.
    """
    working = [values for values in columns if not np.isnan(values).all()]
    return np.asarray(np.mean(working or columns, axis=0))


def _clearness(ghi_w_m2: Floats, outside_w_m2: Floats | None) -> float:
    """Global over extraterrestrial irradiation, both summed over the samples that exist."""
    assert outside_w_m2 is not None  # irradiance always has a sky
    known = ~np.isnan(ghi_w_m2)
    return _ratio(np.maximum(ghi_w_m2[known], 0).sum(), outside_w_m2[known].sum())


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else np.nan


def _dataset(rows: list[list[_Day]], signals: Signals, days: Days) -> xr.Dataset:
    unit = "per unit" if signals.rated_kw else "kW/m2"
    variables = {
        "ofi": (("domain",), f"% {unit}", "Output Fluctuation Index"),
        "clearness": ((), "1", "clearness index"),
        "coverage": ((), "1", "share of the day's samples that exist"),
        "largest_range": (("span_s",), unit, "largest range"),
        "mean_range": (("span_s",), unit, "mean range"),
        "probability": (("span_s", "range"), "%", "share of the windows in each bin of range"),
    }
    names = list(signals.columns)
    if len(names) > 1:
        names.append("mean" if "mean" not in names else "mean of the columns")
    span_s = resolved_spans_s(signals.step_s)
    window_s = np.rint(span_s / signals.step_s) * signals.step_s
    bins = (np.arange(_BINS) + 0.5) * _BIN_WIDTH

    def gathered(name: str) -> Floats:
        return np.array([[getattr(day, name) for day in own] for own in zip(*rows, strict=True)])

    result = xr.Dataset(
        {
            name: described(("column", "day", *dims), gathered(name), units, long_name)
            for name, (dims, units, long_name) in variables.items()
        },
        coords={
            "column": described("column", names, "1", "column"),
            "day": ("day", days.dates, {"long_name": "solar day" if days.sky else "calendar day"}),
            "domain": described("domain", list(DOMAINS), "1", "longest span summed"),
            "span_s": described("span_s", span_s, "s", "span"),
            "window_s": described("span_s", window_s, "s", "span in whole steps"),
            "range": described("range", bins, unit, "range, at the bin's middle"),
        },
        attrs={
            "quantity": "power" if signals.rated_kw else "irradiance",
            "hours": "daylight" if days.sky else "all",
            **({"rated_kw": signals.rated_kw} if signals.rated_kw else {}),
        },
    )
    result["probability"].encoding = {"zlib": True, "complevel": 1, "dtype": "float32"}
    return result


def _trimmed(result: xr.Dataset) -> xr.Dataset:
    """Without the empty days at either end, such as a night that starts the record."""
    filled = np.flatnonzero((result["coverage"] > 0).any("column"))
    if not len(filled):
        raise InputError(
            "The data has no sample while the sun is up. Check [location] and data.timezone."
            if result.attrs["hours"] == "daylight"
            else "The data has no valid sample. Check data.column with `sizing inspect`."
        )
    return result.isel(day=slice(filled[0], filled[-1] + 1))


def _span_warnings(step_s: float) -> list[str]:
    left_out = np.setdiff1d(spans_s(), resolved_spans_s(step_s))
    if not len(left_out):
        return []
    return [
        f"Spans shorter than the data's step of {spell_duration(step_s)} are left out: "
        f"{', '.join(f'{span:g}' for span in left_out)} s. Compare the index only with that of "
        "data at the same step."
    ]


def _absence_warnings(result: xr.Dataset) -> list[str]:
    """Say when the mean is not of the same sensors throughout."""
    covered = result["coverage"]
    absent = (covered == 0) & (covered > 0).any("column")
    sensors = absent.isel(column=slice(-1))
    names = [repr(str(name)) for name in sensors["column"].values[sensors.any("day").values]]
    if not names:
        return []
    return [
        f"On {int(sensors.any('column').sum())} of the days the mean leaves out columns that have "
        f"no data then: {', '.join(names)}."
    ]
