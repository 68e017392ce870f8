"""The figures fitted to real records. `python -m benchmarks.fit_refine` remakes their file."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from sim.refine.clouds import CloudTables

FILE = Path(__file__).with_name("figures.npz")
_VARIABILITY = "variability_"
_SCALE = 1000  # the tables are stored as whole thousandths


@dataclass(frozen=True)
class Figures:
    clouds: CloudTables
    wind_level: float
    """Of the weather's spectrum."""

    def save(self) -> None:
        tables = {f"{_VARIABILITY}{key}": own for key, own in self.clouds.variability.items()}
        tables["changes"] = self.clouds.changes
        whole = {name: np.rint(_SCALE * own).astype(np.int16) for name, own in tables.items()}
        np.savez_compressed(FILE, allow_pickle=False, wind_level=self.wind_level, **whole)


@cache
def shipped() -> Figures:
    with np.load(FILE) as file:
        variability = {
            int(name.removeprefix(_VARIABILITY)): file[name] / _SCALE
            for name in file
            if name.startswith(_VARIABILITY)
        }
        clouds = CloudTables(variability, file["changes"] / _SCALE)
        return Figures(clouds, float(file["wind_level"]))
