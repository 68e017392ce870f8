"""How good a forecast is, and whether it is what it is said to be."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from sim.arrays import Floats
from sim.years import DAY_S
from sizing.language.phrases import figure, spell_duration
from sizing.plant.series import Forecast, PlantSeries

_TOO_GOOD = 0.25  # of the misfit of the better naive forecast
_BETTER_SHIFTED = 0.8  # of its misfit as given
_BETTER_IF_TRAILING = 0.5
_MOST_TRAILING_S = 2 * 3600
_FURTHEST_SHIFT_S = 14 * 3600  # as far as any zone lies from UTC
_FINEST_SHIFT_S = 300
_LEAST_PAIRS = 48


@dataclass(frozen=True)
class Errors:
    """Of the forecast less the plant, over the samples that have both."""

    coverage: float
    """The share of the measured samples that have a forecast."""
    bias_kw: float
    mean_error_kw: float
    rms_error_kw: float
    persistence_error_kw: float
    """The mean error of taking the power at the time that the forecast became known."""

    @classmethod
    def of(cls, plant: PlantSeries, forecast: Forecast) -> Self:
        errors_kw = forecast.power_kw - plant.power_kw
        both = ~np.isnan(errors_kw)
        back = int(min(forecast.known_ahead_s / plant.step_s, len(both)))
        naive_kw = np.abs(
            np.subtract(*_pairs(np.where(both, plant.power_kw, np.nan), plant.power_kw, back))
        )
        return cls(
            float(both.sum() / np.sum(~plant.missing)),
            float(errors_kw[both].mean()),
            float(np.abs(errors_kw[both]).mean()),
            float(np.sqrt(np.mean(errors_kw[both] ** 2))),
            float(naive_kw.mean()) if len(naive_kw) else np.nan,
        )


def forecast_doubts(plant: PlantSeries) -> Iterator[str]:
    """Both series are compared as means over the forecast's own step."""
    forecast = plant.forecast
    assert forecast is not None
    steps = max(round(max(forecast.step_s, _FINEST_SHIFT_S) / plant.step_s), 1)
    step_s = steps * plant.step_s
    phase = int((plant.time[0] - plant.time[0].normalize()).total_seconds() / plant.step_s)
    measured_kw, expected_kw = (
        _means(values[-phase % steps :], steps) for values in (plant.power_kw, forecast.power_kw)
    )
    as_given_kw = _misfit_kw(measured_kw, expected_kw, 0)
    furthest = int(_FURTHEST_SHIFT_S // step_s)
    shifts = sorted(range(-furthest, furthest + 1), key=abs)
    shares = {s: _unexplained_share(measured_kw, expected_kw, s) for s in shifts}
    shift = min(shares, key=shares.__getitem__)
    backs = max(round(forecast.known_ahead_s / step_s), 1), round(DAY_S / step_s)
    naive_kw = min(_misfit_kw(measured_kw, measured_kw, back) for back in backs)
    # A short forecast of wind leans on the latest measurement, and so trails the plant a little.
    trails = (
        0 < -shift * step_s <= min(forecast.known_ahead_s, _MOST_TRAILING_S) and not plant.solar
    )
    if as_given_kw < _TOO_GOOD * naive_kw < np.inf:
        yield (
            f"The forecast is too good to be one: scale aside, it is off by "
            f"{figure(round(as_given_kw, 3), 'kW', 2)}, where a naive guess is off by "
            f"{figure(naive_kw, 'kW', 2)}. If it is a measurement, the battery is too small for a "
            "real forecast. Check forecast.column and forecast.known_ahead."
        )
    elif shares[shift] < (_BETTER_IF_TRAILING if trails else _BETTER_SHIFTED) * shares[0] < np.inf:
        late = " A forecast that only repeats what was last measured looks the same." * (shift < 0)
        yield (
            f"The forecast looks shifted in time: it fits the record much better "
            f"{spell_duration(abs(shift) * step_s)} {'earlier' if shift < 0 else 'later'}. Check "
            f"forecast.timezone and forecast.stamps, and that each row bears the time that it is "
            f"for, not the time that it was issued.{late}"
        )


def _means(values: Floats, steps: int) -> Floats:
    return np.asarray(values[: len(values) // steps * steps].reshape(-1, steps).mean(axis=1))


def _pairs(measured: Floats, other: Floats, later: int) -> tuple[Floats, Floats]:
    """The samples that both have, once the other is moved this many steps later."""
    count = max(len(measured) - abs(later), 0)
    one, two = measured[max(later, 0) :][:count], other[max(-later, 0) :][:count]
    both = ~np.isnan(one + two)
    return one[both], two[both]


def _misfit_kw(measured_kw: Floats, other_kw: Floats, later: int) -> float:
    """What a straight line through the other leaves unexplained; infinite on too few samples."""
    one, two = _pairs(measured_kw, other_kw, later)
    if len(one) < _LEAST_PAIRS:
        return np.inf
    one, two = one - one.mean(), two - two.mean()
    slope = np.einsum("t,t", one, two) / (np.einsum("t,t", two, two) or 1)
    return float(np.std(one - slope * two))


def _unexplained_share(measured_kw: Floats, other_kw: Floats, later: int) -> float:
    """Each shift meets other samples, and nights are easy to fit."""
    one, _ = _pairs(measured_kw, other_kw, later)
    spread_kw = float(one.std()) if len(one) else 0.0
    return _misfit_kw(measured_kw, other_kw, later) / spread_kw if spread_kw else np.inf
