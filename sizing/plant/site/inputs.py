"""Everything that a config says about a site, read and checked."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from sim.site.field import Spots
from sizing.config.data import DataConfig
from sizing.config.plant import PlantConfig
from sizing.config.schema import Config
from sizing.config.site import SiteConfig
from sizing.errors import InputError
from sizing.plant.series import Read, joint_hash
from sizing.plant.site.layout import Key, Layout, build_layouts, key_of, layout_rows, row_named
from sizing.plant.site.learning import Lessons, learn
from sizing.plant.site.ratios import Flow, Ratios
from sizing.plant.site.records import Mast, Measured, frame_reader, read_mast, read_measured
from sizing.progress import Progress, silent


@dataclass(frozen=True)
class Survey:
    """Ratios for each layout's turbines, and for each group of further spots."""

    layouts: list[Ratios]
    groups: list[Ratios]
    warnings: list[str]


@dataclass(frozen=True)
class Site:
    """The mast, the flow and the layouts. The first layout is the one that is sized."""

    config: SiteConfig
    mast: Mast
    sensor: Key
    """The name and position of the anemometer: the mast's, or the reference turbine's."""
    flow: Flow
    layouts: list[Layout]
    measured: list[Measured]
    lessons: Lessons

    @property
    def sensor_spot(self) -> Spots:
        return Spots(*np.array(self.sensor[1:])[:, None])

    @property
    def hashes(self) -> list[str]:
        """Those of the inputs besides the mast's record."""
        turbines = [placed for layout in self.layouts for placed in layout.turbines]
        described = [
            f"{key_of(p.row)} {p.rotor_diameter_m} {p.turbine.input_hash}" for p in turbines
        ]
        measured = (one.input_hash for one in self.measured)
        return [self.flow.input_hash, joint_hash([*described, ""]), *measured]

    def is_measured(self, key: Key) -> bool:
        """Whether this turbine's wind is known from an anemometer on it, wakes and all."""
        is_reference = self.config.reference_turbine is not None and key == self.sensor
        return is_reference or key in self.lessons.ratios

    def first_survey(self) -> Survey:
        """Of the layout that is sized. It does not depend on the mast's record."""
        return self.survey(self.layouts[:1], [])

    def survey(
        self, layouts: list[Layout], groups: list[Spots], progress: Progress = silent
    ) -> Survey:
        """Look every spot up in one pass over the fields. The first group is `config.points`."""
        keys = [key_of(placed.row) for layout in layouts for placed in layout.turbines]
        needed = [
            f"turbine {self.sensor[0]!r}" if self.config.reference_turbine else "the mast",
            *(None if key in self.lessons.ratios else f"turbine {key[0]!r}" for key in keys),
            *(f"point {point.name!r}" for point in self.config.points if groups),
        ]
        parts = [self.sensor_spot, *(layout.spots for layout in layouts), *groups]
        ratios, warnings = self.flow.survey(Spots.joined(parts), needed, progress)
        for row, key in enumerate(keys, 1):
            if key in self.lessons.ratios:
                ratios.speed[row] = self.lessons.ratios[key]
                ratios.turning_deg[row] = np.nan_to_num(ratios.turning_deg[row])
        ends = np.cumsum([len(part) for part in parts])
        split = [ratios[start:end] for start, end in pairwise(ends)]
        return Survey(split[: len(layouts)], split[len(layouts) :], warnings)


def load_site(config: Config, frame: pd.Series | pd.DataFrame | None, read: Read) -> Site:
    """Read the site's files. `frame` stands in for the file of [data]."""
    site, data = config.site, config.data or DataConfig()
    if site is None:
        raise InputError(
            "The config has no [site]. Add one with direction_column, mast and layout."
        )
    if frame is not None:
        read = frame_reader(frame, read, data)
    elif config.data is None:
        raise InputError("The config has no [data]. Add one with the mast's file and speed column.")
    plant = config.plant or PlantConfig(kind="site")
    rows = layout_rows(site)
    first = next(iter(rows.values()))
    if site.mast:
        sensor = "mast", site.mast.x_m, site.mast.y_m, site.mast.height_m
    else:
        sensor = key_of(row_named(site.reference_turbine or "", first, "site.reference_turbine"))
    mast = read_mast(data, site, read)
    measured = [read_measured(one, data, mast, read) for one in site.measured]
    flow = Flow(site, plant.shear_exponent)
    lessons = learn(measured, mast, first, flow.centres_deg, (site, data, plant))
    layouts = build_layouts(rows, plant, lessons.turbines)
    return Site(site, mast, sensor, flow, layouts, measured, lessons)
