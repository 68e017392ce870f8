"""Take a standing turbine's sector ratios and power curve from its own record."""

from dataclasses import dataclass, replace

import numpy as np

from sim.arrays import Flags, Floats
from sim.site.learning import FEWEST_IN_SECTOR, binned_curve, sector_ratios
from sim.wind import USUAL_CUT_OUT_MS, TableCurve
from sizing.config.data import DataConfig
from sizing.config.plant import PlantConfig
from sizing.config.site import LayoutRow, SiteConfig
from sizing.errors import InputError
from sizing.plant.site.layout import Key, key_of, row_named
from sizing.plant.site.records import Mast, Measured
from sizing.plant.turbines import Turbine, load_turbine, turbine_with
from sizing.readers.time.zones import instant

_BELOW_FIRST_BIN_MS = 0.5
_STILL_RISING = 1.1  # over the last 1 m/s


@dataclass(frozen=True)
class Lessons:
    """What was learned, by turbine, and from which of the mast's times."""

    period: Flags
    ratios: dict[Key, Floats]
    turbines: dict[Key, Turbine]
    warnings: list[str]


def both_run(one: Measured, everyone: list[Measured], mast: Mast, site: SiteConfig) -> Flags:
    """The mast's samples at which this turbine and the reference run, as far as is known."""
    rows = mast.known
    for other in everyone:
        counts = other is one or other.config.turbine == site.reference_turbine
        if counts and other.config.power_column is not None:
            rows = rows & (other.power_kw > 0)
    return rows


def _learning_period(site: SiteConfig, data: DataConfig, mast: Mast) -> Flags:
    """The mast's times before `site.learn_until`."""
    if site.learn_until is None:
        return np.ones(len(mast.time), bool)
    until_us = instant(site.learn_until, data.timezone, mast.record.utc)
    return np.asarray(mast.time.as_unit("us").asi8 < until_us)


def learn(
    measured: list[Measured],
    mast: Mast,
    rows: list[LayoutRow],
    centres_deg: Floats,
    tables: tuple[SiteConfig, DataConfig, PlantConfig],
) -> Lessons:
    """Learn what each record is asked to teach, from the times at which both turbines run."""
    site, data, plant = tables
    lessons = Lessons(_learning_period(site, data, mast), {}, {}, [])
    for position, one in enumerate(measured):
        row = row_named(one.config.turbine, rows, f"site.measured.{position}.turbine")
        is_reference = row.name == site.reference_turbine
        own_ms = mast.speed_ms if is_reference else one.speed_ms
        used = lessons.period & both_run(one, measured, mast, site) & (own_ms > 0)
        used &= ~np.isnan(mast.direction_deg)
        if one.config.learn and np.count_nonzero(used) < FEWEST_IN_SECTOR:
            raise InputError(
                f"Turbine {row.name!r} has {np.count_nonzero(used)} samples to learn from. It "
                "needs its own wind, as data = {column = ...}, at times before site.learn_until "
                "when it runs."
            )
        if "ratios" in one.config.learn and not is_reference:
            ratios, thin = sector_ratios(
                centres_deg, mast.direction_deg[used], mast.speed_ms[used], own_ms[used]
            )
            lessons.ratios[key_of(row)] = ratios
            lessons.warnings.append(_about_ratios(row.name, centres_deg[thin]))
        if "curve" in one.config.learn:
            turbine = _turbine(row, own_ms[used], one.power_kw[used], plant)
            lessons.turbines[key_of(row)] = replace(turbine, input_hash=one.input_hash)
    return lessons


def _about_ratios(name: str, thin_deg: Floats) -> str:
    text = f"The ratios of turbine {name!r} are measured, so they probably include wakes."
    if len(thin_deg):
        text += (
            f" The sectors at {', '.join(f'{deg:g}°' for deg in thin_deg)} had fewer than "
            f"{FEWEST_IN_SECTOR} samples, and take the ratio over all sectors."
        )
    return text


def _turbine(row: LayoutRow, speed_ms: Floats, power_kw: Floats, plant: PlantConfig) -> Turbine:
    """The binned curve, continued to cut-out by the maker's curve or else at its last value."""
    bins_ms, bins_kw = binned_curve(speed_ms, power_kw)
    if len(bins_ms) < 3:
        raise InputError(
            f"The record of turbine {row.name!r} covers too few wind speeds for a power curve. "
            "Learn from a longer period."
        )
    model = row.turbine or plant.turbine
    maker = load_turbine(model, plant) if model else None
    top_ms = maker.curve.top_ms if maker else USUAL_CUT_OUT_MS
    beyond_ms = np.linspace(bins_ms[-1], top_ms, 20)[1:] if top_ms > bins_ms[-1] else np.empty(0)
    beyond_kw = maker.power_kw(beyond_ms) if maker else np.full(len(beyond_ms), bins_kw[-1])
    curve = TableCurve(
        np.concatenate([[bins_ms[0] - _BELOW_FIRST_BIN_MS], bins_ms, beyond_ms]),
        np.concatenate([[0], bins_kw, beyond_kw]),
    )
    warnings = []
    if maker is None and bins_kw[-1] > _STILL_RISING * np.interp(bins_ms[-1] - 1, bins_ms, bins_kw):
        warnings.append(
            f"The learned curve of turbine {row.name!r} ends at {bins_ms[-1]:.1f} m/s while still "
            f"rising, and stays at {bins_kw[-1]:,.0f} kW above it. Give the maker's curve in the "
            "layout to continue it, or learn from a windier period."
        )
    return turbine_with(
        curve,
        lookup=plant.lookup,
        restart_ms=plant.restart_ms,
        rotor_diameter_m=maker.rotor_diameter_m if maker else None,
        warnings=tuple(warnings),
    )
