"""The turbines' positions and spacing, and several layouts side by side."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sim.arrays import Flags, Floats, Ints
from sim.site.siting import nearest_diameters
from sim.years import YIELD_YEAR_H
from sizing.plant.site.farm import Farm
from sizing.plant.site.layout import key_of
from sizing.studies.site.exclusions import Exclusions
from sizing.studies.site.variables import labels, share
from sizing.studies.variables import Variables, described

_LISTED = 5


@dataclass(frozen=True)
class Assessed:
    """One layout's figures, by turbine."""

    farm: Farm
    mean_kw: Floats
    free_kw: Floats
    nearest: Ints
    least_spacing: Floats
    """To the nearest turbine, in rotor diameters."""
    excluded: Flags

    @property
    def too_close(self) -> Flags:
        # Turbines set out at exactly the least spacing pass, whatever the rounding.
        return self.least_spacing < self.farm.site.config.min_spacing_diameters * (1 - 1e-9)


def assess_layout(
    farm: Farm, exclusions: Exclusions, means_kw: tuple[Floats, Floats] | None = None
) -> Assessed:
    """`means_kw`, with wakes and without, spares running a farm that has been run."""
    if means_kw is None:
        outputs = map(farm.output, range(len(farm.layout.turbines)))
        table = np.array([[np.nanmean(o.power_kw), np.nanmean(o.free_kw)] for o in outputs])
        means_kw = table[:, 0], table[:, 1]
    spots = farm.layout.spots
    spacing = nearest_diameters(spots.x_m, spots.y_m, farm.layout.diameters_m)
    return Assessed(farm, *means_kw, *spacing, exclusions.covers(spots.x_m, spots.y_m))


def turbine_variables(one: Assessed) -> Variables:
    """What and where the first layout's turbines are."""
    site, layout, spots = one.farm.site, one.farm.layout, one.farm.layout.spots
    names = [placed.name for placed in layout.turbines]
    neighbours = [names[row] for row in one.nearest] if len(names) > 1 else [""]
    modelled = "shear law" if site.flow.first is None else "flow field"
    sources = ("measured" if site.is_measured(key_of(p.row)) else modelled for p in layout.turbines)
    return {
        "turbine": labels("turbine", names, "Turbine"),
        "model": labels("turbine", (placed.model for placed in layout.turbines), "Power curve"),
        "ratio_source": labels("turbine", sources, "Where the speed ratios come from"),
        "x_m": described("turbine", spots.x_m, "m", "East"),
        "y_m": described("turbine", spots.y_m, "m", "North"),
        "ground_m": described(
            "turbine", site.flow.ground_m(spots.x_m, spots.y_m), "m", "Elevation"
        ),
        "hub_height_m": described("turbine", spots.height_m, "m", "Hub height"),
        "rotor_diameter_m": described("turbine", layout.diameters_m, "m", "Rotor diameter"),
        "rated_kw": described("turbine", layout.rated_kw, "kW", "Rated power"),
        "nearest_turbine": labels("turbine", neighbours, "Nearest turbine"),
        "spacing_diameters": described(
            "turbine", one.least_spacing, "1", "Distance to the nearest turbine, in rotor diameters"
        ),
        "too_close": described("turbine", one.too_close, "1", "Nearer than the least spacing"),
        "excluded": described("turbine", one.excluded, "1", "Stands in an exclusion area"),
    }


def layout_variables(every: list[Assessed]) -> Variables:
    """Each layout's totals, and the turbines of them all in one list."""
    layouts = [one.farm.layout for one in every]
    mean_kw = np.array([one.mean_kw.sum() for one in every])
    rated_kw = np.array([layout.rated_kw.sum() for layout in layouts])
    free_kw = [one.free_kw.sum() if one.farm.site.config.wakes else np.nan for one in every]
    rows = [(layout.name, placed.row) for layout in layouts for placed in layout.turbines]
    to_mwh = YIELD_YEAR_H / 1000
    totals = {
        "turbines": ([len(layout.turbines) for layout in layouts], "1", "Number of turbines"),
        "rated_kw": (rated_kw, "kW", "Rated power"),
        "annual_energy_mwh": (mean_kw * to_mwh, "MWh", "Annual energy"),
        "capacity_factor": (mean_kw / rated_kw, "1", "Mean over rated power"),
        "wake_loss": (1 - share(mean_kw, free_kw), "1", "Share lost to wakes"),
        "spacing_diameters": ([one.least_spacing.min() for one in every], "1", "Least spacing"),
        "too_close": ([one.too_close.sum() for one in every], "1", "Turbines too close"),
        "excluded": ([one.excluded.sum() for one in every], "1", "Turbines in exclusion areas"),
    }
    energy_mwh = np.concatenate([one.mean_kw for one in every]) * to_mwh
    free_mwh = np.concatenate([one.free_kw for one in every]) * to_mwh
    excluded = np.concatenate([one.excluded for one in every])
    return {
        "layout": labels("layout", (layout.name for layout in layouts), "Layout"),
        **{f"layout_{name}": described("layout", *parts) for name, parts in totals.items()},
        "member_layout": labels("member", (name for name, _ in rows), "Layout"),
        "member_name": labels("member", (row.name for _, row in rows), "Turbine"),
        "member_x_m": described("member", [row.x_m for _, row in rows], "m", "East"),
        "member_y_m": described("member", [row.y_m for _, row in rows], "m", "North"),
        "member_annual_energy_mwh": described("member", energy_mwh, "MWh", "Annual energy"),
        "member_free_energy_mwh": described("member", free_mwh, "MWh", "The same without wakes"),
        "member_hub_height_m": described(
            "member", [row.hub_height_m for _, row in rows], "m", "Hub height"
        ),
        "member_excluded": described("member", excluded, "1", "Stands in an exclusion area"),
    }


def doubts_about(one: Assessed) -> Iterator[str]:
    """The layout's broken rules, and the rotor sizes that the spacing rests on."""
    layout, least = one.farm.layout, one.farm.site.config.min_spacing_diameters
    names = np.array([repr(placed.name) for placed in layout.turbines])
    if one.too_close.any():
        first = one.least_spacing.argmin()
        second = one.nearest[first]
        yield (
            f"In layout {layout.name!r}, {one.too_close.sum()} turbines are within {least:g} rotor "
            f"diameters of another. The closest are {names[first]} and {names[second]}, at "
            f"{one.least_spacing[first]:.2f}."
        )
    if count := one.excluded.sum():
        more = f" and {count - _LISTED} more" if count > _LISTED else ""
        listed = ", ".join(names[one.excluded][:_LISTED])
        yield f"In layout {layout.name!r}, the exclusion areas take in {listed}{more}."
    for placed in layout.turbines:
        if placed.diameter_is_guessed:
            yield (
                f"The rotor of {placed.model} is taken as {placed.rotor_diameter_m:.3g} m across, "
                "from its power curve. Give rotor_diameter_m in the layout."
            )
