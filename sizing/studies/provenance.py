"""What every stored result says about itself."""

import json
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from pydantic_core import to_jsonable_python

from sim.arrays import Flags
from sizing.config.data import DataConfig
from sizing.config.load import ConfigSource, load_config, origin_of
from sizing.config.refine import RefineConfig
from sizing.config.schema import Config
from sizing.plant.series import PlantSeries
from sizing.studies.versions import library_versions
from sizing.version import __version__

FORMAT_VERSION = 1
UNKNOWN_ORIGIN = json.dumps({"file": "", "overrides": {}})


def config_as_used(
    source: ConfigSource,
    data: object,
    forecast: object = None,
    schedule: object = None,
    sample: object = None,
) -> Config:
    """The checked config. Where pandas data stand in for a file, the result must not name it."""
    config = load_config(source)
    for name, series in (("data", data), ("forecast", forecast), ("schedule", schedule)):
        if series is not None and (table := getattr(config, name)):
            unnamed = table.model_copy(update={"file": None, "example": None})
            config = config.model_copy(update={name: unnamed})
    if sample is not None:
        keys = config.refine or RefineConfig()
        unnamed = (keys.sample or DataConfig()).model_copy(update={"file": None, "example": None})
        keys = keys.model_copy(update={"sample": unnamed})
        config = config.model_copy(update={"refine": keys})
    return config


def stamp(
    result: xr.Dataset, command: str, config: Config, input_hash: str, warnings: Iterable[str]
) -> xr.Dataset:
    """Add the attributes needed to trust, reopen and repeat a result."""
    return result.assign_attrs(
        format_version=FORMAT_VERSION,
        command=command,
        package_version=__version__,
        library_versions=json.dumps(library_versions()),
        config=json.dumps(config.as_dict()),
        input_hash=input_hash,
        warnings=json.dumps(list(dict.fromkeys(warnings))),
    )


def config_origin(config: Config) -> str:
    """The `config_origin` attribute: the file and the overrides that give this config again."""
    origin = origin_of(config)
    overrides = to_jsonable_python(origin.overrides, fallback=lambda own: np.asarray(own).tolist())
    if _holds_none(overrides):  # which Python can set, and `--set` cannot
        return UNKNOWN_ORIGIN
    return json.dumps({"file": origin.file, "overrides": overrides})


def _holds_none(value: Any) -> bool:
    items = list(value.values()) if isinstance(value, dict) else value
    return any(map(_holds_none, items)) if isinstance(items, list) else value is None


def plant_coverage(plant: PlantSeries) -> dict[str, str]:
    made = {"from_step_s": plant.refined.from_step_s} if plant.refined else {}
    return coverage(plant.time, plant.missing, plant.step_s, plant.utc, **made)


def coverage(
    time: pd.DatetimeIndex, missing: Flags, step_s: float, utc: bool, **more: float
) -> dict[str, str]:
    """The `data` attribute: how much of the record there was."""
    facts = {
        "samples": len(time),
        "missing": int(np.count_nonzero(missing)),
        "step_s": int(step_s) if step_s == int(step_s) else step_s,
        "start": time[0].isoformat(),
        "end": time[-1].isoformat(),
        "utc": utc,
        **more,
    }
    return {"data": json.dumps(facts)}
