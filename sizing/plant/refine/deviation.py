"""The standard deviation that a logger gives beside each mean wind speed, read and checked."""

import numpy as np
import pandas as pd

from sizing.config.data import DataConfig
from sizing.config.refine import RefineConfig
from sizing.errors import InputError
from sizing.language.phrases import percent
from sizing.plant.refine.weather import Wind
from sizing.plant.series import Read
from sizing.readers.columns.units import convert
from sizing.readers.record import Record

_POSSIBLE_SHARES = (0.02, 0.65)  # of the mean speed; a roof can reach a half
_LEAST_USUAL_SHARE = 0.045
_ENOUGH_TO_RANK, _FALLING = 500, -0.15
_NOTABLE_COVER, _ENOUGH_COVER = 0.9, 0.5
_USUAL = "a standard deviation is usually 0.05 to 0.3 times the speed"


def wind_of(record: Record, keys: RefineConfig, data: DataConfig, read: Read) -> Wind:
    """`read` takes any deviation from the file of `data`."""
    if keys.std_column is None:
        return Wind(keys.turbulence)
    try:
        logged = read(data, [keys.std_column])
        name = logged.values.columns[0]
        unit = data.unit or logged.units[name] or record.units[record.values.columns[0]]
        std_ms = pd.Series(convert(logged, 0, "speed", unit), logged.values.index)
    except InputError as error:
        raise InputError(f"refine.std_column: {error}") from None
    speed_ms = pd.Series(convert(record, 0, "speed"), record.values.index)
    # Moving air is never steady, so a zero there is a sensor's fault.
    std_ms = std_ms.reindex(speed_ms.index)
    std_ms = std_ms.where((std_ms > 0) | ((std_ms == 0) & (speed_ms < 1)))
    both = pd.DataFrame({"speed": speed_ms, "std": std_ms}).dropna()
    share = both["std"].mean() / max(both["speed"].mean(), 0.1)
    if fault := _fault(both, share):
        raise InputError(
            f"refine.std_column: {name!r} {fault}. Name the column with the same anemometer's "
            "deviation, or give a turbulence intensity in refine.turbulence."
        )
    # Its own mean stands in for its gaps, and for a sample's.
    turbulence = share if keys.turbulence is None else keys.turbulence
    cover, warnings = len(both) / speed_ms.count(), []
    if share < _LEAST_USUAL_SHARE:
        warnings.append(f"averages {share:.2g} times the speed, and {_USUAL}. Check the column.")
    if cover < _NOTABLE_COVER:
        warnings.append(
            f"has a value for {percent(cover, 2)} of the speeds. For the rest, a turbulence "
            f"intensity of {turbulence:.2g} stands in; refine.turbulence sets it."
        )
    is_trusted = cover >= _ENOUGH_COVER and share >= _LEAST_USUAL_SHARE
    told = tuple(f"refine.std_column: {name!r} {warning}" for warning in warnings)
    return Wind(turbulence, std_ms.to_numpy(), is_trusted, told)


def _fault(both: pd.DataFrame, share: float) -> str:
    if np.isnan(share):
        return "has no values above zero"
    if not _POSSIBLE_SHARES[0] <= share <= _POSSIBLE_SHARES[1]:
        return f"averages {share:.2g} times the speed, and {_USUAL}"
    if len(both) >= _ENOUGH_TO_RANK and both.corr("spearman").iloc[0, 1] < _FALLING:
        return "falls as the speed rises, as a turbulence intensity does and a deviation does not"
    return ""
