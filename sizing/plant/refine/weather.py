"""Each quantity that can be refined: how it is read, its model, and how wrong that may be."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Self

import numpy as np

from sim.arrays import Floats
from sim.refine import Refiner, Seed
from sim.refine.clear_sky import clear_sky
from sim.refine.clouds import cloud_refiner
from sim.refine.power import is_solar, wind_power_refiner
from sim.refine.wind import USUAL_TURBULENCE, wind_refiner
from sizing.config.plant import LocationConfig
from sizing.config.refine import MINUTE_S
from sizing.plant.refine import figures
from sizing.readers.columns.units import BASE_UNIT, Quantity, convert
from sizing.readers.record import Record

if TYPE_CHECKING:
    from sizing.plant.solar_clock import Sky

_FULL_SUN_W_M2 = 1000.0
_BRIGHTEST = 1.6  # of full sun, beside a cloud's bright edge
_TEN_MINUTES_S = 600
_FAR_OFF_S = 1.5 * 3600
_FEW_PLANTS = "Refined power has been checked on four plants only, and mostly came out too cheap."


class Doubt(NamedTuple):
    """The factors on the roughness between which a real site's is taken to lie."""

    calmer: float
    rougher: float
    caveat: str = ""


class Weather(ABC):
    quantity: ClassVar[Quantity]
    doubt_with_sample: ClassVar[Doubt]
    needs_sample: ClassVar[bool] = False
    warnings: tuple[str, ...] = ()

    @property
    def unit(self) -> str:
        return BASE_UNIT[self.quantity]

    @property
    def note(self) -> str:
        """What else the steps rest on, for the verdict."""
        return ""

    @property
    def learns_clear_sky(self) -> bool:
        """Whether only the record's own brightest days say what a clear one gives."""
        return False

    @property
    def moment(self) -> int:
        """Which power of its changes is matched to a sample's, on average."""
        return 2

    def read(self, record: Record) -> tuple[Floats, list[str]]:
        """Its first column in `unit`, and any warnings."""
        return convert(record, 0, self.quantity), []

    @abstractmethod
    def refiner(self, record: Record, means: Floats, parts: int, seed: Seed) -> Refiner:
        """`means` is what `read` gives for that record."""

    @abstractmethod
    def doubt(self, from_s: float, to_s: float) -> Doubt:
        """With no sample to go by."""

    def for_sample(self, record: Record, means: Floats) -> Self:
        """The model to fit to a sample, whose averages these are."""
        return self

    def is_elsewhere(self, record: Record, means: Floats) -> bool:
        """Whether a sample shows that it is from another part of the world."""
        return False


@dataclass(frozen=True)
class Wind(Weather):
    turbulence: float | None = None
    std_ms: Floats | None = None
    knows_gusts: bool = False
    """Whether `std_ms` is whole and likely enough to narrow the doubt."""
    warnings: tuple[str, ...] = ()
    quantity = "speed"
    doubt_with_sample = Doubt(0.75, 1.6)

    @property
    def note(self) -> str:
        if self.std_ms is not None:
            return "The gusts follow the logger's standard deviation."
        assumed = ", which is assumed" * (self.turbulence is None)
        return f"The gusts are for a turbulence intensity of {self._intensity:g}{assumed}."

    @property
    def _intensity(self) -> float:
        return USUAL_TURBULENCE if self.turbulence is None else self.turbulence

    def refiner(self, record: Record, means: Floats, parts: int, seed: Seed) -> Refiner:
        level = figures.shipped().wind_level
        return wind_refiner(means, record.step_s, parts, seed, level, self._intensity, self.std_ms)

    def doubt(self, from_s: float, to_s: float) -> Doubt:
        if to_s >= _TEN_MINUTES_S:
            return Doubt(0.75, 1.6)
        caveat = "Wind at steps under 10 min has had little check, so the range is a judgement."
        return Doubt(0.7, 1.6, caveat) if self.knows_gusts else Doubt(0.5, 2, caveat)

    def for_sample(self, record: Record, means: Floats) -> Self:
        """A sample has no logger's figure, so it takes the record's own turbulence intensity."""
        return replace(self, std_ms=None)


