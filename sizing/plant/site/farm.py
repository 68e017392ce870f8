"""Each turbine's wind and power through the record, and their sum."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sim.arrays import Flags, Floats, Ints
from sim.pairs import layout_pairs
from sim.site.transfer import Drift, drift
from sizing.config.data import DataConfig
from sizing.config.schema import Config
from sizing.errors import InputError
from sizing.language.phrases import spell_duration
from sizing.plant.series import PlantSeries, Read, from_record, joint_reach_kw
from sizing.plant.site.inputs import Site, Survey, load_site
from sizing.plant.site.layout import Layout, key_of
from sizing.plant.site.ratios import Ratios
from sizing.plant.site.records import frame_reader, read_mast
from sizing.plant.site.wakes import solve_wakes
from sizing.plant.smoothing import OVERSTATED, Smoothing
from sizing.plant.wind import rating_fits
from sizing.readers.load import read_record
from sizing.readers.record import Record

if TYPE_CHECKING:
    from sizing.plant.refine.refining import Refining


@dataclass(frozen=True)
class Output:
    """One turbine through the record; NaN where the farm has no sample."""

    speed_ms: Floats
    power_kw: Floats
    free_kw: Floats
    """The power that it would make without the other turbines."""


class Farm:
    """One layout in the mast's wind. A turbine's series is made on demand, to bound memory."""

    def __init__(self, site: Site, layout: Layout, ratios: Ratios) -> None:
        self.site, self.layout, self.ratios = site, layout, ratios
        mast, config = site.mast, site.config
        self.mixture = ratios.sectors.mix(mast.direction_deg)
        spots = layout.spots
        self._offsets_m = np.column_stack([spots.x_m - site.sensor[1], spots.y_m - site.sensor[2]])
        self._crossing_s = np.hypot(*self._offsets_m.T).max() / np.nanmean(mast.speed_ms)
        self._drift: Drift | None = None
        # Smoothing covers the delays too, and both together would count them twice.
        if config.travel_time and not config.smoothing and self._crossing_s >= mast.record.step_s:
            self._drift = drift(
                mast.speed_ms, mast.direction_deg, mast.record.step_s, mast.record.joins
            )
        top_ms = float(np.nanmax(mast.speed_ms))
        self._wakes = solve_wakes(layout, ratios, top_ms, config) if config.wakes else None

    @cached_property
    def known(self) -> Flags:
        """The times at which every turbine's wind is known."""
        known = self.site.mast.known
        if self._drift is None:
            return known
        everywhere = np.ones(len(known), bool)
        for row in range(len(self.layout.turbines)):
            everywhere &= np.append(known, False)[self._source(row)]
        if np.count_nonzero(everywhere) < 2:
            raise InputError(
                "The record is too short or too broken for the wind to cross the farm within it. "
                "Use a longer one, or set site.travel_time = false."
            )
        return everywhere

    @cached_property
    def sector_weights_ms(self) -> Floats:
        """What each sector adds to the mean speed, so that `ratios @ weights` is a spot's mean."""
        mast = self.site.mast
        return self.mixture.totals(np.nan_to_num(mast.speed_ms)) / np.count_nonzero(mast.known)

    @cached_property
    def smoothing(self) -> Smoothing:
        """What `site.smoothing` does to the turbines' sum."""
        spots = self.layout.spots
        pairs = layout_pairs(spots.x_m, spots.y_m, self.layout.rated_kw)
        return Smoothing(pairs, float(np.mean(self.ratios.speed @ self.sector_weights_ms)))

    def output(self, row: int) -> Output:
        placed, mast = self.layout.turbines[row], self.site.mast
        unwaked_ms = mast.speed_ms * self.mixture.ratio(self.ratios.speed[row])
        free_ms = self._on_arrival(unwaked_ms, row)
        free_kw = placed.turbine.power_kw(free_ms)
        if not self._wakes or self.site.is_measured(key_of(placed.row)):
            return Output(free_ms, free_kw, free_kw)
        factor = self._wakes.factor(row, mast.speed_ms, mast.direction_deg)
        speed_ms = self._on_arrival(unwaked_ms * factor, row)
        return Output(speed_ms, placed.turbine.power_kw(speed_ms), free_kw)

    def direction_deg(self, row: int) -> Floats:
        turning_deg = self.mixture.turning_deg(self.ratios.turning_deg[row])
        return self._on_arrival((self.site.mast.direction_deg + turning_deg) % 360, row)

    def warnings(self) -> Iterator[str]:
        """What a reader must know about this farm's figures."""
        site, turbines = self.site, self.layout.turbines
        for one in site.measured:
            yield from one.warnings
        yield from site.lessons.warnings
        for placed in turbines:
            yield from placed.turbine.warnings
        if len(turbines) > 1:
            yield from self._about_wakes()
            yield from self._about_ramps()

    def _about_wakes(self) -> Iterator[str]:
        if not self._wakes:
            yield (
                "Wakes are left out, so the energy is overstated. To include them, set "
                'site.wakes = true; it needs the extra "wakes".'
            )
            return
        if guessed := sorted({p.model for p in self.layout.turbines if p.thrust is None}):
            yield (
                f"The wakes of {', '.join(guessed)} use a thrust estimated from the power curve. "
                "For the maker's thrust, give a .wtg file or a curve with a Ct column."
            )
        if name := self.site.config.reference_turbine:
            yield (
                f"The anemometer of turbine {name!r} is taken as free of wakes. Where it is waked, "
                "the other turbines' wind is understated."
            )

    def _about_ramps(self) -> Iterator[str]:
        config, step_s = self.site.config, self.site.mast.record.step_s
        remedy = "Set site.smoothing = true to smooth them by the distances between the turbines."
        if config.smoothing:
            yield from self._about_smoothing()
        elif self._drift:
            yield (
                "Every turbine sees the mast's own gusts, only later. Real gusts change on the "
                "way and differ across the wind, so the farm's ramps are still overstated. "
                f"{remedy}"
            )
        else:
            if self.smoothing.matters_at(step_s):
                yield f"{OVERSTATED} {remedy}"
            if config.travel_time:
                yield (
                    f"The wind reaches the farthest in about {self._crossing_s:.0f} s, so a step "
                    f"of {spell_duration(step_s)} is too coarse for site.travel_time to apply."
                )

    def _about_smoothing(self) -> Iterator[str]:
        if self.site.config.travel_time:
            yield (
                "site.travel_time was not applied: site.smoothing already allows for gusts that "
                "reach the turbines at different times. Remove site.travel_time."
            )
        if (width_m := self.smoothing.pairs.distance_m[-1]) < self.layout.diameters_m.min():
            yield (
                f"The whole layout is {width_m:.3g} m across, less than one rotor, so the farm's "
                "ramps are still overstated. Give x_m and y_m in metres, not in km or in degrees."
            )

    def _source(self, row: int) -> Ints:
        assert self._drift is not None
        return self._drift.source(*self._offsets_m[row])

    def _on_arrival(self, values: Floats, row: int) -> Floats:
        if self._drift is None:
            return values
        return np.where(self.known, values[self._source(row)], np.nan)


