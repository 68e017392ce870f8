"""What every kind of plant returns."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Any, Self

import numpy as np
import pandas as pd

from sim.arrays import Flags, Floats, as_floats
from sizing.config.plant import LocationConfig
from sizing.errors import InputError
from sizing.readers.record import Record

Read = Callable[..., Record]
"""`read_record`, or something that stands in for it, such as a cache."""


@dataclass(frozen=True)
class Forecast:
    """What the plant was expected to give, on the grid of what it gave."""

    power_kw: Floats
    """NaN where there is none."""
    step_s: float
    """Its own."""
    known_ahead_s: float
    """Infinite for a perfect one."""


@dataclass(frozen=True)
class Refined:
    """How a plant's steps were made, where they are finer than its record's."""

    from_step_s: float
    roughness: float
    """NaN if a hybrid's parts differ."""
    note: str
    caveat: str
    """What the verdict must not leave out."""
    calmer_and_rougher_kw: tuple[Floats, ...] = ()
    """The plant's power at each end of the doubt about its roughness; none if interpolated."""


@dataclass(frozen=True)
class PlantSeries:
    """A plant's output on a regular grid. The first and last samples are never missing."""

    power_kw: Floats
    """NaN where missing."""
    time: pd.DatetimeIndex
    """Without a zone; in UTC if `utc` is set."""
    step_s: float
    rated_kw: float
    utc: bool
    input_hash: str
    """Covers every file that shaped the power, curves and layouts included."""
    joins: tuple[int, ...] = ()
    """Samples that do not continue the one before; no window across them is judged."""
    cut_out: Flags | None = None
    """For wind: where a turbine is stopped by a storm."""
    warnings: tuple[str, ...] = ()
    zone: tzinfo | None = None
    """The plant's clock, where it is known."""
    stated_zone: tzinfo | None = None
    off_centre_s: float | None = None
    """Both as in `Record`."""
    reach_kw: tuple[float, float] = (0.0, 0.0)
    """What the plant's model can give beyond the record and the rating: the least and the most."""
    strays: bool = False
    """Whether measured power leaves zero to the rating, so that nothing says how far it can go."""
    solar: bool = False
    """Whether it is known to give nothing at night."""
    location: LocationConfig | None = None
    """Where a solar plant's sun was taken from."""
    forecast: Forecast | None = None
    schedule_kw: Floats | None = None
    """One that the user supplied; NaN where there is none."""
    refined: Refined | None = None
    daylight: Flags | None = None
    """Where the sun is up, if a stored result has settled that."""

    @property
    def missing(self) -> Flags:
        return np.isnan(self.power_kw)

    @property
    def span_kw(self) -> tuple[float, float]:
        """The least and the most that the plant can deliver."""
        low_kw = min(float(np.nanmin(self.power_kw)), self.reach_kw[0])
        return low_kw, max(float(np.nanmax(self.power_kw)), self.reach_kw[1], self.rated_kw)

    @property
    def period_text(self) -> str:
        return f"{self.time[0]:%Y-%m-%d %H:%M} to {self.time[-1]:%Y-%m-%d %H:%M}"

    @property
    def is_interpolated(self) -> bool:
        """Whether its steps only carry a guarantee, and say nothing of any other design."""
        return self.refined is not None and not self.refined.calmer_and_rougher_kw

    @property
    def calmer_and_rougher(self) -> list[Self]:
        """Empty unless it is refined. A perfect forecast stays one."""
        ahead, others = self.forecast, []
        for power_kw in self.refined.calmer_and_rougher_kw if self.refined else ():
            if self.forecast and np.isinf(self.forecast.known_ahead_s):
                ahead = replace(self.forecast, power_kw=power_kw)
            others.append(replace(self, power_kw=power_kw, forecast=ahead))
        return others

    def part(self, samples: slice) -> Self:
        """These samples alone. It has no other roughness, and says nothing of storms."""
        kept = range(len(self.time))[samples]

        def cut(values: Any) -> Any:
            return None if values is None else np.ascontiguousarray(values[samples])

        joins = {-((kept.start - join) // kept.step) for join in self.joins}
        return replace(
            self,
            power_kw=cut(self.power_kw),
            time=self.time[samples],
            step_s=round(self.step_s * kept.step, 6),
            joins=tuple(sorted(join for join in joins if 0 < join < len(kept))),
            cut_out=None,
            reach_kw=self.span_kw,
            forecast=self.forecast and replace(self.forecast, power_kw=cut(self.forecast.power_kw)),
            schedule_kw=cut(self.schedule_kw),
            refined=None,
            daylight=cut(self.daylight),
        )

    def beside(self, *others: Self) -> tuple[Floats, ...]:
        """Their power at this one's times, with just its gaps."""
        own_kw = pd.Series(self.power_kw, self.time)
        aligned = (pd.Series(one.power_kw, one.time).reindex(self.time) for one in others)
        return tuple(as_floats(one.fillna(own_kw).where(own_kw.notna())) for one in aligned)

    def edges_of(self, time: pd.DatetimeIndex, step_s: float) -> Floats:
        """Where another grid's steps begin and end, counted in this series' samples."""
        offset_s = (time[0] - self.time[0]).total_seconds()
        return np.asarray((offset_s + step_s * np.arange(len(time) + 1)) / self.step_s).round(6)


def from_record(
    record: Record,
    power_kw: Floats,
    rated_kw: float,
    *,
    cut_out: Flags | None = None,
    hashes: Iterable[str] = (),
    warnings: Iterable[str] = (),
    reach_kw: tuple[float, float] = (0.0, 0.0),
    strays: bool = False,
    solar: bool = False,
) -> PlantSeries:
    """Power on the record's grid, without the missing samples at either end.

    `hashes` are those of the other files that shaped the power, and `warnings` add to the record's.
    """
    valid = ~np.isnan(power_kw)
    if (count := np.count_nonzero(valid)) < 2:
        raise InputError(
            f"The record gives the plant's power at {count} of its {len(valid):,} times, and a "
            "change needs two. Check data.column, data.start and data.end with `sizing inspect`."
        )
    first, stop = int(valid.argmax()), len(valid) - int(valid[::-1].argmax())
    return PlantSeries(
        power_kw=as_floats(power_kw[first:stop]),
        time=record.values.index[first:stop],
        step_s=record.step_s,
        rated_kw=float(rated_kw),
        utc=record.utc,
        input_hash=joint_hash([record.input_hash, *hashes]),
        joins=tuple(row - first for row in record.joins if first < row < stop),
        cut_out=None if cut_out is None else cut_out[first:stop],
        warnings=(*record.warnings, *warnings),
        zone=record.zone,
        stated_zone=record.stated_zone,
        off_centre_s=record.off_centre_s,
        reach_kw=reach_kw,
        strays=strays,
        solar=solar,
    )


def joint_hash(hashes: list[str]) -> str:
    """One hash for several inputs. A lone input keeps its own."""
    return hashes[0] if len(hashes) == 1 else hashlib.sha256(" ".join(hashes).encode()).hexdigest()


def joint_reach_kw(parts_kw: Iterable[tuple[float, float]]) -> tuple[float, float]:
    """The parts may all be at their least, or their most, at once, whatever the record shows."""
    lows_kw, highs_kw = zip(*parts_kw, strict=True)
    return sum(lows_kw), sum(highs_kw)