@dataclass(frozen=True)
class Sunlight(Weather):
    location: LocationConfig | None
    quantity = "irradiance"
    doubt_with_sample = Doubt(0.75, 1.35)

    @property
    def learns_clear_sky(self) -> bool:
        return self.location is None

    def read(self, record: Record) -> tuple[Floats, list[str]]:
        from sizing.plant.solar_input import irradiance_w_m2

        return irradiance_w_m2(record, 0)

    def sky(self, record: Record, means: Floats, step_s: float) -> "Sky | None":
        """Over the fine steps. The record's own times and light place the sun."""
        from sizing.plant.solar import sky_over  # pvlib is slow to import

        return sky_over(record, means, self.location).at_step(step_s) if self.location else None

    def refiner(self, record: Record, means: Floats, parts: int, seed: Seed) -> Refiner:
        modelled = None
        if (sky := self.sky(record, means, MINUTE_S)) and sky.fits:
            minutes = np.arange(len(means) * record.step_s / MINUTE_S)
            modelled = sky.sun(minutes).clear_sky_w_m2 / _FULL_SUN_W_M2
        most = max(_BRIGHTEST, np.nanmax(means) / _FULL_SUN_W_M2)
        clouds = _clouds(means / _FULL_SUN_W_M2, record.step_s, parts, seed, most, modelled)
        return lambda roughness: _FULL_SUN_W_M2 * clouds(roughness)

    def doubt(self, from_s: float, to_s: float) -> Doubt:
        return Doubt(0.7, 2.0) if from_s > _TEN_MINUTES_S else Doubt(0.75, 1.7)

    def is_elsewhere(self, record: Record, means: Floats) -> bool:
        sky = self.sky(record, means, record.step_s)
        if sky is None:
            return False
        return not sky.fits or (record.utc and np.abs(sky.ahead_s).max() > _FAR_OFF_S)


@dataclass(frozen=True)
class Power(Weather):
    most_kw: float
    is_solar: bool
    quantity = "power"
    doubt_with_sample = Doubt(0.6, 2, _FEW_PLANTS)
    needs_sample = True

    @classmethod
    def of(cls, record: Record, rated_kw: float) -> Self:
        """The rating is that of the plant that was measured."""
        power_kw = convert(record, 0, "power")
        most_kw = float(np.fmax.reduce(power_kw, initial=rated_kw))
        return cls(most_kw, is_solar(power_kw / most_kw, record.step_s))

    @property
    def learns_clear_sky(self) -> bool:
        return self.is_solar

    @property
    def moment(self) -> int:
        """A farm's trips and a fleet's fronts size its battery, and hardly show in the RMS."""
        return 2 if self.is_solar else 4

    def refiner(self, record: Record, means: Floats, parts: int, seed: Seed) -> Refiner:
        shares, level = means / self.most_kw, figures.shipped().wind_level
        if self.is_solar:
            refined = _clouds(shares, record.step_s, parts, seed, 1.0)
        else:
            refined = wind_power_refiner(shares, record.step_s, parts, seed, level)
        return lambda roughness: self.most_kw * refined(roughness)

    def doubt(self, from_s: float, to_s: float) -> Doubt:
        return Doubt(0.5, 2.5, _FEW_PLANTS)

    def for_sample(self, record: Record, means: Floats) -> Self:
        """It may come from a plant of another size nearby."""
        peak_kw = float(np.nanmax(means))
        return self if 0.4 <= peak_kw / self.most_kw <= 1 else replace(self, most_kw=peak_kw)


def _clouds(
    shares: Floats,
    interval_s: float,
    parts: int,
    seed: Seed,
    most: float,
    sun: Floats | None = None,
) -> Refiner:
    """The model makes minutes, so a longer step is their mean."""
    clear = clear_sky(shares, round(interval_s / MINUTE_S), sun)
    minutes = cloud_refiner(shares, clear, seed, figures.shipped().clouds, most)
    return lambda roughness: minutes(roughness).reshape(len(shares), parts, -1).mean(axis=2)
