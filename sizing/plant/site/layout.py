"""Layouts: where each turbine stands, and what it is."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from sim.arrays import Floats
from sim.site.field import Spots
from sizing.config.bounds import MOST_TURBINES, MOST_WAKED_TURBINES
from sizing.config.plant import BUILT_IN_TURBINES, PlantConfig
from sizing.config.site import LayoutRow, SiteConfig
from sizing.errors import InputError, nearest
from sizing.plant.turbines import Turbine, load_turbine
from sizing.readers.curves import read_curve
from sizing.readers.site.layout import read_layout
from sizing.readers.sources.source import find_files

Key = tuple[str, float, float, float]
"""A name and a position: what makes a turbine the same one in two layouts."""
Thrust = tuple[Floats, Floats]


@dataclass(frozen=True)
class Placed:
    """A turbine in its place."""

    row: LayoutRow
    model: str
    turbine: Turbine
    rotor_diameter_m: float
    thrust: Thrust | None
    """Speeds and thrust coefficients, if the curve's file has them."""

    @property
    def name(self) -> str:
        return self.row.name

    @property
    def diameter_is_guessed(self) -> bool:
        return not (self.row.rotor_diameter_m or self.turbine.rotor_diameter_m)


@dataclass(frozen=True)
class Layout:
    """One arrangement of turbines."""

    name: str
    turbines: tuple[Placed, ...]

    @property
    def spots(self) -> Spots:
        return Spots(*np.array([key_of(placed.row)[1:] for placed in self.turbines]).T)

    @property
    def diameters_m(self) -> Floats:
        return np.array([placed.rotor_diameter_m for placed in self.turbines])

    @property
    def rated_kw(self) -> Floats:
        return np.array([placed.turbine.rated_kw for placed in self.turbines])


def key_of(row: LayoutRow) -> Key:
    return row.name, row.x_m, row.y_m, row.hub_height_m


def layout_rows(site: SiteConfig) -> dict[str, list[LayoutRow]]:
    """The rows of each layout by its name, in the order given."""
    layouts: dict[str, list[LayoutRow]] = defaultdict(list)
    for entry in [site.layout] if isinstance(site.layout, str) else site.layout:
        if isinstance(entry, LayoutRow):
            layouts[entry.layout or "layout"].append(entry)
            continue
        for path in find_files([entry]):
            unnamed = f"{path.parent.name}/{path.stem}" if path.stem in layouts else path.stem
            for row in read_layout(path):
                layouts[row.layout or unnamed].append(row)
    most = MOST_WAKED_TURBINES if site.wakes else MOST_TURBINES
    for name, rows in layouts.items():
        if len(rows) > most:
            raise InputError(
                f"site.layout: {name!r} has {len(rows):,} turbines, and the limit is {most:,}"
                f"{' with site.wakes' * site.wakes}. Give fewer, or split the site."
            )
        twice, count = Counter(row.name for row in rows).most_common(1)[0]
        if count > 1:
            raise InputError(
                f"The layout {name!r} has {count} turbines named {twice!r}. Give each its own name."
            )
    return dict(layouts)


def row_named(name: str, rows: list[LayoutRow], key: str) -> LayoutRow:
    """The turbine that a config key names."""
    for row in rows:
        if row.name == name:
            return row
    hint = nearest(name, [row.name for row in rows])
    raise InputError(f"{key}: the first layout has no turbine {name!r}. {hint}")


def build_layouts(
    rows: Mapping[str, list[LayoutRow]], plant: PlantConfig, learned: Mapping[Key, Turbine]
) -> list[Layout]:
    """Give each row its turbine: the one learned for it, its own, or that of [plant]."""
    load = cache(lambda model: (load_turbine(model, plant), _thrust(model, plant)))
    return [
        Layout(name, tuple(_placed(row, plant, learned.get(key_of(row)), load) for row in own))
        for name, own in rows.items()
    ]


def _placed(
    row: LayoutRow,
    plant: PlantConfig,
    learned: Turbine | None,
    load: Callable[[str], tuple[Turbine, Thrust | None]],
) -> Placed:
    model = row.turbine or plant.turbine
    if learned:
        model, turbine, thrust = f"learned-{row.name}", learned, None
    elif model:
        (turbine, thrust), model = load(model), Path(model).name
    else:
        raise InputError(
            f"Turbine {row.name!r} has no power curve. Name a curve file, or one of "
            f"{', '.join(BUILT_IN_TURBINES)}, in the layout's turbine column or in plant.turbine."
        )
    return Placed(row, model, turbine, row.rotor_diameter_m or turbine.likely_diameter_m, thrust)


def _thrust(model: str, plant: PlantConfig) -> Thrust | None:
    if model in BUILT_IN_TURBINES or model.lower().endswith(".toml"):
        return None
    curve = read_curve(model, plant.curve_unit, plant.air_density_kg_m3)
    return None if curve.thrust_coefficient is None else (curve.speed_ms, curve.thrust_coefficient)