def site_plant(
    config: Config,
    data: pd.Series | pd.DataFrame | None = None,
    read: Read = read_record,
    refining: "Refining | None" = None,
) -> PlantSeries:
    """The summed output of the first layout. The site learns from the record as it was measured."""
    site, table = load_site(config, data, read), config.data or DataConfig()
    if not (refining and refining.applies_to(site.mast.record)):
        return _first_layout(config, site, site.first_survey())
    from sizing.plant.refine.deviation import wind_of  # slow to import

    record, read = site.mast.speed_record, read if data is None else frame_reader(data, read, table)
    wind, survey = wind_of(record, refining.keys, table, read), site.first_survey()

    def build(fine: Record) -> PlantSeries:
        return _first_layout(config, replace(site, mast=site.mast.with_speed(fine)), survey)

    return refining.plant(record, wind, build)


def site_in_other_wind(
    config: Config, data: pd.Series | None, read: Read, other: DataConfig, frame: pd.Series | None
) -> PlantSeries:
    """The same site, and all that it learnt from its own record, under another mast record."""
    site = load_site(config, data, read)
    read = read if frame is None else frame_reader(frame, read, other)
    site = replace(site, mast=read_mast(other, site.config, read))
    return _first_layout(config, site, site.first_survey())


def _first_layout(config: Config, site: Site, survey: Survey) -> PlantSeries:
    layout = site.layouts[0]
    farm = Farm(site, layout, survey.layouts[0])
    power_kw, stopped = np.zeros(len(site.mast.time)), np.zeros(len(site.mast.time), bool)
    for row, placed in enumerate(layout.turbines):
        output = farm.output(row)
        power_kw += output.power_kw
        stopped |= placed.turbine.stopped(output.speed_ms)
    peak_kw = float(layout.rated_kw.sum())
    rated_kw = (config.plant and config.plant.rated_kw) or peak_kw
    warnings = [*survey.warnings, *farm.warnings()]
    if not rating_fits(rated_kw, peak_kw):
        warnings.append(
            f"plant.rated_kw is {rated_kw:,g}, but the turbines add up to {peak_kw:,g} kW. "
            "The rating does not scale their output: check it, or leave it out."
        )
    series = from_record(
        site.mast.record,
        power_kw,
        rated_kw,
        cut_out=stopped & farm.known,
        hashes=site.hashes,
        reach_kw=joint_reach_kw(placed.turbine.reach_kw for placed in layout.turbines),
        warnings=warnings,
    )
    return farm.smoothing.applied_to(series) if site.config.smoothing else series
