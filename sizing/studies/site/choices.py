"""The types of turbine that the report's layout editor offers, and how its files name them."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sizing.config.fields import NamedPath
from sizing.config.plant import BUILT_IN_TURBINES, PlantConfig
from sizing.config.site import SiteConfig
from sizing.errors import InputError
from sizing.plant.site.inputs import Site
from sizing.plant.site.layout import Placed, build_layouts, key_of
from sizing.readers.sources.source import find_files
from sizing.studies.site.variables import labels
from sizing.studies.variables import Variables, described

UNTOLD_FOLDER = "FOLDER"


@dataclass(frozen=True)
class Choices:
    """A type is a curve with a rotor. The first turbine that has it stands for it."""

    site: Site
    plant: PlantConfig

    def types(self) -> list[Placed]:
        """Those of every layout, and then `plant.turbine` if none has it."""
        found: dict[object, Placed] = {}
        for placed in self._members():
            found.setdefault(self._type_of(placed), placed)
        types = list(found.values())
        curves = {self._curve(placed) for placed in types if not self._is_learned(placed)}
        if self.plant.turbine and _identity(self.plant.turbine) not in curves:
            row = types[0].row.model_copy(
                update={"name": "", "turbine": None, "rotor_diameter_m": None}
            )
            with suppress(InputError):  # a curve that no row needs must not stop the study
                types += build_layouts({"": [row]}, self.plant, {})[0].turbines
        return types

    def variables(self, types: list[Placed]) -> Variables:
        site, members = self.site, self._members()
        order = [self._type_of(placed) for placed in types]
        first = _first_file(site.config)
        standing = {one.turbine for one in site.config.measured} | {site.config.reference_turbine}
        fixed = {key_of(p.row) for p in site.layouts[0].turbines if p.name in standing}
        learned = [self._is_learned(placed) for placed in types]
        stated_m = [placed.row.rotor_diameter_m or np.nan for placed in types]
        return {
            "type_model": labels("type", (placed.model for placed in types), "Power curve"),
            "type_curve": labels(
                "type", (self._cell(p, first) for p in types), "As a new layout file names it"
            ),
            "type_learned": described("type", learned, "1", "Learned from one turbine's record"),
            "type_rated_kw": described(
                "type", [placed.turbine.rated_kw for placed in types], "kW", "Rated power"
            ),
            "type_rotor_diameter_m": described(
                "type", [placed.rotor_diameter_m for placed in types], "m", "Rotor diameter"
            ),
            "type_stated_diameter_m": described("type", stated_m, "m", "As the layout gives it"),
            "member_type": described(
                "member", [order.index(self._type_of(p)) for p in members], "1", "Index into type"
            ),
            "member_standing": described(
                "member", [key_of(p.row) in fixed for p in members], "1", "Its record is in use"
            ),
            "plan_beside": described(
                "", _as_configured(first, site.config), "1", "The first layout's file, if any"
            ),
        }

    def _members(self) -> list[Placed]:
        return [placed for layout in self.site.layouts for placed in layout.turbines]

    def _is_learned(self, placed: Placed) -> bool:
        return key_of(placed.row) in self.site.lessons.turbines

    def _curve(self, placed: Placed) -> str:
        return _identity(placed.row.turbine or self.plant.turbine or "")

    def _type_of(self, placed: Placed) -> tuple[object, ...]:
        learned = self._is_learned(placed) and placed.name
        return self._curve(placed), placed.row.rotor_diameter_m, learned

    def _cell(self, placed: Placed, first: Path | None) -> str:
        """For a file beside the first layout, or else beside the config. Blank is the default."""
        curve = placed.row.turbine
        if not isinstance(curve, NamedPath):
            return curve or ""
        folder = first.parent if first else curve.folder
        if curve.folder == folder and curve.is_relative:
            return curve.written
        is_default = self._curve(placed) == _identity(self.plant.turbine or "")
        return _near(Path(curve), folder) or ("" if is_default else str(curve))


def _identity(curve: str) -> str:
    return curve if not curve or curve in BUILT_IN_TURBINES else os.path.realpath(curve)


def _first_entry(site: SiteConfig) -> object:
    return site.layout if isinstance(site.layout, str) else site.layout[0]


def _first_file(site: SiteConfig) -> Path | None:
    entry = _first_entry(site)
    return find_files([entry])[0] if isinstance(entry, str) else None


def _as_configured(first: Path | None, site: SiteConfig) -> str:
    """From the config's folder. The report is sent on, so a full path's folders stay out."""
    entry = _first_entry(site)
    if not (first and isinstance(entry, NamedPath)):
        return first.name if first else ""
    is_own = entry.is_relative or first.parent == entry.folder
    return (is_own and _near(first, entry.folder)) or f"{UNTOLD_FOLDER}/{first.name}"


def _near(path: Path, folder: Path) -> str | None:
    """The way from a folder to a file, unless it leads through the top of the disk."""
    if path.is_relative_to(folder):
        return path.relative_to(folder).as_posix()
    path, folder = path.parent.resolve() / path.name, folder.resolve()
    if path.parts[:2] != folder.parts[:2]:
        return None
    return Path(os.path.relpath(path, folder)).as_posix()
