"""A sweep's keys as chart axes."""

from dataclasses import dataclass
from pathlib import PureWindowsPath

import numpy as np
import xarray as xr

from sim.arrays import Floats
from sizing.kinds.controllers import CONTROLLER_KINDS, OWN, kind_named
from sizing.language.phrases import capital
from sizing.reporting import drawing as draw
from sizing.reporting import words

# By a key's ending. Any other key goes by its own name.
_TITLES = {
    "cost_per_kwh": "Battery price",
    "cost_per_kw": "Inverter price",
    "nameplate_kwh": "Nameplate",
    "nameplate_c_rate": "C-rate",
    "battery.delay": "Delay",
    "max_kw": "Limit",
    "max_pct": "Limit",
    "band_kw": "Band",
    "band_pct": "Band",
    "window": "Window",
    "allowance": "Allowance",
    "controller.kind": "Controller",
    "data.file": "File",
    "data.column": "Column",
    "plant.turbine": "Turbine",
    "search.margin": "Margin",
    "search.confidence": "Confidence",
}
_UNITS = {"1": "", "percent": "%", "degree": "°", "year": "years"}
_LOG_BEYOND = 50  # largest over smallest value
_MOST_OWN_TICKS = 7


@dataclass(frozen=True)
class Swept:
    key: str
    title: str
    unit: str
    labels: list[str]
    numbers: Floats | None
    """None for text and flags."""

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def phrase(self) -> str:
        """The title within a sentence."""
        return self.key if self.title == self.key else self.title.lower()

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title

    @property
    def places(self) -> Floats:
        return np.arange(len(self), dtype=float) if self.numbers is None else self.numbers

    def value(self, position: int) -> str:
        return f"{self.labels[position]}\N{NO-BREAK SPACE}{self.unit}".rstrip()

    def even_axis(self) -> draw.Part:
        """Each value gets the same room, at 0, 1, 2 and so on."""
        return draw.named_axis(draw.plain(self.heading, 48), self.labels, 16)

    def axis(self) -> draw.Part:
        """To scale, for `places`."""
        if self.numbers is None:
            return self.even_axis()
        scaled = draw.axis(draw.plain(self.heading, 48))
        if self.numbers[-1] > _LOG_BEYOND * self.numbers[0] > 0:
            scaled["type"] = "log"
        if len(self) <= _MOST_OWN_TICKS:
            scaled |= {"tickvals": self.numbers, "ticktext": self.labels}
        return scaled


def in_order(result: xr.Dataset) -> xr.Dataset:
    """Numbers ascend, so that a curve never doubles back. Text keeps the user's order."""
    numeric = [key for key in result["cost"].dims if result[key].dtype.kind in "iuf"]
    return result.sortby(numeric) if numeric else result


def swept_keys(result: xr.Dataset) -> list[Swept]:
    keys = [str(key) for key in result["cost"].dims]
    titles = [next((t for end, t in _TITLES.items() if key.endswith(end)), key) for key in keys]
    return [
        _swept(result[key], title if titles.count(title) == 1 else key)
        for key, title in zip(keys, titles, strict=True)
    ]


def _controller_name(kind: str) -> str:
    """A sweep may list a kind that does not exist."""
    return kind_named(kind).label if kind in (*CONTROLLER_KINDS, OWN.name) else capital(kind)


def _swept(coordinate: xr.DataArray, title: str) -> Swept:
    key, values = str(coordinate.name), coordinate.to_numpy()
    if values.dtype.kind in "iuf":
        unit = coordinate.attrs.get("units", "1")
        if key == "search.confidence":  # as the chances beside it are
            values, unit = 100 * values, "percent"
        labels = [words.number(value, digits=10) for value in values]
        return Swept(key, title, _UNITS.get(unit, unit), labels, values.astype(float))
    labels = [str(value).lower() if values.dtype == bool else str(value) for value in values]
    if key == "controller.kind":
        labels = [_controller_name(label) for label in labels]
    elif len(set(names := [PureWindowsPath(label).name for label in labels])) == len(labels):
        labels = names if key.endswith(("file", "turbine", "layout")) else labels
    return Swept(key, title, "", labels, None)
